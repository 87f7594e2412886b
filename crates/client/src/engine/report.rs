//! Tells listeners what a running command passes, in order and without flooding them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::prints::Prints;
use crate::history::{Flow, GO, Happening, Mirror, Moment, NodeId, Observer, stop_if};
use crate::session::{Activity, Event, Shared};

const BETWEEN_UPDATES: Duration = Duration::from_millis(35);
/// A command that is over sooner than this shows no progress.
const BETWEEN_PROGRESS: Duration = Duration::from_millis(200);

pub(crate) struct Reporter {
    pub shared: Arc<Shared>,
    activity: Activity,
    prints: Prints,
    next_update: Instant,
    next_progress: Instant,
}

impl Reporter {
    pub fn new(shared: &Arc<Shared>, activity: Activity) -> Self {
        let now = Instant::now();
        Self {
            shared: Arc::clone(shared),
            activity,
            prints: Prints::default(),
            next_update: now + BETWEEN_UPDATES,
            next_progress: now + BETWEEN_PROGRESS,
        }
    }

    /// Goes on from what the last command printed, which [`Self::end_prints`] gave.
    pub(super) fn start_prints(&mut self, earlier: Prints, mirror: &Mirror) {
        self.prints = earlier;
        self.prints.start_at(mirror);
    }

    pub fn print(&mut self, happening: Happening) {
        self.prints.add(happening);
    }

    /// Passes on what was printed, but for a character whose last bytes are still to come.
    pub fn flush(&mut self) {
        let text = self.prints.take_text();
        self.emit_printed(text);
    }

    pub(super) fn end_prints(&mut self, mirror: &Mirror) -> Prints {
        let text = self.prints.stop_at(mirror);
        self.emit_printed(text);
        std::mem::take(&mut self.prints)
    }

    fn emit_printed(&self, text: String) {
        if !text.is_empty() {
            self.shared.emit(Event::Output(text));
        }
    }

    pub fn log(&mut self, breakpoint: u32, line: String) {
        self.flush();
        if let Ok(entry) = self.shared.settings.lock().breakpoints.entry(breakpoint) {
            entry.breakpoint.times_hit += 1;
        }
        self.shared.emit(Event::Log(line));
    }

    /// Makes the mirror's state the current moment, if the last one has grown old.
    pub fn show(&mut self, mirror: &Mirror) {
        self.flush();
        let start = Instant::now();
        if start < self.next_update {
            return;
        }
        mirror.extend_tree();
        self.shared.published.lock().now = Arc::new(Moment(mirror.clone()));
        // Copying a large memory must not take the time that running it needs.
        self.next_update = start + BETWEEN_UPDATES.max(start.elapsed() * 10);
        self.shared.emit(Event::TreeChanged);
        self.shared.emit(Event::Moved);
    }

    pub fn progress(&mut self, describe: impl FnOnce() -> (String, Option<f64>)) {
        let now = Instant::now();
        if now >= self.next_progress {
            self.next_progress = now + BETWEEN_PROGRESS;
            let (text, fraction) = describe();
            self.shared.emit(Event::Progress { activity: self.activity, text, fraction });
        }
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        self.flush();
    }
}

/// Watches the mirror on its way to a count, and stops it if the user pauses.
pub(super) struct ReplayProgress<'a> {
    pub reporter: &'a mut Reporter,
    pub count: u64,
    pub shows_prints: bool,
}

impl Observer for ReplayProgress<'_> {
    fn happened(&mut self, _: NodeId, _: u64, happening: Happening) -> Flow {
        if self.shows_prints {
            self.reporter.print(happening);
        }
        GO
    }

    fn now_and_then(&mut self, mirror: &Mirror) -> Flow {
        let [done, all] =
            [mirror.count(), self.count].map(|count| mirror.history.since_root(count));
        self.reporter.flush();
        self.reporter.progress(|| {
            (
                format!("replaying instruction {done} of {all}"),
                Some(done as f64 / all.max(1) as f64),
            )
        });
        stop_if(self.reporter.shared.is_pausing())
    }
}
