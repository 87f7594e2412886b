//! Setting and changing breakpoints.

use super::Debugger;
use crate::breakpoints::{Breakpoint, BreakpointRequest, Breakpoints, bind};
use crate::session::Activity;
use crate::{Result, refuse};

const MOST_BREAKPOINTS: usize = 10_000;

impl Debugger {
    pub fn breakpoints(&self) -> Vec<Breakpoint> {
        let settings = self.shared.settings.lock();
        settings.breakpoints.entries.iter().map(|entry| entry.breakpoint.clone()).collect()
    }

    /// Refuses a place, a condition, a hit count or a message that makes no sense.
    pub fn add_breakpoint(&self, request: BreakpointRequest) -> Result<Breakpoint> {
        let now = self.now();
        self.change_breakpoints(|breakpoints| {
            if breakpoints.entries.len() >= MOST_BREAKPOINTS {
                refuse!(
                    "there are {MOST_BREAKPOINTS} breakpoints, which is the limit; delete some"
                );
            }
            let entry = bind(breakpoints.last_id.wrapping_add(1), request, &now)?;
            breakpoints.last_id = entry.breakpoint.id;
            breakpoints.entries.push(entry.clone());
            Ok(entry.breakpoint)
        })
    }

    pub fn change_breakpoint(&self, id: u32, request: BreakpointRequest) -> Result<Breakpoint> {
        let old = self.shared.settings.lock().breakpoints.entry(id)?.clone();
        let keeps_watch =
            old.breakpoint.is_watchpoint() && old.breakpoint.request.site == request.site;
        let moment = if keeps_watch { self.preview(old.set_at)? } else { self.now() };
        let mut changed = bind(id, request, &moment)?;
        changed.breakpoint.enabled = old.breakpoint.enabled;
        changed.breakpoint.times_hit = old.breakpoint.times_hit;
        self.change_breakpoints(|breakpoints| {
            *breakpoints.entry(id)? = changed.clone();
            Ok(changed.breakpoint)
        })
    }

    pub fn enable_breakpoint(&self, id: u32, enabled: bool) -> Result<()> {
        self.change_breakpoints(|breakpoints| {
            breakpoints.entry(id)?.breakpoint.enabled = enabled;
            Ok(())
        })
    }

    pub fn remove_breakpoint(&self, id: u32) -> Result<()> {
        self.change_breakpoints(|breakpoints| {
            breakpoints.entry(id)?;
            breakpoints.remove(id);
            Ok(())
        })
    }

    /// How often a breakpoint has held from the root to the current node.
    pub fn hits_so_far(&self, id: u32) -> Result<u64> {
        self.exclusively(Activity::Sliding, |engine| engine.hits_so_far(id))
    }

    fn change_breakpoints<T>(
        &self,
        change: impl FnOnce(&mut Breakpoints) -> Result<T>,
    ) -> Result<T> {
        self.shared.change_settings(|settings| {
            let changed = change(&mut settings.breakpoints)?;
            settings.breakpoints.version += 1;
            Ok(changed)
        })
    }
}
