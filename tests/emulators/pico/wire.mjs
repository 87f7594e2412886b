// A line with a pull-up, which the chip and a device can each hold low.
import { GPIOPinState } from "rp2040js";

export class Wire {
  level = true;
  /** The line's level has changed. */
  onChange = null;
  /** The chip has started to hold it low. */
  onPull = null;
  /** The chip has held it low for so many microseconds. */
  onPulse = null;
  #isHeld = false;

  constructor(chip, number) {
    this.chip = chip;
    this.pin = chip.rp2040.gpio[number];
    this.pin.setInputValue(true);
    let fell = 0;
    this.pin.addListener((state, before) => {
      this.#update();
      if (state === GPIOPinState.Low) {
        fell = chip.micros;
        this.onPull?.();
      } else if (before === GPIOPinState.Low) {
        this.onPulse?.(chip.micros - fell);
      }
    });
  }

  hold(isHeld) {
    this.#isHeld = isHeld;
    this.#update();
  }

  holdLow(afterMicros, micros) {
    this.chip.after(afterMicros, () => this.hold(true));
    this.chip.after(afterMicros + micros, () => this.hold(false));
  }

  #update() {
    const level = !this.#isHeld && this.pin.value !== GPIOPinState.Low;
    if (level === this.level) return;
    this.level = level;
    this.pin.setInputValue(level);
    this.onChange?.(level);
  }
}
