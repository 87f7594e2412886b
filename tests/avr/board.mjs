// Runs a sketch that avr-gcc has built on avr8js: node board.mjs JOB
//
// JOB is JSON, with the files of the flash and of avr-nm's symbols, and for each round of `loop` the
// pins' levels and the text that arrives. The answer has what the sketch printed, the states that
// each pin went through, and the other inputs that it was given, so that whatif can be given the same.
import { readFileSync } from "node:fs";
import avr from "avr8js";

const MOST_CYCLES = 6_000_000;
const MOST_INPUTS = 2000;
const MILLIS_PER_READING = 137;

const job = JSON.parse(process.argv[2]);
const flash = new Uint8Array(job.isMega ? 0x40000 : 0x8000);
flash.set(readFileSync(job.flash));
const cpu = new avr.CPU(new Uint16Array(flash.buffer), job.isMega ? 0x2100 : 0x800);
const answer = { printed: [], pins: {}, inputs: [], isWhole: false };

const symbols = new Map();
for (const line of readFileSync(job.symbols, "utf8").split("\n")) {
  const [, start, size, name] = /^(\w+) (\w+) \w (.*)/.exec(line) ?? [];
  if (name) symbols.set(name, { start: parseInt(start, 16), size: parseInt(size, 16) });
}
const isWithin = (names, pc) =>
  names.some((name) => symbols.has(name) && (2 * pc - symbols.get(name).start) >>> 0 < symbols.get(name).size);

let seed = job.seed + 1;
function chance(limit) {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return Math.floor((seed / 2 ** 32) * limit);
}

function given(name, value) {
  answer.inputs.push([name, value]);
  return value;
}

// The pins, by the real core's own tables.
const ports = [..."ABCDEFGH-JKL"].map((letter) => {
  const config = avr[`port${letter}Config`];
  return config && (job.isMega || "BCD".includes(letter)) ? new avr.AVRIOPort(cpu, config) : null;
});
const table = (name) => flash.subarray(symbols.get(name).start).subarray(0, symbols.get(name).size);
const TIMERS = { 0: 0x44, 1: 0x80, 2: 0xb0, 3: 0x90, 4: 0xa0, 5: 0x120 };
const CHANNELS = "- 0A 0B 1A 1B 1C - 2A 2B 3A 3B 3C 4A 4B 4C - 5A 5B 5C".split(" ");
const pins = [...table("digital_pin_to_port_PGM")].map((port, pin) => ({
  port: ports[port - 1],
  mask: table("digital_pin_to_bit_mask_PGM")[pin],
  channel: CHANNELS[table("digital_pin_to_timer_PGM")[pin]],
}));

function pwm([timer, letter]) {
  const [control, channel, isWide] = [TIMERS[timer], "ABC".indexOf(letter), !"02".includes(timer)];
  if (!control || !((cpu.data[control] >> (7 - 2 * channel)) & 1)) return null;
  const word = (at) => cpu.dataView.getUint16(at, true);
  const top = isWide && cpu.data[control + 1] & 0x10 ? word(control + 6) : 255;
  const duty = top === 255 ? cpu.data[isWide ? control + 8 + 2 * channel : control + 3 + channel] : word(control + 8 + 2 * channel);
  return duty === 0 ? "0" : duty >= top ? "1" : `${duty}/${top}`;
}

function note(pin, state) {
  if ((answer.pins[pin]?.at(-1) ?? "input") !== state) (answer.pins[pin] ??= []).push(state);
}

const asOutput = ({ port, mask, channel }) => pwm(channel) ?? (cpu.data[port.portConfig.PORT] & mask ? "1" : "0");

function notePins() {
  pins.forEach((it, pin) => {
    if (!tonePins.has(pin)) note(pin, cpu.data[it.port.portConfig.DDR] & it.mask ? asOutput(it) : "input");
  });
}

const tonePins = new Set();
const watched = new Set(ports.flatMap((port) => (port ? Object.values(port.portConfig) : [])));
for (const [timer, control] of Object.entries(TIMERS)) {
  for (const offset of "02".includes(timer) ? [0, 3, 4] : [0, 8, 10, 12]) watched.add(control + offset);
}
let mayHaveChanged = false;
const write = cpu.writeData.bind(cpu);
cpu.writeData = (address, value, mask) => {
  mayHaveChanged ||= watched.has(address);
  write(address, value, mask);
};

