//! What the command line and a project's own files say about its build.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use whatif_primitives::Set;
use whatif_program::parts::StandIn;
use whatif_program::{BoardProfile, Config};

use super::boards::board_named;
use super::error::CompileError;
use super::{files, platformio, sketch_yaml};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CompileOptions {
    /// Arduino libraries, or folders of them.
    pub libraries: Vec<PathBuf>,
    /// As `--board` takes it.
    pub board: Option<String>,
    /// An environment of `platformio.ini`, or a profile of `sketch.yaml`.
    pub environment: Option<String>,
    /// Each is `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
    pub include_folders: Vec<PathBuf>,
    /// More files to compile, or folders of them.
    pub sources: Vec<PathBuf>,
    /// The libraries that run although a part could stand in for them.
    pub real: Vec<String>,
    /// The functions that become inputs or outputs.
    pub stand_ins: Vec<StandIn>,
    /// Set if the program is to run on a real board that has drivers.
    pub target: Option<RealTarget>,
}

/// What a build takes from the real board that will run it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RealTarget {
    /// For a program that names no board.
    pub generic: BoardProfile,
    /// What its native drivers do for parts. Other parts give way to their libraries.
    pub operations: Set,
}

#[derive(Default)]
pub(super) struct Settings {
    /// `None` where nothing names one.
    pub board: Option<BoardProfile>,
    /// For the compiler, such as `-DDEBUG`.
    pub flags: Vec<OsString>,
    pub include_folders: Vec<PathBuf>,
    pub extra_sources: Vec<PathBuf>,
    /// Libraries, or folders of them, that the user has named.
    pub named_libraries: Vec<PathBuf>,
    /// The libraries that the project file brings, the preferred first.
    pub project_libraries: Vec<PathBuf>,
    pub real: Vec<String>,
    pub stand_ins: Vec<StandIn>,
    pub target: Option<RealTarget>,
    pub platformio: Option<platformio::Environment>,
    /// What the user should know about how these were settled.
    pub notices: Vec<String>,
}

impl Settings {
    /// The command line comes before `whatif.toml`, and that before the files of other tools.
    pub fn read(path: &Path, options: &CompileOptions) -> Result<Self, CompileError> {
        let config = Config::beside(path).map_err(|it| CompileError::Rejected(it.to_string()))?;
        let board = match (&options.board, &config.board) {
            (Some(name), _) => Some(board_named(name)?),
            (None, Some(name)) => Some(board_named(name).map_err(|error| {
                CompileError::in_file(Path::new(Config::FILE_NAME), error.to_string())
            })?),
            (None, None) => None,
        };
        let mut settings =
            Self { board, real: [&options.real[..], &config.real].concat(), ..Self::default() };
        settings.stand_ins = [&config.stand_ins[..], &options.stand_ins].concat();
        settings.target.clone_from(&options.target);
        let environment = options.environment.as_deref().or(config.build.env.as_deref());
        let folder = files::folder_of(path);
        if !platformio::apply(path, environment, &mut settings)?
            && !sketch_yaml::apply(folder, environment, &mut settings)?
            && let Some(name) = environment
        {
            return Err(CompileError::NoEnvironments(name.into()));
        }

        for define in config.build.defines.iter().chain(&options.defines) {
            settings.define(define)?;
        }
        let existing = |first: &[PathBuf], second: &[PathBuf]| -> Result<Vec<_>, _> {
            first.iter().chain(second).map(|path| files::existing(path)).collect()
        };
        let include_folders = existing(&options.include_folders, &config.build.include)?;
        for folder in &include_folders {
            files::entries(folder)?;
        }
        settings.include_folders.splice(..0, include_folders);
        settings.named_libraries = existing(&options.libraries, &config.build.libraries)?;
        for path in existing(&options.sources, &config.build.sources)? {
            let mut sources = files::in_tree(&path)?;
            sources.retain(|path| files::is_source(path));
            if sources.is_empty() {
                return Err(CompileError::NoSources(path));
            }
            settings.extra_sources.extend(sources);
            settings.include_folders.extend(path.is_dir().then_some(path));
        }
        Ok(settings)
    }

    fn define(&mut self, define: &str) -> Result<(), CompileError> {
        let name = define.split(['=', '(']).next().unwrap_or_default();
        let is_name = name.starts_with(|c: char| !c.is_ascii_digit())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_name || define.contains(['\n', '\0']) {
            return Err(CompileError::BadDefine(define.into()));
        }
        self.flags.extend([format!("-U{name}").into(), format!("-D{define}").into()]);
        Ok(())
    }

    /// Takes the board that another tool's file names, unless the user has named one to whatif.
    /// Such a file may well name a board that whatif lacks, which is no reason to stop.
    pub fn suggest_board(&mut self, file: &str, name: &str, board: Option<BoardProfile>) {
        if self.board.is_none() && board.is_none() {
            self.notices.push(format!(
                "{file} names the board `{name}`, which whatif does not know; choose the closest \
                 with --board"
            ));
        }
        self.board = self.board.take().or(board);
    }
}
