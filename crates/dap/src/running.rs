//! Moving the program, and keeping the editor's idea of "running" and "stopped" true.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use serde_json::{Value, json};
use whatif_client::{Activity, Direction, Event, Motion, NodeId, Reason, Stop};

use crate::adapter::{Cancel, Link};
use crate::client::{Client, Request, Result, THREAD};
use crate::session::Session;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    /// The editor is still sending its breakpoints.
    #[default]
    Configuring,
    /// At the start of a run, which begins as soon as the debugger is free.
    Starting,
    /// On the way to the user's first line.
    Entering,
    Running,
    Stopped,
    Ended,
}

#[derive(Default)]
pub(crate) struct Execution {
    stage: Stage,
    /// Of the debugger's long command, whoever started it.
    pub activity: Option<Activity>,
    pub progress: Option<Progress>,
    /// The last stop that the editor has yet to hear of. A series of steps is told as one.
    untold: Option<Stop>,
}

impl Execution {
    pub fn end(&mut self) {
        self.stage = Stage::Ended;
    }
}

/// A progress bar in the editor, until this is dropped.
pub(crate) struct Progress {
    id: String,
    /// `None` for an editor that shows no progress.
    client: Option<Client>,
}

impl Progress {
    pub fn start(link: &Link, title: &str) -> Self {
        static LAST_ID: AtomicU64 = AtomicU64::new(0);
        let progress = Self {
            id: LAST_ID.fetch_add(1, Relaxed).to_string(),
            client: link.conventions.supports_progress_reporting.then(|| link.client.clone()),
        };
        progress.tell("progressStart", json!({"title": title, "cancellable": true}));
        progress
    }

    pub fn is(&self, cancel: &Cancel) -> bool {
        cancel.progress_id.as_ref() == Some(&self.id)
    }

    fn tell(&self, event: &str, mut body: Value) {
        if let Some(client) = &self.client {
            body["progressId"] = self.id.clone().into();
            client.event(event, body);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.tell("progressEnd", json!({}));
    }
}

impl Session {
    pub fn finish_configuration(&mut self) -> Value {
        if self.execution.stage == Stage::Configuring {
            self.execution.stage = Stage::Starting;
            // A saved trace brings breakpoints of its own.
            self.tell_breakpoint_changes();
        }
        Value::Null
    }

    pub fn resume(&mut self, request: &Request, direction: Direction) -> Result<()> {
        if self.is_busy() {
            return Err(whatif_client::Error::Busy.into());
        }
        let (motion, body) = match &request.command[..] {
            "continue" => (Motion::Continue, json!({"allThreadsContinued": true})),
            "reverseContinue" => (Motion::Continue, Value::Null),
            "stepOut" => (Motion::Finish { frame: self.focused_frame() }, Value::Null),
            _ if request.arguments["granularity"] == "instruction" => {
                (Motion::Instructions(1), Value::Null)
            }
            "stepIn" => (Motion::Step, Value::Null),
            _ => (Motion::Next, Value::Null),
        };
        self.link.client.respond(request, Ok(body));
        self.go(motion, direction, Stage::Running);
        Ok(())
    }

    fn go(&mut self, motion: Motion, direction: Direction, stage: Stage) {
        (self.execution.stage, self.execution.untold) = (stage, None);
        self.handles.clear();
        self.start_job(
            None,
            move |debugger| debugger.resume(motion, direction),
            |session, result| {
                if let Err(error) = result {
                    let (node, description) = (session.debugger.now().node(), error.to_string());
                    session.execution.untold =
                        Some(Stop { reason: Reason::Failed, node, description });
                }
            },
        );
    }

    pub fn pause(&mut self) -> Value {
        self.debugger.pause();
        Value::Null
    }

    /// Builds the program again, since the user may have edited it. Unchanged code keeps its tree.
    pub fn restart(&mut self, request: &Request) {
        if let Some(stops) = request.arguments["arguments"]["stopOnEntry"].as_bool() {
            self.configuration.stops_on_entry = stops;
        }
        let (request, has_files) = (request.clone(), self.debugger.program().path().is_some());
        self.start_job(
            Some(request.seq),
            move |debugger| if has_files { debugger.reload(false) } else { debugger.restart() },
            move |session, result| {
                match &result {
                    Ok(stop) => session.link.client.say("console", &stop.description),
                    Err(error) => session.link.client.say("stderr", &error.to_string()),
                }
                if result.is_ok() && session.execution.stage != Stage::Ended {
                    session.execution.stage = Stage::Starting;
                }
                let result = result.map(|_| Value::Null).map_err(Into::into);
                session.link.client.respond(&request, result);
            },
        );
    }

