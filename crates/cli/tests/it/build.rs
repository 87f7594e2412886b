use crate::support::{repository, whatif};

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
