//! A path that stands for many, with what a folding search has to know of it.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use whatif_primitives::Primitive;

use super::outline::{Outline, Reason};
use super::summary::{Holder, Summaries};
use crate::Set;
use crate::chain::Chain;
use crate::directed::SymbolicPath;
use crate::expr::{Builder, Interval, Value};
use crate::machine::{Arrival, ArrivalKind, State};

#[derive(Clone)]
pub(super) struct FoldedPath<N> {
    pub path: SymbolicPath,
    pub notes: N,
    /// By variable, where it comes from.
    pub origins: Vec<Rc<Origin>>,
    /// The forks whose other sides it has not yet been joined with.
    pub forks: Chain<ForkSide>,
    /// The loops that it is in, outermost first.
    pub loops: Vec<ActiveLoop>,
    pub outline: Outline,
    /// The addresses of the Arduino `String`s that exist, in order.
    pub strings: Vec<u32>,
    /// It waits for others only within so many frames. Deeper ones began after its last fork.
    pub meeting_depth: usize,
    /// When its constraints last stopped being just those of its decisions.
    pub blurred_at: u64,
    /// When its variables last changed places, which outdates the conditions of earlier forks.
    pub renumbered_at: u64,
    /// Its last branch. For the test of a loop with several conditions, the one that decided it.
    pub came_from: u32,
}

/// An instruction, and the pcs of the calls that led to it, innermost first.
#[derive(Clone, Default)]
pub(super) struct Place {
    pub pc: u32,
    pub callers: Vec<u32>,
}

impl Place {
    pub fn of(state: &State, pc: u32) -> Self {
        Self { pc, callers: state.callers().collect() }
    }
}

pub(super) struct Origin {
    pub domain: Set,
    pub is_wide: bool,
    /// Whether it is a reading of a clock that wraps, or was worked out from one.
    pub is_time: bool,
    pub source: Source,
}

pub(super) enum Source {
    Read(ReadSite),
    /// A byte that the read before it writes.
    Byte,
    /// It says which of several joined paths a run takes.
    Choice,
    /// It stands for a value that a proof has not kept track of.
    StandIn,
    /// It stands for whatever a cell holds as a round starts.
    Summary(Holder),
}

pub(super) struct ReadSite {
    /// The folded path's count.
    pub at: u64,
    pub place: Place,
    pub primitive: Primitive,
    pub function: u32,
    pub selectors: Vec<i32>,
}

impl Origin {
    pub fn choice(count: usize) -> Rc<Self> {
        let domain = Set::between(0, count as i64 - 1);
        Rc::new(Self { domain, is_wide: false, is_time: false, source: Source::Choice })
    }

    pub fn variable(&self, build: &mut Builder, index: usize) -> Value {
        let [low, high] = self.domain.hull();
        build.variable(index as u32, Interval { low, high }, self.is_wide)
    }

    pub fn read(&self) -> Option<&ReadSite> {
        if let Source::Read(read) = &self.source { Some(read) } else { None }
    }

    /// Whether one variable can serve for both, on two paths that exclude each other.
    pub fn is_like(&self, other: &Self) -> bool {
        let has_same_source = match (&self.source, &other.source) {
            (Source::Read(one), Source::Read(other)) => {
                (one.function, &one.selectors) == (other.function, &other.selectors)
            }
            (Source::Byte, Source::Byte) => true,
            (Source::Summary(one), Source::Summary(other)) => one == other,
            _ => false,
        };
        has_same_source && (&self.domain, self.is_wide) == (&other.domain, other.is_wide)
    }
}

/// Where paths have parted. It lives for as long as one of them has yet to be joined.
pub(super) struct Fork {
    /// When it was made, which also tells it from any other.
    pub time: u64,
    /// The length of the outline that all its paths share.
    pub outline_len: usize,
    /// The user's branch and a name for it, where there is an outline.
    pub place: Option<(Place, u64)>,
}

#[derive(Clone)]
pub(super) struct ForkSide {
    pub fork: Rc<Fork>,
    pub side: u32,
    /// Nonzero on this side, and zero on the other.
    pub condition: Option<Value>,
    pub reason: Reason,
}

#[derive(Clone)]
pub(super) struct ActiveLoop {
    pub run: Rc<LoopRun>,
    pub rounds: u64,
    /// The rounds that input has had a say in.
    pub open_rounds: u32,
    pub is_round_open: bool,
    pub has_read: bool,
    /// The rounds that a proof has followed only because its goal wished to see them.
    pub watched_rounds: u32,
    /// The most that its `String`s have held together, and in how many rounds that has grown.
    pub longest_text: u64,
    pub text_rounds: u32,
    /// The lengths of the outline as the last round and this one began.
    pub round_starts: [usize; 2],
    /// The forks and waits that its rounds have added to the outline.
    pub forks_told: usize,
}

