//! Says why a loop never ends, and what it leaves on.

use whatif_explore::code::Loop;
use whatif_explore::directed::global;
use whatif_program::{Place, Scope};

use super::cells::overlaps;
use super::run::Effects;
use crate::state_frame::StateFrame;

/// The most variables, and the most pins, that are named.
const MOST_NAMED: usize = 4;

pub(super) fn message(frame: &StateFrame, endless: &Loop, effects: &Effects) -> String {
    let (program, state) = (frame.program, frame.state);
    let mut text = match program.function_at(endless.head) {
        Some(function) if !program.is_user_code(endless.shown_pc(program)) => {
            format!("this call never returns, since a loop in `{}` never ends", function.name)
        }
        _ => format!("this loop never ends: {}", reason(frame, endless, effects)),
    };
    if !state.world.subscriptions.is_empty() {
        if state.is_in_handler() {
            text += "; no other handler can run within this one";
        } else if state.world.interrupts_masked && !effects.may_allow_interrupts {
            text += "; interrupts are off, so no handler can run";
        }
    }
    let left_on = frame.pins.iter().filter_map(|&(pin, value)| {
        let value = frame.bits(value);
        let mut writes = [None, Some(pin)].into_iter().filter_map(|pin| effects.pins.get(&pin));
        (value != 0 && writes.all(|written| written.known() == Some(value))).then(|| match value {
            1 => format!("pin {pin} stays HIGH"),
            _ => format!("pin {pin} stays at {}", value as i32),
        })
    });
    let left_on: Vec<_> = left_on.collect();
    match left_on.len() {
        0 => text,
        count @ ..=MOST_NAMED => format!("{text}; {}", left_on[..count].join(", ")),
        count => {
            let more = count - MOST_NAMED;
            format!("{text}; {}, and {more} more", left_on[..MOST_NAMED].join(", "))
        }
    }
}

fn reason(frame: &StateFrame, endless: &Loop, effects: &Effects) -> String {
    let program = frame.program;
    let heading = endless.heading(program).filter(|heading| !heading.is_always_true());
    let test = endless.tests.first().copied().unwrap_or(endless.head);
    let variables = match &heading {
        Some(heading) => frame.variables_in(heading.condition, Scope::at(test)),
        None => frame.variables_at(test),
    };
    let module = program.module();
    let is_changed = |variable: &whatif_program::Value| match variable.place {
        Some(Place::Memory { address, size }) => {
            overlaps(&effects.written, [address.into(), i64::from(address) + i64::from(size) - 1])
        }
        Some(Place::Global(index)) => overlaps(&effects.written, global(index)),
        Some(Place::Local(index)) => endless.pcs().any(|pc| {
            use whatif_vm::Instr::{LocalSet, LocalTee};
            matches!(module.instr(pc), Some(LocalSet(it) | LocalTee(it)) if it == index)
        }),
        None => true,
    };
    let (changed, fixed): (Vec<_>, Vec<_>) =
        variables.into_iter().take(MOST_NAMED).partition(is_changed);
    let fixed: Vec<_> =
        fixed.iter().map(|it| format!("`{}` is {}", it.expression, it.text)).collect();
    let fixed = match &fixed[..] {
        [] => None,
        [only] => Some(format!("{only} and never changes")),
        several => Some(format!("{}, which never change", several.join(" and "))),
    };
    let changed = changed.iter().map(|it| {
        format!("`{}`, of type {}, never gets to a value that ends it", it.expression, it.type_name)
    });
    let reasons: Vec<_> = fixed.into_iter().chain(changed).collect();
    match heading {
        _ if !reasons.is_empty() => reasons.join(", and "),
        Some(heading) => format!("`{}` stays true, whatever the inputs", heading.condition),
        None => "no input leads out of it".to_owned(),
    }
}
