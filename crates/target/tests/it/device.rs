//! The server's rules, on the simulated board.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use whatif_primitives::{Cause, Guest, Input, Pause, Primitive, Record};
use whatif_program::Program;
use whatif_target::{Device, DeviceError, Mock, Refusal, Run, Source, Stop, Target};
use whatif_vm::Module;

const IMPORTS: &str = r#"
  (import "env" "chip_analog_read" (func $analog (param i32) (result i32)))
  (import "env" "chip_digital_write" (func $write (param i32 i32)))
  (import "env" "chip_delay" (func $delay (param i32)))
  (import "env" "millis" (func $millis (result i32)))
  (import "env" "random_int" (func $random (result i32)))
  (import "env" "subscribe_interrupt" (func $subscribe (param i32 i32 i32)))
  (import "env" "socket_receive" (func $receive (param i32 i32 i32) (result i32)))
  (memory 1)"#;

pub fn module(text: &str) -> Arc<Module> {
    Program::from_wat("test.wat", &format!("(module {IMPORTS} {text})")).unwrap().module().clone()
}

/// Scatters random numbers over its memory and a pin, and has `padding` bytes of data.
pub fn scatter(padding: usize) -> Arc<Module> {
    module(&format!(
        r#"(data (i32.const 100) "{}") (global $rounds (mut i64) (i64.const 0))
        (func $put (param $x i32)
          (i32.store (i32.and (local.get $x) (i32.const 0x7fff)) (local.get $x))
          (call $write (i32.const 3) (i32.and (local.get $x) (i32.const 1))))
        (func (export "main") (loop $again
          (call $put (i32.add (call $random) (call $analog (i32.const 2))))
          (global.set $rounds (i64.add (global.get $rounds) (i64.const 1)))
          (br $again)))"#,
        "x".repeat(padding)
    ))
}

pub fn run(device: &mut Device, run: Run) -> (Vec<Record>, u64, Stop) {
    device.run(run).unwrap();
    finish(device)
}

fn finish(device: &mut Device) -> (Vec<Record>, u64, Stop) {
    let mut trace = Vec::new();
    for _ in 0..2000 {
        let progress = device.poll(Duration::from_millis(50), &mut trace).unwrap();
        if let Some(stop) = progress.stop {
            return (trace, progress.instructions, stop);
        }
    }
    panic!("the run does not end");
}

/// The state that a trace leads to, worked out with no stub.
pub fn mirror(device: &Device, module: &Module, trace: &[Record], until: u64) -> Guest {
    let mut guest = Guest::new(module, device.info().limits).unwrap();
    for Record { at, cause } in trace.iter().filter(|record| record.at < until) {
        assert_eq!(guest.run(module, at - guest.machine.instructions()), Pause::Budget);
        match cause {
            Cause::Read(input) => guest.supply(guest.next_read(module).unwrap().0, input),
            Cause::Interrupt(event) => guest.interrupt(module, event).unwrap(),
        }
    }
    guest.run(module, until - guest.machine.instructions());
    guest
}

fn simulator(module: &Arc<Module>) -> Device {
    let mut device = Device::connect(&Target::Simulator).unwrap();
    device.upload(module).unwrap();
    device
}

fn values(trace: &[Record]) -> Vec<i64> {
    let value = |record: &Record| match &record.cause {
        Cause::Read(input) => Some(input.value),
        Cause::Interrupt(_) => None,
    };
    trace.iter().filter_map(value).collect()
}

fn mock(primitive: Primitive, selectors: &[i32], value: i64) -> Mock {
    Mock { source: Source::Primitive(primitive), selectors: selectors.into(), input: value.into() }
}

#[test]
fn steps_replays_and_loads_all_reach_the_mirrors_state() {
    let module = scatter(10);
    let mut device = simulator(&module);
    let (trace, count, stop) = run(&mut device, Run::steps(50_000));
    assert_eq!((count, stop), (50_000, Stop::Budget));
    let end = mirror(&device, &module, &trace, count);
    assert_eq!(device.inspect().unwrap().state_hash(), end.state_hash());

    for until in [0, 1, 2, 7, 31_337] {
        let wanted = mirror(&device, &module, &trace, until);
        device.reset().unwrap();
        let records = trace.iter().filter(|record| record.at < until).cloned();
        assert_eq!(device.replay(records, until, &AtomicBool::new(false)).unwrap(), until);
        assert_eq!(device.state().unwrap().hash, wanted.state_hash());
        device.load(&end, Some(&wanted)).unwrap();
        // What it is said to hold now is wrong, which must only cost time.
        device.load(&wanted, Some(&wanted)).unwrap();
        assert_eq!(device.state().unwrap().outputs, wanted.world.outputs);
        let (again, ..) = run(&mut device, Run::steps(50_000 - until));
        assert_eq!(again, trace[trace.len() - again.len()..]);
        assert_eq!(device.state().unwrap().hash, end.state_hash());
    }
}

#[test]
fn a_run_moves_on_from_a_breakpoint_and_stops_at_it_again() {
    let mut device = simulator(&scatter(0));
    device.set_breakpoints([0]).unwrap();
    let (_, first, stop) = run(&mut device, Run::PLAY);
    assert_eq!((first, stop), (6, Stop::Breakpoint));
    let (trace, _, stop) = run(&mut device, Run::PLAY);
    assert_eq!((trace.len(), stop), (2, Stop::Breakpoint));
    device.set_breakpoints([]).unwrap();
    assert_eq!(run(&mut device, Run { budget: Some(500), ..Run::PLAY }).2, Stop::Budget);
}

