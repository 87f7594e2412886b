//! Tries other ways to build a program where the plain one fails. A program that builds in the
//! plain way never gets here, so nothing here changes what it means.

use std::cell::Cell;
use std::path::PathBuf;

use whatif_program::BoardProfile;

use super::board_choice::{self, Candidates};
use super::compiled::Compiled;
use super::diagnostic::Diagnostic;
use super::error::CompileError;
use super::includes::Includes;
use super::libraries::{Library, Origin};
use super::objects::Build;
use super::project::Project;
use super::settings::Settings;
use super::toolchain::Toolchain;
use super::{files, parts};

/// How a build departs from the plain way.
#[derive(Clone, Default)]
pub(super) struct Adjustments {
    /// Headers that the compiler missed although no `#include` line names them.
    pub more_headers: Vec<String>,
    /// The roots of libraries that are built as for a board that they do not know.
    pub portable_libraries: Vec<PathBuf>,
    /// Whether to leave out the less common declarations of the core, as the program has its own.
    pub has_lean_core: bool,
    /// Whether nearby libraries are ranked even on the generic board.
    pub ranks_libraries: bool,
    /// Whether the sources in folders within a library's `utility` are built.
    pub has_deep_utility: bool,
    /// Whether the build is a guess, for which the core is compiled only once all else has been.
    pub is_guess: bool,
    /// The root of a library that has failed on the generic board, so hiding the board is no help.
    pub needs_board: Option<PathBuf>,
}

/// What the compiler or linker said, and what the program was found to include.
struct Failure<'a> {
    text: String,
    includes: Includes<'a>,
}

type Outcome<'a> = Result<Result<Compiled, Failure<'a>>, CompileError>;

/// What is to be built, and with what.
pub(super) struct Job<'a> {
    pub settings: &'a Settings,
    pub project: &'a Project,
    /// All that the program might use.
    pub libraries: &'a [Library],
    pub tools: &'a Toolchain,
}

/// What a failure shows of the board that the program needs.
#[derive(Default)]
struct Clues {
    candidates: Candidates,
    failing_library: Option<PathBuf>,
}

pub(super) fn build(job: &Job) -> Result<Compiled, CompileError> {
    let named = &job.settings.board;
    let generic = job.settings.target.as_ref().map(|target| target.generic.clone());
    let first = named.clone().or(generic).unwrap_or_default();
    let (mut text, clues) = match with_parts(job, &first, &Adjustments::default()) {
        (Err(CompileError::Rejected(text)), clues) if named.is_none() => (text, clues),
        (outcome, _) => return outcome,
    };
    let Clues { candidates, failing_library: needs_board } = clues;
    let guess = Adjustments { is_guess: true, needs_board, ..Adjustments::default() };
    for (index, board) in candidates.boards.iter().enumerate() {
        let reason = board.chosen_because.as_deref().unwrap_or_default();
        let notice = format!(
            "the program is built for the {}, since {reason}; name its board with --board, or in \
             whatif.toml as `board = \"{}\"`",
            board.title, board.name
        );
        match with_parts(job, board, &guess) {
            (Ok(mut compiled), _) => {
                compiled.notices.insert(0, notice);
                return Ok(compiled);
            }
            (Err(CompileError::Rejected(new)), clues) => {
                let satisfies_library =
                    guess.needs_board.is_some() && clues.failing_library.is_none();
                if index == 0 && (candidates.is_clear || satisfies_library) {
                    text = format!("{}\nnote: {notice}", new.trim_end());
                }
            }
            (Err(other), _) => return Err(other),
        }
    }
    Err(CompileError::Rejected(text))
}

/// Builds for one board, with the parts that stand in for libraries there.
fn with_parts(
    job: &Job,
    board: &BoardProfile,
    adjustments: &Adjustments,
) -> (Result<Compiled, CompileError>, Clues) {
    let Job { settings, project, libraries: installed, tools } = *job;
    let clues = Cell::default();
    let choice = parts::Choice {
        folder: &project.folder,
        board,
        installed,
        real: &settings.real,
        stand_ins: &settings.stand_ins,
        operations: settings.target.as_ref().map(|target| target.operations),
    };
    let outcome = choice.build(|parts| {
        let others = installed.iter().filter(|it| !parts.contains(&it.root)).cloned();
        let parts = parts.iter().filter_map(|root| Library::at(root, Origin::Named));
        let build = Build::new(settings, parts.chain(others).collect(), tools)?;
        for_board(&build, project, board, adjustments.clone())?.map_err(
            |Failure { text, includes }| {
                let candidates = board_choice::candidates(&text, &includes);
                clues.set(Clues { candidates, failing_library: failing_library(&text, &includes) });
                CompileError::Rejected(text)
            },
        )
    });
    (outcome, clues.take())
}

