//! The messages. A variant's position is its number on the wire, so new ones go at the end.

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};
use whatif_primitives::drivers::{Equipment, PartDriver, Trouble, Wiring};
use whatif_primitives::{Cause, Event, Input, Outputs, Pinout, Primitive, Set, World};
use whatif_vm::{InstantiateError, Limits, Outline, Trap};

use crate::{Capacity, Mock, Source};

/// What the host sends. The answer is [`Report::Done`] or [`Report::Refused`] unless stated.
///
/// A *quiet* request has no answer, so that many can be on their way. If one fails, the quiet ones
/// after it are skipped, and the next request that has an answer is refused in its place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Request<'a> {
    /// Discards the program, its breakpoints and mocks, and expects an image of so many words.
    Upload {
        words: u32,
        /// Names the program, and comes back in [`Info::program`].
        id: u64,
    },
    /// Quiet. The next whole words of the image, little-endian.
    Image(&'a [u8]),
    /// Pauses before the first instruction, with all pins released. This also ends an upload.
    Reset,
    /// Answered by [`Report::Started`]. The trace follows, and then [`Report::Stopped`].
    Run(Run),
    Pause,
    /// Quiet.
    Breakpoint {
        pc: u32,
        is_set: bool,
    },
    Mock(Mock),
    Unmock {
        source: Source,
        selectors: Vec<i32>,
    },
    /// Completes the read that is next.
    Supply(Input),
    /// Enters an event's handlers before the next instruction.
    Interrupt(Event),
    /// Quiet. Runs `after` instructions with no delays, breakpoints or mocks, then applies `cause`.
    Replay {
        after: u64,
        cause: Cause,
    },
    /// Answered by [`Report::State`].
    Check,
    /// Answered by an `Outline`, any number of `Cells` and `Memory`, and a `World`.
    Inspect,
    /// Quiet. Starts to load a state, over the present memory or the program's initial one.
    Load {
        outline: Outline,
        over_initial: bool,
    },
    /// Quiet. The state's next [`cells`](crate::cells).
    Cells(&'a [u8]),
    /// Quiet.
    Memory {
        address: u32,
        bytes: &'a [u8],
    },
    /// Ends a load with an encoded [`World`], and sets the pins to match it.
    World(&'a [u8]),
    /// Does nothing, and so reveals whether a quiet request failed.
    Confirm,
    /// Clears breakpoints and mocks, and lets the program run on without a trace.
    Detach,
    /// Answered by [`Report::Equipment`], on a board that has drivers.
    Equipment,
    /// Connects the program that is being uploaded.
    Wire(#[serde(borrow)] Wiring<'a>),
    /// Quiet. Follows a `Wire`.
    Part(PartDriver),
    /// Adds bytes to what the sketch's `Serial` has received.
    Type(&'a [u8]),
    /// Restarts the board in its boot loader, once this is answered.
    BootLoader,
}

impl Request<'_> {
    pub fn is_quiet(&self) -> bool {
        matches!(
            self,
            Self::Image(_)
                | Self::Breakpoint { .. }
                | Self::Replay { .. }
                | Self::Load { .. }
                | Self::Cells(_)
                | Self::Memory { .. }
                | Self::Part(_)
        )
    }
}

/// What the device sends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Report<'a> {
    /// The first report of every session in every version.
    Version(u16),
    /// The second report of every session.
    Welcome(Cow<'a, Info>),
    Done {
        instructions: u64,
    },
    Refused(Refusal),
    Started {
        instructions: u64,
    },
    /// An input, `after` instructions past the last one or the start of the run.
    Traced {
        after: u64,
        cause: Cause,
    },
    /// How far a run or a replay has come. Sent only when the host probes.
    Executed {
        instructions: u64,
    },
    Stopped {
        instructions: u64,
        stop: Stop,
    },
    State {
        instructions: u64,
        hash: u32,
        outputs: Cow<'a, Outputs>,
    },
    Outline(Outline),
    Cells(&'a [u8]),
    /// Memory that no report covers is zero.
    Memory {
        address: u32,
        bytes: &'a [u8],
    },
    World(Cow<'a, World>),
    /// The program used a pin that the board lacks. Sent once for each.
    NoSuchPin(u8),
    NoSuchChannel(u8),
    NoPwm(u8),
    Equipment(Equipment),
    /// Sent once for each.
    Trouble(Trouble),
}

/// What a device is and has.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Info {
    pub board: String,
    pub capacity: Capacity,
    pub limits: Limits,
    /// The largest image, in bytes.
    pub image_room: u32,
    /// The bytes for all mocks together.
    pub mock_room: u32,
    pub pinout: Pinout,
    pub primitives: Set,
    /// The program that it held at the handshake.
    pub program: Option<u64>,
    /// Whether the handshake paused that program.
    pub was_running: bool,
}

impl Info {
    pub fn serves(&self, primitive: Primitive) -> bool {
        self.primitives.contains(primitive as u8)
    }
}

/// How to run. A run never stops for a breakpoint where it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Run {
    /// The most instructions to run.
    pub budget: Option<u64>,
    pub breakpoints: bool,
    /// Whether delays take their time.
    pub delays: bool,
    /// Whether the board's interrupts are delivered. If not, they wait.
    pub interrupts: bool,
    pub stop_at_read: bool,
    /// Whether to stop once an interrupt's handler has been entered.
    pub stop_at_interrupt: bool,
}

impl Run {
    pub const PLAY: Self = Self {
        budget: None,
        breakpoints: true,
        delays: true,
        interrupts: true,
        stop_at_read: false,
        stop_at_interrupt: false,
    };

    /// Exactly so many instructions, at once, unless the program ends.
    pub const fn steps(count: u64) -> Self {
        Self {
            budget: Some(count),
            breakpoints: false,
            delays: false,
            interrupts: false,
            stop_at_read: false,
            stop_at_interrupt: false,
        }
    }
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stop {
    Budget,
    Breakpoint,
    Paused,
    /// The next instruction is a read, and the run was to stop there.
    Read,
    /// The next instruction is a read whose mock lies outside its domain.
    MockRefused,
    Finished,
    Trapped(Trap),
    /// A handler was just entered, and the run was to stop there.
    Interrupt,
}

/// What a paused device says of itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub instructions: u64,
    /// See [`Guest::state_hash`](whatif_primitives::Guest::state_hash).
    pub hash: u32,
    pub outputs: Outputs,
}

/// Why a request was not carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum Refusal {
    #[error("the firmware does not know this request; flash this release's with `whatif flash`")]
    Unknown,
    #[error("the board holds no program; reload it")]
    NoProgram,
    #[error("the program is running; pause it first")]
    Running,
    #[error("the board has no memory left for this; remove mocks, or make the program smaller")]
    NoRoom,
    #[error("the firmware is of another release; flash this release's with `whatif flash`")]
    ImageFormat,
    #[error("the program did not arrive whole; reload it")]
    ImageDamaged,
    #[error(transparent)]
    Instantiate(InstantiateError),
    #[error("the next instruction is not a read; step to one first")]
    NotAtRead,
    #[error(
        "this read gives only values from {min} to {max}, and no more bytes than its buffer holds"
    )]
    OutsideDomain { min: i64, max: i64 },
    #[error("only an input can be mocked")]
    NotAnInput,
    #[error("the interrupt cannot happen here: {0}")]
    Interrupt(whatif_primitives::Refusal),
    #[error("the recorded inputs do not fit what the program does on the board; restart it")]
    Diverged,
    #[error("the replay was cancelled")]
    Halted,
    #[error("the state does not fit the board's program or memory; restart the program")]
    BadState,
}
