//! Writes a plan in SMT-LIB 2, in the theories of bit-vectors and floats.
//!
//! Step `n` is the bit-vector `b{n}`. Where it is the result of floating-point arithmetic it is
//! the float `f{n}`, and gets bits only if something asks for them.

use std::fmt::Write;

use whatif_vm::numeric::{Binary, F32_NAN, F64_NAN, Type, Unary};

use crate::Set;
use crate::expr::{Node, Op, Plan, Step, is_wide};

pub(super) struct Question {
    pub script: String,
    /// A function that the script knows nothing about, so that only "unsat" can be relied on.
    pub left_out: Option<&'static str>,
    is_wide: Vec<bool>,
}

impl Question {
    pub fn values(&self, bits: &[u64]) -> Vec<i64> {
        bits.iter()
            .zip(&self.is_wide)
            .map(|(&bits, &wide)| if wide { bits as i64 } else { (bits as i32).into() })
            .collect()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Bits,
    Float,
    Both,
}

enum Term {
    Bits(String),
    Float(String),
}

struct Encoder<'a> {
    plan: &'a Plan<'a>,
    script: String,
    forms: Vec<Form>,
    uses_floats: bool,
}

pub(super) fn question(plan: &Plan, allowed: &[Set]) -> Question {
    let mut encoder =
        Encoder { plan, script: String::new(), forms: Vec::new(), uses_floats: false };
    let mut question = Question { script: String::new(), left_out: None, is_wide: Vec::new() };
    for (index, step) in plan.steps.iter().enumerate() {
        let Step::Node(node, operands) = *step else {
            encoder.forms.push(Form::Bits);
            continue;
        };
        let wide = node.is_wide;
        let term = match &node.op {
            Op::Variable { .. } => {
                question.is_wide.push(wide);
                encoder.variable(operands[0], &allowed[operands[0]], wide)
            }
            Op::Unary(operation, _) => encoder.unary(*operation, operands[0]),
            Op::Binary(operation, _) => encoder.binary(*operation, operands),
            Op::Select(_) => {
                let (condition, yes, no) = (
                    encoder.bits(operands[0], false),
                    encoder.bits(operands[1], wide),
                    encoder.bits(operands[2], wide),
                );
                Term::Bits(format!("(ite (= {condition} {}) {no} {yes})", literal(0, false)))
            }
            Op::Lookup(_, entries) => {
                Term::Bits(lookup(&encoder.bits(operands[0], false), entries, wide))
            }
            Op::Pure(primitive, _) => {
                question.left_out = Some(primitive.name());
                encoder.line(format_args!("(declare-const any{index} {})", bits_sort(wide)));
                let [low, high] =
                    [node.bounds.low, node.bounds.high].map(|bound| literal(bound as u64, wide));
                encoder.line(format_args!(
                    "(assert (and (bvsle {low} any{index}) (bvsle any{index} {high})))"
                ));
                Term::Bits(format!("any{index}"))
            }
        };
        encoder.forms.push(if matches!(term, Term::Bits(_)) { Form::Bits } else { Form::Float });
        match term {
            Term::Bits(term) => {
                encoder.line(format_args!("(define-fun b{index} () {} {term})", bits_sort(wide)))
            }
            Term::Float(term) => encoder.line(format_args!(
                "(define-fun f{index} () (_ FloatingPoint {}) {term})",
                format(wide)
            )),
        }
    }
    for &root in &plan.roots {
        let bits = encoder.bits(root, false);
        encoder.line(format_args!("(assert (distinct {bits} {}))", literal(0, false)));
    }
    let logic = if encoder.uses_floats { "QF_BVFP" } else { "QF_BV" };
    question.script = format!(
        "(set-option :produce-models true)\n(set-logic {logic})\n{}(check-sat)\n",
        encoder.script
    );
    question
}

fn width(wide: bool) -> u64 {
    if wide { 64 } else { 32 }
}

