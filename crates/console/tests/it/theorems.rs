//! The paper's soundness and completeness, with wasmi as the judge.

use std::collections::{BTreeMap, VecDeque};
use std::ops::ControlFlow;

use wasmi::{Caller, Engine, Extern, Linker, Module, Store};
use whatif_client::{CauseView, Debugger, NodeId, State};
use whatif_vm::Stop;

use super::support::{Session, generated, random_mock};
use crate::rounds::rounds;

/// What both engines can show: the state as a primitive is called, or at the end.
#[derive(Clone, Debug, PartialEq)]
pub struct Sight {
    event: String,
    globals: Vec<i32>,
    memory: u32,
    pins: BTreeMap<u8, i32>,
}

#[derive(Default)]
struct Host {
    inputs: VecDeque<i64>,
    pins: BTreeMap<u8, i32>,
    sights: Vec<Sight>,
}

fn see(store: impl wasmi::AsContext<Data = Host>, exports: [Extern; 4], event: String) -> Sight {
    let global = |export: &Extern| export.into_global().unwrap().get(&store).i32().unwrap();
    Sight {
        event,
        globals: exports[1..].iter().map(global).collect(),
        memory: xxhash_rust::xxh32::xxh32(
            exports[0].into_memory().unwrap().data(store.as_context()),
            0,
        ),
        pins: store.as_context().data().pins.clone(),
    }
}

const EXPORTS: [&str; 4] = ["memory", "g0", "g1", "g2"];

fn note(caller: &mut Caller<Host>, name: &str, arguments: &[i32]) {
    let exports = EXPORTS.map(|name| caller.get_export(name).unwrap());
    let sight = see(&*caller, exports, format!("{name}{arguments:?}"));
    caller.data_mut().sights.push(sight);
}

/// All that wasmi shows with these inputs, up to the end or the first read past them.
pub fn wasmi_sights(wasm: &[u8], inputs: &[i64]) -> Vec<Sight> {
    let engine = Engine::default();
    let mut store =
        Store::new(&engine, Host { inputs: inputs.iter().copied().collect(), ..Host::default() });
    let mut linker = Linker::new(&engine);
    for name in ["chip_analog_read", "chip_digital_read"] {
        let read = move |mut caller: Caller<Host>, pin: i32| {
            note(&mut caller, name, &[pin]);
            let value = caller.data_mut().inputs.pop_front();
            value.map(|value| value as i32).ok_or_else(|| wasmi::Error::new("no more inputs"))
        };
        linker.func_wrap("env", name, read).unwrap();
    }
    let write = |mut caller: Caller<Host>, pin: i32, level: i32| {
        note(&mut caller, "chip_digital_write", &[pin, level]);
        caller.data_mut().pins.insert(pin as u8, level);
    };
    linker.func_wrap("env", "chip_digital_write", write).unwrap();
    let spi = |mut caller: Caller<Host>, byte: i32| note(&mut caller, "write_spi_byte", &[byte]);
    linker.func_wrap("env", "write_spi_byte", spi).unwrap();
    let module = Module::new(&engine, wasm).unwrap();
    let instance = linker.instantiate_and_start(&mut store, &module).unwrap();
    let end = match instance.get_typed_func::<(), ()>(&store, "main").unwrap().call(&mut store, ())
    {
        Ok(()) => Some("finished"),
        Err(error) => error.as_trap_code().map(|_| "trapped"),
    };
    let exports = EXPORTS.map(|name| instance.get_export(&store, name).unwrap());
    let last = end.map(|end| see(&store, exports, end.to_owned()));
    store.into_data().sights.into_iter().chain(last).collect()
}

pub fn inputs_so_far(debugger: &Debugger) -> Vec<i64> {
    let node = debugger.now().node();
    let value = |reading: whatif_client::Reading| match reading.cause {
        CauseView::Read { value, .. } => value,
        other => panic!("{other:?}"),
    };
    debugger.readings(node, 0..debugger.depth(node)).into_iter().map(value).collect()
}

