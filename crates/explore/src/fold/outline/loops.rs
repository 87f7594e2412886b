//! How the rounds of a loop are told: a repeat once, and those of a wait apart from the rest.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Branch, Ended, Item, ItemKind, Outliner, Reason, WayOut, either, symbols};
use crate::fold::layout::{Layout, here, mix};
use crate::fold::path::{ActiveLoop, FoldedPath, ForkSide, LoopRun, Place, open_len};
use crate::machine::Halt;

/// A loop whose rounds fork or wait more often than this is told as one round.
const MOST_FORKS_OF_A_LOOP: usize = 10;

/// What the rounds of one loop do.
#[derive(Default)]
pub(super) struct Rounds {
    pub items: Vec<Item>,
    symbols: FxHashSet<u64>,
}

/// Adds the symbol of each item that is no choice.
pub(super) fn add_symbols(items: &[Item], all: &mut FxHashSet<u64>) {
    for item in items {
        match &item.kind {
            ItemKind::Choice(choice) => {
                choice.branches.iter().for_each(|it| add_symbols(&it.items, all))
            }
            _ => _ = all.insert(item.symbol),
        }
    }
}

impl Outliner {
    /// A path has come to the end of a round of a loop that is told in full.
    pub fn end_round<N>(&mut self, path: &mut FoldedPath<N>) {
        let (Some(active), outline) = (path.loops.last_mut(), &mut path.outline) else { return };
        let [earlier, start] = active.round_starts;
        if outline.len() <= start {
            return active.round_starts[1] = outline.len();
        }
        let round = outline.after(start);
        let forks = round.iter().filter(|it| !matches!(it.kind, ItemKind::Output { .. })).count();
        active.forks_told += forks;
        if active.forks_told > MOST_FORKS_OF_A_LOOP {
            self.repeats.insert(active.run.name);
            return;
        }
        let is_repeat = forks == 0
            && start.checked_sub(earlier) == Some(round.len())
            && open_len(&path.forks) <= active.run.forks.len()
            && symbols(&outline.after(earlier)[..round.len()]).eq(symbols(&round));
        match round.last().filter(|_| is_repeat) {
            Some(last) => {
                outline.items.truncate(start);
                outline.add(last.clone());
            }
            None => active.round_starts = [start, outline.len()],
        }
    }

    /// Notes what paths have done in a round of a loop that is told as one step, and takes that
    /// out of their outlines.
    pub fn end_round_of_step<N>(
        &mut self,
        layout: &Layout,
        paths: &mut [FoldedPath<N>],
        run: &LoopRun,
    ) {
        let mut whole: Option<Branch> = None;
        for path in paths
            .iter_mut()
            .filter_map(|path| is_shown(&self.rounds, layout, path, run).then_some(path))
        {
            let (start, place) = (
                path.loops.last().map_or(0, |it| it.round_starts[1]),
                path.forks.last().and_then(|it| it.fork.place.clone()),
            );
            let reason = Reason::of_forks(&path.forks.after(run.forks.len()));
            // A loop that has only now become a step has earlier rounds in the outline.
            let is_alone = open_len(&path.forks) <= run.forks.len();
            let items = path.outline.after(if is_alone {
                start.max(run.outline.len())
            } else {
                run.outline.len()
            });
            let own = Branch { items, reason, example: path.example() };
            whole = Some(match whole {
                Some(earlier) => Branch {
                    example: earlier.example.clone(),
                    items: either(place.as_ref(), [earlier, own]),
                    reason: Reason::default(),
                },
                None => own,
            });
            path.outline.items = run.outline.items.clone();
            path.loops.last_mut().into_iter().for_each(|it| it.round_starts[1] = run.outline.len());
        }
        whole.into_iter().for_each(|round| self.add_round(run.name, round));
    }

    /// Keeps a round only if it does something that none has done before.
    fn add_round(&mut self, name: u64, round: Branch) {
        let (rounds, mut new) = (self.rounds.entry(name).or_default(), FxHashSet::default());
        add_symbols(&round.items, &mut new);
        if new.is_subset(&rounds.symbols) {
            return;
        }
        rounds.items = if rounds.symbols.is_subset(&new) {
            round.items
        } else {
            let items = std::mem::take(&mut rounds.items);
            let earlier =
                Branch { items, reason: Reason::default(), example: round.example.clone() };
            either(None, [earlier, Branch { reason: Reason::default(), ..round }])
        };
        rounds.symbols.extend(new);
    }

