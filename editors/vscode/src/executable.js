// Finds the whatif command.
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

/** @param {string} file */
function isExecutable(file) {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

/**
 * @param {string} setting A path, a name to look for, or nothing.
 * @param {string | undefined} workspace
 * @returns {string | undefined}
 */
function findExecutable(setting, workspace) {
  const wanted = (setting.trim() || "whatif")
    .replace(/^~(?=[\\/])/, os.homedir)
    .replace("${workspaceFolder}", () => workspace ?? ".");
  // An editor that was started from a desktop often lacks the shell's additions to PATH.
  const cargo = path.join(process.env.CARGO_HOME ?? path.join(os.homedir(), ".cargo"), "bin");
  const searched = [...(process.env.PATH ?? "").split(path.delimiter), cargo].filter(path.isAbsolute);
  const folders = path.basename(wanted) === wanted ? searched : [workspace ?? "."];
  const endings = process.platform === "win32" ? [".exe", ""] : [""];
  return folders.flatMap((folder) => endings.map((end) => path.resolve(folder, wanted + end))).find(isExecutable);
}

module.exports = { findExecutable };
