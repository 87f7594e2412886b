// Commands that wire modelled devices to the chip, and say what those have seen.
//   spi                      the bytes sent so far, in hexadecimal. Each is answered by its complement
//   spi-setup                the clock's hertz, its polarity and its phase
//   port                     UART1's baud rate, and what it has sent
//   port-receive BYTE...     has bytes arrive at UART1
//   i2c ADDRESS BYTE...      a device with these registers, on both controllers
//   i2c-pins SDA SCL         has those devices watch the levels of two pins as well
//   i2c-log                  the messages since this was last asked
//   i2c-stall YES            has the devices hold the clock low, or let go
//   dht PIN BYTE...          a DHT that sends these four bytes and their sum, or a fifth in its place
//   probe PIN SERIAL COUNT   a DS18B20 that measures COUNT sixteenths of a degree
//   echo TRIGGER PIN MICROS  an ultrasonic sensor
//   lcd RS E D4 D5 D6 D7     a character display; `screen` gives its two lines
//   strip PIN                NeoPixels; `lights` gives the bytes of their last frame
//   meter PIN                times a pin; `hertz` gives the frequency of its last period
import { GPIOPinState } from "rp2040js";
import { I2cBus } from "./i2c.mjs";
import { characterDisplay } from "./lcd.mjs";
import { OneWireBus } from "./one-wire.mjs";
import { Wire } from "./wire.mjs";

const hex = (bytes) => Buffer.from(bytes).toString("hex");

/** The datasheet's timing, in microseconds. A DHT11 sleeps through a start of less than 18 ms. */
function dht(chip, pin, sensor) {
  const wire = new Wire(chip, pin);
  wire.onPulse = (micros) => {
    if (micros < (sensor.bytes[0] > 3 ? 18_000 : 800)) return;
    const [a, b, c, d, sum = a + b + c + d] = sensor.bytes;
    const bits = [a, b, c, d, sum].flatMap((byte) => [7, 6, 5, 4, 3, 2, 1, 0].map((at) => (byte >> at) & 1));
    let time = 30;
    for (const [low, high] of [[80, 80], ...bits.map((bit) => [50, bit ? 70 : 27]), [50, 0]]) {
      wire.holdLow(time, low);
      time += low + high;
    }
  };
}

function echo(chip, trigger, pin, sensor) {
  const { gpio } = chip.rp2040;
  let rose = Infinity;
  gpio[trigger].addListener((state) => {
    if (state === GPIOPinState.Low && chip.micros - rose >= 10 && sensor.micros > 0) {
      chip.after(450, () => gpio[pin].setInputValue(true));
      chip.after(450 + sensor.micros, () => gpio[pin].setInputValue(false));
    }
    rose = state === GPIOPinState.High ? chip.micros : Infinity;
  });
}

/** A pulse that a WS2812B's datasheet does not allow spoils the frame. */
function strip(chip, pin, seen) {
  let [rose, fell] = [0, -Infinity];
  chip.rp2040.gpio[pin].addListener((state, before) => {
    if (state === GPIOPinState.High) {
      if (chip.micros - fell > 280) seen.bits = "";
      else if (Math.abs(chip.micros - rose - 1.25) > 0.6) seen.bits += "?";
      rose = chip.micros;
    } else if (before === GPIOPinState.High) {
      fell = chip.micros;
      const isNear = (micros) => Math.abs(fell - rose - micros) <= 0.15;
      seen.bits += isNear(0.4) ? "0" : isNear(0.8) ? "1" : "?";
    }
  });
}

export function deviceCommands(attach) {
  const seen = { spi: [], port: [], bits: "", hertz: 0, screen: () => "" };
  const [i2c, sensors] = [new I2cBus(), new Map()];
  let rp2040, feedPort;

  /** A pin's model is made once, and later commands change it. */
  function model(pin, make, connect) {
    if (!sensors.has(pin)) {
      sensors.set(pin, make());
      attach((chip) => connect(chip, sensors.get(pin)));
    }
    return sensors.get(pin);
  }

  const connectBuses = (chip) => {
    rp2040 = chip.rp2040;
    rp2040.spi[0].onTransmit = (byte) => {
      seen.spi.push(byte);
      chip.rp2040.spi[0].completeTransmit(~byte & 0xff);
    };
    rp2040.uart[1].onByte = (byte) => seen.port.push(byte);
    feedPort = chip.uartFeeder(1);
    for (const controller of rp2040.i2c) i2c.serve(controller);
  };

  const commands = {
    spi: () => hex(seen.spi),
    "spi-setup": () => {
      const { clockFrequency, control0 } = rp2040.spi[0];
      return `${Math.round(clockFrequency)} ${(control0 >> 6) & 1} ${(control0 >> 7) & 1}`;
    },
    port: () => `${rp2040.uart[1].baudRate} ${JSON.stringify(Buffer.from(seen.port).toString())}`,
    "port-receive": (...bytes) => feedPort(bytes),
    i2c: (address, ...registers) => i2c.add(address, registers),
    "i2c-pins": (sda, scl) => attach((chip) => i2c.watch(chip, sda, scl)),
    "i2c-log": () => i2c.log.splice(0).join(" "),
    "i2c-stall": (stalls) => i2c.stall(stalls !== 0),
    dht: (pin, ...bytes) => (model(pin, Object, (chip, sensor) => dht(chip, pin, sensor)).bytes = bytes),
    probe: (pin, serial, count) =>
      model(pin, () => new OneWireBus(), (chip, bus) => bus.connect(chip, pin)).set(serial, count),
    echo: (trigger, pin, micros) =>
      (model(pin, Object, (chip, sensor) => echo(chip, trigger, pin, sensor)).micros = micros),
    lcd: (...pins) => attach((chip) => (seen.screen = characterDisplay(chip, pins))),
    screen: () => seen.screen(),
    strip: (pin) => attach((chip) => strip(chip, pin, seen)),
    lights: () => (/^([01]{8})+$/.test(seen.bits) ? hex(seen.bits.match(/.{8}/g).map((it) => parseInt(it, 2))) : seen.bits),
    meter: (pin) =>
      attach((chip) => {
        let rose = 0;
        chip.rp2040.gpio[pin].addListener((state) => {
          if (state === GPIOPinState.High) [seen.hertz, rose] = [1e6 / (chip.micros - rose), chip.micros];
        });
      }),
    hertz: () => Math.round(seen.hertz),
  };
  return { commands, connectBuses };
}
