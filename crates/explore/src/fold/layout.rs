//! Where in the code paths can meet, and in which order.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use whatif_program::Program;
use whatif_vm::Instr;

use crate::code::{LiveLocals, Loops, successors};
use crate::machine::{Frame, State};

/// The test of `while (a && b)` comes at most so many instructions after its two sides have met.
const LONGEST_WAY_TO_TEST: u32 = 24;

/// A state's calls and then its own place. Of two states, only the lesser can come to the other's
/// without going round a loop, so it goes first.
pub(super) type Position = Vec<u64>;

/// The order of the states that wait at one instruction.
#[derive(Clone, Copy)]
pub(super) enum Phase {
    Before,
    InCall,
    /// These two are at the last instruction of a loop.
    GoingRound,
    Leaving,
}

/// The position at `pc` in the outermost `depth` frames of a state.
pub(super) fn position(state: &State, depth: usize, pc: u32, phase: Phase) -> Position {
    let place = |pc: u32, phase: Phase| u64::from(pc) * 4 + phase as u64;
    let calls = state.frames[1..depth].iter();
    let calls = calls.map(|frame| place(frame.return_pc.wrapping_sub(1), Phase::InCall));
    calls.chain([place(pc, phase)]).collect()
}

pub(super) fn here(state: &State) -> Position {
    position(state, state.frames.len(), state.pc, Phase::Before)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meeting {
    None,
    Join,
    /// Paths meet only to be tested at once, and so stay apart.
    BeforeTest,
}

/// What a function of the core does that a search has to know of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    None,
    Allocator,
    /// Its first argument is a `String`.
    StringMethod,
    StringDestructor,
    /// It forks on the length of a text.
    MeasuresText,
}

pub(super) struct Layout<'a> {
    pub program: &'a Program,
    pub loops: Loops,
    /// By pc.
    pub meetings: Vec<Meeting>,
    /// By pc, whether it decides if a loop goes on.
    pub is_loop_test: Vec<bool>,
    /// By pc, whether it is such a test, and comes after several conditions have met.
    pub is_joint_test: Vec<bool>,
    /// By function index.
    pub roles: Vec<Role>,
    /// By function index, whether it keeps its locals below the stack pointer, which it leaves be.
    pub is_leaf: Vec<bool>,
    pub stack_pointer: Option<u32>,
    pub heap: Option<u32>,
    /// The bytes of a pointer in memory.
    pub word: u32,
    is_users: Vec<bool>,
    bodies: FxHashMap<usize, Vec<bool>>,
    live_locals: FxHashMap<u32, LiveLocals>,
}

impl<'a> Layout<'a> {
    pub fn new(program: &'a Program, code: &[Instr]) -> Self {
        let (module, loops) = (program.module(), Loops::new(program));
        let (mut meetings, mut is_loop_test) =
            (vec![Meeting::None; code.len()], vec![false; code.len()]);
        loops
            .all()
            .iter()
            .flat_map(|it| &it.tests)
            .for_each(|&pc| is_loop_test[pc as usize] = true);
        let mut is_joint_test = vec![false; code.len()];
        let is_plain = |pc: &u32| {
            use Instr::*;
            let instr = code[*pc as usize];
            matches!(instr, Nop | Const(_) | LocalGet(_) | LocalSet(_) | Unary(_) | Binary(_))
        };
        for pc in (0..module.code_len()).filter(|&pc| code[pc as usize].is_branch()) {
            for target in successors(module, pc).into_iter().filter(|&to| to > pc + 1) {
                let end = module.code_len().min(target + LONGEST_WAY_TO_TEST);
                let test = (target..end).find(|pc| !is_plain(pc)).filter(|&pc| {
                    is_loop_test[pc as usize]
                        && loops.around(pc) == loops.around(target)
                        && program.is_user_code(target)
                });
                test.into_iter().for_each(|pc| is_joint_test[pc as usize] = true);
                meetings[target as usize] = test.map_or(Meeting::Join, |_| Meeting::BeforeTest);
            }
        }
        let (count, stack_pointer) = (module.functions().len(), program.stack_pointer());
        let (mut roles, mut is_leaf) = (vec![Role::None; count], vec![true; count]);
        for function in program.functions() {
            let (index, pcs) = (function.index as usize, function.pcs.clone());
            let moves_stack = |pc| Some(code[pc as usize]) == stack_pointer.map(Instr::GlobalSet);
            is_leaf[index] = !pcs.into_iter().any(moves_stack);
            if program.core_file(function).is_some() {
                roles[index] = match function.name.as_str() {
                    "malloc" | "realloc" | "free" => Role::Allocator,
                    "count_to_nul" => Role::MeasuresText,
                    name if name.starts_with("String::~") => Role::StringDestructor,
                    name if name.starts_with("String::") => Role::StringMethod,
                    _ => Role::None,
                };
            }
        }
        let is_users = |pc| !program.has_source() || program.is_user_code(pc);
        Self {
            program,
            loops,
            meetings,
            is_loop_test,
            is_joint_test,
            roles,
            is_leaf,
            stack_pointer,
            heap: program.addresses().and_then(|addresses| addresses.heap),
            word: if program.board().is_avr() { 2 } else { 4 },
            is_users: (0..module.code_len()).map(is_users).collect(),
            bodies: FxHashMap::default(),
            live_locals: FxHashMap::default(),
        }
    }

