//! All that one server serves: the builds of a program, and its session once one has succeeded.

use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result};
use tokio::sync::watch;
use whatif_client::{Debugger, Event, Subscription};

use crate::builds::Builds;
use crate::server::Options;
use crate::session::{Session, Versions};

pub(crate) struct Site {
    pub options: Options,
    pub versions: watch::Sender<Versions>,
    pub builds: Builds,
    started: OnceLock<(Arc<Session>, Subscription)>,
}

impl Site {
    pub fn new(options: Options, builds: Builds) -> Arc<Self> {
        Arc::new(Self { options, versions: Default::default(), builds, started: OnceLock::new() })
    }

    pub fn session(&self) -> Result<&Arc<Session>> {
        self.started.get().map(|(session, _)| session).context("the program has not built yet")
    }

    pub fn debugger(&self) -> Option<&Debugger> {
        self.session().ok().map(|session| &session.debugger)
    }

    pub fn start(self: &Arc<Self>, debugger: Debugger) {
        let site = Arc::downgrade(self);
        let subscription = debugger.subscribe(move |event| {
            if let (Event::ProgramChanged, Some(site)) = (event, site.upgrade()) {
                site.forget_build();
            }
        });
        let is_guided = !self.options.demos.is_empty();
        let _ = self
            .started
            .set((Session::new(debugger, is_guided, self.versions.clone()), subscription));
        self.forget_build();
        self.versions.send_modify(|versions| versions.program += 1);
    }
}
