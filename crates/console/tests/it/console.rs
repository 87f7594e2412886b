use whatif_client::Options;
use whatif_console::Console;

use super::support::{SUMMER, Session, generated, launch};
use crate::rounds::rounds;

#[test]
fn no_line_panics() {
    let commands = "break tbreak watch log condition ignore delete enable print print/x frame up \
        down list disassemble x info mock unmock simulate interrupt mark unmark slide tree help \
        backtrace reverse-stepi reverse-next step finish advance";
    let words = "if hit 0 1 7 -1 4294967295 18446744073709551616 0x @ @90 : , = == ( ) \" \"{g0}\" x\"f \
        é g0 mix main test.wat chip_analog_read 1+3 root all inputs memory % * \u{1b}";
    let [commands, words] =
        [commands, words].map(|text| text.split_whitespace().collect::<Vec<_>>());
    let mut random = fastrand::Rng::with_seed(1);
    let mut console = Console::new(launch(&generated(&mut random), Options::default()));
    for _ in 0..rounds(2000) {
        let mut line = format!("{} ", random.choice(&commands).unwrap());
        for _ in 0..random.u8(0..5) {
            line += random.choice(&words).unwrap();
            line += if random.bool() { " " } else { "" };
        }
        let answer = console.execute(&line);
        serde_json::from_str::<serde_json::Value>(&answer.json()).unwrap();
        assert!(!answer.text(false).contains('\u{1b}'), "{line}");
        assert!(line.is_char_boundary(console.complete(&line).0));
    }
}

#[test]
fn words_are_completed_by_what_the_command_takes() {
    let console = Console::new(launch(SUMMER, Options::default()));
    assert_eq!(console.complete("reverse-c"), (0, vec!["reverse-continue".to_owned()]));
    assert_eq!(console.complete("print 1+ro"), (8, vec!["rounds".to_owned()]));
    assert_eq!(console.complete("break a").1, ["add"]);
    assert_eq!(console.complete("mock ch").1, ["chip_analog_read(0)"]);
}

#[test]
fn the_manual_has_every_command() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/debugging.md"))
            .unwrap();
    for name in Console::new(launch(SUMMER, Options::default())).complete("").1 {
        assert!(manual.contains(&format!("`{name}")), "docs/debugging.md lacks {name}");
    }
}

#[test]
fn a_mock_can_fill_a_buffer() {
    let mut session = Session::new(
        r#"(module
             (import "env" "print_string" (func $print (param i32 i32)))
             (import "env" "socket_receive" (func $receive (param i32 i32 i32) (result i32)))
             (memory 1)
             (func (export "main")
               (call $print (i32.const 8) (call $receive (i32.const 3) (i32.const 8) (i32.const 4)))))"#,
    );
    session.ok("mock socket_receive(3) = 4 \"too long\"");
    assert_eq!(session.ask("continue")["ok"], false);
    assert_eq!(session.ok("mock socket_receive(3) = 3 \"h\u{e9}\"; continue")["output"], "h\u{e9}");
    assert_eq!(
        session.ok("restart; mock socket_receive(3) = 2 x\"6f6b\"; continue")["output"],
        "ok"
    );
}
