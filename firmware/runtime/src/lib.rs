//! The main loop, heap and UART buffers that every whatif firmware shares.
//!
//! A board's `main` sets up its clocks and a [`Uart`], arranges for an interrupt each millisecond,
//! and calls [`run!`].

#![no_std]

mod lines;
mod uart;

use core::mem::MaybeUninit;

use cortex_m::peripheral::SCB;
use embedded_alloc::LlffHeap;
use whatif_primitives::Board;
use whatif_stub::{Activity, Config, Stub};

use crate::lines::Lines;
pub use crate::lines::{RECEIVE_BUFFER, serve_uart};
pub use crate::uart::{Buffers, Uart};

pub const BAUD: u32 = 115_200;
/// Waits longer than a tick are slept through.
const TICK_MICROS: u64 = 1000;

#[global_allocator]
static HEAP: LlffHeap = LlffHeap::empty();

/// Runs the stub for ever: `run!(UartType, CONFIG, board)`. With `First | Second` for the type, the
/// link is on the line by which a host last greeted the board.
#[macro_export]
macro_rules! run {
    ($uart:ty, $config:expr, $board:expr) => {
        $crate::run!($uart | $uart, $config, $board)
    };
    ($first:ty | $second:ty, $config:expr, $board:expr) => {{
        use core::mem::MaybeUninit;
        const SIZE: usize = $config.program_bytes() + whatif_stub::Config::OWN_HEAP;

        #[allow(unsafe_code)]
        mod sizes {
            use super::*;
            // `cargo xtask firmware` reads this to tell the program's RAM from the firmware's.
            core::arch::global_asm!(
                ".global whatif_program_bytes\n.set whatif_program_bytes, {}",
                const $config.program_bytes()
            );
        }

        static mut HEAP: [MaybeUninit<u8>; SIZE] = [MaybeUninit::uninit(); SIZE];
        // SAFETY: only this line names the array, and it runs once, since `serve` never returns.
        #[allow(unsafe_code)]
        let heap = unsafe { &mut *&raw mut HEAP };
        $crate::serve::<$first, $second>($config, heap, &mut $board)
    }};
}

#[doc(hidden)]
pub fn serve<First: Uart, Second: Uart>(
    config: Config,
    heap: &'static mut [MaybeUninit<u8>],
    board: &mut dyn Board,
) -> ! {
    // SAFETY: the memory is ours alone for good, and nothing has been allocated yet.
    #[allow(unsafe_code)]
    unsafe {
        HEAP.init(heap.as_mut_ptr() as usize, heap.len());
    }
    let mut stub = Stub::new(config, board);
    let mut lines = Lines::<First, Second>::new();
    loop {
        lines.receive(&mut stub, board);
        let activity = stub.poll(board);
        let has_sent = lines.send(&mut stub);
        let may_sleep = matches!(activity, Activity::Idle | Activity::Sleeping(TICK_MICROS..));
        if may_sleep && !has_sent && lines.is_quiet() {
            // A byte that came just now waits for the next tick at worst.
            cortex_m::asm::wfi();
        }
    }
}

/// A reset releases the pins, and the host tells its user.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    SCB::sys_reset()
}

// SAFETY: the handler touches nothing that the fault could have left in a bad state.
#[allow(unsafe_code)]
#[cortex_m_rt::exception(trampoline = false)]
unsafe fn HardFault() -> ! {
    SCB::sys_reset()
}
