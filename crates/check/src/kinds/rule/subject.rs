//! A rule's expression, checked against the program.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use whatif_explore::directed::{Cells, Context, SymbolicPath, global};
use whatif_explore::expr::Value;
use whatif_explore::machine::{State, Surroundings};
use whatif_program::text::bracketed;
use whatif_program::{Program, Rule, Scope, Term};

use super::syntax::{Parsed, Timing, parse};
use crate::condition::{Gaps, add_to_footprint, names_clock};
use crate::pins::Pins;
use crate::state_frame::StateFrame;

#[derive(Clone)]
pub(super) struct Subject {
    /// As in "the rule `dry`".
    pub name: String,
    /// The same, with the text of a rule that has a name of its own.
    pub full_name: String,
    pub expression: String,
    pub is_of_changes: bool,
    pub timing: Timing,
    pub names_clock: bool,
    /// The pins that it names. `None` if it computes which.
    pub pins: Option<Vec<u8>>,
    /// The variables with a fixed place that it names.
    pub cells: Vec<Cells>,
    pub gaps: Gaps,
    pub has_been_tested: bool,
    meaning: Meaning,
}

#[derive(Clone)]
enum Meaning {
    /// It names only what outlives every call, and this scope has those names.
    Everywhere(Arc<Term>, Scope),
    /// It names locals. By pc, what it means there, if they are in scope and have values.
    Local(FxHashMap<u32, Option<Arc<Term>>>),
}

impl Subject {
    pub fn new(program: &Program, rule: &Rule) -> Result<Self, String> {
        let text = rule.condition.trim();
        let name = format!("the rule `{}`", rule.name.as_deref().unwrap_or(text));
        let full_name =
            if rule.name.is_some() { format!("{name} (`{text}`)") } else { name.clone() };
        let refusal = |reason: String| format!("{full_name} cannot be used: {reason}");
        let parsed = parse(text).map_err(refusal)?;
        let (term, scope) = check(program, &parsed).map_err(refusal)?;
        let (mut pins, mut cells) = (Some(Vec::new()), Vec::new());
        collect_places(&term, &mut pins, &mut cells);
        Ok(Self {
            gaps: Gaps::new(name.clone(), false),
            name,
            full_name,
            expression: parsed.expression.to_owned(),
            is_of_changes: parsed.is_of_changes,
            timing: parsed.timing,
            names_clock: names_clock(&term),
            pins,
            cells,
            has_been_tested: false,
            meaning: match scope {
                Some(scope) => Meaning::Everywhere(Arc::new(term), scope),
                None => Meaning::Local(FxHashMap::default()),
            },
        })
    }

    pub fn names_locals(&self) -> bool {
        matches!(self.meaning, Meaning::Local(_))
    }

    /// The term, its scope, and which of the innermost `frames` it applies to.
    fn meaning_in(
        &mut self,
        program: &Program,
        state: &State,
        frames: usize,
    ) -> Option<(Arc<Term>, Scope, usize)> {
        let terms = match &mut self.meaning {
            Meaning::Everywhere(term, scope) => return Some((Arc::clone(term), *scope, 0)),
            Meaning::Local(terms) => terms,
        };
        let pcs = [state.pc].into_iter().chain(state.callers()).take(frames);
        pcs.enumerate().find_map(|(frame, pc)| {
            let term = terms.entry(pc).or_insert_with(|| {
                let placed = program.condition_at(&self.expression, pc).ok()?;
                (program.is_user_code(pc) && placed.unset_local.is_none())
                    .then(|| placed.term.into())
            });
            Some((term.clone()?, Scope::at(pc), frame))
        })
    }

    /// `None` where none of the innermost `frames` has its locals.
    pub fn value(
        &mut self,
        context: &mut Context,
        path: &SymbolicPath,
        pins: &Pins,
        frames: usize,
    ) -> Option<Value> {
        let (term, _, frame) = self.meaning_in(context.program, &path.state, frames)?;
        let mut around = Surroundings { frame, ..Surroundings::new(&pins.values) };
        let outcome = context.stepper.condition(&path.state, &term, &mut around);
        self.gaps.note_failures(context, path, outcome.failures);
        if path.state.is_in_handler() {
            add_to_footprint(context, &term, around);
        }
        self.has_been_tested = true;
        Some(outcome.holds)
    }

