use std::fs;

use whatif_build::LoadOptions;
use whatif_program::Bundle;

use super::run::{Run, VALUES_CPP, VALUES_TS, fixture, load};

#[test]
fn a_bad_path_or_file_is_refused_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let error = |name| {
        whatif_build::load(&folder.path().join(name), &LoadOptions::default())
            .unwrap_err()
            .to_string()
    };
    fs::write(folder.path().join("empty.wasm"), "").unwrap();
    fs::write(folder.path().join("notes.txt"), "hello").unwrap();
    fs::write(folder.path().join("cut.wasm"), &VALUES_TS.wasm()[..300]).unwrap();
    fs::File::create(folder.path().join("huge.wasm")).unwrap().set_len(1 << 30).unwrap();
    for (name, cause) in [
        ("empty.wasm", "the file is empty"),
        ("notes.txt", "notes.txt is not a program"),
        ("cut.wasm", "damaged or cut short"),
        ("huge.wasm", "larger than the limit of 256 MiB"),
        ("emtpy.wasm", "does not exist; did you mean"),
    ] {
        assert!(error(name).contains(cause), "{}", error(name));
    }
}

#[test]
fn a_bad_source_map_is_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let (wasm, map) = (folder.path().join("count.wasm"), folder.path().join("count.wasm.map"));
    VALUES_TS.write_wasm(&wasm).unwrap();
    let other_map = fs::read(&map).unwrap();
    load(&fixture("count.wat")).write_wasm(&wasm).unwrap();
    assert!(load(&wasm).has_source());

    let expect = |problem: &str| {
        let program = load(&wasm);
        assert!(!program.has_source() && Run::new(&program, &[]).hits("add-up") == 2);
        assert!(program.warnings()[0].contains(problem), "{:?}", program.warnings());
    };
    fs::write(&map, other_map).unwrap();
    expect("does not match it");
    fs::write(&map, "{\"version\":3,").unwrap();
    expect("is damaged");
    fs::remove_file(&map).unwrap();
    expect("is neither at count.wasm.map nor beside it");
}

#[test]
fn a_module_cannot_name_any_file_as_its_source() {
    let folder = tempfile::tempdir().unwrap();
    let (wasm, map) = (folder.path().join("count.wasm"), folder.path().join("count.wasm.map"));
    load(&fixture("count.wat")).write_wasm(&wasm).unwrap();
    fs::write(folder.path().join("notes.txt"), "private").unwrap();
    let mut json: serde_json::Value = serde_json::from_slice(&fs::read(&map).unwrap()).unwrap();
    (json["sources"], json["sourcesContent"]) = (["notes.txt"].into(), serde_json::Value::Null);
    fs::write(&map, json.to_string()).unwrap();
    let program = load(&wasm);
    assert_eq!(program.source_text(program.main_file()), None);
    assert!(program.warnings()[0].contains("notes.txt was not found"));
}

#[test]
fn a_bundle_holds_the_sources_and_has_a_version() {
    let mut json = serde_json::to_value(VALUES_CPP.to_bundle()).unwrap();
    let open = |json| whatif_build::unbundle(serde_json::from_value::<Bundle>(json).unwrap());
    let program = open(json.clone()).unwrap();
    assert_eq!(program.file(program.main_file()).path, None);
    Run::at(&program, "printInt(0)").expect(&[("point.x + LED", "10")]);
    assert_eq!(program.find_file("/elsewhere/values.cpp"), Ok(program.main_file()));

    json["format"] = 2.into();
    assert!(open(json).unwrap_err().to_string().contains("saved by a newer whatif"));
}
