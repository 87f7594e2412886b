//! whatif firmware for the Raspberry Pi Pico. The link is UART0: GP0 sends, GP1 receives.

#![no_std]
#![no_main]

mod board;

use cortex_m::peripheral::NVIC;
use rp2040_hal::fugit::RateExtU32;
use rp2040_hal::pac::{self, interrupt};
use rp2040_hal::uart::{DataBits, StopBits, UartConfig, UartPeripheral};
use rp2040_hal::{Adc, Clock, Sio, Timer, Watchdog, clocks, gpio, pwm};
use whatif_runtime::{BAUD, RECEIVE_BUFFER, Uart};
use whatif_stub::Config;
use whatif_vm::Limits;

const CRYSTAL_HERTZ: u32 = 12_000_000;
const CORE_HERTZ: u32 = 125_000_000;
const CONFIG: Config = Config::embedded(
    Limits { memory_pages: 2, stack_slots: 2048, call_depth: 256, table_entries: 512 },
    96_256,
    RECEIVE_BUFFER,
);

// SAFETY: the section holds this alone, where the boot ROM looks for it.
#[allow(unsafe_code)]
#[unsafe(link_section = ".boot2")]
#[used]
static BOOT2: [u8; 256] = rp2040_boot2::BOOT_LOADER_W25Q080;

#[rp2040_hal::entry]
fn main() -> ! {
    let (Some(mut chip), Some(core)) = (pac::Peripherals::take(), cortex_m::Peripherals::take())
    else {
        unreachable!()
    };
    let resets = &mut chip.RESETS;
    let Ok(clocks) = clocks::init_clocks_and_plls(
        CRYSTAL_HERTZ,
        chip.XOSC,
        chip.CLOCKS,
        chip.PLL_SYS,
        chip.PLL_USB,
        resets,
        &mut Watchdog::new(chip.WATCHDOG),
    ) else {
        unreachable!()
    };
    let mut tick = core.SYST;
    tick.set_clock_source(cortex_m::peripheral::syst::SystClkSource::Core);
    tick.set_reload(CORE_HERTZ / 1000 - 1);
    tick.clear_current();
    tick.enable_interrupt();
    tick.enable_counter();

    let bank = Sio::new(chip.SIO).gpio_bank0;
    let pins = gpio::Pins::new(chip.IO_BANK0, chip.PADS_BANK0, bank, resets);
    let receiving = pins.gpio1.into_pull_type::<gpio::PullUp>();
    let link_pins = (pins.gpio0.into_function(), receiving.into_function());
    let format = UartConfig::new(BAUD.Hz(), DataBits::Eight, None, StopBits::One);
    let link = UartPeripheral::new(chip.UART0, link_pins, resets);
    let Ok(mut link) = link.enable(format, clocks.peripheral_clock.freq()) else { unreachable!() };
    link.enable_rx_interrupt();
    // SAFETY: no critical section here relies on masking this interrupt.
    #[allow(unsafe_code)]
    unsafe {
        NVIC::unmask(pac::Interrupt::UART0_IRQ);
    }

    let spi =
        board::Bus::new(chip.SPI0, (pins.gpio19.into_function(), pins.gpio18.into_function()));
    let spi = spi.init(resets, clocks.peripheral_clock.freq(), 8.MHz(), embedded_hal::spi::MODE_0);
    let mut board = board::Pico::new(
        Timer::new(chip.TIMER, resets, &clocks),
        Adc::new(chip.ADC, resets),
        pwm::Slices::new(chip.PWM, resets).free(),
        spi,
    );
    whatif_runtime::run!(Uart0, CONFIG, board)
}

struct Uart0;

impl Uart0 {
    #[allow(unsafe_code)]
    fn registers() -> pac::UART0 {
        // SAFETY: once it is set up, only `serve_uart` uses it, in a critical section.
        unsafe { pac::UART0::steal() }
    }
}

impl Uart for Uart0 {
    fn read() -> Option<u8> {
        let uart = Self::registers();
        uart.uartfr().read().rxfe().bit_is_clear().then(|| uart.uartdr().read().data().bits())
    }

    #[allow(unsafe_code)]
    fn write(byte: u8) -> bool {
        let uart = Self::registers();
        let has_room = uart.uartfr().read().txff().bit_is_clear();
        if has_room {
            // SAFETY: any byte may be sent.
            uart.uartdr().write(|data| unsafe { data.data().bits(byte) });
        }
        has_room
    }

    fn interrupt_on_room(is_wanted: bool) {
        Self::registers().uartimsc().modify(|_, mask| mask.txim().bit(is_wanted));
    }
}

#[interrupt]
fn UART0_IRQ() {
    whatif_runtime::serve_uart::<Uart0>();
}

/// Only ends the main loop's sleep.
#[cortex_m_rt::exception]
fn SysTick() {}
