//! The VM again, with values that may be expressions. It forks where input decides a branch.

mod addresses;
mod bulk;
mod cells;
mod clock;
mod clock_steps;
mod concrete;
mod confinement;
mod decide;
mod fingerprint;
mod memory;
mod part;
mod primitives;
mod reads;
mod restrict;
mod step;
mod term;

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use whatif_primitives::{Cause, Event, Guest, Input, Record, World};
use whatif_program::Program;
use whatif_vm::{Limits, Module, Origin, Trap};

pub(crate) use self::cells::Cell;
use self::clock::Clock;
pub use self::concrete::{Choices, GivenInputs};
pub use self::decide::Following;
pub use self::fingerprint::Fingerprint;
use self::memory::Memory;
pub use self::primitives::SymbolicCall;
pub use self::term::Surroundings;
use crate::bounds::Depth;
use crate::expr::Value;
use crate::fold::InputLog;
use crate::limits::Budget;
use crate::restrictions::Restrictions;
use crate::solve::{Constraints, Meaning, Solver};

/// Why a path goes no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Finished,
    Bound,
    Trap(Trap),
    /// It is not a path of the result, and the budget has been told why.
    Abandoned,
}

impl From<Trap> for Halt {
    fn from(trap: Trap) -> Self {
        Self::Trap(trap)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Frame {
    pub function: u32,
    pub base: usize,
    pub return_pc: u32,
    pub origin: Origin,
}

#[derive(Clone, PartialEq, Hash)]
pub struct Table {
    /// Those that are missing are null.
    pub entries: Vec<Value>,
    pub size: Value,
}

/// Something that came from outside, `at` an instruction count.
#[derive(Clone, Debug)]
pub struct Arrival {
    pub at: u64,
    pub kind: ArrivalKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ArrivalKind {
    /// The variable for its result, which is followed by one for each byte that it writes.
    Read {
        variable: u32,
        bytes: u32,
        /// Whether the variable is a time, of which the read gives only the low 32 bits.
        wraps: bool,
    },
    Interrupt(Arc<Event>),
}

/// What a path has read and decided.
#[derive(Clone, Default)]
pub struct Trail {
    /// On a concrete run, its inputs, which come before any `arrivals`.
    pub given: Option<GivenInputs>,
    /// On a folding search, the inputs of all the paths that it stands for.
    pub(crate) merged: InputLog,
    pub known: Constraints,
    pub arrivals: Vec<Arrival>,
    /// The side taken at each fork, which orders paths however they were found.
    pub choices: Vec<bool>,
    /// The logarithm, to base 2, of how many combinations the domains of its reads allow.
    pub combinations: f64,
    /// Each branch side taken, as a pc and an outcome, if the search asks for them.
    pub sides: Option<Arc<BTreeSet<(u32, u32)>>>,
}

#[derive(Clone)]
pub struct State {
    pub pc: u32,
    pub instructions: u64,
    pub stack: Vec<Value>,
    pub frames: Vec<Frame>,
    pub globals: Vec<Value>,
    pub memory: Memory,
    pub tables: Arc<Vec<Table>>,
    dropped_data: Arc<Vec<bool>>,
    dropped_elements: Arc<Vec<bool>>,
    /// Only its subscriptions and interrupt mask are kept up to date.
    pub world: Arc<World>,
    clock: Clock,
    pub reads: u32,
    pub loops: u32,
    pub trail: Trail,
    /// A fork runs its instruction again from the start, and these are its decisions so far.
    script: Vec<(Value, bool)>,
}

impl State {
    pub fn new(guest: &Guest, depth: &Depth) -> Self {
        let machine = &guest.machine;
        let starts_loop = depth.loops.as_ref().is_some_and(|it| it.top.contains(&machine.pc()));
        let values = |bits: &[u64]| bits.iter().map(|&bits| Value::Bits(bits)).collect();
        let frame = |frame: &whatif_vm::Frame| Frame {
            function: frame.function,
            base: frame.base as usize,
            return_pc: frame.return_pc,
            origin: frame.origin,
        };
        let table = |entries: &Vec<u32>| Table {
            entries: entries.iter().map(|&entry| entry.into()).collect(),
            size: (entries.len() as u32).into(),
        };
        Self {
            pc: machine.pc(),
            instructions: machine.instructions(),
            stack: values(machine.stack()),
            frames: machine.frames().iter().map(frame).collect(),
            globals: values(machine.globals()),
            memory: Memory::new(machine.memory()),
            tables: Arc::new(machine.tables().iter().map(table).collect()),
            dropped_data: Arc::new(machine.dropped_data().to_vec()),
            dropped_elements: Arc::new(machine.dropped_elements().to_vec()),
            world: Arc::new(guest.world.clone()),
            clock: Clock::new(&guest.world),
            reads: 0,
            loops: starts_loop.into(),
            trail: Trail::default(),
            script: Vec::new(),
        }
    }

    /// The pcs of the calls in progress, innermost first. An interrupted instruction counts as one.
    pub fn callers(&self) -> impl Iterator<Item = u32> {
        let frames = self.frames.iter().skip(1).rev();
        let frames = frames.take_while(|frame| frame.origin != Origin::Startup);
        frames.map(|frame| frame.return_pc - u32::from(frame.origin == Origin::Call))
    }

    /// [`World::clock`]: the earliest that it can be, in microseconds, as a 64-bit value.
    pub fn earliest_time(&self) -> Value {
        self.clock.now.micros
    }

    /// For a fork, the condition that it is about to decide.
    pub(crate) fn fork_condition(&self) -> Option<Value> {
        self.script.last().map(|&(condition, _)| condition)
    }

    /// Whether its reads have given plain numbers, so that it says nothing of other inputs.
    pub fn is_concrete(&self) -> bool {
        self.trail.given.is_some()
    }

    pub fn is_in_handler(&self) -> bool {
        self.frames.iter().any(|frame| frame.origin == Origin::Interrupt)
    }

    /// About how many bytes a copy takes.
    pub fn weight(&self) -> usize {
        let values = size_of_val(&self.stack[..]) + size_of_val(&self.globals[..]);
        size_of::<Self>() + self.trail.weight() + values
    }
}

impl Trail {
    /// Its reads and interrupts, with the present choice of values.
    pub fn records(&self) -> impl Iterator<Item = Record> {
        let given = self.given.iter().flat_map(|given| given.after(0)).cloned();
        given.chain(self.arrivals.iter().map(|Arrival { at, kind }| {
            let cause = match kind {
                &ArrivalKind::Read { variable, bytes, wraps } => {
                    let Input { value, bytes } = self.input(variable, bytes);
                    Cause::Read(Input {
                        value: if wraps { (value as i32).into() } else { value },
                        bytes,
                    })
                }
                ArrivalKind::Interrupt(event) => Cause::Interrupt(Event::clone(event)),
            };
            Record { at: *at, cause }
        }))
    }

    /// How many reads and interrupts it has.
    pub fn input_count(&self) -> usize {
        self.given.as_ref().map_or(0, GivenInputs::len) + self.arrivals.len()
    }

    /// What a read gives, for the present choice of values.
    pub fn input(&self, variable: u32, bytes: u32) -> Input {
        let value = |index| self.known.variable(index).value;
        let bytes = match self.known.variable(variable).meaning {
            Meaning::Length => value(variable).clamp(0, bytes.into()) as u32,
            _ => bytes,
        };
        Input {
            value: value(variable),
            bytes: (1..=bytes).map(|at| value(variable + at) as u8).collect(),
        }
    }

    pub fn weight(&self) -> usize {
        size_of_val(&self.known.variables[..])
            + size_of_val(&self.arrivals[..])
            + self.choices.len()
    }
}

/// What stays the same for all paths of a search.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub program: &'a Program,
    pub module: &'a Module,
    pub limits: Limits,
    pub depth: &'a Depth,
    pub restrictions: &'a Restrictions,
    pub budget: &'a Budget<'a>,
}

/// A place where paths part: a pc, and which of the instruction's decisions.
pub type ForkPoint = (u32, usize);

/// A state that waits to take the other side of a decision.
pub struct Fork {
    pub state: State,
    pub point: ForkPoint,
    pub side: bool,
}

/// One thread's means of stepping states.
pub struct Stepper<'a> {
    pub setting: Setting<'a>,
    pub solver: Solver<'a>,
    /// The other sides of the decisions made since this was last emptied.
    pub forks: Vec<Fork>,
    /// How often this thread has gone each way.
    pub taken: FxHashMap<ForkPoint, [u32; 2]>,
    /// By pc, whether it was executed.
    pub covered: Vec<bool>,
    /// Set to follow one known path, with no solving and no forks.
    pub following: Option<Following>,
    /// On a concrete run, what the read that is next gives.
    pub(crate) given: Option<Input>,
    /// Whether such a read makes a variable with that value, and the path goes the way that it leads.
    pub(crate) is_steered: bool,
    /// Whether `covered` has grown since this was last cleared.
    pub(crate) has_new_code: bool,
    /// For the instruction in hand, addresses and the bytes that accesses there stay within.
    pub(crate) confinements: Vec<(Value, std::ops::Range<u64>)>,
    /// The decisions of the instruction in hand.
    decided: Vec<(Value, bool)>,
    did_slow_work: bool,
}

impl<'a> Stepper<'a> {
    pub fn new(setting: Setting<'a>, mut solver: Solver<'a>) -> Self {
        solver.literals = setting.program.literals();
        let covered = vec![false; setting.module.code_len() as usize];
        Self {
            setting,
            solver,
            forks: Vec::new(),
            taken: FxHashMap::default(),
            covered,
            following: None,
            given: None,
            is_steered: false,
            has_new_code: false,
            confinements: Vec::new(),
            decided: Vec::new(),
            did_slow_work: false,
        }
    }

    /// Whether there was a fork or a step that may have taken long, since this was last called.
    #[inline]
    pub fn take_was_busy(&mut self) -> bool {
        std::mem::take(&mut self.did_slow_work) || !self.forks.is_empty()
    }
}
