//! The firmware that users flash, under QEMU and rp2040js.

use std::io::copy;
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use serde_json::{Value, json};
use whatif_program::Program;
use whatif_target::{Device, Run, Stop};
use whatif_vm::Module;

use crate::emulators::{
    Dialogue, Repl, TCP, assert_stack_to_spare, eventually, pico, pico_on_usb, stm32,
};
use crate::sketches::official;
use crate::support::whatif;

const GAUGE: &str = "tests/programs/gauge.ts";

/// Starts with a real reading, unless `first_reading` stands in for it.
fn conversation(target: &str, first_reading: Option<u32>) -> Vec<Value> {
    let mut repl = Repl::start(GAUGE, target);
    repl.ask("break 12");
    if let Some(reading) = first_reading {
        repl.ask(&format!("mock chip_analog_read(0) = {reading}"));
    }
    let mut answers = vec![repl.ask("continue"), repl.ask("print first")];
    repl.ask("mock chip_analog_read(0) = 3001");
    answers
        .extend(["next", "next", "next", "next", "next", "print total"].map(|line| repl.ask(line)));
    assert!(repl.attempt("mock chip_analog_read(0) = 4096")["error"].is_string());
    repl.ask("unmock");
    let suggested = repl.ask("suggest");
    assert_eq!(suggested["leaves"].as_array().unwrap().len(), 2);
    let start = answers[answers.len() - 1]["node"].as_str().unwrap().to_owned();
    for leaf in suggested["leaves"].as_array().unwrap() {
        answers.push(repl.ask(&format!("slide {}", leaf["node"].as_str().unwrap())));
    }
    answers.extend([suggested, repl.ask(&format!("slide {start}"))]);
    for line in ["mock chip_analog_read(0) = 4000", "continue", "reverse-step", "reverse-continue"]
    {
        answers.push(repl.ask(line));
    }
    let leaf = answers[answers.len() - 3]["node"].as_str().unwrap().to_owned();
    answers.extend(["stepi 5", "restart", &format!("slide {leaf}")].map(|line| repl.ask(line)));
    assert_eq!(answers[answers.len() - 1]["pins"], json!({ "2": 1, "9": 64 }));
    answers
}

/// QEMU's converter counts up in sevens.
const QEMU_READING: u32 = 7;

#[test]
fn the_stm32_matches_the_simulator_over_tcp() {
    let (_qemu, target) = stm32(TCP);
    assert_eq!(conversation(&target, None), conversation("sim", Some(QEMU_READING)));
}

#[test]
fn the_stm32_matches_the_simulator_over_a_serial_port() {
    let (_qemu, target) = stm32("pty");
    assert!(target.starts_with("serial:"));
    assert_eq!(conversation(&target, None), conversation("sim", Some(QEMU_READING)));
}

#[test]
fn knock_runs_and_slides_on_the_stm32() {
    let (_qemu, target) = stm32(TCP);
    let mut repl = Repl::start(official("Knock").to_str().unwrap(), &target);
    repl.ask("break loop");
    repl.ask("continue");
    let leaves = repl.ask("suggest --max-inputs 1")["leaves"].take();
    let mut slide =
        |at: usize| repl.ask(&format!("slide {}", leaves[at]["node"].as_str().unwrap()));
    let (quiet, knocked) = (slide(0), slide(1));
    assert_eq!((&quiet["pins"], &quiet["output"]), (&json!({}), &json!("")));
    assert_eq!((&knocked["pins"], &knocked["output"]), (&json!({ "13": 1 }), &json!("Knock!\n")));
}

#[test]
fn scenarios_run_on_the_stm32() {
    let ((_qemu, target), folder) = (stm32(TCP), tempfile::tempdir().unwrap());
    let (program, file) = ("examples/bugs/Counter.ino", folder.path().join("all.scenario"));
    whatif()
        .args(["explore", program, "--interrupts", "1", "--scenarios"])
        .arg(&file)
        .assert()
        .success();
    let run = whatif().args(["test", program, "--target", &target]).arg(&file).assert().success();
    let said = String::from_utf8_lossy(&run.get_output().stdout).into_owned();
    assert!(said.contains("an interrupt") && said.contains(" 0 failed, on STM32"), "{said}");
}

