//! Expressions over whole numbers of every width, none of which has undefined behaviour on an AVR.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub struct Type {
    pub name: &'static str,
    bits: u32,
    is_signed: bool,
}

const fn ty(name: &'static str, bits: u32, is_signed: bool) -> Type {
    Type { name, bits, is_signed }
}

const INT: Type = ty("int", 16, true);
pub const TYPES: [Type; 9] = [
    ty("char", 8, true),
    ty("byte", 8, false),
    ty("short", 16, true),
    INT,
    ty("unsigned", 16, false),
    ty("long", 32, true),
    ty("unsigned long", 32, false),
    ty("long long", 64, true),
    ty("uint64_t", 64, false),
];

impl Type {
    fn wrap(self, value: i128) -> i128 {
        let unused = 128 - self.bits;
        if self.is_signed {
            value << unused >> unused
        } else {
            ((value << unused) as u128 >> unused) as i128
        }
    }

    fn promoted(self) -> Self {
        if self.bits < INT.bits { INT } else { self }
    }

    fn common(self, other: Self) -> Self {
        let rank = |it: &Self| (it.bits, !it.is_signed);
        std::cmp::max_by_key(self.promoted(), other.promoted(), rank)
    }

    /// `None` where a signed result does not fit.
    fn holding(self, value: i128) -> Option<i128> {
        Some(self.wrap(value)).filter(|&wrapped| !self.is_signed || wrapped == value)
    }

    /// Small values and those at the ends are the likeliest.
    pub fn any_value(self, rng: &mut Rng) -> i128 {
        let edge = 1 << rng.u32(..=self.bits);
        let choices = [rng.i128(-9..200), edge - rng.i128(0..3), rng.i128(..), rng.i128(..) % edge];
        self.wrap(choices[rng.usize(..choices.len())])
    }
}

#[derive(Clone)]
pub struct Expression {
    pub text: String,
    pub ty: Type,
    pub value: i128,
}

impl Expression {
    pub fn any(rng: &mut Rng, variables: &[Self], depth: u32) -> Self {
        loop {
            let operand = |rng: &mut Rng| Self::any(rng, variables, depth - 1);
            let made = match rng.u8(..if depth == 0 { 3 } else { 14 }) {
                0 => Some(Self::literal(rng)),
                1 | 2 => rng.choice(variables).cloned(),
                3 => Some(operand(rng).cast(TYPES[rng.usize(..TYPES.len())])),
                4 => operand(rng).unary(["-", "~", "!"][rng.usize(..3)]),
                5 => Some(operand(rng).choose(operand(rng), operand(rng))),
                _ => {
                    let operators = "+ - * / % + - * << >> & | ^ < >= == !=".split(' ');
                    let operator = rng.choice(operators.collect::<Vec<_>>()).unwrap();
                    operand(rng).binary(operator, operand(rng))
                }
            };
            if let Some(made) = made {
                return made;
            }
        }
    }

    /// A decimal number is of the first signed type that holds it, and one in hexadecimal of the first of any.
    fn literal(rng: &mut Rng) -> Self {
        let value = [rng.i128(0..16), rng.i128(0..1100), rng.i128(30_000..70_000)][rng.usize(..3)];
        let is_decimal = rng.bool();
        let fits = |it: &&Type| it.wrap(value) == value && (it.is_signed || !is_decimal);
        let text = if is_decimal { value.to_string() } else { format!("{value:#x}") };
        Self { text, ty: *TYPES[3..].iter().find(fits).unwrap(), value }
    }

    fn cast(self, ty: Type) -> Self {
        Self { text: format!("({}){}", ty.name, self.text), ty, value: ty.wrap(self.value) }
    }

    fn choose(self, yes: Self, no: Self) -> Self {
        let ty = yes.ty.common(no.ty);
        let value = ty.wrap(if self.value != 0 { yes.value } else { no.value });
        Self { text: format!("({} ? {} : {})", self.text, yes.text, no.text), ty, value }
    }

    fn unary(self, operator: &str) -> Option<Self> {
        let (ty, value) = match operator {
            "-" => (self.ty.promoted(), -self.value),
            "~" => (self.ty.promoted(), !self.value),
            _ => (INT, (self.value == 0).into()),
        };
        Some(Self { text: format!("({operator}{})", self.text), ty, value: ty.holding(value)? })
    }

    fn binary(self, operator: &str, other: Self) -> Option<Self> {
        let is_shift = matches!(operator, "<<" | ">>");
        let ty = if is_shift { self.ty.promoted() } else { self.ty.common(other.ty) };
        let (left, right) = (ty.wrap(self.value), ty.wrap(other.value));
        let count = u32::try_from(other.value).ok().filter(|&count| count < ty.bits);
        let (ty, value) = match operator {
            "+" => (ty, left + right),
            "-" => (ty, left - right),
            "*" => (ty, left.wrapping_mul(right)),
            "/" => (ty, left.checked_div(right)?),
            "%" => (ty, left - right * ty.holding(left.checked_div(right)?)?),
            "<<" => (ty, Some(left).filter(|&it| it >= 0)? << count?),
            ">>" => (ty, left >> count?),
            "&" => (ty, left & right),
            "|" => (ty, left | right),
            "^" => (ty, left ^ right),
            "<" => (INT, (left < right).into()),
            ">=" => (INT, (left >= right).into()),
            "==" => (INT, (left == right).into()),
            _ => (INT, (left != right).into()),
        };
        let text = format!("({} {operator} {})", self.text, other.text);
        Some(Self { text, ty, value: ty.holding(value)? })
    }
}
