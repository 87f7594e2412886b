use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use whatif_program::Program;

use super::run::{Run, fixture, load};

/// Runs Cargo as `whatif_build::load` does, which would need the environment changed for all tests.
fn build() -> Program {
    const TARGET: &str = "wasm32-unknown-unknown";
    const FLAGS: &str = r#"["-Clink-arg=-zstack-size=16384", "-Cno-redzone=yes"]"#;
    let environment: HashMap<_, _> = crate::wasm32::environment().into_iter().collect();
    let mut cargo = Command::new(&environment["CARGO"]);
    cargo.envs(&environment).current_dir(fixture("rust"));
    cargo.args(["build", "--quiet", "--target", TARGET, "--config"]);
    assert!(cargo.arg(format!("target.{TARGET}.rustflags={FLAGS}")).status().unwrap().success());
    load(&Path::new(&environment["CARGO_TARGET_DIR"]).join(TARGET).join("debug/values.wasm"))
}

#[test]
fn rust_has_its_lines_and_variables() {
    let program = build();
    let users: Vec<_> = program.files().iter().filter(|file| file.is_user).collect();
    assert_eq!(users.iter().map(|file| file.name.as_str()).collect::<Vec<_>>(), ["main.rs"]);
    for (location, hits) in [("src/main.rs:50", 4), ("51", 3), ("Sensor::read", 3), ("main", 1)] {
        assert_eq!(Run::new(&program, &[]).hits(location), hits, "{location}");
    }
    let round = [50, 51, 39, 40, 41, 43];
    let expected = [&[48, 49][..], &round, &round, &round, &[50, 53, 54, 55, 56, 57, 58]].concat();
    assert_eq!(Run::new(&program, &[]).steps()[..expected.len()], expected);

    let run = Run::at(&program, "self.last = Some");
    assert_eq!(program.source_frames(run.scope().pc)[0].name, "values::Sensor::read");
    assert_eq!(
        run.locals(),
        ["self: &mut Sensor = Sensor { pin: 4, last: None }", "reading: i32 = 0"]
    );
    run.expect(&[
        ("self.last == None && READS == 1", "true"),
        ("self.last.0", "`self.last.0` has no value: the enum holds another variant"),
    ]);

    let run = Run::at(&program, "print_int(total)");
    assert_eq!(
        run.locals(),
        [
            "sensor: Sensor = Sensor { pin: 4, last: Some(0) }",
            "total: i32 = 3",
            "modes: [Mode; 2] = [Idle, Heating]",
            "commands: [Command; 3] = [Stop, Move { x: -3, y: 1.5 }, Say(\"wärm\")]",
            "tail: &[Command] = [Move { x: -3, y: 1.5 }, Say(\"wärm\")]",
            "pair: (char, i128) = ('é', -1)",
            "nothing: Option<&Sensor> = None",
            "text: String = \"lm35\"",
            "bytes: Vec<u16> = [7, 8]",
        ]
    );
    assert_eq!(run.globals().len(), 2);
    assert_eq!(run.children("tail[0]"), ["x: i16 = -3", "y: f32 = 1.5"]);
    run.expect(&[
        ("values::HEAP", "Bump(40032)"),
        ("tail.len() + bytes[1]", "10"),
        ("tail[0] == Command::Move && modes[1] == Mode::Heating && sensor.last != None", "true"),
        ("commands[2].Say.0 == \"wärm\" && text == \"lm35\"", "true"),
        ("total as f32 / 2", "1.5"),
        ("modes[2]", "`modes[2]` has no value: index out of range"),
    ]);
}
