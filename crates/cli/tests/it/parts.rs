//! Parts, and functions that are made inputs and outputs.

use std::fs;

use crate::support::{Folder, repository};

const FAN: &str = "#include <DHT.h>
DHT air(2, DHT22), cellar(3, DHT11);
void setup() { pinMode(5, OUTPUT); }
void loop() {
  float t = air.readTemperature();
  if (isnan(t)) return;
  if (t > 30) digitalWrite(5, HIGH); else digitalWrite(5, LOW);
  if (t == 80) Serial.println(cellar.readTemperature());
}";

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    let plain = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in parts {
        assert!(plain.contains(part), "no `{part}` in:\n{text}");
    }
}

pub fn write(folder: &Folder, name: &str, text: &str) {
    fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
    fs::write(folder.path(name), text).unwrap();
}

#[test]
fn a_reading_is_one_input_in_real_units() {
    let folder = Folder::with_sketch(FAN);
    let tree = folder.text(&["explore", "Sketch.ino", "--loops", "1", "--board", "uno"], 0);
    let branches =
        ["-40.0..30.0 °C → pin 5 = 0", "30.1..79.9 °C → pin 5 = 1", "└─ NaN (no answer)"];
    assert_has(&tree, &branches);
    assert_has(&tree, &["air.readTemperature() Sketch.ino:5", "cellar.readTemperature()"]);
    assert_has(&tree, &["-20.0..60.0 °C, NaN", "A part stands in for DHT"]);

    folder.text(&["build", "Sketch.ino", "-o", "fan.wasm"], 0);
    let domain = "air.readTemperature()=35.5..36, NaN";
    let found = folder.json(&["explore", "fan.wasm", "--loops", "1", "--domain", domain], 0);
    let [hot, failed] = [0, 1].map(|path| &found["paths"][path]["inputs"][0]);
    assert_eq!(found["path_count"], 2);
    assert_eq!((&hot["value"], &hot["amount"]), (&355.into(), &35.5.into()));
    assert_eq!(hot["range_text"], "35.5..36.0 °C");
    assert_eq!(failed["text"], "NaN (no answer)");
}

#[test]
fn mocks_scenarios_logs_and_traces_take_real_units() {
    let folder = Folder::with(&[
        ("Sketch.ino", FAN),
        ("log.csv", "air;cellar\n21,5;1\nnan;2\n80 °C;-3,5\n"),
    ]);
    let commands = "mock air.readTemperature() = 99;mock air.readTemperature() = 80;\
                    mock cellar.readTemperature = NaN;break Sketch.ino:6;continue;print t;continue;save t.whatif";
    let answers = folder.answers("Sketch.ino", commands);
    assert_has(answers[0]["error"].as_str().unwrap(), &["gives -40.0..80.0 °C, NaN (no answer)"]);
    assert_has(answers[5]["value"].as_str().unwrap(), &["80"]);
    assert_eq!(answers[6]["output"], "nan\n");
    let saved = folder.whatif(&["repl", "t.whatif"]).write_stdin("info mocks").output().unwrap();
    assert_has(str::from_utf8(&saved.stdout).unwrap(), &["cellar.readTemperature() mocked as NaN"]);

    assert_has(&folder.text(&["run", "Sketch.ino", "--inputs", "NaN,80.0,-25"], 0), &["-2.50"]);
    let imported = folder.whatif(&["import", "Sketch.ino", "log.csv"]).output().unwrap().stdout;
    let reads =
        ["air.readTemperature() = 21.5", "= NaN", "= 80.0", "cellar.readTemperature() = -3.5"];
    assert_has(str::from_utf8(&imported).unwrap(), &reads);
    // The objects move, and the scenario still names them.
    fs::write(folder.path("log.scenario"), imported).unwrap();
    write(&folder, "Sketch.ino", &FAN.replace("DHT air", "DHT first(9, DHT22), air"));
    assert_has(&folder.text(&["test", "Sketch.ino", "log.scenario"], 0), &["1 passed"]);
}

