//! whatif firmware for the STM32F405. The link is USART6, where PC6 sends and PC7 receives, or
//! USART1, where PA9 sends and PA10 receives.

#![no_std]
#![no_main]

mod board;
mod chip;
mod pins;
mod spi;
mod time;
mod usart;

use stm32f4xx_hal::prelude::*;
use stm32f4xx_hal::{pac, rcc};
use whatif_drivers::Equipped;
use whatif_runtime::RECEIVE_BUFFER;
use whatif_stub::Config;
use whatif_vm::Limits;

use crate::usart::Usart;

const CORE_HERTZ: u32 = 168_000_000;
const CONFIG: Config = Config::embedded(
    Limits { memory_pages: 1, stack_slots: 768, call_depth: 96, table_entries: 256 },
    39_424,
    RECEIVE_BUFFER,
);

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut board = set_up();
    whatif_runtime::run!(Usart<6> | Usart<1>, CONFIG, board)
}

/// What this needs of the stack is free again before the stub runs.
#[inline(never)]
fn set_up() -> Equipped<board::Stm32> {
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

    // Asleep, the core would not answer a probe that comes to flash it.
    chip.DBGMCU.cr().modify(|_, w| w.dbg_sleep().set_bit());

    pins::enable(&rcc);
    usart::start(&rcc);
    rcc.apb2enr().modify(|_, w| w.adc1en().set_bit());
    let syscfg = chip.SYSCFG.constrain(&mut rcc);
    chip.ADC_COMMON.ccr().write(|w| w.adcpre().div4());
    Equipped::new(board::Stm32::new(chip.ADC1, spi::Spi::new(&rcc), chip.EXTI, syscfg))
}
