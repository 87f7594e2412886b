// Starts a session, with or without a launch file.
const fs = require("node:fs");
const path = require("node:path");
const vscode = require("vscode");
const { findExecutable } = require("./executable");

const DEFAULT = { type: "whatif", request: "launch", name: "whatif", program: "${file}" };
const PROGRAMS = [".ino", ".pde", ".c", ".cc", ".cpp", ".cxx", ".ts", ".wat", ".wasm", ".whatif"];

/**
 * The program that a file is part of: its sketch, its Cargo project, or the file itself.
 * @param {string} file
 * @returns {string | undefined}
 */
function programOf(file) {
  const folder = path.dirname(file);
  const extension = path.extname(file).toLowerCase();
  const sketch = path.join(folder, `${path.basename(folder)}.ino`);
  if ([".ino", ".c", ".cpp", ".h", ".hpp"].includes(extension) && fs.existsSync(sketch)) return sketch;
  if (extension !== ".rs" && extension !== ".toml") return PROGRAMS.includes(extension) ? file : undefined;
  for (let above = folder; above !== path.dirname(above); above = path.dirname(above)) {
    const manifest = path.join(above, "Cargo.toml");
    if (fs.existsSync(manifest)) return manifest;
  }
  return undefined;
}

/** @param {vscode.WorkspaceFolder | undefined} folder */
function executableFor(folder) {
  return findExecutable(vscode.workspace.getConfiguration("whatif").get("path", ""), folder?.uri.fsPath);
}

async function explainMissingExecutable() {
  const setting = vscode.workspace.getConfiguration("whatif").get("path", "");
  const message = setting
    ? `The setting whatif.path names ${setting}, which is not an executable file.`
    : "The whatif command is not on PATH. Install it, or name it in the setting whatif.path.";
  if (await vscode.window.showErrorMessage(message, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "whatif.path");
  }
}

/** @type {vscode.DebugConfigurationProvider} */
const templates = { provideDebugConfigurations: () => [{ ...DEFAULT }] };

/** @type {vscode.DebugConfigurationProvider} */
const configurations = {
  ...templates,

  // Without a launch file, F5 gives an empty configuration. Returning nothing calls the start off.
  resolveDebugConfiguration(folder, configuration) {
    if (!executableFor(folder)) return void explainMissingExecutable();
    const resolved = { ...DEFAULT, cwd: folder?.uri.fsPath, ...configuration };
    if (resolved.program !== DEFAULT.program) return resolved;
    const document = vscode.window.activeTextEditor?.document;
    const program = document && !document.isUntitled && programOf(document.uri.fsPath);
    if (program) return { ...resolved, program };
    return void vscode.window.showErrorMessage(
      "Open a saved sketch, or a C, C++, Rust, AssemblyScript or .wat file, and start again.",
    );
  },
};

/** @type {vscode.DebugAdapterDescriptorFactory} */
const adapters = {
  createDebugAdapterDescriptor({ workspaceFolder, configuration }) {
    // The console's `save` and `open` take paths from here.
    const cwd = workspaceFolder?.uri.fsPath ?? path.dirname(configuration.program);
    return new vscode.DebugAdapterExecutable(executableFor(workspaceFolder) ?? "whatif", ["dap"], { cwd });
  },
};

/**
 * @param {vscode.Uri} [file]
 * @param {{ stopOnEntry?: boolean }} [settings]
 */
function debugFile(file = vscode.window.activeTextEditor?.document.uri, settings) {
  const program = (file && programOf(file.fsPath)) ?? DEFAULT.program;
  return vscode.debug.startDebugging(file && vscode.workspace.getWorkspaceFolder(file), { ...DEFAULT, ...settings, program });
}

module.exports = { adapters, configurations, debugFile, templates };
