//! The conversation from `initialize` to `disconnect`.

use std::io::{BufReader, Read, Write};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::Value;
use whatif_client::Debugger;
use whatif_target::Target;

use crate::breakpoints::FAULT_FILTER;
use crate::client::{CANCELLED, Client, Conventions, Progress, Request, Result};
use crate::framing::Frames;
use crate::launch::Configuration;
use crate::messages::{Body, Cancel, Disconnect, Notification};
use crate::session::{Input, Link, Session};

/// How long jobs get to end once the editor has gone.
const TIME_TO_END: Duration = Duration::from_secs(5);
/// How often work that should end is told so again, as it may have started another tool.
const BETWEEN_REMINDERS: Duration = Duration::from_millis(50);
const CAPABILITIES: &[&str] = &[
    "supportTerminateDebuggee",
    "supportsBreakpointLocationsRequest",
    "supportsCancelRequest",
    "supportsCompletionsRequest",
    "supportsConditionalBreakpoints",
    "supportsConfigurationDoneRequest",
    "supportsDataBreakpoints",
    "supportsDelayedStackTraceLoading",
    "supportsDisassembleRequest",
    "supportsEvaluateForHovers",
    "supportsExceptionInfoRequest",
    "supportsFunctionBreakpoints",
    "supportsHitConditionalBreakpoints",
    "supportsInstructionBreakpoints",
    "supportsLoadedSourcesRequest",
    "supportsLogPoints",
    "supportsReadMemoryRequest",
    "supportsRestartRequest",
    "supportsStepBack",
    "supportsSteppingGranularity",
];

/// Serves one debugging session to one editor.
pub struct Server {
    inbox: Receiver<Input>,
    link: Link,
    phase: Phase,
}

enum Phase {
    Waiting,
    Loading(Box<Loading>),
    Debugging(Box<Session>),
}

struct Loading {
    request: Request,
    configuration: Configuration,
    progress: Progress,
    /// Requests that came early, and need the program.
    held: Vec<Request>,
    is_cancelled: bool,
}

impl Server {
    /// `stop_build` ends the compilers that this process has started, for a build that is given up.
    pub fn new(
        output: impl Write + Send + 'static,
        stop_build: impl Fn() + Send + Sync + 'static,
    ) -> Self {
        let (sender, inbox) = mpsc::channel();
        let link = Link {
            client: Client::new(output),
            conventions: Conventions::default(),
            inbox: sender,
            stop_build: Arc::new(stop_build),
        };
        Self { inbox, link, phase: Phase::Waiting }
    }

    /// A function that ends the session as the end of input does.
    pub fn closer(&self) -> impl Fn() + Send + use<> {
        let inbox = self.link.inbox.clone();
        move || drop(inbox.send(Input::Closed))
    }

    /// Returns once the editor has gone, and the board and every tool have been let go.
    pub fn serve(mut self, input: impl Read + Send + 'static) {
        let (inbox, close) = (self.link.inbox.clone(), self.closer());
        thread::spawn(move || {
            let mut frames = Frames::new(BufReader::new(input));
            let _ = frames.try_for_each(|frame| inbox.send(Input::Frame(frame)).ok());
            close();
        });
        let disconnect = self.converse();
        let wish = disconnect.as_ref().and_then(|request| request.parse::<Disconnect>().ok());
        self.end_session(wish.and_then(|it| it.terminate_debuggee));
        if let Some(request) = disconnect {
            self.link.client.event(Notification::Terminated);
            self.link.client.respond(&request, Ok(Body::Empty));
        }
    }

    fn converse(&mut self) -> Option<Request> {
        while !self.link.client.is_closed() {
            match self.inbox.recv().ok()? {
                Input::Closed => break,
                Input::Frame(frame) => match frame.and_then(request_in) {
                    Ok(request) if request.command == "disconnect" => return Some(request),
                    Ok(request) => self.answer(request),
                    Err(fault) => {
                        let line = format!("whatif ignored a message from the editor: {fault}");
                        self.link.client.say("console", &line);
                    }
                },
                input => self.take(input),
            }
        }
        None
    }

    fn take(&mut self, input: Input) {
        match (input, &mut self.phase) {
            (Input::Loaded(loaded), _) => self.finish_loading(loaded),
            (Input::Debugger(event), Phase::Debugging(session)) => session.hear(event),
            (Input::JobDone(follow_up), Phase::Debugging(session)) => session.finish_job(follow_up),
            _ => {}
        }
    }