#[test]
fn the_pico_matches_the_simulator() {
    let (mut pico, target) = pico();
    pico.ask("adc 0 1234");
    assert_eq!(conversation(&target, None), conversation("sim", Some(1234)));
    assert_eq!(
        ["pin 2", "pin 4", "pin 9"].map(|pin| pico.ask(pin)),
        ["High", "Input", "Pwm 1000 0.25"]
    );
}

#[test]
fn a_board_runs_on_alone_and_is_attached_to_where_it_is() {
    let (_qemu, target) = stm32(TCP);
    let counter = "tests/programs/counter.wat";
    let mut repl = Repl::start(counter, &target);
    repl.ask("stepi 3");
    repl.0.finish();
    std::thread::sleep(Duration::from_millis(100));

    let mut repl = Repl::start(counter, &target);
    let root = repl.ask("print rounds");
    assert_eq!(root["instructions"], 0);
    assert_ne!(root["value"], "0");
    repl.ask("stepi 100");
    assert_ne!(repl.ask("print rounds")["value"], root["value"]);
    repl.ask("slide 0");
    assert_eq!(repl.ask("print rounds"), root);
}

/// Passes bytes to and from a board. Each connection comes out of the channel, to be cut.
fn cable(target: &str) -> (String, mpsc::Receiver<TcpStream>) {
    let (listener, board) = (TcpListener::bind("127.0.0.1:0").unwrap(), target[4..].to_owned());
    let (target, (sender, plugs)) =
        (format!("tcp:{}", listener.local_addr().unwrap()), mpsc::channel());
    std::thread::spawn(move || {
        for host in listener.incoming().flatten() {
            let board = TcpStream::connect(&board).unwrap();
            for (from, to) in [(&host, &board), (&board, &host)] {
                let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                to.set_nodelay(true).unwrap();
                std::thread::spawn(move || (copy(&mut from, &mut to), to.shutdown(Shutdown::Both)));
            }
            sender.send(host).unwrap();
        }
    });
    (target, plugs)
}

#[test]
fn after_an_unplug_or_a_reset_reconnecting_goes_back_to_the_same_node() {
    let (mut qemu, target) = stm32(TCP);
    let (target, plugs) = cable(&target);
    let mut repl = Repl::start(GAUGE, &target);
    repl.ask("break 18");
    let (here, total) = (repl.ask("continue"), repl.ask("print total"));
    for is_reset in [false, true] {
        if is_reset {
            qemu.execute("system_reset", json!({}));
        } else {
            plugs.recv().unwrap().shutdown(Shutdown::Both).unwrap();
        }
        let lost = repl.attempt("stepi");
        assert!(lost["ok"] == false && lost.to_string().contains("reconnect"), "{lost}");
        let back = repl.ask("reconnect");
        assert_eq!((&back["node"], &back["pins"]), (&here["node"], &here["pins"]));
        assert_eq!(repl.ask("print total"), total);
    }
    assert_eq!(repl.ask("continue")["state"], "finished");
}

#[test]
fn a_sketch_runs_on_the_stm32_as_on_the_simulator() {
    let (_qemu, target) = stm32(TCP);
    let conversation = |target| {
        let mut repl = Repl::start("tests/programs/Dimmer.ino", target);
        for pin in 0..6 {
            repl.ask(&format!("mock analogRead(A{pin}) = {}", 100 * pin + 17));
        }
        let lines = ["break loop", "continue", "continue", "reverse-continue", "next", "continue"];
        lines.map(|line| repl.ask(line))
    };
    let answers = conversation(&target);
    assert_eq!(answers[2]["output"], "level 1602, 0.9886\n");
    assert_eq!(answers, conversation("sim"));
}

