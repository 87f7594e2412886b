//! What a port has announced stays true, and streams are parsed as on a board.

use super::once;

fn bytes(text: &str) -> Vec<i64> {
    text.bytes().map(i64::from).chain([-1]).collect()
}

/// The domain of each read, without its name.
fn domains(body: &str, inputs: &[i64]) -> Vec<String> {
    let reads = once("", body, inputs).reads;
    reads.iter().map(|read| read.rsplit(' ').next().unwrap().to_owned()).collect()
}

#[test]
fn a_count_falls_only_by_the_bytes_that_are_read() {
    for port in ["Serial", "Serial1"] {
        let body = "P.available(); P.available(); P.read(); P.available(); P.peek(); P.available();
            P.read(); P.read(); P.available(); P.read();";
        assert_eq!(
            domains(&body.replace('P', port), &[3, 3, 65, 2, 66, 1, 67, 0, -1]),
            ["0..63", "3..63", "0..255", "2..63", "0..255", "1..63", "0..255", "0..63", "-1..255"]
        );
    }
}

#[test]
fn a_peeked_byte_counts_but_does_not_overfill_the_buffer() {
    let body = "Serial.peek(); SHOW(Serial.available()); SHOW(Serial.available());
        Serial.read(); Serial.available();";
    let run = once("", body, &[65, 0, 63, 62]);
    assert_eq!(run.printed, "1|63|");
    assert_eq!(run.reads[3], "Serial.available() 62..63");
}

#[test]
fn ending_a_port_or_parsing_a_number_may_empty_the_buffer() {
    let body = "Serial.available(); Serial.parseInt(); Serial.available(); Serial.peek();
        Serial.end(); Serial.available(); Serial.read();";
    assert_eq!(domains(body, &[5, 12, 4, 65, 0, -1])[2..], ["0..63", "0..255", "0..63", "-1..255"]);
}

#[test]
fn wire_keeps_its_count_through_peeks_and_reads() {
    let body =
        "Wire.requestFrom(8, 3); SHOW(Wire.peek()); SHOW(Wire.available()); SHOW(Wire.read());
        SHOW(Wire.available()); SHOW(Wire.read()); SHOW(Wire.read()); SHOW(Wire.available());";
    assert_eq!(once("#include <Wire.h>", body, &[2, 7, 8, 0]).printed, "7|2|7|1|8|-1|0|");
}

#[test]
fn numbers_in_a_stream_end_where_they_do_on_a_board() {
    let cases = [
        ("parseFloat()", "1.5.25", "1.50|.25"),
        ("parseFloat()", "x-.5-", "-0.50|-"),
        ("parseInt()", "000000000000000000000000042,", "42|,"),
        ("parseInt()", "4294967297 ", "1| "),
        ("parseInt(SKIP_ALL, ',')", "-1,024.5", "-1024|.5"),
        ("parseInt(SKIP_WHITESPACE)", " \t\x0b7", "0|\x0b7"),
        ("parseInt(SKIP_NONE)", " 7", "0| 7"),
    ];
    let body: String = cases
        .iter()
        .map(|(call, ..)| format!("SHOW(Serial1.{call}); Serial.println(Serial1.readString());"))
        .collect();
    let inputs: Vec<i64> = cases.iter().flat_map(|(_, text, _)| bytes(text)).collect();
    let printed = once("", &body, &inputs).printed;
    assert_eq!(Vec::from_iter(printed.lines()), cases.map(|(.., expected)| expected));
}

#[test]
fn serial_event_runs_when_the_port_was_begun_through_a_reference() {
    let text = "HardwareSerial &port = Serial; void setup() { port.begin(9600); } void loop() {}
        void serialEvent() { Serial.write(Serial.read()); }";
    assert_eq!(super::run(&super::sketch(text), &[1, 65]).printed, "A");
}
