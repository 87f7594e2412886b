use std::fs;

use whatif_build::LoadOptions;
use whatif_program::Place;

use super::run::{Run, VALUES_TS, line_of, load, refusal};

#[test]
fn variables_have_their_source_types() {
    let run = Run::at(&VALUES_TS, "if (ready)");
    assert_eq!(
        run.locals(),
        [
            "sensor: Sensor = Sensor { x: 3, y: 1.5, name: \"lm35\", next: null, pin: 4 }",
            "bytes: Uint8Array = [0, 200, 0]",
            "big: i64 = -5",
            "small: i8 = 126",
            "volts: f32 = 3.3",
            "label: string = \"wärm\"",
        ]
    );
    assert_eq!(
        run.globals(),
        [
            "LIMIT: i32 = 100",
            "mode: Mode = Heating",
            "ready: bool = true",
            "table: StaticArray<u8> = [0, 1, 15, 3]"
        ]
    );
    assert_eq!(run.children("sensor")[2], "name: string = \"lm35\"");
    assert_eq!(run.children("table")[2], "[2]: u8 = 15");
    assert!(matches!(run.value("big").place, Some(Place::Local(_))));
    assert!(matches!(run.value("bytes").contents, Some(Place::Memory { size: 3, .. })));
    run.expect(&[
        ("mode == Mode.Heating && sensor.next === null", "true"),
        ("volts == 3.3", "true"),
        ("<u8>big + i32(volts) + (small as u32)", "380"),
        ("label == 'wärm' && label.length == 4 && sensor.name != \"lm36\"", "true"),
        ("table[table.length - 2]", "15"),
        ("bytes[3]", "`bytes[3]` has no value: index out of range"),
        ("sensor.next.pin", "`sensor.next.pin` has no value: null pointer"),
    ]);
}

#[test]
fn locals_are_in_scope_in_their_block_alone() {
    let mut run = Run::at(&VALUES_TS, "total += values[i]");
    let outer = ["values: Array<i32> = [1, 2, 3]", "scale: f64 = 0.5"];
    assert_eq!(run.locals(), [&outer[..], &["total: i32 = 0", "i: i32 = 0"]].concat());
    run.go_to("total += i * step");
    assert_eq!(
        run.locals(),
        [&outer[..], &["total: i32 = 6", "i: u8 = 7", "step: i32 = 2"]].concat()
    );
    run.go_to("total -= 10");
    assert_eq!(run.locals(), [&outer[..], &["total: i32 = 36"]].concat());
    run.go_to("return n * 2");
    assert_eq!(run.locals(), ["n: i32 = 15"]);
}

#[test]
fn stepping_passes_over_the_library() {
    let steps = Run::new(&VALUES_TS, &[]).steps();
    let line = |text| line_of(&VALUES_TS, text);
    let start = steps.iter().position(|&step| step == line("let total")).unwrap();
    let (first, second) = (line("for (let i = 0"), line("for (let i: u8"));
    let (body, step) = (line("total += values"), line("total += i *"));
    let expected =
        [first, body, first, body, first, body, first, second, step, second, step, second];
    assert_eq!(steps[start + 1..][..expected.len()], expected);
    for (text, hits) in
        [("  printInt(", 1), ("while (total", 2), ("if (ready)", 1), ("mode = Mode.Idle", 0)]
    {
        assert_eq!(Run::new(&VALUES_TS, &[]).hits(&line(text).to_string()), hits, "{text}");
    }
    let users = VALUES_TS.functions().iter().filter(|function| function.is_user);
    let users: Vec<&str> = users.map(|function| function.name.as_str()).collect();
    assert_eq!(
        users,
        ["start:values", "Point.constructor", "Sensor.constructor", "Sensor.read", "sum", "main"]
    );
}

#[test]
fn functions_and_lines_resolve() {
    for name in
        ["read", "Sensor.read", "Sensor#read", "values/Sensor#read", "values.ts:read", "analogRead"]
    {
        assert_eq!(Run::new(&VALUES_TS, &[]).hits(name), 1, "{name}");
    }
    let unused = line_of(&VALUES_TS, "return 77").to_string();
    assert!(refusal(&VALUES_TS, &unused).contains("not in a function that the program uses"));
    let header = line_of(&VALUES_TS, "function main");
    assert_eq!(
        VALUES_TS.resolve(&header.to_string()).unwrap().pcs,
        VALUES_TS.resolve("main").unwrap().pcs
    );
    assert_eq!(VALUES_TS.module().memory().initial, 1);
}

#[test]
fn a_built_module_and_a_bundle_keep_their_source() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("other name.wasm");
    assert!(VALUES_TS.write_wasm(&path).unwrap());
    let written = fs::read(&path).unwrap();
    assert_eq!(written.windows(16).filter(|name| name == b"sourceMappingURL").count(), 1);
    let json = serde_json::to_string(&VALUES_TS.to_bundle()).unwrap();
    assert!(!json.contains(env!("CARGO_MANIFEST_DIR")));
    for program in
        [load(&path), whatif_build::unbundle(serde_json::from_str(&json).unwrap()).unwrap()]
    {
        assert_eq!(program.warnings(), [""; 0]);
        assert_eq!(program.file(program.main_file()).name, "values.ts");
        assert_eq!(
            Run::at(&program, "if (ready)").locals(),
            Run::at(&VALUES_TS, "if (ready)").locals()
        );
    }
}

#[test]
fn an_edit_to_any_source_builds_again_and_errors_name_their_line() {
    let folder = tempfile::tempdir().unwrap();
    let (main, limits) = (folder.path().join("-it's.TS"), folder.path().join("limits.ts"));
    let source = "import { LIMIT } from \"./limits\";\r\n// 20 °C\r\nexport function main(): i32 {\r\n  return LIMIT;\r\n}\r\n";
    let utf16: Vec<u8> =
        format!("\u{FEFF}{source}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(&main, utf16).unwrap();
    // More static data than one page holds.
    fs::write(&limits, "export const LIMIT = 5;\nmemory.data(70000);").unwrap();
    Run::at(&load(&main), "return").expect(&[("LIMIT", "5")]);

    fs::write(&limits, "\nexport const LIMIT = missing;").unwrap();
    let error = whatif_build::load(&main, &LoadOptions::default()).unwrap_err().to_string();
    assert!(
        error.starts_with("limits.ts:2:22: ERROR TS2304: Cannot find name 'missing'"),
        "{error}"
    );
}