    fn answer(&mut self, request: Request) {
        let result = match (&request.command[..], &mut self.phase) {
            ("initialize", Phase::Waiting) => request.parse().map(|conventions| {
                self.link.conventions = conventions;
                Body::Capabilities {
                    supported: CAPABILITIES.iter().map(|&name| (name, true)).collect(),
                    exception_breakpoint_filters: [FAULT_FILTER],
                }
            }),
            ("launch" | "attach", Phase::Waiting) => match Configuration::of(&request) {
                Ok(configuration) => return self.start_loading(request, configuration),
                Err(failure) => Err(failure),
            },
            ("initialize" | "launch" | "attach", _) => {
                Err("this adapter has a program already; start another for a second one".into())
            }
            ("threads", Phase::Waiting | Phase::Loading(_)) => {
                Ok(Body::Threads { threads: Vec::new() })
            }
            ("cancel", Phase::Loading(loading)) => request.parse().map(|cancel: Cancel| {
                if cancel.request_id == Some(loading.request.seq)
                    || loading.progress.is_cancelled_by(&cancel)
                {
                    loading.is_cancelled = true;
                    (self.link.stop_build)();
                }
                Body::Empty
            }),
            (_, Phase::Loading(loading)) => return loading.held.push(request),
            (_, Phase::Debugging(session)) => return session.answer(request),
            (command, Phase::Waiting) => {
                Err(format!("`{command}` needs a program; send `launch` or `attach` first").into())
            }
        };
        self.link.client.respond(&request, result);
    }

    fn start_loading(&mut self, request: Request, configuration: Configuration) {
        let (inbox, wanted) = (self.link.inbox.clone(), configuration.clone());
        let progress = self.link.start_progress("Building and loading");
        thread::spawn(move || drop(inbox.send(Input::Loaded(wanted.load()))));
        let loading =
            Loading { request, configuration, progress, held: Vec::new(), is_cancelled: false };
        self.phase = Phase::Loading(Box::new(loading));
    }

    fn finish_loading(&mut self, loaded: Result<Debugger>) {
        let Phase::Loading(loading) = std::mem::replace(&mut self.phase, Phase::Waiting) else {
            return;
        };
        let Loading { request, configuration, progress, held, is_cancelled } = *loading;
        let client = self.link.client.clone();
        drop(progress);
        match loaded {
            _ if is_cancelled => client.respond(&request, Err(CANCELLED.into())),
            Ok(debugger) => {
                let session = Session::new(self.link.clone(), debugger, configuration);
                self.phase = Phase::Debugging(Box::new(session));
                client.respond(&request, Ok(Body::Empty));
                // Only now can a breakpoint be given its real line.
                client.event(Notification::Initialized);
            }
            Err(failure) => {
                client.say("stderr", &failure.0);
                client.respond(&request, Err(failure));
            }
        }
        held.into_iter().for_each(|request| self.answer(request));
    }

    /// Jobs are waited for, so that they end their own child processes and temporary files.
    /// Unless the editor says otherwise, a launched program ends, and one that was attached to runs on.
    fn end_session(&mut self, terminates: Option<bool>) {
        let deadline = Instant::now() + TIME_TO_END;
        while Instant::now() < deadline {
            match &mut self.phase {
                Phase::Loading(loading) => {
                    loading.is_cancelled = true;
                    (self.link.stop_build)();
                }
                Phase::Debugging(session) => {
                    session.wind_down();
                    if !session.is_busy() {
                        break;
                    }
                }
                Phase::Waiting => break,
            }
            if let Ok(input) = self.inbox.recv_timeout(BETWEEN_REMINDERS) {
                self.take(input);
            }
        }
        if let Phase::Debugging(session) = std::mem::replace(&mut self.phase, Phase::Waiting)
            && session.configuration.options.target != Target::Simulator
            && terminates.unwrap_or(!session.configuration.options.attach)
            && let Err(error) = session.debugger.switch_off()
        {
            self.link.client.say("important", &format!("The board may still be running: {error}"));
        }
    }
}

fn request_in(message: Value) -> std::result::Result<Request, String> {
    if message["type"] != "request" {
        return Err("it is not a request".into());
    }
    serde_json::from_value(message).map_err(|error| error.to_string())
}
