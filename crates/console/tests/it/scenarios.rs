//! What a scenario holds a program to.

use whatif_client::{Debugger, Options};
use whatif_console::Format;
use whatif_scenario::Scenario;

use super::support::{Session, generated, launch, random_mock};
use crate::rounds::rounds;

/// `(A)` and `(B)` read, `(pin N V)` writes, and `(say V)` and `(wait MS)` do what they say.
fn program(main: &str) -> Debugger {
    let main = main
        .replace("(A)", "(call $read (i32.const 0))")
        .replace("(B)", "(call $read (i32.const 1))");
    let word = |word: &str| match word.trim_end_matches(')').parse::<i32>() {
        Ok(number) => word.replace(&number.to_string(), &format!("(i32.const {number})")),
        _ if ["(pin", "(say", "(wait"].contains(&word) => format!("(call ${}", &word[1..]),
        _ => word.to_owned(),
    };
    let main = main
        .replace("i32.const ", "i32.const\t")
        .split(' ')
        .map(word)
        .collect::<Vec<_>>()
        .join(" ");
    let text = format!(
        r#"(module
          (import "env" "chip_analog_read" (func $read (param i32) (result i32)))
          (import "env" "chip_digital_write" (func $pin (param i32 i32)))
          (import "env" "print_int" (func $say (param i32)))
          (import "env" "chip_delay" (func $wait (param i32)))
          (func (export "main") (local $a i32) (local $b i32) {main}))"#
    );
    launch(&text, Options::default())
}

/// "" if it passes.
fn difference(debugger: &Debugger, text: &str) -> String {
    let outcome = Scenario::parse(text, "test").unwrap()[0].play(debugger).unwrap();
    outcome.difference.map(|it| format!("{}, not {}", it.expected, it.actual)).unwrap_or_default()
}

