//! The main loop, heap and UART buffers that every whatif firmware shares.
//!
//! A board's `main` sets up its clocks and a [`Uart`], arranges for an interrupt each millisecond,
//! and calls [`run!`].

#![no_std]

use core::cell::RefCell;
use core::mem::MaybeUninit;

use cortex_m::peripheral::SCB;
use critical_section::Mutex;
use embedded_alloc::LlffHeap;
use heapless::Deque;
use whatif_primitives::Board;
use whatif_stub::{Activity, Config, Stub};

pub const BAUD: u32 = 115_200;
pub const RECEIVE_BUFFER: u16 = 384;
const SEND_BUFFER: usize = 128;
/// Waits longer than a tick are slept through.
const TICK_MICROS: u64 = 1000;

#[global_allocator]
static HEAP: LlffHeap = LlffHeap::empty();

static BUFFERS: Mutex<RefCell<Buffers>> =
    Mutex::new(RefCell::new(Buffers { received: Deque::new(), to_send: Deque::new() }));

struct Buffers {
    received: Deque<u8, { RECEIVE_BUFFER as usize }>,
    to_send: Deque<u8, SEND_BUFFER>,
}

/// The UART that carries the link. Its interrupt handler calls [`serve_uart`].
pub trait Uart {
    fn read() -> Option<u8>;

    /// False if it has no room now.
    fn write(byte: u8) -> bool;

    /// Whether room to write raises the interrupt. A byte that arrives always does.
    fn interrupt_on_room(is_wanted: bool);
}

/// Moves bytes between the UART and the buffers.
pub fn serve_uart<U: Uart>() {
    critical_section::with(|section| {
        let mut buffers = BUFFERS.borrow_ref_mut(section);
        while let Some(byte) = U::read() {
            // The link recovers a byte that finds no room.
            let _ = buffers.received.push_back(byte);
        }
        while buffers.to_send.front().is_some_and(|&byte| U::write(byte)) {
            buffers.to_send.pop_front();
        }
        U::interrupt_on_room(!buffers.to_send.is_empty());
    });
}

/// Runs the stub for ever: `run!(UartType, CONFIG, board)`.
#[macro_export]
macro_rules! run {
    ($uart:ty, $config:expr, $board:expr) => {{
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
        $crate::serve::<$uart>($config, heap, &mut $board)
    }};
}

#[doc(hidden)]
pub fn serve<U: Uart>(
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
    loop {
        while let Some(byte) = with_buffers(|buffers| buffers.received.pop_front()) {
            stub.receive(&[byte], board);
        }
        let activity = stub.poll(board);
        let has_sent = send::<U>(&mut stub);
        let may_sleep = matches!(activity, Activity::Idle | Activity::Sleeping(TICK_MICROS..));
        if may_sleep && !has_sent && with_buffers(|buffers| buffers.received.is_empty()) {
            // A byte that came just now waits for the next tick at worst.
            cortex_m::asm::wfi();
        }
    }
}

/// Hands the UART some of the stub's output, and says whether there was any and room for it.
fn send<U: Uart>(stub: &mut Stub) -> bool {
    let output = stub.output();
    let is_taken = |byte: &&u8| with_buffers(|buffers| buffers.to_send.push_back(**byte).is_ok());
    let count = output.iter().take_while(is_taken).count();
    if count > 0 {
        stub.sent(count);
        serve_uart::<U>();
    }
    count > 0
}

fn with_buffers<T>(work: impl FnOnce(&mut Buffers) -> T) -> T {
    critical_section::with(|section| work(&mut BUFFERS.borrow_ref_mut(section)))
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
