//! Folding against plain runs on the VM: it loses none, and makes none up.

mod programs;
mod runs;

use std::collections::{BTreeSet, HashSet};

use fastrand::Rng;
use whatif_explore::directed::{Context, Goal, SymbolicPath};
use whatif_explore::fold::{
    Example, ExampleRun, FoldedStep, FoldingSearch, Mode, Precision, Settings,
};
use whatif_explore::machine::Halt;
use whatif_explore::{Bounds, End, Exploration, Folding};
use whatif_program::Program;

use self::programs::{Times, generate};
use self::runs::{DOMAIN, Ending, Run, ending, run_by_chance};
use crate::rounds::rounds;
use crate::support::{ask, bounds, search, start};

const RUNS_OF_EACH: usize = 150;

fn runs(program: &Program, seed: u64) -> HashSet<Run> {
    let random = &mut Rng::with_seed(seed);
    (0..RUNS_OF_EACH).map(|_| run_by_chance(program, random)).collect()
}

/// The pins of some outputs. `None` if some are only counted.
fn pins(texts: &[String]) -> Option<Vec<u64>> {
    texts.iter().map(|text| text.strip_prefix("pin ")?.strip_suffix(" = 1")?.parse().ok()).collect()
}

fn all_pins(steps: &[FoldedStep]) -> Option<Vec<u64>> {
    let of_step = |step: &FoldedStep| match step {
        FoldedStep::Outputs(texts) => pins(texts),
        FoldedStep::Fork(fork) => {
            let inner = fork.rounds.iter().chain(fork.rows.iter().map(|row| &row.steps));
            Some(inner.map(|steps| all_pins(steps)).collect::<Option<Vec<_>>>()?.concat())
        }
        _ => Some(Vec::new()),
    };
    Some(steps.iter().map(of_step).collect::<Option<Vec<_>>>()?.concat())
}

/// Counts the ways through a folded tree that have a run's outputs and its ending.
struct Matcher<'a> {
    found: &'a Exploration,
    run: &'a Run,
    ways: usize,
}

impl Matcher<'_> {
    /// Each way that is open has matched so many of the run's outputs.
    fn follow(&mut self, steps: &[FoldedStep], mut open: Vec<usize>) -> Vec<usize> {
        let outputs = &self.run.pins;
        for step in steps {
            match step {
                FoldedStep::Outputs(texts) => {
                    let own = pins(texts).unwrap();
                    open.retain(|&at| outputs[at..].starts_with(&own));
                    open.iter_mut().for_each(|at| *at += own.len());
                }
                FoldedStep::Fork(fork) => {
                    let repeated = all_pins(fork.rounds.as_deref().unwrap_or_default()).unwrap();
                    for at in &mut open {
                        *at +=
                            outputs[*at..].iter().take_while(|pin| repeated.contains(pin)).count();
                    }
                    if !fork.rows.is_empty() {
                        open = fork
                            .rows
                            .iter()
                            .flat_map(|row| self.follow(&row.steps, open.clone()))
                            .collect();
                    }
                }
                &FoldedStep::End(leaf) => {
                    let ending = match self.found.runs[leaf].end {
                        Some(End::Trap { pc, .. }) => Ending::Trap(pc),
                        Some(End::Finished) => Ending::Finished,
                        _ => Ending::GoesOn,
                    };
                    let whole = open.drain(..).filter(|&at| at == outputs.len()).count();
                    self.ways += if ending == self.run.ending { whole } else { 0 };
                }
                FoldedStep::Stays(_) => open.clear(),
            }
        }
        open
    }
}

#[test]
fn every_run_belongs_to_one_folded_path() {
    let (seeds, mut complete, mut matched) = (rounds(40), 0, 0);
    for seed in 0..seeds {
        let (program, text) = generate(seed, Times::Once);
        let flags = format!("--max-instructions 10000000 --domain {DOMAIN}");
        let bounds = Bounds { fold: Folding::Always, timeout: Some(5.0), ..bounds(&flags) };
        let found = search(&program, &start(&program), &bounds, &[]).unwrap();
        let steps = &found.folded.as_ref().unwrap().steps;
        let is_made_up = found.incomplete_because.iter().any(|it| it.contains("did not run"));
        assert!(!is_made_up, "seed {seed}: an example is no real run\n{text}");

        if !found.is_complete() || all_pins(steps).is_none() {
            continue;
        }
        complete += 1;
        for run in runs(&program, seed).iter().filter(|run| run.ending != Ending::GoesOn) {
            let mut matcher = Matcher { found: &found, run, ways: 0 };
            matcher.follow(steps, vec![0]);
            assert_eq!(matcher.ways, 1, "seed {seed}: {run:?}\n{text}\n{steps:?}");
            matched += 1;
        }
    }
    println!("{complete} of {seeds} trees are complete, and {matched} different runs match");
    assert!(complete * 10 >= seeds * 8 && matched > 5 * seeds);
}

