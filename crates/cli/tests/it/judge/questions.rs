//! Chooses what to ask about a sketch, and under which domains and mocks.

use fastrand::Rng;

use super::bounds::{Bounds, Cost};
use super::runner::{Outcome, Restriction, Run};
use super::sketch::{FILE, Sketch};

/// Nearly every search with a depth needs a small part of this, so a slow machine finishes it too.
const SECONDS_WITH_DEPTH: &str = "0.5";
/// A search with no depth often cannot end. Whatever it claims by then must be true all the same.
const SECONDS_WITHOUT_DEPTH: &str = "0.1";
/// Runs that read more than this have too many paths for a quick search.
const MOST_INPUTS: u64 = 10;

pub struct Question {
    /// What `reach` is to find; `None` asks `check`.
    pub target: Option<Outcome>,
    pub bounds: Bounds,
}

impl Question {
    pub fn verb(&self) -> &'static str {
        if self.target.is_some() { "reach" } else { "check" }
    }

    /// The words after the verb. The command line and the terminal differ in their word for "if".
    pub fn arguments(&self, sketch: &Sketch, word_for_if: &str) -> Vec<String> {
        let (line, condition) = match self.target {
            Some(Outcome::Line(line)) => (Some(line), None),
            Some(Outcome::Condition(index)) => {
                (sketch.conditions[index].line, Some(&sketch.conditions[index].text))
            }
            _ => (None, None),
        };
        let seconds =
            if self.bounds.has_depth() { SECONDS_WITH_DEPTH } else { SECONDS_WITHOUT_DEPTH };
        let mut words = Vec::from_iter(line.map(|line| format!("{FILE}:{line}")));
        words.extend(self.bounds.flags());
        words.extend(["--timeout", seconds].map(String::from));
        words.extend(condition.into_iter().flat_map(|text| [word_for_if.into(), text.clone()]));
        words
    }
}

/// Asks `check` with a depth and without, and `reach` for about `most_targets` targets.
pub fn choose(sketch: &Sketch, runs: &[Run], most_targets: usize, rng: &mut Rng) -> Vec<Question> {
    let costs_of = |outcome: &Outcome| -> Vec<Cost> {
        runs.iter().filter_map(|run| run.reached.get(outcome).copied()).collect()
    };
    let interrupts = runs.iter().map(|run| run.cost.interrupts).max().unwrap_or(0).min(2);
    let shallow = Cost { interrupts, loops: 2, inputs: 4, instructions: 600 };
    let faults = runs.iter().flat_map(|run| &run.reached);
    let faults = faults.filter(|(outcome, _)| matches!(outcome, Outcome::Fault { .. }));
    let cheapest_fault = faults.map(|(_, &cost)| cost).min();
    let checks = [without_depth(shallow, rng), just(shallow, runs, rng)];
    let checks = checks.into_iter().chain(cheapest_fault.map(|cost| just(cost, runs, rng)));
    let mut questions: Vec<_> = checks.map(|bounds| Question { target: None, bounds }).collect();

    let lines = sketch.places.iter().map(|&line| Outcome::Line(line));
    let mut targets: Vec<_> =
        (0..sketch.conditions.len()).map(Outcome::Condition).chain(lines).collect();
    rng.shuffle(&mut targets);
    let (mut reached, missed): (Vec<_>, Vec<_>) =
        targets.into_iter().partition(|target| !costs_of(target).is_empty());
    // A search is likeliest to lose a condition, or a line that few runs come to.
    reached.sort_by_cached_key(|target| match target {
        Outcome::Condition(_) => rng.usize(..runs.len() / 2),
        _ => costs_of(target).len(),
    });
    reached.truncate(most_targets - most_targets / 4);
    for target in reached.into_iter().chain(missed.into_iter().take(most_targets / 4)) {
        let bounds = match (costs_of(&target).into_iter().min(), rng.u8(..8)) {
            (Some(cost), 0..3) => without_depth(cost, rng),
            (Some(cost), 3..7) => just(cost, runs, rng),
            (None, 0) => without_depth(shallow, rng),
            _ => just(shallow, runs, rng),
        };
        questions.push(Question { target: Some(target), bounds });
    }
    questions
}

/// Sometimes allows too few interrupts, which a verdict must then own up to.
fn without_depth(cost: Cost, rng: &mut Rng) -> Bounds {
    let interrupts = cost.interrupts.saturating_sub(rng.choice([0, 0, 1, 2]).unwrap());
    Bounds { interrupts: Some(interrupts), ..Bounds::default() }
}

/// Bounds that a run of this cost only just fits.
fn just(cost: Cost, runs: &[Run], rng: &mut Rng) -> Bounds {
    let mut bounds = Bounds { interrupts: Some(cost.interrupts), ..Bounds::default() };
    // A bound of inputs alone would let a loop that reads nothing run for very long.
    bounds.loops = Some(cost.loops.max(1));
    match rng.u8(..4) {
        0 => bounds.inputs = Some(cost.inputs),
        1 => (bounds.loops, bounds.instructions) = (None, Some(cost.instructions.max(1))),
        _ => {}
    }
    let mut costs = runs.iter().flat_map(|run| run.reached.values().chain([&run.cost]));
    if costs.any(|&cost| bounds.allow(cost) && cost.inputs > MOST_INPUTS) {
        bounds.inputs = Some(MOST_INPUTS);
    }
    bounds
}

/// Domains or mocks for some of the reads that the sketch makes.
pub fn restrictions(sketch: &Sketch, is_mock: bool, rng: &mut Rng) -> Vec<Restriction> {
    let reads: [(_, &[i64]); 4] = [
        ("millis()", &[400, 1000, 3_600_000, 4_294_967_000]),
        ("micros()", &[400, 2_000_000_000]),
        ("analogRead(A0)", &[0, 300, 513, 1023]),
        ("digitalRead(4)", &[0, 1]),
    ];
    let (source, mut restrictions) = (sketch.source(), Vec::new());
    for (read, values) in reads {
        // The first that applies is always taken, so that there is at least one.
        if source.contains(read) && (restrictions.is_empty() || rng.u8(..3) == 0) {
            let [one, other] = [(); 2].map(|()| *rng.choice(values).unwrap());
            let values = if is_mock { one..=one } else { one.min(other)..=one.max(other) };
            restrictions.push(Restriction { read, values, is_mock });
        }
    }
    restrictions
}
