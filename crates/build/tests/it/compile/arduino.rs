//! The Arduino API, each part by what it does.

use whatif_primitives::{Drive, Event, Mouse, Servo};

use super::{once, run, sketch};

#[test]
fn inputs_have_their_arduino_names_and_domains() {
    let body = "analogRead(0); analogReadResolution(12); analogRead(A3); digitalRead(2); random(8);
        random(-3, 4); pulseIn(7, HIGH); Serial.read();
        pinMode(4, OUTPUT); digitalWrite(4, HIGH); SHOW(digitalRead(4));
        if (Serial.available()) { Serial.available(); SHOW(Serial.peek()); SHOW(Serial.read()); }
        SHOW(Serial.parseInt()); Serial1.read();";
    let run = once("", body, &[0, 0, 0, 0, 0, 0, -1, 1, 1, 65, -120, 0]);
    let reads = [
        "analogRead(A0) 0..1023",
        "analogRead(A3) 0..4095",
        "digitalRead(2) 0..1",
        "random(8) 0..7",
        "random(-3, 4) -3..3",
        "pulseIn(7) 0..1000000",
        "Serial.read() -1..255",
        "Serial.available() 0..63",
        "Serial.available() 1..63",
        "Serial.read() 0..255",
        "Serial.parseInt() -2147483648..2147483647",
        "Uart.read(1) -1..255",
    ];
    assert_eq!(run.reads, reads);
    assert_eq!(run.printed, "1|65|65|-120|");
}

#[test]
fn printing_and_helpers() {
    let globals = r#"const char A[] PROGMEM = "flash"; const char *const TABLE[] PROGMEM = {A};
        struct Shout : Print { size_t write(uint8_t c) { return Serial.write(toupper(c)); } } shout;"#;
    let body = r#"char text[20]; byte flags = 0;
        SHOW(-5); SHOW(-1, HEX); SHOW(byte(78), BIN); SHOW(1.23456); SHOW(1.23456, 4); SHOW(F("f"));
        SHOW(Serial.println(123)); SHOW(strcpy_P(text, (char *)pgm_read_word(&TABLE[0])));
        SHOW(dtostrf(2.5, 6, 2, text)); SHOW(itoa(255, text, 16)); SHOW(shout.print(String("n=") + 7));
        SHOW(map(512, 0, 1023, 10, -10)); SHOW(constrain(7, 1.5, 5)); SHOW(max('a', 'b')); SHOW(abs(-2.5));
        bitWrite(flags, 3, 5); bitSet(flags, 0); SHOW(flags); SHOW(word(1, 2)); SHOW(round(2.5));"#;
    let printed =
        "-5|FFFFFFFF|1001110|1.23|1.2346|f|123\n5|flash|  2.50|ff|N=73|0|5.00|b|2.50|9|258|3|";
    assert_eq!(once(globals, body, &[]).printed, printed);
}

#[test]
fn print_treats_odd_values_as_a_board_does() {
    let globals = "struct Chunks : Print {
        size_t write(uint8_t c) { return Serial.write(c); }
        size_t write(const uint8_t *bytes, size_t size) { SHOW(size); return size; } } chunks;";
    let body = "SHOW(65, 0); SHOW(321UL, 0); SHOW(67LL, 0); SHOW(12, 1); SHOW(35, 36);
        SHOW(-INFINITY); SHOW(NAN); SHOW(-5e9); SHOW(-0.001); SHOW(-0.0); SHOW(2.5, 0);
        SHOW((const char *)nullptr); SHOW(chunks.print(12345));";
    let printed = "A|A|C|12|Z|inf|nan|ovf|-0.00|0.00|3||5|5|";
    assert_eq!(once(globals, body, &[]).printed, printed);
}

