use whatif_program::Program;

use super::run::{Run, fixture, load};

#[test]
fn lines_and_names_are_those_of_the_text() {
    let program = load(&fixture("count.wat"));
    let round = [14, 8, 7, 16, 17];
    let expected = [&[11, 12, 13][..], &round, &round, &[18, 19]].concat();
    assert_eq!(Run::new(&program, &[]).steps(), expected);
    assert_eq!(Run::new(&program, &[]).hits("$add-up"), 2);
    assert_eq!(Run::new(&program, &[]).hits("count.wat:15"), 2);

    let run = Run::at(&program, "br_if");
    assert_eq!(run.locals(), ["left-over: i32 = 1", "$local1: f64 = 0"]);
    run.expect(&[("$left-over + total - $total", "1")]);
    assert_eq!(program.instruction_text(program.resolve("14").unwrap().pcs[0] + 1), "call add-up");
}

#[test]
fn errors_name_their_line() {
    let error = |text| Program::from_wat("bad.wat", text).unwrap_err().to_string();
    let unknown = error("(module\n  (func (export \"main\")\n    i32.konst 1))");
    assert!(unknown.starts_with("bad.wat:3:5: unknown operator"), "{unknown}");
    let mistyped = error("(module (func (export \"main\")\n  f32.const 1\n  i32.eqz\n  drop))");
    assert!(mistyped.starts_with("bad.wat:3: type mismatch"), "{mistyped}");
}
