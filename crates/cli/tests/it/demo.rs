use whatif_build::LoadOptions;

use crate::support::{repository, whatif};

#[test]
fn the_bundled_thermostat_is_the_example() {
    let source = repository("examples/assemblyscript/thermostat.ts");
    let bundle = whatif_build::load(&source, &LoadOptions::default()).unwrap().to_bundle();
    let current = serde_json::to_string_pretty(&bundle).unwrap() + "\n";
    let path = repository("crates/cli/demo/thermostat.json");
    if std::env::var_os("WHATIF_UPDATE_DEMO").is_some() {
        std::fs::write(&path, &current).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == current,
        "run this test again with WHATIF_UPDATE_DEMO=1"
    );
}

#[test]
fn the_demo_needs_no_tools_and_no_files() {
    let folder = tempfile::tempdir().unwrap();
    let run = whatif()
        .env("PATH", "")
        .current_dir(&folder)
        .args(["demo", "--terminal"])
        .write_stdin("list 17\nsuggest\nslide 3+71\n")
        .assert()
        .success();
    let said = String::from_utf8(run.get_output().stdout.clone()).unwrap();
    for part in
        ["else if (degrees() >= 50)", "3 paths stand for 16,777,216", "pins 2 = 0, 3 = 1, 4 = 0"]
    {
        assert!(said.contains(part), "{said}");
    }
}
