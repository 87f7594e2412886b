//! Narrowed domains, mocks and whatif.toml.

use whatif_primitives::Primitive;
use whatif_program::{Config, Restriction};

use crate::support::{bounds, describe, explore, paths, program, search, start};

const THRESHOLD: &str = "(if (i32.gt_s (READ) (i32.const 2000)) (then nop))";

#[test]
fn a_domain_may_depend_on_an_earlier_read() {
    let main = "(local.set $a (READ)) (if (i32.gt_s (call $below (local.get $a)) (i32.const 4093)) (then nop))";
    assert_eq!(
        paths("", main),
        ["4095 in 0..4095; 0 in 0..4093; finished", "4095 in 4095; 4094 in 4094; finished"]
    );
}

#[test]
fn a_domain_narrows_only_its_own_pin() {
    let program = program("", THRESHOLD);
    let with = |flags| describe(&program, &explore(&program, flags));
    assert_eq!(with("--domain chip_analog_read(0)=0..1023"), ["0 in 0..1023; finished"]);
    assert_eq!(with("--domain chip_analog_read(1)=0..1023").len(), 2);
    assert_eq!(
        with("--domain chip_analog_read=1..9 --hold chip_analog_read(0)=3000"),
        ["3000 in 3000; finished"]
    );
}

#[test]
fn a_domain_follows_a_pin_that_is_itself_an_input() {
    let program = program(
        "",
        "(if (i32.gt_s (call $analog (call $digital (i32.const 2))) (i32.const 2000)) (then nop))",
    );
    let found = describe(&program, &explore(&program, "--domain chip_analog_read(0)=0..9"));
    assert_eq!(
        found,
        ["1 in 0..1; 0 in 0..2000; finished", "1 in 1; 2001 in 2001..4095; finished"]
    );
}

#[test]
fn a_mock_holds_its_input_and_the_result_says_so() {
    let program = program("", THRESHOLD);
    let mock = Restriction::parse(&program, "chip_analog_read(0)=224").unwrap();
    let found = search(&program, &start(&program), &bounds(""), &[mock]).unwrap();
    assert_eq!(describe(&program, &found), ["224 in 224; finished"]);
    assert!(found.summary().contains("Held by mocks: chip_analog_read(0) = 224."));
}

#[test]
fn a_bad_domain_is_refused_with_the_way_out() {
    let program = program("", THRESHOLD);
    for (domain, wanted) in [
        ("chip_analog_reed(0)=1", "did you mean chip_analog_read?"),
        ("chip_analog_read(0)=0..5000", "gives only 0..4095"),
        ("chip_analog_read(0)=9..1", "lower end first"),
        ("chip_analog_read(0)", "write it as in"),
        ("chip_analog_read(x)=1", "is not a number or a pin's name"),
        ("millis(1)=1", "too many arguments"),
    ] {
        let message =
            search(&program, &start(&program), &bounds(&format!("--domain {domain}")), &[])
                .unwrap_err()
                .to_string();
        assert!(message.contains(wanted), "{message}");
    }
}

#[test]
fn the_file_beside_a_program_declares_imports_and_domains() {
    let folder = tempfile::tempdir().unwrap();
    let read = |text: &[u8]| {
        std::fs::write(folder.path().join("whatif.toml"), text).unwrap();
        Config::beside(&folder.path().join("program.wasm")).map_err(|error| error.to_string())
    };
    let text = "\u{feff}[imports]\r\nlux = { kind = \"input\", domain = \"0..9\" }\r\n[domains]\r\n\"millis\" = [5, 6]\r\n";
    let config = read(text.as_bytes()).unwrap();
    assert_eq!(
        (config.declared[0].primitive, config.domains),
        (Primitive::DeclaredInput, vec!["lux=0..9".to_owned(), "millis=5..6".to_owned()])
    );
    assert!(read(b"[domain]").unwrap_err().contains("`domains`, `imports`"));
    assert!(
        read(b"imports.fan = { kind = \"output\", domain = 1 }")
            .unwrap_err()
            .contains("has no domain")
    );
}
