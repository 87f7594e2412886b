//! The arguments of `launch` and `attach`.

use std::path::PathBuf;

use whatif_client::{Debugger, Options};
use whatif_target::Target;

use crate::client::{Request, Result};
use crate::messages::Launch;
use crate::sources::local_path;

#[derive(Clone)]
pub(crate) struct Configuration {
    pub program: PathBuf,
    pub options: Options,
    pub stops_on_entry: bool,
    /// Whether the session outlasts the program, so that the user can go back.
    pub stops_at_end: bool,
    pub ignores_breakpoints: bool,
}

impl Configuration {
    pub fn of(request: &Request) -> Result<Self> {
        let arguments: Launch = request.parse()?;
        let folder = arguments.cwd.as_deref().map(local_path).unwrap_or_default();
        let resolve = |path: &str| std::path::absolute(folder.join(local_path(path)));
        let program = arguments.program.filter(|program| !program.is_empty()).ok_or(
            "the configuration has no \"program\"; name a sketch, a source file or a .wasm file",
        )?;
        let mut options = Options {
            target: arguments.target.as_deref().unwrap_or("sim").parse()?,
            paced: arguments.real_time.unwrap_or(true),
            attach: request.command == "attach",
            ..Options::default()
        };
        if options.attach && options.target == Target::Simulator {
            return Err("attaching needs a board; set \"target\" to serial, serial:PORT or \
                        tcp:HOST:PORT, or use `launch` for the simulator"
                .into());
        }
        for library in arguments.libraries.unwrap_or_default() {
            options.load.compile.libraries.push(resolve(&library)?);
        }
        options.load.compile.board = arguments.board;
        options.load.compile.environment = arguments.environment;
        let debugs = arguments.no_debug != Some(true);
        options.stops_at_faults = debugs;
        Ok(Self {
            program: resolve(&program)?,
            options,
            stops_on_entry: debugs && arguments.stop_on_entry == Some(true),
            stops_at_end: debugs && arguments.stop_at_end != Some(false),
            ignores_breakpoints: !debugs,
        })
    }

    pub fn load(self) -> Result<Debugger> {
        Ok(Debugger::launch(&self.program, self.options)?)
    }
}
