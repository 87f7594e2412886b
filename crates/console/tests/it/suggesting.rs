use whatif_client::{Debugger, Options, Window};

use super::support::{SUMMER, Session, generated};
use super::theorems::{assert_wasmi_agrees, inputs_so_far};
use crate::rounds::rounds;

#[test]
fn each_leaf_in_any_order_has_the_state_and_pins_of_a_fresh_run() {
    let mut most = 0;
    for seed in 0..rounds(8) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut session = Session::new(&generated(&mut random));
        // A run that is already in the tree shares its prefix with the suggestion.
        session.ok(&format!("simulate chip_analog_read = {}; stepi 80", random.u32(8..4096)));
        session.ok(&format!("restart; stepi {}", random.u32(0..12)));
        let before = inputs_so_far(&session.debugger);
        let mut leaves = session.ok("suggest --max-inputs 3 --solver none")["leaves"]
            .as_array()
            .unwrap()
            .clone();
        random.shuffle(&mut leaves);
        most = most.max(leaves.len());
        for leaf in leaves.iter().take(12) {
            let state =
                session.ok(&format!("slide {}", leaf["node"].as_str().unwrap()))["state"].clone();
            let suggested =
                leaf["inputs"].as_array().unwrap().iter().map(|it| it["value"].as_i64().unwrap());
            assert_eq!(
                inputs_so_far(&session.debugger),
                before.iter().copied().chain(suggested).collect::<Vec<_>>()
            );
            assert_eq!(state == "trapped", leaf["end"]["kind"] == "trap");
            assert_wasmi_agrees(&session.debugger, &format!("seed {seed}, {leaf}"));
        }
    }
    assert!(most > 3);
}

const THRESHOLD: &str = r#"(module
  (import "env" "chip_analog_read" (func $read (param i32) (result i32)))
  (global $level (mut i32) (i32.const 0))
  (func (export "main")
    (drop (call $read (i32.const 1)))
    (global.set $level (call $read (i32.const 0)))
    (if (i32.ge_s (global.get $level) (i32.const 100)) (then nop))))"#;

#[test]
fn a_suggestion_shares_what_was_visited_and_removes_nothing() {
    let mut session = Session::new(THRESHOLD);
    let visited = session.ok("simulate chip_analog_read = 777; continue")["node"].clone();
    let first = session.ok("restart; suggest");
    assert_eq!(
        (&first["leaves"][1]["node"], &first["leaves"][1]["inputs"][1]["value"]),
        (&visited, &777.into())
    );
    assert_eq!(first["leaves"][1]["inputs"][1]["range"], serde_json::json!([[100, 4095]]));
    assert_eq!(session.ok("suggest --max-inputs 1; suggest")["leaves"], first["leaves"]);

    let held = session.ok("mock chip_analog_read(0) = 50; suggest");
    assert_eq!(held["leaves"].as_array().unwrap().len(), 1);
    assert!(held["message"].as_str().unwrap().contains("chip_analog_read(0) = 50"));
    let view = session.debugger.tree(&Window::default());
    assert_eq!((view.total_leaves, view.runs.iter().filter(|run| !run.visited).count()), (3, 2));
}

#[test]
fn why_names_the_deciding_line_and_only_the_reads_that_count() {
    let mut session = Session::new(THRESHOLD);
    let leaf = session.ok("suggest")["leaves"][1]["node"].as_str().unwrap().to_owned();
    let why = session.ok(&format!("why {leaf}"))["output"].as_str().unwrap().to_owned();
    assert!(why.contains("test.wat:7") && why.contains("chip_analog_read(0) = 100"), "{why}");
    assert!(!why.contains("chip_analog_read(1)"), "{why}");

    let mut summer = Session::new(SUMMER);
    summer.ok("break 16 hit 3; continue");
    let reads = |answer: serde_json::Value| {
        answer["message"].as_str().unwrap().matches("chip_analog_read(0)").count()
    };
    assert_eq!(
        (reads(summer.ok("print/from sum + 1")), reads(summer.ok("print/from rounds"))),
        (3, 0)
    );
}

#[test]
fn declared_domains_bind_mocks_and_the_simulator_and_are_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tank.wat");
    let program = r#"(module (import "env" "depth" (func $depth (result i32)))
        (global $level (mut i32) (i32.const 0)) (func (export "main") (global.set $level (call $depth))))"#;
    std::fs::write(&path, program).unwrap();
    std::fs::write(
        path.with_file_name("whatif.toml"),
        "[imports.depth]\nkind = \"input\"\ndomain = \"10..20\"",
    )
    .unwrap();
    let mut session = Session::on(Debugger::launch(&path, Options::default()).unwrap());
    let trace = folder.path().join("tank.whatif");
    session.ok(&format!("save {}", trace.display()));
    for mut session in [session, Session::on(Debugger::launch(&trace, Options::default()).unwrap())]
    {
        assert!(session.refused("mock depth() = 21").contains("10..20"));
        session.ok("continue");
        assert_eq!(session.value("level"), 10);
        session.ok("restart; mock depth = 20; continue");
        assert_eq!(session.value("level"), 20);
    }
}
