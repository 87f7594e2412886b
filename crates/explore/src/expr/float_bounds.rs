//! Bounds on floats. They settle most conversions to integers, which a solver finds hard.

use whatif_primitives::Primitive;
use whatif_vm::numeric::{Binary, Type, Unary};

use super::{Arena, Interval, Op, Value, is_wide};

/// The least and the greatest value, both finite. Where a value may be NaN, so are these.
#[derive(Clone, Copy, Debug)]
pub struct FloatBounds([f32; 2]);

impl FloatBounds {
    /// For the result of `op`, read as a float of 64 bits if `wide`.
    pub(super) fn of(arena: &Arena, op: &Op, wide: bool) -> Self {
        // Rounding outwards also covers the rounding of the operation itself.
        let outwards = |[low, high]: [f64; 2]| {
            let (near_low, near_high) = (low as f32, high as f32);
            [
                if f64::from(near_low) > low { near_low.next_down() } else { near_low },
                if f64::from(near_high) < high { near_high.next_up() } else { near_high },
            ]
        };
        let ends = result(arena, op, wide).map(outwards);
        Self(ends.filter(|ends| ends.iter().all(|end| end.is_finite())).unwrap_or([f32::NAN; 2]))
    }
}

fn operand(arena: &Arena, value: Value, wide: bool) -> Option<[f64; 2]> {
    let ends = match value {
        Value::Bits(bits) if wide => [f64::from_bits(bits); 2],
        Value::Bits(bits) => [f32::from_bits(bits as u32).into(); 2],
        Value::Expr(id) => {
            Some(arena.node(id)).filter(|node| node.is_wide == wide)?.as_float.0.map(f64::from)
        }
    };
    ends.iter().all(|end| end.is_finite()).then_some(ends)
}

fn hull(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    (values.into_iter()).fold([f64::MAX, f64::MIN], |[low, high], it| [low.min(it), high.max(it)])
}

fn result(arena: &Arena, op: &Op, wide: bool) -> Option<[f64; 2]> {
    match *op {
        Op::Unary(operation, value) => unary(arena, operation, value),
        Op::Binary(operation, [left, right]) => {
            use Binary::*;
            let combine: fn(f64, f64) -> f64 = match operation {
                F32Add | F64Add => |a, b| a + b,
                F32Sub | F64Sub => |a, b| a - b,
                F32Mul | F64Mul => |a, b| a * b,
                F32Div | F64Div => |a, b| a / b,
                F32Min | F64Min => f64::min,
                F32Max | F64Max => f64::max,
                F32Copysign | F64Copysign => {
                    let [low, high] = operand(arena, left, wide)?;
                    return Some(hull([low, high, -low, -high]));
                }
                _ => return None,
            };
            let (a, b) = (operand(arena, left, wide)?, operand(arena, right, wide)?);
            if matches!(operation, F32Div | F64Div) && b[0] <= 0.0 && b[1] >= 0.0 {
                return None;
            } else if matches!(operation, F32Mul | F64Mul) && left == right {
                let nearest_zero = 0.0_f64.clamp(a[0], a[1]);
                return Some(hull([nearest_zero, a[0], a[1]].map(|it| it * it)));
            }
            Some(hull(a.into_iter().flat_map(|a| b.map(|b| combine(a, b)))))
        }
        Op::Select([_, yes, no]) => {
            Some(hull([operand(arena, yes, wide)?, operand(arena, no, wide)?].concat()))
        }
        Op::Pure(Primitive::Sin | Primitive::Cos, [angle, ..]) => {
            operand(arena, angle, true).map(|_| [-1.0, 1.0])
        }
        Op::Pure(Primitive::Atan2, [y, x, _]) => {
            operand(arena, y, true).and(operand(arena, x, true)).map(|_| [-3.15, 3.15])
        }
        _ => None,
    }
}

fn unary(arena: &Arena, operation: Unary, value: Value) -> Option<[f64; 2]> {
    use Unary::*;
    let wide = is_wide(operation.operand_type());
    // A number of 64 bits is rounded once on its way to an `f32`, but twice on its way to ours.
    let widened = |[low, high]: [i128; 2]| [(low as f64).next_down(), (high as f64).next_up()];
    let each = |function: fn(f64) -> f64| Some(operand(arena, value, wide)?.map(function));
    match operation {
        F32ConvertI32S | F64ConvertI32S => {
            Some(arena.bounds(value, false).signed().map(|it| it as f64))
        }
        F32ConvertI32U | F64ConvertI32U => {
            Some(arena.bounds(value, false).unsigned(false).map(|it| it as f64))
        }
        F32ConvertI64S | F64ConvertI64S => Some(widened(arena.bounds(value, true).signed())),
        F32ConvertI64U | F64ConvertI64U => Some(widened(arena.bounds(value, true).unsigned(true))),
        F32DemoteF64 | F64PromoteF32 => each(|it| it),
        F32Ceil | F64Ceil => each(f64::ceil),
        F32Floor | F64Floor => each(f64::floor),
        F32Trunc | F64Trunc => each(f64::trunc),
        F32Nearest | F64Nearest => each(f64::round_ties_even),
        F32Sqrt | F64Sqrt => each(f64::sqrt),
        F32Neg | F64Neg => each(|it| -it).map(hull),
        F32Abs | F64Abs => {
            let [low, high] = operand(arena, value, wide)?;
            Some(hull([0.0_f64.clamp(low, high), low, high].map(f64::abs)))
        }
        _ => None,
    }
}

/// Bounds on an integer that is made from floats, by a conversion or a comparison.
pub(super) fn of_integer(arena: &Arena, op: &Op) -> Option<Interval> {
    use Binary::*;
    match *op {
        Op::Unary(operation, value) => {
            let (below, above) = operation.truncation_limits()?;
            let [low, high] = operand(arena, value, operation.operand_type() == Type::F64)?;
            let most = Interval::all(is_wide(operation.result_type())).high;
            (below < low && high < above.min(most as f64))
                .then_some(Interval { low: low as i64, high: high as i64 })
        }
        Op::Binary(operation @ (F32Lt | F64Lt | F32Gt | F64Gt), [left, right]) => {
            let [a, b] =
                [left, right].map(|it| operand(arena, it, is_wide(operation.operand_type())));
            let (a, b) = if matches!(operation, F32Lt | F64Lt) { (a?, b?) } else { (b?, a?) };
            (a[1] < b[0] || a[0] >= b[1]).then(|| Interval::point((a[1] < b[0]).into()))
        }
        _ => None,
    }
}
