//! Projects as people keep them: other tools' files, installed libraries, and lenient C++.

use crate::support::Folder;

const PRINTS_ANSWER: &str = "void setup() { Serial.println(ANSWER); }\nvoid loop() {}\n";
const PRINTS_BOARD: &str = "#include <Arduino.h>\nvoid setup() { Serial.print(sizeof(int)); \
                            Serial.print(' '); Serial.println(A0); }\nvoid loop() {}\n";

/// What a program prints in one round, followed by whatif's own remarks.
#[track_caller]
fn printed(folder: &Folder, arguments: &[&str]) -> String {
    folder.text(&[&["run", "--loops", "1"], arguments].concat(), 0).replace('\r', "")
}

#[track_caller]
fn first_line(folder: &Folder, arguments: &[&str]) -> String {
    printed(folder, arguments).lines().next().unwrap().to_owned()
}

fn including(header: &str) -> String {
    format!("#include {header}\n{PRINTS_ANSWER}")
}

#[test]
fn the_flag_comes_before_whatif_toml_and_that_before_sketch_yaml() {
    let profiles = "default_fqbn: arduino:avr:mega:cpu=atmega2560\nprofiles:\n  small:\n    fqbn: arduino:avr:nano\n";
    let folder = Folder::with(&[("A/A.ino", PRINTS_BOARD), ("A/sketch.yaml", profiles)]);
    assert_eq!(first_line(&folder, &["A"]), "2 54");
    assert_eq!(first_line(&folder, &["A", "--env", "small"]), "2 14");
    assert!(folder.text(&["run", "A", "--env", "big"], 2).contains("there are small"));
    std::fs::write(folder.path("A/whatif.toml"), "board = 'esp32'").unwrap();
    assert_eq!(first_line(&folder, &["A"]), "4 36");
    assert_eq!(first_line(&folder, &["A", "--board", "generic"]), "4 14");
    assert!(folder.text(&["run", "A", "--board", "maga"], 2).contains("did you mean mega?"));
}

#[test]
fn a_board_that_only_sketch_yaml_knows_leaves_the_sketch_generic() {
    let folder = Folder::with(&[
        ("A/A.ino", PRINTS_BOARD),
        ("A/sketch.yaml", "default_fqbn: arduino:samd:mkr1000"),
    ]);
    let text = printed(&folder, &["A"]);
    assert!(text.starts_with("4 14") && text.contains("arduino:samd:mkr1000"), "{text}");
}

#[test]
fn a_sketch_that_builds_only_for_one_board_gets_it_and_is_told() {
    let for_avr = "#ifndef __AVR__\n#error no\n#endif\n#define ANSWER sizeof(int)\n";
    let folder = Folder::with(&[
        ("Node.ino", &format!("#define ANSWER D5\n{PRINTS_ANSWER}")),
        ("Old.ino", &including("<Old.h>")),
        ("libraries/Old/Old.h", for_avr),
    ]);
    let text = printed(&folder, &["Node.ino"]);
    assert!(text.starts_with("14\n") && text.contains("ESP8266, since it uses D5"), "{text}");
    let text = printed(&folder, &["Old.ino"]);
    assert!(text.starts_with("2\n") && text.contains("Uno, since the library Old"), "{text}");
    folder.text(&["run", "Node.ino", "--board", "generic"], 2);
    let verdict = folder.json(&["check", "Node.ino"], 0);
    assert!(
        verdict["assumptions"][0].as_str().unwrap().contains("ESP8266 (chosen since it uses D5)")
    );
}

