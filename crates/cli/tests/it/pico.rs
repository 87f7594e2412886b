//! The Pico under rp2040js: its pins as a sketch sees them, and its USB port.

use std::fs;

use serde_json::{Value, json};

use crate::emulators::{Repl, eventually, firmware, pico, pico_on_usb, pico_with, run_setup};
use crate::support::{Folder, whatif};

#[test]
fn a_sketch_that_names_no_board_gets_the_picos_pins() {
    let (mut pico, target) = pico_on_usb();
    pico.ask_all(["adc 0 400", "adc 1 800"]);
    let folder = Folder::with_sketch(
        "void setup() {
          int inputs[] = {0, A0, 26, A1, A4}, outputs[] = {LED_BUILTIN, A0, A5, 15};
          for (int pin : inputs) Serial.println(analogRead(pin));
          for (int pin : outputs) pinMode(pin, OUTPUT), digitalWrite(pin, HIGH);
          analogRead(A0);
          analogWrite(A1, 64);
        }
        void loop() { delay(1000); }",
    );
    let said = run_setup(&folder, &target, &[]);
    assert!(said.starts_with("100\n100\n100\n200\n0\n"), "{said}");
    assert!(said.contains("A0 is GP26") && said.contains("no analog input A4"), "{said}");
    assert_eq!(
        pico.pins([25, 13, 26, 14, 27, 22, 15]),
        ["High", "Input", "High", "Input", "Pwm 1000 0.25", "High", "High"]
    );
}

#[test]
fn a_sketch_for_another_board_is_told_how_it_is_wired() {
    let (mut pico, target) = pico_on_usb();
    pico.ask("adc 2 4095");
    let folder = Folder::with_sketch(
        "void setup() {
          Serial.println(analogRead(A2));
          pinMode(LED_BUILTIN, OUTPUT), digitalWrite(LED_BUILTIN, HIGH);
          pinMode(A0, OUTPUT), digitalWrite(A0, HIGH);
          pinMode(A4, INPUT_PULLUP);
        }
        void loop() { delay(1000); }",
    );
    let said = run_setup(&folder, &target, &["--board", "uno"]);
    assert!(said.starts_with("1023\n"), "{said}");
    let wiring = "Pins of the Arduino Uno: A0 is GP26, A1 is GP27, A2 is GP28, A3 is GP17, A4 is GP14, \
                  A5 is GP15, 13 also lights the LED. Other pins keep their numbers.";
    assert!(said.contains(wiring), "{said}");
    assert_eq!(pico.pins([13, 25, 26, 14]), ["High", "High", "High", "InputPullUp"]);

    // The next program finds them all released, and an interrupt comes by the sketch's number.
    let folder = Folder::with_sketch(
        "void light() { digitalWrite(D6, HIGH); }
        void setup() { pinMode(D6, OUTPUT), attachInterrupt(digitalPinToInterrupt(A0), light, RISING); }
        void loop() { delay(1000); }",
    );
    let said = run_setup(&folder, &target, &["--board", "esp8266"]);
    assert!(said.contains("A0 is GP26"), "{said}");
    assert_eq!(pico.pins([13, 25, 26, 14, 12]), ["Input", "Input", "Input", "Input", "Low"]);
    pico.ask("set 26 1");
    eventually(|| pico.ask("pin 12") == "High");
}

#[test]
fn a_tone_or_a_servo_leaves_the_pin_that_shares_its_slice_as_it_was() {
    let (mut pico, target) = pico_on_usb();
    pico.ask("meter 8");
    let folder = Folder::with_sketch(
        "#include <Servo.h>
        Servo arm;
        void step() {}
        void setup() {
          analogWrite(9, 128), tone(8, 4000), step();
          noTone(8), step();
          arm.attach(9, 1000, 2000), arm.write(45), tone(8, 440), step();
          analogWrite(8, 64), pinMode(9, OUTPUT), step();
          arm.detach(), step();
        }
        void loop() {}",
    );
    let mut repl = folder.repl(&target, &[]);
    repl.ask("break step");
    repl.ask("continue");
    assert_eq!(pico.pins([8, 9]), ["Pwm 4000 0.50", "Pwm 4000 0.50"]);
    repl.ask("continue");
    assert_eq!(pico.pins([8, 9]), ["Low", "Pwm 1000 0.50"]);
    let turned = repl.ask("continue");
    assert_eq!([pico.ask("pin 9"), pico.ask("pulse 9")], ["Pwm 50 0.06", "1250"]);
    eventually(|| pico.ask("hertz") == "440");
    repl.ask("continue");
    assert_eq!(pico.pins([8, 9]), ["Pwm 50 0.25", "Pwm 50 0.06"]);
    repl.ask("continue");
    assert_eq!(pico.pins([8, 9]), ["Pwm 1000 0.25", "Low"]);
    repl.slide(&turned);
    assert_eq!(pico.ask("pulse 9"), "1250");
    repl.ask("restart");
    assert_eq!(pico.pins([8, 9]), ["Input", "Input"]);
}