#[test]
fn a_library_that_builds_keeps_its_meaning_until_a_board_is_named() {
    let folder = Folder::with_sketch(
        "#include <DHT.h>\nDHT d(2, 22);\nvoid setup() { Serial.print(d.readHumidity()); }\nvoid loop() {}",
    );
    let run = |flags: &[&str], status| {
        folder.text(&[&["run", "Sketch.ino", "--loops", "1"], flags].concat(), status)
    };
    assert_has(&run(&["--real", "DHT"], 2), &["was not found", "--library DIR"]);
    assert_has(&run(&["--real", "DHTT"], 2), &["did you mean DHT?"]);
    let header =
        "struct DHT { DHT(int, int) {} float readHumidity() { return 7; } void calibrate() {} };";
    write(&folder, "libraries/DHT/DHT.h", header);
    assert!(run(&[], 0).starts_with("7.00"));
    assert!(run(&["--board", "uno"], 0).starts_with("50.00"));
    assert!(run(&["--board", "uno", "--real", "DHT"], 0).starts_with("7.00"));
    write(&folder, "libraries/DHT/DHT.h", "#error for another chip");
    assert!(run(&[], 0).starts_with("50.00"));
    write(
        &folder,
        "Sketch.ino",
        "#include <DHT.h>\nDHT d(2, 22);\nvoid setup() { d.calibrate(); }\nvoid loop() {}",
    );
    assert_has(&run(&["--board", "uno"], 2), &["it lacks `calibrate`", "`--real DHT`"]);
    let slip = Folder::with_sketch("#include <DHT.h>\nvoid setup() { tally++; }\nvoid loop() {}");
    let refusal = slip.whatif(&["build", "Sketch.ino", "--board", "uno"]).output().unwrap();
    let said = String::from_utf8(refusal.stderr).unwrap();
    assert!(said.contains("'tally'") && !said.contains("lacks"), "{said}");
}

#[test]
fn the_part_in_the_manual_works() {
    let manual = fs::read_to_string(repository("docs/parts.md")).unwrap();
    let folder = Folder::with_sketch(
        "#include <Probe.h>\nProbe tank;\nvoid setup() {}\nvoid loop() { if (tank.read() > 7.5) tank.heat(30); }",
    );
    for name in ["part.toml", "Probe.h", "Probe.cpp"].map(|name| format!("parts/Probe/{name}")) {
        let block = manual.split_once(&name).unwrap().1.split("```").nth(1).unwrap();
        write(&folder, &name, block.split_once('\n').unwrap().1);
    }
    let tree = folder.text(&["explore", "Sketch.ino", "--loops", "1"], 0);
    assert_has(&tree, &["0.0..7.5 pH, NaN (dry)", "7.6..14.0 pH → tank.heat(30 %)"]);
    write(&folder, "parts/Probe/part.toml", "library = \"Probe\"\n[inputs]\nProbe.read = \"9..1\"");
    assert_has(
        &folder.text(&["explore", "Sketch.ino"], 2),
        &["part.toml", "`Probe.read`", "lower end first"],
    );
}

