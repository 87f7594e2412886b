//! Small programs, and searches of them.

use std::sync::atomic::AtomicBool;

use whatif_explore::{Bounds, End, Error, Exploration, Search};
use whatif_primitives::Guest;
use whatif_program::{Domains, Program, Restriction};
use whatif_vm::Limits;

const IMPORTS: &str = r#"
    (import "env" "chip_analog_read" (func $analog (param i32) (result i32)))
    (import "env" "chip_digital_read" (func $digital (param i32) (result i32)))
    (import "env" "random_int" (func $random (result i32)))
    (import "env" "millis" (func $millis (result i32)))
    (import "env" "micros" (func $micros (result i64)))
    (import "env" "chip_delay" (func $delay (param i32)))
    (import "env" "print_int" (func $print (param i32)))
    (import "env" "abort" (func $abort (param i32 i32 i32 i32)))
    (import "env" "socket_receive" (func $receive (param i32 i32 i32) (result i32)))
    (import "env" "random" (func $below (param i32) (result i32)))
    (import "env" "subscribe_interrupt" (func $subscribe (param i32 i32 i32)))
    (import "env" "allow_interrupts" (func $allow (param i32)))
    (import "env" "sin" (func $sin (param f64) (result f64)))"#;

/// `main` has the locals `$a` and `$b`, and `(READ)` stands for a reading of pin 0.
pub fn program(fields: &str, main: &str) -> Program {
    let text = format!(
        r#"(module {IMPORTS} (memory 1) {fields} (func (export "main") (local $a i32) (local $b i32) {main}))"#
    );
    Program::from_wat("test.wat", &text.replace("(READ)", "(call $analog (i32.const 0))")).unwrap()
}

pub fn bounds(flags: &str) -> Bounds {
    let (mut bounds, mut words) = (Bounds::default(), flags.split_whitespace());
    while let Some(flag) = words.next() {
        let mut value = || words.next().unwrap().to_owned();
        match flag {
            "--max-inputs" => bounds.max_inputs = value().parse().ok(),
            "--max-instructions" => bounds.max_instructions = value().parse().ok(),
            "--loops" => bounds.loops = value().parse().ok(),
            "--stop-at" => bounds.stop_at.push(value()),
            "--interrupts" => bounds.interrupts = value().parse().unwrap(),
            "--max-paths" => bounds.max_paths = value().parse().ok(),
            "--timeout" => bounds.timeout = value().parse().ok(),
            "--domain" | "--hold" => bounds.domains.push(value()),
            "--cover" => bounds.cover = true,
            "--solver" => bounds.solver = Some(value()),
            _ => panic!("there is no flag {flag}"),
        }
    }
    bounds
}

pub fn start(program: &Program) -> Guest {
    Guest::new(program.module(), Limits::HOST).unwrap()
}

pub fn search(
    program: &Program,
    start: &Guest,
    bounds: &Bounds,
    mocks: &[Restriction],
) -> Result<Exploration, Error> {
    ask(program, start, bounds, mocks, whatif_explore::explore)
}

pub fn ask<T>(
    program: &Program,
    start: &Guest,
    bounds: &Bounds,
    mocks: &[Restriction],
    question: impl FnOnce(&Search) -> T,
) -> T {
    let (domains, cancel) = (Domains::default(), AtomicBool::new(false));
    question(&Search {
        program,
        start,
        bounds,
        domains: &domains,
        mocks,
        cancel: &cancel,
        progress: &|_| {},
    })
}

pub fn explore(program: &Program, flags: &str) -> Exploration {
    search(program, &start(program), &bounds(flags), &[]).unwrap()
}

/// Each path as its values with their ranges, and its end.
pub fn describe(program: &Program, found: &Exploration) -> Vec<String> {
    let path = |leaf: usize| {
        let inputs = found.inputs(program, leaf).into_iter();
        let inputs = inputs.map(|input| {
            format!(
                "{} in {}; ",
                input.value,
                input.range.map_or("?".to_owned(), |range| range.to_string())
            )
        });
        let end = match found.runs[leaf].end.clone().unwrap() {
            End::Trap { message, .. } => message,
            other => format!("{other:?}").to_lowercase(),
        };
        inputs.chain([end]).collect()
    };
    found.leaves().map(path).collect()
}

/// The paths of a program that must be found whole with no solver.
pub fn paths(fields: &str, main: &str) -> Vec<String> {
    let program = program(fields, main);
    let found = explore(&program, "--max-inputs 20 --solver none");
    assert_eq!(found.incomplete_because, [""; 0]);
    describe(&program, &found)
}