#[test]
fn the_c_library_handles_what_the_hosts_cannot_judge() {
    let body = r#"char text[32] = "one"; long n = -1; int count = 0;
        sprintf(text, "%s two%n", text, &count); SHOW(text); SHOW(count);
        SHOW(sscanf("led,13", "%[^,],%ld", text, &n)); SHOW(text); SHOW(n);
        SHOW(strtol("99999999999", 0, 10)); SHOW(strtol("1", 0, 37));
        printf("%#04x|%02hhX|%5.3d|%.3d|% d|", 10, (char)0xAB, 7, -7, 5);
        printf("%s|%p|%#b|%#g|%f|%.19e|", (char *)0, (void *)32, 5, 1.5, 1e20, 0.1);
        SHOW(snprintf(nullptr, 0, "%300d", 1));"#;
    let printed = "one two|7|2|led|13|2147483647|0|0x0a|AB|  007|-007| 5|\
        (null)|0x20|0b101|1.50000|ovf|1.0000000000000001000e-01|300|";
    assert_eq!(once("", body, &[]).printed, printed);
}

#[test]
fn an_output_reads_as_the_extreme_that_analog_write_gave_it() {
    let body = "pinMode(3, OUTPUT); analogWrite(3, 255); SHOW(digitalRead(3));
        analogWrite(3, 0); SHOW(digitalRead(3));";
    assert_eq!(once("", body, &[]).printed, "1|0|");
}

#[test]
fn a_string_hides_its_padding() {
    let body = r#"String s = " v=" + String(42) + ',' + -7 + "," + 1.5 + " "; char text[5];
        SHOW(s.length()); s.trim(); SHOW(s); SHOW(s == "v=42,-7,1.50"); SHOW(s[4]); SHOW(s.indexOf("-7"));
        SHOW(s.lastIndexOf(',')); SHOW(s.substring(2, 4).toInt()); SHOW(s.substring(8).toFloat());
        SHOW(s.endsWith("50")); SHOW(s.endsWith("a longer text than it is")); SHOW(s.c_str());
        s.toCharArray(text, sizeof text); SHOW(text); s.replace(",", "; "); s.remove(0, 2); SHOW(s);
        s += s; SHOW(s.length()); s = 5; s += 1; SHOW(s < "6"); s.setCharAt(9, 'x'); SHOW(s);
        s = ""; for (int i = 0; i < 2000; i++) s += i; SHOW(s.length()); SHOW(s.substring(6886));"#;
    let printed =
        "14|v=42,-7,1.50|1|,|5|7|42|1.50|1|0|v=42,-7,1.50|v=42|42; -7; 1.50|24|1|51|6890|1999|";
    assert_eq!(once("", body, &[]).printed, printed);
}

#[test]
fn a_stream_is_read_up_to_what_is_asked_for() {
    let body = r#"SHOW(Serial.find("aab")); SHOW(Serial.parseFloat()); SHOW(Serial.readStringUntil('\n'));
        SHOW(Serial.readString());"#;
    let inputs: Vec<i64> = b"aaab=-1.5 ok\nend".iter().map(|&b| b.into()).chain([-1]).collect();
    assert_eq!(once("", body, &inputs).printed, "1|-1.50| ok|end|");
}

#[test]
fn serial_event_runs_between_loops() {
    let text = "void setup() { Serial.begin(9600); } void loop() {}
        void serialEvent() { Serial.write(Serial.read()); }";
    assert_eq!(run(&sketch(text), &[1, 65]).printed, "A");
}

#[test]
fn pins_tones_and_shifts() {
    let body = "analogWrite(3, 100); tone(8, 440, 50); delay(60); tone(9, 880, 50); delay(40);
        shiftOut(4, 5, MSBFIRST, 1); SHOW(shiftIn(6, 5, LSBFIRST));";
    let run = once("", body, &[1, 0, 1, 0, 0, 0, 0, 0]);
    let drive = |pin| run.guest.world.outputs.pin(pin).unwrap().drive.unwrap();
    assert_eq!(drive(3), Drive::Pwm { duty: 100, max: 255 });
    assert_eq!([8, 9, 4].map(drive), [Drive::Level(false), Drive::Tone(880), Drive::Level(true)]);
    assert_eq!((run.printed.as_str(), run.guest.world.clock), ("5|", 100_000));
}

