// A stand-in for the parts of the `vscode` module that the extension uses.
import Module, { createRequire } from "node:module";
import { repository } from "./editor.mjs";

/** A class whose instances keep the constructor's arguments under these names. */
const holding = (...names) =>
  class {
    constructor(...values) {
      names.forEach((name, index) => (this[name] = values[index]));
    }
  };

/** Activates the extension afresh, and gives the stand-in with all that was done to it. */
export function activate() {
  const seen = { commands: new Map(), providers: [], messages: [], console: [], executed: [], panels: [], settings: {}, diagnostics: [] };
  const listeners = { terminate: [], hear: [], edit: [] };
  const on = (name) => (listener) => listeners[name].push(listener);
  for (const [name, all] of Object.entries(listeners)) seen[name] = (event) => all.forEach((listener) => listener(event));
  const keep = (name) => (...given) => (seen[name] = given.at(-1));
  const show = async (message, button) => (seen.messages.push(message), button);
  const vscode = {
    DebugConfigurationProviderTriggerKind: { Initial: 1, Dynamic: 2 },
    DebugAdapterExecutable: holding("command", "args", "options"),
    Range: holding("line", "column"),
    Location: holding("uri", "range"),
    Diagnostic: holding("range", "message", "severity"),
    DiagnosticRelatedInformation: holding("location", "message"),
    DiagnosticSeverity: { Error: "error", Warning: "warning", Information: "information" },
    CodeAction: holding("title", "kind"),
    CodeActionKind: {},
    languages: {
      createDiagnosticCollection: () => ({
        clear: () => (seen.diagnostics = []),
        set: (entries) => seen.diagnostics.push(...entries.flatMap(([uri, all]) => all.map((it) => ({ ...it, uri })))),
      }),
      registerCodeActionsProvider: keep("actions"),
    },
    ColorThemeKind: { Light: 1, Dark: 2, HighContrastLight: 4 },
    ViewColumn: { Beside: -2 },
    Uri: { parse: (text) => text, file: (fsPath) => ({ fsPath }) },
    // As code-server does, it drops the path.
    env: { asExternalUri: async (uri) => new URL(uri).origin },
    commands: {
      registerCommand: (name, action) => seen.commands.set(name, action),
      executeCommand: async (...words) => seen.executed.push(words),
    },
    workspace: {
      getConfiguration: (section) => ({ get: (name, otherwise) => seen.settings[`${section}.${name}`] ?? otherwise }),
      getWorkspaceFolder: () => undefined,
      textDocuments: [],
      onDidChangeTextDocument: on("edit"),
    },
    debug: {
      activeDebugConsole: { appendLine: (line) => seen.console.push(line) },
      registerDebugConfigurationProvider: (_, provider) => seen.providers.push(provider),
      registerDebugAdapterDescriptorFactory: keep("factory"),
      onDidTerminateDebugSession: on("terminate"),
      onDidReceiveDebugSessionCustomEvent: on("hear"),
      startDebugging: keep("started"),
    },
    window: {
      showErrorMessage: show,
      showInformationMessage: show,
      activeColorTheme: { kind: 2 },
      createWebviewPanel() {
        const panel = { webview: {}, reveal() {}, onDidDispose: (listener) => (panel.listener = listener) };
        panel.dispose = () => (seen.panels.splice(seen.panels.indexOf(panel), 1), panel.listener());
        seen.panels.push(panel);
        return panel;
      },
    },
  };

  const require = createRequire(import.meta.url);
  const folder = repository("editors/vscode");
  for (const file of Object.keys(require.cache)) if (file.startsWith(folder)) delete require.cache[file];
  const load = Module._load;
  Module._load = (name, ...rest) => (name === "vscode" ? vscode : load(name, ...rest));
  require(folder).activate({ subscriptions: [] });
  Module._load = load;

  const open = (fsPath, line = 1) => {
    vscode.window.activeTextEditor = { document: { uri: { fsPath } }, selection: { active: { line: line - 1 } } };
  };
  return { vscode, seen, open, run: (name, ...given) => seen.commands.get(name)(...given) };
}
