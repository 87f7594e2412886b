use whatif_program::Program;

use super::run::{Run, clang, refusal};

/// Three rounds of the `for` loop, the two reads of the sum, and two rounds of the `while` loop.
const INPUTS: [i64; 6] = [3, 0, 0, 50, 20, 5];

fn builds(level: &str) -> [Program; 2] {
    ["-gdwarf-4", "-gdwarf-5"].map(|version| clang("lines.c", &[version, level]))
}

#[test]
fn stepping_stops_once_for_each_line_that_runs() {
    for program in builds("-O0") {
        let for_loop = [29, 30, 33, 17, 29, 30, 31, 29, 30, 33, 17, 29];
        let rest = [37, 38, 36, 39, 21, 22, 21, 22, 21, 24, 40, 17, 41];
        assert_eq!(Run::new(&program, &INPUTS).steps(), [&[27][..], &for_loop, &rest].concat());
    }
}

#[test]
fn breakpoints_hit_once_for_each_arrival_optimised_or_not() {
    for program in [builds("-O0"), builds("-Os")].iter().flatten() {
        for (location, hits) in [
            ("lines.c:27", 1),
            ("lines.c:22", 2),
            ("programs/lines.c:39", 1),
            ("40", 1),
            ("wait_for_dark", 1),
            ("start", 1),
            ("chip_analog_read", 6),
        ] {
            assert_eq!(Run::new(program, &INPUTS).hits(location), hits, "{location}");
        }
    }
}

#[test]
fn a_function_that_starts_with_a_loop_has_its_parameters_at_its_breakpoint() {
    for program in builds("-O0") {
        let mut run = Run::new(&program, &INPUTS);
        let pcs = program.resolve("wait_for_dark").unwrap().pcs;
        run.find(|pc| pcs.contains(pc)).unwrap();
        assert_eq!(run.locals(), ["limit: int = 10"]);
        assert_eq!(program.describe(run.scope().pc), "lines.c:21");
    }
}

#[test]
fn jumps_count_only_where_they_are_written() {
    let program = clang("jumps.c", &["-g"]);
    let inputs = [1, 2, 0];
    assert_eq!(Run::new(&program, &inputs).steps(), [5, 7, 5, 10, 5, 12]);
    for (line, hits) in [("4", 3), ("7", 1), ("8", 1), ("12", 1)] {
        assert_eq!(Run::new(&program, &inputs).hits(line), hits, "{line}");
    }
}

#[test]
fn a_breakpoint_is_in_every_inlined_copy() {
    for program in builds("-O0") {
        assert_eq!(Run::new(&program, &INPUTS).hits("17"), 3);
        assert_eq!(Run::new(&program, &INPUTS).hits("report"), 3);
    }
}

#[test]
fn a_line_without_code_moves_but_never_into_another_function() {
    for program in builds("-O0") {
        for (line, moved_to) in [(28, 29), (26, 27), (32, 33), (25, 27)] {
            let resolved = program.resolve(&line.to_string()).unwrap();
            assert_eq!(resolved.position.unwrap().line, moved_to);
            let note = format!("line {line} has no code; moved to line {moved_to}");
            assert_eq!(resolved.note, Some(note));
        }
        for line in (5..=10).chain(12..=14) {
            let refusal = refusal(&program, &line.to_string());
            assert!(refusal.contains("not in a function that the program uses"), "{refusal}");
        }
        let mut positions = (0..program.pc_count()).filter_map(|pc| program.position(pc));
        assert!(positions.all(|position| position.line >= 16));
        assert_eq!(refusal(&program, "42"), "lines.c has only 41 lines");
        assert!(refusal(&program, "dropped").starts_with("lines.wasm has no function dropped"));
        assert!(refusal(&program, "wait_for_drak").ends_with("did you mean wait_for_dark?"));
        assert!(refusal(&program, "line.c:3").ends_with("did you mean lines.c?"));
    }
}

#[test]
fn inlined_calls_are_frames_with_their_own_variables() {
    for program in builds("-O0").iter().chain(&builds("-O1")) {
        let mut run = Run::new(program, &INPUTS);
        run.go_to("wait_for_dark(10)");
        let pcs = program.resolve("17").unwrap().pcs;
        let pc = run.find(|pc| pcs.contains(pc)).unwrap();
        let frames = program.source_frames(pc);
        let shown = frames.iter().map(|frame| (frame.name.as_str(), frame.position.unwrap().line));
        assert_eq!(shown.collect::<Vec<_>>(), [("report", 17), ("start", 40)]);
        assert_eq!(program.print("rounds", frames[1].scope, &run).unwrap().text, "3");
        assert_eq!(program.print("value", frames[0].scope, &run).unwrap().text, "6");
        assert!(program.expression("rounds", frames[0].scope).is_err());
    }
}

#[test]
fn a_row_inside_an_instruction_binds_nothing() {
    let program = clang("lines.c", &["-gdwarf-4"]);
    let wasm = program.wasm();
    let table = wasm.windows(11).position(|name| name == b".debug_line").unwrap();
    // Each sequence starts with DW_LNE_set_address; move that of `wait_for_dark` by a byte.
    let sequences = (table..wasm.len() - 7).filter(|&at| wasm[at..at + 3] == [0, 5, 2]);
    let address = sequences.map(|at| at + 3).find(|&at| wasm[at + 3] == 0).unwrap();
    let mut damaged = wasm.to_vec();
    damaged[address] += 1;
    let damaged = Program::from_wasm("lines.wasm", damaged, &[]).unwrap();
    let function = damaged.function_at(program.resolve("22").unwrap().pcs[0]).unwrap();
    let starts =
        |program: &Program| function.pcs.clone().filter(|&pc| program.is_line_start(pc)).count();
    assert!(starts(&damaged) < starts(&program));
    for pc in function.pcs.clone().filter(|&pc| damaged.is_line_start(pc)) {
        // What is left are rows that still fall on an instruction, one byte after their own.
        let original = program.pc_at(program.offset(pc) - 1);
        assert!(original.is_some() || pc == function.pcs.start, "{pc}");
    }
}

#[test]
fn without_debug_information_the_disassembly_is_the_source() {
    let program = clang("lines.c", &["-O1"]);
    assert!(!program.has_source());
    let call = program.resolve("print_int").unwrap().pcs[0];
    let (position, offset) = (program.position(call).unwrap(), program.offset(call));
    let line = program.source_text(position.file).unwrap().lines().nth(position.line as usize - 1);
    let words: Vec<&str> = line.unwrap().split_whitespace().collect();
    assert_eq!(words, [&format!("@{offset}"), "call", "print_int"]);
    assert_eq!(program.describe(call), format!("wait_for_dark@{offset}"));
    for location in [format!("@{offset}"), format!("@{offset:#x}"), program.describe(call)] {
        assert_eq!(program.resolve(&location).unwrap().pcs, [call]);
    }
    assert!(
        refusal(&program, &format!("@{}", offset + 1)).contains(&format!("try @{offset} or @"))
    );
    assert!(refusal(&program, "lines.c:22").contains("has no debug information"));

    let mut run = Run::new(&program, &INPUTS);
    run.find(|&pc| pc == call).unwrap();
    assert_eq!(run.locals()[0], "$local0: i32 = 10");
    run.expect(&[("$local0 * 2", "20"), ("$global0 > 1024", "true")]);
}
