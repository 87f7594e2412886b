//! The commands, with their help.

use whatif_client::Direction::{Backward, Forward};
use whatif_client::{Result, refusal};

use super::{breaking, files, finding, help, info, inputs, looking, moving, multiverse};
use crate::answer::Reply;
use crate::{Console, words};

pub(crate) struct Command {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub usage: &'static str,
    /// Its first line is the summary.
    pub help: &'static str,
    pub examples: &'static [&'static str],
    pub run: fn(&mut Console, &str) -> Result<Reply>,
}

impl Command {
    const fn new(
        name: &'static str,
        usage: &'static str,
        run: fn(&mut Console, &str) -> Result<Reply>,
        help: &'static str,
    ) -> Self {
        Self { name, aliases: &[], usage, help, examples: &[], run }
    }

    const fn or(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    const fn like(self, examples: &'static [&'static str]) -> Self {
        Self { examples, ..self }
    }
}

pub(crate) const GROUPS: &[(&str, &[Command])] = &[
    ("Running", RUNNING),
    ("Going back", GOING_BACK),
    ("Other paths", OTHER_PATHS),
    ("Finding bugs", FINDING_BUGS),
    ("Breakpoints", BREAKPOINTS),
    ("Looking", LOOKING),
    ("The session", SESSION),
];

pub(crate) fn all() -> impl Iterator<Item = &'static Command> {
    GROUPS.iter().flat_map(|(_, commands)| *commands)
}

pub(crate) fn find(word: &str) -> Result<&'static Command> {
    let hint = "`help` lists them";
    let names: Vec<_> = all().map(|command| command.name).collect();
    let name = match all().find(|command| command.aliases.contains(&word)) {
        Some(command) => command.name,
        None if word == "run" => {
            return Err(refusal!(
                "the program is loaded already; `continue` runs it, and `restart` starts it again"
            ));
        }
        None => words::choose(word, &names, "command", hint)?,
    };
    all().find(|command| command.name == name).ok_or_else(|| refusal!("{hint}"))
}

#[rustfmt::skip]
const RUNNING: &[Command] = &[
    Command::new("continue", "", |c, a| moving::proceed(c, a, Forward),
        "Run until a breakpoint, the end or Ctrl-C\n\
         After going back, it retraces the branch that you came along; see `help live`.")
        .or(&["c"]),
    Command::new("step", "[library] [N]", |c, a| moving::step(c, a, Forward),
        "Run to the next line, into calls\n\
         It passes over library code, unless you add `library`.")
        .or(&["s"]).like(&["step", "step 3", "step library"]),
    Command::new("next", "[N]", |c, a| moving::next(c, a, Forward),
        "Run to the next line, over calls")
        .or(&["n"]),
    Command::new("finish", "", |c, a| moving::finish(c, a, Forward),
        "Run until the selected frame returns")
        .or(&["fin"]),
    Command::new("stepi", "[N]", |c, a| moving::stepi(c, a, Forward),
        "Run one Wasm instruction, or N")
        .or(&["si"]).like(&["stepi 100"]),
    Command::new("advance", "LOCATION", moving::advance,
        "Run to a location, without leaving a breakpoint there")
        .or(&["until"]).like(&["advance 18"]),
    Command::new("pause", "", moving::pause,
        "Pause from an editor's console; in a terminal, press Ctrl-C"),
    Command::new("restart", "", moving::restart,
        "Go to the start for a new run, and keep the tree"),
];

#[rustfmt::skip]
const GOING_BACK: &[Command] = &[
    Command::new("reverse-continue", "", |c, a| moving::proceed(c, a, Backward),
        "Go back to the last breakpoint or watchpoint that held")
        .or(&["rc"]),
    Command::new("reverse-step", "[library] [N]", |c, a| moving::step(c, a, Backward),
        "Go back a line, into calls")
        .or(&["rs"]),
    Command::new("reverse-next", "[N]", |c, a| moving::next(c, a, Backward),
        "Go back a line, over calls")
        .or(&["rn"]),
    Command::new("reverse-finish", "", |c, a| moving::finish(c, a, Backward),
        "Go back to just before the selected frame was called"),
    Command::new("reverse-stepi", "[N]", |c, a| moving::stepi(c, a, Backward),
        "Go back one Wasm instruction, or N")
        .or(&["rsi"]).like(&["reverse-stepi 100"]),
];

