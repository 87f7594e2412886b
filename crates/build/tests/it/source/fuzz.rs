//! Damaged input may be refused, but never panics or hangs.

use fastrand::Rng;
use whatif_program::{Program, Scope, text};

use super::run::{Run, VALUES_CPP, VALUES_TS, clang};

fn rounds(usual: u64) -> impl Iterator<Item = Rng> {
    (0..crate::rounds::rounds(usual)).map(Rng::with_seed)
}

const WORDS: &str = "first next value grid point x name flags trim sensor mode HEATING LED label \
    table bytes length Mode Idle big volts pin sizeof as int u8 float Point unsigned $local1 \
    $global0 $ 0 1 -1 64 0x7fffffff 18446744073709551615 1.5 1e999 .5 0x 'a' \"lm35\" \" \\ é \
    + - * / % & | ^ ~ ! < > <= == != << >> >>> && || ? : :: . -> , ( ) ( ) [ ] [ ] { } @";

#[test]
fn expressions_and_locations() {
    let words: Vec<&str> = WORDS.split_whitespace().collect();
    let mut valid = 0;
    for (program, line) in [(&*VALUES_CPP, "printInt(0)"), (&*VALUES_TS, "if (ready)")] {
        let run = Run::at(program, line);
        for mut random in rounds(2000) {
            let chosen: Vec<&str> =
                (0..random.usize(1..7)).map(|_| words[random.usize(..words.len())]).collect();
            let text = chosen.join(if random.bool() { " " } else { "" });
            valid += usize::from(program.print(&text, run.scope(), &run).is_ok());
            let _ = program.message(&text, run.scope());
            if random.u8(..8) == 0 {
                let _ = program.resolve(&text);
            }
        }
    }
    assert!(valid > 100, "only {valid} expressions were valid");
}

/// Random integer expressions, against Rust's own arithmetic.
#[test]
fn integer_arithmetic_agrees_with_the_host() {
    fn generate(random: &mut Rng, depth: u32) -> (String, Option<i32>) {
        if depth == 0 {
            let leaves = [
                ("point.x", -3),
                ("flags.trim", -7),
                ("letter", 65),
                ("0", 0),
                ("2147483647", i32::MAX),
            ];
            let (text, value) = leaves[random.usize(..leaves.len())];
            return (text.to_owned(), Some(value));
        }
        let ((left, a), (right, b)) = (generate(random, depth - 1), generate(random, depth - 1));
        let both = |operation: fn(i32, i32) -> Option<i32>| operation(a?, b?);
        let (operator, value) = match random.u8(..9) {
            0 => ("+", both(|a, b| Some(a.wrapping_add(b)))),
            1 => ("-", both(|a, b| Some(a.wrapping_sub(b)))),
            2 => ("*", both(|a, b| Some(a.wrapping_mul(b)))),
            3 => ("/", both(i32::checked_div)),
            4 => (">>", both(|a, b| Some(a.wrapping_shr(b as u32)))),
            5 => ("^", both(|a, b| Some(a ^ b))),
            6 => ("<", both(|a, b| Some((a < b).into()))),
            7 => ("&&", a.and_then(|a| if a == 0 { Some(0) } else { b.map(|b| (b != 0).into()) })),
            _ => ("||", a.and_then(|a| if a != 0 { Some(1) } else { b.map(|b| (b != 0).into()) })),
        };
        (format!("({left} {operator} {right})"), value)
    }
    let run = Run::at(&VALUES_CPP, "printInt(0)");
    for mut random in rounds(300) {
        let (text, expected) = generate(&mut random, 3);
        let expression = VALUES_CPP.expression(&text, run.scope()).unwrap();
        let found = expression.term().unwrap().evaluate(&run).ok().map(|bits| bits as i32);
        assert_eq!(found, expected, "{text}");
    }
}

fn damage(bytes: &mut [u8], random: &mut Rng, alphabet: Option<&[u8]>) {
    for _ in 0..random.usize(1..6) {
        let at = random.usize(..bytes.len());
        let any = [0, 0xFF, bytes[at].wrapping_add(1), random.u8(..)];
        bytes[at] = *random.choice(alphabet.unwrap_or(&any)).unwrap();
    }
}

/// Asks all that a debugger would. The code is undamaged, so `run` is a state of `program` too.
fn inspect(program: &Program, run: &Run, random: &mut Rng) {
    program.warnings();
    for location in ["main", "read", &random.u32(..90).to_string()] {
        let _ = program.resolve(location);
    }
    for pc in [run.scope().pc, random.u32(..program.pc_count())] {
        assert!(!program.describe(pc).is_empty());
        let scopes = program.source_frames(pc).into_iter().map(|frame| frame.scope);
        let locals = scopes.flat_map(|scope| program.locals(scope, run));
        for value in locals.chain(program.globals(Scope::GLOBAL, run)) {
            for child in program.children(&value, 0..3, run) {
                let _ = program.print(&format!("{} + 1", child.expression), Scope::at(pc), run);
            }
        }
    }
}

#[test]
fn damaged_dwarf_and_type_sections() {
    let optimised = clang("values.cpp", &["-gdwarf-4", "-O2"]);
    for (program, line, section) in [
        (&*VALUES_CPP, "printInt(0)", &b".debug_"[..]),
        (&optimised, "printInt(0)", b".debug_"),
        (&*VALUES_TS, "if (ready)", b"whatif.types"),
    ] {
        let run = Run::at(program, line);
        let start = program.wasm().windows(section.len()).position(|name| name == section).unwrap();
        let mut loaded = 0;
        for mut random in rounds(60) {
            let mut wasm = program.wasm().to_vec();
            let digits = Some(&b"0123456789"[..]).filter(|_| section[0] == b'w');
            damage(&mut wasm[start..], &mut random, digits);
            if let Ok(damaged) = Program::from_wasm("damaged.wasm", wasm, &[]) {
                inspect(&damaged, &run, &mut random);
                loaded += 1;
            }
        }
        assert!(loaded > 30);
    }
}

#[test]
fn damaged_source_maps() {
    let run = Run::at(&VALUES_TS, "if (ready)");
    let bundle = serde_json::to_value(VALUES_TS.to_bundle()).unwrap();
    for mut random in rounds(30) {
        let mut map = bundle["source_map"].as_str().unwrap().as_bytes().to_vec();
        damage(&mut map, &mut random, Some(b"ACDEg/+9,;\""));
        let mut bundle = bundle.clone();
        bundle["source_map"] = String::from_utf8(map).unwrap().into();
        let program = whatif_build::unbundle(serde_json::from_value(bundle).unwrap()).unwrap();
        inspect(&program, &run, &mut random);
    }
}

#[test]
fn damaged_text() {
    for mut random in rounds(200) {
        let mut source = include_bytes!("../../programs/count.wat").to_vec();
        damage(&mut source, &mut random, None);
        if let Ok(program) = Program::from_wat("count.wat", &text::decode(&source)) {
            assert!(program.line_starts().all(|pc| program.position(pc).is_some()));
        }
    }
}
