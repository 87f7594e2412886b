//! Which files make up a program.

use super::{Folder, load, run};

const SPEAKS: &str = "void setup() { Serial.print(answer()); }\nvoid loop() {}\n";

#[test]
fn a_sketch_folder_brings_its_tabs_sources_and_src() {
    let folder = Folder::with(&[
        ("main.ino", &format!("extern \"C\" int deep();\nint order = 1;\n{SPEAKS}")),
        ("B.ino", "int third = second * 10 + 3;\nint answer() { return third + deep(); }"),
        ("a.ino", "int second = order * 10 + 2;"),
        ("src/sub/deep.c", "int deep(void) { return 1000; }"),
        ("data/ignored.cpp", "not C++"),
        (".hidden.ino", "not C++"),
    ]);
    assert_eq!(run(&folder.load(), &[]).printed, "1123");
    assert_eq!(run(&load(&folder.path.join("a.ino"), &[]), &[]).printed, "1123");
}

#[test]
fn a_loose_file_stands_alone_with_the_sources_of_its_headers() {
    let folder = Folder::with(&[
        ("one.ino", &format!("#include \"part.h\"\n{SPEAKS}")),
        ("two.ino", SPEAKS),
        ("part.h", "int answer();"),
        ("part.cpp", "int answer() { return 7; }"),
        ("unrelated.cpp", "not C++"),
    ]);
    assert_eq!(run(&load(&folder.path.join("one.ino"), &[]), &[]).printed, "7");
    assert!(folder.error().contains("several sketches (one.ino, two.ino)"));
}

#[test]
fn libraries_are_built_when_included_and_are_not_the_users_code() {
    let folder =
        Folder::with(&[("main.ino", &format!("#include <Servo.h>\n#include <New.h>\n{SPEAKS}"))]);
    let shelf = Folder::with(&[
        ("New/src/New.h", "int answer();"),
        ("New/src/inner/impl.cpp", "#include <Old.h>\nint answer() { return old() + 1; }"),
        ("Old/Old.h", "int old();"),
        ("Old/utility/work.cpp", "int old() { return 41; }"),
        ("Old/examples/broken.cpp", "not C++"),
        ("Servo/Servo.h", "#error only for AVR"),
        ("Unused/Unused.h", ""),
        ("Unused/Unused.cpp", "not C++"),
    ]);
    assert!(folder.error().contains("--library DIR"));
    for libraries in [vec![shelf.path.clone()], ["New", "Old"].map(|n| shelf.path.join(n)).into()] {
        let program = load(&folder.path, &libraries);
        assert_eq!(run(&program, &[]).printed, "42");
        let own = program.functions().iter().filter(|function| function.is_user);
        assert_eq!(own.map(|function| &function.name).collect::<Vec<_>>(), ["setup", "loop"]);
    }
}

#[test]
fn the_users_own_versions_replace_the_cores() {
    let text = "#include <EEPROM.h>\n#include <Servo.h>\nconst int PIN_INPUT = 1;
        long map(long, long, long, long, long) { return PIN_INPUT; }
        int answer() { return Servo().attach(0, 0, 0) + map(0, 0, 0, 0, 0); }";
    let folder = Folder::with(&[("main.ino", &format!("{text}\n{SPEAKS}"))]);
    let servo = Folder::with(&[
        ("Servo.h", "struct Servo { int attach(int, int, int); };"),
        ("Servo.cpp", "#include <Servo.h>\nint Servo::attach(int, int, int) { return 8; }"),
    ]);
    assert_eq!(run(&load(&folder.path, &[servo.path]), &[]).printed, "9");
}

#[test]
fn a_sketchbook_and_a_librarys_example_need_no_option() {
    let text = format!("#include <Kit.h>\n{SPEAKS}");
    let book = Folder::with(&[
        ("libraries/Kit/library.properties", ""),
        ("libraries/Kit/Kit.h", "inline int answer() { return 5; }"),
        ("libraries/Kit/examples/Demo/Demo.ino", &text),
        ("Mine/Mine.ino", &text),
    ]);
    for sketch in ["Mine", "libraries/Kit/examples/Demo"] {
        assert_eq!(run(&load(&book.path.join(sketch), &[]), &[]).printed, "5");
    }
}

#[test]
fn a_library_is_not_the_users_code_when_its_own_example_is_built() {
    let library = Folder::with(&[
        ("library.properties", ""),
        ("Kit.h", "int answer();"),
        ("Kit.cpp", "#warning in the library\nint answer() { return 5; }"),
        ("examples/Demo/Demo.ino", &format!("#include <Kit.h>\n{SPEAKS}")),
        ("examples/Demo/helper.cpp", "#warning in the example\n"),
    ]);
    for named in [vec![], vec![library.path.clone()]] {
        let program = load(&library.path.join("examples/Demo"), &named);
        let own = program.functions().iter().filter(|function| function.is_user);
        assert_eq!(own.map(|function| &function.name).collect::<Vec<_>>(), ["setup", "loop"]);
        let warnings = program.compiler_warnings();
        assert!(warnings.contains("in the example") && !warnings.contains("in the library"));
    }
}

#[test]
fn the_cache_follows_the_content_of_headers() {
    let folder = Folder::with(&[("main.ino", &format!("#include \"deep/value.h\"\n{SPEAKS}"))]);
    for value in ["1", "2", "1"] {
        folder.write("deep/value.h", format!("int answer() {{ return {value}; }}").as_bytes());
        assert_eq!(run(&folder.load(), &[]).printed, value);
    }
}

#[test]
fn main_may_take_arguments_and_constructors_run_first() {
    let folder = Folder::with(&[
        ("a.c", "#include <stdio.h>\nint main(int count, char **words) { printf(\"%d\", count); }"),
        (
            "b.cpp",
            "#include <cassert>\n#include <cmath>\n#include <cstddef>\n#include <cstdint>\n\
            #include <cstdio>\n#include <cstdlib>\n#include <cstring>\n\
            int early = std::puts(\"first\");\nint main() { puts(\"main\"); }",
        ),
    ]);
    assert_eq!(run(&load(&folder.path.join("a.c"), &[]), &[]).printed, "0");
    assert_eq!(run(&load(&folder.path.join("b.cpp"), &[]), &[]).printed, "first\nmain\n");
}
