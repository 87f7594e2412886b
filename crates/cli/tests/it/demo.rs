use std::{env, fs};

use serde_json::Value;
use whatif_build::LoadOptions;
use whatif_program::{Built, Bundle, Program, absolute};

use crate::support::{repository, whatif};

const STALE: &str = "run this test again with WHATIF_UPDATE_DEMO=1";

/// The bundle that the binary holds, after renewing it if that is asked for.
fn bundled(name: &str, current: &Bundle) -> Bundle {
    let path = repository(&format!("crates/cli/demo/{name}.json"));
    if env::var_os("WHATIF_UPDATE_DEMO").is_some() {
        fs::write(&path, serde_json::to_string_pretty(current).unwrap() + "\n").unwrap();
    }
    serde_json::from_str(&fs::read_to_string(path).unwrap()).expect(STALE)
}

/// The same program, whose debug information no longer says where the checkout and clang are.
fn without_local_paths(program: &Program) -> Program {
    let root = absolute(&repository("")).to_string_lossy().into_owned();
    let headers = program.files().iter().filter_map(|file| file.path.as_ref()?.to_str());
    let tools = headers.filter_map(|path| Some(path.split_once("/lib/clang/")?.0));
    let mut wasm = program.wasm().to_vec();
    for folder in tools.chain([root.as_str()]).map(str::as_bytes) {
        // A row of slashes means what one does, and keeps every offset as it is.
        while let Some(at) = wasm.windows(folder.len()).position(|bytes| bytes == folder) {
            wasm[at..][..folder.len()].fill(b'/');
        }
    }
    let json = serde_json::to_string(&program.to_bundle()).unwrap().replace(&root, "");
    let mut bundle: Value = serde_json::from_str(&json).unwrap();
    let sources = serde_json::from_value(bundle["sources"].take()).unwrap();
    let mut layout: whatif_program::Layout =
        serde_json::from_value(bundle["layout"].take()).unwrap();
    // The parts' folders are in the cache, and their files go by the core's name anyway.
    layout.library_folders.clear();
    Program::link(program.name(), None, Built { wasm, sources, layout, ..Built::default() }, &[])
        .unwrap()
}

#[test]
fn the_bundled_thermostat_is_the_example() {
    let source = repository("examples/assemblyscript/thermostat.ts");
    let current = whatif_build::load(&source, &LoadOptions::default()).unwrap().to_bundle();
    assert!(bundled("thermostat", &current) == current, "{STALE}");
}

#[test]
fn the_bundled_fan_is_the_example() {
    let source = repository("examples/arduino/DeskFan/DeskFan.ino");
    let built = whatif_build::load(&source, &LoadOptions::default()).unwrap();
    let current = without_local_paths(&built);
    let kept = whatif_build::unbundle(bundled("fan", &current.to_bundle())).unwrap();
    // The debug information is not compared, since its paths change when any part does.
    let sources = |program: &Program| {
        let bundle = serde_json::to_value(program.to_bundle()).unwrap();
        Vec::from_iter(bundle["sources"].as_object().unwrap().values().cloned())
    };
    assert!(kept.module() == built.module() && sources(&kept) == sources(&current), "{STALE}");
    assert!(kept.parts() == built.parts() && kept.board() == built.board(), "{STALE}");
}

/// What a demo says to some commands, with no tools on the path and in an empty folder.
fn said_by_demo(name: Option<&str>, commands: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let mut demo = whatif();
    demo.env("PATH", "").current_dir(&folder).arg("demo").args(name).arg("--terminal");
    let run = demo.write_stdin(commands).assert().success();
    String::from_utf8(run.get_output().stdout.clone()).unwrap()
}

#[test]
fn the_fan_s_bug_is_found_with_no_tools_and_no_files() {
    let said = said_by_demo(Some("fan"), "list 32\nsuggest\ncheck\n");
    for part in ["float celsius", "4 paths", "`speeds` has 4 elements", "40.0..80.0 °C"] {
        assert!(said.contains(part), "{said}");
    }
}

#[test]
fn the_demo_needs_no_tools_and_no_files() {
    let said = said_by_demo(None, "list 17\nsuggest\nslide 3+71\n");
    for part in
        ["else if (degrees() >= 50)", "3 paths stand for 16,777,216", "pins 2 = 0, 3 = 1, 4 = 0"]
    {
        assert!(said.contains(part), "{said}");
    }
}
