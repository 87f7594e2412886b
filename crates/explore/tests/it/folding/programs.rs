//! Writes programs of waits, timers and branches from a seed. Each output has a pin of its own.

use fastrand::Rng;
use whatif_program::Program;

const PLACES: [&str; 5] = [
    "(global.get $x)",
    "(global.get $y)",
    "(i32.load8_u (i32.const 9))",
    "(i32.load16_s (i32.const 20))",
    "(local.get $a)",
];
const READ: &str = "(call $analog (i32.const 0))";

struct Writer {
    random: Rng,
    pins: u32,
    depth: u32,
}

/// How often the statements are run.
#[derive(Clone, Copy)]
pub enum Times {
    Once,
    /// With no wait around them, so that values grow deep and inputs pile up.
    Twelve,
    ForEver,
}

pub fn generate(seed: u64, times: Times) -> (Program, String) {
    let mut writer = Writer { random: Rng::with_seed(seed), pins: 0, depth: 0 };
    let body = writer.statements(5) + &writer.trap();
    let body = match times {
        Times::Once => body,
        Times::Twelve => body.repeat(12),
        Times::ForEver => format!("(loop $ever {body} (br $ever))"),
    };
    let text = format!(
        r#"(module
(import "env" "chip_analog_read" (func $analog (param i32) (result i32)))
(import "env" "millis" (func $millis (result i32)))
(import "env" "chip_delay" (func $delay (param i32)))
(import "env" "chip_digital_write" (func $write (param i32 i32)))
(memory 1)
(global $x (mut i32) (i32.const 0)) (global $y (mut i32) (i32.const 1)) (global $last (mut i32) (i32.const 0))
(func $larger (param i32 i32) (result i32)
  (if (i32.gt_s (local.get 0) (local.get 1)) (then (return (local.get 0)))) (local.get 1))
(func (export "main") (local $a i32) (local $n0 i32) (local $n1 i32) (local $n2 i32) (local $start i32)
{body}))"#
    );
    (Program::from_wat("folded.wat", &text).unwrap(), text)
}

impl Writer {
    fn statements(&mut self, count: usize) -> String {
        Vec::from_iter((0..count).map(|_| self.statement())).join("\n")
    }

    fn inner(&mut self) -> String {
        self.depth += 1;
        let count = self.random.usize(..3);
        let text = self.statements(count);
        self.depth -= 1;
        text
    }

    fn output(&mut self) -> String {
        self.pins += 1;
        format!("\n(call $write (i32.const {}) (i32.const 1))\n", self.pins)
    }

    fn place(&mut self) -> &'static str {
        PLACES[self.random.usize(..PLACES.len())]
    }

    fn value(&mut self) -> String {
        let (place, other, n) = (self.place(), self.place(), self.random.u8(..4));
        match self.random.u8(..7) {
            0 | 1 => READ.to_owned(),
            2 => format!("(i32.const {n})"),
            3 => format!("(i32.and (i32.add {place} {other}) (i32.const 7))"),
            4 => format!("(i32.add {place} (i32.const {}))", [1, -1][usize::from(n == 0)]),
            5 => format!("(call $larger {place} {READ})"),
            _ => format!("(i32.load8_u offset=8 (i32.and {place} (i32.const 3)))"),
        }
    }

    fn assignment(&mut self) -> String {
        let (value, index) = (self.value(), self.place());
        match self.random.u8(..6) {
            0 => format!("(global.set $x {value})"),
            1 => format!("(global.set $y {value})"),
            2 => format!("(i32.store8 (i32.const 9) {value})"),
            3 => format!("(i32.store16 (i32.const 20) {value})"),
            4 => format!("(i32.store8 offset=8 (i32.and {index} (i32.const 3)) {value})"),
            _ => format!("(local.set $a {value})"),
        }
    }

    fn test(&mut self) -> String {
        let relation = ["eq", "ne", "gt_s", "lt_s"][self.random.usize(..4)];
        let left = if self.random.bool() { READ } else { self.place() };
        let number = format!("(i32.const {})", self.random.u8(..3));
        let right = if self.random.u8(..4) == 0 { self.place() } else { &number };
        format!("(i32.{relation} {left} {right})")
    }

    fn trap(&mut self) -> String {
        let (place, n) = (self.place(), [2, 2, 3, 4, 6, 13][self.random.usize(..6)]);
        format!("(if (i32.eq {place} (i32.const {n})) (then\nunreachable\n))")
    }

    fn statement(&mut self) -> String {
        let count = format!("$n{}", self.depth);
        let step = format!("(local.tee {count} (i32.add (local.get {count}) (i32.const 1)))");
        let (reset, limit) = (format!("(local.set {count} (i32.const 0))"), self.random.u8(2..30));
        match self.random.u8(..if self.depth < 2 { 14 } else { 6 }) {
            0..3 => self.assignment(),
            3 | 4 => self.output(),
            5 => self.trap(),
            6 | 7 => {
                format!("(if {} (then {}) (else {}))", self.test(), self.inner(), self.inner())
            }
            8 => {
                let (first, second, yes, no) =
                    (self.test(), self.test(), self.inner(), self.inner());
                format!(
                    "(block $end (block $no (br_if $no {first}) (br_if $no {second}) {yes} (br $end)) {no})"
                )
            }
            9 => {
                let (test, change) = (self.test(), self.assignment());
                format!(
                    "{reset} (loop $again (if {test} (then {change})) (br_if $again (i32.lt_u {step} (i32.const 3))))"
                )
            }
            10 => {
                let inner = self.inner();
                format!(
                    "(if (i32.ge_u (i32.sub (call $millis) (global.get $last)) (i32.const 100)) (then (global.set $last (call $millis)) {inner}))"
                )
            }
            kind => {
                let is_over = match kind {
                    11 => format!("(i32.gt_u {step} (i32.const {limit}))"),
                    12 => "(i32.gt_u (i32.sub (call $millis) (local.get $start)) (i32.const 300))"
                        .into(),
                    _ => format!("(i32.eqz {step})"),
                };
                let (round, done, late) = (self.inner(), self.output(), self.output());
                let late = if kind == 13 {
                    String::new()
                } else {
                    format!("(if {is_over} (then {late} (br $end)))")
                };
                format!(
                    "{reset} (local.set $start (call $millis)) (block $end (loop $again
                     (if (i32.eqz {READ}) (then {done} (br $end))) {late} {round}
                     (drop {step}) (br $again))) (local.set $a (local.get {count}))"
                )
            }
        }
    }
}
