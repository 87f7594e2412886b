//! Which request goes where, once a program is loaded.

use whatif_client::Direction;

use crate::client::{Request, Result, THREAD};
use crate::messages::{Body, Thread};
use crate::session::{FollowUp, Session};

impl Session {
    pub fn answer(&mut self, request: Request) {
        if let Some(result) = self.dispatch(&request).transpose() {
            self.link.client.respond(&request, result);
        }
        self.settle();
    }

    /// Gives the response's body, or `None` if the request is answered elsewhere.
    fn dispatch(&mut self, request: &Request) -> Result<Option<Body>> {
        use Direction::{Backward, Forward};
        let body = match &request.command[..] {
            "continue" | "next" | "stepIn" | "stepOut" => {
                return self.resume(request, Forward).map(|()| None);
            }
            "reverseContinue" | "stepBack" => return self.resume(request, Backward).map(|()| None),
            "restart" => {
                self.restart(request);
                return Ok(None);
            }
            "evaluate" if request.arguments["context"] == "repl" => {
                return self.enter(request).map(|()| None);
            }
            "whatif/check" => return self.check(request).map(|()| None),
            "configurationDone" => self.finish_configuration(),
            "pause" => self.pause(),
            "cancel" => self.cancel(&request.parse()?),
            "threads" => Body::Threads {
                threads: vec![Thread { id: THREAD, name: self.debugger.status().board }],
            },
            "setBreakpoints" => self.set_line_breakpoints(request.parse()?)?,
            "setFunctionBreakpoints" => self.set_function_breakpoints(request.parse()?),
            "setInstructionBreakpoints" => self.set_instruction_breakpoints(request.parse()?),
            "setDataBreakpoints" => self.set_data_breakpoints(request.parse()?),
            "setExceptionBreakpoints" => self.set_exception_breakpoints(request.parse()?),
            "dataBreakpointInfo" => self.data_breakpoint_info(request.parse()?)?,
            "breakpointLocations" => self.breakpoint_locations(request.parse()?)?,
            "stackTrace" => self.stack_trace(request.parse()?),
            "exceptionInfo" => self.exception_info()?,
            "scopes" => self.scopes(request.parse()?)?,
            "variables" => self.variables(request.parse()?)?,
            "evaluate" => self.evaluate(&request.parse()?)?,
            "completions" => self.completions(request.parse()?),
            "readMemory" => self.read_memory(request.parse()?)?,
            "disassemble" => self.disassemble(request.parse()?)?,
            "source" => self.sources.content(&self.debugger.program(), request.parse()?)?,
            "loadedSources" => self.sources.all(&self.debugger.program()),
            "whatif/page" => Body::Page { url: self.page()?.to_owned() },
            "setVariable" | "setExpression" | "writeMemory" => {
                return Err("a program's state follows from its inputs; `mock` one instead".into());
            }
            command => return Err(format!("whatif has no request `{command}`").into()),
        };
        Ok(Some(body))
    }

    pub fn finish_job(&mut self, follow_up: FollowUp) {
        follow_up(self);
        self.settle();
    }
}
