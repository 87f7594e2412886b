// What the server sends.

/**
 * @typedef {string} NodeId
 * @typedef {{ file: number, line: number }} Position
 * @typedef {"paused" | "finished" | "trapped"} State
 * @typedef {[text: string, kind: string]} Token
 *
 * @typedef {{ name: string, is_user: boolean, has_code: boolean }} SourceFile
 * @typedef {{ name: string, files: SourceFile[], main_file: number, can_reload: boolean,
 *   has_loop: boolean, warnings: string[], is_guided: boolean }} Program
 *
 * @typedef {{ activity: "running" | "reversing" | "sliding" | "suggesting" | "loading" | null,
 *   stop: { node: NodeId, description: string, reason: string | object }, state: State,
 *   connection: "connected" | { lost: string }, target: string, is_simulated: boolean, board: string,
 *   notes: { progress: { text: string, fraction: number | null } | null, build_error: string | null }
 * }} Status
 *
 * @typedef {{ site: object, condition?: string | null, hits?: string | null, log?: string | null }} BreakpointRequest
 * @typedef {{ id: number, request: BreakpointRequest, enabled: boolean, position: Position | null,
 *   offset: number | null, description: string, note: string | null, times_hit: number }} Breakpoint
 * @typedef {{ label: string, min: number, max: number, mock: { value: number } | null,
 *   simulated: number | null, resting: number, is_used: boolean }} Sensor
 * @typedef {{ breakpoints: Breakpoint[], sensors: Sensor[], marks: [string, NodeId][], is_paced: boolean }} Settings
 *
 * @typedef {{ kind: "root" } | { kind: "interrupt", label: string, from: NodeId }
 *   | { kind: "read", label: string, value: number, range: [number, number][] | null }} Cause
 * @typedef {{ kind: "open" } | { kind: "finished" }
 *   | { kind: "trapped", message: string, position: Position | null }
 *   | { kind: "read", label: string, position: Position | null, caller: Position | null }} Ending
 * @typedef {{ start: NodeId, end: NodeId, instructions: { start: number, end: number },
 *   parent: number | null, gap: { events: number, middle: NodeId } | null, cause: Cause, ending: Ending,
 *   outputs: string[], visited: boolean, on_route: boolean, is_current: boolean,
 *   hidden_children: number, first_hidden: NodeId | null }} Run
 * @typedef {{ runs: Run[], current: NodeId, total_runs: number, total_leaves: number }} Tree
 * @typedef {{ node: NodeId, position: Position | null, text: string }} Step
 *
 * @typedef {{ name: string, type: string, text: string, expression: string, child_count: number,
 *   address: number | null }} Variable
 * @typedef {{ name: string, pc: number, position: Position | null, is_user: boolean, is_interrupt: boolean }} Frame
 * @typedef {{ name: string, kind: "level" | "pwm" | "tone", level: number, value: number }} Pin
 * @typedef {{ lcd: { rows: string[] } | null, servos: { pin: number, degrees: number }[],
 *   keyboard: { typed: string, held: string[] } | null,
 *   mouse: { x: number, y: number, wheel: number, buttons: number } | null }} Parts
 * @typedef {{ node: NodeId, instructions: number, state: State, trap: string | null,
 *   location: { pc: number, position: Position | null }, frames: Frame[], frame: number,
 *   locals: Variable[], globals: Variable[], operands: string[],
 *   watches: { expression: string, value?: Variable, error?: string }[], depth: number,
 *   inputs: { cause: Cause }[], memory_size: number, pins: Pin[], buzzer: number, parts: Parts | null,
 *   interrupts: { label: string, event: object }[] }} Moment
 *
 * @typedef {{ severity: "fault" | "warning" | "success", title: string, detail: string,
 *   position: Position | null, node: NodeId | null }} Lead
 * @typedef {{ question: "suggest" | "check" | "reach" | "test" | "import", from: NodeId,
 *   complete: boolean, summary: string, leads: Lead[] }} Report
 *
 * @typedef {{ at: number, min: number, max: number, last: number }} Point
 * @typedef {{ label: string, kind: "input" | "interrupt" | "output", points: Point[] }} Series
 * @typedef {{ end: NodeId, instructions: number, series: Series[], is_behind: boolean }} Plot
 * @typedef {{ width: number, height: number, runs: [count: number, rgb565: number][],
 *   strip: [number, number, number][], is_behind: boolean }} Picture
 */

export {};
