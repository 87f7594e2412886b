//! The state of the builds, as the page shows it.

use serde::Serialize;
use ts_rs::TS;
use whatif_build::compile;
use whatif_program::{BoardProfile, Config};

use crate::site::Site;

#[derive(Serialize, TS)]
pub(crate) struct BuildView {
    /// The name of the program's file or folder, if it has one.
    name: Option<String>,
    has_program: bool,
    is_building: bool,
    /// Why the last build failed.
    error: Option<String>,
    /// It is there while a new build waits to be taken.
    offer: Option<OfferView>,
    /// It is there for a program that can be built for another board.
    board: Option<BoardChoice>,
    /// The programs of `whatif demo`, each with its name and its title.
    demos: Vec<(String, String)>,
}

#[derive(Serialize, TS)]
struct OfferView {
    /// Whether its code is that of the program in use, as when only a comment has changed.
    keeps_tree: bool,
}

#[derive(Serialize, TS)]
struct BoardChoice {
    boards: Vec<BoardView>,
    /// The board of the program in use, or else the one that is named.
    current: String,
    /// What in the sketch has made whatif choose that board, where nothing names one.
    chosen_because: Option<String>,
    /// Whether the user has yet to say which board the sketch is for.
    is_asked: bool,
    /// The `whatif.toml` that would keep the choice.
    file: String,
}

#[derive(Serialize, TS)]
struct BoardView {
    name: String,
    title: String,
    /// What sets it apart, in a sentence.
    facts: String,
}

fn describe(board: BoardProfile) -> BoardView {
    let facts = format!(
        "An int has {} bits, analogRead gives up to {}, and there are {} KB of RAM.",
        if board.is_avr() { 16 } else { 32 },
        (1_u32 << board.adc_bits) - 1,
        board.ram_bytes / 1024
    );
    BoardView { name: board.name, title: board.title, facts }
}

impl Site {
    pub(super) fn build_view(&self) -> BuildView {
        let (recipe, board) = (self.recipe(), self.board_choice());
        let program = self.debugger().map(whatif_client::Debugger::program);
        let state = self.builds.state.lock();
        // The sketch's own folder goes without saying, and would push the message out of view.
        let folder = recipe.as_ref().map(|(path, _)| Config::path_beside(path).with_file_name(""));
        let folder = folder.filter(|it| it.parent().is_some()).unwrap_or_default();
        let demos = self.options.demos.iter().map(|it| (it.name.to_owned(), it.title.to_owned()));
        BuildView {
            name: recipe
                .and_then(|(path, _)| Some(path.file_name()?.to_string_lossy().into_owned())),
            has_program: program.is_some(),
            is_building: state.is_building,
            error: state.error.as_ref().map(|text| text.replace(&*folder.to_string_lossy(), "")),
            offer: (state.offer.as_ref().zip(program))
                .map(|((new, _), old)| OfferView { keeps_tree: new.module() == old.module() }),
            board,
            demos: demos.collect(),
        }
    }

    fn board_choice(&self) -> Option<BoardChoice> {
        let (path, options) = self.recipe().filter(|_| self.options.watches_since.is_some())?;
        let program = self.debugger().map(whatif_client::Debugger::program);
        if !compile::takes_board(&path) || program.as_ref().is_some_and(|it| !it.is_sketch()) {
            return None;
        }
        let named = compile::named_board(&path, &options.compile);
        let is_settled =
            self.builds.state.lock().is_board_settled || options.compile.target.is_some();
        let is_asked = matches!(named, Ok(None)) && !is_settled && program.is_some();
        let current =
            program.map(|it| it.board().clone()).or(named.ok().flatten()).unwrap_or_default();
        Some(BoardChoice {
            boards: compile::boards().map(describe).collect(),
            current: current.name,
            chosen_because: current.chosen_because,
            is_asked,
            file: Config::path_beside(&path).display().to_string(),
        })
    }
}
