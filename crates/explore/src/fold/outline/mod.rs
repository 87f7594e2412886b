//! What a folded path has done, as a person would tell it: its outputs, its waits, and its forks
//! where the sides did different things.

mod includes;
mod loops;
mod reason;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::includes::first_missing;
pub(super) use self::reason::{Fact, Reason};
use super::inputs::Example;
use super::layout::{Position, here, mix};
use super::path::{FoldedPath, Fork, ForkSide, Place, join_all, open_len};
use crate::chain::Chain;
use crate::machine::Halt;

/// A fork is compared with the forks among so many earlier items, to see if it depends on them.
const ITEMS_LOOKED_BACK: usize = 200;

#[derive(Clone, Default)]
pub(super) struct Outline {
    items: Chain<Item>,
    /// The path's present choice of values, once an example has needed it.
    values: Option<Arc<[i64]>>,
}

#[derive(Clone)]
pub(super) struct Item {
    /// The same for items that a person would call the same.
    pub symbol: u64,
    pub kind: ItemKind,
}

#[derive(Clone)]
pub(super) enum ItemKind {
    /// All that one of the user's calls has put out, from the count `start` to the example's end.
    Output {
        pc: u32,
        start: u64,
        example: Example,
        is_optional: bool,
    },
    /// Any number of rounds of a loop, which the symbol names.
    Loop(Rc<Place>),
    WayOut(Rc<WayOut>),
    /// With no halt, the path stays in a loop for ever.
    End {
        pc: u32,
        halt: Option<Halt>,
        example: Example,
    },
    Choice(Rc<Choice>),
}

pub(super) struct WayOut {
    pub pc: u32,
    /// The decision that leaves the loop, if input makes it.
    pub reason: Option<Reason>,
    pub rounds: u64,
    pub has_read: bool,
    /// The count at which the loop was entered.
    pub start: u64,
    pub example: Example,
}

pub(super) struct Choice {
    pub place: Option<Place>,
    /// The names of the branches that make it.
    names: Vec<u64>,
    pub branches: Vec<Branch>,
}

#[derive(Clone)]
pub(super) struct Branch {
    pub items: Vec<Item>,
    pub reason: Reason,
    /// It ends where the branch does.
    pub example: Example,
}

/// One of two paths that are being joined.
pub(super) struct Side<'a> {
    outline: &'a Outline,
    reason: Reason,
    example: Example,
}

impl<'a> Side<'a> {
    /// `forks` are the path's own since it parted from the other.
    pub fn of<N>(path: &'a FoldedPath<N>, forks: &[&ForkSide]) -> Self {
        Self {
            outline: &path.outline,
            reason: Reason::of_forks(forks),
            example: Example::of(path.state()),
        }
    }
}

/// A path that has ended, until one that parted from it takes its outline over.
struct Ended {
    forks: Chain<ForkSide>,
    outline: Outline,
    example: Example,
    /// The furthest place at which it has ended. A path that has yet to pass it may end the same way.
    position: Position,
}

impl Ended {
    fn side(&self, shared_forks: usize) -> Side<'_> {
        let reason = Reason::of_forks(&self.forks.after(shared_forks));
        Side { outline: &self.outline, reason, example: self.example.clone() }
    }
}

/// The outline of a whole search.
pub(super) struct Outlined {
    pub items: Vec<Item>,
    /// By the name of a loop, what its rounds do.
    pub rounds: FxHashMap<u64, Vec<Item>>,
}

#[derive(Default)]
pub(super) struct Outliner {
    ended: Vec<Ended>,
    rounds: FxHashMap<u64, loops::Rounds>,
    /// The names of the loops that are told as one round, though they are no waits.
    pub repeats: FxHashSet<u64>,
    /// The names of the branches whose sides are not to be joined if their outputs differ.
    pub apart: FxHashSet<u64>,
    /// The names of those on whose inputs a later fork has depended.
    pub dependent: FxHashSet<u64>,
}

impl Outline {
    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn forget_values(&mut self) {
        self.values = None;
    }

    fn after(&self, len: usize) -> Vec<Item> {
        self.items.after(len).into_iter().cloned().collect()
    }

    /// An output that repeats the last one only makes that longer.
    fn add(&mut self, mut item: Item) {
        if let Some(Item { symbol, kind: ItemKind::Output { start: first, is_optional: was, .. } }) =
            self.items.last()
            && let ItemKind::Output { start, is_optional, .. } = &mut item.kind
            && *symbol == item.symbol
        {
            (*start, *is_optional) = (*first, *was && *is_optional);
            self.items.truncate(self.items.len() - 1);
        }
        self.items.push(item);
    }
}

