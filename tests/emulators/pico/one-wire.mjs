// DS18B20 thermometers on one line, with the datasheet's limits on each time slot.
import { Wire } from "./wire.mjs";

const POWER_ON_COUNT = 85 * 16;

function withChecksum(bytes) {
  let crc = 0;
  for (const bit of bitsOf(bytes)) crc = (crc >> 1) ^ ((crc ^ bit) & 1 ? 0x8c : 0);
  return [...bytes, crc];
}

const bitsOf = (bytes) => bytes.flatMap((byte) => [0, 1, 2, 3, 4, 5, 6, 7].map((at) => (byte >> at) & 1));

// For each slot, these give the bit that the device sends, with 1 for none, and take the master's.

function* receive() {
  let byte = 0;
  for (let at = 0; at < 8; at++) byte |= (yield 1) << at;
  return byte;
}

function* conversation(device, chip) {
  const command = yield* receive();
  for (const bit of command === 0xcc ? [] : bitsOf(device.address)) {
    if (command === 0xf0) yield* [bit, 1 - bit];
    if ((yield 1) !== bit) return;
  }
  const action = yield* receive();
  if (action === 0x44) {
    const count = device.count;
    chip.after(93_000 << (device.setup[2] >> 5), () => (device.converted = count));
  } else if (action === 0x4e) {
    for (let at = 0; at < 3; at++) device.setup[at] = yield* receive();
  } else if (action === 0xbe) {
    const { converted, setup } = device;
    yield* bitsOf(withChecksum([converted & 0xff, (converted >> 8) & 0xff, ...setup, 0xff, 0x0c, 0x10]));
  }
}

export class OneWireBus {
  #devices = new Map();

  set(serial, count) {
    const address = withChecksum([0x28, serial, 1, 2, 3, 4, 5]);
    const device = this.#devices.get(serial) ?? { address, setup: [75, 70, 0x7f], converted: POWER_ON_COUNT };
    this.#devices.set(serial, Object.assign(device, { count }));
    return Buffer.from(address).toString("hex");
  }

  connect(chip, pin) {
    const wire = new Wire(chip, pin);
    let [talks, slotBegan] = [[], -Infinity];
    wire.onPull = () => {
      // A slot that comes too soon confuses the devices.
      if (chip.micros - slotBegan < 61) talks = [];
      slotBegan = chip.micros;
      if (talks.some(({ next }) => next === 0)) wire.holdLow(0, 15);
    };
    wire.onPulse = (micros) => {
      if (micros >= 480) {
        wire.holdLow(60, 60);
        talks = [...this.#devices.values()].map((device) => ({ steps: conversation(device, chip) }));
      } else if (micros < 1 || (micros > 15 && micros < 60) || micros > 120) {
        talks = [];
      }
      for (const talk of talks) talk.next = talk.steps.next(Number(micros <= 15)).value;
    };
  }
}