fn for_board<'a>(
    build: &'a Build,
    project: &Project,
    board: &'a BoardProfile,
    mut adjustments: Adjustments,
) -> Outcome<'a> {
    let failure = match persist(build, project, board, &mut adjustments)? {
        Ok(compiled) => return Ok(Ok(compiled)),
        Err(failure) => failure,
    };
    let says = |signs: &[&str]| signs.iter().any(|sign| failure.text.contains(sign));
    let lacks_definition = says(&["never defined", "is not defined"]);
    let is_deep = |root: &PathBuf| {
        files::entries(&root.join("utility"))
            .is_ok_and(|entries| entries.iter().any(|it| it.is_dir()))
    };
    adjustments.is_guess = true;
    let mut others = Vec::new();
    if says(&["whatif/extras", "extras.cpp"]) {
        others.push((project, Adjustments { has_lean_core: true, ..adjustments.clone() }));
    }
    if failure.includes.has_better_library {
        others.push((project, Adjustments { ranks_libraries: true, ..adjustments.clone() }));
    }
    if lacks_definition && failure.includes.libraries.iter().any(|it| is_deep(&it.root)) {
        others.push((project, Adjustments { has_deep_utility: true, ..adjustments.clone() }));
    }
    let lacks_code = lacks_definition || says(&["undeclared identifier", "unknown type name"]);
    let whole = if lacks_code { project.with_whole_folder()? } else { None };
    let as_sketch = if lacks_code { project.as_sketch()? } else { None };
    others.extend(whole.iter().chain(&as_sketch).map(|whole| (whole, adjustments.clone())));
    for (project, mut adjustments) in others {
        if let Ok(compiled) = persist(build, project, board, &mut adjustments)? {
            return Ok(Ok(compiled));
        }
    }
    Ok(Err(failure))
}

/// Builds again for as long as an error shows what to adjust.
fn persist<'a>(
    build: &'a Build,
    project: &Project,
    board: &'a BoardProfile,
    adjustments: &mut Adjustments,
) -> Outcome<'a> {
    let mut failure = match attempt(build, project, board, adjustments)? {
        Ok(compiled) => return Ok(Ok(compiled)),
        Err(failure) => failure,
    };
    loop {
        let errors = Diagnostic::errors_in(&failure.text);
        let missing = errors.iter().find_map(Diagnostic::missing_header).map(str::to_owned);
        let is_offered =
            |name: &String| build.libraries.iter().any(|it| it.include.join(name).is_file());
        let library = failing_library(&failure.text, &failure.includes);
        let mut next = adjustments.clone();
        match (missing.filter(|it| is_offered(it) && !next.more_headers.contains(it)), &library) {
            (Some(header), _) => next.more_headers.push(header),
            (None, Some(root))
                if !board.is_generic()
                    && library != next.needs_board
                    && !next.portable_libraries.contains(root) =>
            {
                next.portable_libraries.push(root.clone());
            }
            _ => return Ok(Err(failure)),
        }
        let is_portable = next.portable_libraries != adjustments.portable_libraries;
        failure = match attempt(build, project, board, &next)? {
            Ok(compiled) => return Ok(Ok(compiled)),
            Err(new) if is_portable && failing_library(&new.text, &new.includes) == library => {
                return Ok(Err(failure));
            }
            Err(new) => new,
        };
        *adjustments = next;
    }
}

fn attempt<'a>(
    build: &'a Build,
    project: &Project,
    board: &'a BoardProfile,
    adjustments: &Adjustments,
) -> Outcome<'a> {
    let includes = build.follow_includes(project, board, adjustments)?;
    match build.run(project, board, &includes, adjustments) {
        Ok(compiled) => Ok(Ok(compiled)),
        Err(CompileError::Rejected(text)) => Ok(Err(Failure { text, includes })),
        Err(other) => Err(other),
    }
}

/// The root of the library in which the first error lies.
fn failing_library(text: &str, includes: &Includes) -> Option<PathBuf> {
    let file = Diagnostic::errors_in(text).first()?.file;
    let has_file =
        |root: &&PathBuf| file.strip_prefix(root).is_ok_and(|it| !it.starts_with("examples"));
    includes.libraries.iter().map(|library| &library.root).find(has_file).cloned()
}
