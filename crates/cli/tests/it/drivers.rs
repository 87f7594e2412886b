//! A sketch's libraries on the emulated boards, against modelled devices.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::emulators::{Qemu, TCP, eventually, firmware, pico_on_usb, run_setup};
use crate::support::Folder;

/// Prints the outcome of a probe, a write, a read and a write that is too long, for two addresses.
const WIRE: &str = r#"#include <Wire.h>
    void show(int number) { Serial.print(number), Serial.print(' '); }
    void setup() {
      PINS;
      Wire.begin();
      for (int address = 0x48; address < 0x4a; address++) {
        Wire.beginTransmission(address), show(Wire.endTransmission());
        Wire.beginTransmission(address), Wire.write(1), show(Wire.endTransmission(false));
        show(Wire.requestFrom(address, 2)), show(Wire.read()), show(Wire.read());
        Wire.beginTransmission(address), Wire.write("\2ab"), show(Wire.endTransmission());
        Serial.println();
      }
    }
    void loop() { delay(1000); }"#;

#[test]
fn wire_gives_a_devices_answers_and_every_fault_of_the_bus_as_inputs() {
    let (mut pico, target) = pico_on_usb();
    pico.ask_all(["i2c-pins 4 5", "i2c-pins 14 15", "i2c-pins 7 6"]);
    let folder = Folder::with_sketch(WIRE);
    let present = "w48 stop w48 01 r48 14 1e stop w48 02 61 62! stop";
    // The last pins are no controller's, so the firmware drives them itself, as on the STM32.
    let cases =
        [("uno", "-DPINS=", "GP14"), ("pico", "-DPINS=Wire.setSDA(7), Wire.setSCL(6)", "GP4")];
    for (board, pins, usual) in cases {
        let arguments = ["--board", board, pins];
        pico.ask("i2c 72 10 20 30");
        let said = run_setup(&folder, &target, &arguments);
        assert!(said.starts_with("0 0 2 20 30 3 \n2 2 0 -1 -1 2 \n"), "{board}: {said}");
        assert!(said.contains(&format!("Wire has SDA on {usual}")), "{said}");
        let log = pico.ask("i2c-log");
        assert!(log.starts_with(present) && log.ends_with("r49! stop w49! stop"), "{board}: {log}");

        pico.ask("i2c-stall 1");
        let said = run_setup(&folder, &target, &arguments);
        assert!(said.starts_with("5 5 0 -1 -1 5 \n5 5 0 -1 -1 5 \n"), "{board}: {said}");
        pico.ask_all(["i2c-stall 0", "i2c-log"]);
    }
}

const PORTS: &str = r#"#include <EEPROM.h>
    #include <SPI.h>
    #include <Servo.h>
    #include <Wire.h>
    Servo arm;
    void done() {}
    void setup() {
      Serial1.begin(19200);
      Serial1.println("a line that is longer than the port's buffer");
      SPI.beginTransaction(SPISettings(1000000, LSBFIRST, SPI_MODE3));
      Serial.println(SPI.transfer(0x03));
      Serial.println(EEPROM.read(500));
      EEPROM.write(500, EEPROM.read(500) + 8);
      arm.attach(2);
      Wire.beginTransmission(0x48);
      Serial.println(Wire.endTransmission() != 0);
      done();
    }
    void loop() {
      if (Serial1.available() >= 2) Serial.println(Serial1.readString()), done();
      if (Serial.available()) Serial.println(Serial.parseInt() * 2), Serial.println(Serial.readString()), done();
      delay(1);
    }"#;