/// wasmi cannot stop at any instruction, so the state is compared at the next call or end.
#[track_caller]
pub fn assert_wasmi_agrees(debugger: &Debugger, context: &str) {
    let (now, mut calls) = (debugger.now(), 0);
    let count = |_, _, _: whatif_client::Happening| {
        calls += 1;
        ControlFlow::Continue(())
    };
    debugger.walk(NodeId::ROOT, now.node(), count).unwrap();
    let (program, mut machine) = (now.program(), now.guest().machine.clone());
    let event = match machine.run(program.module(), u64::MAX) {
        Stop::Import(call) => {
            let arguments: Vec<_> =
                machine.arguments(call).iter().map(|&bits| bits as i32).collect();
            format!("{}{arguments:?}", program.import_names()[call.function as usize])
        }
        Stop::Finished => "finished".to_owned(),
        _ => "trapped".to_owned(),
    };
    let ours = Sight {
        event,
        globals: machine.globals().iter().map(|&bits| bits as i32).collect(),
        memory: xxhash_rust::xxh32::xxh32(machine.memory(), 0),
        pins: debugger.status().pins.into_iter().collect(),
    };
    let theirs = wasmi_sights(program.wasm(), &inputs_so_far(debugger));
    assert_eq!(Some(&ours), theirs.get(calls), "{context}");
}

#[test]
fn any_commands_lead_to_a_state_that_wasmi_reaches_with_the_same_inputs() {
    let mut leaves = 0;
    for seed in 0..rounds(8) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut session = Session::new(&generated(&mut random));
        let mut nodes = vec!["0".to_owned()];
        for turn in 0..40 {
            let command = match random.u8(0..14) {
                0..=2 => format!("stepi {}", random.u32(1..60)),
                3 => format!("reverse-stepi {}", random.u32(1..40)),
                4..=6 => random_mock(&mut random),
                7 | 8 => format!("slide {}", random.choice(&nodes).unwrap()),
                9 => (*random.choice(&["break mix", "watch g1", "delete", "unmock"]).unwrap())
                    .to_owned(),
                _ => {
                    let others = [
                        "step",
                        "next",
                        "finish",
                        "continue",
                        "reverse-step",
                        "reverse-next",
                        "reverse-continue",
                        "restart",
                        "live",
                    ];
                    (*random.choice(&others).unwrap()).to_owned()
                }
            };
            let answer = session.ask(&command);
            let context = format!("seed {seed}, turn {turn}, {command}: {answer}");
            assert!(answer["ok"] == true || command.starts_with("watch"), "{context}");
            nodes.push(answer["node"].as_str().unwrap().to_owned());
            assert_wasmi_agrees(&session.debugger, &context);
        }
        leaves += session.debugger.tree(&Default::default()).total_leaves;
    }
    assert!(leaves > 2 * rounds(8), "the commands should fork the tree");
}

#[test]
fn any_run_is_reachable_by_step_and_mock() {
    for seed in 0..rounds(6) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut session = Session::new(&generated(&mut random));
        // Later runs have the earlier ones in the tree, to be led astray by.
        for way_back in ["restart", "slide root", "reverse-continue"] {
            session.ok(way_back);
            let mut wanted = Vec::new();
            while session.debugger.now().state() == State::Paused {
                let now = session.debugger.now();
                let Some(read) = now.next_read() else {
                    let mut ahead = now.guest().clone();
                    ahead.run(now.program().module(), u64::MAX);
                    session.ok(&format!(
                        "stepi {}",
                        ahead.machine.instructions() - now.instructions()
                    ));
                    continue;
                };
                wanted.push(random.i64(read.domain.min..=read.domain.max));
                session.ok(&format!("mock {} = {}; stepi", read.label, wanted.last().unwrap()));
            }
            assert_eq!(inputs_so_far(&session.debugger), wanted, "seed {seed}");
            assert_wasmi_agrees(&session.debugger, &format!("seed {seed} after {way_back}"));
        }
    }
}