#[test]
fn a_program_that_needs_more_than_the_board_has_is_refused() {
    let (_qemu, target) = stm32(TCP);
    let folder = tempfile::tempdir().unwrap();
    for (part, wanted) in [
        ("(memory 2)", "2 pages of memory (64 KiB each), but 1"),
        (r#"(import "env" "Keyboard.key" (func (param i32 i32)))"#, "no driver for Keyboard"),
    ] {
        let program = folder.path().join("large.wat");
        std::fs::write(&program, format!(r#"(module {part} (func (export "main")))"#)).unwrap();
        let refused = whatif().args(["run", "--target", &target]).arg(program).assert().code(2);
        let message = String::from_utf8_lossy(&refused.get_output().stderr).into_owned();
        assert!(message.contains(wanted), "{message}");
    }
}

fn upload(target: &str, text: &str) -> (Device, Arc<Module>) {
    let mut device = Device::connect(&target.parse().unwrap()).unwrap();
    let module = Arc::clone(Program::from_wat("test.wat", text).unwrap().module());
    device.upload(&module).unwrap();
    (device, module)
}

#[test]
fn the_picos_pins_bus_and_interrupts_follow_runs_loads_and_resets() {
    let (mut pico, target) = pico();
    let (mut device, _) = upload(&target, include_str!("../../../../tests/programs/drivers.wat"));
    let pins = |pico: &mut Dialogue| ["pin 5", "pin 6", "pin 8", "pin 13"].map(|pin| pico.ask(pin));
    let mut trace = Vec::new();
    pico.ask("set 5 1");
    device.run(Run::PLAY).unwrap();
    eventually(|| pico.ask("spi") == "a512341234");
    assert_eq!(pins(&mut pico), ["InputPullUp", "Pwm 1000 0.50", "Pwm 440 0.50", "Low"]);

    // The program is in a delay of an hour now.
    device.pause().unwrap();
    assert_eq!(device.poll(Duration::ZERO, &mut trace).unwrap().stop, Some(Stop::Paused));
    assert!(device.take_notices()[0].contains("no pin 40"));
    let waiting = device.inspect().unwrap();
    device.reset().unwrap();
    assert_eq!(pins(&mut pico), ["Input"; 4]);
    device.load(&waiting, None).unwrap();
    assert_eq!(pins(&mut pico), ["InputPullUp", "Pwm 1000 0.50", "Pwm 440 0.50", "Low"]);

    device.run(Run::PLAY).unwrap();
    pico.ask("set 5 0");
    eventually(|| pico.ask("pin 13") == "High");
    device.pause().unwrap();
    device.poll(Duration::ZERO, &mut trace).unwrap();
    assert_eq!(trace.len(), 2, "one read and one interrupt: {trace:?}");
}

#[test]
fn the_pico_lends_its_second_page_to_a_large_image_and_takes_it_back() {
    let (mut pico, target) = pico_on_usb();
    let mut device = Device::connect(&target.parse().unwrap()).unwrap();
    let module = |pages, bytes: usize, body| {
        let data = format!(r#"(data "{}")"#, "x".repeat(bytes));
        let text = format!(r#"(module (memory {pages}) {data} (func (export "main") {body}))"#);
        Arc::clone(Program::from_wat("test.wat", &text).unwrap().module())
    };
    let grow = "(i32.store (i32.mul (memory.grow (i32.const 1)) (i32.const 70000)) (i32.const 7))";
    for unfit in [module(2, 100_000, ""), module(1, 100_000, grow), module(1, 162_000, "")] {
        assert!(device.upload(&unfit).unwrap_err().to_string().contains("there is room for"));
    }
    for fit in [module(1, 161_000, ""), module(1, 10, grow)] {
        device.upload(&fit).unwrap();
        device.run(Run::PLAY).unwrap();
        let mut stop = None;
        eventually(|| {
            stop = device.poll(Duration::from_millis(50), &mut Vec::new()).unwrap().stop;
            stop.is_some()
        });
        assert_eq!(stop, Some(Stop::Finished));
    }
    pico.assert_stack_to_spare();
}

#[test]
fn the_stm32_has_room_for_all_that_its_limits_allow() {
    let (mut qemu, target) = stm32(TCP);
    let greedy = include_str!("../../../../tests/programs/greedy.wat");
    let (mut device, module) = upload(&target, &greedy.replace("PADDING", &"x".repeat(38_000)));
    device.run(Run::PLAY).unwrap();
    let mut trace = Vec::new();
    eventually(|| device.poll(Duration::from_millis(50), &mut trace).unwrap().stop.is_some());
    assert!(matches!(
        device.poll(Duration::ZERO, &mut trace).unwrap().stop,
        Some(Stop::Trapped(_))
    ));
    // So many pins are too many to report, which must leave the board usable.
    assert!(!device.inspect().unwrap_err().is_link_lost());
    let mut early = whatif_primitives::Guest::new(&module, device.info().limits).unwrap();
    early.run(&module, 300);
    assert!(early.world.outputs.pins().len() > 20);
    device.load(&early, None).unwrap();
    assert_eq!(device.inspect().unwrap().state_hash(), early.state_hash());
    assert_stack_to_spare(&mut qemu);
}
