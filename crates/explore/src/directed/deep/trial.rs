//! Repeats each candidate a few times, and keeps those that make something grow fastest.

use std::collections::{BTreeMap, BTreeSet};

use super::changes::{Cell, changes};
use super::cycle::{Cycle, Player, Rules};
use super::{Unwatched, unwatched};
use crate::directed::{ConcreteRun, Context};
use crate::machine::{Halt, State};

/// States are compared after every second repeat, so that what only toggles seems to stand still.
const REPEATS: usize = 2;
/// The most work that one round may take in a trial.
const LONGEST_ROUND: u64 = 100_000;
const WORK_OF_COMPARING: u64 = 300;
/// A cycle that is this near to the fastest, in percent, will do as well.
const FAST_ENOUGH: u64 = 75;
/// A speed is how far a cell moves in this many steps.
const UNIT_OF_SPEED: u64 = 1 << 24;
const FASTEST_COUNT: u64 = UNIT_OF_SPEED / 16;
const MOST_CHOSEN: usize = 12;

/// What a cycle brings about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    /// A cell keeps changing from this byte up, upwards or not. A word can hold several counters.
    Moves(Cell, u32, bool),
    /// The run traps at this pc.
    Traps(u32),
}

/// A cycle to repeat for long, and the cells that it was chosen for.
pub(super) struct Chosen {
    pub cycle: Cycle,
    pub cells: BTreeSet<Cell>,
    /// Whether one of them is surely no time, since it moves in small steps or there is no clock.
    pub is_counting: bool,
}

/// Tries candidates until the work in all comes to `most_work`.
pub(super) fn choose(
    context: &mut Context,
    rules: &Rules,
    candidates: impl Iterator<Item = Cycle>,
    most_work: u64,
) -> Vec<Chosen> {
    let (mut tried, mut fastest) = (Vec::new(), BTreeMap::<Effect, u64>::new());
    for cycle in candidates {
        if context.work >= most_work {
            break;
        }
        let effects = effects(context, rules, &cycle);
        for &(effect, speed) in &effects {
            fastest.entry(effect).and_modify(|best| *best = speed.max(*best)).or_insert(speed);
        }
        tried.extend((!effects.is_empty()).then_some((cycle, effects)));
    }
    // Few cycles that each serve many cells leave the most work for each.
    let mut chosen = Vec::new();
    while chosen.len() < MOST_CHOSEN {
        let served = |effects: &[(Effect, u64)]| -> Vec<Effect> {
            let is_fast = |(effect, speed): &&(Effect, u64)| {
                fastest.get(effect).is_some_and(|best| *speed >= best / 100 * FAST_ENOUGH)
            };
            effects.iter().filter(is_fast).map(|&(effect, _)| effect).collect()
        };
        let all = tried.iter().rev().map(|(cycle, effects)| (cycle, served(effects)));
        let Some((cycle, served)) = all.max_by_key(|it| it.1.len()).filter(|it| !it.1.is_empty())
        else {
            break;
        };
        let is_slow = |effect: &Effect| fastest.get(effect).is_some_and(|&it| it < FASTEST_COUNT);
        let is_counting = !rules.reads_clock || served.iter().any(is_slow);
        fastest.retain(|effect, _| !served.contains(effect));
        let cell = |effect| if let Effect::Moves(cell, ..) = effect { Some(cell) } else { None };
        let cells = served.into_iter().filter_map(cell).collect();
        chosen.push(Chosen { cycle: cycle.clone(), cells, is_counting });
    }
    chosen
}

/// Each comes with its speed.
fn effects(context: &mut Context, rules: &Rules, cycle: &Cycle) -> Vec<(Effect, u64)> {
    let mut run = unwatched(context, &cycle.state);
    match growth(context, rules, cycle, &mut run) {
        Ok(effects) => effects,
        Err(Halt::Trap(_)) => {
            let state = &run.path.state;
            vec![(Effect::Traps(run.path.user_pc(context.program, state.pc)), 0)]
        }
        Err(_) => Vec::new(),
    }
}

fn growth(
    context: &mut Context,
    rules: &Rules,
    cycle: &Cycle,
    run: &mut ConcreteRun<()>,
) -> Result<Vec<(Effect, u64)>, Halt> {
    let rounds = (REPEATS * cycle.rounds.len()) as u64;
    let first = repeat(context, rules, cycle, run)?;
    let second = repeat(context, rules, cycle, run)?;
    let earlier = changes(rules, [&first, &second], rounds);
    if earlier.is_empty() {
        return Ok(Vec::new());
    }
    let work_before = context.work;
    let third = repeat(context, rules, cycle, run)?;
    let work = context.work - work_before - WORK_OF_COMPARING;
    let effect = |(cell, growth): (Cell, i32)| {
        let before = earlier[earlier.binary_search_by_key(&cell, |it| it.0).ok()?].1;
        // What goes up and down, as a ring's index does, has no speed worth competing for.
        let is_steady = growth.signum() == before.signum();
        let amount = if is_steady { growth.unsigned_abs().min(before.unsigned_abs()) } else { 1 };
        let byte = if is_steady { (growth | before).trailing_zeros() / 8 } else { 0 };
        let speed = u64::from(amount) * UNIT_OF_SPEED / work.max(1);
        let is_moving = growth != before.wrapping_neg();
        is_moving.then_some((Effect::Moves(cell, byte, growth > 0 || !is_steady), speed))
    };
    Ok(changes(rules, [&second, &third], rounds).into_iter().filter_map(effect).collect())
}

/// Returns the state that the repeats lead to.
fn repeat(
    context: &mut Context,
    rules: &Rules,
    cycle: &Cycle,
    run: &mut ConcreteRun<()>,
) -> Result<State, Halt> {
    let mut player = Player::default();
    for round in (0..REPEATS).flat_map(|_| &cycle.rounds) {
        let (most_work, plan) = (context.work + LONGEST_ROUND, (rules, cycle.start, round));
        let is_over = player.play((context, &mut Unwatched), run, plan, most_work)?;
        if !is_over || cycle.has_been_left(rules, &run.path.state) {
            return Err(Halt::Bound);
        }
    }
    context.work += WORK_OF_COMPARING;
    Ok(run.path.state.clone())
}
