// The parts of the session that several panes show, and what this tab is looking at.
import { command, keepCurrent, resource, versions } from "./link.js";
import { Signal, derived, effect, whenever } from "./signal.js";
/** @import { BuildView, NodeId, Position } from "./types.js" */

const UNHURRIED_MILLISECONDS = 125;

/** The node that is previewed in place of the current one. */
export const selected = new Signal(/** @type {NodeId | null} */ (null));
/** The end of the previewed branch, which stays while the timeline scrubs along it. */
export const selectedBranch = new Signal(/** @type {NodeId | null} */ (null));
/** Null for the innermost frame in the user's own code. */
export const selectedFrame = new Signal(/** @type {number | null} */ (null));
/** A line that some pane has asked the source to show. */
export const revealed = new Signal(/** @type {Position | null} */ (null));

export const viewpoint = () => ({ node: selected.value, frame: selectedFrame.value });

export const program = resource("program", []);
export const status = resource("status", [versions.status]);
export const moment = resource("moment", [versions.moment], () => ({ at: viewpoint() }));
export const circuit = resource("circuit", []);
/** @type {Signal<BuildView | null>} */
export const builds = keepCurrent([versions.build], () => ({ build: { do: "show" } }));
export const findings = resource("report", [versions.report]);

export const activity = derived(() => status.value?.activity ?? null);
/** Whether the program has stopped just before a fault that does not trap. */
export const isAtFault = derived(() => {
  const reason = status.value?.stop.reason;
  return !activity.value && typeof reason === "object" && "fault" in reason;
});
export const isSimulated = derived(() => status.value?.is_simulated ?? false);
export const isRunning = derived(() => activity.value === "running" || activity.value === "reversing");

/** The versions for a pane that is costly to draw, and that nobody reads while it races by. */
export const unhurried = { tree: slowedInRuns(versions.tree), moment: slowedInRuns(versions.moment) };
export const settings = resource("settings", [versions.settings, unhurried.tree]);

/** @param {Signal<number>} version */
function slowedInRuns(version) {
  const slowed = new Signal(version.peek());
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;
  const catchUp = () => {
    clearTimeout(timer);
    [timer, slowed.value] = [undefined, version.peek()];
  };
  effect(() => {
    void version.value;
    if (isRunning.value) timer ??= setTimeout(catchUp, UNHURRIED_MILLISECONDS);
    else catchUp();
  });
  return slowed;
}

/** @param {NodeId | null} node */
export function select(node) {
  [selected.value, selectedBranch.value, selectedFrame.value] = [node, node, null];
}

/** @param {NodeId} node */
export const slide = (node) => command("slide", { node });

/** @param {Position | null | undefined} position */
export const placeText = (position) =>
  position ? `${program.value?.files[position.file]?.name}:${position.line}` : "";

whenever(versions.program, () => select(null));
whenever(
  derived(() => JSON.stringify(status.value?.stop)),
  () => select(null),
);
