//! What outputs and trees look like, wherever they are shown.

use whatif_client::Debugger;
use whatif_console::{Format, draw_explored, export};

use crate::support::Session;

fn explored(main: &str) -> (Session, String) {
    let session = Session::new(&format!(
        r#"(module
          (import "env" "chip_analog_read" (func $read (param i32) (result i32)))
          (import "env" "chip_delay_us" (func $wait (param i32)))
          (import "env" "print_int" (func $print (param i32)))
          (import "env" "print_string" (func $say (param i32 i32)))
          (import "env" "drive_motor_ms" (func $drive (param i32 i32 i32)))
          (import "env" "stop_motor" (func $stop (param i32)))
          (import "env" "millis" (func $millis (result i32)))
          (memory 1) (data (i32.const 0) "a\22&\5c")
          (func (export "main") {}))"#,
        main.replace("(READ)", "(call $read (i32.const 0))")
    ));
    let found = session.debugger.suggest(&Default::default()).unwrap().exploration;
    let drawn = draw_explored(&found, &session.debugger.program(), 99, false);
    (session, drawn)
}

fn scenarios(debugger: &Debugger) -> String {
    export(debugger, Format::Scenarios, &debugger.report().unwrap().ends).unwrap()
}

#[test]
fn straight_stretches_collapse() {
    let (_, drawn) = explored(
        "(drop (READ)) (drop (READ)) (drop (READ)) (call $print (i32.div_u (i32.const 8) (READ)))",
    );
    let wanted = "⋯ 3 reads with no fork
chip_analog_read(0)  test.wat:10
├─ 0                ✖ integer divide by zero at test.wat:10
└─ 1..4095  e.g. 1  → print \"8\"  ■ finished
";
    assert_eq!(drawn, wanted);
}

#[test]
fn a_wait_keeps_its_microseconds() {
    let (mut session, drawn) = explored("(call $wait (i32.const 1500))");
    assert_eq!(drawn, "start  → wait 1500 µs  ■ finished\n");
    assert_eq!(session.ok("tree")["tree"]["runs"][0]["outputs"][0], "wait 1500 µs");
    assert!(scenarios(&session.debugger).contains("  expect wait 1500 us\n"));
}

#[test]
fn a_motor_that_runs_for_a_time_is_an_output_and_moves_the_clock() {
    let (mut session, drawn) = explored(
        "(call $drive (i32.const 1) (i32.const -50) (i32.const 700)) (call $stop (i32.const 1))
         (drop (call $millis))",
    );
    assert!(drawn.starts_with("start  → drive_motor_ms, stop_motor\n"), "{drawn}");
    let leaves = session.ok("suggest")["leaves"].clone();
    assert_eq!(leaves[0]["inputs"][0]["value"], 700);
    let wanted = "  expect drive_motor_ms(1, -50, 700)\n  expect stop_motor(1)\n";
    assert!(scenarios(&session.debugger).contains(wanted));
    let undone = session.ok("continue; restart")["notices"][0].to_string();
    assert!(undone.contains("drive_motor_ms, stop_motor did to the world"), "{undone}");
}

#[test]
fn graphviz_gets_every_branch_with_its_text_escaped() {
    let (session, _) =
        explored("(if (READ) (then (call $say (i32.const 0) (i32.const 4))) (else unreachable))");
    let wanted = r#"digraph whatif {
  label="test.wat: 2 paths";
  rankdir=LR;
  node [shape=box, style=rounded];
  n0 [label="chip_analog_read(0) at test.wat:10\l"];
  n1 [label="trap at test.wat:10: unreachable code was executed\l", color=red, peripheries=2];
  n0 -> n1 [label="0", style=dashed];
  n2 [label="print \"a\\\"&amp;\\\\\"\lfinished\l"];
  n0 -> n2 [label="1..4095, e.g. 1", style=dashed];
}
"#;
    assert_eq!(export(&session.debugger, Format::Dot, &[]).unwrap(), wanted);
}
