// Sound because no primitive here writes to the program's memory, and each checks what it reads.
#![allow(unsafe_code)]

#[link(wasm_import_module = "env")]
unsafe extern "C" {
    pub safe fn chip_pin_mode(pin: u32, mode: u32);
    pub safe fn chip_digital_write(pin: u32, level: u32);
    pub safe fn chip_digital_read(pin: u32) -> u32;
    pub safe fn chip_analog_read(pin: u32) -> u32;
    pub safe fn chip_analog_write(pin: u32, duty: u32);
    pub safe fn pin_tone(pin: u32, hertz: u32);
    pub safe fn pin_silence(pin: u32, when: u32);
    pub safe fn chip_delay(milliseconds: u32);
    pub safe fn chip_delay_us(microseconds: u32);
    pub safe fn millis() -> u32;
    pub safe fn micros() -> u64;
    pub safe fn random(least: i32, limit: i32) -> i32;
    pub safe fn subscribe_interrupt(pin: u32, handler: extern "C" fn(), edge: u32);
    pub safe fn unsubscribe_interrupt(pin: u32);
    pub safe fn allow_interrupts(are_allowed: u32);
    #[link_name = "Serial.print"]
    pub safe fn print(bits: u64, format: u32);
    #[cfg(all(target_arch = "wasm32", feature = "panic-handler"))]
    pub safe fn fail(
        message: *const u8,
        message_length: usize,
        file: *const u8,
        file_length: usize,
        line: u32,
    ) -> !;
}
