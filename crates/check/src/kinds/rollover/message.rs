//! Says when a comparison of times goes wrong, and with which values.

use whatif_explore::expr::Builder;
use whatif_program::{Place, Scope, Value};
use whatif_vm::numeric::Type;

use super::comparison::{Comparison, Failure, HALF_TURN};
use super::times::{Reading, Time};
use crate::state_frame::StateFrame;

const MOST_NAMED: usize = 3;

/// The variables that hold a moment, with their sizes. Those on the line of `pc` come first, and
/// with `is_line_only` there are no others.
pub(super) fn holders(
    frame: &StateFrame,
    readings: &[Reading],
    pc: u32,
    is_line_only: bool,
) -> Vec<(Value, u32)> {
    let (program, state, arena) = (frame.program, frame.state, frame.solver.arena());
    let mut variables = frame.variables_at(pc);
    if !is_line_only {
        variables.extend(program.locals(Scope::at(pc), frame));
        variables.extend(program.globals(Scope::at(pc), frame));
    }
    let holds_moment = |variable: Value| {
        let (held, size) = match variable.place? {
            Place::Memory { address, size: size @ 1..=8 } => {
                let build = &mut Builder::new(arena);
                (state.memory.load(build, address as usize, size as usize), size)
            }
            Place::Memory { .. } => return None,
            Place::Global(index) => (*state.globals.get(index as usize)?, 4),
            Place::Local(index) => {
                (*state.stack.get(state.frames.last()?.base + index as usize)?, 4)
            }
        };
        let kind = match (is_float(&variable), size) {
            (true, 8) => Type::F64,
            (true, _) => Type::F32,
            (false, _) => Type::I32,
        };
        Time::of(arena, readings, held, kind).is_moment().then_some((variable, size))
    };
    variables.into_iter().filter_map(holds_moment).collect()
}

fn is_float(variable: &Value) -> bool {
    ["float", "double", "f32", "f64"].iter().any(|name| variable.type_name.ends_with(name))
}

/// `None` where bits are dropped on purpose, since no variable is to blame.
pub(super) fn message(
    frame: &StateFrame,
    comparison: &Comparison,
    failure: &Failure,
    pc: u32,
) -> Option<String> {
    let unit = comparison.readings[comparison.ends[1]].unit;
    let clock = if unit == 1 { "micros()" } else { "millis()" };
    let after = uptime(failure.time.saturating_mul(unit));
    let holders = holders(frame, comparison.readings, pc, false);
    let named = |(variable, _): &(Value, u32)| {
        format!("`{}`, of type {},", variable.expression, variable.type_name)
    };
    let is_narrow = comparison.sides.iter().any(|side| side.narrowest().is_some());
    let is_past_half = (HALF_TURN - 1..HALF_TURN + HALF_TURN / 2).contains(&failure.time);
    let cause = match (holders.iter().find(|(it, _)| is_float(it)), holders.first()) {
        _ if is_narrow => {
            let narrow = holders.iter().find(|(_, size)| *size < 4)?;
            let (name, bits) = (named(narrow), narrow.1 * 8);
            format!(
                "{name} keeps only {bits} bits of {clock}, so this comparison goes wrong after {after}"
            )
        }
        (Some(float), _)
            if matches!(comparison.order.operation.operand_type(), Type::F32 | Type::F64) =>
        {
            format!(
                "{} neither holds a late {clock} exactly nor wraps with it, so this comparison goes wrong after {after}",
                named(float)
            )
        }
        (_, Some(signed)) if is_past_half && !comparison.order.is_unsigned => {
            format!(
                "{} is signed, so this comparison goes wrong after {after}, when a time from {clock} turns negative",
                named(signed)
            )
        }
        _ => format!("this comparison goes wrong after {after}, when {clock} wraps"),
    };
    let values = frame
        .variables_at(pc)
        .into_iter()
        .filter(|it| it.child_count == 0 && it.type_name != "bool");
    let values: Vec<_> =
        values.take(MOST_NAMED).map(|it| format!("`{}` is {}, ", it.expression, it.text)).collect();
    let ([left, right], [meant_left, meant_right]) = (failure.compared, failure.meant);
    Some(format!(
        "{cause}: {}it compares {left} with {right} where {meant_left} and {meant_right} are meant",
        if values.is_empty() { String::new() } else { values.concat() + "and " }
    ))
}

/// As in `49.7 days`, rounded down.
fn uptime(micros: u64) -> String {
    const UNITS: [(&str, u64); 4] = [
        ("days", 86_400_000_000),
        ("hours", 3_600_000_000),
        ("minutes", 60_000_000),
        ("seconds", 1_000_000),
    ];
    match UNITS.into_iter().find(|&(_, size)| micros >= 2 * size) {
        Some((name, size)) => format!("{}.{} {name}", micros / size, micros % size * 10 / size),
        None => whatif_program::duration_text(micros),
    }
}
