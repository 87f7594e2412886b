//! The constraints of two paths as those of one, which holds exactly where either does.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use whatif_vm::numeric::Binary;

use super::path::{Origin, Source};
use crate::Set;
use crate::expr::{Builder, Replacement, Rewriter, Value};
use crate::solve::{Constraints, Side, Solver, Tie};

/// A rough proof keeps no deeper condition on which of two paths a run has taken.
const DEEPEST_WHEN_ROUGH: u16 = 12;

/// The variables of a path.
#[derive(Clone, Copy)]
pub(super) struct Variables<'a> {
    pub known: &'a Constraints,
    pub origins: &'a [Rc<Origin>],
}

/// What is known from the way in which two paths parted.
pub(super) struct Parting {
    /// Nonzero on the first path, and zero on the second.
    pub condition: Option<Value>,
    /// Whether their constraints have changed by decisions alone, so that they exclude each other.
    pub is_sharp: bool,
    /// Whether together they are all that has come of the path which parted.
    pub is_whole: bool,
}

pub(super) struct Joined {
    pub known: Constraints,
    pub origins: Vec<Rc<Origin>>,
    /// 1 on the first path, and 0 on the second.
    pub condition: Value,
}

/// Where the second path's variables go. The first path's stay where they are.
pub(super) struct Renaming {
    /// The paths have the same variables before this one.
    pub first: usize,
    places: Vec<usize>,
    pub count: usize,
}

impl Renaming {
    pub fn new([one, other]: [Variables; 2]) -> Self {
        let pairs = one.origins.iter().zip(other.origins);
        let first = pairs.take_while(|(one, other)| Rc::ptr_eq(one, other)).count();
        let twins = twins([one, other], first);
        let taken: FxHashSet<usize> = twins.values().copied().collect();
        let (mut count, mut has_moved, mut is_last_shared) = (one.origins.len(), false, true);
        let place = |(index, origin): (usize, &Rc<Origin>)| {
            let is_alike = one.origins.get(index).is_some_and(|it| it.is_like(origin))
                && !taken.contains(&index)
                && {
                    let [own, others] = [one, other].map(|it| definitions(it.known, index));
                    own == others && (own.is_empty() || !has_moved)
                };
            // A read and its bytes stay together.
            let may_share = is_alike && (is_last_shared || !matches!(origin.source, Source::Byte));
            let shared = twins.get(&index).copied().or(may_share.then_some(index));
            is_last_shared = shared.is_some();
            let place = shared.unwrap_or_else(|| {
                count += 1;
                count - 1
            });
            has_moved |= place != index;
            place
        };
        let places = other.origins.iter().enumerate().skip(first).map(place).collect();
        Self { first, places, count }
    }

    fn place(&self, index: usize) -> usize {
        index.checked_sub(self.first).map_or(index, |at| self.places[at])
    }

    /// `None` if no variable moves.
    pub fn rewriter(&self) -> Option<Rewriter> {
        let places = self.places.iter().map(|&place| Replacement::Variable(place as u32));
        let has_moved = (self.first..).zip(&self.places).any(|(index, &place)| index != place);
        has_moved.then(|| Rewriter::of_variables(self.first as u32, places.collect()))
    }
}

/// For the second path's variables from `first` on, the same one on the first path, wherever it is.
/// Without this, each join of paths with a common past would double their variables.
fn twins([one, other]: [Variables; 2], first: usize) -> FxHashMap<usize, usize> {
    let movable = |path: Variables| -> Vec<(*const Origin, usize)> {
        let is_byte = |at| {
            path.origins.get(at).is_some_and(|it: &Rc<Origin>| matches!(it.source, Source::Byte))
        };
        let is_free = |&at: &usize| {
            !is_byte(at) && !is_byte(at + 1) && !own_ties(path.known, at).any(|it| it.is_definition)
        };
        (first..path.origins.len())
            .filter(is_free)
            .map(|at| (Rc::as_ptr(&path.origins[at]), at))
            .collect()
    };
    let mut places: FxHashMap<_, _> = movable(one).into_iter().collect();
    movable(other)
        .into_iter()
        .filter_map(|(origin, at)| Some((at, places.remove(&origin)?)))
        .collect()
}

/// The ties whose newest variable this is.
fn own_ties(known: &Constraints, index: usize) -> impl Iterator<Item = &Arc<Tie>> {
    known.variables[index].ties().iter().filter(move |tie| tie.variables[0] as usize == index)
}

fn definitions(known: &Constraints, index: usize) -> Vec<Value> {
    own_ties(known, index).filter(|tie| tie.is_definition).map(|tie| tie.condition).collect()
}

/// The ties that one path has and the other has not.
pub(super) fn ties_of_only(one: &Constraints, other: &Constraints) -> Vec<Arc<Tie>> {
    let mut ties = Vec::new();
    for (index, variable) in one.variables.iter().enumerate() {
        let twin = other.variables.get(index);
        if !twin.is_some_and(|twin| twin.shares_ties_with(variable)) {
            let others = twin.map_or(&[][..], |twin| twin.ties());
            let is_new = |tie: &&Arc<Tie>| !others.iter().any(|other| Arc::ptr_eq(other, tie));
            ties.extend(own_ties(one, index).filter(is_new).cloned());
        }
    }
    ties
}

/// What holds on one path and not on both.
#[derive(Default)]
struct Rest {
    sets: Vec<(usize, Set)>,
    ties: Vec<Value>,
}

