//! A loaded program: which request goes where, and the jobs that take long.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use serde_json::{Value, json};
use whatif_client::{Activity, Debugger, Direction, Event, Subscription};

use crate::adapter::{Cancel, Input, Link, Sequel};
use crate::breakpoints::Breakpoints;
use crate::client::{Client, Request, Result, THREAD};
use crate::console::Prompt;
use crate::launch::Configuration;
use crate::running::Execution;
use crate::sources::Sources;
use crate::stack::Handles;

pub(crate) struct Session {
    pub link: Link,
    pub debugger: Debugger,
    pub configuration: Configuration,
    pub sources: Sources,
    pub breakpoints: Breakpoints,
    pub handles: Handles,
    pub execution: Execution,
    pub prompt: Prompt,
    /// Up while word of a change is in the inbox, so that many changes cost one comparison.
    pub has_new_settings: Arc<AtomicBool>,
    /// The request that each unfinished job serves.
    jobs: Vec<Option<i64>>,
    /// Started when the editor first asks for it.
    page: Option<whatif_web::Server>,
    _subscription: Subscription,
}

impl Session {
    pub fn new(link: Link, debugger: Debugger, configuration: Configuration) -> Self {
        let (client, inbox) = (link.client.clone(), link.inbox.clone());
        let has_new_settings = Arc::<AtomicBool>::default();
        let is_announced = Arc::clone(&has_new_settings);
        let subscription = debugger.subscribe(move |event| match event {
            Event::Output(text) => client.output("stdout", text),
            Event::Log(line) => client.output("console", &format!("{line}\n")),
            Event::Notice(text) => client.say("console", text),
            Event::Moved | Event::TreeChanged | Event::Reported | Event::Connection(_) => {}
            Event::SettingsChanged if is_announced.swap(true, Relaxed) => {}
            event => drop(inbox.send(Input::Debugger(event.clone()))),
        });
        greet(&link.client, &debugger, &configuration);
        Self {
            sources: Sources::new(link.conventions.clone(), &configuration.program),
            breakpoints: Breakpoints::default(),
            handles: Handles::default(),
            execution: Execution::default(),
            prompt: Prompt::default(),
            has_new_settings,
            jobs: Vec::new(),
            page: None,
            _subscription: subscription,
            link,
            debugger,
            configuration,
        }
    }

    pub fn answer(&mut self, request: Request) {
        if let Some(result) = self.dispatch(&request).transpose() {
            self.link.client.respond(&request, result);
        }
        self.settle();
    }

    /// `None` if the request is answered elsewhere.
    fn dispatch(&mut self, request: &Request) -> Result<Option<Value>> {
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
            "configurationDone" => self.finish_configuration(),
            "pause" => self.pause(),
            "cancel" => self.cancel(&request.parse()?),
            "threads" => json!({"threads": [{"id": THREAD, "name": self.debugger.status().board}]}),
            "setBreakpoints" => self.set_line_breakpoints(request.parse()?)?,
            "setFunctionBreakpoints" => self.set_function_breakpoints(request.parse()?),
            "setInstructionBreakpoints" => self.set_instruction_breakpoints(request.parse()?),
            "setDataBreakpoints" => self.set_data_breakpoints(request.parse()?),
            // A trap always stops the program.
            "setExceptionBreakpoints" => Value::Null,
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
            "whatif/page" => json!({"url": self.page()?}),
            "setVariable" | "setExpression" | "writeMemory" => {
                return Err("a program's state follows from its inputs; `mock` one instead".into());
            }
            command => return Err(format!("whatif has no request `{command}`").into()),
        };
        Ok(Some(body))
    }

    /// The address of the page, on this session's debugger.
    fn page(&mut self) -> Result<&str> {
        let options = whatif_web::Options { embeddable: true, ..Default::default() };
        let page =
            self.page.take().map_or_else(|| whatif_web::serve(self.debugger.clone(), &options), Ok);
        Ok(self.page.insert(page.map_err(|error| format!("cannot serve the page: {error}"))?).url())
    }

    /// Runs `work` on another thread, and then `sequel` with its result on this one.
    pub fn start_job<T: Send + 'static>(
        &mut self,
        serves: Option<i64>,
        work: impl FnOnce(&Debugger) -> T + Send + 'static,
        sequel: impl FnOnce(&mut Self, T) + Send + 'static,
    ) {
        self.jobs.push(serves);
        let inbox = self.link.inbox.clone();
        let (sender, receiver) = std::sync::mpsc::channel();
        let worker = self.debugger.spawn(move |debugger| drop(sender.send(work(debugger))));
        // Once the worker has ended, no pause that was meant for it can reach the next job.
        std::thread::spawn(move || {
            let result = worker.join().ok().and_then(|()| receiver.recv().ok());
            let _ = inbox.send(Input::JobDone(Box::new(move |session| {
                if let Some(at) = session.jobs.iter().position(|&job| job == serves) {
                    session.jobs.swap_remove(at);
                }
                if let Some(result) = result {
                    sequel(session, result);
                }
            })));
        });
    }

    pub fn finish_job(&mut self, sequel: Sequel) {
        sequel(self);
        self.settle();
    }

    /// Also while another holder of the debugger runs a command.
    pub fn is_busy(&self) -> bool {
        !self.jobs.is_empty() || self.execution.activity.is_some()
    }

    fn cancel(&mut self, cancel: &Cancel) -> Value {
        self.prompt.withdraw(&self.link.client, |request| Some(request.seq) == cancel.request_id);
        let is_job = cancel.request_id.is_some() && self.jobs.contains(&cancel.request_id);
        if is_job || self.execution.progress.as_ref().is_some_and(|progress| progress.is(cancel)) {
            self.interrupt_work();
        }
        Value::Null
    }

    fn interrupt_work(&self) {
        self.debugger.pause();
        if self.execution.activity == Some(Activity::Loading) {
            (self.link.stop_build)();
        }
    }

    /// Asks all work to end, and starts no more.
    pub fn wind_down(&mut self) {
        self.execution.end();
        self.prompt.withdraw(&self.link.client, |_| true);
        self.interrupt_work();
    }
}

fn greet(client: &Client, debugger: &Debugger, configuration: &Configuration) {
    let (program, status) = (debugger.program(), debugger.status());
    client.say("stderr", program.compiler_warnings());
    for warning in program.warnings() {
        client.say("stderr", &format!("warning: {warning}"));
    }
    let name = program.name();
    if configuration.options.attach && debugger.now().guest().machine.instructions() == 0 {
        client.say("important", &format!("The board was not running {name}, so it starts afresh"));
    }
    client.say("console", &status.stop.description);
    let hint = "This console takes expressions and commands: try `suggest` or `help`.";
    client.say("console", &format!("{name} is on {}. {hint}", status.board));
}
