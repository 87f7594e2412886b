//! States that are rebuilt by replaying a branch, and kept so that the next replay is short.

use std::ops::ControlFlow;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use whatif_client::{Debugger, Happening, NodeId, Result};
use whatif_program::Program;

/// A view replays for this long at most, and then says that it is behind.
const LONGEST_REPLAY: Duration = Duration::from_millis(40);

/// A state that follows from all that has happened on a branch.
pub(super) trait Replayed: Clone + Default {
    fn take(&mut self, program: &Program, instructions: u64, happening: Happening);
}

/// States at some nodes of one branch, earliest first.
#[derive(Default)]
pub(super) struct Replays<T> {
    /// Each tree has a program of its own, so this tells when the nodes are those of another.
    program: Weak<Program>,
    known: Vec<(NodeId, T)>,
}

impl<T: Replayed> Replays<T> {
    /// The state at a node, or at an earlier one if time ran out, and whether it did.
    pub fn reach(&mut self, debugger: &Debugger, to: NodeId, most: usize) -> Result<(&T, bool)> {
        let program = debugger.program();
        debugger.instructions_at(to)?;
        if !self.program.ptr_eq(&Arc::downgrade(&program)) {
            *self = Self { program: Arc::downgrade(&program), known: Vec::new() };
        }
        self.known.retain(|&(node, _)| debugger.common_ancestor(node, to) == node);
        let (from, mut state) = self.known.last().cloned().unwrap_or((NodeId::ROOT, T::default()));
        // The clock starts once the mirror has got to `from`, which can itself take that long.
        let (mut deadline, mut reached) = (None, to);
        if from != to || self.known.is_empty() {
            debugger.walk(from, to, |node, instructions, happening| {
                state.take(&program, instructions, happening);
                let now = Instant::now();
                if now < *deadline.get_or_insert(now + LONGEST_REPLAY) {
                    return ControlFlow::Continue(());
                }
                reached = node;
                ControlFlow::Break(())
            })?;
            self.remember(reached, state, most);
        }
        Ok((&self.known[self.known.len() - 1].1, reached != to))
    }

    /// When full, drops every other state, so that those kept get sparser with age.
    fn remember(&mut self, node: NodeId, state: T, most: usize) {
        if self.known.len() >= most {
            let mut is_kept = false;
            self.known.retain(|_| {
                is_kept = !is_kept;
                is_kept
            });
        }
        self.known.push((node, state));
    }
}
