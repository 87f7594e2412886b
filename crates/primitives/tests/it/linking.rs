//! Which modules become programs, and what the rest are told.

use whatif_primitives::{Guest, Pause, Primitive};
use whatif_program::lower::{DeclaredImport, lower};
use whatif_vm::Limits;

fn refusal_of(wasm: &[u8]) -> String {
    lower(wasm, &[]).err().unwrap().to_string()
}

fn refusal(text: &str) -> String {
    refusal_of(&wat::parse_str(text).unwrap())
}

/// Runs a module whose functions each append a digit to global 0, and returns the digits.
fn order_of(fields: &str) -> u64 {
    let note = "(func $note (param i32) (global.set 0 (i32.add (local.get 0) (i32.mul (global.get 0) (i32.const 10)))))";
    let wasm = wat::parse_str(format!("(module (global (mut i32) (i32.const 0)) {note} {fields})"))
        .unwrap();
    let module = lower(&wasm, &[]).unwrap().module;
    let mut guest = Guest::new(&module, Limits::HOST).unwrap();
    assert_eq!(guest.run(&module, 1000), Pause::Finished);
    guest.machine.globals()[0]
}

#[test]
fn every_entry_point_runs_after_the_start_function() {
    for name in ["main", "Main", "_main", "_Main", "_start"] {
        let start = "(func $start (call $note (i32.const 1))) (start $start)";
        let entry = format!(
            r#"(func (export "{name}") (param i32 i32) (result i32) (call $note (i32.const 2)) (i32.const 0))"#
        );
        assert_eq!(order_of(&format!("{start} {entry}")), 12, "{name}");
    }
}

#[test]
fn main_runs_once_whether_or_not_start_calls_it() {
    let main = r#"(func $main (export "main") (call $note (i32.const 2)))"#;
    assert_eq!(
        order_of(&format!(r#"{main} (func (export "_start") (call $note (i32.const 1)))"#)),
        12
    );
    assert_eq!(
        order_of(&format!(
            r#"{main} (func (export "_start") (call $note (i32.const 1)) (call $main))"#
        )),
        12
    );
    assert_eq!(
        order_of(&format!(r#"{main} (func (export "_initialize") (call $note (i32.const 1)))"#)),
        12
    );
}

#[test]
fn an_unknown_import_is_named_with_the_nearest_known_one() {
    let message = refusal(r#"(module (import "env" "chip_analog_reed" (func)))"#);
    assert!(
        message.contains("`env.chip_analog_reed`")
            && message.contains("did you mean `env.chip_analog_read`"),
        "{message}"
    );
    let message = refusal(r#"(module (import "board" "chip_delay" (func (param i32))))"#);
    assert!(message.contains("did you mean `env.chip_delay`"), "{message}");
    let message = refusal(r#"(module (import "env" "\1b[2J" (func)))"#);
    assert!(!message.contains('\x1b') && !message.contains("did you mean"), "{message}");
}

#[test]
fn a_declared_import_takes_any_parameters() {
    let wasm = wat::parse_str(r#"(module (import "lab" "probe" (func (param i64 f32) (result i32))) (func (export "main")))"#).unwrap();
    let declared = [DeclaredImport {
        module: "lab".into(),
        name: "probe".into(),
        primitive: Primitive::DeclaredInput,
    }];
    assert_eq!(lower(&wasm, &declared).unwrap().import_names, ["probe"]);
}

#[test]
fn refusals_name_the_cause_and_the_way_out() {
    for (text, wanted) in [
        (
            r#"(module (import "env" "millis" (func (param i32))))"#,
            "as (i32), but it must be () -> i32 or () -> i64",
        ),
        (r#"(module (import "env" "table" (table 1 funcref)))"#, "imports the table `env.table`"),
        (
            r#"(module (func (export "run")))"#,
            "export a function named `main` or `_start` (it exports `run`)",
        ),
        (
            r#"(module (import "env" "noTone" (func $quiet)) (export "main" (func $quiet)))"#,
            "is the import `noTone`",
        ),
        (r#"(module (func (export "main") (drop (v128.const i64x2 0 0))))"#, "uses SIMD"),
        (r#"(module (func (export "main") (return_call 0)))"#, "without -mtail-call"),
        (r#"(module (memory i64 1) (func (export "main")))"#, "build it for wasm32"),
    ] {
        assert!(refusal(text).contains(wanted), "{}", refusal(text));
    }
    assert!(refusal_of(b"").contains("empty"));
    assert!(refusal_of(b"(module)").contains("name it .wat"));
}

#[test]
fn every_truncation_is_refused() {
    let wasm = wat::parse_str(
        r#"(module (memory 1) (func (export "main") (drop (i32.load (i32.const 0)))))"#,
    )
    .unwrap();
    for length in 0..wasm.len() {
        assert!(lower(&wasm[..length], &[]).is_err(), "{length}");
    }
}

#[test]
fn nesting_is_limited_far_above_any_switch() {
    let nested = |depth: usize| {
        let text = format!(
            r#"(module (func (export "main") {} {}))"#,
            "block ".repeat(depth),
            "end ".repeat(depth)
        );
        lower(&wat::parse_str(text).unwrap(), &[]).map(drop).map_err(|error| error.to_string())
    };
    assert_eq!(nested(20_000), Ok(()));
    assert!(nested(100_001).unwrap_err().contains("nests blocks more than 100000 deep"));
}
