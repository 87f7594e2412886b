const vscode = require("vscode");
const { showFindings } = require("./findings");
const { adapters, configurations, debugFile, templates } = require("./launch");
const { closeTree, showTree } = require("./panel");

const bounds = () => vscode.workspace.getConfiguration("whatif").get("bounds", "").trim();

/**
 * Runs a command of the debug console, and shows it there.
 * @param {vscode.DebugSession} session
 * @param {string} expression
 */
async function enter(session, expression) {
  /** @type {{ result: string }} */
  const { result } = await session.customRequest("evaluate", { expression, context: "repl" });
  vscode.debug.activeDebugConsole.appendLine(result);
}

/** @param {vscode.DebugSession} session */
async function suggest(session) {
  await showTree(session);
  await enter(session, `suggest ${bounds()}`);
}

/** @param {vscode.DebugSession} session */
async function reach(session) {
  const editor = vscode.window.activeTextEditor;
  if (!editor) throw new Error("Put the cursor on the line to reach.");
  const location = `${editor.document.uri.fsPath}:${editor.selection.active.line + 1}`;
  await showTree(session);
  await enter(session, `reach ${JSON.stringify(location)} ${bounds()}`);
}

/**
 * A notification makes links of `[text](target)`, and messages quote the program.
 * @param {string} text
 */
const inert = (text) => text.replaceAll("](", "] (");

/** @param {() => Promise<void>} action */
async function showingErrors(action) {
  try {
    await action();
  } catch (error) {
    void vscode.window.showErrorMessage(inert(error instanceof Error ? error.message : String(error)));
  }
}

function activeSession() {
  const session = vscode.debug.activeDebugSession;
  if (session?.type !== "whatif") throw new Error("Start debugging with whatif first: open a sketch and press F5.");
  return session;
}

/** Checks the program that is being debugged, or else starts on the open file, stopped at its first line. */
async function check() {
  if (vscode.debug.activeDebugSession?.type !== "whatif" && !(await debugFile(undefined, { stopOnEntry: true }))) return;
  /** @type {{ result: string }} */
  const { result } = await activeSession().customRequest("whatif/check", { bounds: bounds() });
  vscode.debug.activeDebugConsole.appendLine(result);
  const conclusion = inert(result.split("\n").at(-1) ?? "");
  void vscode.window.showInformationMessage(conclusion, "Show Problems").then((choice) => choice && vscode.commands.executeCommand("workbench.actions.view.problems"));
}

/**
 * @param {string} name
 * @param {(session: vscode.DebugSession) => Promise<void>} action
 */
function sessionCommand(name, action) {
  return vscode.commands.registerCommand(name, () => showingErrors(() => action(activeSession())));
}

/** @param {vscode.ExtensionContext} context */
function activate(context) {
  const { Dynamic } = vscode.DebugConfigurationProviderTriggerKind;
  context.subscriptions.push(
    vscode.debug.registerDebugConfigurationProvider("whatif", configurations),
    vscode.debug.registerDebugConfigurationProvider("whatif", templates, Dynamic),
    vscode.debug.registerDebugAdapterDescriptorFactory("whatif", adapters),
    vscode.commands.registerCommand("whatif.debug", (file) => debugFile(file)),
    vscode.commands.registerCommand("whatif.check", () => showingErrors(check)),
    sessionCommand("whatif.suggest", suggest),
    sessionCommand("whatif.reach", reach),
    sessionCommand("whatif.tree", showTree),
    vscode.commands.registerCommand("whatif.slide", (session, node) => showingErrors(() => enter(session, `slide ${node}`))),
    vscode.debug.onDidTerminateDebugSession(closeTree),
    ...showFindings(),
  );
}

module.exports = { activate };
