//! Seeded accesses and sums, for which the generator works out by itself whether they go wrong.
//!
//! The compiler folds and reorders code differently in each setting, which must not show.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::support::Folder;

const CASES: usize = 120;
/// Every case is given a number from 0 up to this.
const MOST_INPUT: i64 = 7;

/// One line of a sketch, and the least input with which it has a finding of that kind.
struct Case {
    globals: String,
    body: String,
    finding: Option<(&'static str, i64)>,
}

fn first_input(kind: &'static str, fails: impl Fn(i64) -> bool) -> Option<(&'static str, i64)> {
    (0..=MOST_INPUT).find(|&input| fails(input)).map(|input| (kind, input))
}

fn access(random: &mut Rng, number: usize) -> Case {
    let ty = random.choice(["char", "short", "long", "float", "long long"]).unwrap();
    let (length, step, start) = (random.i64(2..10), random.i64(-1..=1), random.i64(-1..9));
    let (array, holder) = (format!("cells[{length}]"), format!("holder{number}"));
    let with_member = format!("struct {{ char before; {ty} {array}; long after[9]; }}");
    let (globals, locals, name) = match random.u8(..9) {
        0 => (format!("{ty} {holder}[{length}];"), String::new(), holder),
        1 => (String::new(), format!("static {ty} {array};"), "cells".into()),
        2 => (
            String::new(),
            format!(
                "long before[2] = {{}}; {ty} {array} = {{}}; long after[2] = {{}}; keep(before, after);"
            ),
            "cells".into(),
        ),
        3 => (format!("{with_member} {holder};"), String::new(), format!("{holder}.cells")),
        4 => (String::new(), format!("{with_member} holder = {{}};"), "holder.cells".into()),
        5 => (
            String::new(),
            format!("{with_member} holders[2] = {{}}, *holder = holders + n % 2;"),
            "holder->cells".into(),
        ),
        6 => (String::new(), format!("{ty} rows[3][{length}] = {{}};"), "rows[1]".into()),
        7 => (String::new(), format!("{ty} *cells = new {ty}[{length}]();"), "cells".into()),
        _ => (
            format!(
                "{ty} {holder}[{length}]; struct {{ int n; {ty} *to; }} link{number} = {{1, {holder}}};"
            ),
            format!("auto copy = link{number};"),
            "copy.to".into(),
        ),
    };
    let index = if step == 0 { start.to_string() } else { format!("{start} + {step} * n") };
    let statement = match random.u8(..5) {
        0 => format!("{name}[{index}] = 1;"),
        1 => format!("sink = {name}[{index}];"),
        2 => format!("{ty} *end = {name} + {length}; end[{index} - {length}] = 1;"),
        3 => format!("{ty} *at = &{name}[{index}]; sink = *at;"),
        _ => format!("memset({name} + ({index}), 0, sizeof({ty}));"),
    };
    let finding =
        first_input("out_of_bounds", |input| !(0..length).contains(&(start + step * input)));
    Case { globals, body: format!("{locals} {statement}"), finding }
}

fn sum(random: &mut Rng, int_bits: u32) -> Case {
    let (ty, bits) = random.choice([("int", int_bits), ("long", 32), ("long long", 64)]).unwrap();
    let most = (1_i128 << (bits - 1)) - 1;
    let (sign, margin) = (random.choice([1, -1]).unwrap(), random.i128(0..12));
    let (operator, left) = match random.u8(..3) {
        0 => ('+', sign * (most - margin)),
        1 => ('-', sign * (most - margin)),
        _ => ('*', sign * (most / (margin + 1))),
    };
    let constant = random.bool().then(|| random.i128(2..9));
    let right = constant.map_or("n".to_owned(), |it| it.to_string());
    let is_unsigned = random.u8(..5) == 0;
    let fails = |input: i64| {
        let right = constant.unwrap_or(input.into());
        let result = [left + right, left - right, left * right]["+-*".find(operator).unwrap()];
        !is_unsigned && !(-most - 1..=most).contains(&result)
    };
    let body = format!(
        "{} {ty} left = {left}; sink = (left {operator} {right}) / 3;",
        if is_unsigned { "unsigned" } else { "" }
    );
    Case { globals: String::new(), body, finding: first_input("overflow", fails) }
}

fn assert_all_judged_rightly(board: &str, int_bits: u32) {
    let mut random = Rng::with_seed(int_bits.into());
    let cases: Vec<Case> =
        (0..CASES)
            .map(|number| {
                if number % 3 == 0 {
                    sum(&mut random, int_bits)
                } else {
                    access(&mut random, number)
                }
            })
            .collect();
    let mut lines = Vec::new();
    for (number, Case { globals, body, .. }) in cases.iter().enumerate() {
        // A block that ends in a `switch` is compiled another way.
        let end =
            if random.bool() { "switch (n) { case 1: sink = 1; case 2: sink = 2; }" } else { "" };
        lines.push(format!("{globals} void case{number}(int n) {{ {body} {end} }}"));
    }
    let calls: String =
        (0..CASES).map(|number| format!("if (which == {number}) case{number}(n);")).collect();
    let sketch = format!(
        "double sink; void keep(void *, void *) {{}}\n{}\nvoid setup() {{ int which = analogRead(A0), n = random({MOST_INPUT} + 1); {calls} }}\nvoid loop() {{}}",
        lines.join("\n")
    );
    let report = Folder::with_sketch(&sketch)
        .json(&["check", "Sketch.ino", "--board", board, "--loops", "1"], 1);
    let found: BTreeMap<usize, (&str, i64)> = (report["findings"].as_array().unwrap().iter())
        .map(|it| {
            (
                it["location"]["line"].as_u64().unwrap() as usize - 2,
                (it["kind"].as_str().unwrap(), it["inputs"][1]["value"].as_i64().unwrap()),
            )
        })
        .collect();
    for (number, case) in cases.iter().enumerate() {
        assert_eq!(found.get(&number), case.finding.as_ref(), "{}", lines[number]);
    }
    assert!((CASES / 4..CASES * 3 / 4).contains(&found.len()), "{} findings", found.len());
    assert_eq!(report["complete"], true);
}

#[test]
fn on_the_generic_board() {
    assert_all_judged_rightly("generic", 32);
}

#[test]
fn on_an_uno() {
    assert_all_judged_rightly("uno", 16);
}
