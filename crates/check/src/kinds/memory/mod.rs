//! The kinds of finding that need a [`Shadow`], which they share.

mod access;
mod counter;
mod dangling_pointer;
mod heap_growth;
mod missing_return;
mod null_pointer;
mod out_of_bounds;
mod out_of_memory;
mod progmem;
mod texts;
mod uninitialized;

use whatif_explore::directed::{Access, Executed, Moves};
use whatif_explore::expr::Value;
use whatif_explore::machine::State;
use whatif_explore::{Bounds, Error};
use whatif_program::Program;
use whatif_vm::Instr;

use self::access::Inspection;
use self::heap_growth::Growth;
use self::out_of_memory::Ram;
use super::detector::{Detector, Observation, Sequel, Setup};
use crate::finding::FindingKind;
use crate::shadow::{Layout, Operands, Shadow, Shadower};
use crate::suspicion::Trial;

#[derive(Clone)]
pub(super) struct MemoryFaults {
    /// `None` for a program that was not built for these checks.
    shadower: Option<Shadower>,
    first_shadow: Shadow,
    /// Those of the instruction that is being executed.
    operands: Operands,
    is_unchecked_language: bool,
    /// For a board whose RAM a program can fill.
    ram: Option<Ram>,
}

impl Detector for MemoryFaults {
    const KIND: FindingKind = out_of_bounds::KIND;
    const OTHER_KINDS: &[FindingKind] = &[
        null_pointer::KIND,
        dangling_pointer::KIND,
        uninitialized::KIND,
        missing_return::KIND,
        heap_growth::KIND,
        progmem::KIND,
        out_of_memory::KIND,
    ];
    const KIND_IN_CODE: FindingKind = out_of_memory::KIND;
    type Notes = (Shadow, Growth);

    fn new(Setup { search, .. }: &Setup) -> Result<Self, Error> {
        let layout = Layout::new(search.program);
        let is_at_start = search.start.machine.instructions() == 0;
        Ok(Self {
            first_shadow: layout
                .as_ref()
                .filter(|_| is_at_start)
                .map(Shadow::at_start)
                .unwrap_or_default(),
            is_unchecked_language: layout.is_none() && is_unchecked_language(search.program),
            ram: layout.as_ref().and_then(|layout| Ram::of(search.program, layout)),
            shadower: layout.map(Shadower::new),
            operands: Operands { height: 0, values: [Value::ZERO; 3], stack_top: Value::ZERO },
        })
    }

    fn first_notes(&self) -> Self::Notes {
        (self.first_shadow.clone(), Growth::default())
    }

    fn applies(&self, _: &Bounds) -> bool {
        self.shadower.is_some()
    }

    #[inline]
    fn on_moves(&mut self, state: &State, (shadow, _): &mut Self::Notes, moves: &Moves) {
        if let Some(shadower) = &self.shadower {
            shadower.follow_moves(shadow, state, moves);
        }
    }

    #[inline]
    fn before_step(
        &mut self,
        seen: &mut Observation,
        (shadow, _): &Self::Notes,
        next: &Executed,
    ) -> Sequel {
        let Some(Shadower { layout, .. }) = &self.shadower else { return Sequel::GoOn };
        if matches!(
            next.instr,
            Instr::LocalGet(_) | Instr::LocalSet(_) | Instr::Const(_) | Instr::Nop
        ) {
            self.operands.height = seen.path.state.stack.len();
            return Sequel::GoOn;
        }
        self.operands = Operands::of(&seen.path.state, layout);
        let mut inspection =
            Inspection { trial: Trial::new(seen), shadow, layout, next, operands: &self.operands };
        inspection.inspect();
        inspection.trial.sequel()
    }

    #[inline]
    fn on_step(
        &mut self,
        seen: &mut Observation,
        (shadow, growth): &mut Self::Notes,
        executed: &Executed,
        _: Option<&Access>,
    ) {
        let Some(shadower) = &mut self.shadower else { return };
        let tools = (seen.context.program, &mut seen.context.stepper.solver);
        shadower.follow(shadow, tools, &seen.path.state, executed, &self.operands);
        match &self.ram {
            Some(ram) => ram.watch(seen, shadow),
            None => growth.note(seen, shadow),
        }
    }

    fn looks_for(&self, kind: FindingKind) -> bool {
        let is_for_small_boards = [progmem::KIND, out_of_memory::KIND].contains(&kind);
        if self.ram.is_some() { kind != heap_growth::KIND } else { !is_for_small_boards }
    }

    fn read_code(&self, program: &Program) -> Vec<(u32, String)> {
        self.ram.iter().filter_map(|ram| ram.read_code(program)).collect()
    }

    fn absorb(&mut self, copy: Self) {
        if let Some((own, other)) = self.shadower.as_mut().zip(copy.shadower) {
            own.has_guessed |= other.has_guessed;
        }
    }

    fn assumptions(&self) -> Vec<String> {
        let unchecked = self.is_unchecked_language.then(|| {
            "The program makes no mistake that does not trap, such as an index past the end of an array. To have those looked for, check its source files.".to_owned()
        });
        let guess = self.shadower.as_ref().filter(|it| it.has_guessed).map(|_| {
            "A write at an index that depends on input sets every element that it could reach."
                .to_owned()
        });
        let unmarked = self.shadower.iter().flat_map(|it| &it.layout.unmarked_files).map(|file| {
            format!("{file} has no overflow, and stays inside its local arrays. The compiler refused the code that looks for those.")
        });
        unchecked.into_iter().chain(guess).chain(unmarked).collect()
    }
}

/// Whether the program is in a language whose mistakes need not trap.
fn is_unchecked_language(program: &Program) -> bool {
    let main_file = program.has_source().then(|| &program.file(program.main_file()).name);
    main_file
        .is_some_and(|name| ![".ts", ".rs", ".wat", ".wast"].iter().any(|it| name.ends_with(it)))
}
