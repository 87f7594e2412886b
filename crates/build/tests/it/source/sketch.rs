use super::run::{Run, fixture, load};

#[test]
fn a_sketch_shows_its_own_tabs_and_variables() {
    let loaded = load(&fixture("Greeter"));
    for program in [&loaded, &whatif_build::unbundle(loaded.to_bundle()).unwrap()] {
        assert_eq!(program.warnings(), [""; 0]);
        let users = program.files().iter().filter(|file| file.is_user);
        let mut users: Vec<&str> = users.map(|file| file.name.as_str()).collect();
        users.sort_unstable();
        assert_eq!(users, ["Greeter.ino", "Lamp.ino"]);

        let steps = Run::new(program, &[])
            .filter(|&pc| program.is_line_start(pc) && program.is_user_code(pc));
        let steps: Vec<String> = steps
            .map(|pc| program.describe(pc))
            .skip_while(|at| at != "Greeter.ino:16")
            .take(6)
            .collect();
        assert_eq!(
            steps,
            [
                "Greeter.ino:16",
                "Greeter.ino:17",
                "Lamp.ino:2",
                "Lamp.ino:3",
                "Greeter.ino:18",
                "Greeter.ino:13"
            ]
        );

        let core = program.resolve("Servo::attach").unwrap().position.unwrap().file;
        assert!(!program.file(core).is_user && program.source_text(core).is_some());

        let run = Run::at(program, "blink();");
        assert_eq!(run.locals(), ["reading: int = 0", "line: String = \"t=21\""]);
        assert_eq!(run.globals()[..2], ["ledPin: int = 9", "greeting: String = \"hello\""]);
        run.expect(&[
            (r#"greeting == "hello" && greeting != "hell" && line == "t=21""#, "true"),
            ("greeting[1]", "101 'e'"),
            ("line.length()", "4"),
            ("pin(ledPin) == HIGH && pin(LED_BUILTIN) == LOW", "true"),
            ("KNOB", "14"),
        ]);
    }
}
