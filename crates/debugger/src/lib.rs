//! The multiverse debugger under every whatif front end.
//!
//! A [`Debugger`] drives a board, real or simulated, and records its inputs in a tree. Everything
//! else is read off a mirror: a second copy of the program that is fed by that trace.

// Only whatif's other crates call this one.
#![doc(hidden)]

mod breakpoints;
pub mod console;
mod debugger;
mod domains;
mod engine;
mod error;
mod events;
mod export;
mod findings;
mod frame;
mod history;
mod import;
mod mocks;
mod moment;
mod node;
mod notation;
pub mod panel;
mod paths;
mod report;
mod run;
mod scenario;
mod sensor;
mod shared;
mod suggest;
pub mod target;
mod trace_file;
mod views;
mod why;

pub use breakpoints::{Breakpoint, BreakpointRequest, Site};
pub use debugger::{Debugger, Options};
pub use engine::{Direction, Motion};
pub use error::{Error, Result};
pub use events::{Activity, Connection, Event, Reason, Stop, Subscription};
pub use export::{Format, xml_text};
pub use history::{CheckpointPolicy, Happening};
pub use mocks::Sensor;
pub use moment::{Location, Moment, Read, StackFrame, State};
pub use node::NodeId;
pub use report::{Lead, Question, Report, Severity};
pub use run::{RunEnd, RunListener, RunOptions, run};
pub use scenario::{Difference, Outcome, Scenario};
pub use shared::Status;
pub use suggest::Suggestion;
pub use views::{CauseView, Ending, Footprint, Gap, Reading, RunView, StepView, TreeView, Window};
