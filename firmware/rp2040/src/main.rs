//! whatif firmware for the Raspberry Pi Pico. The link is its USB port, or UART0: GP0 sends, and
//! GP1 receives.

#![no_std]
#![no_main]

mod board;
mod boot_loader;
mod chip;
mod i2c;
mod machines;
mod parts;
mod pins;
mod time;
mod uart;
mod usb;
mod waves;

use rp2040_hal::fugit::RateExtU32;
use rp2040_hal::usb::UsbBus;
use rp2040_hal::{Adc, Clock, Sio, Timer, Watchdog, clocks, gpio, pac, pwm};
use whatif_drivers::{Chip, Equipped};
use whatif_runtime::{BAUD, RECEIVE_BUFFER};
use whatif_stub::Config;
use whatif_vm::Limits;

use crate::uart::Port;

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
    let mut board = set_up();
    whatif_runtime::run!(Port<0> | usb::Usb, CONFIG, board)
}

/// What this needs of the stack is free again before the stub runs.
#[inline(never)]
fn set_up() -> Equipped<board::Pico> {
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
    uart::start(resets);
    Port::<0>::open(0, 1, BAUD);
    machines::start(resets);

    let spi =
        board::Bus::new(chip.SPI0, (pins.gpio19.into_function(), pins.gpio18.into_function()));
    let spi = spi.init(resets, clocks.peripheral_clock.freq(), 8.MHz(), embedded_hal::spi::MODE_0);
    let mut pico = board::Pico::new(
        Timer::new(chip.TIMER, resets, &clocks),
        Adc::new(chip.ADC, resets).free(),
        pwm::Slices::new(chip.PWM, resets).free(),
        spi,
    );
    usb::start(UsbBus::new(chip.USBCTRL_REGS, chip.USBCTRL_DPRAM, clocks.usb_clock, true, resets));
    pico.eeprom().fill(0);
    Equipped::new(pico)
}

/// Only ends the main loop's sleep.
#[cortex_m_rt::exception]
fn SysTick() {}