#[test]
fn edits_that_keep_the_behaviour_pass_and_others_do_not() {
    let scenario = "scenario\nread chip_analog_read(0) = 5\nread chip_analog_read(0) = 5\nexpect pin 2 = 1\n\
        expect print \"5\\n\"\nread chip_analog_read(1) = 6\nexpect print \"6\\n\"\nexpect wait 10 ms\n\
        expect pin 2 = 0\nexpect finish";
    let tail = "(wait 10) (pin 2 0)";
    for (main, expected) in [
        (format!("(pin 2 (A)) (say (A)) (say (B)) {tail}"), ""),
        (format!("(say (A)) (pin 2 1) (pin 2 1) (pin 3 0) (say (B)) {tail}"), ""),
        (format!("(local.set $b (B)) (pin 2 (A)) (say (A)) (say (local.get $b)) {tail}"), ""),
        ("(pin 2 (A)) (say (A)) (say (B)) (wait 4) (wait 6) (pin 2 0)".into(), ""),
        (format!("(pin 3 (A)) (say (A)) (say (B)) {tail}"), "pin 2 = 1, not pin 3 = 1"),
        (
            format!("(pin 2 (A)) (say (A)) (say (i32.mul (B) 11)) {tail}"),
            r#"print "6\n", not print "66\n""#,
        ),
        (
            format!("(pin 2 (A)) (drop (A)) (say (A)) (say (B)) {tail}"),
            r#"print "5\n", not a read of chip_analog_read(0)"#,
        ),
        ("(pin 2 (A)) (say (A)) (say (B)) (pin 2 0) (wait 10)".into(), "wait 10 ms, not pin 2 = 0"),
        (
            "(pin 2 (A)) (say (A)) (say (B)) (wait 9) (pin 2 0)".into(),
            "wait 10 ms, not wait 9 ms, and then pin 2 = 0",
        ),
        (
            "(pin 2 (A)) (say (A)) (say (B)) (wait 11) (pin 2 0)".into(),
            "wait 10 ms, not wait 11 ms",
        ),
        (format!("(pin 2 (A)) (say (A)) (say (B)) {tail} (say 1)"), r#"finish, not print "1\n""#),
        (
            format!("(pin 2 (A)) (say (A)) (say (B)) {tail} unreachable"),
            r#"finish, not trap "unreachable code was executed""#,
        ),
        ("(pin 2 (A))".into(), r#"print "5\n", not finish"#),
    ] {
        assert_eq!(difference(&program(&main), scenario), expected, "{main}");
    }
}

#[test]
fn a_scenario_cannot_pass_without_being_played() {
    let scenario = "scenario\nread chip_analog_read(0) = 5\nexpect pin 2 = 0";
    assert_eq!(difference(&program("(drop (A))"), scenario), "");
    assert_eq!(difference(&program("(pin 2 (A))"), scenario), "nothing more, not pin 2 = 1");
    assert_eq!(difference(&program("nop"), scenario), "read chip_analog_read(0) = 5, not finish");
    assert!(
        difference(&program("(drop (B))"), scenario).ends_with("not a read of chip_analog_read(1)")
    );
    assert!(
        difference(&program("(loop (pin 2 0) br\t0)"), scenario).contains("no input or output")
    );
    let impossible = "scenario\nread chip_analog_read(0) = 5000";
    assert!(difference(&program("(drop (A))"), impossible).ends_with("that gives 0..4095"));
}

const EVERYTHING: &str = r#"(module
  (import "env" "chip_analog_read" (func $read (param i32) (result i32)))
  (import "env" "chip_pin_mode" (func $mode (param i32 i32)))
  (import "env" "chip_digital_write" (func $write (param i32 i32)))
  (import "env" "chip_analog_write" (func $pwm (param i32 i32)))
  (import "env" "tone" (func $tone (param i32)))
  (import "env" "print_int" (func $print (param i32)))
  (import "env" "chip_delay" (func $delay (param i32)))
  (import "env" "write_spi_byte" (func $spi (param i32)))
  (import "env" "subscribe_interrupt" (func $subscribe (param i32 i32 i32)))
  (import "env" "http_get" (func $get (param i32 i32 i32 i32) (result i32)))
  (memory 1) (data (i32.const 8) "a#b")
  (table funcref (elem $pressed))
  (func $pressed (call $print (i32.const 1)))
  (func (export "main") (local $reading i32)
    (call $subscribe (i32.const 2) (i32.const 0) (i32.const 1))
    (call $mode (i32.const 13) (i32.const 2))
    (call $write (i32.const 13) (local.tee $reading (call $read (i32.const 0))))
    (call $pwm (i32.const 9) (local.get $reading))
    (call $tone (i32.const 440))
    (call $print (local.get $reading))
    (call $delay (i32.const 2))
    (call $spi (i32.const 42))
    (drop (call $get (i32.const 8) (i32.const 3) (i32.const 100) (i32.const 10)))))"#;
const VERSION_1: &str = include_str!("../fixtures/version-1.scenario");

#[test]
fn a_file_of_version_1_passes_and_is_written_the_same() {
    let debugger = launch(EVERYTHING, Options::default());
    let scenario = &Scenario::parse(VERSION_1, "test").unwrap()[0];
    let outcome = scenario.play(&debugger).unwrap();
    assert!(outcome.difference.is_none(), "{outcome:?}");
    let written = whatif_console::export(&debugger, Format::Scenarios, &[outcome.node]).unwrap();
    let steps = |text: &str| text.split_once("\n  ").unwrap().1.to_owned();
    assert_eq!(steps(&written), steps(&scenario.to_string()));
    let newer = Scenario::parse("whatif scenarios 2", "new").unwrap_err().to_string();
    assert!(newer.starts_with("new:1:") && newer.contains("newer"), "{newer}");
}

#[test]
fn every_path_passes_its_own_scenario() {
    for seed in 0..rounds(40) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let text = if seed % 4 == 0 { EVERYTHING.to_owned() } else { generated(random) };
        let mut session = Session::new(&text);
        for _ in 0..random.usize(..10) {
            let longest = if seed % 4 == 0 { 6 } else { 120 };
            for command in [
                random_mock(random),
                format!("stepi {}", random.u32(1..longest)),
                "interrupt 2".into(),
            ] {
                session.ask(&command);
            }
        }
        let (debugger, now) = (&session.debugger, session.debugger.now().node());
        let written = whatif_console::export(debugger, Format::Scenarios, &[now]).unwrap();
        let outcome = Scenario::parse(&written, "test").unwrap()[0].play(debugger).unwrap();
        assert!(outcome.difference.is_none(), "{outcome:?}\n{written}");
        assert_eq!(debugger.common_ancestor(outcome.node, now), now, "{written}");
    }
}

#[test]
fn damaged_scenarios_are_refused_or_played() {
    let debugger = launch(EVERYTHING, Options::default());
    let pieces: Vec<&str> = VERSION_1
        .split_inclusive([' ', '\n'])
        .chain(["\"", "x\"", "é", "(", "=", "-", "18446744073709551615 ", "trap ", "anything\n"])
        .collect();
    let mut played = 0;
    for seed in 0..rounds(1500) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut words: Vec<&str> = VERSION_1.split_inclusive([' ', '\n']).collect();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..words.len());
            words[at] = pieces[random.usize(..pieces.len())];
        }
        for scenario in Scenario::parse(&words.concat(), "test").unwrap_or_default() {
            played += u64::from(scenario.play(&debugger).is_ok());
            assert_eq!(
                Scenario::parse(&scenario.to_string(), "test").unwrap()[0].to_string(),
                scenario.to_string()
            );
        }
    }
    assert!(played > rounds(100), "{played}");
}
