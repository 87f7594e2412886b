//! The editor's lists of breakpoints, each of which it replaces as a whole.

use std::collections::HashMap;
use std::path::Path;

use whatif_client::{Breakpoint, BreakpointRequest, Site};
use whatif_program::text;

use crate::client::Result;
use crate::memory::{address, reference};
use crate::messages::{
    Body, BreakpointLocation, BreakpointLocations, BreakpointView, ExceptionFilter, Notification,
    OnData, OnFunction, OnInstruction, OnLine, SetBreakpoints, SetExceptionBreakpoints, Wanted,
};
use crate::session::Session;
use crate::sources::real_name;
use crate::state::{ListKind, Listed};

/// A breakpoint's id is its number in the console. Refused ones have none, and count from here.
const REFUSED_IDS: u32 = 1 << 30;

/// A trap always stops the program, so it needs no filter.
pub(crate) const FAULT_FILTER: ExceptionFilter = ExceptionFilter {
    filter: "faults",
    label: "Faults",
    description: "Stop just before a mistake that does not trap, such as an index past the end of an array",
    default: true,
};

impl<T> SetBreakpoints<T> {
    fn requests(self, site: impl Fn(T) -> Site) -> Vec<BreakpointRequest> {
        let request = |wanted: Wanted<T>| BreakpointRequest {
            condition: wanted.condition,
            hits: wanted.hit_condition,
            log: wanted.log_message,
            ..BreakpointRequest::at(site(wanted.site))
        };
        self.breakpoints.into_iter().map(request).collect()
    }
}

/// Names an expression in one frame of the current stop, for a later `setDataBreakpoints`.
pub(crate) fn data_id(frame: usize, expression: &str) -> String {
    format!("{frame}:{expression}")
}

impl Session {
    pub fn set_line_breakpoints(&mut self, arguments: SetBreakpoints<OnLine>) -> Result {
        let (file, program) = (self.sources.name(&arguments.source)?, self.debugger.program());
        let built = program.find_file(&file).ok().and_then(|file| program.source_text(file));
        let is_edited = built
            .is_some_and(|built| text::read(Path::new(&file)).is_ok_and(|saved| saved != built));
        let requests = arguments.requests(|OnLine { line }| Site::Line {
            file: file.clone(),
            line: self.link.conventions.line_in(line),
        });
        Ok(self.replace(ListKind::File(file), requests, is_edited))
    }

    pub fn set_function_breakpoints(&mut self, arguments: SetBreakpoints<OnFunction>) -> Body {
        self.replace(ListKind::Functions, arguments.requests(|it| Site::Location(it.name)), false)
    }

    pub fn set_instruction_breakpoints(
        &mut self,
        arguments: SetBreakpoints<OnInstruction>,
    ) -> Body {
        let requests = arguments.requests(|it| {
            let offset = address(&it.instruction_reference, it.offset).ok();
            match offset.and_then(|offset| offset.try_into().ok()) {
                Some(offset) => Site::Offset(offset),
                None => Site::Location(format!(
                    "@{}{:+}",
                    it.instruction_reference,
                    it.offset.unwrap_or(0)
                )),
            }
        });
        self.replace(ListKind::Instructions, requests, false)
    }

    pub fn set_data_breakpoints(&mut self, arguments: SetBreakpoints<OnData>) -> Body {
        let requests = arguments.requests(|OnData { data_id }| {
            let parts = data_id.split_once(':');
            let parts = parts.and_then(|(frame, rest)| Some((frame.parse().ok()?, rest)));
            let (frame, expression) = parts.unwrap_or((0, &data_id));
            Site::Watch { expression: expression.to_owned(), frame }
        });
        self.replace(ListKind::Data, requests, false)
    }

    pub fn set_exception_breakpoints(&mut self, arguments: SetExceptionBreakpoints) -> Body {
        let is_on = arguments.filters.iter().any(|filter| filter == FAULT_FILTER.filter);
        self.debugger.set_stops_at_faults(is_on && !self.configuration.ignores_breakpoints);
        Body::Empty
    }

