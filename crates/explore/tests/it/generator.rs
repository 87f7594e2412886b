//! Small random programs over every kind of instruction, with one or two inputs.
//!
//! A line that starts with `?` is a hook for brute force, and is left out of what is explored.

use fastrand::Rng;
use whatif_vm::numeric::Type::{self, F32, F64, I32, I64};
use whatif_vm::numeric::{Binary, Unary};

const TYPES: [Type; 4] = [I32, I64, F32, F64];

pub struct Generated {
    pub plain: String,
    pub hooked: String,
    pub inputs: usize,
}

struct Writer {
    rng: Rng,
    lines: Vec<String>,
    /// Float division, roots and wide multiplication can take an SMT solver minutes.
    is_gentle: bool,
}

pub fn generate(seed: u64, is_gentle: bool) -> Generated {
    let mut writer = Writer { rng: Rng::with_seed(seed), lines: Vec::new(), is_gentle };
    let inputs = writer.rng.usize(1..=2);
    for input in 0..inputs {
        writer.emit(format!("call $read local.set $in{input}"));
        for _ in 0..writer.rng.u8(1..=3) {
            writer.statement(2);
        }
    }
    writer.branch(1);
    let module = |hooks: bool| {
        let lines = writer.lines.iter().filter_map(|line| {
            line.strip_prefix('?').map_or(Some(&line[..]), |hook| hooks.then_some(hook))
        });
        let hook = |text: &'static str| if hooks { text } else { "" };
        format!(
            r#"(module (import "env" "random_int" (func $read (result i32))) {}
            (memory 1 3) (table $t 5 9 funcref) (elem (table $t) (i32.const 0) func $one $two $one $other)
            (elem $passive func $two $one $other) (data (i32.const 0) "\00\01\0f\03\80\ff\7f\c0\00\00\80\7f\05\00\00\f8")
            (data $bytes "\09\00\fe\07\00\2a") (global $g (mut i64) (i64.const 3))
            (func $one (result i32) {} i32.const 1) (func $two (result i32) {} i32.const 2) (func $other)
            (func (export "main") (local $case i32) (local $in0 i32) (local $in1 i32) (local $i32 i32) (local $i64 i64) (local $f32 f32) (local $f64 f64)
            {}))"#,
            hook(
                r#"(import "hook" "saw" (func $saw (param i32 i32) (result i32))) (import "hook" "passed" (func $passed))"#
            ),
            hook("(drop (call $saw (i32.const 1) (i32.const -1)))"),
            hook("(drop (call $saw (i32.const 2) (i32.const -1)))"),
            lines.collect::<Vec<_>>().join("\n"),
        )
    };
    Generated { plain: module(false), hooked: module(true), inputs }
}

fn name(of: impl std::fmt::Debug) -> String {
    let words = format!("{of:?}")
        .chars()
        .flat_map(|letter| {
            letter.is_uppercase().then_some('_').into_iter().chain(letter.to_lowercase())
        })
        .collect::<String>();
    words[1..].replacen('_', ".", 1)
}

impl Writer {
    fn emit(&mut self, line: impl Into<String>) {
        self.lines.push(line.into());
    }

    /// Emits an instruction that may trap. How many have passed tells where a trap was.
    fn risky(&mut self, line: impl Into<String>) {
        self.emit(line);
        self.emit("?call $passed");
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }

    /// A number that is mostly within `mask`.
    fn small(&mut self, mask: u32) {
        self.value(I32, 1);
        if self.rng.u8(..6) > 0 {
            self.emit(format!("i32.const {mask} i32.and"));
        }
    }

    fn leaf(&mut self, of: Type) {
        let own = name(of);
        let input = format!("local.get $in{}", self.rng.u8(..2));
        let line = match (self.rng.u8(..5), of) {
            (0, _) => format!("local.get ${own}"),
            (1, I32) => format!(
                "i32.const {}",
                self.pick(&[0, 1, -1, 2, 3, 7, 31, 32, 255, 65_535, i32::MIN, i32::MAX])
            ),
            (1, I64) => format!(
                "i64.const {}",
                self.pick(&[0, 1, -1, 5, 63, 64, 1 << 32, i64::MIN, i64::MAX])
            ),
            (1, _) => format!(
                "{own}.const {}",
                self.pick(&[
                    "0",
                    "-0",
                    "0.5",
                    "-2.5",
                    "3",
                    "1e10",
                    "2147483648",
                    "inf",
                    "nan",
                    "-nan:0x1"
                ])
            ),
            (_, I32) => input,
            (2, I64) => format!("{input} i64.extend_i32_s global.get $g i64.add"),
            (_, I64) => format!("{input} i64.extend_i32_s"),
            _ => format!("{input} {own}.convert_i32_s"),
        };
        self.emit(line);
    }

