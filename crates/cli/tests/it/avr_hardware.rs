//! The registers, timers and findings of the AVR boards.

use serde_json::{Value, json};

use crate::support::Folder;

/// Starts timer 1 with an interrupt each second.
const START_TIMER: &str = "TCCR1A = 0; TCCR1B = 0; TCNT1 = 0; OCR1A = 15624; \
                           TCCR1B = _BV(WGM12) | _BV(CS12) | _BV(CS10); TIMSK1 = _BV(OCIE1A);";

fn sketch(source: &str) -> Folder {
    Folder::with(&[
        ("Sketch.ino", &source.replace("START_TIMER", START_TIMER)),
        ("whatif.toml", "board = \"uno\"\n"),
    ])
}

/// The words that a run prints.
#[track_caller]
fn printed(source: &str, flags: &[&str]) -> Vec<String> {
    let outcome = sketch(source).whatif(&["run", "Sketch.ino"]).args(flags).assert().success();
    str::from_utf8(&outcome.get_output().stdout)
        .unwrap()
        .split_whitespace()
        .map(Into::into)
        .collect()
}

#[track_caller]
fn check(source: &str, flags: &[&str], status: i32) -> Value {
    sketch(source).json(&[&["check", "Sketch.ino"], flags].concat(), status)
}

/// The kind and the line of each.
fn places(findings: &Value) -> Value {
    let all = findings.as_array().unwrap().iter();
    all.map(|it| json!([it["kind"], it["location"]["line"]])).collect()
}

