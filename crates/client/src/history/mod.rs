//! All that is known of one program's runs, and the means to rebuild any moment of them.

mod checkpoints;
mod circuit;
mod mirror;
mod moment;
mod node;
mod observer;
mod outputs;
mod route;
mod stack;
mod summary;
mod tree;

use std::sync::{Arc, OnceLock};

use parking_lot::{Mutex, RwLock};
use whatif_primitives::Guest;
use whatif_program::{InputName, Program};
use whatif_vm::Limits;

pub use self::checkpoints::CheckpointPolicy;
use self::checkpoints::Checkpoints;
pub(crate) use self::circuit::pin_read_by;
pub use self::circuit::{Circuit, CircuitPin};
pub(crate) use self::mirror::{Mirror, MirrorStop};
pub(crate) use self::moment::written_pins;
pub use self::moment::{Location, Moment, Read, State};
pub use self::node::NodeId;
pub use self::observer::Happening;
pub(crate) use self::observer::{Flow, GO, NoObserver, Observer, STOP, Until, stop_if};
pub(crate) use self::route::Route;
pub(crate) use self::stack::{FrameView, stack_frames};
pub use self::stack::{StackFrame, user_pc};
use self::summary::Summaries;
pub use self::summary::{Ending, RunDetails};
pub(crate) use self::summary::{Summary, summarise};
pub use self::tree::{Fold, FoldedPaths};
pub(crate) use self::tree::{MOST_RUNS, ReadSite, RunEnding, RunKind, Tree};

use crate::{Result, refusal, refuse};

/// Shared by the command that runs and by all views. Its locks are only ever held briefly.
pub(crate) struct History {
    pub program: Arc<Program>,
    /// The state at the root: the program's start, or a running board's snapshot.
    pub root: Guest,
    pub tree: RwLock<Tree>,
    pub checkpoints: Mutex<Checkpoints>,
    /// By pc: whether a known path arrives at the line that starts there.
    pub covered: Mutex<Vec<bool>>,
    /// What the last search that was folded has found.
    pub folded: Mutex<Option<Arc<FoldedPaths>>>,
    summaries: Mutex<Summaries>,
    pub sensors_in_code: OnceLock<Vec<InputName>>,
    circuit: OnceLock<Arc<Circuit>>,
}

impl History {
    pub fn new(program: Arc<Program>, root: Guest, policy: CheckpointPolicy) -> Arc<Self> {
        let mut covered = vec![false; program.pc_count() as usize];
        if let Some(first) = covered.get_mut(root.machine.pc() as usize) {
            *first = true;
        }
        Arc::new(Self {
            tree: RwLock::new(Tree::new(root.machine.instructions())),
            checkpoints: Mutex::new(Checkpoints::new(policy)),
            covered: Mutex::new(covered),
            folded: Mutex::default(),
            summaries: Mutex::default(),
            sensors_in_code: OnceLock::new(),
            circuit: OnceLock::new(),
            program,
            root,
        })
    }

    pub fn circuit(&self) -> Arc<Circuit> {
        Arc::clone(self.circuit.get_or_init(|| Circuit::find(&self.program, &self.root).into()))
    }

    pub fn check(&self, node: NodeId) -> Result<()> {
        if !self.tree.read().contains(node) {
            refuse!("there is no node {node}; `tree` shows those that are known");
        }
        Ok(())
    }

    pub fn cover(&self, pc: u32) {
        if let Some(covered) = self.covered.lock().get_mut(pc as usize) {
            *covered = true;
        }
    }

    /// `executed` is by pc.
    pub fn cover_all(&self, executed: &[bool]) {
        self.covered.lock().iter_mut().zip(executed).for_each(|(known, found)| *known |= found);
    }

    /// A machine's count as users see it, which is from the root.
    pub fn since_root(&self, count: u64) -> u64 {
        count - self.root.machine.instructions()
    }
}

pub(crate) fn new_guest(program: &Program, limits: Limits) -> Result<Guest> {
    Guest::new(program.module(), limits).map_err(|error| refusal!("{}: {error}", program.name()))
}