#[test]
fn mocks_match_by_selector_and_stay_in_the_domain() {
    let mut device = simulator(&module(
        r#"(func (export "main") (drop (call $analog (i32.const 1)))
          (drop (call $analog (i32.const 2)))
          (drop (call $receive (i32.const 0) (i32.const 64) (i32.const 2))))"#,
    ));
    let analog = |selectors, value| mock(Primitive::AnalogRead, selectors, value);
    let mut received = mock(Primitive::SocketReceive, &[], 2);
    received.input.bytes = b"hi".into();
    device.set_mocks(&[analog(&[], 5), analog(&[2], 9), received.clone()]).unwrap();
    let refused = device.set_mocks(&[analog(&[2], 4096)]).unwrap_err();
    assert!(matches!(refused, DeviceError::Refused(Refusal::OutsideDomain { min: 0, max: 4095 })));
    assert_eq!(values(&run(&mut device, Run::PLAY).0), [5, 9, 2]);
    assert_eq!(&device.inspect().unwrap().machine.memory()[64..67], b"hi\0");

    received.input.bytes = b"too long".into();
    device.set_mocks(&[received]).unwrap();
    device.reset().unwrap();
    assert!(matches!(device.supply(&1.into()), Err(DeviceError::Refused(Refusal::NotAtRead))));
    assert_eq!(run(&mut device, Run { stop_at_read: true, ..Run::PLAY }).2, Stop::Read);
    assert!(device.supply(&Input::from(-1)).is_err());
    device.supply(&4095.into()).unwrap();
    assert_eq!(run(&mut device, Run::PLAY).2, Stop::MockRefused);
}

#[test]
fn time_respects_delays_and_mocks_and_ends_a_busy_wait() {
    let mut device = simulator(&module(
        r#"(func (export "main") (call $delay (i32.const 3600000))
          (loop $wait (br_if $wait (i32.lt_u (call $millis) (i32.const 3600003)))))"#,
    ));
    assert_eq!(values(&run(&mut device, Run::PLAY).0), [3_600_001, 3_600_002, 3_600_003]);
    device.reset().unwrap();
    device.set_mocks(&[mock(Primitive::Millis, &[], 3_600_002)]).unwrap();
    assert_eq!(values(&run(&mut device, Run::PLAY).0), [3_600_002, 3_600_003]);
}

#[test]
fn a_button_interrupts_a_long_delay_and_a_pause_ends_it() {
    let module = module(
        r#"(table 1 funcref) (elem (i32.const 0) $pressed)
        (func $pressed (call $write (i32.const 13) (i32.const 1)))
        (func (export "main") (call $subscribe (i32.const 2) (i32.const 0) (i32.const 3))
          (call $delay (i32.const 3600000)) unreachable)"#,
    );
    let mut device = simulator(&module);
    device.simulator().unwrap().set_paced(true);
    device.run(Run::PLAY).unwrap();
    let mut trace = Vec::new();
    for level in [0, 1, 0, 1] {
        let button = Source::Primitive(Primitive::DigitalRead);
        device.simulator().unwrap().set_input(button, &[2], level.into());
        assert_eq!(device.poll(Duration::from_millis(20), &mut trace).unwrap().stop, None);
    }
    device.pause().unwrap();
    let (rest, count, stop) = finish(&mut device);
    trace.extend(rest);
    assert_eq!(trace.iter().map(|record| record.at).collect::<Vec<_>>(), [6, 10]);
    assert_eq!((count, stop), (14, Stop::Paused));
    assert_eq!(device.state().unwrap().hash, mirror(&device, &module, &trace, count).state_hash());
}

#[test]
fn a_replay_can_be_cancelled_and_refuses_inputs_that_do_not_fit() {
    let mut device = simulator(&module(r#"(func (export "main") (loop $ever (br $ever)))"#));
    let read = |at| [Record { at, cause: Cause::Read(0.into()) }];
    let diverged = device.replay(read(5), 9, &AtomicBool::new(false));
    assert!(matches!(diverged, Err(DeviceError::Refused(Refusal::Diverged))));
    assert!(device.replay(read(1 << 50), 1 << 51, &AtomicBool::new(true)).unwrap() < 1 << 50);
    device.reset().unwrap();
    assert_eq!(run(&mut device, Run::steps(3)).1, 3);
}

#[test]
fn targets_are_parsed_and_mistakes_explained() {
    for text in ["sim", "serial:/dev/ttyACM0", "serial:COM3@9600", "tcp:[::1]:4000"] {
        assert_eq!(text.parse::<Target>().unwrap().to_string(), text);
    }
    for (text, hint) in [
        ("/dev/ttyUSB0", "serial:/dev/ttyUSB0"),
        ("serial:x@fast", "baud"),
        ("serial:x@0", "baud"),
        ("serial:", "serial ports"),
        ("tcp:4000", "host and a port"),
        ("usb", "not a target"),
    ] {
        assert!(text.parse::<Target>().unwrap_err().to_string().contains(hint), "{text}");
    }
}
