//! Lists every path within the bounds.

use std::time::{Duration, Instant};

use whatif_program::text::counted;
use whatif_vm::Status;

use crate::directed::{Context, DirectedSearch, Goal, SymbolicPath, may_have_handlers};
use crate::fold::folded_tree;
use crate::limits::{Budget, Holdings};
use crate::machine::{Halt, Setting, State, Trail};
use crate::search::{Driver, FoundPaths, Path, Search, keep_covering};
use crate::tree::{Arranger, End, Exploration, Run, Tally, replay};
use crate::{Bounds, Error, Folding};

/// With no depth given, the search goes as deep as keeps the tree to this many paths.
pub(crate) const READABLE_PATHS: u64 = 64;
const DEPTHS_TRIED: [u32; 14] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 512];

/// A search for the whole tree that comes to so many instructions leaves it to folding.
const LONGEST_UNFOLDED: u64 = 1_000_000;

pub(crate) const UNTRIED_HANDLER: &str =
    "No interrupt was tried, though there may be a handler; add --interrupts 1.";

type Listener<'a> = &'a (dyn Fn(&Exploration) + Sync);

/// Finds every path from a state, within the bounds.
pub fn explore(search: &Search) -> Result<Exploration, Error> {
    let Bounds { fold, cover, interrupts, max_paths, .. } = *search.bounds;
    let bounds = search.bounds.with_defaults(search.program);
    match fold {
        Folding::Always if cover || interrupts > 0 => Err(Error::CannotFold),
        Folding::Always => Ok(folded_tree(search, &bounds)?.0),
        Folding::IfLarge if !cover && interrupts == 0 && max_paths.is_none() => {
            whole_or_folded(search, bounds)
        }
        _ => unfolded(search, bounds),
    }
}

fn unfolded(search: &Search, bounds: Bounds) -> Result<Exploration, Error> {
    if search.bounds.has_depth() {
        explore_within(search, &bounds, None)
    } else {
        deepen(search, bounds)
    }
}

/// The whole tree if it is small enough to read, and otherwise the folded one.
fn whole_or_folded(search: &Search, bounds: Bounds) -> Result<Exploration, Error> {
    let (started, timeout) = (Instant::now(), bounds.time_limit()?);
    let from_now = |share: f64| Bounds {
        timeout: bounds.timeout.map(|seconds| seconds * share),
        time_spent: bounds.time_spent + started.elapsed(),
        ..bounds.clone()
    };
    let most_inputs = DEPTHS_TRIED[DEPTHS_TRIED.len() - 1];
    let small = Bounds {
        max_paths: Some(READABLE_PATHS),
        max_inputs: bounds.max_inputs.or(Some(most_inputs)),
        max_instructions: search.bounds.max_instructions.or(Some(LONGEST_UNFOLDED)),
        timeout: Some(timeout.as_secs_f64().min(10.0) / 10.0),
        time_spent: Duration::ZERO,
        ..bounds.clone()
    };
    let whole = explore_within(search, &small, None)?;
    let is_cut_short = |leaf: usize| {
        let Run { ranges, instructions, .. } = &whole.runs[leaf];
        bounds.max_inputs.is_none() && ranges.len() == most_inputs as usize
            || search.bounds.max_instructions.is_none()
                && instructions - whole.runs[0].start >= LONGEST_UNFOLDED
    };
    if whole.is_complete() && !whole.leaves().any(is_cut_short) {
        return Ok(Exploration { bounds: bounds.describe(), ..whole });
    }
    let (folded, has_folded) = folded_tree(search, &from_now(1.0))?;
    let has_time = started.elapsed() + bounds.time_spent < timeout / 2;
    if has_folded && folded.path_count() > 0 || !has_time && folded.path_count() > 0 {
        return Ok(folded);
    }
    // The search is left a quarter of its time, however much has gone by.
    unfolded(search, from_now(1.0))
}

/// Like [`explore`], and shows `on_paths` each path once, in small trees, soon after it is found.
/// In the whole tree a path may have other values, which it shares with more paths.
pub fn explore_streaming(search: &Search, on_paths: Listener) -> Result<Exploration, Error> {
    let Bounds { cover, interrupts, fold, .. } = *search.bounds;
    if search.bounds.has_depth() && !cover && interrupts == 0 && fold == Folding::Never {
        explore_within(search, &search.bounds.with_defaults(search.program), Some(on_paths))
    } else {
        // Which paths belong to these is known only at the end.
        explore(search).inspect(on_paths)
    }
}

