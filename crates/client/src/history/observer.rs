//! What watches the mirror as it runs, and may stop it.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use whatif_primitives::{Action, Call, Event, Input};
use whatif_vm::Module;

use super::{Mirror, NodeId};

pub(crate) type Flow = ControlFlow<()>;
pub(crate) const GO: Flow = ControlFlow::Continue(());
pub(crate) const STOP: Flow = ControlFlow::Break(());

pub(crate) fn stop_if(condition: bool) -> Flow {
    if condition { STOP } else { GO }
}

/// Something that passes between a program and the world.
#[derive(Clone, Copy)]
pub enum Happening<'a> {
    Read(&'a Call<'a>, &'a Input),
    /// Any call of a primitive that is no input, with what a board does for it.
    Output(&'a Call<'a>, Action),
    Interrupt(&'a Event),
}

pub(crate) trait Observer {
    /// The program with breakpoints at the instructions to look at, if there are any.
    fn flags(&self) -> Option<&Module> {
        None
    }

    /// The mirror has arrived at a flagged instruction, or has just entered a handler.
    fn look(&mut self, _mirror: &Mirror) -> Flow {
        GO
    }

    /// The mirror is about to run towards a count. An answer is the count that it must not pass.
    fn furthest(&mut self, _count: u64) -> Option<u64> {
        None
    }

    /// A recorded read is about to be made again.
    fn before_read(&mut self, _mirror: &Mirror, _call: &Call, _input: &Input) -> Flow {
        GO
    }

    /// `node` and `count` are those just after it.
    fn happened(&mut self, _node: NodeId, _count: u64, _happening: Happening) -> Flow {
        GO
    }

    /// Called many times a second, however the program behaves.
    fn now_and_then(&mut self, _mirror: &Mirror) -> Flow {
        GO
    }
}

/// Lets the mirror run to the end.
pub(crate) struct NoObserver;

impl Observer for NoObserver {}

/// Stops the mirror when a flag goes up.
pub(crate) struct Until<'a>(pub &'a AtomicBool);

impl Observer for Until<'_> {
    fn now_and_then(&mut self, _: &Mirror) -> Flow {
        stop_if(self.0.load(Relaxed))
    }
}
