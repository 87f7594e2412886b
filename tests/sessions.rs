//! Programs to debug, and a console that answers in JSON.

use serde_json::Value;
use whatif_client::{Debugger, Options};
use whatif_console::Console;
use whatif_program::Program;

/// Adds up readings for ever, and prints and shows the count of rounds.
pub const SUMMER: &str = r#"(module
  (import "env" "chip_analog_read" (func $read (param i32) (result i32)))
  (import "env" "chip_digital_write" (func $write (param i32 i32)))
  (import "env" "print_int" (func $print (param i32)))
  (memory 1)
  (global $rounds (mut i32) (i32.const 0))
  (global $sum (mut i32) (i32.const 0))
  (func $add (param $value i32)
    (global.set $sum (i32.add (global.get $sum) (local.get $value)))
    (i32.store (i32.const 64) (global.get $sum)))
  (func $main (export "main")
    (loop $again
      (global.set $rounds (i32.add (global.get $rounds) (i32.const 1)))
      (call $add (call $read (i32.const 0)))
      (call $write (i32.const 13) (i32.and (global.get $rounds) (i32.const 1)))
      (call $print (global.get $rounds))
      (br $again))))"#;

/// Counts presses of the button on pin 2.
pub const BUTTON: &str = r#"(module
  (import "env" "subscribe_interrupt" (func $subscribe (param i32 i32 i32)))
  (import "env" "chip_digital_read" (func $read (param i32) (result i32)))
  (memory 1)
  (table funcref (elem $pressed))
  (global $presses (mut i32) (i32.const 0))
  (global $rounds (mut i32) (i32.const 0))
  (func $pressed
    (global.set $presses (i32.add (global.get $presses) (i32.const 1))))
  (func $main (export "main")
    (call $subscribe (i32.const 2) (i32.const 0) (i32.const 1))
    (loop $again
      (global.set $rounds (i32.add (global.get $rounds) (i32.const 1)))
      (drop (call $read (i32.const 2)))
      (br $again))))"#;

pub fn launch(wat: &str, options: Options) -> Debugger {
    Debugger::new(Program::from_wat("test.wat", wat).unwrap(), options).unwrap()
}

pub struct Session {
    pub debugger: Debugger,
    console: Console,
}

impl Session {
    pub fn new(wat: &str) -> Self {
        Self::on(launch(wat, Options::default()))
    }

    pub fn on(debugger: Debugger) -> Self {
        Self { console: Console::new(debugger.clone()), debugger }
    }

    pub fn ask(&mut self, command: &str) -> Value {
        let line = self.console.execute(command).json();
        assert!(!line.contains('\n'));
        serde_json::from_str(&line).unwrap()
    }

    /// The last answer to commands separated by semicolons, none of which may be refused.
    #[track_caller]
    pub fn ok(&mut self, commands: &str) -> Value {
        let mut answer = Value::Null;
        for command in commands.split(';') {
            answer = self.ask(command);
            assert_eq!(answer["ok"], true, "{command}: {answer}");
        }
        answer
    }

    /// The error of a command, which must change nothing.
    #[track_caller]
    pub fn refused(&mut self, command: &str) -> String {
        let before = (self.state(), self.ok("info breakpoints"), self.ok("info mocks"));
        let answer = self.ask(command);
        assert_eq!(answer["ok"], false, "{command}: {answer}");
        assert_eq!(before, (self.state(), self.ok("info breakpoints"), self.ok("info mocks")));
        answer["error"].as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn value(&mut self, expression: &str) -> i64 {
        self.ok(&format!("print {expression}"))["value"].as_str().unwrap().parse().unwrap()
    }

    /// The node, the count and the hash of all state.
    pub fn state(&self) -> (String, u64, u32) {
        let now = self.debugger.now();
        (now.node().to_string(), now.instructions(), now.guest().state_hash())
    }
}

/// A seeded program that reads, branches, calls, stores, drives pins and may trap.
pub fn generated(random: &mut fastrand::Rng) -> String {
    let mut statement = || {
        let (a, b, n) = (random.u8(0..3), random.u8(0..3), random.u32(1..4096));
        match random.u8(0..10) {
            0 | 1 => format!("(global.set $g{a} (call $analog (i32.const {b})))"),
            2 => format!(
                "(if (call $digital (i32.const 4)) (then (global.set $g{a} (i32.const {n}))))"
            ),
            3 => format!(
                "(if (i32.gt_s (global.get $g{a}) (i32.const {n}))
                   (then (call $write (i32.const {b}) (i32.const 1)))
                   (else (call $write (i32.const {b}) (i32.const 0))))"
            ),
            4 => format!(
                "(i32.store (i32.mul (i32.and (global.get $g{a}) (i32.const 4095)) (i32.const 8))
                   (i32.add (global.get $g{b}) (local.get $round)))"
            ),
            5 => format!("(global.set $g{a} (call $mix (global.get $g{b}) (i32.const {})))", n % 4),
            6 => format!(
                "(global.set $g{a} (i32.trunc_sat_f32_s
                   (f32.mul (f32.convert_i32_s (global.get $g{b})) (f32.const 0.{n}))))"
            ),
            7 => format!(
                "(drop (i32.div_s (i32.const 9) (i32.sub (global.get $g{a}) (i32.const 7))))"
            ),
            8 => format!("(call $spi (global.get $g{a}))"),
            _ => {
                format!("(call $write (i32.const {a}) (i32.and (global.get $g{b}) (i32.const 1)))")
            }
        }
    };
    let body: Vec<_> = (0..8).map(|_| statement()).collect();
    format!(
        r#"(module
  (import "env" "chip_analog_read" (func $analog (param i32) (result i32)))
  (import "env" "chip_digital_read" (func $digital (param i32) (result i32)))
  (import "env" "chip_digital_write" (func $write (param i32 i32)))
  (import "env" "write_spi_byte" (func $spi (param i32)))
  (memory (export "memory") 1)
  (global $g0 (export "g0") (mut i32) (i32.const 1))
  (global $g1 (export "g1") (mut i32) (i32.const 2))
  (global $g2 (export "g2") (mut i32) (i32.const 3))
  (func $mix (param $value i32) (param $depth i32) (result i32)
    (if (result i32) (local.get $depth)
      (then (call $mix (i32.add (local.get $value) (i32.const 5)) (i32.sub (local.get $depth) (i32.const 1))))
      (else (local.get $value))))
  (func $main (export "main") (local $round i32)
    (global.set $g0 (call $analog (i32.const 0)))
    (loop $again
      {}
      (br_if $again (i32.lt_u (local.tee $round (i32.add (local.get $round) (i32.const 1))) (i32.const 6))))))"#,
        body.join("\n      ")
    )
}

/// A mock within its domain, often of the value that makes a generated program trap.
pub fn random_mock(random: &mut fastrand::Rng) -> String {
    match random.u8(0..8) {
        0 | 1 => format!("mock chip_digital_read(4) = {}", random.u8(0..2)),
        2 => format!("mock chip_analog_read({}) = 7", random.u8(0..3)),
        _ => format!("mock chip_analog_read({}) = {}", random.u8(0..3), random.u32(0..4096)),
    }
}
