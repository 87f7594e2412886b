//! A bad link loses nothing, and crashes neither end.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use whatif_stub::Config;
use whatif_target::{Device, DeviceError, Refusal, Run, Simulator, Stop, Transport};

use crate::bad_line::{BadLine, LIMITS, small_board};
use crate::device::{mirror, module, run, scatter};

use crate::rounds::rounds;

#[test]
fn faults_change_nothing() {
    let module = scatter(10_000);
    let mut traces = Vec::new();
    for seed in 0..rounds(30) {
        let line = BadLine::new(seed, if seed == 0 { 0 } else { 25 });
        let mut device = line.connect().unwrap();
        device.upload(&module).unwrap();
        let (trace, count, _) = run(&mut device, Run::steps(10_000));
        let (middle, end) =
            (mirror(&device, &module, &trace, 777), mirror(&device, &module, &trace, count));
        assert_eq!(device.inspect().unwrap().state_hash(), end.state_hash());
        device.load(&middle, Some(&end)).unwrap();
        let rest = trace.iter().filter(|record| record.at >= 777).cloned();
        device.replay(rest, count, &AtomicBool::new(false)).unwrap();
        assert_eq!(device.state().unwrap().hash, end.state_hash());
        assert!(seed > 0 || line.state().overruns == 0, "a good line overran 256 bytes");
        traces.push(trace);
    }
    assert!(traces[0].len() > 500 && traces.iter().all(|trace| *trace == traces[0]));
}

#[test]
fn the_device_waits_for_a_host_that_hears_nothing() {
    let (line, module) = (BadLine::new(0, 0), scatter(0));
    let mut device = line.connect().unwrap();
    device.upload(&module).unwrap();
    device.run(Run::PLAY).unwrap();
    line.state().faults = 100;
    line.state().lifetime = 0;
    let mut trace = Vec::new();
    device.poll(Duration::from_secs(2), &mut trace).unwrap();
    assert!(line.state().board.guest().machine.instructions() < 5000);
    (line.state().faults, line.state().lifetime) = (0, usize::MAX);
    device.pause().unwrap();
    let count = device.poll(Duration::ZERO, &mut trace).unwrap().instructions;
    assert_eq!(device.state().unwrap().hash, mirror(&device, &module, &trace, count).state_hash());
}

#[test]
fn a_running_program_outlives_its_host_and_can_be_attached_to() {
    let (line, module) = (BadLine::new(0, 0), scatter(0));
    let config = Config { patience: Some(300_000), ..Config::embedded(LIMITS, 4096, 256) };
    line.state().board = Simulator::with_config(config);
    let mut device = line.connect().unwrap();
    device.upload(&module).unwrap();
    device.run(Run::PLAY).unwrap();
    std::thread::sleep(Duration::from_millis(310));
    // Far more than the trace has room for.
    for _ in 0..5000 {
        if line.state().board.guest().machine.instructions() > 10_000 {
            break;
        }
        line.state().board.receive(&mut Vec::new(), Duration::from_millis(1)).unwrap();
    }
    assert!(matches!(device.pause(), Err(DeviceError::Reset)));
    assert!(line.connect().unwrap().attach(&scatter(1)).unwrap().is_none());
    let root = line.connect().unwrap().attach(&module).unwrap().unwrap();
    assert!(root.machine.instructions() > 10_000);
}

#[test]
fn a_partial_program_never_runs() {
    let line = BadLine::new(0, 0);
    let mut device = line.connect().unwrap();
    line.state().lifetime = 6000;
    assert!(matches!(device.upload(&scatter(10_000)), Err(DeviceError::Silent)));
    assert!(matches!(device.reset(), Err(DeviceError::Disconnected)));
    line.state().lifetime = usize::MAX;
    let mut device = line.connect().unwrap();
    assert_eq!(device.info().program, None);
    assert!(matches!(device.reset(), Err(DeviceError::Refused(Refusal::NoProgram))));
    assert!(matches!(device.run(Run::PLAY), Err(DeviceError::Refused(Refusal::NoProgram))));
}

#[test]
fn a_reset_is_noticed_and_reconnecting_restores_the_breakpoints() {
    let line = BadLine::new(0, 0);
    let mut device = line.connect().unwrap();
    device.upload(&scatter(0)).unwrap();
    device.set_breakpoints([0]).unwrap();
    line.state().board = small_board();
    assert!(matches!(device.state(), Err(DeviceError::Reset)));
    device.reconnect().unwrap();
    assert_eq!(run(&mut device, Run::PLAY).2, Stop::Breakpoint);
}

#[test]
fn a_line_with_no_firmware_ends_in_an_error() {
    let line = BadLine::new(0, 0);
    line.state().lifetime = 0;
    assert!(matches!(line.connect(), Err(DeviceError::NoFirmware { heard_noise: false })));
}

#[test]
fn a_program_that_does_not_fit_is_refused_with_the_numbers() {
    let line = BadLine::new(0, 0);
    let mut device = line.connect().unwrap();
    let sent = line.state().bytes_to_board;
    let message = device.upload(&scatter(40_000)).unwrap_err().to_string();
    assert!(message.contains("room for 32768") && message.contains("-Oz"), "{message}");
    assert_eq!(line.state().bytes_to_board, sent);
}

#[test]
fn an_input_takes_a_few_bytes_and_an_output_none() {
    let bytes = |body: &str, steps| {
        let line = BadLine::new(0, 0);
        let mut device = line.connect().unwrap();
        device
            .upload(&module(&format!(r#"(func (export "main") (loop $l {body} (br $l)))"#)))
            .unwrap();
        let before = line.state().bytes_from_board;
        run(&mut device, Run::steps(steps));
        line.state().bytes_from_board - before
    };
    assert!(bytes("(drop (call $analog (i32.const 0)))", 40_000) < 3 * 10_000);
    assert_eq!(bytes("(call $write (i32.const 2) (i32.const 1))", 400), bytes("nop nop nop", 400));
}

/// Each step may fail, but must return.
fn converse(device: &mut Device) -> Result<(), DeviceError> {
    device.upload(&scatter(50))?;
    device.set_breakpoints([3, 9])?;
    let start = device.inspect()?;
    let mut trace = Vec::new();
    device.run(Run::steps(300))?;
    device.poll(Duration::from_secs(1), &mut trace)?;
    device.pause()?;
    device.load(&start, None)?;
    device.replay(trace, 300, &AtomicBool::new(false))?;
    device.inspect().map(drop)
}

#[test]
fn nonsense_under_a_valid_checksum_crashes_neither_end() {
    let mut failures = 0;
    for seed in 0..rounds(400) {
        let line = BadLine::new(seed, 0);
        line.state().lies = [1, 3, 20][seed as usize % 3];
        failures += u64::from(line.connect().and_then(|mut device| converse(&mut device)).is_err());
        line.state().lies = 0;
        converse(&mut line.connect().unwrap()).unwrap();
    }
    assert!(failures > 0);
}
