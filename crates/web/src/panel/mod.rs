//! What a board shows over time: its display, and a plot of its inputs and outputs.
//!
//! Neither is part of a program's state, so both are rebuilt by replaying a branch.

mod display;
mod faces;
mod plot;
mod replays;
mod screen;
mod serial;
mod st7735;

use parking_lot::Mutex;
use whatif_client::{Debugger, NodeId, Result};
use whatif_primitives::Role;

use self::display::Displays;
pub use self::display::Picture;
pub use self::faces::PartView;
use self::plot::Plotter;
pub use self::plot::{Plot, Point, Series, SeriesKind};
use self::replays::Replays;
pub use self::serial::{SerialLine, SerialView};

/// So many earlier pictures are kept, to go back from.
const MOST_PICTURES: usize = 32;

/// Keeps what it has replayed, so that following a running program costs only the new part.
pub struct Panel {
    debugger: Debugger,
    plots: Mutex<Replays<Plotter>>,
    pictures: Mutex<Replays<Displays>>,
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
        Ok(Plot {
            end: to,
            instructions,
            series: plotter.series(),
            clock: plotter.clock(),
            is_behind,
        })
    }

    /// What the displays and parts show at a node. `None` if the program cannot drive any.
    pub fn picture(&self, at: NodeId) -> Result<Option<Picture>> {
        let program = self.debugger.program();
        let draws = program.imports().any(|(_, it)| {
            it.primitive.spec().role == Role::Draws || display::is_listed(it.primitive)
        });
        if !draws && program.parts().outputs.values().all(|output| output.draws.is_some()) {
            return Ok(None);
        }
        let mut pictures = self.pictures.lock();
        let (displays, is_behind) = pictures.reach(&self.debugger, at, MOST_PICTURES)?;
        Ok(Some(displays.picture(is_behind)))
    }

    /// What has passed over `Serial` on the way to a node, by default the current one.
    pub fn serial(&self, at: Option<NodeId>) -> Result<SerialView> {
        let at = at.unwrap_or_else(|| self.debugger.now().node());
        let mut pictures = self.pictures.lock();
        let (displays, is_behind) = pictures.reach(&self.debugger, at, MOST_PICTURES)?;
        Ok(displays.serial.view(is_behind))
    }
}