#[rustfmt::skip]
const OTHER_PATHS: &[Command] = &[
    Command::new("suggest", "[BOUNDS]", multiverse::suggest,
        "Find the paths from here, and add them to the tree\n\
         The bounds are --max-inputs N, --max-instructions N, --loops N, --stop-at LOCATION,\n\
         --max-paths N and --timeout SECONDS. Mocks hold their inputs; --domain narrows one.\n\
         A tree of over 64 paths is folded, unless you add --no-fold; --fold folds any.")
        .like(&["suggest", "suggest --max-inputs 3", "suggest --domain chip_analog_read(0)=0..1023"]),
    Command::new("unfold", "NODE [BOUNDS]", multiverse::unfold,
        "List one by one the paths of a folded step\n\
         A folded tree has a node in brackets on each line.")
        .like(&["unfold 3+25", "unfold 3+25 --max-inputs 4"]),
    Command::new("why", "[NODE]", multiverse::why,
        "Show the lines that decide a branch, and the reads that they depend on")
        .like(&["why", "why 3+25"]),
    Command::new("tree", "[all] [NODE]", multiverse::tree,
        "Draw the known paths\n\
         A large tree is drawn around the current node, or around the one named.")
        .like(&["tree", "tree 120", "tree all"]),
    Command::new("slide", "NODE", multiverse::slide,
        "Take the program and the board to any node or mark\n\
         `tree` shows the nodes, numbered as it has gained them. 7+35 is 35 instructions after node 7.")
        .like(&["slide 3+25", "slide before-read", "slide root"]),
    Command::new("mock", "READ = VALUE [\"BYTES\"]", inputs::mock,
        "Make a read give a value, until it is unmocked\n\
         Without arguments, READ stands for all reads of that primitive. A read that fills a\n\
         buffer takes a text after its result, or bytes as in x\"00ff\".")
        .like(&["mock chip_analog_read(12) = 224", "mock analogRead(A0) = 512", "mock http_get = 200 \"on\""]),
    Command::new("unmock", "[READ]", inputs::unmock,
        "Remove a mock, or all")
        .like(&["unmock chip_analog_read(12)", "unmock"]),
    Command::new("simulate", "READ = VALUE", inputs::simulate,
        "Set a sensor or a button of the simulated board\n\
         Unlike a mock, it leaves recorded reads alone, and a changed pin raises its interrupt.")
        .like(&["simulate chip_digital_read(2) = 1"]),
    Command::new("send", "TEXT", inputs::send,
        "Send a line to the sketch's Serial, as a serial monitor does\n\
         Text in quotes, or bytes as in x\"00ff\", go as they are, with no line end added.")
        .like(&["send on", "send \"42\\r\""]),
    Command::new("interrupt", "PIN | \"TOPIC\" [\"PAYLOAD\"]", inputs::interrupt,
        "Fire an interrupt here, as a new branch")
        .like(&["interrupt 2", "interrupt \"lamp\" \"on\""]),
    Command::new("live", "", inputs::live,
        "Stop retracing: take the next reads from the board\n\
         After going back, running forward gives the program the inputs that it had, up to the end\n\
         of that branch or to the first read whose mock you have changed."),
    Command::new("mark", "NAME", multiverse::mark,
        "Name the current node, to slide back to it")
        .like(&["mark before-read"]),
    Command::new("unmark", "NAME", multiverse::unmark,
        "Remove a mark"),
];

#[rustfmt::skip]
const FINDING_BUGS: &[Command] = &[
    Command::new("check", "[BOUNDS] [--never CONDITION] [--allow KIND] [--deny KIND]", finding::check,
        "Find faults and likely mistakes from here\n\
         It tries one interrupt if there are handlers, and keeps to the rules in whatif.toml.")
        .like(&["check", "check --loops 3", "check --never 'pin(2) && pin(4)'"]),
    Command::new("reach", "[LOCATION] [BOUNDS] [if CONDITION]", finding::reach,
        "Find inputs that lead from here to a place, a condition, or both")
        .like(&["reach 17", "reach show if lamp == 4", "reach --max-inputs 8 if pin(2) && pin(4)"]),
    Command::new("export", "[NODE | found] FILE", finding::export,
        "Save a path as a scenario, or the tree as a picture or as coverage\n\
         FILE ends in .scenario, .svg, .dot or .lcov. A scenario is the way to the current node, or\n\
         to NODE; `found` stands for every path of the last search. They are added to the file.\n\
         A finding's scenario fails until the bug is fixed.")
        .like(&["export lamp.scenario", "export found lamp.scenario", "export tree.svg"]),
    Command::new("test", "FILE", finding::test,
        "Play saved scenarios, and add each to the tree up to its first difference")
        .like(&["test lamp.scenario"]),
    Command::new("import", "FILE [--column COLUMN=READ]", finding::import,
        "Add the branch that a CSV log of readings leads down from here")
        .like(&["import log.csv", "import log.csv --column light=analogRead(A0)"]),
];

