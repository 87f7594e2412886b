//! The multiverse debugger under every whatif front end.
//!
//! A [`Debugger`] drives a board, real or simulated, and records its inputs in a tree. Everything
//! else is read off a mirror: a second copy of the program that is fed by that trace.
//!
//! A module imports only from those before it in this list: `error`, `history`, `breakpoints`,
//! `views`, `session`, `trace_file`, `engine`, `debugger`, `run`.

// Only whatif's other crates call this one.
#![doc(hidden)]

mod breakpoints;
mod debugger;
mod engine;
mod error;
mod history;
mod run;
mod session;
mod trace_file;
mod views;

pub use breakpoints::{Breakpoint, BreakpointRequest, Direction, Site};
pub use debugger::{
    Debugger, Decision, Explanation, Footprint, Origin, Origins, PartControl, Reading, Sensor,
    StepView, Suggestion,
};
pub use engine::{Motion, connect, load};
pub use error::{Error, Result};
pub use history::{
    CheckpointPolicy, Circuit, CircuitPin, Ending, Fold, FoldedPaths, Happening, Location, Moment,
    NodeId, Read, RunDetails, StackFrame, State, user_pc,
};
pub use run::{RunEnd, RunListener, RunOptions, run, run_on};
pub use session::{
    Activity, Connection, Event, FindingAt, Options, Question, Reason, Report, ReportItem,
    Severity, Status, Stop, Story, StoryStep, Subscription,
};
pub use views::{CauseView, Gap, RunView, TreeView, Window};
