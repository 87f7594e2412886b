//! Finds the inputs that lead down each path of a WebAssembly program.
//!
//! `machine` runs the program on expressions and forks at decisions, which `solve` settles.
//! `search` drives all paths, `share` arranges them in a tree, and `replay` checks it on the VM.

// Only whatif's other crates call this one.
#![doc(hidden)]

mod analysis;
mod bounds;
mod config;
mod dependencies;
mod exploration;
mod expr;
mod machine;
mod outputs;
mod replay;
mod report;
mod restriction;
mod search;
mod set;
mod share;
mod solve;
mod watch;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use whatif_primitives::Guest;
use whatif_program::{ExpressionError, LocationError, Program};
use whatif_vm::Status;

pub use analysis::{
    Checked, Destination, Finding, FindingKind, Reached, Verdict, Witness, check, reach,
};
pub use bounds::{Bounds, Depth, LoopBound};
pub use config::Config;
pub use dependencies::{Decision, Dependencies, Step};
pub use exploration::{Cause, End, Exploration, Read, Run};
pub use outputs::Outputs;
pub use replay::trap_message;
pub use report::{InputReport, InterruptReport, LocationReport, Style};
pub use restriction::{Restriction, label};
pub use set::Set;

use expr::Arena;
use machine::{Halt, Setting, State, Trail};
use restriction::Restrictions;
use search::{Driver, Harvest, Path};
use share::Arranger;
use solve::SolverChoice;
use watch::Watch;

/// With no depth given, the search goes as deep as keeps the tree to this many paths.
const READABLE_PATHS: u64 = 64;
const UNASKED_INPUTS: [u32; 14] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 512];
/// Even a search that ran out of time gets this long to work out its ranges.
const LEAST_TIME_FOR_RANGES: Duration = Duration::from_secs(2);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Words(String),
    #[error(transparent)]
    Location(#[from] LocationError),
    #[error(transparent)]
    Expression(#[from] ExpressionError),
    #[error("name a location, a condition, or both")]
    NoDestination,
    #[error(
        "--loops counts calls of a function named `loop`, and this program has none; use --max-inputs"
    )]
    NoLoop,
    #[error("--timeout must be a number of seconds above 0")]
    Timeout,
    #[error("cannot use the domain `{text}`: {problem}")]
    Domain { text: String, problem: String },
    #[error("{path}: {problem}")]
    Config { path: String, problem: String },
    #[error(
        "cannot find the solver `{0}`; give its path, or leave out --solver to use z3, bitwuzla or cvc5 from PATH"
    )]
    NoSuchSolver(String),
    #[error("cancelled")]
    Cancelled,
    #[error("too much of this run depends on input to follow it all; ask at an earlier point")]
    TooLong,
    #[error(
        "the explorer and the VM disagree at instruction {0}, which is a fault in whatif; please report it with this program"
    )]
    Disagreement(u64),
}

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub paths: u64,
    /// Branches that are known and not yet followed to an end.
    pub pending: u64,
}

#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub program: &'a Program,
    pub start: &'a Guest,
    pub bounds: &'a Bounds,
    pub config: &'a Config,
    pub mocks: &'a [Restriction],
    /// Once raised, the search gives what it has found so far.
    pub cancel: &'a AtomicBool,
    /// Called about ten times a second, from any thread.
    pub progress: &'a (dyn Fn(Progress) + Sync),
}

type Listener<'a> = &'a (dyn Fn(&Exploration) + Sync);

/// Finds every path from a state, within the bounds.
pub fn explore(search: &Search) -> Result<Exploration, Error> {
    let bounds = search.bounds.with_defaults(search.program);
    if search.bounds.has_depth() {
        explore_within(search, &bounds, None)
    } else {
        deepen(search, bounds)
    }
}

/// Like [`explore`], and shows `on_paths` each path once, in small trees, soon after it is found.
/// In the whole tree a path may have other values, which it shares with more paths.
pub fn explore_streaming(search: &Search, on_paths: Listener) -> Result<Exploration, Error> {
    if search.bounds.has_depth() && !search.bounds.cover && search.bounds.interrupts == 0 {
        explore_within(search, &search.bounds.with_defaults(search.program), Some(on_paths))
    } else {
        // Which paths belong to these is known only at the end.
        explore(search).inspect(on_paths)
    }
}