/// One time that a loop is entered, which all paths that come of it share.
pub(super) struct LoopRun {
    pub index: usize,
    pub depth: usize,
    /// Names the loop together with the calls that led to it.
    pub name: u64,
    /// The path as it entered.
    pub state: State,
    /// What the search had done by then, and how much of that in the solver.
    pub work: u64,
    pub solver_work: u64,
    pub note_values: Vec<Value>,
    pub forks: Chain<ForkSide>,
    pub outline: Outline,
    /// What parts the paths that leave it, or that start a round.
    pub fork: Rc<Fork>,
    pub progress: RefCell<LoopProgress>,
}

#[derive(Default)]
pub(super) struct LoopProgress {
    pub has_forked: bool,
    /// How many paths have left it, or ended in it.
    pub exits: u32,
    pub has_way_out: bool,
    pub has_ended_path: bool,
    /// Hashes of the states in which rounds have begun.
    pub seen: FxHashSet<u64>,
    pub summaries: Summaries,
}

impl<N> FoldedPath<N> {
    pub fn state(&self) -> &State {
        &self.path.state
    }

    /// Adds a variable that may be any of `allowed`.
    pub fn add_variable(&mut self, origin: Rc<Origin>, allowed: Set) {
        let value = allowed.simplest().unwrap_or(0);
        self.path.state.trail.known.add_variable(allowed, value);
        self.origins.push(origin);
    }

    /// Lists the times as the trail's only arrivals, which is where a goal looks for them.
    pub fn list_times(&mut self) {
        let times = (0..).zip(&self.origins).filter(|(_, origin)| origin.is_time);
        let read = |variable| ArrivalKind::Read { variable, bytes: 0, wraps: true };
        self.path.state.trail.arrivals =
            times.map(|(variable, _)| Arrival { at: 0, kind: read(variable) }).collect();
    }
}

/// How many forks there are, without the last ones that have no path left on their other sides.
pub(super) fn open_len(forks: &Chain<ForkSide>) -> usize {
    forks.len() - forks.newest_first().take_while(|it| Rc::strong_count(&it.fork) == 1).count()
}

impl ForkSide {
    /// Keeps the first `shared` forks of a joined path, and then this one, unless it is settled.
    pub fn replace(forks: &mut Chain<Self>, shared: usize, joined: Self) {
        forks.truncate(shared);
        if Rc::strong_count(&joined.fork) > 1 {
            forks.push(joined);
        }
    }
}

/// Sorts paths so that those which parted last are neighbours, and joins them in that order. `join`
/// gives its two back if they have to stay apart.
pub(super) fn join_all<T>(
    mut paths: Vec<T>,
    forks: impl Fn(&T) -> &Chain<ForkSide>,
    mut join: impl FnMut(T, T) -> Result<T, [T; 2]>,
) -> Vec<T> {
    /// A path is tried against no more of those that have had to stay apart.
    const MOST_TRIES: usize = 8;
    paths.sort_by_cached_key(|path| {
        Vec::from_iter(forks(path).after(0).iter().map(|it| (it.fork.time, it.side)))
    });
    let mut gaps: Vec<usize> =
        paths.windows(2).map(|pair| forks(&pair[0]).shared_len(forks(&pair[1]))).collect();
    let mut groups: Vec<Vec<T>> = paths.into_iter().map(|path| vec![path]).collect();
    while let Some(&deepest) = gaps.iter().max() {
        // Joining pairs keeps the conditions shallow where many paths parted at once.
        let (mut rest, mut next_gaps) = (std::mem::take(&mut groups).into_iter(), Vec::new());
        let mut gap_after = gaps.into_iter();
        while let Some(mut group) = rest.next() {
            let mut gap = gap_after.next();
            if gap == Some(deepest) {
                let count = group.len();
                for mut path in rest.next().unwrap_or_default().into_iter().map(Some) {
                    for at in (0..count).rev().take(MOST_TRIES) {
                        let Some(later) = path.take() else { break };
                        let earlier =
                            join(group.remove(at), later).unwrap_or_else(|[one, other]| {
                                path = Some(other);
                                one
                            });
                        group.insert(at, earlier);
                    }
                    group.extend(path);
                }
                gap = gap_after.next();
            }
            groups.push(group);
            next_gaps.extend(gap);
        }
        gaps = next_gaps;
    }
    groups.pop().unwrap_or_default()
}
