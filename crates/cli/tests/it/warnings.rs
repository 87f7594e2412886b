//! The warnings about pins, outputs, handlers and floats, and those of the compiler.

use serde_json::Value;

use crate::support::Folder;

/// Checks a sketch in which each line that must have a warning of this kind ends in `//!`, with
/// some words of the message after it.
#[track_caller]
fn assert_marked(kind: &str, loops: u32, source: &str) {
    let check = ["check", "Sketch.ino", "--json", "--loops", &loops.to_string()];
    let output = Folder::with_sketch(source).whatif(&check).output().unwrap();
    let problem = String::from_utf8_lossy(&output.stderr);
    let report: Value = serde_json::from_slice(&output.stdout).expect(&problem);
    let warnings = report["warnings"].as_array().unwrap().iter().filter(|it| it["kind"] == kind);
    let found: Vec<_> = warnings
        .map(|it| (it["location"]["line"].as_u64().unwrap(), it["message"].as_str().unwrap()))
        .collect();
    let marked = (1..).zip(source.lines());
    let marked: Vec<_> =
        marked.filter_map(|(number, line)| Some((number, line.split_once("//! ")?.1))).collect();
    let agree = found
        .iter()
        .zip(&marked)
        .all(|(found, marked)| found.0 == marked.0 && found.1.contains(marked.1));
    assert!(agree && found.len() == marked.len(), "{found:#?}");
}

#[test]
fn a_write_to_a_pin_that_is_no_output() {
    assert_marked(
        "pin_mode",
        2,
        "void set(int pin) {
           digitalWrite(pin, HIGH); //! pins 4, 5 are never made outputs
         }
         void setup() { pinMode(3, OUTPUT); pinMode(6, INPUT); digitalWrite(A1, LOW); }
         void loop() {
           set(3); set(4); set(5);
           if (analogRead(A0) > 500) digitalWrite(A1, HIGH); //! pin A1 is never
           digitalWrite(6, analogRead(A2) > 500); //! pin 6
           digitalWrite(13, !digitalRead(13)); //! pin 13
         }",
    );
}

#[test]
fn pull_ups_starting_levels_and_libraries_need_no_output() {
    assert_marked(
        "pin_mode",
        2,
        "#include <LiquidCrystal.h>
         LiquidCrystal lcd(12, 11, 17, 16, 15, 14);
         void pressed() {}
         void setup() {
           digitalWrite(2, HIGH); attachInterrupt(digitalPinToInterrupt(2), pressed, FALLING);
           pinMode(3, INPUT); digitalWrite(3, HIGH);
           digitalWrite(4, HIGH);
           digitalWrite(5, HIGH); delay(1); pinMode(5, OUTPUT);
           digitalWrite(6, LOW); digitalWrite(7, LOW);
           lcd.begin(16, 2); shiftOut(8, 9, MSBFIRST, 1);
         }
         void loop() { if (digitalRead(4)) analogWrite(6, 9); else tone(7, 440); }",
    );
    let later = "int rounds;\nvoid setup() { digitalWrite(5, HIGH); }
        void loop() { if (++rounds == 1000) pinMode(5, OUTPUT); }";
    assert_marked("pin_mode", 2, later);
}

#[test]
fn a_duty_or_an_angle_out_of_range() {
    assert_marked(
        "output_range",
        8,
        "#include <Servo.h>
         Servo servo;
         int level;
         void setup() {
           servo.attach(9);
           int one = analogRead(A0), other = analogRead(A1);
           analogWrite(3, one); //! takes 0 to 255, and this gives it 256, which wraps to 0
           analogWrite(3, one / 4);
           analogWrite(3, (one + other) / 8);
           analogWrite(3, (one + other) / 7.0); //! gives it 292
           analogWrite(3, (one - other) / 4); //! gives it -255
           analogWrite(3, constrain(one - other, 0, 255));
           analogWrite(3, 128 + 127 * sin(millis() / 1000.0));
           servo.write(one); //! asks for 181
           servo.write(map(one, 0, 1023, 0, 180));
           servo.write(1000 + one);
           analogWriteResolution(10);
           analogWrite(3, one);
           analogWrite(3, one + 1); //! takes 0 to 1023
           analogWriteResolution(8);
         }
         void loop() {
           if (digitalRead(2) == LOW) analogWrite(5, level += 40); //! 280, which wraps to 24
         }",
    );
}

#[test]
fn a_shared_variable_that_is_not_volatile() {
    assert_marked(
        "not_volatile",
        2,
        "typedef volatile int Shared;
         bool ticked, tenth;
         Shared calls;
         volatile byte marks[2];
         struct { volatile int safe; int plain, own; } state;
         int step, mode, guarded, ownCount, samples[4];
         void onTick() {
           ticked = true; guarded += step + mode; ownCount++; marks[1] = 1;
           state.safe = state.plain = 1; samples[calls & 3] = 1;
           if (++calls == 10) tenth = true;
         }
         void setup() { Serial.print(ticked); attachInterrupt(0, onTick, FALLING); step = 2; }
         void loop() {
           while (!ticked) {} //! `ticked` is not volatile, but a handler changes it at Sketch.ino:8
           ticked = false;
           Serial.print(calls + marks[1] + state.safe + state.own++ + step);
           noInterrupts(); Serial.print(guarded); interrupts();
           Serial.print(state.plain); //! `state.plain`
           Serial.print(samples[2]); //! `samples`
           Serial.print(tenth); //! `tenth`
           mode = 1; //! a handler reads it
         }",
    );
}

#[test]
fn a_delay_in_a_handler() {
    assert_marked(
        "delay_in_handler",
        1,
        "volatile int calls;
         void flash(bool waits) { if (waits) delay(5); }
         void beep() { delay(5); } //! the handler `onPress`
         void onPress() {
           delay(50); //! the handler `onPress`
           delayMicroseconds(5); flash(false);
           if (++calls == 10) beep();
         }
         void setup() { attachInterrupt(0, onPress, FALLING); }
         void loop() { flash(true); delay(1); }",
    );
}

#[test]
fn a_float_that_rounding_keeps_from_a_constant() {
    assert_marked(
        "float_equality",
        12,
        "float litres, halves;
         void setup() {}
         void loop() {
           litres += 0.1; halves += 0.5;
           if (litres == 1.0) Serial.print(1); //! 1.0000001, which is not equal to 1.0
           if (halves == 1.0 || litres != 0 || fabs(litres - 1.0) < 0.05) Serial.print(2);
         }",
    );
}

#[test]
fn the_compilers_warnings_that_point_at_bugs() {
    assert_marked(
        "compiler",
        1,
        "#warning only a note
         byte tooLarge = 300; //! changes value from 300 to 44
         char degree = 223;
         int door, unused, table[2];
         byte page;
         const char *next = \"\";
         void setup() {
           if (door = HIGH) {} //! assigns with `=`
           if ((door = HIGH)) {}
           while (degree = *next++) {}
           if (page == -1) page = 3; //! always false
           if (page < 0) page = 3; //! always false
           if (page >= 0 && page < 4) page = 3;
           if (door > 1 && door < 0) page = 3; //! always evaluate to false
           if (door == 1 || 2) page = 3; //! tested on its own
           if (door == 5); //! ends the `if`
           door == 1; //! unused
           if (door = 2) {} // whatif: allow compiler
           for (door; door < 3; door++) {}
           Serial.print(door / 0);
         }
         void loop() {}",
    );
}
