@external("env", "chip_analog_read") declare function analogRead(pin: i32): i32;
@external("env", "print_int") declare function printInt(value: i32): void;

enum Mode { Idle, Heating = 5, Cooling }

class Point {
  x: i16 = 3;
  y: f32 = 1.5;
}

class Sensor extends Point {
  name: string = "lm35";
  next: Sensor | null = null;
  constructor(public pin: u8) {
    super();
  }
  read(): i32 {
    return analogRead(this.pin);
  }
}

const LIMIT = 100;
let mode: Mode = Mode.Heating;
let ready = true; // eslint-disable-line prefer-const -- a constant would be folded away
const table: StaticArray<u8> = [0, 1, 15, 3];

@inline
function twice(n: i32): i32 {
  return n * 2;
}

function sum(values: i32[], scale: f64): i32 {
  let total = 0;
  for (let i = 0; i < values.length; i++) {
    total += values[i];
  }
  for (let i: u8 = 7; i < 9; i++) {
    const step = 2;
    total += i * step;
  }
  while (total > 30) {
    total -= 10;
    if (total == 3) {
      break;
    }
  }
  return <i32>(total * scale);
}

function unused(): i32 { // eslint-disable-line @typescript-eslint/no-unused-vars -- tests dropped code
  return 77;
}

export function main(): void {
  const sensor = new Sensor(4);
  const bytes = new Uint8Array(3);
  bytes[1] = 200;
  const big: i64 = <i64>sensor.read() - 5;
  const small: i8 = <i8>(big - 125);
  const volts = <f32>(big + 38) / 10;
  const label = "wärm";
  printInt(
    sum([1, 2, 3], 0.5) +
    twice(table[2])
  );
  if (ready) {
    mode = Mode.Cooling;
  } else {
    mode = Mode.Idle;
  }
  switch (mode) {
    case Mode.Idle:
      printInt(1);
      break;
    default:
      printInt(small + LIMIT + label.length + <i32>volts);
  }
}
