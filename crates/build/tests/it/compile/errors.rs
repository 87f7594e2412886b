//! Errors name the user's file and line, and the way out.

use super::Folder;

const EMPTY: &str = "void setup() {}\nvoid loop() {}\n";

#[test]
fn each_error_gives_its_place_and_advice() {
    let cases = [
        (
            "void f() {\n  g(); nope;\n}\nvoid g() {}",
            "tab.ino:2:8:",
            "undeclared identifier 'nope'",
        ),
        ("void f() {\n  PORTB |= 1;\n}", "tab.ino:2:3:", "cannot reach a chip's registers"),
        (
            "#define R (*(volatile int *)0x25)\nvoid f() { R = 1; }",
            "tab.ino:2:",
            "a chip's registers",
        ),
        ("\n#include <avr/sleep.h>", "tab.ino:2:", "cannot reach a chip's registers"),
        ("\nISR(TIMER1_COMPA_vect) {}", "tab.ino:2:", "use attachInterrupt"),
        ("void f() {\n  asm volatile(\"sbi 5, 5\");\n}", "tab.ino:2:", "inline assembly"),
        ("void f(int x) {\n  asm(\"swap %0\" : \"=d\"(x));\n}", "tab.ino:2:", "inline assembly"),
        ("\n#include <vector>", "tab.ino:2:", "no C++ standard library"),
        (
            "int absent(int);\nint n = absent(1);",
            "tab.ino:2:",
            "`absent(int)` is declared and used",
        ),
        ("\n#error \x1b[2J", "tab.ino:2:", "[2J"),
    ];
    for (tab, place, advice) in cases {
        let error = Folder::with(&[("main.ino", EMPTY), ("tab.ino", tab)]).error();
        assert!(error.contains(place) && error.contains(advice), "{tab}\ngave\n{error}");
        assert!(!error.contains('\x1b'));
    }
}

#[test]
fn a_missing_loop_or_sketch_is_named() {
    let error = Folder::with(&[("main.ino", "void setup() {}")]).error();
    assert!(error.contains("main.ino: error: `void loop()` is not defined"), "{error}");
    assert!(Folder::with(&[("notes.txt", "")]).error().contains("holds no sketch"));
}
