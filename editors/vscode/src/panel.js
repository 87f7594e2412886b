// The debugger's own page in a panel. It shares the session, so a slide there moves the editor.
const vscode = require("vscode");

/** @type {Map<string, vscode.WebviewPanel>} By session. */
const panels = new Map();

/** @param {string} text */
const attribute = (text) => text.replace(/[&"<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** @param {vscode.DebugSession} session */
async function address(session) {
  /** @type {{ url: string }} */
  const { url } = await session.customRequest("whatif/page");
  const { origin, pathname } = new URL(url);
  // In a remote window this forwards the port, and some forwarders drop the path that they are given.
  const page = new URL((await vscode.env.asExternalUri(vscode.Uri.parse(origin))).toString(true));
  page.pathname = page.pathname.replace(/\/$/, "") + pathname;
  const { Light, HighContrastLight } = vscode.ColorThemeKind;
  page.searchParams.set("view", "tree");
  page.searchParams.set("theme", [Light, HighContrastLight].includes(vscode.window.activeColorTheme.kind) ? "light" : "dark");
  return page;
}

/** @param {vscode.DebugSession} session */
async function showTree(session) {
  const page = await address(session);
  const open = panels.get(session.id);
  if (open) return open.reveal(undefined, true);
  const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
  const panel = vscode.window.createWebviewPanel("whatif.tree", "whatif tree", place, { enableScripts: true, enableForms: true, retainContextWhenHidden: true });
  panel.webview.html = `<!doctype html>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; frame-src ${attribute(page.origin)}">
<iframe title="whatif tree" allow="local-network-access" src="${attribute(page.href)}" style="position: fixed; inset: 0; width: 100%; height: 100%; border: 0"></iframe>`;
  panels.set(session.id, panel);
  panel.onDidDispose(() => panels.delete(session.id));
}

/** @param {vscode.DebugSession} session */
const closeTree = (session) => panels.get(session.id)?.dispose();

module.exports = { closeTree, showTree };
