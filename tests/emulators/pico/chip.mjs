// An RP2040 that runs a UF2 file, with what rp2040js lacks: a boot ROM, PIO in step with the clock,
// and I2C controllers that can be reset.
import { ConsoleLogger, LogLevel, Simulator } from "rp2040js";

export const CORE_HERTZ = 125e6;
const NANOS_PER_CYCLE = 1e9 / CORE_HERTZ;
const FLASH = 0x10000000;
const VECTORS = FLASH + 256;
// The ROM holds the address of the function that looks its other functions up.
const LOOKUP_POINTER = 0x18;
const LOOKUP = 0x100;
const USB_BOOT = 0x200;
const USB_BOOT_TAG = 0x4255;
const RESETS = 0x4000c000;
const I2C0_RESET_BIT = 3;

export class Chip {
  isInBootLoader = false;
  onBootLoader = null;

  constructor(uf2) {
    const { rp2040, clock } = new Simulator();
    Object.assign(this, { rp2040, clock });
    rp2040.logger = new ConsoleLogger(LogLevel.Error, true);
    for (let at = 0; at < uf2.length; at += 512) {
      const payload = uf2.subarray(at + 32, at + 32 + uf2.readUInt32LE(at + 16));
      rp2040.flash.set(payload, uf2.readUInt32LE(at + 12) - FLASH);
    }
    // This is what the ROM and the second stage would do.
    rp2040.core.VTOR = VECTORS;
    rp2040.core.SP = rp2040.readUint32(VECTORS);
    rp2040.core.PC = rp2040.readUint32(VECTORS + 4) & ~1;
    rp2040.bootrom[LOOKUP_POINTER / 4] = LOOKUP | 1;
    for (const pio of rp2040.pio) this.#clockMachines(pio);
    this.#resetControllers();
  }

  get micros() {
    return this.clock.nanos / 1000;
  }

  after(micros, action) {
    this.clock.createAlarm(action).schedule(micros * 1000);
  }

  /** Runs for a moment, and gives the nanoseconds of it that the core slept. */
  run() {
    const { clock, rp2040: { core } } = this;
    let slept = 0;
    for (let steps = 0; steps < 100_000 && slept < 2e6; steps++) {
      // rp2040js does not end a sleep for SysTick.
      if (core.pendingSystick) core.waiting = false;
      if (core.waiting || this.isInBootLoader) {
        const nanos = clock.nanosToNextAlarm;
        slept += Math.max(nanos, 1000);
        clock.tick(nanos);
      } else if (core.PC <= USB_BOOT) {
        this.#callRom(core);
      } else {
        clock.tick(core.executeInstruction() * NANOS_PER_CYCLE);
      }
    }
    return slept;
  }

  #callRom(core) {
    if (core.PC === LOOKUP && core.registers[1] === USB_BOOT_TAG) {
      core.registers[0] = USB_BOOT | 1;
      core.PC = core.LR & ~1;
    } else if (core.PC === USB_BOOT) {
      this.isInBootLoader = true;
      this.onBootLoader?.();
    } else {
      throw new Error(`the firmware has jumped to ${core.PC}, in the ROM`);
    }
  }

  /** Gives a function that has bytes arrive at a UART at its own speed, whether or not the firmware keeps up. */
  uartFeeder(index) {
    const [uart, waiting] = [this.rp2040.uart[index], []];
    const nanosPerByte = () => 1e10 / (uart.baudDivider ? uart.baudRate : 115_200);
    const arrival = this.clock.createAlarm(() => {
      const byte = waiting.shift();
      if (uart.enabled) uart.feedByte(byte);
      if (waiting.length > 0) arrival.schedule(nanosPerByte());
    });
    return (bytes) => {
      if (waiting.length === 0) arrival.schedule(nanosPerByte());
      waiting.push(...bytes);
    };
  }

  #resetControllers() {
    const resets = this.rp2040.findPeripheral(RESETS);
    const write = resets.writeUint32.bind(resets);
    resets.writeUint32 = (offset, value) => {
      write(offset, value);
      for (const [index, controller] of this.rp2040.i2c.entries()) {
        if (offset !== 0 || !((value >> (I2C0_RESET_BIT + index)) & 1)) continue;
        Object.assign(controller, { state: 0, busy: false, stop: false, pendingRestart: false, intRaw: 0 });
        controller.txFIFO.reset();
        controller.rxFIFO.reset();
      }
    };
  }

  #clockMachines(pio) {
    const wakers = pio.machines.map((machine) => {
      let isDue = false;
      const wake = (cycles) => {
        if (isDue || !machine.enabled || machine.waiting) return;
        isDue = true;
        alarm.schedule(cycles * (machine.clockDivInt + machine.clockDivFrac / 256) * NANOS_PER_CYCLE);
      };
      const alarm = this.clock.createAlarm(() => {
        isDue = false;
        if (!machine.enabled) return;
        const before = machine.cycles;
        machine.step();
        pio.checkChangedPins();
        wake(machine.cycles - before);
      });
      return () => wake(1);
    });
    const write = pio.writeUint32.bind(pio);
    pio.run = () => undefined;
    pio.writeUint32 = (offset, value) => {
      write(offset, value);
      pio.checkChangedPins();
      for (const wake of wakers) wake();
    };
  }
}
