// A check's findings as diagnostics. They outlast the session, so that the user can work through them.
const vscode = require("vscode");

const STALE = "Found before your last edit: ";

/**
 * @typedef {{ source?: { path?: string }, line?: number, column?: number }} Place
 * @typedef {Place & { severity: string, kind: string, message: string, fix: string, node?: string,
 *   inputs: (Place & { text: string })[] }} Finding
 * @typedef {{ findings: Finding[], sources: { path?: string }[], isStale: boolean }} Check
 */

/**
 * The last check of each program, with the session that made it for as long as that lasts.
 * @type {Map<string, Check & { session?: vscode.DebugSession }>}
 */
const checks = new Map();

/** @param {Place} place */
const uriOf = ({ source }) => (source?.path ? vscode.Uri.file(source.path) : undefined);

/**
 * From the column to the end of the line, to which the editor cuts the range.
 * @param {Place} place
 */
const rangeOf = ({ line = 1, column = 1 }) => new vscode.Range(line - 1, column - 1, line - 1, Number.MAX_SAFE_INTEGER);

/**
 * @param {Place} place
 * @param {vscode.TextDocument} document
 */
const isIn = (place, document) => uriOf(place)?.fsPath === document.uri.fsPath;

/**
 * @param {Check} check
 * @param {vscode.TextDocument} document
 */
const dependsOn = ({ sources }, document) => sources.some((source) => isIn({ source }, document));

/**
 * @param {Finding} finding
 * @param {boolean} isStale
 */
function diagnosticOf(finding, isStale) {
  const { Error, Warning, Information } = vscode.DiagnosticSeverity;
  const severity = isStale ? Information : finding.severity === "fault" ? Error : Warning;
  const message = `${isStale ? STALE : ""}${finding.message}${finding.fix && `\nFix: ${finding.fix}`}`;
  const relatedInformation = finding.inputs.flatMap((input) => {
    // A heading among the inputs has no place of its own.
    const place = uriOf(input) ? input : finding;
    const uri = uriOf(place);
    return uri ? [new vscode.DiagnosticRelatedInformation(new vscode.Location(uri, rangeOf(place)), input.text)] : [];
  });
  return Object.assign(new vscode.Diagnostic(rangeOf(finding), message, severity), { source: "whatif", code: finding.kind, relatedInformation });
}

/** @param {vscode.DiagnosticCollection} collection */
function show(collection) {
  /** @type {[vscode.Uri, vscode.Diagnostic[]][]} */
  const entries = [];
  for (const { findings, isStale } of checks.values()) {
    for (const finding of findings) {
      const uri = uriOf(finding);
      if (uri) entries.push([uri, [diagnosticOf(finding, isStale)]]);
    }
  }
  collection.clear();
  collection.set(entries);
}

/**
 * Keeps each place on its line, as lines above it come and go.
 * @param {Check} check
 * @param {vscode.TextDocumentChangeEvent} edit
 */
function followEdit({ findings }, { document, contentChanges }) {
  const places = findings.flatMap((finding) => [finding, ...finding.inputs]).filter((place) => isIn(place, document));
  for (const { range, text } of contentChanges) {
    const added = text.split("\n").length - 1 - (range.end.line - range.start.line);
    for (const place of places) {
      const [line, column] = [(place.line ?? 1) - 1, (place.column ?? 1) - 1];
      const isAfter = line > range.end.line || (line === range.end.line && column >= range.end.character);
      place.line = 1 + (isAfter ? line + added : Math.min(line, range.start.line));
    }
  }
}

/** @type {vscode.CodeActionProvider} */
const actions = {
  provideCodeActions(document, range) {
    return [...checks.values()].flatMap(({ findings, isStale, session }) => {
      const here = findings.filter((it) => it.node && isIn(it, document) && it.line === range.start.line + 1);
      return (session && !isStale ? here : []).map(({ node, severity }) => {
        const title = `Go to the moment before this ${severity}`;
        const command = { title, command: "whatif.slide", arguments: [session, node] };
        return Object.assign(new vscode.CodeAction(title, vscode.CodeActionKind.QuickFix), { command });
      });
    });
  },
};

/** @returns {vscode.Disposable[]} */
function showFindings() {
  const collection = vscode.languages.createDiagnosticCollection("whatif");
  return [
    collection,
    vscode.languages.registerCodeActionsProvider({ scheme: "file" }, actions),
    vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
      if (session.type !== "whatif" || event !== "whatif/findings") return;
      const isUnsaved = vscode.workspace.textDocuments.some((document) => document.isDirty && dependsOn(body, document));
      checks.set(session.configuration.program, { ...body, isStale: body.isStale || isUnsaved, session });
      show(collection);
    }),
    vscode.debug.onDidTerminateDebugSession((ended) => {
      for (const check of checks.values()) if (check.session?.id === ended.id) check.session = undefined;
    }),
    vscode.workspace.onDidChangeTextDocument((edit) => {
      const touched = [...checks.values()].filter((check) => edit.contentChanges.length > 0 && dependsOn(check, edit.document));
      for (const check of touched) {
        check.isStale = true;
        followEdit(check, edit);
      }
      if (touched.length > 0) show(collection);
    }),
  ];
}

module.exports = { showFindings };