#[test]
fn a_timer_fires_in_delays_in_waits_and_as_the_clock_is_read() {
    let source = "volatile byte ticks;
ISR(TIMER1_COMPA_vect) { ticks++; }
bool isLate() { return ticks >= 5; }
void setup() {
  START_TIMER
  delay(3500); Serial.println(ticks);
  while (ticks < 4);
  Serial.println(millis());
  while (!isLate());
  while (millis() < 7500);
  Serial.println(ticks);
  cli(); delay(3000); Serial.println(ticks); sei(); Serial.println(ticks);
}
void loop() { if (ticks == 10) Serial.println(F(\"ten\")), ticks++; }";
    assert_eq!(printed(source, &["--loops=300"]), ["3", "4001", "7", "7", "8", "ten"]);
}

#[test]
fn a_given_reading_of_the_clock_brings_every_interrupt_before_it() {
    let source = "volatile byte ticks;
ISR(TIMER1_COMPA_vect) { ticks++; }
void setup() { START_TIMER }
void loop() { Serial.println(millis()); Serial.println(ticks); }";
    assert_eq!(printed(source, &["--inputs=999,42500"]), ["999", "0", "42500", "42"]);
    let explored = sketch(source).json(&["explore", "Sketch.ino", "--loops=1"], 0);
    let paths = explored["paths"].as_array().unwrap().iter();
    let readings: Vec<_> = paths.map(|path| &path["inputs"][0]["value"]).collect();
    assert_eq!(readings, [0, 1, 1000]);
}

#[test]
fn only_the_pins_of_a_port_that_are_looked_at_are_inputs() {
    let source = "void setup() { DDRB = _BV(5); }
void loop() {
  byte bit = 3, mask = digitalPinToBitMask(9);
  if (PIND & _BV(2)) PORTB |= _BV(5);
  Serial.print((PIND >> bit) & 1);
  Serial.print(*portInputRegister(digitalPinToPort(9)) & mask);
  Serial.print(PINB & _BV(5));
}";
    let explored = sketch(source).json(&["explore", "Sketch.ino", "--loops=1"], 0);
    let inputs = explored["paths"][0]["inputs"].as_array().unwrap().iter();
    let pins: Value = inputs.map(|it| it["args"][0].clone()).collect();
    assert_eq!((&explored["path_count"], pins), (&json!(2), json!([2, 3, 9])));
    assert_eq!(printed(source, &["--inputs=1,1,1"]), ["1232"]);
    let checked = check(source, &[], 0);
    assert_eq!((&checked["exhaustive"], &checked["bounds"]), (&json!(true), &json!("")));
}

#[test]
fn a_timer_races_with_the_main_code_and_goes_by_its_name() {
    let source = "volatile byte count;
ISR(TIMER1_COMPA_vect) { count++; PORTB ^= 1; }
void setup() { DDRB = 3; START_TIMER }
void loop() {
  PORTB |= 2;
  count--;
  delay(1000);
}";
    let checked = check(source, &["--loops=1"], 1);
    assert_eq!(places(&checked["findings"]), json!([["race", 6]]));
    assert_eq!(checked["findings"][0]["interrupts"][0]["vector"], "TIMER1_COMPA_vect");
    let guarded = source.replace("count--;", "ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { count--; }");
    let checked = check(&format!("#include <util/atomic.h>\n{guarded}"), &["--interrupts=1"], 0);
    assert_eq!(checked["exhaustive"], true);

    let (folder, start) = (sketch(source), "break 7;continue;interrupt TIMER1_COMPA_vect;continue");
    let before = folder.answers("Sketch.ino", &format!("{start};print count;save run.whatif"));
    assert_eq!(before[4]["value"], "0");
    let node = before[3]["node"].as_str().unwrap();
    let after = folder.answers("Sketch.ino", &format!("open run.whatif;restart;slide {node}"));
    assert_eq!(
        (&after[2]["instructions"], &after[2]["pins"]),
        (&before[3]["instructions"], &before[3]["pins"])
    );
}

#[test]
fn a_handler_returns_with_interrupts_on() {
    let source = "volatile byte seen = 9;
ISR(PCINT2_vect) { seen = SREG >> 7; cli(); }
void setup() { PCMSK2 = _BV(PCINT20); PCICR = _BV(PCIE2); }
void loop() { assert(SREG >> 7); assert(seen != 1); }";
    let checked = check(source, &["--interrupts=2"], 0);
    assert_eq!(
        (&checked["exhaustive"], &checked["lines"]["unreached"]),
        (&json!(true), &json!([]))
    );
}

#[test]
fn a_mega_has_its_own_numbers_for_interrupts() {
    let source = "void on() { assert(false); }
void setup() { attachInterrupt(2, on, RISING); attachInterrupt(digitalPinToInterrupt(5), on, RISING); }
void loop() {}";
    assert_eq!(check(source, &["--board=mega"], 1)["findings"][0]["interrupts"][0]["pin"], 21);
    check(source, &[], 0);
}

#[test]
fn a_wait_hangs_only_if_no_interrupt_can_end_it() {
    let source = "volatile bool isDue;
ISR(TIMER1_COMPA_vect) { isDue = true; }
void setup() { START_TIMER }
void loop() {
  while (!isDue);
  isDue = false;
}";
    assert_eq!(check(source, &[], 0)["exhaustive"], true);
    let forgotten = source.replace("START_TIMER", "TCCR1B = _BV(CS12);");
    assert_eq!(places(&check(&forgotten, &[], 1)["findings"]), json!([["hang", 5]]));
    let unhandled = check(&source.replace("TIMER1_COMPA", "TIMER1_COMPB"), &[], 1);
    assert!(
        unhandled["findings"].to_string().contains("TIMER1_COMPA_vect is enabled and has no ISR()")
    );
}

#[test]
fn sleep_lasts_until_the_watchdog_or_a_pin_ends_it() {
    let source = "#include <avr/sleep.h>
volatile byte wakes;
ISR(WDT_vect) { wakes++; }
void setup() { WDTCSR = _BV(WDCE) | _BV(WDE); WDTCSR = _BV(WDIE) | _BV(WDP3) | _BV(WDP0); }
void loop() {
  set_sleep_mode(SLEEP_MODE_PWR_DOWN);
  sleep_mode();
  Serial.println(wakes);
  if (wakes >= 2) wakes = 0;
}";
    assert_eq!(printed(source, &["--loops=3"]), ["1", "2", "1"]);
    assert_eq!(check(source, &["--interrupts=1"], 0)["exhaustive"], true);
    let timed = source.replace("println(wakes)", "println(millis())");
    assert_eq!(printed(&timed, &["--loops=2"]), ["1", "2"]);

    let by_pin = "#include <avr/sleep.h>
void wake() { detachInterrupt(0); }
void setup() { set_sleep_mode(SLEEP_MODE_PWR_DOWN); }
void loop() { attachInterrupt(0, wake, LOW); sleep_mode();
  Serial.println(millis()); }";
    let checked = check(by_pin, &["--loops=2", "--interrupts=1"], 0);
    assert_eq!(checked["lines"]["unreached"], json!([]));
}

#[test]
fn a_reset_by_the_watchdog_is_a_warning_unless_it_is_meant() {
    let source = "#include <avr/wdt.h>
void setup() { wdt_enable(WDTO_1S); }
void loop() {
  wdt_reset();
  if (digitalRead(2)) delay(2000);
  if (digitalRead(3)) { wdt_enable(WDTO_15MS); while (1); }
  delay(900);
}";
    let checked = check(source, &[], 0);
    assert_eq!(
        (places(&checked["warnings"]), &checked["exhaustive"]),
        (json!([["watchdog", 5]]), &json!(true))
    );
    let text = sketch(source).text(&["run", "Sketch.ino", "--inputs=0,0,0,0,0,1"], 1);
    assert!(text.contains("Sketch.ino:6: the watchdog resets the board"), "{text}");
}

#[test]
fn the_converter_and_the_eeprom_answer_through_their_own_names() {
    let source = "#include <EEPROM.h>
#include <avr/eeprom.h>
volatile int sample = -1;
ISR(ADC_vect) { sample = ADC; }
void setup() {
  ADMUX = _BV(REFS0) | 3; ADCSRA |= _BV(ADIE) | _BV(ADSC);
  while (sample < 0);
  eeprom_update_word((uint16_t *)4, sample);
  Serial.println(EEPROM.read(5));
  volatile uint16_t *duty = &OCR1B; *duty = 300; Serial.println(OCR1B);
}
void loop() {}";
    assert_eq!(printed(source, &["--inputs=770", "--loops=1"]), ["3", "300"]);
}

#[test]
fn what_whatif_cannot_follow_leaves_no_verdict_however_late_it_comes() {
    for (statement, name) in [("SPDR = 1", "register SPDR"), ("asm volatile(\"jmp 0\")", "`jmp 0`")]
    {
        let source = format!(
            "byte rounds;
void setup() {{ TWBR = 12; ACSR |= _BV(ACD); asm(\"nop\"); }}
void loop() {{
  if (++rounds == 9) {statement};
}}"
        );
        let checked = check(&source, &[], 3);
        let reason = checked["incomplete_because"][0].as_str().unwrap();
        assert!(reason.contains("Sketch.ino:4") && reason.contains(name), "{reason}");
        assert_eq!(checked["findings"], json!([]));
        let text = sketch(&source).text(&["run", "Sketch.ino"], 2);
        assert!(text.contains("Sketch.ino:4") && text.contains(name), "{text}");
    }
}

/// `HANDLER` runs for pin 2, and `MAIN` is on line 4.
fn sharing(declaration: &str, handler: &str, main: &str) -> String {
    format!(
        "volatile {declaration};
void onEdge() {{ {handler} }}
void setup() {{ attachInterrupt(0, onEdge, RISING); }}
void loop() {{ {main} }}"
    )
}

#[test]
fn a_variable_of_several_bytes_is_torn_by_an_interrupt() {
    let cases = [
        ("long v = 255", "v++;", "Serial.println(v);", "from 255 to 256, which gives 511"),
        ("unsigned v", "v++;", "Serial.println(v);", "from 255 to 256, which gives 511"),
        ("unsigned v", "v++;", "delay(500); Serial.println(v); detachInterrupt(0);", "gives 511"),
        (
            "unsigned long v",
            "v = micros();",
            "Serial.println(v);",
            "from 0 to 257, which gives 256",
        ),
        ("int v = 255", "Serial.println(v);", "v = 256;", "can read it half way, as 511"),
    ];
    for (declaration, handler, main, words) in cases {
        let checked = check(&sharing(declaration, handler, main), &["--loops=300"], 1);
        assert_eq!(places(&checked["findings"]), json!([["torn", 4]]), "{handler} {main}");
        let message = checked["findings"][0]["message"].as_str().unwrap();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_variable_that_cannot_tear_is_left_alone() {
    let cases = [
        (
            "long v = 255",
            "v++;",
            "noInterrupts(); long copy = v; interrupts(); Serial.println(copy);",
        ),
        ("int v", "v = !v;", "Serial.println(v); delay(1000);"),
        ("int v", "v = (v + 1) % 200;", "Serial.println(v); delay(1000);"),
        (
            "unsigned v = 255",
            "v++;",
            "unsigned copy; do { copy = v; } while (copy != v); Serial.println(copy);",
        ),
        ("int v = 5", "Serial.println(v);", "v = analogRead(A0) / 4;"),
    ];
    for (declaration, handler, main) in cases {
        check(&sharing(declaration, handler, main), &["--loops=300"], 0);
    }
    let torn = sharing("long v = 255", "v++;", "Serial.println(v);");
    check(&torn, &["--board=generic", "--loops=2"], 0);
}

#[test]
fn pwm_on_a_pin_without_it_is_a_warning() {
    let source = "void setup() {}
void loop() {
  analogWrite(7, 0); analogWrite(7, 255); analogWrite(9, 100);
  analogWrite(7, analogRead(A0) / 4);
}";
    assert_eq!(places(&check(source, &[], 0)["warnings"]), json!([["no_pwm", 4]]));
    assert_eq!(check(source, &["--board=mega"], 0)["warnings"], json!([]));
}
