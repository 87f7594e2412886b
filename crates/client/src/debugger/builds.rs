//! Building the edited program apart from the session, which goes on until the build is taken.

use std::path::PathBuf;

use whatif_build::LoadOptions;
use whatif_program::{Domains, FileId, Program};

use super::Debugger;
use crate::Result;
use crate::session::{Activity, Stop};

impl Debugger {
    /// What [`reload`](Self::reload) builds, and how. `None` for a program that has no files.
    pub fn recipe(&self) -> Option<(PathBuf, LoadOptions)> {
        let recipe = self.shared.recipe.lock();
        Some((recipe.path.clone()?, recipe.options.clone()))
    }

    /// Builds for this board from now on, or with `None` for the one that the project names.
    pub fn set_board(&self, board: Option<String>) {
        self.shared.recipe.lock().options.compile.board = board;
    }

    /// Whether taking a build would change nothing.
    pub fn has_build(&self, program: &Program, domains: &Domains) -> bool {
        let own = self.program();
        let mut files = (0..own.files().len() as u32).map(FileId);
        own.wasm() == program.wasm()
            && own.declared() == program.declared()
            && own.files().len() == program.files().len()
            && files
                .all(|it| !own.file(it).is_user || own.source_text(it) == program.source_text(it))
            && self.shared.settings.lock().domains.texts() == domains.texts()
    }

    /// As [`reload`](Self::reload), with a program that has been built already.
    pub fn take_build(&self, program: Program, domains: Domains, replays: bool) -> Result<Stop> {
        self.exclusively(Activity::Loading, |engine| engine.install(program, domains, replays))
    }

    /// Goes on with an unrelated program, so that no breakpoint, mock or control is kept.
    pub fn start_over(&self, program: Program) -> Result<Stop> {
        self.exclusively(Activity::Loading, |engine| {
            let mut settings = self.shared.settings.lock();
            settings.breakpoints.replace_all(Vec::new());
            settings.mocks.replace_all(Default::default());
            (settings.simulated, settings.marks, settings.typed) = Default::default();
            drop(settings);
            engine.install(program, Domains::default(), false)
        })
    }
}
