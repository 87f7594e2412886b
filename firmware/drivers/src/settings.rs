//! What a sketch has told its libraries, which the core keeps in the program's memory.
//!
//! So it is part of every state that is loaded. The layout is that of `whatif/drivers.h`.

use whatif_primitives::Memory;

use crate::SpiSetup;

const SPI_HERTZ: u32 = 0;
const WIRE_HERTZ: u32 = 4;
const PORT_BAUD: u32 = 8;
const SPI_MODE: u32 = 12;
const SPI_IS_REVERSED: u32 = 13;
const WIRE_KEEPS_BUS: u32 = 14;
const WIRE_PINS: u32 = 15;
const PORT: u32 = 17;
const LCD_PINS: u32 = 18;
const SERVO_MICROS: u32 = 30;
const SERVO_PINS: u8 = 72;

/// Everything reads as 0, which stands for the usual value, in a program that has no settings.
#[derive(Clone, Copy)]
pub struct Settings<'a> {
    pub memory: &'a dyn Memory,
    pub address: Option<u32>,
}

impl Settings<'_> {
    fn bytes<const N: usize>(self, offset: u32) -> [u8; N] {
        let bytes = self.address.and_then(|it| self.memory.read(it.checked_add(offset)?, N as u32));
        bytes.and_then(|bytes| bytes.first_chunk().copied()).unwrap_or([0; N])
    }

    fn byte(self, offset: u32) -> u8 {
        self.bytes::<1>(offset)[0]
    }

    fn word_or(self, offset: u32, usual: u32) -> u32 {
        Some(u32::from_le_bytes(self.bytes(offset))).filter(|&word| word != 0).unwrap_or(usual)
    }

    /// The core adds one to each.
    fn pins<const N: usize>(self, offset: u32) -> [Option<u8>; N] {
        self.bytes(offset).map(|byte| byte.checked_sub(1))
    }

    pub fn spi(self) -> SpiSetup {
        // An AVR's core numbers the modes in fours, and other boards' in ones.
        let mode = self.byte(SPI_MODE);
        let mode = mode | mode >> 2;
        SpiSetup {
            hertz: self.word_or(SPI_HERTZ, 4_000_000),
            idles_high: mode & 2 != 0,
            samples_on_second_edge: mode & 1 != 0,
        }
    }

    pub fn spi_is_reversed(self) -> bool {
        self.byte(SPI_IS_REVERSED) != 0
    }

    /// Slower than 10 kHz, a full message would keep the link waiting.
    pub fn wire_hertz(self) -> u32 {
        self.word_or(WIRE_HERTZ, 100_000).clamp(10_000, 1_000_000)
    }

    pub fn wire_keeps_bus(self) -> bool {
        self.byte(WIRE_KEEPS_BUS) != 0
    }

    /// SDA and SCL, where the sketch has chosen them.
    pub fn wire_pins(self) -> [Option<u8>; 2] {
        self.pins(WIRE_PINS)
    }

    /// The port that was last begun or told to listen, and its speed.
    pub fn port(self) -> (u8, u32) {
        (self.byte(PORT).max(1), self.word_or(PORT_BAUD, 9600).clamp(300, 2_000_000))
    }

    /// RS, R/W, E, and D0 to D7.
    pub fn lcd_pins(self) -> [Option<u8>; 11] {
        self.pins(LCD_PINS)
    }

    pub fn servo_micros(self, pin: u8, degrees: u8) -> u16 {
        match u16::from_le_bytes(self.bytes(SERVO_MICROS + 2 * u32::from(pin % SERVO_PINS))) {
            0 => 544 + ((2400 - 544) * u32::from(degrees) / 180) as u16,
            micros => micros,
        }
    }
}