/// Keeps the pc of each trap, with a run that leads there.
#[derive(Default)]
struct Traps(Vec<(u32, ExampleRun)>);

impl Goal for Traps {
    type Notes = ();

    fn on_end(&mut self, context: &mut Context, path: SymbolicPath, (): &(), halt: Halt) {
        if matches!(halt, Halt::Trap(_)) {
            let run = Example::of(&path.state).run(context.stepper.solver.arena());
            self.0.push((path.state.pc, run));
        }
    }
}

/// `None` if the search has given up.
fn traps(program: &Program, mode: Mode) -> Option<Vec<(u32, ExampleRun)>> {
    let bounds = bounds(&format!("--domain {DOMAIN} --solver none"));
    let settings = Settings {
        mode,
        most_work: 2_000_000,
        is_quick: true,
        most_text: 0,
        assumes_short_waits: false,
        assumes_small_counts: false,
    };
    ask(program, &start(program), &bounds, &[], |search| {
        let found = search.with_driver(&bounds, |driver| {
            let mut folding = FoldingSearch::new(search, driver, Traps::default(), settings);
            folding.run(());
            let is_whole =
                folding.outcome.failure.is_none() && driver.setting.budget.gap_count() == 0;
            Ok((is_whole || matches!(mode, Mode::Examples { .. })).then_some(folding.goal.0))
        });
        found.unwrap()
    })
}

#[test]
fn a_proof_has_every_trap_of_an_endless_program_and_an_example_only_real_ones() {
    compare_traps(
        rounds(60),
        Times::ForEver,
        &[Precision::Rough, Precision::Coarse, Precision::Fine],
    );
}

#[test]
fn a_rough_proof_has_every_trap_of_a_long_program() {
    compare_traps(rounds(24), Times::Twelve, &[Precision::Rough]);
}

fn compare_traps(seeds: u64, times: Times, precisions: &[Precision]) {
    let (mut reached, mut ruled_out, mut shown) = (0, 0, 0);
    for seed in 0..seeds {
        let (program, text) = generate(seed, times);
        let trap = |run: Run| if let Ending::Trap(pc) = run.ending { Some(pc) } else { None };
        let mut real: BTreeSet<u32> = runs(&program, seed).into_iter().filter_map(trap).collect();
        for (pc, example) in traps(&program, Mode::Examples { rounds: 3 }).unwrap() {
            let (module, mut guest) = (program.module(), start(&program));
            for record in &example.records {
                guest.advance_to(module, record.at, &mut |_, _| {}).unwrap();
                guest.give(module, &record.cause).unwrap();
            }
            guest.advance_to(module, example.instructions, &mut |_, _| {}).unwrap();
            assert_eq!(ending(&guest), Ending::Trap(pc), "seed {seed}\n{text}");
            real.insert(pc);
            shown += 1;
        }
        for &precision in precisions {
            let Some(possible) = traps(&program, Mode::Proof(precision)) else { continue };
            let possible: BTreeSet<u32> = possible.iter().map(|it| it.0).collect();
            assert!(real.is_subset(&possible), "seed {seed}, {precision:?}: {real:?}\n{text}");
            reached += real.len() as u64;
            ruled_out += (text.matches("unreachable").count() - possible.len()) as u64;
        }
    }
    println!("{reached} traps are reached, {ruled_out} ruled out, and {shown} examples run");
    assert!(reached > seeds / 4 && ruled_out > seeds / 4 && shown > seeds / 4);
}

#[test]
fn a_rough_proof_comes_to_an_end_where_a_coarse_one_does_not() {
    // It notes each of 120 addresses that answers, at an index that depends on all before.
    let text = r#"(module (import "env" "chip_analog_read" (func $read (param i32) (result i32)))
      (memory 1) (func (export "main") (local $at i32)
        (loop $again
          (if (i32.eqz (call $read (local.get $at))) (then
            (i32.store8 (i32.const 0) (i32.add (i32.load8_u (i32.const 0)) (i32.const 1)))
            (i32.store8 offset=8 (i32.load8_u (i32.const 0)) (local.get $at))))
          (br_if $again (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 1))) (i32.const 120))))
        (if (i32.gt_u (i32.load8_u (i32.const 0)) (i32.const 120)) (then unreachable))
        (if (i32.eq (i32.load8_u (i32.const 0)) (i32.const 120)) (then unreachable))))"#;
    let program = Program::from_wat("scan.wat", text).unwrap();
    assert!(traps(&program, Mode::Proof(Precision::Coarse)).is_none());
    let possible = traps(&program, Mode::Proof(Precision::Rough)).unwrap();
    assert_eq!(BTreeSet::from_iter(possible.iter().map(|it| it.0)).len(), 1);
}
