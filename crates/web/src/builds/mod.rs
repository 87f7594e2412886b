//! Building the program again: when a file is saved, for another board, or until it first builds.
//!
//! A new build waits beside the session, whose tree is kept until the user takes that build.

mod view;
pub(crate) mod watch;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use parking_lot::Mutex;
use serde::Deserialize;
use serde_json::{Value, json};
use whatif_build::LoadOptions;
use whatif_client::Debugger;
use whatif_program::{Config, Domains, Program};

#[cfg(test)]
pub(crate) use self::view::BuildView;
use crate::server::Unbuilt;
use crate::site::Site;

#[derive(Default)]
pub(crate) struct Builds {
    state: Mutex<State>,
    /// It is held for as long as a build takes.
    turn: Mutex<()>,
}

#[derive(Default)]
struct State {
    /// How to start the session, until it has started.
    launch: Option<(PathBuf, whatif_client::Options)>,
    is_building: bool,
    error: Option<String>,
    offer: Option<(Program, Domains)>,
    /// Whether the user has answered the question of the board, if only with "not now".
    is_board_settled: bool,
}

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "snake_case")]
pub(crate) enum BuildRequest {
    Show,
    /// Builds the files as they are now, and takes the result.
    Reload {
        replays_inputs: bool,
    },
    /// Takes the build that waits.
    Accept {
        replays_inputs: bool,
    },
    /// Builds as a save would, since a missing library may have been installed.
    Again,
    Dismiss,
    ChooseBoard {
        name: String,
        saves: bool,
    },
    KeepBoard,
    OpenDemo {
        name: String,
    },
}

impl From<Unbuilt> for Builds {
    fn from(Unbuilt { path, options, error }: Unbuilt) -> Self {
        let launch = Some((whatif_program::absolute(&path), options));
        Self {
            state: State { launch, error: Some(error), ..State::default() }.into(),
            ..Self::default()
        }
    }
}

impl BuildRequest {
    pub fn carry_out(self, site: &Arc<Site>) -> Result<Value> {
        match self {
            Self::Show => return Ok(json!(site.build_view())),
            Self::Reload { replays_inputs } => site.reload(replays_inputs),
            Self::Accept { replays_inputs } => site.accept(replays_inputs)?,
            Self::Again => site.build(),
            Self::Dismiss => site.forget_build(),
            Self::ChooseBoard { name, saves } => site.choose_board(&name, saves)?,
            Self::KeepBoard => site.change(|state| state.is_board_settled = true),
            Self::OpenDemo { name } => {
                let demo = site.options.demos.iter().find(|demo| demo.name == name);
                let (demo, session) = (demo.context("there is no such demo")?, site.session()?);
                session.watches.lock().clear();
                session.debugger.start_over((demo.load)()?)?;
            }
        }
        Ok(Value::Null)
    }
}

impl Site {
    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let result = change(&mut self.builds.state.lock());
        self.versions.send_modify(|versions| versions.build += 1);
        result
    }

    pub fn forget_build(&self) {
        self.change(|state| (state.error, state.offer) = (None, None));
    }

    fn recipe(&self) -> Option<(PathBuf, LoadOptions)> {
        match self.debugger() {
            Some(debugger) => debugger.recipe(),
            None => self.builds.state.lock().launch.clone().map(|(path, it)| (path, it.load)),
        }
    }

    /// Runs a build after any other, and shows why it failed.
    fn building(&self, work: impl FnOnce() -> whatif_client::Result<()>) {
        let _turn = self.builds.turn.lock();
        self.change(|state| state.is_building = true);
        let outcome = work();
        self.change(|state| {
            (state.is_building, state.error) = (false, outcome.err().map(|it| it.to_string()));
            state.offer.take_if(|_| state.error.is_some());
        });
    }

    /// Starts the session if there is none, and otherwise offers a build that differs.
    fn build(self: &Arc<Self>) {
        self.building(|| {
            let Some(debugger) = self.debugger() else {
                let Some((path, options)) = self.builds.state.lock().launch.clone() else {
                    return Ok(());
                };
                return Debugger::launch(&path, options).map(|debugger| self.start(debugger));
            };
            let Some((path, options)) = debugger.recipe() else { return Ok(()) };
            let quiet = LoadOptions { show_warning: None, show_parts: None, ..options };
            let (program, domains) = whatif_client::load(&path, &quiet)?;
            // This reads the sources, while they still match the code.
            program.files();
            self.change(|state| {
                let is_new = !debugger.has_build(&program, &domains);
                state.offer = is_new.then_some((program, domains));
            });
            Ok(())
        });
    }

    fn reload(self: &Arc<Self>, replays_inputs: bool) {
        match self.debugger() {
            Some(debugger) => self.building(|| debugger.reload(replays_inputs).map(drop)),
            None => self.build(),
        }
    }

    fn accept(&self, replays_inputs: bool) -> Result<()> {
        // A build that is under way is of later files than the one that waits.
        let _turn = self.builds.turn.lock();
        if let Some((program, domains)) = self.change(|state| state.offer.take()) {
            self.session()?.debugger.take_build(program, domains, replays_inputs)?;
        }
        Ok(())
    }

    fn choose_board(self: &Arc<Self>, name: &str, saves: bool) -> Result<()> {
        let board = whatif_build::compile::board_named(name)?.name;
        let (path, _) = self.recipe().context("this program has no files to build again")?;
        if saves {
            Config::save_board(&path, &board)?;
        }
        // A saved board is left to the file, so that a later edit of that counts.
        let board = (!saves).then_some(board);
        self.change(|state| {
            state.is_board_settled = true;
            if let Some((_, options)) = &mut state.launch {
                options.load.compile.board.clone_from(&board);
            }
        });
        if let Some(debugger) = self.debugger() {
            debugger.set_board(board);
        }
        self.build();
        self.accept(false)
    }
}