// A serial port that is always ready spares the simulator a millisecond for each character.
cpu.readHooks[0xc0] = () => 0x60;
cpu.writeHooks[0xc6] = (byte) => answer.printed.push(byte);

if (!job.isMega) {
  const adc = new avr.AVRADC(cpu, avr.adcConfig);
  adc.onADCRead = () => {
    const value = given("analogRead", chance(1024));
    cpu.addClockEvent(() => adc.completeADCRead(value), adc.sampleCycles);
  };
  if (job.hasTimers) [avr.timer0Config, avr.timer1Config, avr.timer2Config].forEach((it) => new avr.AVRTimer(cpu, it));
}

// What stands in for functions of the core, by the word at which each starts.
const hooks = new Map();
const long = (register) => cpu.dataView.getInt32(register, true);
const returnAddress = () => cpu.dataView.getUint16(cpu.SP + (job.isMega ? 2 : 1));

function replace(name, result) {
  if (!symbols.has(name)) return;
  hooks.set(symbols.get(name).start / 2, () => {
    const value = result();
    if (typeof value === "number") cpu.dataView.setInt32(22, value, true);
    if (value?.int !== undefined) cpu.dataView.setInt16(24, value.int, true);
    cpu.pc = returnAddress();
    cpu.SP += job.isMega ? 3 : 2;
  });
}

let [now, waited, round] = [0, 0, 0];
const received = [];
if (!job.hasTimers) {
  const isTimeOut = () => isWithin(["Stream::timedRead()", "Stream::timedPeek()"], returnAddress());
  replace("delay", () => void (now += long(22)));
  replace("millis", () => (isTimeOut() ? (waited += 300) : given("millis", (now += MILLIS_PER_READING))));
  replace("micros", () => given("micros", 1000 * (now += MILLIS_PER_READING)));
}
replace("random(long)", () => given("random", chance(long(22))));
replace("random(long, long)", () => given("random", long(22) + chance(long(18) - long(22))));
replace("pulseIn", () => given("pulseIn", chance(20_000)));
replace("tone(unsigned char, unsigned int, unsigned long)", () => {
  tonePins.add(cpu.data[24]);
  if (cpu.dataView.getUint16(22, true)) note(cpu.data[24], `${cpu.dataView.getUint16(22, true)} Hz`);
});
replace("noTone(unsigned char)", () => {});

// Nothing arrives on a Mega's further ports.
const waiting = () => (cpu.dataView.getUint16(24, true) === (symbols.get("Serial")?.start & 0xffff) ? received : []);
replace("HardwareSerial::available()", () => ({ int: waiting().length }));
replace("HardwareSerial::peek()", () => ({ int: waiting()[0] ?? -1 }));
replace("HardwareSerial::read()", () => ({ int: waiting().shift() ?? -1 }));

// The first entry is for `setup`.
function beginRound() {
  const { levels, text } = job.rounds[round++] ?? {};
  if (!levels) return (answer.isWhole = true);
  pins.forEach(({ port, mask }, pin) => port.setPin(Math.log2(mask), levels[pin]));
  received.push(...Buffer.from(text));
}
let previousPc = 0;
hooks.set(symbols.get("loop").start / 2, () => isWithin(["main"], previousPc) && beginRound());
beginRound();

// The states that a pin passes through within these last for a few cycles.
const PIN_FUNCTIONS = ["pinMode", "digitalWrite", "digitalRead", "analogWrite", "turnOffPWM"];
hooks.set(symbols.get("analogWrite").start / 2, () => {
  const pin = cpu.data[24];
  note(pin, asOutput(pins[pin]));
});

while (!answer.isWhole && cpu.cycles < MOST_CYCLES && answer.inputs.length < MOST_INPUTS) {
  previousPc = cpu.pc;
  avr.avrInstruction(cpu);
  if (mayHaveChanged && !isWithin(PIN_FUNCTIONS, cpu.pc)) {
    mayHaveChanged = false;
    notePins();
  }
  hooks.get(cpu.pc)?.();
  cpu.tick();
}
console.log(JSON.stringify(answer));