#[test]
fn a_platformio_project_is_built_as_its_environment_says() {
    let ini = "; A comment\n[platformio]\ndefault_envs = small\n\n[common]\nflags = -D BASE=100 ; why\n\
        [env]\nframework = arduino\nbuild_src_filter = +<*> -<old/>\n\
        [env:small]\nplatform = atmelavr\nboard = uno\nbuild_flags =\n  ${common.flags}\n  ; -DBASE=0\n  -DWORD=\\\"a#b\\\"\n\
        lib_deps = someone/Fetched@^1.0\n\
        [env:large]\nextends = env:small\nplatform = espressif32\nboard = a_new_board\n";
    let main = "#include <Arduino.h>\n#include \"config.h\"\n#include <Own.h>\n#include <Fetched.h>\nint deep();\n\
        void setup() { Serial.print(WORD); Serial.println(BASE + CONFIG + own() + FETCHED + deep() + sizeof(int)); }\nvoid loop() {}";
    let folder = Folder::with(&[
        ("platformio.ini", ini),
        ("src/main.cpp", main),
        ("src/more/deep.cpp", "int deep() { return 1000; }"),
        ("src/old/main.cpp", "not C++"),
        ("include/config.h", "#define CONFIG 20"),
        ("lib/Own/include/Own.h", "int own();"),
        ("lib/Own/src/inner/own.cpp", "#include <Own.h>\nint own() { return 10000; }"),
        (".pio/libdeps/small/Fetched/Fetched.h", "#define FETCHED 5"),
    ]);
    for program in [".", "platformio.ini", "src/main.cpp"] {
        assert_eq!(first_line(&folder, &[program]), "a#b11127");
    }
    let error = folder.text(&["run", ".", "--env", "large"], 2);
    assert!(error.contains("(someone/Fetched@^1.0); run `pio pkg install -e large`"), "{error}");
    assert!(folder.text(&["run", ".", "--env", "tiny"], 2).contains("there are small, large"));
}

#[test]
fn a_broken_project_file_is_named_with_its_fault() {
    let cases = [
        ("platformio.ini", "[env:a]\nbuild_flags = ${env:a.build_flags}", "refers to itself"),
        ("platformio.ini", "[env:a]\nbuild_flags = ${no.flags}", "[no] has no `flags`"),
        ("platformio.ini", "[env:a]\nbuild_flags = -DA=\"b", "a quote is not closed"),
        ("platformio.ini", "[platformio]", "there is no environment"),
        ("sketch.yaml", "profiles: [", "sketch.yaml: "),
        ("whatif.toml", "[build]\ndefines = 3", "write a list of texts"),
        ("whatif.toml", "[build]\ndefines = ['1x']", "cannot define `1x`"),
    ];
    for (name, text, problem) in cases {
        let error =
            Folder::with(&[(name, text), ("src/main.cpp", PRINTS_BOARD)]).text(&["build", "."], 2);
        assert!(error.contains(problem), "{text}\ngave\n{error}");
    }
}

#[test]
fn macros_headers_and_sources_come_by_flag_or_from_whatif_toml() {
    let folder = Folder::with(&[
        ("A/A.ino", &including("<far.h>")),
        ("headers/far.h", "int far();\n#define ANSWER far() + MORE"),
        ("code/sub/work.cpp", "int far() { return 40; }"),
    ]);
    assert_eq!(first_line(&folder, &["A", "-DMORE=2", "-I", "headers", "--source", "code"]), "42");
    let settings = "[build]\ndefines = ['MORE=3']\ninclude = '../headers'\nsources = ['..\\code']";
    std::fs::write(folder.path("A/whatif.toml"), settings).unwrap();
    assert_eq!(first_line(&folder, &["A"]), "43");
    assert_eq!(first_line(&folder, &["A", "-D", "MORE=4"]), "44");
}

#[test]
fn installed_libraries_are_chosen_by_architecture_and_then_by_name() {
    let folder = Folder::with(&[
        ("A.ino", &including("<Kit.h>")),
        ("B.ino", &including("<PID_v1.h>")),
        ("book/libraries/Another/Kit.h", "#define ANSWER 1"),
        ("book/libraries/Kit/library.properties", "name=Kit\r\narchitectures = samd, esp32\r\n"),
        ("book/libraries/Kit/src/Kit.h", "#define ANSWER 2"),
        ("book/libraries/Kit-master/Kit.h", "#define NEEDED <Needed.h>\n#include NEEDED"),
        ("book/libraries/Needed/Needed.h", "#define ANSWER 3"),
    ]);
    for (board, answer) in [("esp32", "2\n"), ("uno", "3\n"), ("generic", "3\n")] {
        let mut run = folder.whatif(&["run", "A.ino", "--loops", "1", "--board", board]);
        let outcome = run.env("ARDUINO_DIRECTORIES_USER", folder.path("book")).assert().success();
        assert_eq!(str::from_utf8(&outcome.get_output().stdout).unwrap().replace('\r', ""), answer);
    }
    let error = folder.text(&["build", "B.ino"], 2);
    assert!(error.contains("`arduino-cli lib install \"PID\"`"), "{error}");
}

