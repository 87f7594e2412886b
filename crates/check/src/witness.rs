//! The inputs that lead somewhere, checked on the VM.

use serde::Serialize;
use whatif_explore::directed::SymbolicPath;
use whatif_explore::machine::{Halt, Stepper};
use whatif_explore::{Error, Exploration, InputReport, InterruptReport, Run, Search};

use crate::story::Story;

/// One path from where the search started.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Witness {
    pub inputs: Vec<InputReport>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub interrupts: Vec<InterruptReport>,
    /// The inputs and interrupts in words.
    pub story: Story,
    /// In order, the last of them ending where the path does.
    #[serde(skip)]
    pub runs: Vec<Run>,
}

impl Witness {
    pub(crate) fn new(
        search: &Search,
        stepper: &Stepper,
        path: SymbolicPath,
        halt: Halt,
    ) -> Result<Self, Error> {
        let (program, found) =
            (search.program, Exploration::of_path(search, stepper, path.state, halt)?);
        let leaf = found.runs.len() - 1;
        Ok(Self {
            story: Story::new(program, &found.runs, path.interrupts.iter().map(|it| it.pc)),
            inputs: found.inputs(program, leaf),
            interrupts: found.interrupts(leaf),
            runs: found.runs,
        })
    }
}
