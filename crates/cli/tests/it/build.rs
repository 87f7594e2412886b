use std::path::PathBuf;

use whatif_build::compile::Toolchain;

use crate::support::{Folder, repository, stand_in, whatif};

#[test]
fn a_built_program_keeps_its_lines_and_no_source_is_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &[&str]| whatif().current_dir(&folder).args(arguments).assert();
    run(&["build", repository("examples/assemblyscript/thermostat.ts").to_str().unwrap()])
        .success();
    let tree = run(&["explore", "thermostat.wasm"]).success().get_output().stdout.clone();
    assert!(String::from_utf8(tree).unwrap().contains("thermostat.ts:8, from line 18"));
    run(&["build", "thermostat.wasm"]).code(2);
}

#[test]
fn a_base_class_may_leave_a_virtual_method_undefined_as_on_a_board() {
    let with = |rest: &str| {
        let text = format!(
            "struct Sensor {{ virtual int read(); }};\n{rest} sensor;\n\
             void setup() {{ Sensor &any = sensor; Serial.print(any.read()); }}\nvoid loop() {{}}"
        );
        Folder::with_sketch(&text)
    };
    let derived = with("struct Probe : public Sensor { Probe() {} int read() { return 42; } }");
    // The second build comes from the cache.
    for board in ["uno", "uno", "generic"] {
        let flags = ["run", "Sketch.ino", "--loops", "1", "--board", board];
        let output = derived.whatif(&flags).assert().success().stdout("42").get_output().clone();
        assert!(String::from_utf8(output.stderr).unwrap().contains("with `= 0`"));
    }
    let alone =
        with("Sensor").whatif(&["build", "Sketch.ino"]).assert().code(2).get_output().clone();
    assert!(String::from_utf8(alone.stderr).unwrap().contains("never defined"));
}

/// A folder for `PATH` with tools that claim these versions, and hand all work to the real ones.
fn tools(versions: &[(&str, &str)]) -> Folder {
    let (folder, real) = (Folder::with(&[]), Toolchain::find().unwrap());
    for (name, version) in versions {
        let tool = if name.starts_with("clang") { &real.clang } else { &real.linker };
        let script = format!(
            "[ \"$1\" = --version ] && echo '{version}' && exit\nexec '{}' \"$@\"",
            tool.path.display()
        );
        stand_in(&folder.path(name), &script);
    }
    folder
}

/// The standard output and error of a command that finds only the tools in `folder`.
fn with_tools(folder: &Folder, arguments: &[&str]) -> (String, String) {
    let mut command = folder.whatif(arguments);
    command.env("PATH", folder.path("")).env_remove("WHATIF_CLANG").env_remove("WHATIF_WASM_LD");
    let output = command.write_stdin("").output().unwrap();
    let folder = folder.path("").display().to_string();
    [output.stdout, output.stderr]
        .map(|bytes| String::from_utf8(bytes).unwrap().replace(&folder, ""))
        .into()
}

const CLANG_14: (&str, &str) = ("clang", "Debian clang version 14.0.6");
const LLD_14: (&str, &str) = ("wasm-ld", "Debian LLD 14.0.6");

#[test]
fn the_newest_clang_with_a_matching_linker_is_chosen() {
    let (clang_19, lld_19) = (("clang-19", ""), ("wasm-ld-19", ""));
    let (clang_21, lld_21) = (("clang", "clang version 21.1.0"), ("wasm-ld", "LLD 21.1.0"));
    let nineteen = "clang-19 (version 19), wasm-ld-19 (version 19)";
    let cases: [(&[_], _); 7] = [
        (&[CLANG_14, LLD_14, clang_19, lld_19], nineteen),
        (&[("clang-20", ""), clang_19, lld_19, lld_21], nineteen),
        (&[clang_21, lld_21, clang_19, lld_19], "clang (version 21), wasm-ld (version 21)"),
        (&[CLANG_14, LLD_14, clang_19], "clang (version 14), wasm-ld (version 14)"),
        (&[clang_19, lld_21], "clang-19 (version 19), wasm-ld (version 21)"),
        (&[("clang", "Apple clang version 21.0.0"), lld_21], "missing: clang is needed"),
        (&[clang_19], "missing: lld (wasm-ld) is needed"),
    ];
    for (versions, chosen) in cases {
        let (report, _) = with_tools(&tools(versions), &["doctor"]);
        assert!(report.contains(chosen), "{versions:?} gave\n{report}");
        assert_eq!(report.contains("is too old"), chosen.contains("14"), "{report}");
    }
}

#[test]
fn an_old_clang_works_and_every_command_that_builds_warns_once() {
    let folder = tools(&[CLANG_14, LLD_14]);
    let files = [
        ("a.c", "#include <stdio.h>\nint main(void) { puts(\"ran\"); }"),
        ("a.scenario", "whatif scenarios 1\nscenario runs\nexpect print \"ran\\n\"\n"),
        ("broken.c", "not C"),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path(name), text).unwrap());
    assert_eq!(with_tools(&folder, &["run", "a.c"]).0, "ran\n");
    let commands = [
        "run a.c",
        "build a.c",
        "explore a.c",
        "check a.c",
        "repl a.c",
        "test a.c a.scenario",
        "run broken.c",
    ];
    for command in commands {
        let (_, notes) = with_tools(&folder, &Vec::from_iter(command.split(' ')));
        assert_eq!(notes.matches("warning: clang 14 is too old").count(), 1, "{command}: {notes}");
        assert!(notes.contains("install version 16 or later with `"), "{notes}");
    }
    assert!(!with_tools(&folder, &["run", "a.wasm"]).1.contains("clang"));
}

#[test]
#[cfg(target_os = "linux")]
fn the_cache_is_in_the_users_cache_folder() {
    let folder = tools(&[CLANG_14]);
    let cases = [(PathBuf::new(), ".cache/whatif"), (folder.path("elsewhere"), "elsewhere/whatif")];
    for (setting, cache) in cases {
        let mut doctor = folder.whatif(&["doctor"]);
        doctor.env_remove("WHATIF_CACHE").env("XDG_CACHE_HOME", setting);
        doctor
            .env("HOME", folder.path(""))
            .env("WHATIF_CLANG", folder.path("clang"))
            .assert()
            .success();
        assert!(folder.path(cache).is_dir(), "{cache}");
    }
}
