const vscode = require("vscode");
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

/**
 * @param {string} name
 * @param {(session: vscode.DebugSession) => Promise<void>} action
 */
function sessionCommand(name, action) {
  return vscode.commands.registerCommand(name, async () => {
    const session = vscode.debug.activeDebugSession;
    try {
      if (session?.type !== "whatif") throw new Error("Start debugging with whatif first: open a sketch and press F5.");
      await action(session);
    } catch (error) {
      void vscode.window.showErrorMessage(inert(error instanceof Error ? error.message : String(error)));
    }
  });
}

/** @param {vscode.ExtensionContext} context */
function activate(context) {
  const { Dynamic } = vscode.DebugConfigurationProviderTriggerKind;
  context.subscriptions.push(
    vscode.debug.registerDebugConfigurationProvider("whatif", configurations),
    vscode.debug.registerDebugConfigurationProvider("whatif", templates, Dynamic),
    vscode.debug.registerDebugAdapterDescriptorFactory("whatif", adapters),
    vscode.commands.registerCommand("whatif.debug", debugFile),
    sessionCommand("whatif.suggest", suggest),
    sessionCommand("whatif.reach", reach),
    sessionCommand("whatif.tree", showTree),
    vscode.debug.onDidTerminateDebugSession(closeTree),
  );
}

module.exports = { activate };
