//! whatif firmware for the STM32F405. The link is USART1: PA9 sends, PA10 receives.

#![no_std]
#![no_main]

mod board;
mod pins;
mod time;

use cortex_m::peripheral::NVIC;
use stm32f4xx_hal::pac::{self, interrupt};
use stm32f4xx_hal::prelude::*;
use stm32f4xx_hal::{gpio, rcc, serial, spi};
use whatif_runtime::{BAUD, RECEIVE_BUFFER, Uart};
use whatif_stub::Config;
use whatif_vm::Limits;

const CORE_HERTZ: u32 = 168_000_000;
const CONFIG: Config = Config::embedded(
    Limits { memory_pages: 1, stack_slots: 768, call_depth: 96, table_entries: 256 },
    39_424,
    RECEIVE_BUFFER,
);

#[cortex_m_rt::entry]
fn main() -> ! {
    let (Some(chip), Some(core)) = (pac::Peripherals::take(), cortex_m::Peripherals::take()) else {
        unreachable!()
    };
    // The internal oscillator runs from reset. Where it does not say so, as under QEMU, no other
    // clock will ever say that it is ready either.
    let mut rcc = if chip.RCC.cr().read().hsirdy().bit_is_set() {
        chip.RCC.freeze(rcc::Config::hsi().sysclk(CORE_HERTZ.Hz()))
    } else {
        chip.RCC.constrain()
    };
    time::start(core.SYST);

    let (a, b) = (chip.GPIOA.split(&mut rcc), chip.GPIOB.split(&mut rcc));
    chip.GPIOC.split(&mut rcc);
    pins::enable_timers(&rcc);

    let link_pins = (a.pa9, a.pa10.into_alternate::<7>().internal_pull_up(true));
    let Ok(mut link) = chip.USART1.serial::<u8>(link_pins, BAUD.bps(), &mut rcc) else {
        unreachable!()
    };
    link.listen(serial::Event::RxNotEmpty);
    // SAFETY: no critical section here relies on masking this interrupt.
    #[allow(unsafe_code)]
    unsafe {
        NVIC::unmask(pac::Interrupt::USART1);
    }

    let mode =
        spi::Mode { polarity: spi::Polarity::IdleLow, phase: spi::Phase::CaptureOnFirstTransition };
    let spi_pins = (Some(a.pa5), None::<gpio::PB4>, Some(b.pb5));
    let spi = chip.SPI1.spi(spi_pins, mode, 5.MHz(), &mut rcc);
    rcc.apb2enr().modify(|_, w| w.adc1en().set_bit());
    let syscfg = chip.SYSCFG.constrain(&mut rcc);
    chip.ADC_COMMON.ccr().write(|w| w.adcpre().div4());

    let mut board = board::Stm32::new(chip.ADC1, spi, chip.EXTI, syscfg);
    whatif_runtime::run!(Usart1, CONFIG, board)
}

struct Usart1;

impl Usart1 {
    #[allow(unsafe_code)]
    fn registers() -> pac::USART1 {
        // SAFETY: once it is set up, only `serve_uart` uses it, in a critical section.
        unsafe { pac::USART1::steal() }
    }
}

impl Uart for Usart1 {
    fn read() -> Option<u8> {
        let usart = Self::registers();
        // Reading the status and then the data also clears an overrun.
        let status = usart.sr().read();
        (status.rxne().bit() || status.ore().bit()).then(|| usart.dr().read().bits() as u8)
    }

    fn write(byte: u8) -> bool {
        let usart = Self::registers();
        let has_room = usart.sr().read().txe().bit();
        if has_room {
            usart.dr().write(|data| data.dr().set(byte.into()));
        }
        has_room
    }

    fn interrupt_on_room(is_wanted: bool) {
        Self::registers().cr1().modify(|_, control| control.txeie().bit(is_wanted));
    }
}

#[interrupt]
fn USART1() {
    whatif_runtime::serve_uart::<Usart1>();
}
