use whatif_program::Scope;

use super::run::{Run, VALUES_CPP};

#[test]
fn arithmetic_follows_c() {
    Run::at(&VALUES_CPP, "printInt(0)").expect(&[
        ("1 + 2 * 3 - -4", "11"),
        ("7 / 2 + 7 % 2 + 7 / 2.0", "7.5"),
        ("1 << 4 | 0b11 & ~1", "18"),
        ("-1 < 1u", "false"),
        ("-8 >> 1", "-4"),
        ("-8 >>> 28", "15"),
        ("0xFFFFFFFF + 1", "0"),
        ("4294967295 + 1", "4294967296"),
        ("lamp::ticks / 1e9 < -4.9 && ticks < 0", "true"),
        ("point.x * point.y", "-4.5"),
        ("0.1f == 0.1", "false"),
        ("(uint8_t)300 + (int)2.9 + (signed char)200", "-10"),
        ("(bool)256", "true"),
        ("(Mode)-1", "BROKEN"),
        ("letter == 'A' ? ratio : 2", "0.1"),
        ("!ready || reading > 5", "true"),
        ("sizeof(Point) + sizeof(grid)", "32"),
        ("(reading) - 1", "9"),
    ]);
}

#[test]
fn functions_compute_as_in_a_sketch() {
    Run::at(&VALUES_CPP, "printInt(0)").expect(&[
        ("abs(point.x) + abs(3u)", "6"),
        ("abs(-2.5) + fabs(-1)", "3.5"),
        ("min(reading, 2.5) + max(-1, point.x)", "1.5"),
        ("constrain(reading, 0, 5) + constrain(-4, 1, 5) + constrain(3, 1, 5)", "9"),
        ("isnan(0.0 / 0) && !isnan(ratio) && !isnan(reading)", "true"),
        ("isinf(-1.0f / 0) && !isinf(0.0 / 0) && !isinf(1e300)", "true"),
        ("millis() - 1", "4294967295"),
        ("min(1)", "`min` has the wrong arguments; write `min(a, b)`"),
    ]);
}

#[test]
fn members_pointers_enums_strings_pins_and_macros() {
    Run::at(&VALUES_CPP, "printInt(0)").expect(&[
        ("first.next->value", "2"),
        ("*first.next", "{value = 2, next = 0x0}"),
        ("first.next == &last && last.next == nullptr", "true"),
        ("grid[samples][2]", "6"),
        ("*(grid[0] + 4)", "5"),
        ("&grid[1][1] - &grid[0][0]", "4"),
        ("((Point *)&point)->x", "-3"),
        ("*(unsigned short *)&word", "513"),
        ("flags.trim + flags.ready - 2", "-8"),
        ("sensor.pin + sensor.raw", "11"),
        ("mode == HEATING && colour != Colour::Red && Green == colour", "true"),
        ("name[1]", "109 'm'"),
        (r#"name == "lm35" && name != "lm3" && name != "lm356""#, "true"),
        ("pin(13) == HIGH && !pin(sensor.pin)", "true"),
        ("pin(LED) + LAST_PIN", "15"),
    ]);
}

#[test]
fn logic_is_lazy_and_faults_are_errors() {
    Run::at(&VALUES_CPP, "printInt(0)").expect(&[
        ("last.next && last.next->value", "false"),
        ("last.next->value", "`last.next->value` has no value: null pointer"),
        ("1 / (samples - 1)", "`1 / (samples - 1)` has no value: integer divide by zero"),
        (
            "*(int *)0x7fff0000",
            "`*(int *)0x7fff0000` has no value: address 0x7fff0000 is outside memory",
        ),
    ]);
}

#[test]
fn mistakes_are_refused_with_their_cause() {
    let run = Run::at(&VALUES_CPP, "printInt(0)");
    run.expect(&[
        ("raeding > 5", "no variable `raeding` at values.cpp:84; did you mean `reading`?"),
        ("mode == HEATNG", "no variable `HEATNG` at values.cpp:84; did you mean `HEATING`?"),
        ("this", "`this` is a local that is not in scope at values.cpp:84"),
        ("first.nxt", "`first` (Node) has no member `nxt`; did you mean `next`?"),
        ("reading = 5", "`=` would assign; compare with `==`"),
        ("reading >", "expected a value after `>`"),
        ("(reading", "expected `)` after `reading`"),
        ("ready and ready", "write `and` as `&&`"),
        ("", "the expression is empty"),
        ("point > 1", "`point` has type Point, which is not a number"),
        ("reading[0]", "`reading` has type int, which cannot be indexed"),
        ("ratio % 2", "`%` takes integers; cast the float, as in `(int)x`"),
        ("reading == \"a\"", "`reading` has type int, which is not a string"),
        ("12abc", "12abc is not a number"),
        (&"(".repeat(1000), "the expression nests deeper than the limit of 64"),
        (&("1+".repeat(1000) + "1"), "the expression nests deeper than the limit of 64"),
        (&"1".repeat(5000), "the expression is longer than the limit of 4096 bytes"),
        (
            &format!("first{}", ".next".repeat(40)),
            "the expression follows too many pointers or indexes; split it",
        ),
    ]);
    assert!(VALUES_CPP.condition("point", run.scope()).is_err());
    assert!(VALUES_CPP.condition("reading", Scope::GLOBAL).is_err());
    assert_eq!(VALUES_CPP.condition("ratio", run.scope()).unwrap().evaluate(&run), Ok(1));
}

#[test]
fn log_messages_hold_expressions() {
    let run = Run::at(&VALUES_CPP, "printInt(0)");
    let format = |text| {
        let message = VALUES_CPP.message(text, run.scope()).map_err(|error| error.to_string())?;
        Ok::<_, String>(VALUES_CPP.format_message(&message, &run))
    };
    assert_eq!(format("{name} read {reading * 2} {{mV}}").unwrap(), "lm35 read 20 {mV}");
    assert_eq!(format("{label} {last.next->value}").unwrap(), "a\\u{1b}\"b <null pointer>");
    assert!(format("{reading").unwrap_err().contains("never closed"));
    assert!(format("{raeding}").unwrap_err().contains("did you mean `reading`"));
}