#[test]
fn an_include_may_be_written_as_on_windows_and_utility_is_one_level_deep() {
    let folder = Folder::with(&[
        ("A/A.ino", &including("\"pins.h\"\n#include <arduino.h>\n#include <Flat.h>")),
        ("A/Pins.h", "#include \"Sub\\more.H\"\n#include <String.h>"),
        ("A/sub/More.h", "#define ANSWER 7"),
        ("A/libraries/Flat/Flat.h", ""),
        ("A/libraries/Flat/utility/otherchip/port.c", "#error for another chip"),
    ]);
    assert_eq!(first_line(&folder, &["A"]), "7");
}

#[test]
fn a_sketch_whose_folder_was_renamed_still_has_its_tabs() {
    let folder = Folder::with(&[
        ("Lamp-main/Lamp.ino", &format!("#define ANSWER answer()\n{PRINTS_ANSWER}")),
        ("Lamp-main/more.ino", "int answer() { return 9; }"),
    ]);
    assert_eq!(first_line(&folder, &["Lamp-main/Lamp.ino"]), "9");
}

#[test]
fn a_sketch_may_be_kept_as_a_cpp_file() {
    let text = format!("#define ANSWER answer()\n{PRINTS_ANSWER}int answer() {{ return A0; }}");
    assert_eq!(first_line(&Folder::with(&[("Code.cpp", &text)]), &["Code.cpp"]), "14");
}

#[test]
fn a_library_whose_code_for_the_chip_cannot_be_built_uses_its_other_code() {
    let header = "#if defined(ARDUINO_ARCH_ESP32)\n#include <soc/gpio_struct.h>\n#else\n#define ANSWER A0\n#endif";
    let folder = Folder::with(&[("A.ino", &including("<Bus.h>")), ("libraries/Bus/Bus.h", header)]);
    let text = printed(&folder, &["A.ino", "--board", "esp32"]);
    assert!(text.starts_with("36\n") && text.contains("its code for other boards"), "{text}");
}

#[test]
fn what_the_arduino_ide_lets_pass_builds_with_a_warning() {
    let folder = Folder::with_sketch(include_str!("../sketches/permissive.ino"));
    for board in ["generic", "uno"] {
        assert_eq!(
            first_line(&folder, &["Sketch.ino", "--board", board]),
            "hi 2 hi 5 3 0 c 7 0 4 8 1"
        );
    }
    let warnings = folder.text(&["build", "Sketch.ino"], 0);
    assert!(
        warnings.contains("Sketch.ino:27:") && warnings.contains("from 'int' to 'Colour'"),
        "{warnings}"
    );

    let wrong = Folder::with_sketch(
        "void f(int *p);\nvoid setup() { char *a = (const char *)0;\nf(1.5); }\nvoid loop() {}",
    );
    let error = wrong.text(&["build", "Sketch.ino"], 2);
    assert!(error.contains("Sketch.ino:3:") && !error.contains("Sketch.ino:2:"), "{error}");
}

#[test]
fn the_core_has_what_libraries_expect() {
    let folder = Folder::with_sketch(include_str!("../sketches/library_needs.ino"));
    for board in ["generic", "uno", "esp32"] {
        let line = first_line(&folder, &["Sketch.ino", "--board", board]);
        assert_eq!(
            line, "10.0.0.7 0 Thu 2024-02-29 12:34:56 1709210096 4B37 CBA 513 N=5",
            "{board}"
        );
    }
}

#[test]
fn a_sketch_may_have_its_own_version_of_a_less_common_name() {
    let own = "enum BitOrder { UP = 6 };\nstruct FILE {};\nint div;\n#define ANSWER UP + div\n";
    assert_eq!(
        first_line(&Folder::with_sketch(&format!("{own}{PRINTS_ANSWER}")), &["Sketch.ino"]),
        "6"
    );
}

#[test]
fn a_software_serial_port_and_a_peripherals_messages_are_inputs() {
    let folder = Folder::with_sketch(
        "#include <SoftwareSerial.h>\n#include <Wire.h>\nSoftwareSerial gps(4, 5);\n\
         void receive(int count) {\n  if (count == 2 && Wire.read() == 9)\n    abort();\n}\n\
         void setup() { gps.begin(9600); Wire.begin(8); Wire.onReceive(receive); }\n\
         void loop() { if (gps.read() == '$') digitalWrite(13, HIGH); }",
    );
    let tree = folder.text(&["explore", "Sketch.ino", "--loops", "1"], 0);
    assert!(tree.contains("Uart.read(4)"), "{tree}");
    let way =
        folder.json(&["reach", "Sketch.ino", "Sketch.ino:6", "--interrupts", "1"], 0).to_string();
    assert!(way.contains("Wire.requestFrom") && way.contains("\"value\":9"), "{way}");
}
