//! A loaded program: its state, and the jobs that take long.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::Sender;

use whatif_client::{Activity, Debugger, Event, Story, Subscription};

use crate::client::{Client, Conventions, Progress, Result};
use crate::launch::Configuration;
use crate::messages::{Body, Cancel};
use crate::sources::Sources;
use crate::state::{Breakpoints, Execution, Handles, Prompt, Stage};

/// What a job leaves for the adapter's thread to do.
pub(crate) type FollowUp = Box<dyn FnOnce(&mut Session) + Send>;
pub(crate) type StopBuild = Arc<dyn Fn() + Send + Sync>;

/// What the adapter's thread waits for.
pub(crate) enum Input {
    Frame(std::result::Result<serde_json::Value, String>),
    Loaded(Result<Debugger>),
    Debugger(Event),
    JobDone(FollowUp),
    Closed,
}

/// What a session needs of the server.
#[derive(Clone)]
pub(crate) struct Link {
    pub client: Client,
    pub conventions: Conventions,
    pub inbox: Sender<Input>,
    pub stop_build: StopBuild,
}

impl Link {
    pub fn start_progress(&self, title: &'static str) -> Progress {
        Progress::start(&self.client, &self.conventions, title)
    }
}

pub(crate) struct Session {
    pub link: Link,
    pub debugger: Debugger,
    pub configuration: Configuration,
    pub sources: Sources,
    pub breakpoints: Breakpoints,
    pub handles: Handles,
    pub execution: Execution,
    pub prompt: Prompt,
    /// Whether the inbox already tells of a change, so that many changes cost one comparison.
    pub has_new_settings: Arc<AtomicBool>,
    /// The findings that the editor has been told of.
    pub findings: Option<Arc<[Story]>>,
    /// The request that each unfinished job serves.
    jobs: Vec<Option<i64>>,
    /// The page's server, which starts when the editor first asks for it.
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
            Event::Moved | Event::TreeChanged | Event::Connection(_) => {}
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
            findings: None,
            jobs: Vec::new(),
            page: None,
            _subscription: subscription,
            link,
            debugger,
            configuration,
        }
    }

    /// The address of the page, on this session's debugger.
    pub fn page(&mut self) -> Result<&str> {
        let options = whatif_web::Options { embeddable: true, ..Default::default() };
        let page =
            self.page.take().map_or_else(|| whatif_web::serve(self.debugger.clone(), &options), Ok);
        Ok(self.page.insert(page.map_err(|error| format!("cannot serve the page: {error}"))?).url())
    }

    /// Runs `work` on another thread, and then `follow_up` with its result on this one.
    pub fn start_job<T: Send + 'static>(
        &mut self,
        serves: Option<i64>,
        work: impl FnOnce(&Debugger) -> T + Send + 'static,
        follow_up: impl FnOnce(&mut Self, T) + Send + 'static,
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
                    follow_up(session, result);
                }
            })));
        });
    }

    /// Whether a job is under way, or another holder of the debugger runs a command.
    pub fn is_busy(&self) -> bool {
        !self.jobs.is_empty() || self.execution.activity.is_some()
    }

    pub fn cancel(&mut self, cancel: &Cancel) -> Body {
        self.prompt.withdraw(&self.link.client, |request| Some(request.seq) == cancel.request_id);
        let is_job = cancel.request_id.is_some() && self.jobs.contains(&cancel.request_id);
        if is_job || self.execution.progress.as_ref().is_some_and(|it| it.is_cancelled_by(cancel)) {
            self.interrupt_work();
        }
        Body::Empty
    }

    fn interrupt_work(&self) {
        self.debugger.pause();
        if self.execution.activity == Some(Activity::Loading) {
            (self.link.stop_build)();
        }
    }

    /// Asks all work to end, and starts no more.
    pub fn wind_down(&mut self) {
        self.execution.stage = Stage::Ended;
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
