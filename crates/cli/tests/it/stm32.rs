//! The STM32's clock and pins under labwired, which models the registers that QEMU lacks.
//!
//! Under labwired the firmware's answers never leave it, so these tests only send. Nor does it tie
//! a pin to its interrupt line, so that line is raised by its register.

use std::process::Command;

use whatif_program::Program;
use whatif_protocol::{Capacity, Hello, Link, Message, Queue, Request, Run, Side, VERSION};

use crate::emulators::{Dialogue, firmware};
use crate::support::repository;

const RCC: u32 = 0x4002_3800;
const DEBUG_CONTROL: u32 = 0xe004_2004;
const EXTI: u32 = 0x4001_3c00;
const TIM11: u32 = 0x4001_4800;
const PORT_A: u32 = 0x4002_0000;
const PORT_B: u32 = 0x4002_0400;
const PORT_C: u32 = 0x4002_0800;
/// The offsets of a port's registers.
const MODES: u32 = 0;
const SPEEDS: u32 = 8;
const PULLS: u32 = 12;
const OUTPUTS: u32 = 20;
const ALTERNATE: u32 = 2;

struct Board(Dialogue);

impl Board {
    fn start(usart: &str) -> Self {
        let mut python = Command::new("python3");
        python.arg(repository("tests/emulators/stm32.py")).arg(firmware("stm32f405.elf"));
        let mut board =
            Self(Dialogue::start(python.arg(usart).env("PYTHONPATH", repository(".tools"))));
        board.0.ask("run 1000");
        board
    }

    fn word(&mut self, address: u32) -> u32 {
        self.0.ask(&format!("read {address}")).parse().unwrap()
    }

    /// The two bits that a port's register has for a pin.
    fn field(&mut self, address: u32, pin: u8) -> u32 {
        self.word(address) >> (2 * pin) & 3
    }

    fn send(&mut self, bytes: &[u8]) {
        let digits = String::from_iter(bytes.iter().map(|byte| format!("{byte:02x}")));
        self.0.ask_all([&format!("send {digits}"), "run 700"]);
    }

    fn play(&mut self, text: &str) {
        let program = Program::from_wat("test.wat", text).unwrap();
        let words = program.module().words();
        let image = Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
        let peer = Capacity { payload: 144, ..Capacity::HOST };
        let (mut link, mut wire) =
            (Link::new(Side::Host, 1, Capacity::HOST, peer), Queue::default());
        Hello { version: VERSION, session: 1 }.write(&mut wire);
        let requests = [Request::Upload { words: words.len() as u32, id: 1 }].into_iter();
        let requests = requests.chain(image.chunks(128).map(Request::Image));
        for request in requests.chain([Request::Reset, Request::Run(Run::PLAY)]) {
            request.write(&mut link.outbox).ok().unwrap();
        }
        link.flush();
        while !wire.is_empty() || link.transmit(&mut wire) {
            self.send(wire.as_slice());
            wire.consume(usize::MAX);
        }
        self.0.ask("run 2000");
    }
}

const DRIVERS: &str = include_str!("../../../../tests/programs/drivers.wat");

#[test]
fn the_clock_pins_and_interrupts_are_set_up_and_usb_power_is_never_driven() {
    let mut board = Board::start("usart6");
    let pll = board.word(RCC + 4);
    let megahertz = 16 * (pll >> 6 & 0x1ff) / (pll & 0x3f) / (2 + 2 * (pll >> 16 & 3));
    // The PLL drives the core, and the two buses run at a quarter and a half of it.
    assert_eq!((megahertz, board.word(RCC + 8) & 0xfc0c), (168, 0x9408));
    assert_eq!(board.word(DEBUG_CONTROL) & 1, 1, "a probe can attach during sleep");

    board.0.ask("set 1");
    board.play(DRIVERS);
    assert_eq!([board.field(PORT_C + MODES, 6), board.field(PORT_A + MODES, 9)], [ALTERNATE, 0]);
    assert_eq!([board.field(PORT_B + MODES, 8), board.field(PORT_B + PULLS, 8)], [0, 1]);
    let [prescaler, top, compare] = [0x28, 0x2c, 0x34].map(|offset| board.word(TIM11 + offset));
    assert_eq!((168_000_000 / (prescaler + 1) / (top + 1), 100 * compare / top), (1000, 50));
    for pin in [13, 15] {
        let setup = [MODES, SPEEDS].map(|offset| board.field(PORT_B + offset, pin));
        assert_eq!(setup, [ALTERNATE, 1], "SPI is on PB{pin}, whose pad is good for 25 MHz");
    }
    assert_eq!([0, 8, 12].map(|offset| board.word(EXTI + offset)), [1 << 8, 0, 1 << 8]);
    board.0.ask_all(["raise 8", "run 2000"]);
    assert_eq!([board.field(PORT_B + MODES, 13), board.word(PORT_B + OUTPUTS) >> 13 & 1], [1, 1]);
}

#[test]
fn a_greeting_on_pa10_brings_the_first_releases_wiring_and_noise_does_not() {
    let mut board = Board::start("usart1");
    board.send(&[0, 0xff, 3, 1, 2, 0, 0]);
    assert_eq!(board.field(PORT_A + MODES, 9), 0);
    board.play(DRIVERS);
    assert_eq!(board.field(PORT_A + MODES, 9), ALTERNATE);
    for (port, pin) in [(PORT_A, 5), (PORT_B, 5)] {
        assert_eq!([MODES, SPEEDS].map(|offset| board.field(port + offset, pin)), [ALTERNATE, 1]);
    }
    assert_eq!(board.field(PORT_B + MODES, 15), 0);
}
