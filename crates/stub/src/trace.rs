//! Reports on their way to the host.

use whatif_protocol::{Cause, Link, Message, Refusal, Report};

/// Sends a report at once, or a refusal if it is too large for the heap.
pub(crate) fn answer(link: &mut Link, report: &Report) {
    if report.write(&mut link.outbox).is_err() {
        let _ = Report::Refused(Refusal::NoRoom).write(&mut link.outbox);
    }
    link.flush();
}

/// Where a run's reports go, if anywhere.
pub(crate) struct Trace<'a> {
    link: Option<&'a mut Link>,
    backlog: usize,
}

impl<'a> Trace<'a> {
    pub fn new(link: &'a mut Link, backlog: usize) -> Self {
        Self { link: Some(link), backlog }
    }

    pub fn none() -> Self {
        Self { link: None, backlog: 0 }
    }

    /// Whether the program must wait for the host.
    pub fn is_full(&self) -> bool {
        self.link.as_ref().is_some_and(|link| link.outbox.len() >= self.backlog)
    }

    /// Inputs wait for a frame to fill, or for the host to probe.
    pub fn record(&mut self, after: u64, cause: Cause) {
        if let Some(link) = &mut self.link
            && (Report::Traced { after, cause }).write(&mut link.outbox).is_err()
        {
            answer(link, &Report::Refused(Refusal::NoRoom));
        }
    }

    pub fn report(&mut self, report: &Report) {
        if let Some(link) = &mut self.link {
            answer(link, report);
        }
    }
}