/// Allows more inputs for as long as that gives a complete tree of readable size, in time.
fn deepen(search: &Search, bounds: Bounds) -> Result<Exploration, Error> {
    let clock = Budget::new(search.cancel, bounds.time_limit()?).less(bounds.time_spent);
    let mut best: Option<Exploration> = None;
    for inputs in DEPTHS_TRIED {
        let mut attempt = Bounds { max_inputs: Some(inputs), is_summary: false, ..bounds.clone() };
        if best.is_some() {
            attempt.time_spent = Duration::ZERO;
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

fn explore_within(
    search: &Search,
    bounds: &Bounds,
    on_paths: Option<Listener>,
) -> Result<Exploration, Error> {
    search.with_driver(bounds, |driver| {
        let stream = |paths| {
            let pending_runs =
                Arranger::new(driver.arena, driver.setting.budget.for_tree(0)).arrange(paths);
            let runs = replay(search.program, search.start, pending_runs);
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
    let Setting { budget, restrictions, .. } = driver.setting;
    let ended = |halt| FoundPaths {
        paths: vec![Path {
            trail: Trail::default(),
            halt,
            instructions: start.machine.instructions(),
        }],
        covered: vec![false; program.pc_count() as usize],
        tally: None,
    };
    let FoundPaths { mut paths, covered, tally } = match start.machine.status() {
        Status::Finished => ended(Halt::Finished),
        Status::Trapped(trap) => ended(Halt::Trap(trap)),
        Status::Running => {
            let mut state = State::new(start, driver.setting.depth);
            state.trail.sides = bounds.cover.then(Default::default);
            match bounds.interrupts {
                0 => driver.run(state, bounds.is_summary && !bounds.cover),
                _ => paths_with_interrupts(search, driver, state),
            }
        }
    };
    let counted_combinations = tally.as_ref().map_or(0.0, |tally| tally.combinations);
    let combinations =
        paths.iter().map(|path| path.trail.combinations).fold(counted_combinations, f64::max);
    let chosen_from = bounds.cover.then_some(paths.len());
    if bounds.cover {
        keep_covering(&mut paths);
    }
    let inputs = paths.iter().map(|path| path.trail.arrivals.len()).sum();
    let mut arranger = Arranger::new(driver.arena, budget.for_tree(inputs));
    let mut runs = replay(program, start, arranger.arrange(paths))?;
    if arranger.has_run_out {
        budget.record(
            "time ran out while ranges were worked out, so some are missing; raise --timeout"
                .into(),
            None,
        );
    }
    if arranger.left_out > 0 {
        let paths = counted(arranger.left_out, "more path");
        budget.record(
            format!("{paths} had been found, with no time or memory left to list them"),
            None,
        );
    }
    let incomplete_because = budget.gaps(program);
    let lists_every_path = incomplete_because.is_empty() && !bounds.cover && bounds.interrupts == 0;
    for index in 0..runs.len() {
        let Some(values) = runs[index].elsewhere.take().filter(|_| lists_every_path) else {
            continue;
        };
        let read = runs[index].children.first().and_then(|&child| runs[child].read());
        let allowed = read.map(|read| restrictions.narrow(read.function, &read.selectors, &values));
        runs[index].elsewhere = allowed.filter(|values| !values.is_empty());
    }
    let has_handlers = bounds.interrupts == 0 && may_have_handlers(search);
    let untried = has_handlers.then(|| UNTRIED_HANDLER.to_owned());
    Ok(Exploration {
        runs,
        incomplete_because,
        bounds: bounds.describe(),
        assumptions: restrictions.assumptions(),
        notes: restrictions.unmatched().into_iter().chain(untried).collect(),
        covered,
        folded: None,
        counts: tally.map(Tally::finish),
        chosen_from,
        combinations,
    })
}

/// Keeps every path that a directed search ends.
struct AllPaths(Vec<Path>);

impl Goal for AllPaths {
    type Notes = ();
    const MERGES_STATES: bool = false;

    fn restart(&mut self) {
        self.0.clear();
    }

    fn holdings(&self) -> Holdings {
        // The last path is as long as any, since the shallowest go first.
        let (paths, last) = (self.0.len(), self.0.last().map(|last| &last.trail));
        let (inputs, bytes) = last.map_or((0, 0), |trail| (trail.arrivals.len(), trail.weight()));
        Holdings { paths, inputs: paths * inputs, bytes: paths * bytes, expressions: 0 }
    }

    fn on_end(
        &mut self,
        _: &mut Context,
        SymbolicPath { mut state, .. }: SymbolicPath,
        _: &(),
        halt: Halt,
    ) {
        if let Halt::Trap(trap) = halt {
            state.note_trap(trap);
        }
        if halt != Halt::Abandoned {
            self.0.push(Path { trail: state.trail, halt, instructions: state.instructions });
        }
    }
}

fn paths_with_interrupts(search: &Search, driver: &Driver, start: State) -> FoundPaths {
    let mut directed = DirectedSearch::new(search, driver, AllPaths(Vec::new()), ());
    directed.context.start = start;
    directed.run(u64::MAX);
    FoundPaths { paths: directed.goal.0, covered: directed.context.stepper.covered, tally: None }
}