    pub fn hear(&mut self, event: Event) {
        match event {
            Event::Started(activity) => self.begin(activity),
            Event::Idle => (self.execution.activity, self.execution.progress) = (None, None),
            Event::Stopped(stop) => self.execution.untold = Some(stop),
            Event::Progress { activity, text, fraction } => {
                let start = || Progress::start(&self.link, title(activity));
                let percentage = fraction.map(|fraction| (fraction * 100.0).clamp(0.0, 100.0));
                let update = json!({"message": text, "percentage": percentage});
                self.execution.progress.get_or_insert_with(start).tell("progressUpdate", update);
            }
            Event::SettingsChanged => {
                self.has_new_settings.store(false, Relaxed);
                self.tell_breakpoint_changes();
            }
            Event::ProgramChanged => self.bind_breakpoints_again(),
            _ => {}
        }
        self.settle();
    }

    fn begin(&mut self, activity: Activity) {
        self.execution.activity = Some(activity);
        if matches!(activity, Activity::Loading | Activity::Suggesting) {
            self.execution.progress = Some(Progress::start(&self.link, title(activity)));
        }
        if activity != Activity::Suggesting && self.execution.stage == Stage::Stopped {
            self.execution.stage = Stage::Running;
            self.handles.clear();
            let body = json!({"threadId": THREAD, "allThreadsContinued": true});
            self.link.client.event("continued", body);
        }
    }

    /// Does whatever was waiting for the debugger to be free.
    pub fn settle(&mut self) {
        if !self.is_busy() {
            match self.execution.stage {
                Stage::Starting => self.start_run(),
                Stage::Entering | Stage::Running => self.tell_stop(),
                Stage::Configuring | Stage::Stopped | Stage::Ended => {}
            }
        }
        self.run_waiting_lines();
    }

    fn start_run(&mut self) {
        let now = self.debugger.now();
        let (program, pc) = (now.program(), now.location().pc);
        let is_saved_moment = now.node() != NodeId::ROOT;
        let is_before_first_line = now.guest().machine.instructions() == 0
            && program.has_source()
            && !(program.is_user_code(pc) && program.is_line_start(pc));
        if !self.configuration.stops_on_entry && !is_saved_moment {
            self.go(Motion::Continue, Direction::Forward, Stage::Running);
        } else if is_before_first_line {
            self.go(Motion::Step, Direction::Forward, Stage::Entering);
        } else {
            self.tell_stop();
        }
    }

    fn tell_stop(&mut self) {
        let stop = self.execution.untold.take().unwrap_or_else(|| self.debugger.status().stop);
        let is_entry = matches!(self.execution.stage, Stage::Starting | Stage::Entering);
        self.execution.stage = Stage::Stopped;
        self.handles.clear();
        let client = &self.link.client;
        let (reason, hits) = match &stop.reason {
            Reason::Breakpoint(ids) | Reason::Watchpoint(ids) => self.describe_hits(ids),
            Reason::Step | Reason::Slide if is_entry => ("entry", None),
            Reason::Entry | Reason::StartOfHistory => ("entry", None),
            Reason::Step => ("step", None),
            Reason::Slide | Reason::Interrupt => ("goto", None),
            Reason::Paused | Reason::Failed => ("pause", None),
            Reason::Finished => ("end", None),
            Reason::Trapped => ("exception", None),
        };
        let has_ended = matches!(stop.reason, Reason::Finished | Reason::Trapped);
        match stop.reason {
            Reason::Failed => client.say("important", &stop.description),
            Reason::Trapped => client.say("stderr", &stop.description),
            Reason::Watchpoint(_) => client.say("console", &stop.description),
            Reason::Finished if self.configuration.stops_at_end => client.say(
                "console",
                "The program has finished. Step back, slide or restart, or stop the session.",
            ),
            _ => {}
        }
        if has_ended && !self.configuration.stops_at_end {
            client.event("exited", json!({"exitCode": i32::from(stop.reason == Reason::Trapped)}));
            return self.terminate();
        }
        let body = json!({
            "reason": reason,
            "description": stop.description.lines().next(),
            "text": self.debugger.now().trap_message(),
            "threadId": THREAD,
            "allThreadsStopped": true,
            "hitBreakpointIds": hits,
        });
        client.event("stopped", body);
    }

    pub fn terminate(&mut self) {
        self.wind_down();
        self.link.client.event("terminated", Value::Null);
    }
}

fn title(activity: Activity) -> &'static str {
    match activity {
        Activity::Running => "Running",
        Activity::Reversing => "Going back",
        Activity::Sliding => "Sliding",
        Activity::Suggesting => "Searching for paths",
        Activity::Loading => "Building and loading",
    }
}
