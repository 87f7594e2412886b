//! C's conversions and operators, as Wasm operations.

use whatif_vm::numeric::{Binary, Unary};

use crate::Term;
use crate::symbols::types::Type;
use crate::values::Scalar;

/// The types that arithmetic is done in. Of two operands, the later one's type wins. Only an AVR
/// has the first two, whose values are kept extended to 32 bits.
const TYPES: [Type; 8] =
    [Type::I16, Type::U16, Type::I32, Type::U32, Type::I64, Type::U64, Type::F32, Type::F64];

fn place(ty: Type) -> usize {
    TYPES.iter().position(|&other| other == ty).unwrap_or(2)
}

/// Which of Wasm's operations serves a type: signed and unsigned of 32 bits, of 64, then the floats.
fn rank(ty: Type) -> usize {
    place(ty).checked_sub(2).unwrap_or(place(ty))
}

/// Cuts the result of an operation on 32 bits down to its type.
pub(super) fn wrap(term: Term, ty: Type) -> Term {
    match ty {
        Type::I16 => Term::unary(Unary::I32Extend16S, term),
        Type::U16 => term.with(Binary::I32And, 0xFFFF),
        _ => term,
    }
}

pub(super) fn is_float(ty: Type) -> bool {
    ty == Type::F32 || ty == Type::F64
}

pub(super) fn common_type(left: Type, right: Type) -> Type {
    TYPES[place(left).max(place(right))]
}

pub(super) fn convert(value: Scalar, to: Type) -> Term {
    use Unary::*;
    let operation = match (value.ty, to) {
        (from, _) if from == to => return value.term,
        (Type::I16 | Type::U16, _) => return convert(Scalar { ty: Type::I32, ..value }, to),
        (_, Type::I16 | Type::U16) => return wrap(convert(value, Type::I32), to),
        (Type::I32, Type::I64 | Type::U64) => I64ExtendI32S,
        (Type::U32, Type::I64 | Type::U64) => I64ExtendI32U,
        (Type::I64 | Type::U64, Type::I32 | Type::U32) => I32WrapI64,
        (Type::I32, Type::F32) => F32ConvertI32S,
        (Type::U32, Type::F32) => F32ConvertI32U,
        (Type::I64, Type::F32) => F32ConvertI64S,
        (Type::U64, Type::F32) => F32ConvertI64U,
        (Type::F64, Type::F32) => F32DemoteF64,
        (Type::I32, Type::F64) => F64ConvertI32S,
        (Type::U32, Type::F64) => F64ConvertI32U,
        (Type::I64, Type::F64) => F64ConvertI64S,
        (Type::U64, Type::F64) => F64ConvertI64U,
        (Type::F32, Type::F64) => F64PromoteF32,
        (Type::F32, Type::I32) => I32TruncSatF32S,
        (Type::F32, Type::U32) => I32TruncSatF32U,
        (Type::F32, Type::I64) => I64TruncSatF32S,
        (Type::F32, Type::U64) => I64TruncSatF32U,
        (Type::F64, Type::I32) => I32TruncSatF64S,
        (Type::F64, Type::U32) => I32TruncSatF64U,
        (Type::F64, Type::I64) => I64TruncSatF64S,
        (Type::F64, Type::U64) => I64TruncSatF64U,
        _ => return value.term,
    };
    Term::unary(operation, value.term)
}

/// 1 for any value but zero.
pub(super) fn truth(value: Scalar) -> Term {
    use Binary::{F32Ne, F64Ne, I32Ne, I64Ne};
    value.term.with([I32Ne, I32Ne, I64Ne, I64Ne, F32Ne, F64Ne][rank(value.ty)], 0)
}

pub(super) fn negate(value: Scalar) -> Term {
    match value.ty {
        Type::F32 => Term::unary(Unary::F32Neg, value.term),
        Type::F64 => Term::unary(Unary::F64Neg, value.term),
        Type::I64 | Type::U64 => Term::binary(Binary::I64Sub, Term::Const(0), value.term),
        ty => wrap(Term::binary(Binary::I32Sub, Term::Const(0), value.term), ty),
    }
}

/// The result and its type, or `None` where the operator does not take floats.
pub(super) fn binary(operator: &str, left: Scalar, right: Scalar) -> Option<(Term, Type)> {
    use Binary::*;
    let is_shift = matches!(operator, "<<" | ">>" | ">>>");
    let ty = if is_shift && !is_float(right.ty) { left.ty } else { common_type(left.ty, right.ty) };
    let (by_rank, result): (&[Binary], Type) = match operator {
        "+" => (&[I32Add, I32Add, I64Add, I64Add, F32Add, F64Add], ty),
        "-" => (&[I32Sub, I32Sub, I64Sub, I64Sub, F32Sub, F64Sub], ty),
        "*" => (&[I32Mul, I32Mul, I64Mul, I64Mul, F32Mul, F64Mul], ty),
        "/" => (&[I32DivS, I32DivU, I64DivS, I64DivU, F32Div, F64Div], ty),
        "%" => (&[I32RemS, I32RemU, I64RemS, I64RemU], ty),
        "&" => (&[I32And, I32And, I64And, I64And], ty),
        "|" => (&[I32Or, I32Or, I64Or, I64Or], ty),
        "^" => (&[I32Xor, I32Xor, I64Xor, I64Xor], ty),
        "<<" => (&[I32Shl, I32Shl, I64Shl, I64Shl], ty),
        ">>" => (&[I32ShrS, I32ShrU, I64ShrS, I64ShrU], ty),
        ">>>" => (&[I32ShrU, I32ShrU, I64ShrU, I64ShrU], ty),
        "==" => (&[I32Eq, I32Eq, I64Eq, I64Eq, F32Eq, F64Eq], Type::BOOL),
        "!=" => (&[I32Ne, I32Ne, I64Ne, I64Ne, F32Ne, F64Ne], Type::BOOL),
        "<" => (&[I32LtS, I32LtU, I64LtS, I64LtU, F32Lt, F64Lt], Type::BOOL),
        "<=" => (&[I32LeS, I32LeU, I64LeS, I64LeU, F32Le, F64Le], Type::BOOL),
        ">" => (&[I32GtS, I32GtU, I64GtS, I64GtU, F32Gt, F64Gt], Type::BOOL),
        ">=" => (&[I32GeS, I32GeU, I64GeS, I64GeU, F32Ge, F64Ge], Type::BOOL),
        _ => return None,
    };
    let term = Term::binary(*by_rank.get(rank(ty))?, convert(left, ty), convert(right, ty));
    Some((wrap(term, result), result))
}