impl<N> FoldedPath<N> {
    fn example(&mut self) -> Example {
        let example = match self.outline.values.take() {
            Some(values) => Example::with_values(self.state(), values),
            None => Example::of(self.state()),
        };
        self.outline.values = Some(Arc::clone(example.values()));
        example
    }
}

fn symbols(items: &[Item]) -> impl DoubleEndedIterator<Item = u64> {
    items.iter().map(|item| item.symbol)
}

impl Outliner {
    /// The output is the path's last step, and `site` names the user's call that has led to it.
    pub fn add_output<N>(&self, path: &mut FoldedPath<N>, site: u64, pc: u32) {
        let (start, example) = (path.state().instructions - 1, path.example());
        path.outline.add(Item {
            symbol: site,
            kind: ItemKind::Output { pc, start, example, is_optional: false },
        });
    }

    pub fn keeps_apart(&self, fork: &Fork, outlines: [&Outline; 2]) -> bool {
        fork.place.as_ref().is_some_and(|(_, name)| self.apart.contains(name)) && {
            let [one, other] = outlines.map(|it| it.items.after(fork.outline_len));
            !one.iter().map(|it| it.symbol).eq(other.iter().map(|it| it.symbol))
        }
    }

    /// The outline of the two as one path, and the reason for being either. What a library has done
    /// for the `running` call tells no paths apart.
    pub fn join(
        &mut self,
        fork: &Fork,
        sides: [Side; 2],
        running: Option<u64>,
    ) -> (Outline, Reason) {
        let mut outline = Outline { items: sides[0].outline.items.clone(), values: None };
        outline.items.truncate(fork.outline_len);
        let reason = sides[0].reason.or(&sides[1].reason);
        let mut branches = sides.map(|Side { outline, reason, example }| Branch {
            items: outline.after(fork.outline_len),
            reason,
            example,
        });
        let mut last = match branches
            .each_mut()
            .map(|it| it.items.pop_if(|last| Some(last.symbol) == running))
        {
            [Some(one), Some(other)] => Some((is_optional(&one) || is_optional(&other), one)),
            [one, other] => one.or(other).map(|only| (true, only)),
        };
        if let Some((is_open, Item { kind: ItemKind::Output { is_optional, .. }, .. })) = &mut last
        {
            *is_optional = *is_open;
        }
        for item in either(fork.place.as_ref(), branches) {
            if let ItemKind::Choice(choice) = &item.kind {
                self.note_dependence(&outline, choice);
            }
            outline.items.push(item);
        }
        last.into_iter().for_each(|(_, item)| outline.add(item));
        (outline, reason)
    }

    fn note_dependence(&mut self, before: &Outline, choice: &Choice) {
        fn visit(item: &Item, later: &Choice, dependent: &mut FxHashSet<u64>) {
            let ItemKind::Choice(earlier) = &item.kind else { return };
            let shares_input =
                |one: &Branch| later.branches.iter().any(|it| it.reason.shares_input(&one.reason));
            if earlier.branches.iter().any(shares_input) {
                dependent.extend(&earlier.names);
            }
            let inner = earlier.branches.iter().flat_map(|branch| &branch.items);
            inner.for_each(|item| visit(item, later, dependent));
        }
        let earlier = before.items.newest_first().take(ITEMS_LOOKED_BACK);
        earlier.for_each(|item| visit(item, choice, &mut self.dependent));
    }

    /// Has a path take over the outlines of the ended ones that it last parted from.
    pub fn take_in_ended<N>(&mut self, path: &mut FoldedPath<N>) {
        if self.ended.is_empty() {
            return;
        }
        let position = here(path.state());
        while let Some((ended, shared)) = self.ended_twin(&path.forks, |it| it.position < position)
        {
            let own = path.forks.after(shared);
            let (fork, side) = (Rc::clone(&own[0].fork), own[0].side);
            let (outline, reason) =
                self.join(&fork, [Side::of(path, &own), ended.side(shared)], None);
            path.outline = outline;
            drop(ended);
            ForkSide::replace(
                &mut path.forks,
                shared,
                ForkSide { fork, side, condition: None, reason },
            );
        }
    }