#[test]
fn any_function_can_be_an_input_or_an_output() {
    let folder = Folder::with_sketch(
        "struct Lamp { int pin; void show(const char *text, float x, unsigned n) {} } left, right;
         float readProbe() { int n = 0; for (int i = 0; i < 8; i++) if (digitalRead(2)) n++; return n; }
         const char *command() { return \"\"; }
         void setup() {}
         void loop() { float t = readProbe(); if (t > 30 && *command() == 'a') right.show(\"hot\", t, 40000); }",
    );
    let explore = ["explore", "Sketch.ino", "--loops", "1", "--board", "uno"];
    assert_has(
        &folder.text(&[&explore[..], &["--no-fold"]].concat(), 0),
        &["inside readProbe()", "--input 'readProbe="],
    );
    let check = ["check", "Sketch.ino", "--board", "uno", "--max-inputs", "7"];
    assert_has(&folder.text(&check, 0), &["inside readProbe()"]);
    let with = |flag| folder.text(&[&explore[..], &["--input", flag]].concat(), 2);
    assert_has(&with("readprobe=0..9"), &["did you mean readProbe?"]);
    assert_has(&with("Lamp::show=0..9"), &["it returns nothing"]);
    let config = "outputs = [\"Lamp::show\"]\n[inputs]\nreadProbe = \"-40.0..80.0, NaN\"\ncommand = \"text\"";
    write(&folder, "whatif.toml", config);
    assert_has(
        &folder.text(&explore, 0),
        &["-40.0..30.0, NaN", "\"a\" → right.show(\"hot\", 30.1, 40000)"],
    );
    let answers = folder.answers("Sketch.ino", "mock readProbe() = NaN;suggest --loops 1");
    assert_eq!(answers[1]["leaves"][0]["inputs"][0]["text"], "NaN");
}

#[test]
fn check_finds_the_bugs_of_the_examples() {
    let folder = Folder::with(&[]);
    let check = |name: &str| {
        folder
            .text(&["check", repository(&format!("examples/arduino/{name}")).to_str().unwrap()], 1)
    };
    assert_has(&check("GreenhouseFan"), &["[out_of_bounds]", "air.readTemperature() = 55 °C"]);
    assert_has(&check("KeypadLock"), &["[out_of_bounds]", "pad.getKey() = '#'"]);
}

/// The expected text is what the real libraries print.
#[test]
fn parts_compute_as_their_libraries_do() {
    let folder = Folder::with_sketch(
        r#"#include <DHT.h>
        #include <RTClib.h>
        void setup() {
          DHT dht(2, DHT22);
          Serial.println(dht.computeHeatIndex(32, 70, false));
          Serial.println(dht.computeHeatIndex(100, 10));
          DateTime time = DateTime(F("Feb 28 2024"), F("23:59:58")) + TimeSpan(1, 13, 0, 2);
          char text[] = "DDD DD MMM YYYY hh:mm AP";
          Serial.println(time.toString(text));
          Serial.println(time.unixtime());
          Serial.println(DateTime(2023, 2, 29).isValid());
        }
        void loop() {}"#,
    );
    let printed = folder.text(&["run", "Sketch.ino", "--loops", "1", "--board", "uno"], 0);
    assert_has(&printed, &["40.41 94.12 Fri 01 Mar 2024 01:00 PM 1709298000 0"]);
}

#[test]
fn no_part_forks_on_a_reading() {
    let folder = Folder::with_sketch(
        "#include <Adafruit_BME280.h>
         #include <Adafruit_BMP280.h>
         #include <Adafruit_MPU6050.h>
         #include <DHT_U.h>
         #include <DallasTemperature.h>
         #include <Encoder.h>
         #include <HX711.h>
         #include <IRremote.hpp>
         #include <Keypad.h>
         #include <MFRC522.h>
         #include <NewPing.h>
         #include <RTClib.h>
         #include <SimpleDHT.h>
         #include <max6675.h>
         Adafruit_BME280 bme; Adafruit_MPU6050 mpu; DHT dht(2, DHT22); DallasTemperature ds;
         Encoder knob(2, 3); HX711 scale; Keypad pad(\"12\", 0, 0, 1, 2); MFRC522 card;
         NewPing sonar(1, 2, 200); RTC_DS3231 rtc; MAX6675 oven(1, 2, 3);
         void setup() {
           sensors_event_t a, g, t;
           mpu.getEvent(&a, &g, &t);
           Serial.println(bme.readAltitude(1013) + dht.computeHeatIndex() + ds.getTempFByIndex(1));
           Serial.println(knob.read() + scale.get_units(5) + pad.getKey() + pad.getKey() + sonar.ping_cm());
           Serial.println(oven.readFahrenheit() + card.PICC_IsNewCardPresent());
           char text[] = \"DDD MMM YY hh AP\";
           Serial.println(rtc.now().toString(text));
         }
         void loop() {}",
    );
    let found = folder.json(&["explore", "Sketch.ino", "--loops", "1", "--board", "uno"], 0);
    assert_eq!((&found["complete"], &found["path_count"]), (&true.into(), &1.into()));
}
