// What the server sends, generated from its Rust types. To bring it up to date, run
// WHATIF_UPDATE_TYPES=1 cargo xtask test --workspace declarations

export type Activity = "running" | "reversing" | "sliding" | "suggesting" | "loading";

export type Answer = { "get": "program", "result": ProgramView } | { "get": "status", "result": StatusView } | { "get": "settings", "result": { breakpoints: Array<Breakpoint>, sensors: Array<Sensor>, marks: Array<[string, NodeId]>, is_paced: boolean, stops_at_faults: boolean } } | { "get": "report", "result": ReportView | null } | { "get": "why", "result": string } | { "get": "log", "result": Array<LogEntry> } | { "get": "completions", "result": { kept: string | null, words: Array<string> } } | { "get": "source", "result": SourceText } | { "get": "coverage", "result": Array<number> } | { "get": "disassembly", "result": Disassembly } | { "get": "tree", "result": CardTree } | { "get": "input", "result": InputView | null } | { "get": "steps", "result": Array<Step> } | { "get": "node_at", "result": NodeId } | { "get": "moment", "result": MomentView } | { "get": "value", "result": Variable } | { "get": "children", "result": Array<Variable> } | { "get": "memory", "result": { address: number, bytes: Array<number> } } | { "get": "picture", "result": Picture | null } | { "get": "serial", "result": SerialView } | { "get": "circuit", "result": CircuitView } | { "get": "last_reads", "result": Array<LastRead> } | { "get": "plot", "result": Plot };

export type BoardChoice = { boards: Array<BoardView>, current: string, chosen_because: string | null, is_asked: boolean, file: string };

export type BoardView = { name: string, title: string, facts: string };

export type Breakpoint = { id: number, request: BreakpointRequest, enabled: boolean, position: Position | null, offset: number | null, description: string, note: string | null, is_bound: boolean, times_hit: number };

export type BreakpointRequest = { site: Site, condition?: string | null, hits?: string | null, log?: string | null, temporary?: boolean };

export type BuildView = { name: string | null, has_program: boolean, is_building: boolean, error: string | null, offer: OfferView | null, board: BoardChoice | null, demos: Array<[string, string]> };

export type Card = { id: string, end: NodeId, parent: number | null, role: CardRole, lead: string, example: string | null, read: string | null, rank: number, outputs: Array<string>, ending: CardEnding | null, micros: number | null, is_visited: boolean, is_on_route: boolean, is_current: boolean, folded_step: string | null, unfolds_from: NodeId | null, run: RunFacts | null };

export type CardEnding = { kind: EndingKind, text: string, place: string };

export type CardRole = "start" | "branch" | "interrupt" | "round" | "sequel";

export type CardTree = { cards: Array<Card>, current: NodeId, total_runs: number, total_leaves: number, is_folded: boolean, has_folded: boolean };

export type CircuitPin = { number: number, label: string, name: string | null, is_output: boolean, is_pulled_up: boolean };

export type CircuitView = { pins: Array<CircuitPin>, servos: Array<[number, string]>, lcd: LcdView | null, displays: Array<PartView>, uses_serial: boolean, reads_serial: boolean };

export type Connection = "connected" | { "lost": string };

export type Disassembly = { name: string, start: number, rows: Array<InstructionRow> };

export type DriveKind = "level" | "pwm" | "tone";

export type EndingKind = "read" | "loop" | "open" | "stays" | "finished" | "trapped";

export type FaceView = { "kind": "lights", colours: Array<[number, number, number]> } | { "kind": "digits", segments: Array<number> } | { "kind": "lcd", rows: Array<string>, is_lit: boolean } | { "kind": "shaft", turns: number } | { "kind": "screen", width: number, height: number, dots: string, letters: Array<LetterView>, is_inverted: boolean };

export type FileId = number;

export type FileView = { name: string, is_user: boolean, has_code: boolean };

export type Gap = { events: number, middle: NodeId };

export type InputView = { node: NodeId, text: string, position: Position | null };

export type InstructionRow = { offset: number, position: Position | null, tokens: Array<[string, string]> };

export type InterruptView = { label: string, event: object };

export type KeyboardView = { typed: string, held: Array<string> };

export type LastRead = { label: string, value: number, text: string };

export type LcdView = { rows: Array<string> };

export type LetterView = { character: string, area: [number, number, number, number], is_dark: boolean, turns: number };

export type Location = { pc: number, offset: number, position: Position | null, function: string };

export type LogEntry = { number: number, voice: Voice, text: string };