    /// As in "`celsius` is 31" for each variable, pin and clock that it names.
    pub fn values(&mut self, context: &Context, state: &State, pins: &Pins) -> Vec<String> {
        let program = context.program;
        let Some((_, scope, outwards)) = self.meaning_in(program, state, usize::MAX) else {
            return Vec::new();
        };
        let frame = StateFrame::new(program, &context.stepper.solver, state);
        let frame = StateFrame { frame: frame.frame - outwards, pins: &pins.values, ..frame };
        let text = &self.expression[..];
        let calls =
            ["pin", "millis", "micros"].into_iter().flat_map(|name| text.match_indices(name));
        let calls = calls.filter_map(|(at, name)| {
            let (_, rest) = bracketed(&text[at + name.len()..], ['(', ')'])?;
            program.print(&text[at..text.len() - rest.len()], scope, &frame).ok()
        });
        let constants = |value: &whatif_program::Value| !value.type_name.starts_with("const ");
        let mut all = Vec::new();
        for value in frame.variables_in(text, scope).into_iter().filter(constants).chain(calls) {
            let said = format!("`{}` is {}", value.expression, value.text);
            all.extend((!all.contains(&said)).then_some(said));
        }
        all
    }
}

/// The expression's term, and a scope if that term holds everywhere.
fn check(program: &Program, parsed: &Parsed) -> Result<(Term, Option<Scope>), String> {
    let Parsed { expression: text, is_of_changes, timing } = *parsed;
    let term_in = |scope| {
        // Whatever can be a condition is a number.
        let condition = program.condition(text, scope)?;
        let number = || program.expression(text, scope).ok()?.term().cloned();
        Ok::<_, whatif_program::ExpressionError>(
            is_of_changes.then(number).flatten().unwrap_or(condition),
        )
    };
    let mut error = match term_in(Scope::GLOBAL) {
        Ok(term) => return Ok((term, Some(Scope::GLOBAL))),
        Err(error) if error.is_out_of_scope() => None,
        Err(error) => return Err(error.to_string()),
    };
    let mut found = Vec::new();
    for scope in program.line_starts().filter(|&pc| program.is_user_code(pc)).map(Scope::at) {
        match term_in(scope) {
            Ok(term) => found.push((term, scope)),
            Err(other) if !other.is_out_of_scope() => error = Some(other.to_string()),
            Err(_) => {}
        }
    }
    let Some((term, scope)) = found.first().cloned() else {
        return Err(error.unwrap_or_else(|| {
            "no function has all the locals that it names; make them globals".to_owned()
        }));
    };
    let is_static = !term.contains(|it| matches!(it, Term::Local(_) | Term::Operand(_)))
        && found.iter().all(|(other, _)| *other == term);
    if !is_static && timing != Timing::Ever {
        return Err(
            "a local lasts only as long as its call, so a rule about time cannot name one; \
                    make it a global, or `static`"
                .to_owned(),
        );
    }
    Ok((term, is_static.then_some(scope)))
}

fn collect_places(term: &Term, pins: &mut Option<Vec<u8>>, cells: &mut Vec<Cells>) {
    match term {
        Term::Pin(pin) => match (&**pin, pins.as_mut()) {
            (&Term::Const(pin), Some(pins)) => pins.push(pin as u8),
            _ => *pins = None,
        },
        Term::Load { address, bytes } => {
            if let Term::Const(at) = **address {
                cells.push([at as i64, at as i64 + i64::from(*bytes) - 1]);
            }
        }
        &Term::Global(index) => cells.push(global(index)),
        _ => {}
    }
    term.operands().for_each(|operand| collect_places(operand, pins, cells));
}