impl Rest {
    fn condition(&self, build: &mut Builder, origins: &[Rc<Origin>]) -> Value {
        let sets = self.sets.iter().map(|(index, set)| is_among(build, origins, *index, set));
        let parts: Vec<Value> = sets.chain(self.ties.iter().copied()).collect();
        parts.into_iter().fold(Value::Bits(1), |all, part| {
            let part = build.flag(part);
            build.binary(Binary::I32And, all, part)
        })
    }
}

fn is_among(build: &mut Builder, origins: &[Rc<Origin>], index: usize, set: &Set) -> Value {
    let variable = origins[index].variable(build, index);
    build.is_among(variable, origins[index].is_wide, set)
}

/// `None` if no values are readily found for the second path's own variables. The result has the
/// first path's values.
pub(super) fn join(
    solver: &mut Solver,
    [one, other]: [Variables; 2],
    renaming: &Renaming,
    parting: &Parting,
) -> Option<Joined> {
    let (mut known, mut origins) = (one.known.clone(), one.origins.to_vec());
    let (mut rests, mut telling) = (<[Rest; 2]>::default(), None);
    let mut is_shared = vec![false; origins.len() - renaming.first];
    for (index, theirs) in other.known.variables.iter().enumerate() {
        let place = renaming.place(index);
        let Some(own) = one.known.variables.get(place) else {
            origins.push(Rc::clone(&other.origins[index]));
            known.add_copy(theirs);
            continue;
        };
        place.checked_sub(renaming.first).inspect(|&at| is_shared[at] = true);
        if own.allowed != theirs.allowed {
            let both =
                Set::union_of([own.allowed.intervals(), theirs.allowed.intervals()].concat());
            for (rest, set) in rests.iter_mut().zip([&own.allowed, &theirs.allowed]) {
                rest.sets.extend((*set != both).then(|| (place, set.clone())));
            }
            if both.size() == own.allowed.size() + theirs.allowed.size() {
                telling = Some((place, own.allowed.clone()));
            }
            known.variables[place].allowed = both;
        }
    }
    // A variable of one path alone may keep its set, unless other paths are yet to be joined to it.
    for place in (renaming.first..origins.len()).filter(|_| parting.is_sharp) {
        let (variable, domain) = (&mut known.variables[place], &origins[place].domain);
        if is_shared.get(place - renaming.first) != Some(&true) && variable.allowed != *domain {
            let side = usize::from(place >= one.origins.len());
            rests[side]
                .sets
                .push((place, std::mem::replace(&mut variable.allowed, domain.clone())));
        }
    }

    let (arena, mut rewriter) = (solver.arena(), renaming.rewriter().unwrap_or_default());
    let renamed =
        |tie: &Arc<Tie>| (rewriter.rewrite(&mut solver.build, tie.condition), tie.is_definition);
    let mut theirs: Vec<_> = ties_of_only(other.known, one.known).iter().map(renamed).collect();
    for tie in ties_of_only(one.known, other.known) {
        // A tie leaves out the variables that had one value left, and those may now have more.
        known.remove_tie(&tie);
        let twin = theirs.iter().position(|it| it.0 == tie.condition).map(|at| theirs.remove(at));
        match twin.is_some() || tie.is_definition {
            true => known.add_tie(arena, tie.condition, tie.is_definition),
            false => rests[0].ties.push(tie.condition),
        }
    }
    rests[1].ties.extend(theirs.iter().filter(|it| !it.1).map(|it| it.0));

    let build = &mut solver.build;
    let condition = match (parting.condition, telling) {
        (Some(condition), _) => build.flag(condition),
        (None, Some((place, set))) => is_among(build, &origins, place, &set),
        (None, None) if parting.is_sharp => rests[0].condition(build, &origins),
        (None, None) => {
            origins.push(Origin::choice(2));
            let place = known.add_variable(Set::between(0, 1), 0) as usize;
            (0..)
                .zip(&mut rests)
                .for_each(|(at, rest)| rest.sets.push((place, Set::between(at, at))));
            is_among(build, &origins, place, &Set::between(0, 0))
        }
    };
    if !(parting.is_whole && parting.is_sharp || is_always_one_of(build, &rests)) {
        let [first, second] = rests.each_ref().map(|rest| rest.condition(build, &origins));
        let either = build.binary(Binary::I32Or, first, second);
        if solver.is_rough && arena.depth(either) > DEEPEST_WHEN_ROUGH {
            solver.guesses += 1;
        } else if either.bits().is_none() {
            known.add_tie(arena, either, false);
        }
    }
    for (definition, _) in theirs.into_iter().filter(|it| it.1) {
        if solver.evaluate(&known, definition) == 0 {
            let Side::Possible(assumption) = solver.side(&known, definition, true) else {
                return None;
            };
            assumption
                .values
                .iter()
                .for_each(|&(at, value)| known.variables[at as usize].value = value);
        }
        // A proof goes on without values that it cannot find, and so without the tie.
        if solver.evaluate(&known, definition) != 0 {
            known.add_tie(arena, definition, true);
        }
    }
    Some(Joined { known, origins, condition })
}

/// Whether it is plain to see that one of the two always holds.
fn is_always_one_of(build: &mut Builder, [one, other]: &[Rest; 2]) -> bool {
    match ((&one.sets[..], &one.ties[..]), (&other.sets[..], &other.ties[..])) {
        (([], []), _) | (_, ([], [])) => true,
        (([(first, _)], []), ([(second, _)], [])) => first == second,
        (([], &[first]), ([], &[second])) => {
            build.not(first) == second || build.not(second) == first
        }
        _ => false,
    }
}