    /// Puts one step in place of all that a path has done in a loop. Says whether there is a step.
    fn add_step<N>(&mut self, layout: &Layout, path: &mut FoldedPath<N>, run: &LoopRun) -> bool {
        if !is_shown(&self.rounds, layout, path, run) {
            return false;
        }
        let items = path.outline.after(run.outline.len());
        self.add_round(
            run.name,
            Branch { items, reason: Reason::default(), example: path.example() },
        );
        path.outline.items = run.outline.items.clone();
        let place = Place::of(&run.state, layout.loops.all()[run.index].shown_pc(layout.program));
        path.outline.items.push(Item { symbol: run.name, kind: ItemKind::Loop(place.into()) });
        true
    }

    pub fn leave_step<N>(
        &mut self,
        layout: &Layout,
        path: &mut FoldedPath<N>,
        active: &ActiveLoop,
    ) {
        let (run, pc) = (&active.run, path.came_from);
        if !self.add_step(layout, path, run) {
            return;
        }
        let decides = |it: &&ForkSide| {
            it.fork
                .place
                .as_ref()
                .is_some_and(|(at, _)| at.pc == pc || layout.is_joint_test[at.pc as usize])
        };
        let last = path.forks.last().filter(|_| path.forks.len() > run.forks.len());
        let way_out = WayOut {
            pc,
            reason: last.filter(decides).map(|it| it.reason.clone()),
            rounds: active.rounds,
            has_read: active.has_read,
            start: run.state.instructions,
            example: path.example(),
        };
        path.outline.items.push(Item {
            symbol: mix(run.name, pc.into()),
            kind: ItemKind::WayOut(way_out.into()),
        });
    }

    /// With no `halt`, the path stays in its innermost loop for ever.
    pub fn end_path<N>(
        &mut self,
        (layout, waits): (&Layout, &FxHashSet<u64>),
        mut path: FoldedPath<N>,
        halt: Option<Halt>,
    ) {
        let (loops, pc) = (std::mem::take(&mut path.loops), path.state().pc);
        let symbol = match halt {
            Some(Halt::Trap(trap)) => {
                mix(layout.site(path.state(), pc).unwrap_or(pc.into()), 3 + trap as u64)
            }
            Some(halt) => mix(0, 1 + u64::from(halt == Halt::Bound)),
            None => mix(loops.last().map_or(0, |it| it.run.name), u64::MAX),
        };
        for ActiveLoop { run, .. } in loops.iter().rev() {
            if waits.contains(&run.name) || self.repeats.contains(&run.name) {
                self.add_step(layout, &mut path, run);
            }
        }
        let (example, pc) = (path.example(), path.path.user_pc(layout.program, pc));
        path.outline
            .items
            .push(Item { symbol, kind: ItemKind::End { pc, halt, example: example.clone() } });
        // The forks within a loop may be forgotten, so the path counts as one of those that leave it.
        if let Some(ActiveLoop { run, .. }) = loops.first() {
            run.progress.borrow_mut().has_ended_path = true;
            let reason = Reason::of_forks(&path.forks.after(run.forks.len()));
            path.forks = run.forks.clone();
            path.forks.push(ForkSide {
                fork: Rc::clone(&run.fork),
                side: u32::MAX,
                condition: None,
                reason,
            });
        }
        drop(loops);
        // Any path can finish or come to a bound, wherever it is now.
        let position = if matches!(halt, Some(Halt::Bound | Halt::Finished)) {
            vec![u64::MAX]
        } else {
            here(path.state())
        };
        self.add_ended(Ended { forks: path.forks, outline: path.outline, example, position });
    }
}

/// A library's loop is no step of its own, unless it calls the user's code.
fn is_shown<N>(
    rounds: &rustc_hash::FxHashMap<u64, Rounds>,
    layout: &Layout,
    path: &FoldedPath<N>,
    run: &LoopRun,
) -> bool {
    let last = layout.loops.all()[run.index].last;
    layout.is_users(last) || rounds.contains_key(&run.name) || {
        let running = layout.site(&run.state, last);
        path.outline.items.after(run.outline.len()).iter().any(|it| Some(it.symbol) != running)
    }
}