#[rustfmt::skip]
const BREAKPOINTS: &[Command] = &[
    Command::new("break", "[LOCATION] [hit COUNT] [if CONDITION]", |c, a| breaking::set(c, a, false),
        "Stop at a line, a function or an instruction\n\
         LOCATION is FILE:LINE, LINE, a function or @OFFSET. COUNT is 3, >= 3 or % 3, and numbers\n\
         the times that the condition holds from the start of the branch.")
        .or(&["b"]).like(&["break 17", "break show if lamp == 4", "break knock.ts:8 hit >= 100"]),
    Command::new("tbreak", "[LOCATION] [hit COUNT] [if CONDITION]", |c, a| breaking::set(c, a, true),
        "Like break, but only once"),
    Command::new("watch", "EXPRESSION [hit COUNT] [if CONDITION]", breaking::watch,
        "Stop when a value changes\n\
         Forward it stops just after the write, and backward just before.")
        .like(&["watch count", "watch pin(13)", "watch level if level > 100"]),
    Command::new("faults", "[on | off]", breaking::stop_at_faults,
        "Stop just before a fault that does not trap, such as an index past an array's end\n\
         Faults are those that `check` reports. Each place stops a run once, and watching for them\n\
         slows a busy program.")
        .like(&["faults on"]),
    Command::new("log", "LOCATION \"MESSAGE\" [hit COUNT] [if CONDITION]", breaking::log,
        "Print a message at a location, without stopping")
        .like(&["log 13 \"lamp {lamp}\""]),
    Command::new("condition", "NUMBER [CONDITION]", breaking::condition,
        "Change or remove a breakpoint's condition")
        .like(&["condition 1 count > 3"]),
    Command::new("ignore", "NUMBER COUNT", breaking::ignore,
        "Pass a breakpoint's next hits")
        .like(&["ignore 1 10"]),
    Command::new("delete", "[NUMBER...]", breaking::delete,
        "Delete breakpoints, or all")
        .or(&["d"]),
    Command::new("disable", "[NUMBER...]", |c, a| breaking::enable(c, a, false),
        "Turn breakpoints off"),
    Command::new("enable", "[NUMBER...]", |c, a| breaking::enable(c, a, true),
        "Turn breakpoints on"),
];

#[rustfmt::skip]
const LOOKING: &[Command] = &[
    Command::new("print", "[/x | /from] EXPRESSION", looking::print,
        "Show a value\n\
         With /x in hexadecimal; with /from, also the reads that it came from.")
        .or(&["p"]).like(&["print volts * 2", "print samples[3].time", "print/from volts"]),
    Command::new("backtrace", "[N]", looking::backtrace,
        "Show the calls in progress")
        .or(&["bt", "where"]),
    Command::new("frame", "[N]", looking::frame,
        "Select the frame that names are looked up in")
        .or(&["f"]),
    Command::new("up", "[N]", looking::up,
        "Select the caller's frame"),
    Command::new("down", "[N]", looking::down,
        "Select the frame that this one called"),
    Command::new("list", "[LOCATION | FIRST, LAST]", looking::list,
        "Show source lines")
        .or(&["l"]).like(&["list", "list show", "list 1, 30"]),
    Command::new("disassemble", "[LOCATION]", looking::disassemble,
        "Show a function's Wasm instructions"),
    Command::new("x", "ADDRESS | VARIABLE [LENGTH]", looking::examine,
        "Show bytes of memory")
        .like(&["x 0x400 32", "x samples"]),
    Command::new("info", "[TOPIC]", info::info,
        "Show variables, pins, breakpoints and more\n\
         The topics are args, locals, globals, stack (the operands), memory, frame, pins, inputs,\n\
         sensors, mocks, interrupts, breakpoints, marks, sources, history and target.")
        .or(&["i"]).like(&["info locals", "info pins"]),
];

#[rustfmt::skip]
const SESSION: &[Command] = &[
    Command::new("reload", "[replay] [PROGRAM]", files::reload,
        "Build and upload the edited program, and keep the breakpoints\n\
         With `replay`, it is given the inputs of the current branch, to see whether a fix works.")
        .like(&["reload", "reload replay"]),
    Command::new("save", "FILE", files::save,
        "Save the program, the tree and the settings in one file")
        .like(&["save bug.whatif"]),
    Command::new("open", "FILE", files::open,
        "Open a saved trace, in place of this session")
        .like(&["open bug.whatif"]),
    Command::new("reconnect", "", files::reconnect,
        "Open the link to the board again, and bring it back to this node"),
    Command::new("help", "[COMMAND]", help::help,
        "List the commands, or explain one")
        .or(&["h", "?"]),
    Command::new("quit", "", files::quit,
        "End the session")
        .or(&["q", "exit"]),
];