    /// Breakpoints that stay keep their numbers, and a watchpoint the frame that it was set in.
    fn replace(
        &mut self,
        list: ListKind,
        requests: Vec<BreakpointRequest>,
        awaits_build: bool,
    ) -> Body {
        let listed = self.breakpoints.listed.extract_if(.., |listed| listed.list == list);
        let mut old: Vec<_> = listed.collect();
        let mut new = Vec::new();
        for request in requests {
            let same =
                old.iter().position(|it| it.request.site == request.site && it.number.is_ok());
            let kept = same.map(|at| old.swap_remove(at));
            let number = match &kept {
                Some(kept) if kept.request == request => kept.number.clone(),
                _ => self.bind(kept.as_ref().and_then(|kept| kept.number.clone().ok()), &request),
            };
            let id = kept.map(|kept| kept.id).or(number.clone().ok()).unwrap_or_else(|| {
                self.breakpoints.refusals += 1;
                REFUSED_IDS + self.breakpoints.refusals
            });
            let (list, told) = (list.clone(), BreakpointView::default());
            new.push(Listed { list, id, request, number, awaits_build, told });
        }
        for number in old.into_iter().flat_map(|listed| listed.number) {
            // The console may have deleted it first.
            let _ = self.debugger.remove_breakpoint(number);
        }
        let current = self.current_breakpoints();
        for listed in &mut new {
            listed.told = self.describe_breakpoint(listed, &current);
        }
        let breakpoints = new.iter().map(|it| it.told.clone()).collect();
        self.breakpoints.listed.extend(new);
        Body::Breakpoints { breakpoints }
    }

    fn bind(
        &self,
        number: Option<u32>,
        request: &BreakpointRequest,
    ) -> std::result::Result<u32, String> {
        if self.configuration.ignores_breakpoints {
            return Err("the program runs without debugging".into());
        }
        let bound = match number {
            Some(number) => {
                self.debugger.change_breakpoint(number, request.clone()).inspect_err(|_| {
                    let _ = self.debugger.remove_breakpoint(number);
                })
            }
            None => self.debugger.add_breakpoint(request.clone()),
        };
        bound.map(|breakpoint| breakpoint.id).map_err(|error| error.to_string())
    }

    fn current_breakpoints(&self) -> HashMap<u32, Breakpoint> {
        self.debugger.breakpoints().into_iter().map(|it| (it.id, it)).collect()
    }

    fn describe_breakpoint(
        &mut self,
        listed: &Listed,
        current: &HashMap<u32, Breakpoint>,
    ) -> BreakpointView {
        let Some(breakpoint) = listed.number.as_ref().ok().and_then(|number| current.get(number))
        else {
            let (id, message) = (listed.id, listed.number.clone().err());
            return BreakpointView { id, reason: Some("failed"), message, ..Default::default() };
        };
        let program = self.debugger.program();
        let message = match &breakpoint.note {
            _ if !breakpoint.enabled => Some("disabled in whatif; `enable` turns it on"),
            _ if listed.awaits_build => Some("this file has changed; restart to build it again"),
            note => note.as_deref(),
        };
        // A line of the old text would move the editor's marker in the new one.
        let position = breakpoint.position.filter(|_| !listed.awaits_build);
        let position = position.filter(|at| (at.file.0 as usize) < program.files().len());
        BreakpointView {
            id: listed.id,
            verified: breakpoint.is_bound && breakpoint.enabled,
            reason: None,
            message: message.map(str::to_owned),
            source: position.map(|at| self.sources.describe(&program, at.file)),
            line: position.map(|at| self.link.conventions.line_out(at.line)),
            instruction_reference: breakpoint.offset.map(reference),
        }
    }

