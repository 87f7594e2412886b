//! What the WARDuino primitives do to a guest.

use std::ops::ControlFlow;

use whatif_primitives::{Abort, Drive, Event, Guest, Input, Pause, Refusal, Topic};
use whatif_program::lower::lower;
use whatif_vm::{Limits, Module, Trap};

struct Running {
    module: Module,
    guest: Guest,
    printed: Vec<u8>,
}

/// Each import is a name and its type; the function is called `$name`.
fn start(imports: &[(&str, &str)], fields: &str, main: &str) -> Running {
    let import = |(name, signature): &(&str, &str)| {
        format!(r#"(import "env" "{name}" (func ${name} {signature}))"#)
    };
    let imports: Vec<String> = imports.iter().map(import).collect();
    let text = format!(
        r#"(module {} (memory 1) {fields} (func (export "main") {main}))"#,
        imports.join(" ")
    );
    let module = lower(&wat::parse_str(text).unwrap(), &[]).unwrap().module;
    Running { guest: Guest::new(&module, Limits::HOST).unwrap(), module, printed: Vec::new() }
}

impl Running {
    fn run(&mut self) -> Pause {
        self.guest.run_slice(&self.module, 1000, 1000, &mut |call, _| {
            self.printed.extend(call.printed().unwrap_or_default());
            ControlFlow::Continue(())
        })
    }

    /// Runs to the next read and answers it. Returns the least value it could have given.
    fn read(&mut self, input: impl Into<Input>) -> i64 {
        assert!(matches!(self.run(), Pause::Input(_)));
        let (import, _, domain) = self.guest.next_read(&self.module).unwrap();
        self.guest.supply(import, &input.into());
        domain.min
    }
}

const PRINT_INT: (&str, &str) = ("print_int", "(param i32)");
const PRINT_STRING: (&str, &str) = ("print_string", "(param i32 i32)");
const SUBSCRIBE: (&str, &str) = ("subscribe_interrupt", "(param i32 i32 i32)");

#[test]
fn a_primitive_in_a_table_behaves_like_a_direct_call() {
    let mut program = start(
        &[("chip_analog_read", "(param i32) (result i32)"), PRINT_INT],
        "(table funcref (elem $chip_analog_read $print_int))",
        "(call_indirect (param i32) (call_indirect (param i32) (result i32) (i32.const 12) (i32.const 0)) (i32.const 1))",
    );
    program.run();
    let (_, call, domain) = program.guest.next_read(&program.module).unwrap();
    assert_eq!((call.selectors().collect(), domain.min, domain.max), (vec![12], 0, 4095));
    program.read(224);
    assert_eq!((program.run(), &program.printed[..]), (Pause::Finished, &b"224\n"[..]));
    assert_eq!(program.guest.machine.instructions(), 6);
}

#[test]
fn time_never_goes_back_and_respects_delays() {
    let mut program = start(
        &[("millis", "(result i32)"), ("micros", "(result i64)"), ("chip_delay", "(param i32)")],
        "",
        "(drop (call $millis)) (call $chip_delay (i32.const 30)) (drop (call $micros))
         (call $chip_delay (i32.const 0x7fffffff)) (drop (call $millis)) (drop (call $micros))",
    );
    assert_eq!(program.read(12), 0);
    assert_eq!(program.read(50_500), 42_000);
    // Past 24 days a 32-bit reading is negative, and the clock behind it still goes on.
    assert_eq!(program.read(i64::from(i32::MIN) + 60), i64::from(i32::MIN) + 49);
    assert_eq!(program.read(i64::MAX), ((1 << 31) + 60) * 1000);
}

#[test]
fn an_input_writes_its_buffer_and_no_further() {
    let mut program = start(
        &[("socket_receive", "(param i32 i32 i32) (result i32)"), PRINT_STRING],
        "",
        "(drop (call $socket_receive (i32.const 3) (i32.const 8) (i32.const 4))) (call $print_string (i32.const 8) (i32.const 9))",
    );
    program.run();
    let too_long = Input { value: 4, bytes: b"hello".to_vec() };
    assert!(!program.guest.next_read(&program.module).unwrap().2.admits(&too_long));
    program.read(too_long);
    program.run();
    assert_eq!(program.printed, b"hell");
}

#[test]
fn a_string_outside_memory_traps() {
    let mut program =
        start(&[PRINT_STRING], "", "(call $print_string (i32.const 65535) (i32.const 2))");
    assert_eq!(program.run(), Pause::Trapped(Trap::MemoryOutOfBounds));
}

#[test]
fn abort_gives_its_message_and_line() {
    let mut program = start(
        &[("abort", "(param i32 i32 i32 i32)")],
        r#"(data (i32.const 16) "\04\00\00\00n\00o\00")"#,
        "(call $abort (i32.const 20) (i32.const 0) (i32.const 7) (i32.const 3))",
    );
    assert_eq!(program.run(), Pause::Trapped(Trap::Aborted));
    let details = program.guest.call(&program.module).unwrap().abort();
    assert_eq!(details, Some(Abort { message: Some("no".into()), file: None, line: Some(7) }));
}

#[test]
fn a_pwm_channel_drives_the_pin_attached_to_it() {
    let mut program = start(
        &[
            ("chip_ledc_attach_pin", "(param i32 i32)"),
            ("chip_analog_write", "(param i32 i32 i32)"),
        ],
        "",
        "(call $chip_ledc_attach_pin (i32.const 26) (i32.const 0)) (call $chip_analog_write (i32.const 0) (i32.const 130) (i32.const 100))",
    );
    program.run();
    let drives: Vec<_> =
        program.guest.world.outputs.pins().iter().map(|pin| (pin.number, pin.drive)).collect();
    assert_eq!(drives, [(26, Some(Drive::Pwm { duty: 100, max: 100 }))]);
}

#[test]
fn a_handler_gets_its_topic_and_does_not_nest() {
    let mut program = start(
        &[SUBSCRIBE, PRINT_STRING],
        "(table funcref (elem $handler)) (func $handler (param i32 i32 i32 i32 i32) (call $print_string (local.get 0) (local.get 1)))",
        "(call $subscribe_interrupt (i32.const 25) (i32.const 0) (i32.const 2)) (loop (br 0))",
    );
    let press = |program: &mut Running| program.guest.interrupt(&program.module, &Event::pin(25));
    assert_eq!(press(&mut program), Err(Refusal::NotSubscribed));
    program.run();
    assert_eq!((press(&mut program), press(&mut program)), (Ok(()), Err(Refusal::Busy)));
    program.run();
    assert_eq!(program.printed, b"interrupt_25");
    assert_eq!(press(&mut program), Ok(()));
}

#[test]
fn a_function_object_is_followed_and_a_bare_handler_leaves_memory_alone() {
    let mut program = start(
        &[SUBSCRIBE, PRINT_INT],
        r#"(table 2 funcref) (elem (i32.const 1) $handler) (data (i32.const 1056) "\01") (func $handler (call $print_int (i32.const 5)))"#,
        "(call $subscribe_interrupt (i32.const 4) (i32.const 1056) (i32.const 1)) (loop (br 0))",
    );
    program.run();
    let before = program.guest.machine.memory().to_vec();
    program.guest.interrupt(&program.module, &Event::pin(4)).unwrap();
    program.run();
    assert_eq!(program.printed, b"5\n");
    assert!(program.guest.machine.memory() == before);
}

#[test]
fn a_message_reaches_its_subscriber() {
    let mut program = start(
        &[("mqtt_subscribe", "(param i32 i32 i32) (result i32)"), PRINT_STRING],
        r#"(data (i32.const 8) "lamp") (table funcref (elem $handler))
           (func $handler (param i32 i32 i32 i32 i32) (call $print_string (local.get 2) (local.get 3)))"#,
        "(drop (call $mqtt_subscribe (i32.const 8) (i32.const 5) (i32.const 0))) (loop (br 0))",
    );
    program.read(1);
    program
        .guest
        .interrupt(
            &program.module,
            &Event { topic: Topic::Mqtt(b"lamp".into()), payload: b"on".into() },
        )
        .unwrap();
    program.run();
    assert_eq!(program.printed, b"on");
}

#[test]
fn the_state_hash_covers_the_pins() {
    let mut program = start(
        &[("chip_digital_write", "(param i32 i32)")],
        "",
        "(call $chip_digital_write (i32.const 2) (i32.const 1))",
    );
    program.run();
    let lit = program.guest.state_hash();
    program.guest.world = Default::default();
    assert_ne!(program.guest.state_hash(), lit);
}