/// All that an answer says of the program's state.
fn state(repl: &mut Repl) -> Vec<Value> {
    let answers = ["print air_celsius", "print soil", "print rounds"].map(|line| repl.ask(line));
    let place = ["node", "instructions", "location", "pins"].map(|key| answers[0][key].clone());
    answers.into_iter().map(|mut answer| answer["value"].take()).chain(place).collect()
}

#[test]
fn over_usb_a_run_with_sensors_is_recorded_explored_and_survives_an_unplug() {
    let (mut pico, target) = pico_on_usb();
    // 23.4 °C, 55.0 %, and a register that holds 300.
    pico.ask_all(["dht 7 2 38 0 234", "i2c 54 1 44 0"]);
    let folder = Folder::with(&[]);
    let mut repl = Repl::start("tests/programs/Greenhouse.ino", &target);
    repl.ask("break loop");
    repl.ask("continue");
    let recorded = repl.ask("continue");
    assert_eq!(recorded["output"], "23.40 C, soil 300\n");
    assert_eq!(pico.ask("i2c-log"), "w36 00 r36 01 2c stop");
    assert_eq!(pico.pins([10, 11]), ["Low", "Low"]);

    repl.ask("delete");
    repl.0.tell("continue");
    eventually(|| !pico.ask("i2c-log").is_empty());
    repl.0.interrupt();
    let paused: Value = serde_json::from_str(&repl.0.line()).unwrap();
    assert!(paused["instructions"].as_u64() > recorded["instructions"].as_u64(), "{paused}");

    repl.slide(&recorded);
    let leaves = repl.ask("suggest --loops 1")["leaves"].take();
    let hot_and_dry = leaves.as_array().unwrap().iter().find_map(|leaf| {
        Some(repl.slide(leaf)).filter(|answer| answer["pins"] == json!({ "10": 1, "11": 1 }))
    });
    assert!(hot_and_dry.is_some(), "{leaves}");
    assert_eq!(pico.pins([10, 11]), ["High", "High"]);
    let before = state(&mut repl);

    pico.ask("unplug");
    assert!(pico.ask("pin 10").starts_with("Input"));
    let lost = repl.attempt("stepi");
    assert!(lost["ok"] == false && lost.to_string().contains("reconnect"), "{lost}");
    pico.ask("plug");
    repl.ask("reconnect");
    assert_eq!(state(&mut repl), before);
    assert_eq!(pico.pins([10, 11]), ["High", "High"]);

    let trace = folder.path("run.trace").display().to_string();
    repl.ask(&format!("save {trace}"));
    assert_eq!(state(&mut Repl::start(&trace, "sim")), before);
    repl.ask("break loop");
    let next = [repl.ask("continue"), repl.ask("continue")];
    assert_eq!(next[1]["output"], "23.40 C, soil 300\n");
    pico.assert_stack_to_spare();
}

#[test]
fn the_link_goes_to_the_line_on_which_a_host_greets() {
    let (mut pico, uart) = pico();
    let usb = format!("tcp:127.0.0.1:{}", pico.ask("usb"));
    let mut repl = Repl::start("tests/programs/counter.wat", &usb);
    repl.ask("stepi 3");
    repl.0.finish();
    for target in [uart, usb] {
        let done = whatif().args(["doctor", "--target", &target]).assert().success();
        let report = String::from_utf8_lossy(&done.get_output().stdout).into_owned();
        assert!(report.contains("Pico; running a program"), "{report}");
    }
    assert_eq!(pico.ask("boot"), "false");
    pico.ask("touch");
    eventually(|| pico.ask("boot") == "true");
}

#[test]
fn flash_pico_builds_its_own_source_and_sends_a_running_board_to_its_boot_loader() {
    let folder = Folder::with(&[("drive/.keep", ""), ("cache/firmware/target/.keep", "")]);
    let (mut old, target) = pico_with(&[&firmware("rp2040.uf2"), &folder.path("drive")]);
    // The crates from the registry need not be built a second time.
    let built = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("../firmware");
    let mut copy = std::process::Command::new("cp");
    copy.arg("-a").args(["release", "thumbv6m-none-eabi"].map(|name| built.join(name)));
    assert!(copy.arg(folder.path("cache/firmware/target")).status().unwrap().success());
    let mut flash = folder.whatif(&["flash", "pico", "--drive", "drive", "--target", &target]);
    flash.env("WHATIF_CACHE", folder.path("cache")).timeout(std::time::Duration::from_secs(900));
    flash.assert().success();
    assert_eq!(old.ask("boot"), "true");

    let (_new, target) = pico_with(&[&folder.path("drive/whatif.uf2")]);
    assert!(folder.text(&["doctor", "--target", &target], 0).contains("Pico; no program"));
    fs::write(folder.path("notes.txt"), "mine").unwrap();
    assert!(folder.text(&["flash", "pico", "--output", "notes.txt"], 2).contains("no firmware"));
}
