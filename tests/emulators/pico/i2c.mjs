// I2C devices that are a row of registers. The first byte of a write says where to go on from.
import { Wire } from "./wire.mjs";

const hex = (byte) => byte.toString(16).padStart(2, "0");

export class I2cBus {
  /** As in `w48 00 r48 19 80 stop`, with a `!` after what no device has acknowledged. */
  log = [];
  #devices = new Map();
  #chosen = null;
  #isFirstByte = false;
  #isStalled = false;
  #clocks = [];

  add(address, registers) {
    this.#devices.set(address, { registers, at: 0 });
  }

  stall(isStalled) {
    this.#isStalled = isStalled;
    for (const clock of this.#clocks) clock.hold(isStalled);
  }

  #connect(address, isRead) {
    [this.#chosen, this.#isFirstByte] = [this.#devices.get(address), true];
    this.log.push(`${isRead ? "r" : "w"}${hex(address)}${this.#chosen ? "" : "!"}`);
    return Boolean(this.#chosen);
  }

  #write(byte) {
    const device = this.#chosen;
    const isTaken = this.#isFirstByte || device.at < device.registers.length;
    if (this.#isFirstByte) device.at = byte;
    else if (isTaken) device.registers[device.at++] = byte;
    this.#isFirstByte = false;
    this.log.push(hex(byte) + (isTaken ? "" : "!"));
    return isTaken;
  }

  #read() {
    const byte = this.#chosen.registers[this.#chosen.at++] ?? 0xff;
    this.log.push(hex(byte));
    return byte;
  }

  /** Answers one of the chip's controllers. */
  serve(controller) {
    controller.onConnect = (address, mode) => {
      if (!this.#isStalled) controller.completeConnect(this.#connect(address, mode === 1));
    };
    controller.onWriteByte = (byte) => controller.completeWrite(this.#write(byte));
    controller.onReadByte = () => controller.completeRead(this.#read());
    controller.onStop = () => {
      this.log.push("stop");
      controller.completeStop();
    };
  }

  /** Answers the levels of two pins. */
  watch(chip, dataPin, clockPin) {
    const [data, clock] = [new Wire(chip, dataPin), new Wire(chip, clockPin)];
    this.#clocks.push(clock);
    let message = null;
    data.onChange = (level) => {
      if (!clock.level) return;
      if (level && message) this.log.push("stop");
      message = level ? null : this.#message();
    };
    let sampled = true;
    clock.onChange = (level) => {
      if (level) sampled = data.level;
      else data.hold(message?.next(sampled).value === false);
    };
  }

  /** At each fall of the clock, it takes the bit that has ended and gives the level for the next. */
  *#message() {
    const first = yield* receive();
    if (!this.#connect(first >> 1, first & 1)) return;
    yield false;
    while (!(first & 1)) {
      if (!this.#write(yield* receive())) return;
      yield false;
    }
    do {
      const byte = this.#read();
      for (let bit = 7; bit >= 0; bit--) yield Boolean((byte >> bit) & 1);
    } while (!(yield true));
  }
}

function* receive() {
  let byte = 0;
  for (let bit = 0; bit < 8; bit++) byte = (byte << 1) | (yield true);
  return byte;
}
