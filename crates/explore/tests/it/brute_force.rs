//! The explorer against trying every input on wasmi: the same paths, and the same ranges.

use std::collections::{HashMap, HashSet};

use wasmi::{Caller, Engine, Linker, Module, Store};
use whatif_explore::{Bounds, End};
use whatif_program::Program;

use crate::generator::{Generated, generate};
use crate::support::{bounds, search, start};

const DOMAIN: std::ops::RangeInclusive<i64> = -5..=10;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Run {
    decisions: Vec<(i32, i32)>,
    passed: u32,
    reads: usize,
    trap: Option<String>,
}

/// The run for every pair of inputs.
fn try_all(generated: &Generated) -> HashMap<[i64; 2], Run> {
    type Host = (Run, [i64; 2]);
    let engine = Engine::default();
    let module = Module::new(&engine, wat::parse_str(&generated.hooked).unwrap()).unwrap();
    let mut linker = Linker::new(&engine);
    let read = |mut caller: Caller<Host>| {
        caller.data_mut().0.reads += 1;
        caller.data().1[caller.data().0.reads - 1] as i32
    };
    let saw = |mut caller: Caller<Host>, outcome: i32, site: i32| {
        caller.data_mut().0.decisions.push((site, outcome));
        outcome
    };
    linker.func_wrap("env", "random_int", read).unwrap().func_wrap("hook", "saw", saw).unwrap();
    linker
        .func_wrap("hook", "passed", |mut caller: Caller<Host>| caller.data_mut().0.passed += 1)
        .unwrap();
    let seconds = if generated.inputs == 2 { DOMAIN } else { 0..=0 };
    let run = |inputs: [i64; 2]| {
        let mut store = Store::new(&engine, (Run::default(), inputs));
        let main = linker
            .instantiate_and_start(&mut store, &module)
            .unwrap()
            .get_typed_func::<(), ()>(&store, "main")
            .unwrap();
        let trap = main
            .call(&mut store, ())
            .err()
            .map(|error| format!("{:?}", error.as_trap_code().unwrap()));
        (inputs, Run { trap, ..store.into_data().0 })
    };
    DOMAIN.flat_map(|first| seconds.clone().map(move |second| [first, second])).map(run).collect()
}

/// Returns the number of paths.
fn compare(seed: u64, is_smt_only: bool) -> usize {
    let generated = generate(seed, is_smt_only);
    let truth = try_all(&generated);
    let program =
        Program::from_wasm("generated.wasm", wat::parse_str(&generated.plain).unwrap(), &[])
            .unwrap();
    let solver = if is_smt_only { "z3" } else { "none" };
    let flags = format!(
        "--max-inputs 2 --domain random_int={}..{} --solver {solver}",
        DOMAIN.start(),
        DOMAIN.end()
    );
    let context = format!("seed {seed}:\n{}", generated.plain);
    let found = search(&program, &start(&program), &Bounds { is_smt_only, ..bounds(&flags) }, &[])
        .unwrap_or_else(|error| panic!("{error}, {context}"));
    assert_eq!(found.incomplete_because, [""; 0], "{context}");

    let mut seen = HashSet::new();
    for leaf in found.leaves() {
        let inputs = found.inputs(&program, leaf);
        let values: [i64; 2] =
            std::array::from_fn(|at| inputs.get(at).map_or(0, |input| input.value));
        let run = &truth[&values];
        assert!(seen.insert(run), "{values:?} repeats a path, {context}");
        assert_eq!(
            (run.reads, run.trap.is_some()),
            (inputs.len(), matches!(found.runs[leaf].end, Some(End::Trap { .. }))),
            "{context}"
        );
        for (at, input) in inputs.iter().enumerate() {
            let keeps_path = |value: &i64| {
                truth
                    [&std::array::from_fn(|other| if other == at { *value } else { values[other] })]
                    == *run
            };
            let claimed = input
                .range
                .as_ref()
                .unwrap()
                .intervals()
                .iter()
                .flat_map(|&[low, high]| low..=high);
            assert_eq!(
                claimed.collect::<Vec<_>>(),
                DOMAIN.filter(keeps_path).collect::<Vec<_>>(),
                "input {at} of {values:?}, {context}"
            );
        }
    }
    assert_eq!(seen, truth.values().collect(), "{context}");
    seen.len()
}

fn compare_many(quick: u64, is_smt_only: bool) {
    let rounds = crate::rounds::rounds(quick);
    let paths: usize = (0..rounds).map(|seed| compare(seed, is_smt_only)).sum();
    assert!(paths as u64 > 2 * rounds, "{rounds} programs had only {paths} paths");
}

#[test]
fn cheap_means_find_what_brute_force_does() {
    compare_many(400, false);
}

#[test]
fn the_smt_encoding_finds_what_brute_force_does() {
    compare_many(40, true);
}
