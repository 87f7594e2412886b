use whatif_program::{Place, Scope};

use super::run::{Run, VALUES_CPP, clang};

#[test]
fn locals_and_globals_have_their_names_and_types() {
    for program in [&VALUES_CPP, &clang("values.cpp", &["-gdwarf-4"])] {
        let run = Run::at(program, "printInt(0)");
        let next = run.value("&last").text;
        assert_eq!(
            run.locals(),
            [
                "calls: int = 42",
                "point: Point = {x = -3, y = 1.5}",
                "flags: Flags = {ready = 1, trim = -7, wide = 1099511627775}",
                "word: Word = {whole = 67305985, bytes = {1, 2, 3, 4}}",
                "last: Node = {value = 2, next = 0x0}",
                &format!("first: Node = {{value = 1, next = {next}}}"),
                "colour: Colour = Green",
                "name: const char * = \"lm35\"",
                "letter: char = 65 'A'",
                "ready: bool = true",
                "ratio: double = 0.1",
                "sensor: Sensor = {pin = 4, offset = 10, {raw = 7, bits = 7}}",
                "samples: int = 1",
                "reading: int = 10",
            ]
        );
        let mut globals = run.globals();
        globals.retain(|global| !global.starts_with("history"));
        globals.sort();
        assert_eq!(
            globals,
            [
                "Device::count: int = 2",
                "LIMIT: const int = 100",
                "grid: int[2][3] = {{1, 2, 3}, {4, 5, 6}}",
                r#"label: char[8] = "a\u{1b}\"b""#,
                "lamp::ticks: long long = -4999999999",
                "mode: volatile Mode = HEATING",
            ]
        );
    }
}

#[test]
fn the_innermost_variable_of_a_name_wins() {
    let run = Run::at(&VALUES_CPP, "printInt(reading)");
    run.expect(&[("reading", "142")]);
    assert_eq!(run.locals().iter().filter(|local| local.starts_with("reading")).count(), 1);
}

#[test]
fn a_method_sees_its_members_and_references() {
    let run = Run::at(&VALUES_CPP, "return analogRead(pin)");
    assert_eq!(VALUES_CPP.source_frames(run.scope().pc)[0].name, "Sensor::read");
    assert_eq!(run.locals()[1], "samples: int & = 1");
    run.expect(&[("pin + this->offset + raw", "21"), ("samples + 1", "2"), ("count", "2")]);
    assert_eq!(VALUES_CPP.resolve("read"), VALUES_CPP.resolve("Sensor::read(int&)"));
}

#[test]
fn a_variable_is_not_read_before_its_frame_exists() {
    let entry =
        VALUES_CPP.function_at(VALUES_CPP.resolve("read").unwrap().pcs[0]).unwrap().pcs.start;
    let mut run = Run::new(&VALUES_CPP, &[]);
    run.find(|&pc| pc == entry).unwrap();
    assert_eq!(run.locals()[1], "samples: int & = <not available here>");
}

#[test]
fn children_come_in_pages_and_evaluate_to_themselves() {
    let run = Run::at(&VALUES_CPP, "printInt(0)");
    assert_eq!(run.children("first.next"), ["value: int = 2", "next: Node * = 0x0"]);
    assert_eq!(run.children("grid"), ["[0]: int[3] = {1, 2, 3}", "[1]: int[3] = {4, 5, 6}"]);
    assert_eq!(run.children("&samples"), ["*&samples: int = 1"]);
    assert_eq!(run.children("sensor")[0], "pin: int = 4");
    assert_eq!(run.value("last.next").child_count, 0);

    let history = run.value("history");
    assert_eq!((history.child_count, history.indexed), (1000, true));
    assert!(history.text.ends_with("0, …}") && history.text.len() < 500);
    let page = VALUES_CPP.children(&history, 998..2000, &run);
    assert_eq!(
        page.iter().map(|child| child.name.as_str()).collect::<Vec<_>>(),
        ["[998]", "[999]"]
    );
    assert_eq!(page[1].text, (10 + 6 + 97 + 2 + 5 - 5_000_000_000_i64 as i32).to_string());
}

#[test]
fn a_value_says_where_it_lives() {
    let run = Run::at(&VALUES_CPP, "printInt(0)");
    let address = run.value("(unsigned)&grid").text.parse::<u32>().unwrap();
    assert_eq!(run.value("grid[1]").place, Some(Place::Memory { address: address + 12, size: 12 }));
    assert_eq!(run.value("$global0").place, Some(Place::Global(0)));
    assert_eq!(run.value("grid[1][0] + 1").place, None);
    assert_eq!(VALUES_CPP.print("grid[0][1]", Scope::GLOBAL, &run).unwrap().text, "2");
}

#[test]
fn optimised_variables_are_right_or_unavailable() {
    for version in ["-gdwarf-4", "-gdwarf-5"] {
        let program = clang("optimised.c", &[version, "-O2"]);
        let mut run = Run::new(&program, &[20, 70]);
        run.go_to("printInt(0)");
        run.expect(&[
            ("range", "{low = 20, high = 70}"),
            ("above", "73"),
            ("scale * trim", "2"),
            ("&range", "`range` has no address, since it is not in memory"),
            ("forgotten", "`forgotten` has no value: not available here"),
            ("forgotten > 0", "`forgotten` is not available here; the compiler did not keep it"),
        ]);
        assert!(matches!(run.value("range.high").place, Some(Place::Local(_))));
    }
}
