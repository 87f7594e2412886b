// An HD44780 on four data pins. Like the real one, it misses what comes while it is busy.
import { GPIOPinState } from "rp2040js";

/** Gives a function that returns what its sixteen columns show. */
export function characterDisplay(chip, [select, enable, ...data]) {
  const { gpio } = chip.rp2040;
  const level = (pin) => Number(gpio[pin].value === GPIOPinState.High);
  const cells = Buffer.alloc(128, " ");
  let [isWide, half, address, isOn, hasTwoLines, busyUntil] = [true, null, 0, false, false, 0];

  function obey(byte, isCharacter) {
    busyUntil = chip.micros + (!isCharacter && byte < 4 ? 1520 : 37);
    if (isCharacter) {
      cells[address] = byte;
      address = address === 0x27 ? 0x40 : address === 0x67 ? 0 : address + 1;
    } else if (byte >= 0x80) {
      address = byte & 0x7f;
    } else if (byte >> 5 === 1) {
      [isWide, hasTwoLines] = [Boolean(byte & 0x10), Boolean(byte & 0x08)];
    } else if (byte >> 3 === 1) {
      isOn = Boolean(byte & 4);
    } else if (byte < 4) {
      if (byte === 1) cells.fill(" ");
      address = 0;
    }
  }

  gpio[enable].addListener((_, before) => {
    if (before !== GPIOPinState.High || chip.micros < busyUntil) return;
    const nibble = data.reduce((sum, pin, at) => sum | (level(pin) << at), 0);
    if (!isWide && half === null) return void (half = nibble);
    obey(isWide ? nibble << 4 : (half << 4) | nibble, level(select));
    half = null;
  });
  const line = (start) => cells.toString("latin1", start, start + 16).trimEnd();
  return () => (isOn ? `${line(0)}|${hasTwoLines ? line(0x40) : ""}` : "off");
}