    /// Takes an ended path whose last open fork is that of these, with the count of the forks before.
    fn ended_twin(
        &mut self,
        forks: &Chain<ForkSide>,
        suits: impl Fn(&Ended) -> bool,
    ) -> Option<(Ended, usize)> {
        let last = |forks: &Chain<ForkSide>| {
            let shared = open_len(forks).checked_sub(1)?;
            Some((shared, Rc::as_ptr(&forks.after(shared)[0].fork)))
        };
        let own = last(forks)?;
        let at = self.ended.iter().rposition(|it| suits(it) && last(&it.forks) == Some(own))?;
        Some((self.ended.remove(at), own.0))
    }

    fn add_ended(&mut self, mut ended: Ended) {
        while let Some((earlier, _)) = self.ended_twin(&ended.forks, |_| true) {
            ended = self.join_ended(earlier, ended);
        }
        self.ended.push(ended);
    }

    fn join_ended(&mut self, one: Ended, other: Ended) -> Ended {
        let shared = one.forks.shared_len(&other.forks);
        let [own, others] = [&one, &other]
            .map(|it| it.forks.after(shared).first().map(|it| (Rc::clone(&it.fork), it.side)));
        let unknown = || (Rc::new(Fork { time: 0, outline_len: 0, place: None }), 0);
        let (fork, side) = own
            .zip(others)
            .filter(|(own, others)| Rc::ptr_eq(&own.0, &others.0))
            .map_or_else(unknown, |it| it.0);
        let (outline, reason) = self.join(&fork, [one.side(shared), other.side(shared)], None);
        let Ended { mut forks, example, position, .. } = one;
        let position = position.max(other.position.clone());
        drop(other);
        ForkSide::replace(&mut forks, shared, ForkSide { fork, side, condition: None, reason });
        Ended { forks, outline, example, position }
    }

    pub fn finish(&mut self) -> Outlined {
        let ended = std::mem::take(&mut self.ended);
        let whole = join_all(ended, |it| &it.forks, |one, other| Ok(self.join_ended(one, other)));
        let rounds = self.rounds.drain().map(|(name, rounds)| (name, rounds.items));
        Outlined {
            items: whole.first().map(|it| it.outline.after(0)).unwrap_or_default(),
            rounds: rounds.collect(),
        }
    }
}

fn is_optional(item: &Item) -> bool {
    matches!(item.kind, ItemKind::Output { is_optional: true, .. })
}

/// The items of one branch or the other, with what they begin and end with told once.
fn either(place: Option<&(Place, u64)>, [mut one, mut other]: [Branch; 2]) -> Vec<Item> {
    let shared = |own: Item, others: Item| if is_optional(&others) { others } else { own };
    let first = symbols(&one.items).zip(symbols(&other.items)).take_while(|(a, b)| a == b).count();
    let mut items: Vec<Item> = one
        .items
        .drain(..first)
        .zip(other.items.drain(..first))
        .map(|(a, b)| shared(a, b))
        .collect();
    let last = symbols(&one.items)
        .rev()
        .zip(symbols(&other.items).rev())
        .take_while(|(a, b)| a == b)
        .count();
    let [own, others] = [&mut one, &mut other].map(|it| it.items.split_off(it.items.len() - last));
    if !(one.items.is_empty() && other.items.is_empty()) {
        let (mut place, mut names) =
            place.cloned().map(|(place, name)| (Some(place), vec![name])).unwrap_or_default();
        let mut branches: Vec<Branch> = Vec::new();
        for outer in [one, other] {
            let inner = match &outer.items[..] {
                [Item { kind: ItemKind::Choice(inner), .. }] => {
                    place = place.or_else(|| inner.place.clone());
                    names.extend(&inner.names);
                    let within =
                        |it: &Branch| Branch { reason: outer.reason.and(&it.reason), ..it.clone() };
                    inner.branches.iter().map(within).collect()
                }
                _ => vec![outer],
            };
            for branch in inner {
                match branches.iter_mut().find(|it| symbols(&it.items).eq(symbols(&branch.items))) {
                    Some(same) => same.reason = same.reason.or(&branch.reason),
                    None => branches.push(branch),
                }
            }
        }
        names.sort_unstable();
        names.dedup();
        let of_branch = |branch: &Branch| symbols(&branch.items).fold(1, mix);
        let symbol = branches.iter().map(of_branch).fold(0, u64::wrapping_add);
        items.push(Item {
            symbol,
            kind: ItemKind::Choice(Rc::new(Choice { place, names, branches })),
        });
    }
    items.extend(own.into_iter().zip(others).map(|(a, b)| shared(a, b)));
    items
}
