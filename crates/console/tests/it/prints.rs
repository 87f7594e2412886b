//! Characters whose bytes a program prints one at a time.

use super::support::Session;

const SIGN: &str = "\u{FFFD}";

/// Prints each byte in three instructions of its own.
fn printing(bytes: &[u8]) -> Session {
    let data: String = bytes.iter().map(|byte| format!("\\{byte:02x}")).collect();
    let print = |at| format!("(call $print (i32.const {at}) (i32.const 1))\n");
    let prints: String = (0..bytes.len()).map(print).collect();
    Session::new(&format!(
        r#"(module (import "env" "print_string" (func $print (param i32 i32)))
          (memory 1) (data (i32.const 0) "{data}") (func (export "main") {prints} nop nop))"#
    ))
}

fn output(session: &mut Session, command: &str) -> String {
    session.ok(command)["output"].as_str().unwrap_or_default().to_owned()
}

#[test]
fn a_character_is_shown_whole_by_the_step_that_ends_it() {
    let mut session = printing("é€a".as_bytes());
    let shown = [(); 6].map(|()| output(&mut session, "stepi 3"));
    assert_eq!(shown, ["", "é", "", "", "€", "a"]);
}

#[test]
fn a_character_is_whole_after_a_jump_into_its_middle() {
    let mut session = printing("€é".as_bytes());
    session.ok("stepi 6; mark middle; stepi 6; mark later");
    session.ok("reverse-stepi 6");
    assert_eq!(output(&mut session, "stepi 3"), "€");
    session.ok("slide middle");
    assert_eq!(output(&mut session, "slide later"), "€");
    assert_eq!(output(&mut session, "stepi 3"), "é");
    session.ok("slide later; restart");
    assert_eq!(output(&mut session, "continue"), "€é");
}

#[test]
fn bytes_that_make_no_character_still_show() {
    let mut session = printing(b"\xE9x\xB0\xE2");
    let shown = ["stepi 3", "stepi 3", "stepi 3", "continue"].map(|it| output(&mut session, it));
    assert_eq!(shown, ["", &format!("{SIGN}x"), SIGN, SIGN]);
}
