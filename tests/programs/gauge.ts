// Reads, float arithmetic, NaNs and outputs, for comparing one target with another.
import { analogRead, analogWrite, digitalWrite, printInt } from "../../examples/assemblyscript/board";

let total: f64 = 0;

function volts(): f32 {
  return <f32>analogRead(0) * 3.3 / 4095;
}

export function main(): void {
  const first = volts();
  const second = volts();
  total = Math.sqrt(<f64>first) / 7 + Math.floor(<f64>second * 1e3) + <f64>Mathf.sqrt(first);
  printInt(<i32>(reinterpret<i64>(total) % 1000000007));
  printInt(reinterpret<i32>((first - first) / (second - second)));
  printInt(reinterpret<i32>(first * 1e-40));
  digitalWrite(2, 1);
  if (volts() > 1.5) analogWrite(9, 64);
  else digitalWrite(4, 1);
  printInt(<i32>(total * 1000));
}