    /// In a program without source, all code counts as the user's.
    pub fn is_users(&self, pc: u32) -> bool {
        self.is_users.get(pc as usize) == Some(&true)
    }

    pub fn is_cores(&self, loop_index: usize) -> bool {
        let function = self.program.function_at(self.loops.all()[loop_index].head);
        function.is_some_and(|it| self.program.core_file(it).is_some())
    }

    /// Whether a run at `pc` can still come to the next round of a loop.
    pub fn is_in_loop(&mut self, index: usize, pc: u32) -> bool {
        let it = &self.loops.all()[index];
        let body = self.bodies.entry(index).or_insert_with(|| it.body(self.program.module()));
        body.get(pc.wrapping_sub(it.head) as usize) == Some(&true)
    }

    pub fn live_locals(&mut self, function: u32, pc: u32) -> &[u32] {
        let module = self.program.module();
        let all = self.live_locals.entry(function);
        all.or_insert_with(|| LiveLocals::new(module, module.body(function))).at(pc)
    }

    /// A name for the user's calls on the way to `pc`, if there are any. All that a library does
    /// for one call has the same.
    pub fn site(&self, state: &State, pc: u32) -> Option<u64> {
        let pcs = [pc].into_iter().chain(state.callers()).filter(|&pc| self.is_users(pc));
        pcs.map(u64::from).reduce(mix).map(|site| mix(site, 0))
    }

    /// If a `String` is measuring a text, how many frames there are outside its methods.
    pub fn measuring_depth(&self, state: &State) -> Option<usize> {
        let role = |frame: &Frame| self.roles[frame.function as usize];
        state.frames.last().filter(|it| role(it) == Role::MeasuresText)?;
        state.frames.iter().position(|it| role(it) == Role::StringMethod)
    }

    /// How many frames there are up to the innermost of the user's own.
    pub fn user_depth(&self, state: &State) -> usize {
        let pcs = [state.pc].into_iter().chain(state.callers());
        state.frames.len() - pcs.take_while(|&pc| !self.is_users(pc)).count()
    }
}

/// A name for `pc` together with the calls in the outermost `depth` frames.
pub(super) fn place_name(state: &State, depth: usize, pc: u32) -> u64 {
    state.frames[1..depth].iter().fold(mix(pc.into(), 1), |name, it| mix(name, it.return_pc.into()))
}

/// Two names as one. Unlike a table's hash, this one is never checked against what it names.
pub(super) fn mix(one: u64, other: u64) -> u64 {
    xxhash_rust::xxh3::xxh3_64_with_seed(&one.to_le_bytes(), FxBuildHasher.hash_one(other))
}