fn bits_sort(wide: bool) -> String {
    format!("(_ BitVec {})", width(wide))
}

/// The bits of exponent and significand.
fn format(wide: bool) -> &'static str {
    if wide { "11 53" } else { "8 24" }
}

fn literal(bits: u64, wide: bool) -> String {
    if wide { format!("#x{bits:016x}") } else { format!("#x{:08x}", bits as u32) }
}

fn flag(condition: &str) -> Term {
    Term::Bits(format!("(ite {condition} {} {})", literal(1, false), literal(0, false)))
}

fn lookup(address: &str, entries: &[(u32, u64)], wide: bool) -> String {
    let first = entries.first().map_or(0, |entry| entry.1);
    if entries.iter().all(|entry| entry.1 == first) {
        return literal(first, wide);
    }
    let (low, high) = entries.split_at(entries.len() / 2);
    format!(
        "(ite (bvult {address} {}) {} {})",
        literal(high[0].0.into(), false),
        lookup(address, low, wide),
        lookup(address, high, wide)
    )
}

impl Encoder<'_> {
    fn line(&mut self, text: std::fmt::Arguments) {
        // Writing to a string cannot fail.
        _ = writeln!(self.script, "{text}");
    }

    fn variable(&mut self, place: usize, allowed: &Set, wide: bool) -> Term {
        let between = |&[low, high]: &[i64; 2]| {
            format!(
                " (and (bvsle {} v{place}) (bvsle v{place} {}))",
                literal(low as u64, wide),
                literal(high as u64, wide)
            )
        };
        self.line(format_args!("(declare-const v{place} {})", bits_sort(wide)));
        self.line(format_args!(
            "(assert (or false{}))",
            allowed.intervals().iter().map(between).collect::<String>()
        ));
        Term::Bits(format!("v{place}"))
    }

    fn bits(&mut self, step: usize, wide: bool) -> String {
        let own = match self.plan.steps[step] {
            Step::Bits(bits) => return literal(bits, wide),
            Step::Node(node, _) => node.is_wide,
        };
        if self.forms[step] == Form::Float {
            self.forms[step] = Form::Both;
            let nan = literal(if own { F64_NAN } else { F32_NAN }, own);
            self.line(format_args!("(declare-const b{step} {})", bits_sort(own)));
            self.line(format_args!("(assert (ite (fp.isNaN f{step}) (= b{step} {nan}) (= ((_ to_fp {}) b{step}) f{step})))", format(own)));
        }
        if wide && !own { format!("((_ zero_extend 32) b{step})") } else { format!("b{step}") }
    }

    fn float(&mut self, step: usize, wide: bool) -> String {
        self.uses_floats = true;
        match self.plan.steps[step] {
            Step::Node(&Node { is_wide, .. }, _)
                if is_wide == wide && self.forms[step] != Form::Bits =>
            {
                format!("f{step}")
            }
            _ => format!("((_ to_fp {}) {})", format(wide), self.bits(step, wide)),
        }
    }

    fn unary(&mut self, operation: Unary, operand: usize) -> Term {
        use Unary::*;
        let (from, to) = (is_wide(operation.operand_type()), is_wide(operation.result_type()));
        let is_arithmetic = matches!(operation.operand_type(), Type::F32 | Type::F64)
            && !matches!(
                operation,
                F32Abs | F64Abs | F32Neg | F64Neg | I32ReinterpretF32 | I64ReinterpretF64
            );
        let a = if is_arithmetic { self.float(operand, from) } else { self.bits(operand, from) };
        let (size, sign) = (width(from), 1 << (width(from) - 1));
        let bit = |at: u64| format!("(= ((_ extract {at} {at}) {a}) #b1)");
        let first_set = |position: &dyn Fn(u64) -> u64| {
            (0..size).rev().fold(literal(size, to), |rest, count| {
                format!("(ite {} {} {rest})", bit(position(count)), literal(count, to))
            })
        };
        let extend = |bits: u64| {
            format!("((_ sign_extend {}) ((_ extract {} 0) {a}))", width(to) - bits, bits - 1)
        };
        let round = |mode: &str| Term::Float(format!("(fp.roundToIntegral {mode} {a})"));
        self.uses_floats |= matches!(operation.result_type(), Type::F32 | Type::F64);
        Term::Bits(match operation {
            I32Eqz | I64Eqz => return flag(&format!("(= {a} {})", literal(0, from))),
            I32Clz | I64Clz => first_set(&|count| size - 1 - count),
            I32Ctz | I64Ctz => first_set(&|count| count),
            I32Popcnt | I64Popcnt => (0..size).fold(literal(0, to), |sum, at| {
                format!("(bvadd {sum} ((_ zero_extend {}) ((_ extract {at} {at}) {a})))", size - 1)
            }),
            I32Extend8S | I64Extend8S => extend(8),
            I32Extend16S | I64Extend16S => extend(16),
            I64Extend32S | I64ExtendI32S | I32WrapI64 => extend(32),
            I64ExtendI32U => format!("((_ zero_extend 32) {a})"),
            I32ReinterpretF32 | I64ReinterpretF64 | F32ReinterpretI32 | F64ReinterpretI64 => a,
            F32Abs | F64Abs => format!("(bvand {a} {})", literal(sign - 1, to)),
            F32Neg | F64Neg => format!("(bvxor {a} {})", literal(sign, to)),
            F32Ceil | F64Ceil => return round("RTP"),
            F32Floor | F64Floor => return round("RTN"),
            F32Trunc | F64Trunc => return round("RTZ"),
            F32Nearest | F64Nearest => return round("RNE"),
            F32Sqrt | F64Sqrt => return Term::Float(format!("(fp.sqrt RNE {a})")),
            F32ConvertI32S | F32ConvertI64S | F64ConvertI32S | F64ConvertI64S | F32DemoteF64
            | F64PromoteF32 => {
                return Term::Float(format!("((_ to_fp {}) RNE {a})", format(to)));
            }
            F32ConvertI32U | F32ConvertI64U | F64ConvertI32U | F64ConvertI64U => {
                return Term::Float(format!("((_ to_fp_unsigned {}) RNE {a})", format(to)));
            }
            // Where the trapping forms would differ, the path has ruled the operand out.
            I32TruncF32S | I32TruncF64S | I64TruncF32S | I64TruncF64S | I32TruncSatF32S
            | I32TruncSatF64S | I64TruncSatF32S | I64TruncSatF64S => saturate(&a, from, to, true),
            I32TruncF32U | I32TruncF64U | I64TruncF32U | I64TruncF64U | I32TruncSatF32U
            | I32TruncSatF64U | I64TruncSatF32U | I64TruncSatF64U => saturate(&a, from, to, false),
        })
    }

    fn binary(&mut self, operation: Binary, [left, right, _]: [usize; 3]) -> Term {
        use Binary::*;
        let wide = is_wide(operation.operand_type());
        let is_arithmetic = matches!(operation.operand_type(), Type::F32 | Type::F64)
            && !matches!(operation, F32Copysign | F64Copysign);
        let [a, b] = [left, right]
            .map(|step| if is_arithmetic { self.float(step, wide) } else { self.bits(step, wide) });
        let apply = |name: &str| format!("({name} {a} {b})");
        let mask = literal(width(wide) - 1, wide);
        let shift = |name: &str| format!("({name} {a} (bvand {b} {mask}))");
        let rotate = |there: &str, back: &str| {
            format!("(bvor {} ({back} {a} (bvand (bvneg {b}) {mask})))", shift(there))
        };
        // Unlike the theory's, Wasm's minimum spreads NaN and puts -0 below +0.
        let extreme = |wins: &str, sign: &str| {
            Term::Float(format!(
                "(ite (fp.isNaN {a}) {a} (ite (or {} (and {} ({sign} {a}))) {a} {b}))",
                apply(wins),
                apply("fp.eq")
            ))
        };
        Term::Bits(match operation {
            I32Eq | I64Eq => return flag(&apply("=")),
            I32Ne | I64Ne => return flag(&apply("distinct")),
            I32LtS | I64LtS => return flag(&apply("bvslt")),
            I32LtU | I64LtU => return flag(&apply("bvult")),
            I32GtS | I64GtS => return flag(&apply("bvsgt")),
            I32GtU | I64GtU => return flag(&apply("bvugt")),
            I32LeS | I64LeS => return flag(&apply("bvsle")),
            I32LeU | I64LeU => return flag(&apply("bvule")),
            I32GeS | I64GeS => return flag(&apply("bvsge")),
            I32GeU | I64GeU => return flag(&apply("bvuge")),
            F32Eq | F64Eq => return flag(&apply("fp.eq")),
            F32Ne | F64Ne => return flag(&format!("(not {})", apply("fp.eq"))),
            F32Lt | F64Lt => return flag(&apply("fp.lt")),
            F32Gt | F64Gt => return flag(&apply("fp.gt")),
            F32Le | F64Le => return flag(&apply("fp.leq")),
            F32Ge | F64Ge => return flag(&apply("fp.geq")),
            I32Add | I64Add => apply("bvadd"),
            I32Sub | I64Sub => apply("bvsub"),
            I32Mul | I64Mul => apply("bvmul"),
            I32DivS | I64DivS => apply("bvsdiv"),
            I32DivU | I64DivU => apply("bvudiv"),
            I32RemS | I64RemS => apply("bvsrem"),
            I32RemU | I64RemU => apply("bvurem"),
            I32And | I64And => apply("bvand"),
            I32Or | I64Or => apply("bvor"),
            I32Xor | I64Xor => apply("bvxor"),
            I32Shl | I64Shl => shift("bvshl"),
            I32ShrS | I64ShrS => shift("bvashr"),
            I32ShrU | I64ShrU => shift("bvlshr"),
            I32Rotl | I64Rotl => rotate("bvshl", "bvlshr"),
            I32Rotr | I64Rotr => rotate("bvlshr", "bvshl"),
            F32Add | F64Add => return Term::Float(apply("fp.add RNE")),
            F32Sub | F64Sub => return Term::Float(apply("fp.sub RNE")),
            F32Mul | F64Mul => return Term::Float(apply("fp.mul RNE")),
            F32Div | F64Div => return Term::Float(apply("fp.div RNE")),
            F32Min | F64Min => return extreme("fp.lt", "fp.isNegative"),
            F32Max | F64Max => return extreme("fp.gt", "fp.isPositive"),
            F32Copysign | F64Copysign => {
                let sign = 1 << (width(wide) - 1);
                format!(
                    "(bvor (bvand {a} {}) (bvand {b} {}))",
                    literal(sign - 1, wide),
                    literal(sign, wide)
                )
            }
        })
    }
}

fn saturate(float: &str, from_wide: bool, to_wide: bool, is_signed: bool) -> String {
    let size = width(to_wide);
    let (least, beyond): (i128, i128) =
        if is_signed { (-1 << (size - 1), 1 << (size - 1)) } else { (0, 1 << size) };
    // Both are zero or powers of two, so they are exact in either format.
    let constant = |number: i128| {
        let bits =
            if from_wide { (number as f64).to_bits() } else { (number as f32).to_bits().into() };
        format!("((_ to_fp {}) {})", format(from_wide), literal(bits, from_wide))
    };
    let convert = if is_signed { "fp.to_sbv" } else { "fp.to_ubv" };
    format!(
        "(ite (fp.isNaN {float}) {} (ite (fp.leq {float} {}) {} (ite (fp.geq {float} {}) {} ((_ {convert} {size}) RTZ {float}))))",
        literal(0, to_wide),
        constant(least),
        literal(least as u64, to_wide),
        constant(beyond),
        literal((beyond - 1) as u64, to_wide),
    )
}
