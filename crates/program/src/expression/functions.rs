//! The functions that an expression may call. None of them runs the program.

use whatif_vm::numeric::{Binary, Unary};

use super::arithmetic::{self, convert};
use super::check::{Checked, Checker};
use super::parser::{Node, Syntax};
use super::refuse;
use crate::Term;
use crate::symbols::types::Type;
use crate::values::{Object, Scalar};

/// Each function, and a call that shows its arguments.
const FUNCTIONS: [(&str, &str); 13] = [
    ("pin", "pin(13)"),
    ("millis", "millis()"),
    ("micros", "micros()"),
    ("abs", "abs(x)"),
    ("fabs", "fabs(x)"),
    ("min", "min(a, b)"),
    ("max", "max(a, b)"),
    ("constrain", "constrain(x, low, high)"),
    ("isnan", "isnan(x)"),
    ("isinf", "isinf(x)"),
    ("strlen", "strlen(text)"),
    ("strcmp", "strcmp(text, \"on\")"),
    ("sizeof", "sizeof(x)"),
];

impl Checker<'_> {
    pub fn call(&mut self, callee: &Node, arguments: &[Node]) -> Checked {
        match (&*callee.syntax, arguments) {
            (Syntax::Member(_, "length" | "len"), []) => self.check(callee, None),
            (Syntax::Member(base, name), _) => self.string_method(base, name, arguments),
            _ => self.function(callee.text, arguments),
        }
    }

    fn function(&mut self, name: &str, arguments: &[Node]) -> Checked {
        let Scalar { term, ty } = match (name, arguments) {
            ("pin", [pin]) => Scalar { term: Term::Pin(self.integer(pin)?.into()), ty: Type::I32 },
            ("millis", []) => Scalar { term: Term::Millis, ty: Type::U32 },
            ("micros", []) => Scalar { term: Term::Micros, ty: Type::U32 },
            ("abs", [x]) => magnitude(self.scalar(x)?),
            ("fabs", [x]) => match self.scalar(x)? {
                x if x.ty == Type::F32 => magnitude(x),
                x => magnitude(Scalar { term: convert(x, Type::F64), ty: Type::F64 }),
            },
            ("min" | "max", [a, b]) => {
                let (a, b) = (self.scalar(a)?, self.scalar(b)?);
                choose(test(if name == "min" { "<" } else { ">" }, &a, &b), a, b)
            }
            ("constrain", [x, low, high]) => {
                let (x, low, high) = (self.scalar(x)?, self.scalar(low)?, self.scalar(high)?);
                let (is_low, is_high) = (test("<", &x, &low), test(">", &x, &high));
                choose(is_low, low, choose(is_high, high, x))
            }
            ("isnan", [x]) => {
                let x = self.scalar(x)?;
                Scalar { term: test("!=", &x, &x), ty: Type::BOOL }
            }
            ("isinf", [x]) => {
                let size = Term::unary(Unary::F64Abs, convert(self.scalar(x)?, Type::F64));
                Scalar { term: size.with(Binary::F64Eq, f64::INFINITY.to_bits()), ty: Type::BOOL }
            }
            ("strlen", [text]) => return self.string_length(text),
            ("strcmp", [a, b]) if self.is_quoted_text(a) => {
                let order = self.string_method(b, "compareTo", std::slice::from_ref(a))?;
                Scalar { term: arithmetic::negate(self.as_scalar(name, &order)?), ty: Type::I32 }
            }
            ("strcmp", [a, b]) => {
                return self.string_method(a, "compareTo", std::slice::from_ref(b));
            }
            ("sizeof", [operand]) => {
                let size = self.names.types.size(self.check(operand, None)?.ty);
                Scalar { term: Term::Const(size.into()), ty: self.names.types.size_type() }
            }
            (_, [operand]) if let Some(ty) = self.names.find_type(name) => {
                return self.cast(ty, operand);
            }
            _ => match FUNCTIONS.iter().find(|(known, _)| *known == name) {
                Some((_, call)) => refuse!("`{name}` has the wrong arguments; write `{call}`"),
                None => refuse!(
                    "`{name}` cannot be called, since an expression never runs the program; for \
                     the level of an output pin, use `pin(13)`; there are also {}",
                    FUNCTIONS.map(|(name, _)| name)[1..].join(", ")
                ),
            },
        };
        Ok(Object::computed(ty, term))
    }
}

/// `operator` is a comparison, which takes numbers of every type.
fn test(operator: &str, a: &Scalar, b: &Scalar) -> Term {
    arithmetic::binary(operator, a.clone(), b.clone()).map_or(Term::Const(0), |(term, _)| term)
}

/// As C's `condition ? a : b`.
pub(super) fn choose(condition: Term, a: Scalar, b: Scalar) -> Scalar {
    let ty = arithmetic::common_type(a.ty, b.ty);
    Scalar { term: Term::select(condition, convert(a, ty), convert(b, ty)), ty }
}

fn magnitude(x: Scalar) -> Scalar {
    let ty = x.ty;
    let term = match ty {
        Type::F32 => Term::unary(Unary::F32Abs, x.term),
        Type::F64 => Term::unary(Unary::F64Abs, x.term),
        _ => {
            let is_negative = test("<", &x, &Scalar { term: Term::Const(0), ty });
            Term::select(is_negative, arithmetic::negate(x.clone()), x.term)
        }
    };
    Scalar { term, ty }
}
