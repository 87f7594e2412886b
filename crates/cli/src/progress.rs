//! A line on standard error that shows a long search at work.

use std::sync::OnceLock;

use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use whatif_explore::Progress;

/// Appears with the first report, on a terminal only, and is gone when dropped.
#[derive(Default)]
pub struct ProgressLine(OnceLock<ProgressBar>);

impl ProgressLine {
    pub fn show(&self, Progress { paths, pending }: Progress) {
        self.say(format!(
            "{} paths found, {} branches open",
            HumanCount(paths),
            HumanCount(pending)
        ));
    }

    pub fn say(&self, message: String) {
        let line = self.0.get_or_init(|| {
            let style = ProgressStyle::with_template(
                "{spinner} {elapsed}  {msg}  (Ctrl-C keeps what is found)",
            );
            ProgressBar::new_spinner()
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
        });
        line.set_message(message);
        line.tick();
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if let Some(line) = self.0.get() {
            line.finish_and_clear();
        }
    }
}