#[test]
fn spi_the_second_port_eeprom_and_typed_text_work_on_the_pico() {
    let (mut pico, target) = pico_on_usb();
    let folder = Folder::with_sketch(PORTS);
    let mut repl = folder.repl(&target, &[]);
    repl.ask("break done");
    assert_eq!(repl.ask("continue")["output"], "252\n255\n1\n");
    assert_eq!([pico.ask("spi"), pico.ask("spi-setup")], ["c0", "992063 1 1"]);
    eventually(|| pico.ask("port").ends_with(r#"\n""#));
    assert_eq!(pico.ask("port"), r#"19200 "a line that is longer than the port's buffer\r\n""#);
    pico.ask("port-receive 111 107");
    assert_eq!(repl.ask("continue")["output"], "ok\n");
    repl.ask("send at -21 degrees");
    assert_eq!(repl.ask("continue")["output"], "-42\n degrees\n\n");

    // EEPROM outlasts a restart, and not a power cut.
    repl.ask("restart");
    assert_eq!(pico.pins([2, 8, 18, 4]), ["Input"; 4]);
    assert_eq!(repl.ask("continue")["output"], "252\n7\n1\n");
    pico.assert_stack_to_spare();
    drop(repl);
    pico.ask_all(["unplug", "plug"]);
    let said = run_setup(&folder, &target, &[]);
    assert!(said.starts_with("252\n255\n") && said.contains("bytes of the board's RAM"), "{said}");
}

#[test]
fn the_stm32_serves_the_same_libraries_with_its_link_on_usart6() {
    let serials = ["null", TCP, "null", "null", TCP].map(|serial| ["-serial", serial]).concat();
    let mut qemu = Qemu::start(&firmware("stm32f405.elf"), "null", &serials);
    let mut port = TcpStream::connect(&qemu.target_of(2)[4..]).unwrap();
    let folder = Folder::with_sketch(PORTS);
    let mut repl = folder.repl(&qemu.target_of(5), &[]);
    repl.ask("break done");
    // QEMU has nothing on its SPI bus, and reads every pin as low, which is a stuck I2C bus.
    let first = repl.ask("continue");
    assert_eq!(first["output"], "0\n255\n1\n");
    assert!(
        first["notices"][0].as_str().unwrap().contains("pin 2 of the board cannot turn a servo")
    );
    let mut line = [0; 46];
    port.read_exact(&mut line).unwrap();
    assert_eq!(&line, b"a line that is longer than the port's buffer\r\n");
    port.write_all(b"ok").unwrap();
    assert_eq!(repl.ask("continue")["output"], "ok\n");
    repl.ask(r#"send "7!""#);
    assert_eq!(repl.ask("continue")["output"], "14\n!\n");
    repl.ask("restart");
    assert_eq!(repl.ask("continue")["output"], "0\n7\n1\n");
    crate::emulators::assert_stack_to_spare(&mut qemu);
}

#[test]
fn typed_text_of_any_length_reaches_the_simulated_board_and_overrules_the_record() {
    let folder = Folder::with_sketch(
        "int sum;
        void done() {}
        void setup() {}
        void loop() {
          int next = Serial.read();
          if (next == '\\n') done();
          else if (next >= 0) sum += next - '0';
        }",
    );
    let script =
        format!("stepi 500;slide root;send {};break done;continue;print sum", "3".repeat(300));
    assert_eq!(folder.answers("Sketch.ino", &script)[5]["value"], "900");
    let deaf =
        Folder::with_sketch("void setup() {}\nvoid loop() {}").answers("Sketch.ino", "send a");
    assert!(deaf[0]["error"].as_str().unwrap().contains("never reads `Serial`"), "{}", deaf[0]);
}

const DISPLAY: &str = r#"#include <LiquidCrystal.h>
    LiquidCrystal lcd(12, 11, 5, 4, 3, 2);
    int rounds;
    void setup() { lcd.begin(16, 2), lcd.print("A text that is longer than one row"); }
    void loop() { lcd.setCursor(2, 1), lcd.print(++rounds * 1.5); }"#;

#[test]
fn a_display_follows_runs_slides_and_a_power_cut() {
    let (mut pico, target) = pico_on_usb();
    pico.ask("lcd 12 11 5 4 3 2");
    let folder = Folder::with_sketch(DISPLAY);
    let mut repl = folder.repl(&target, &["--board", "uno"]);
    repl.ask("break loop");
    let [_, second, _] = ["continue"; 3].map(|line| repl.ask(line));
    assert_eq!(pico.ask("screen"), "A text that is l|  3.00");
    repl.slide(&second);
    assert_eq!(pico.ask("screen"), "A text that is l|  1.50");
    pico.ask_all(["unplug", "plug"]);
    assert_eq!(pico.ask("screen"), "off");
    repl.ask("reconnect");
    assert_eq!(pico.ask("screen"), "A text that is l|  1.50");
    repl.ask("continue");
    repl.ask("continue");
    assert_eq!(pico.ask("screen"), "A text that is l|  4.50");
    repl.ask("restart");
    assert_eq!(pico.ask("screen"), "|");
}

#[test]
fn a_display_on_the_pins_of_a_bus_is_reported_with_the_way_out() {
    let (_pico, target) = pico_on_usb();
    let folder = Folder::with_sketch(
        "#include <LiquidCrystal.h>
        #include <Wire.h>
        LiquidCrystal lcd(12, 11, 5, 4, 3, 2);
        void setup() { lcd.begin(16, 2), Wire.requestFrom(0x68, 1); }
        void loop() { delay(1000); }",
    );
    let said = run_setup(&folder, &target, &[]);
    assert!(
        said.contains("uses pin 4, but a bus needs GP4") && said.contains("--board uno"),
        "{said}"
    );
    assert!(!run_setup(&folder, &target, &["--board", "uno"]).contains("a bus needs"));
}

#[test]
fn the_stm32_has_room_for_a_displays_state() {
    let (mut qemu, target) = crate::emulators::stm32(TCP);
    let folder = Folder::with_sketch(DISPLAY);
    let conversation = |target| {
        let mut repl = folder.repl(target, &[]);
        let lines =
            ["break loop", "continue", "continue", "reverse-continue", "continue", "continue"];
        lines.map(|line| repl.ask(line))
    };
    assert_eq!(conversation(&target), conversation("sim"));
    crate::emulators::assert_stack_to_spare(&mut qemu);
}

#[test]
fn a_slide_sends_a_device_what_the_run_to_there_would_have() {
    let (mut pico, target) = pico_on_usb();
    pico.ask("i2c 32 0");
    let folder = Folder::with_sketch(
        "#include <Wire.h>
        byte count;
        void setup() {}
        void loop() { Wire.beginTransmission(32), Wire.write(0), Wire.write(++count), Wire.endTransmission(); }",
    );
    let mut repl = folder.repl(&target, &[]);
    repl.ask("break loop");
    let [_, second, _] = ["continue"; 3].map(|line| repl.ask(line));
    assert_eq!(pico.ask("i2c-log"), "w20 00 01 stop w20 00 02 stop");
    repl.slide(&second);
    assert_eq!(pico.ask("i2c-log"), "w20 00 01 stop");
    repl.ask("mock Wire.endTransmission = 2");
    repl.ask("continue");
    assert_eq!(pico.ask("i2c-log"), "");
}

#[test]
fn sensors_that_need_exact_timing_are_one_input_each_on_the_pico() {
    let (mut pico, target) = pico_on_usb();
    let sensors =
        ["dht 2 2 38 128 101", "dht 3 41 0 5 135", "dht 6 2 38 0 234 0", "echo 10 11 2310"];
    pico.ask_all(sensors);
    let addresses = pico.ask_all(["probe 12 1 -167", "probe 12 2 401"]);
    let folder = Folder::with_sketch(
        r#"#include <DHT.h>
        #include <DallasTemperature.h>
        #include <NewPing.h>
        #include <SimpleDHT.h>
        DHT outside(2, DHT22), inside(3, DHT11), damaged(6, DHT22), absent(7, DHT22);
        NewPing near(10, 11), limited(10, 11, 30);
        OneWire bus(12), empty(13);
        DallasTemperature probes(&bus), none(&empty);
        template <class... Values> void show(Values... values) {
          ((Serial.print(values), Serial.print(' ')), ...), Serial.println();
        }
        void setup() {
          show(outside.readTemperature(), outside.readHumidity(), inside.readTemperature(), inside.readHumidity());
          float celsius = 0;
          show(damaged.readTemperature(), absent.readHumidity(), absent.read(), SimpleDHT22(7).read2(&celsius, 0, 0));
          show(near.ping_cm(), near.convert_cm(near.ping_median(2)), limited.ping_cm());
          DeviceAddress spelt = {ADDRESS}, found;
          show(probes.getDeviceCount(), probes.getTempCByIndex(0), none.getDeviceCount(), none.getTempCByIndex(0));
          probes.setResolution(10), probes.requestTemperatures();
          show(probes.getTempCByIndex(0), probes.getTempCByIndex(1), probes.getTempCByIndex(2), probes.getTempC(spelt));
          bus.search(found), bus.reset(), bus.select(found), bus.write(0xbe);
          show(bus.read(), empty.reset());
        }
        void loop() { delay(1000); }"#,
    );
    let pairs =
        addresses[0].as_bytes().chunks(2).map(|it| format!("0x{}", str::from_utf8(it).unwrap()));
    let said = run_setup(
        &folder,
        &target,
        &["-D", &format!("ADDRESS={}", Vec::from_iter(pairs).join(","))],
    );
    let wanted = "-10.10 55.00 -5.70 41.00 \nnan nan 0 16 \n40 40 0 \n2 85.00 0 -127.00 \n\
                  25.00 -10.50 -127.00 -10.50 \n145 0 \n";
    assert!(said.starts_with(wanted), "{said}");
    pico.assert_stack_to_spare();
}

#[test]
fn strips_of_lights_get_their_colours_in_time_and_in_their_own_order() {
    let (mut pico, target) = pico_on_usb();
    pico.ask("strip 6");
    let folder = Folder::with_sketch(
        "#include <Adafruit_NeoPixel.h>
        #include <FastLED.h>
        Adafruit_NeoPixel strip(2, 6, NEO_GRBW + NEO_KHZ800);
        CRGB lights[3] = {0x102030, 0x405060, 0xfe0080};
        void step() {}
        void setup() {
          strip.begin(), strip.setPixelColor(1, 0x11, 0x22, 0x33, 0x44), strip.show(), step();
          FastLED.addLeds<WS2812B, 6, BRG>(lights, 3), FastLED.show(127), step();
          FastLED.addLeds<APA102, 2, 3, BGR>(lights, 3), FastLED.showColor(0x010203), step();
        }
        void loop() {}",
    );
    let mut repl = folder.repl(&target, &["--board", "uno"]);
    repl.ask("break step");
    let first = repl.ask("continue");
    assert_eq!(pico.ask("lights"), "0000000022113344");
    repl.ask("continue");
    assert_eq!(pico.ask("lights"), "180810302028407f00");
    let notices = repl.ask("continue")["notices"].to_string();
    assert!(notices.contains("the strip stays dark"), "{notices}");
    assert_eq!(pico.ask("lights"), "030102".repeat(3));
    repl.slide(&first);
    assert_eq!(pico.ask("lights"), "0000000022113344");
    repl.ask("restart");
    assert_eq!(pico.ask("lights"), "00".repeat(8));
}

#[test]
fn a_part_with_no_native_driver_gives_way_to_its_library() {
    let (_pico, target) = pico_on_usb();
    let library =
        "struct MAX6675 { MAX6675(int, int, int) {} float readCelsius() { return 12; } };";
    let sketch = "#include <max6675.h>
        void setup() { Serial.println(MAX6675(2, 3, 4).readCelsius()); }
        void loop() { delay(1000); }";
    let folder = Folder::with(&[("Sketch.ino", sketch), ("elsewhere/MAX6675/max6675.h", library)]);
    let refusal = folder.text(&["run", "Sketch.ino", "--board", "uno", "--target", &target], 2);
    assert!(refusal.contains("the part for MAX6675; install a part's library"), "{refusal}");
    let said = run_setup(&folder, &target, &["--board", "uno", "--library", "elsewhere/MAX6675"]);
    assert!(said.starts_with("12.00\n"), "{said}");
}