#[test]
fn an_interrupt_at_any_instruction_leaves_the_sketch_intact() {
    let program = sketch(
        "volatile int count;
        void isr() { int scratch[8] = {}; count += 1 + scratch[3]; }
        int sum(int a, int b) { int both[2] = {a, b}; return both[0] + both[1]; }
        void setup() { attachInterrupt(0, isr, RISING); }
        void loop() { analogRead(0); int n = sum(20, 22); analogWrite(3, n + count); analogRead(0); }",
    );
    let module = program.module();
    let mut start = run(&program, &[]).guest;
    start.supply(start.next_read(module).unwrap().0, &0.into());
    for steps in 0..40 {
        let mut guest = start.clone();
        guest.run(module, steps);
        guest.interrupt(module, &Event::pin(2)).unwrap();
        guest.run(module, 10_000);
        assert_eq!(guest.world.outputs.pin(3).unwrap().value, 43, "after {steps} steps");
    }
}

#[test]
fn libraries_drive_their_parts() {
    let globals =
        "#include <Keyboard.h>\n#include <LiquidCrystal.h>\n#include <Mouse.h>\n#include <Servo.h>
        LiquidCrystal lcd(12, 11, 5, 4, 3, 2); Servo arm, claw;";
    let body = r#"lcd.begin(8, 4); lcd.print("gone"); lcd.clear(); lcd.print(" T="); lcd.print(21.55, 1);
        lcd.write(0xdf); lcd.setCursor(2, 3); lcd.print("end"); lcd.scrollDisplayLeft(); lcd.cursor();
        arm.attach(9); arm.write(200); claw.attach(6); claw.writeMicroseconds(1472);
        for (int angle = 0; angle <= 180; angle++) { arm.write(angle); assert(arm.read() == angle); }
        Keyboard.print("hi"); Keyboard.write(KEY_BACKSPACE); Keyboard.println(5);
        Keyboard.press(KEY_LEFT_CTRL); Keyboard.press('n'); Keyboard.release('n');
        Mouse.move(3, -4); Mouse.move(1, 0, 2); Mouse.press(MOUSE_RIGHT); Mouse.click();"#;
    let run = once(globals, body, &[]);
    let parts = run.guest.world.parts().unwrap();
    let (lcd, keyboard) = (parts.lcd.as_ref().unwrap(), parts.keyboard.as_ref().unwrap());
    assert_eq!(lcd.rows(), ["T=21.6° ", "        ", "        ", " end    "]);
    assert_eq!(lcd.cursor(), Some((4, 3)));
    assert_eq!(parts.servos, [Servo { pin: 6, degrees: 90 }, Servo { pin: 9, degrees: 180 }]);
    assert_eq!((&keyboard.typed[..], &keyboard.held[..]), (&b"h5\n[Ctrl+n]"[..], &[0x80][..]));
    assert_eq!(parts.mouse, Some(Mouse { x: 4, y: -4, wheel: 2, buttons: 2 }));
}

#[test]
fn buses_and_storage_are_inputs() {
    let globals = "#include <EEPROM.h>\n#include <SPI.h>\n#include <Wire.h>";
    let body = "SHOW(SPI.transfer16(0), HEX); Wire.beginTransmission(0x48); Wire.write(0);
        SHOW(Wire.endTransmission()); Wire.requestFrom(0x48, 2); SHOW(Wire.available());
        SHOW(Wire.read()); SHOW(Wire.read()); SHOW(EEPROM.read(5)); EEPROM[5]++; SHOW(EEPROM.read(5));
        float kept; EEPROM.put(8, 2.5f); SHOW(EEPROM.get(8, kept));";
    let run = once(globals, body, &[0x12, 0x34, 2, 1, 77, 0, 9]);
    assert_eq!(run.printed, "1234|2|1|77|-1|9|10|2.50|");
    assert_eq!(run.reads[3], "Wire.requestFrom(0x48) 0..2");
    assert_eq!(run.reads[6], "EEPROM.read(5) 0..255");
}
