//! What a board shows over time: its display, and a plot of its inputs and outputs.
//!
//! Neither is part of a program's state, so both are rebuilt by replaying a branch.

mod display;
mod plot;
mod screen;
mod st7735;

use std::ops::ControlFlow;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use whatif_client::{Debugger, Happening, NodeId, Result};
use whatif_primitives::{Primitive, Role};
use whatif_program::Program;

use self::display::Displays;
pub use self::display::Picture;
use self::plot::Plotter;
pub use self::plot::{Plot, Point, Series, SeriesKind};

/// A view replays for this long at most, and then says that it is behind.
const LONGEST_REPLAY: Duration = Duration::from_millis(40);
/// So many earlier pictures are kept, to go back from.
const MOST_PICTURES: usize = 32;

/// Keeps what it has replayed, so that following a running program costs only the new part.
pub struct Panel {
    debugger: Debugger,
    plots: Mutex<Replays<Plotter>>,
    pictures: Mutex<Replays<Displays>>,
}

/// A state that follows from all that has happened on a branch.
trait Replayed: Clone + Default {
    fn take(&mut self, program: &Program, instructions: u64, happening: Happening);
}

/// States at some nodes of one branch, earliest first.
#[derive(Default)]
struct Replays<T> {
    /// Each tree has a program of its own, so this tells when the nodes are those of another.
    program: Weak<Program>,
    known: Vec<(NodeId, T)>,
}

impl<T: Replayed> Replays<T> {
    /// The state at a node, or at an earlier one if time ran out, and whether it did.
    fn reach(&mut self, debugger: &Debugger, to: NodeId, most: usize) -> Result<(&T, bool)> {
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

impl Panel {
    pub fn new(debugger: Debugger) -> Self {
        Self { debugger, plots: Mutex::default(), pictures: Mutex::default() }
    }

    /// The inputs and outputs from the root to a node.
    pub fn plot(&self, to: NodeId) -> Result<Plot> {
        let mut plots = self.plots.lock();
        let (plotter, is_behind) = plots.reach(&self.debugger, to, 4)?;
        let instructions = self.debugger.instructions_at(to)?;
        Ok(Plot { end: to, instructions, series: plotter.series(), is_behind })
    }

    /// What the displays show at a node. `None` if the program cannot drive any.
    pub fn picture(&self, at: NodeId) -> Result<Option<Picture>> {
        let program = self.debugger.program();
        if !program.imports().any(|(_, binding)| binding.primitive.spec().role == Role::Draws) {
            return Ok(None);
        }
        let mut pictures = self.pictures.lock();
        let (displays, is_behind) = pictures.reach(&self.debugger, at, MOST_PICTURES)?;
        Ok(Some(displays.picture(is_behind)))
    }
}

/// A pin as the program's author knows it: 14 is A0 in a sketch.
pub fn pin_name(program: &Program, pin: u8) -> String {
    if program.is_sketch() { Primitive::pin_name(pin) } else { pin.to_string() }
}
