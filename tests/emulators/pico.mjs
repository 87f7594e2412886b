// Runs a UF2 file on rp2040js, with UART0 and USB on loopback ports: node pico.mjs FILE [DRIVE]
//
// It prints UART0's port, then answers one line for each line of standard input. DRIVE is a folder
// that becomes the boot loader's drive. `pico/devices.mjs` has further commands.
//   usb          the port of the USB serial device
//   unplug       pulls the USB cable, which cuts the power
//   plug         plugs it in again
//   touch        opens and closes the USB port at 1200 baud
//   boot         whether the firmware has gone to the boot loader
//   pin N        what the pin does: Low, High, Input, InputPullUp, ..., or "Pwm HERTZ DUTY"
//   pulse N      the microseconds for which a PWM pin is high
//   set N LEVEL  drives an input
//   adc N VALUE  sets an analog channel
//   stack        the bytes of the firmware's stack that it has never used
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { GPIOPinState } from "rp2040js";
import { Chip, CORE_HERTZ } from "./pico/chip.mjs";
import { deviceCommands } from "./pico/devices.mjs";
import { UsbHost } from "./pico/usb.mjs";

const PWM_FUNCTION = 4;
const [file, drive] = process.argv.slice(2);
const uf2 = readFileSync(file);

/** One end of a serial line, on a loopback port. */
class Line {
  outgoing = [];
  socket = null;
  receive = null;
  isUnplugged = false;

  async listen() {
    const server = createServer({ noDelay: true }, (socket) => {
      if (this.isUnplugged) return socket.destroy();
      this.socket?.destroy();
      this.socket = socket;
      socket.on("error", () => socket.destroy());
      socket.on("data", (bytes) => this.receive(bytes));
    });
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    this.port = server.address().port;
  }

  flush() {
    if (this.outgoing.length > 0) this.socket?.write(Buffer.from(this.outgoing));
    this.outgoing.length = 0;
  }
}

const [uartLine, usbLine] = [new Line(), new Line()];
let chip, usb;
/** Each connects a device to the chip, and does so again after a power cut. */
const devices = [];

function attach(device) {
  devices.push(device);
  device(chip);
}

function powerOn() {
  chip = new Chip(uf2);
  chip.onBootLoader = () => drive && writeFileSync(join(drive, "INFO_UF2.TXT"), "Board-ID: RPI-RP2\n");
  chip.rp2040.uart[0].onByte = (byte) => uartLine.outgoing.push(byte);
  uartLine.receive = chip.uartFeeder(0);
  usb = new UsbHost(chip, (bytes) => usbLine.outgoing.push(...bytes));
  usbLine.receive = (bytes) => usb.send(bytes);
  for (const device of devices) device(chip);
}

function runSlice() {
  const slept = chip.run();
  uartLine.flush();
  usbLine.flush();
  // Sleep takes real time, so that the board's clock does not run ahead of the host's.
  if (slept >= 1e6) setTimeout(runSlice, slept / 1e6);
  else setImmediate(runSlice);
}

function wave(number) {
  const { div, top, cc } = chip.rp2040.pwm.channels[(number >> 1) & 7];
  const high = number & 1 ? cc >>> 16 : cc & 0xffff;
  return { hertz: CORE_HERTZ / (div / 16) / (top + 1), duty: Math.min(high / (top + 1), 1) };
}

function describe(number) {
  const pin = chip.rp2040.gpio[number];
  if (pin.functionSelect !== PWM_FUNCTION || pin.outputEnableOverride !== 0) return GPIOPinState[pin.value];
  const { hertz, duty } = wave(number);
  return `Pwm ${Math.round(hertz)} ${duty.toFixed(2)}`;
}

const modelled = deviceCommands(attach);
devices.push(modelled.connectBuses);
const commands = {
  ...modelled.commands,
  usb: () => usbLine.port,
  unplug() {
    usbLine.isUnplugged = true;
    usbLine.socket?.destroy();
    powerOn();
  },
  plug: () => (usbLine.isUnplugged = false),
  touch: () => usb.touch(),
  boot: () => chip.isInBootLoader,
  pin: describe,
  pulse: (pin) => Math.round((1e6 * wave(pin).duty) / wave(pin).hertz),
  set: (pin, level) => chip.rp2040.gpio[pin].setInputValue(level !== 0),
  adc: (channel, value) => attach(({ rp2040 }) => (rp2040.adc.channelValues[channel] = value)),
  stack: () => chip.rp2040.sram.findIndex((byte) => byte !== 0),
};

await Promise.all([uartLine.listen(), usbLine.listen()]);
powerOn();
console.log(uartLine.port);
createInterface({ input: process.stdin })
  .on("line", (line) => {
    const [name, ...numbers] = line.split(" ");
    console.log(String(commands[name](...numbers.map(Number))));
  })
  .on("close", () => process.exit());
runSlice();
