//! Going back, and checkpoints.

use whatif_client::{CheckpointPolicy, NodeId, Options, Window};

use super::support::{SUMMER, Session, generated, launch};
use crate::rounds::rounds;

fn with_checkpoints(wat: &str, spacing: u64, budget: usize) -> Session {
    let checkpoints = CheckpointPolicy { spacing, budget };
    Session::on(launch(wat, Options { checkpoints, ..Options::default() }))
}

#[test]
fn back_n_and_forward_n_give_the_same_state_with_dense_and_sparse_checkpoints() {
    for seed in 0..rounds(6) {
        let policies = [(16, 1 << 20), (16, 24 << 10), (u64::MAX, 0)];
        let [dense, thinned, sparse] = policies.map(|(spacing, budget)| {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut session = with_checkpoints(&generated(&mut random), spacing, budget);
            let mut states = Vec::new();
            for _ in 0..10 {
                // The sensors change, so only a replay can give the same state again.
                let (pin, value) = (random.u8(0..3), random.u32(8..4096));
                session.ok(&format!("simulate chip_analog_read({pin}) = {value}"));
                session.ok(&format!("stepi {}", random.u32(1..60)));
                let before = session.state();
                let steps = random.u64(0..=before.1);
                session.ok(&format!("reverse-stepi {steps}"));
                assert_eq!(session.state().1, before.1 - steps);
                states.push(session.state());
                session.ok(&format!("stepi {steps}"));
                assert_eq!(session.state(), before, "seed {seed}");
            }
            (states, session.debugger.footprint().checkpoints)
        });
        assert_eq!((&dense.0, &thinned.0), (&sparse.0, &sparse.0), "seed {seed}");
        assert!(dense.1 > 0 && sparse.1 == 0);
    }
}

#[test]
fn checkpoints_share_memory_and_stay_within_their_budget() {
    let mut session = with_checkpoints(SUMMER, 500, 100 << 10);
    session.ok("mock chip_analog_read(0) = 3; stepi 20000");
    let footprint = session.debugger.footprint();
    assert!(footprint.checkpoint_bytes <= 100 << 10, "{footprint:?}");
    assert!(footprint.checkpoints > 20, "each would take 64 KiB without sharing: {footprint:?}");
    let end = session.state();
    session.ok("reverse-stepi 19000; stepi 19000");
    assert_eq!(session.state(), end);
}

#[test]
fn forward_retraces_until_a_mock_changes_and_restart_runs_live() {
    let mut session = Session::new(SUMMER);
    session.ok("break 16; mock chip_analog_read(0) = 1; continue");
    session.ok("mock chip_analog_read(0) = 20; continue; mock chip_analog_read(0) = 300; continue");
    let end = session.state();
    assert_eq!(
        session.ok("reverse-continue; reverse-continue; reverse-continue")["reason"],
        "start_of_history"
    );
    assert_eq!(session.ok("continue; continue; continue")["output"], "2\n");
    assert_eq!((session.value("sum"), session.state()), (321, end.clone()));

    session.ok("reverse-continue; mock chip_analog_read(0) = 4000; continue");
    assert_eq!(session.value("sum"), 4021);
    session.ok("reverse-continue; unmock; continue");
    assert_eq!(session.value("sum"), 21);
    session.ok("restart; continue");
    assert_eq!(session.value("sum"), 0);
    session.ok(&format!("slide {}", end.0));
    assert_eq!(session.state(), end);
    assert_eq!(session.debugger.tree(&Window::default()).total_leaves, 4);
}

#[test]
fn a_trap_and_both_ends_leave_the_debugger_usable() {
    let mut session = Session::new(
        r#"(module (import "env" "chip_analog_read" (func $read (param i32) (result i32)))
             (func (export "main") (drop (i32.div_s (i32.const 1) (call $read (i32.const 0))))))"#,
    );
    assert_eq!(session.ok("reverse-step; reverse-stepi 5")["instructions"], 0);
    let trapped = session.ok("continue; stepi; next; finish");
    assert_eq!((&trapped["state"], &trapped["instructions"]), (&"trapped".into(), &4.into()));
    assert_eq!(trapped["trap"], "integer divide by zero");
    let finished = session.ok("reverse-stepi 2; mock chip_analog_read(0) = 1; continue; continue");
    assert_eq!(finished["state"], "finished");
    assert_eq!(session.ok("reverse-stepi")["state"], "paused");
}

#[test]
fn going_back_restores_pins_and_names_what_cannot_be_undone() {
    let mut session = Session::new(
        r#"(module (import "env" "chip_analog_write" (func $pwm (param i32 i32)))
             (import "env" "write_spi_byte" (func $spi (param i32)))
             (func (export "main")
               (call $pwm (i32.const 9) (i32.const 50)) (call $spi (i32.const 1))
               (call $pwm (i32.const 9) (i32.const 200))))"#,
    );
    assert_eq!(session.ok("continue")["pins"]["9"], 200);
    let back = session.ok("reverse-stepi 2");
    assert_eq!((&back["pins"]["9"], back.get("notices")), (&50.into(), None));
    let further = session.ok("reverse-continue");
    assert_eq!(further["pins"], serde_json::json!({}));
    assert!(further["notices"][0].as_str().unwrap().contains("write_spi_byte"), "{further}");
}

#[test]
fn a_long_chain_is_shown_with_gaps_that_open() {
    let mut session = Session::new(SUMMER);
    session.ok("stepi 50000");
    let view = session.debugger.tree(&Window::default());
    assert!(view.runs.len() < 10 && view.total_runs > 2000, "{view:?}");
    let left_out: u64 = view.runs.iter().filter_map(|run| Some(run.gap.as_ref()?.events)).sum();
    assert_eq!(left_out + view.runs.len() as u64, view.total_runs);
    assert_eq!((view.runs[0].start, view.runs.last().unwrap().is_current), (NodeId::ROOT, true));

    let middle = view.runs.iter().find_map(|run| Some(run.gap.as_ref()?.middle)).unwrap();
    let opened = session.debugger.tree(&Window { around: vec![middle], ..Window::default() });
    let run = opened.runs.iter().find(|run| run.start == middle).unwrap();
    assert_eq!(run.outputs.len(), 2);
    let steps = session.debugger.steps(middle, false, 1000).unwrap();
    assert_eq!(steps.last().unwrap().node, run.end);
    assert_eq!(session.debugger.preview(run.end).unwrap().instructions(), run.instructions.end);
    assert_eq!(session.state().1, 50000);
}