    /// After a build, binds the breakpoints that had no place in the old program.
    pub fn bind_breakpoints_again(&mut self) {
        let mut all = std::mem::take(&mut self.breakpoints.listed);
        for listed in all.iter_mut().filter(|listed| listed.awaits_build || listed.number.is_err())
        {
            listed.number = self.bind(listed.number.clone().ok(), &listed.request);
            listed.awaits_build = false;
        }
        self.breakpoints.listed = all;
        self.tell_breakpoint_changes();
    }

    /// Tells of what the console or a reload has done to the breakpoints.
    pub fn tell_breakpoint_changes(&mut self) {
        let (mut current, client) = (self.current_breakpoints(), self.link.client.clone());
        let tell =
            |reason, breakpoint| client.event(Notification::Breakpoint { reason, breakpoint });
        for mut listed in std::mem::take(&mut self.breakpoints.listed) {
            let described = self.describe_breakpoint(&listed, &current);
            if listed.number.as_ref().is_ok_and(|number| current.remove(number).is_none()) {
                tell("removed", listed.told);
                continue;
            }
            if described != listed.told {
                tell("changed", described.clone());
                listed.told = described;
            }
            self.breakpoints.listed.push(listed);
        }
        let mut unlisted: Vec<_> = current.values().filter_map(|it| self.adopt(it)).collect();
        unlisted.sort_by_key(|listed| listed.id);
        for mut listed in unlisted {
            listed.told = self.describe_breakpoint(&listed, &current);
            tell("new", listed.told.clone());
            self.breakpoints.listed.push(listed);
        }
    }

    /// Lists a breakpoint that was set elsewhere, if it is a plain one on a line. The editor would
    /// send back any other without its condition.
    fn adopt(&self, breakpoint: &Breakpoint) -> Option<Listed> {
        let Site::Line { line, .. } = breakpoint.request.site else { return None };
        let program = self.debugger.program();
        let file = program.files().get(breakpoint.position?.file.0 as usize)?;
        let file = file.path.as_deref().map_or_else(|| file.name.clone(), real_name);
        let is_plain = breakpoint.request == BreakpointRequest::at(breakpoint.request.site.clone());
        is_plain.then(|| Listed {
            list: ListKind::File(file.clone()),
            id: breakpoint.id,
            request: BreakpointRequest::at(Site::Line { file, line }),
            number: Ok(breakpoint.id),
            awaits_build: false,
            told: BreakpointView::default(),
        })
    }

    /// The reason for a stop at these breakpoints, and their ids.
    pub fn describe_hits(&self, numbers: &[u32]) -> (&'static str, Option<Vec<u32>>) {
        let is_hit = |listed: &&Listed| listed.number.as_ref().is_ok_and(|it| numbers.contains(it));
        let hits: Vec<_> = self.breakpoints.listed.iter().filter(is_hit).collect();
        let mut all = self.debugger.breakpoints().into_iter();
        let reason = match hits.first().map(|listed| &listed.list) {
            _ if all.any(|it| it.is_watchpoint() && numbers.contains(&it.id)) => "data breakpoint",
            Some(ListKind::Functions) => "function breakpoint",
            Some(ListKind::Instructions) => "instruction breakpoint",
            _ => "breakpoint",
        };
        (reason, Some(hits.iter().map(|listed| listed.id).collect()))
    }

    pub fn breakpoint_locations(&mut self, arguments: BreakpointLocations) -> Result {
        let program = self.debugger.program();
        let file = program.find_file(&self.sources.name(&arguments.source)?);
        let wanted = arguments.line..=arguments.end_line.unwrap_or(arguments.line);
        let lines = file.into_iter().flat_map(|file| program.lines_with_code(file));
        let lines = lines.map(|line| self.link.conventions.line_out(line));
        let lines =
            lines.filter(|line| wanted.contains(line)).map(|line| BreakpointLocation { line });
        Ok(Body::BreakpointLocations { breakpoints: lines.collect() })
    }
}
