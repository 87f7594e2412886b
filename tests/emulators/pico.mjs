// Runs a UF2 file on rp2040js, with UART0 on a loopback port: node pico.mjs FILE
//
// It prints the port, then answers one line for each line of standard input:
//   pin N        what the pin does: Low, High, Input, InputPullUp, ..., or "Pwm HERTZ DUTY"
//   set N LEVEL  drives an input
//   adc N VALUE  sets an analog channel
//   spi          the bytes sent so far, in hexadecimal
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { ConsoleLogger, GPIOPinState, LogLevel, Simulator } from "rp2040js";

const FLASH = 0x10000000;
const VECTORS = FLASH + 256;
const NANOS_PER_CYCLE = 8;
const PWM_FUNCTION = 4;

const { rp2040: chip, clock } = new Simulator();
chip.logger = new ConsoleLogger(LogLevel.Error, true);
const uf2 = readFileSync(process.argv[2]);
for (let at = 0; at < uf2.length; at += 512) {
  const payload = uf2.subarray(at + 32, at + 32 + uf2.readUInt32LE(at + 16));
  chip.flash.set(payload, uf2.readUInt32LE(at + 12) - FLASH);
}
// rp2040js has no boot ROM, so this does what the ROM and the second stage would.
chip.core.VTOR = VECTORS;
chip.core.SP = chip.readUint32(VECTORS);
chip.core.PC = chip.readUint32(VECTORS + 4) & ~1;

const [uart] = chip.uart;
const incoming = [];
const outgoing = [];
const spiBytes = [];
let host = null;
uart.onByte = (byte) => outgoing.push(byte);
chip.spi[0].onTransmit = (byte) => {
  spiBytes.push(byte);
  chip.spi[0].completeTransmit(0);
};

// Bytes arrive at 115200 baud, whether or not the firmware keeps up.
const arrival = clock.createAlarm(() => {
  if (incoming.length > 0) uart.feedByte(incoming.shift());
  if (incoming.length > 0) arrival.schedule(87_000);
});

function runSlice() {
  let slept = 0;
  for (let steps = 0; steps < 100_000 && slept < 2e6; steps++) {
    if (chip.core.waiting) {
      const nanos = clock.nanosToNextAlarm;
      slept += Math.max(nanos, 1000);
      clock.tick(nanos);
    } else {
      clock.tick(chip.core.executeInstruction() * NANOS_PER_CYCLE);
    }
  }
  const bytes = Buffer.from(outgoing.splice(0));
  if (bytes.length > 0) host?.write(bytes);
  // Sleep takes real time, so that the board's clock does not run ahead of the host's.
  if (slept >= 1e6) setTimeout(runSlice, slept / 1e6);
  else setImmediate(runSlice);
}

function describe(number) {
  const pin = chip.gpio[number];
  if (pin.functionSelect !== PWM_FUNCTION) return GPIOPinState[pin.value];
  const { div, top, cc } = chip.pwm.channels[(number >> 1) & 7];
  const high = number & 1 ? cc >>> 16 : cc & 0xffff;
  return `Pwm ${Math.round(125e6 / (div / 16) / (top + 1))} ${(high / (top + 1)).toFixed(2)}`;
}

const commands = {
  pin: describe,
  set: (pin, level) => chip.gpio[pin].setInputValue(level !== 0),
  adc: (channel, value) => (chip.adc.channelValues[channel] = value),
  spi: () => Buffer.from(spiBytes).toString("hex"),
};
createInterface({ input: process.stdin })
  .on("line", (line) => {
    const [name, ...numbers] = line.split(" ");
    console.log(String(commands[name](...numbers.map(Number))));
  })
  .on("close", () => process.exit());

const server = createServer({ noDelay: true }, (socket) => {
  host?.destroy();
  host = socket;
  socket.on("error", () => socket.destroy());
  socket.on("data", (bytes) => {
    if (incoming.length === 0) arrival.schedule(87_000);
    incoming.push(...bytes);
  });
}).listen(0, "127.0.0.1", () => {
  console.log(server.address().port);
  runSlice();
});