export type MomentView = { node: NodeId, instructions: number, micros: number, state: State, trap: string | null, location: Location, frames: Array<StackFrame>, frame: number, locals: Array<Variable>, globals: Array<Variable>, operands: Array<string>, watches: Array<WatchView>, depth: number, inputs: Array<InputView>, memory_size: number, pins: Array<PinView>, buzzer: number, parts: PartsView | null, displays: Array<PartView>, interrupts: Array<InterruptView> };

export type MouseView = { x: number, y: number, wheel: number, buttons: number };

export type NodeId = string;

export type Notes = { progress: Progress | null };

export type OfferView = { keeps_tree: boolean };

export type PartControl = { values_text: string, slider: Slider | null, choices: Array<[string, string]>, is_typed: boolean, simulated: string, mock: string | null, resting: string, failure: string | null, notation: TypedAs, class: string, event: string | null, keys: Array<Array<string>>, examples: Array<string> };

export type PartView = { name: string, text: string, face: FaceView | null };

export type PartsView = { lcd: LcdView | null, servos: Array<ServoView>, keyboard: KeyboardView | null, mouse: MouseView | null };

export type Picture = { width: number, height: number, runs: Array<[number, number]>, strip: Array<[number, number, number]>, outputs: Array<PartView>, is_behind: boolean };

export type PinView = { number: number, name: string, kind: DriveKind, level: number, value: number };

export type Plot = { end: NodeId, instructions: number, series: Array<Series>, clock: Array<[number, number]>, is_behind: boolean };

export type Point = { at: number, min: number, max: number, last: number };

export type Position = { file: FileId, line: number, column: number };

export type ProgramView = { name: string, files: Array<FileView>, main_file: FileId, can_reload: boolean, has_loop: boolean, has_source: boolean, warnings: Array<string>, is_guided: boolean };

export type Progress = { text: string, fraction: number | null };

export type Question = "suggest" | "check" | "reach" | "test" | "import";

export type Reason = "entry" | "step" | { "breakpoint": Array<number> } | { "watchpoint": Array<number> } | "paused" | "slide" | "interrupt" | "start_of_history" | "finished" | "trapped" | { "fault": { kind: string, message: string } } | "failed";

export type Report = { question: Question, from: NodeId, complete: boolean, summary: string, leads: Array<ReportItem> };

export type ReportItem = { severity: Severity, title: string, detail: string, position: Position | null, node: NodeId | null };

export type ReportView = { report: Report, path_count: number, is_folded: boolean, stories: Array<Story>, findings: Array<Story>, version: number };

export type RunFacts = { instructions: number, gap: Gap | null, hidden_children: number, first_hidden: NodeId | null, elsewhere: string | null };

export type Sensor = { label: string, min: number, max: number, mock: { value: number, bytes: Array<number> } | null, simulated: number | null, resting: number, is_used: boolean, part?: PartControl, pin?: CircuitPin };

export type SerialLine = { number: number, is_received: boolean, text: string };

export type SerialView = { lines: Array<SerialLine>, is_behind: boolean };

export type Series = { label: string, kind: SeriesKind, points: Array<Point>, texts: Array<string> };

export type SeriesKind = "input" | "interrupt" | "output";

export type ServoView = { pin: number, degrees: number };

export type Severity = "fault" | "warning" | "success";

export type Site = { "line": { file: string, line: number } } | { "location": string } | { "offset": number } | { "watch": { expression: string, frame: number } };

export type Slider = { min: number, max: number, step: number, unit: string };

export type SourceText = { file: FileId, lines: Array<Array<[string, string]>> | null, tracked_lines: Array<number> };

export type StackFrame = { name: string, pc: number, position: Position | null, is_user: boolean, is_interrupt: boolean };

export type State = "paused" | "finished" | "trapped";

export type StatusView = { activity: Activity | null, stop: Stop, state: State, connection: Connection, target: string, is_simulated: boolean, board: string, notes: Notes };

export type Step = { node: NodeId, position: Position | null, text: string };

export type Stop = { reason: Reason, node: NodeId, description: string };

export type Story = { severity: Severity, kind: string, message: string, fix: string, position: Position | null, node: NodeId | null, before: NodeId | null, input_count: number, steps: Array<StoryStep> };

export type StoryStep = { text: string, remark: string, position: Position | null, input: number | null, is_in_cycle: boolean };

export type TypedAs = "key" | "date" | "time" | "text" | "literal";

export type Variable = { name: string, type: string, text: string, expression: string, child_count: number, address: number | null };

export type Versions = { program: number, status: number, moment: number, tree: number, settings: number, log: number, report: number, build: number };

export type Voice = "program" | "logpoint" | "notice" | "command" | "answer" | "error";

export type WatchView = { expression: string, value?: Variable, error?: string };
