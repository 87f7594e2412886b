#![no_std]
#![no_main]

extern crate alloc;

use alloc::string::String;
use alloc::vec::Vec;
use core::alloc::{GlobalAlloc, Layout};
use core::hint::black_box;
use core::sync::atomic::{AtomicU32, AtomicUsize, Ordering};

#[link(wasm_import_module = "env")]
unsafe extern "C" {
    safe fn chip_analog_read(pin: i32) -> i32;
    safe fn print_int(value: i32);
}

static READS: AtomicU32 = AtomicU32::new(0);

#[derive(Clone, Copy)]
pub enum Mode {
    Idle,
    Heating = 5,
}

pub enum Command {
    Stop,
    Move { x: i16, y: f32 },
    Say(&'static str),
}

pub struct Sensor {
    pin: u8,
    last: Option<i32>,
}

impl Sensor {
    fn read(&mut self) -> i32 {
        READS.fetch_add(1, Ordering::Relaxed);
        let reading = chip_analog_read(self.pin.into());
        self.last = Some(reading);
        reading
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn main() {
    let mut sensor = Sensor { pin: 4, last: None };
    let mut total = 0;
    for round in 0..3 {
        total += sensor.read() + round;
    }
    let modes = [Mode::Idle, Mode::Heating];
    let commands = [Command::Stop, Command::Move { x: -3, y: 1.5 }, Command::Say("wärm")];
    let tail: &[Command] = &commands[1..];
    let pair = ('é', -1_i128);
    let nothing: Option<&Sensor> = None;
    let text = String::from("lm35");
    let bytes = Vec::from([7_u16, 8]);
    print_int(total);
    black_box((&modes, &tail, &pair, &nothing, &text, &bytes));
}

struct Bump(AtomicUsize);

#[global_allocator]
static HEAP: Bump = Bump(AtomicUsize::new(40_000));

// SAFETY: the program's stack and data end below the heap, and no block is handed out twice.
unsafe impl GlobalAlloc for Bump {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.0.fetch_add(layout.size().next_multiple_of(16), Ordering::Relaxed) as *mut u8
    }

    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    core::arch::wasm32::unreachable()
}