    fn value(&mut self, of: Type, depth: u8) {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(of) };
        let is_slow = |name: &str| {
            ["f32.div", "f64.div", "f64.mul", "sqrt", "i64.mul", "i64.div", "i64.rem"]
                .iter()
                .any(|slow| name.contains(slow))
        };
        match self.rng.u8(..12) {
            0..3 => {
                let options = Unary::ALL.iter().filter(|each| {
                    each.result_type() == of && !(self.is_gentle && is_slow(&name(each)))
                });
                let operation = self.pick(&options.copied().collect::<Vec<_>>());
                self.value(operation.operand_type(), depth);
                self.risky(name(operation));
            }
            3..8 => {
                let options = Binary::ALL.iter().filter(|each| {
                    each.result_type() == of && !(self.is_gentle && is_slow(&name(each)))
                });
                let operation = self.pick(&options.copied().collect::<Vec<_>>());
                self.value(operation.operand_type(), depth);
                self.value(operation.operand_type(), depth);
                self.risky(name(operation));
            }
            8 => {
                [of, of, I32].into_iter().for_each(|each| self.value(each, depth));
                self.emit("select");
            }
            9 | 10 => {
                self.small(15);
                let narrow =
                    self.narrow_access(of, &["", "8_s", "8_u", "16_s", "16_u", "32_s", "32_u"]);
                self.risky(format!("{}.load{narrow}", name(of)));
            }
            _ if of == I32 => self.structural(),
            _ => self.leaf(of),
        }
    }

    fn narrow_access(&mut self, of: Type, suffixes: &[&'static str]) -> String {
        let fits = |suffix: &&str| {
            suffix.is_empty() || of == I64 || (of == I32 && !suffix.starts_with("32"))
        };
        let suffix = self.pick(&suffixes.iter().copied().filter(fits).collect::<Vec<_>>());
        format!("{suffix} offset={} align=1", self.pick(&[0, 0, 0, 1, 3, 65_528]))
    }

    /// An `i32` that comes from the memory's or table's shape.
    fn structural(&mut self) {
        let (operand, line) = self.pick(&[
            (None, "memory.size"),
            (None, "table.size $t"),
            (Some(3), "memory.grow"),
            (Some(3), "call_indirect $t (result i32)"),
            (Some(7), "table.get $t ref.is_null"),
            (Some(7), "local.set $i32 ref.func $two local.get $i32 table.grow $t"),
        ]);
        operand.into_iter().for_each(|mask| self.small(mask));
        self.risky(line);
    }

    fn decision(&mut self, outcome: &str) {
        self.emit(format!("?{outcome} i32.const {} call $saw", self.lines.len()));
    }

    fn branch(&mut self, depth: u8) {
        self.value(I32, 3);
        self.decision("i32.eqz i32.eqz");
        self.emit("if");
        self.statement(depth - 1);
        self.emit("else");
        self.statement(depth - 1);
        self.emit("end");
    }

    fn statement(&mut self, depth: u8) {
        let of = self.pick(&TYPES);
        match self.rng.u8(if depth == 0 { 4 } else { 0 }..12) {
            0 | 1 => self.branch(depth),
            2 => {
                self.emit("block block block");
                self.small(7);
                // Cases 0 and 2 share a target, and so do 3 and all above 4.
                self.emit("?local.set $case (i32.and (i32.const 15) (i32.shr_u (i32.const 0x212010) (i32.shl (select (local.get $case) (i32.const 5) (i32.lt_u (local.get $case) (i32.const 5))) (i32.const 2))))");
                self.decision("");
                self.emit("?drop local.get $case");
                self.emit("br_table 0 1 0 2 1 2 end");
                self.statement(0);
                self.emit("end end");
            }
            3 => {
                self.emit("block");
                self.value(I32, 2);
                self.decision("i32.eqz i32.eqz");
                self.emit("br_if 0");
                self.statement(depth - 1);
                self.emit("end");
            }
            4..7 => {
                self.value(of, 2);
                self.emit(format!("local.set ${}", name(of)));
            }
            7 => {
                self.value(I64, 2);
                self.emit("global.set $g");
            }
            8 | 9 => {
                self.small(15);
                self.value(of, 1);
                let narrow = self.narrow_access(of, &["", "8", "16", "32"]);
                self.risky(format!("{}.store{narrow}", name(of)));
            }
            _ => self.bulk(),
        }
    }

    fn bulk(&mut self) {
        let (masks, line) = self.pick::<(&[u32], _)>(&[
            (&[15, 511, 7], "memory.fill"),
            (&[15, 15, 7], "memory.copy"),
            (&[15, 3, 3], "memory.init $bytes"),
            (&[], "data.drop $bytes"),
            (&[3], "ref.func $two table.set $t"),
            (&[3, 3], "local.set $i32 ref.null func local.get $i32 table.fill $t"),
            (&[3, 3, 3], "table.copy $t $t"),
            (&[3, 1, 3], "table.init $t $passive"),
            (&[], "elem.drop $passive"),
        ]);
        masks.iter().for_each(|&mask| {
            self.leaf(I32);
            self.emit(format!("i32.const {mask} i32.and"));
        });
        self.risky(line);
    }
}