/// Allows more inputs for as long as that gives a complete tree of readable size, in time.
fn deepen(search: &Search, bounds: Bounds) -> Result<Exploration, Error> {
    let clock = Watch::new(search.cancel, bounds.patience()?);
    let mut best: Option<Exploration> = None;
    for inputs in UNASKED_INPUTS {
        let mut attempt = Bounds { max_inputs: Some(inputs), ..bounds.clone() };
        if best.is_some() {
            attempt.max_paths = bounds.max_paths.or(Some(READABLE_PATHS));
            attempt.timeout =
                bounds.timeout.map(|seconds| (seconds - clock.elapsed().as_secs_f64()).max(0.001));
        }
        let found = explore_within(search, &attempt, None)?;
        let is_cut_by_inputs = |leaf: usize| {
            found.runs[leaf].end == Some(End::Bound)
                && found.runs[leaf].ranges.len() == inputs as usize
        };
        let can_go_deeper = found.leaves().any(is_cut_by_inputs);
        match best {
            Some(best) if !found.is_complete() => return Ok(best),
            _ if !found.is_complete() => return Ok(found),
            _ if !can_go_deeper => return Ok(Exploration { bounds: bounds.describe(), ..found }),
            _ => best = Some(found),
        }
    }
    best.ok_or(Error::Cancelled)
}

/// Sets up what every search needs, for as long as `work` takes.
fn with_driver<T>(
    search: &Search,
    bounds: &Bounds,
    work: impl FnOnce(&Driver) -> Result<T, Error>,
) -> Result<T, Error> {
    let Search { program, start, .. } = *search;
    let mut domains = search.config.restrictions(program)?;
    for text in &bounds.domains {
        domains.push(Restriction::parse(program, text)?);
    }
    let restrictions = Restrictions::new(domains, search.mocks);
    let depth = bounds.depth(program, start.machine.instructions())?;
    let solver = SolverChoice::new(bounds.solver.as_deref(), bounds.is_smt_only)?;
    let (arena, watch) = (Arena::default(), Watch::new(search.cancel, bounds.patience()?));
    let setting = Setting {
        module: program.module(),
        limits: start.machine.limits(),
        depth: &depth,
        restrictions: &restrictions,
        watch: &watch,
    };
    let driver = Driver {
        stream: None,
        setting,
        arena: &arena,
        solver: &solver,
        max_paths: bounds.max_paths.unwrap_or(u64::MAX),
        progress: search.progress,
    };
    work(&driver)
}

fn explore_within(
    search: &Search,
    bounds: &Bounds,
    on_paths: Option<Listener>,
) -> Result<Exploration, Error> {
    with_driver(search, bounds, |driver| {
        let stream = |paths| {
            let sketches = Arranger::new(driver.arena, LEAST_TIME_FOR_RANGES).arrange(paths);
            let runs = replay::replay(search.program, search.start, sketches);
            // A disagreement fails the whole search, when all paths are replayed together.
            if let (Some(on_paths), Ok(runs)) = (on_paths, runs) {
                on_paths(&Exploration { runs, ..Exploration::default() });
            }
        };
        grow_tree(search, bounds, &Driver { stream: on_paths.map(|_| &stream as _), ..*driver })
    })
}

fn grow_tree(search: &Search, bounds: &Bounds, driver: &Driver) -> Result<Exploration, Error> {
    let Search { program, start, .. } = *search;
    let Setting { watch, restrictions, .. } = driver.setting;
    let ended = |halt| Harvest {
        paths: vec![Path {
            trail: Trail::default(),
            halt,
            instructions: start.machine.instructions(),
        }],
        covered: vec![false; program.pc_count() as usize],
    };
    let Harvest { mut paths, covered } = match start.machine.status() {
        Status::Finished => ended(Halt::Finished),
        Status::Trapped(trap) => ended(Halt::Trap(trap)),
        Status::Running => {
            let mut state = State::new(start, driver.setting.depth);
            state.trail.sides = bounds.cover.then(Default::default);
            match bounds.interrupts {
                0 => driver.run(state),
                _ => analysis::all_paths(search, driver, state),
            }
        }
    };
    let combinations = paths.iter().map(|path| path.trail.combinations).fold(0.0, f64::max);
    let chosen_from = bounds.cover.then_some(paths.len());
    if bounds.cover {
        search::keep_covering(&mut paths);
    }
    let time_left = if search.cancel.load(Ordering::Relaxed) {
        Duration::ZERO
    } else {
        bounds.patience()?.saturating_sub(watch.elapsed())
    };
    let mut arranger = Arranger::new(driver.arena, time_left.max(LEAST_TIME_FOR_RANGES));
    let sketches = arranger.arrange(paths);
    if arranger.has_run_out {
        watch.note(
            "time ran out while ranges were worked out, so some are missing; raise --timeout"
                .to_owned(),
            None,
        );
    }
    Ok(Exploration {
        runs: replay::replay(program, start, sketches)?,
        incomplete_because: watch.gaps(program),
        bounds: bounds.describe(),
        held: restrictions.used(program, true),
        narrowed: restrictions.used(program, false),
        covered,
        chosen_from,
        combinations,
    })
}
