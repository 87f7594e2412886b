//! From a request to the instructions and terms that the mirror checks.

use std::sync::Arc;

use whatif_program::{Message, Program, Resolved, Scope, Term};

use super::hit_rule::HitRule;
use super::watch::Watch;
use super::{Breakpoint, BreakpointRequest, Entry, Site};
use crate::Result;
use crate::history::Moment;

/// A breakpoint that has been tied to the instructions of one program.
pub(crate) struct Bound {
    pub id: u32,
    pub rule: Option<HitRule>,
    pub is_temporary: bool,
    /// Whether it stops the program whenever the program arrives at one of its instructions.
    pub is_plain: bool,
    pub(super) trigger: Trigger,
}

pub(super) enum Trigger {
    /// By pc, ascending. A variable may live somewhere else at each.
    Arrival(Vec<(u32, Checks)>),
    Change(Box<Watch>, Checks),
}

/// What is evaluated when a breakpoint is triggered.
pub(super) struct Checks {
    pub condition: Option<Term>,
    pub message: Option<Message>,
}

impl Checks {
    fn new(program: &Program, request: &BreakpointRequest, scope: Scope) -> Result<Self> {
        let condition = request.condition.as_ref().map(|text| program.condition(text, scope));
        let message = request.log.as_ref().map(|text| program.message(text, scope));
        Ok(Self { condition: condition.transpose()?, message: message.transpose()? })
    }

    /// The checks at each pc of a location. A condition is also tested in the loops of its line.
    fn at_each(
        program: &Program,
        request: &BreakpointRequest,
        location: &Resolved,
    ) -> Result<Vec<(u32, Self)>> {
        let scope_at = |pc| user_scope(program, pc);
        let conditions: Vec<_> = match &request.condition {
            Some(text) => {
                let placed = program.conditions_at(location, text, scope_at)?;
                placed.into_iter().map(|it| (it.pc, Some(it.term))).collect()
            }
            None => location.pcs.iter().map(|&pc| (pc, None)).collect(),
        };
        let with_message = |(pc, condition)| {
            let message = request.log.as_ref().map(|text| program.message(text, scope_at(pc)));
            Ok((pc, Self { condition, message: message.transpose()? }))
        };
        conditions.into_iter().map(with_message).collect()
    }
}

impl Bound {
    /// The text of a watched expression's value at some moment.
    pub fn watched_value(&self, moment: &Moment) -> Option<String> {
        match &self.trigger {
            Trigger::Change(watch, _) => Some(watch.text(moment)),
            Trigger::Arrival(_) => None,
        }
    }
}

pub(crate) fn bind(id: u32, mut request: BreakpointRequest, now: &Moment) -> Result<Entry> {
    let program = now.program();
    for text in [&mut request.condition, &mut request.hits, &mut request.log] {
        text.take_if(|text| text.trim().is_empty());
    }
    let rule = request.hits.as_deref().map(str::parse).transpose()?;
    let arrival = |resolved: Resolved| -> Result<_> {
        let trigger = Trigger::Arrival(Checks::at_each(program, &request, &resolved)?);
        Ok((trigger, program.describe(resolved.pcs[0]), Some(resolved)))
    };
    let (trigger, description, resolved) = match &request.site {
        Site::Line { file, line } => {
            arrival(program.resolve_line(program.find_file(file)?, *line)?)?
        }
        Site::Location(location) => arrival(program.resolve_in(location, now.current_file())?)?,
        Site::Offset(offset) => arrival(program.resolve(&format!("@{offset}"))?)?,
        Site::Watch { expression, frame } => {
            let watch = Watch::new(now, *frame, expression)?;
            let checks = Checks::new(program, &request, watch.scope)?;
            (Trigger::Change(Box::new(watch), checks), expression.trim().to_owned(), None)
        }
    };
    let position = resolved.as_ref().and_then(|resolved| resolved.position);
    if let (Site::Location(location), Some(position)) = (&request.site, position)
        && is_line_number(location)
    {
        // The current file will be another by the time that this is bound again.
        let file = program.file(position.file).name.clone();
        request.site = Site::Line { file, line: position.line };
    }
    let is_plain = matches!(trigger, Trigger::Arrival(_))
        && [&request.condition, &request.hits, &request.log].iter().all(|text| text.is_none());
    let bound = Bound { id, rule, is_temporary: request.temporary, is_plain, trigger };
    let breakpoint = Breakpoint {
        id,
        request,
        enabled: true,
        position,
        offset: resolved.as_ref().map(|resolved| program.offset(resolved.pcs[0])),
        description,
        note: resolved.and_then(|resolved| resolved.note),
        is_bound: true,
        times_hit: 0,
    };
    Ok(Entry { breakpoint, bound: Some(Arc::new(bound)), set_at: now.node() })
}

fn is_line_number(location: &str) -> bool {
    location.rsplit(':').next().is_some_and(|last| last.trim().parse::<u32>().is_ok())
}

/// Where library code is inlined at an instruction, names are still those of the user's line.
fn user_scope(program: &Program, pc: u32) -> Scope {
    let frame = program.source_frames(pc).into_iter().find(|frame| frame.is_user);
    frame.map_or(Scope::at(pc), |frame| frame.scope)
}
