//! The ESP32, the ESP8266 and the Pico.

use crate::support::Folder;

fn on(board: &str, source: &str) -> Folder {
    Folder::with(&[("Sketch.ino", source), ("whatif.toml", &format!("board = '{board}'"))])
}

#[track_caller]
fn printed(folder: &Folder, loops: &str) -> String {
    folder.text(&["run", "Sketch.ino", "--loops", loops], 0).replace('\r', "")
}

#[test]
fn inputs_have_the_boards_own_names_and_ranges() {
    let cases = [
        ("esp32", "4", "4", "analogRead(4)", "501..4095", "digitalRead(15)"),
        ("esp8266", "0", "A0", "analogRead(A0)", "501..1023", "digitalRead(D8)"),
        ("pico", "A1", "27", "analogRead(A1)", "501..1023", "digitalRead(15)"),
        ("mega", "2", "A2", "analogRead(A2)", "501..1023", "digitalRead(15)"),
    ];
    for (board, pin, synonym, label, range, digital) in cases {
        let folder = on(
            board,
            &format!(
                "void setup() {{}}\nvoid loop() {{ if (analogRead({pin}) > 500) Serial.println(digitalRead(15) + 7); }}"
            ),
        );
        let tree = folder.text(&["explore", "Sketch.ino", "--loops", "1"], 0);
        assert!([label, range, digital].iter().all(|text| tree.contains(text)), "{tree}");
        let commands = format!("mock analogRead({synonym}) = 600;break loop;continue;continue");
        assert_eq!(
            folder.answers("Sketch.ino", &commands)[3]["output"].as_str().unwrap().trim(),
            "7"
        );
    }
}

#[test]
fn ledc_drives_pins_by_channel_or_by_pin() {
    for calls in [
        "ledcSetup(3, 5000, 10); ledcAttachPin(18, 3); ledcWrite(3, 700);",
        "ledcAttach(18, 5000, 10); ledcWrite(18, 700);",
    ] {
        let folder = on("esp32", &format!("void setup() {{ {calls} }}\nvoid loop() {{}}"));
        let answers = folder.answers("Sketch.ino", "break loop;continue");
        assert_eq!(answers[1]["pins"], serde_json::json!({ "18": 700 }));
    }
}

#[test]
fn tickers_fire_by_the_clock() {
    let source = "#include <Ticker.h>\nTicker often, once;\nint count;\nvoid add(int more) { count += more; }\n\
        void setup() { often.attach_ms(300, add, 1); once.once(1.5, [] { count += 100; }); }\n\
        void loop() { delay(1000); Serial.printf(\"%d \", count); }";
    assert!(printed(&on("esp8266", source), "3").starts_with("3 106 110 "));
    let without_delay = source.replace("delay(1000);", "\nif (count == 2)\n  abort();");
    let way = on("esp32", &without_delay).json(&["reach", "Sketch.ino", "Sketch.ino:8"], 0);
    assert_eq!(way["reached"], true);
    assert!(way["assumptions"].to_string().contains("Tickers and timers"), "{way}");
}

#[test]
fn a_timer_gives_a_semaphore_to_the_one_task() {
    let source = "SemaphoreHandle_t ready;\nvoid IRAM_ATTR ring() { xSemaphoreGiveFromISR(ready, NULL); }\n\
        void setup() { ready = xSemaphoreCreateBinary(); hw_timer_t *timer = timerBegin(0, 80, true);\n\
        timerAttachInterrupt(timer, ring, true); timerAlarmWrite(timer, 50000, true); timerAlarmEnable(timer); }\n\
        void loop() { vTaskDelay(pdMS_TO_TICKS(30)); Serial.print(xSemaphoreTake(ready, 0)); }";
    assert!(printed(&on("esp32", source), "5").starts_with("01011"));
}

#[test]
fn another_task_is_refused_by_name() {
    let folder = on(
        "esp32",
        "void work(void *) {}\nvoid setup() {\n  xTaskCreate(work, \"w\", 999, NULL, 1, NULL);\n}\nvoid loop() {}",
    );
    let error = folder.text(&["build", "Sketch.ino"], 2);
    assert!(
        error.contains("Sketch.ino:3: error: `xTaskCreate` starts another FreeRTOS task"),
        "{error}"
    );
}

#[test]
fn a_search_ends_at_a_restart_or_deep_sleep_and_says_so() {
    let source = "void setup() {\n  if (analogRead(A0) < 9) ESP.restart();\n  Serial.print(\"asleep\");\n  \
                  ESP.deepSleep(5e6);\n  abort();\n}\nvoid loop() {}";
    for board in ["esp32", "esp8266"] {
        let folder = on(board, source);
        let tree = folder.json(&["explore", "Sketch.ino"], 0);
        assert_eq!((&tree["complete"], &tree["path_count"]), (&true.into(), &2.into()));
        let verdict = folder.json(&["check", "Sketch.ino"], 0);
        assert!(verdict["assumptions"].to_string().contains("restart or deep sleep"), "{verdict}");
    }
}

#[test]
fn the_standard_library_is_the_installed_one() {
    let source = "#include <algorithm>\n#include <functional>\n#include <map>\n#include <string>\n#include <vector>\n\
        using namespace std;\nvector<int> values{3, 1, 2};\nvoid setup() {\n  sort(values.begin(), values.end());\n\
        std::map<string, int> counts{{\"a\", stoi(\"41\")}};\n\
        function<string(int)> show = [&](int more) { return to_string(counts[\"a\"] + more) + \" is a rather long text\"; };\n\
        Serial.println(show(min(values[0], abs(-5))).c_str());\n}\nvoid loop() { values.at(analogRead(A0) / 1024); }";
    let folder = Folder::with_sketch(source);
    let text = printed(&folder, "1");
    assert!(
        text.starts_with("42 is a rather long text\n") && text.contains("built for the ESP32"),
        "{text}"
    );
    let findings = folder.json(&["check", "Sketch.ino"], 1)["findings"].clone();
    assert_eq!(findings.as_array().unwrap().len(), 1, "{findings}");
    assert_eq!(findings[0]["location"]["line"], 14);
    assert!(findings[0]["message"].as_str().unwrap().contains("out_of_range"), "{findings}");

    let mut without = folder.whatif(&["build", "Sketch.ino"]);
    let outcome = without.env("WASI_SDK_PATH", folder.path("absent")).assert().code(2);
    assert!(str::from_utf8(&outcome.get_output().stderr).unwrap().contains("is not installed; "));
    assert!(folder.text(&["doctor"], 0).contains("libc++ in "));
}

#[test]
fn a_scenario_names_pins_as_the_board_does() {
    let sketch = |pin| {
        format!(
            "void setup() {{ pinMode({pin}, OUTPUT); digitalWrite({pin}, HIGH); exit(0); }}\nvoid loop() {{}}"
        )
    };
    let cases = [
        ("generic", "A0"),
        ("mega", "A0"),
        ("mega", "A9"),
        ("esp8266", "D5"),
        ("pico", "LED_BUILTIN"),
    ];
    let test = |board, pin, name, status| {
        let scenario = format!(
            "scenario on\nexpect mode {name} = output\nexpect pin {name}=1\nexpect anything"
        );
        let folder = Folder::with(&[("Sketch.ino", &sketch(pin)), ("on.scenario", &scenario)]);
        folder.text(&["test", "Sketch.ino", "on.scenario", "--board", board], status);
    };
    for (board, name) in cases {
        test(board, name, name, 0);
    }
    test("mega", "14", "A0", 1);
    test("uno", "14", "A9", 2);
}
