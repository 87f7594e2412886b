//! Moving the program, and keeping the editor's idea of "running" and "stopped" true.

use std::sync::atomic::Ordering::Relaxed;

use whatif_client::{Activity, Direction, Event, Motion, NodeId, Reason, Stop};

use crate::client::{Request, Result, THREAD};
use crate::messages::{Body, Notification, Stopped};
use crate::session::Session;
use crate::state::Stage;

impl Session {
    pub fn finish_configuration(&mut self) -> Body {
        if self.execution.stage == Stage::Configuring {
            self.execution.stage = Stage::Starting;
            // A saved trace brings breakpoints of its own.
            self.tell_breakpoint_changes();
        }
        Body::Empty
    }

    pub fn resume(&mut self, request: &Request, direction: Direction) -> Result<()> {
        if self.is_busy() {
            return Err(whatif_client::Error::Busy.into());
        }
        let (motion, body) = match &request.command[..] {
            "continue" => (Motion::Continue, Body::Continue { all_threads_continued: true }),
            "reverseContinue" => (Motion::Continue, Body::Empty),
            "stepOut" => (Motion::Finish { frame: self.focused_frame() }, Body::Empty),
            _ if request.arguments["granularity"] == "instruction" => {
                (Motion::Instructions(1), Body::Empty)
            }
            "stepIn" => (Motion::Step, Body::Empty),
            _ => (Motion::Next, Body::Empty),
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

    pub fn pause(&mut self) -> Body {
        self.debugger.pause();
        Body::Empty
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
                let result = result.map(|_| Body::Empty).map_err(Into::into);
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
                let start = || self.link.start_progress(title(activity));
                self.execution.progress.get_or_insert_with(start).update(text, fraction);
            }
            Event::SettingsChanged => {
                self.has_new_settings.store(false, Relaxed);
                self.tell_breakpoint_changes();
            }
            Event::ProgramChanged => {
                self.bind_breakpoints_again();
                self.tell_findings();
            }
            Event::Reported => self.tell_findings(),
            _ => {}
        }
        self.settle();
    }

    fn begin(&mut self, activity: Activity) {
        self.execution.activity = Some(activity);
        if matches!(activity, Activity::Loading | Activity::Suggesting) {
            self.execution.progress = Some(self.link.start_progress(title(activity)));
        }
        if activity != Activity::Suggesting && self.execution.stage == Stage::Stopped {
            self.execution.stage = Stage::Running;
            self.handles.clear();
            let event = Notification::Continued { thread_id: THREAD, all_threads_continued: true };
            self.link.client.event(event);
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
            Reason::Trapped | Reason::Fault { .. } => ("exception", None),
        };
        let has_ended = matches!(stop.reason, Reason::Finished | Reason::Trapped);
        match stop.reason {
            Reason::Failed => client.say("important", &stop.description),
            Reason::Trapped | Reason::Fault { .. } => client.say("stderr", &stop.description),
            Reason::Watchpoint(_) => client.say("console", &stop.description),
            Reason::Finished if self.configuration.stops_at_end => client.say(
                "console",
                "The program has finished. Step back, slide or restart, or stop the session.",
            ),
            _ => {}
        }
        if has_ended && !self.configuration.stops_at_end {
            let exit_code = i32::from(stop.reason == Reason::Trapped);
            client.event(Notification::Exited { exit_code });
            return self.terminate();
        }
        client.event(Notification::Stopped(Stopped {
            reason,
            description: stop.description.lines().next().map(str::to_owned),
            text: match &stop.reason {
                Reason::Fault { message, .. } => Some(message.clone()),
                _ => self.debugger.now().trap_message(),
            },
            thread_id: THREAD,
            all_threads_stopped: true,
            hit_breakpoint_ids: hits,
        }));
    }

    pub fn terminate(&mut self) {
        self.wind_down();
        self.link.client.event(Notification::Terminated);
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
