//! The display and the plot, which are rebuilt by replay.

use whatif_web::panel::{Panel, Picture};

use self::support::{SUMMER, Session};

#[allow(dead_code, reason = "the console's tests use the rest")]
#[path = "../../../tests/sessions.rs"]
mod support;

fn picture(session: &Session, panel: &Panel) -> Picture {
    let shown = || panel.picture(session.debugger.now().node()).unwrap().unwrap();
    std::iter::repeat_with(shown).find(|picture| !picture.is_behind).unwrap()
}

#[test]
fn the_display_follows_the_node() {
    let mut session = Session::new(
        r#"(module
          (import "env" "display_fill_rect" (func $fill (param i32 i32 i32 i32 i32)))
          (import "env" "chip_delay" (func $delay (param i32)))
          (func (export "main")
            (call $fill (i32.const 318) (i32.const -5) (i32.const 99) (i32.const 6) (i32.const 0xf800))
            (call $fill (i32.const 319) (i32.const 0) (i32.const 1) (i32.const 1) (i32.const 0))
            (call $delay (i32.const 1))))"#,
    );
    let (panel, rest) = (Panel::new(session.debugger.clone()), 320 * 239);
    for (command, runs) in [
        ("continue", vec![(318, 0), (1, 0xf800), (rest + 1, 0)]),
        ("slide 0+6", vec![(318, 0), (2, 0xf800), (rest, 0)]),
        ("slide 0+12", vec![(318, 0), (1, 0xf800), (1, 0x7800), (rest, 0)]),
    ] {
        session.ok(command);
        assert_eq!(picture(&session, &panel).runs, runs, "{command}");
    }
}

#[test]
fn a_long_plot_stays_small_and_keeps_its_extremes() {
    let mut session = Session::new(SUMMER);
    session.ok("stepi 50000; mock chip_analog_read = 4000; stepi 30; unmock; stepi 50000");
    let (panel, end) = (Panel::new(session.debugger.clone()), session.debugger.now().node());
    let plot =
        std::iter::repeat_with(|| panel.plot(end).unwrap()).find(|it| !it.is_behind).unwrap();
    let labels: Vec<_> = plot.series.iter().map(|series| &*series.label).collect();
    assert_eq!(labels, ["chip_analog_read(0)", "pin 13"]);
    let points = &plot.series[0].points;
    assert!(points.len() <= 600 && points.iter().any(|point| point.max == 4000));
}

#[test]
fn a_strip_shows_its_pixels_only_once_it_is_told_to() {
    let mut session = Session::new(
        r#"(module
          (import "env" "set_pixel_color" (func $set (param i32 i32 i32 i32)))
          (import "env" "show_pixels" (func $show))
          (import "env" "clear_pixels" (func $clear))
          (func (export "main")
            (call $set (i32.const 2) (i32.const 255) (i32.const 0) (i32.const 7))
            (call $set (i32.const 64) (i32.const 1) (i32.const 1) (i32.const 1))
            (call $show) (call $clear) (call $show)))"#,
    );
    let panel = Panel::new(session.debugger.clone());
    let mut lit = |command| {
        session.ok(command);
        let lights = picture(&session, &panel).strip.into_iter().enumerate();
        lights.filter(|(_, light)| *light != [0; 3]).collect::<Vec<_>>()
    };
    assert_eq!(lit("stepi 10"), []);
    assert_eq!(lit("stepi"), [(2, [255, 0, 7])]);
    assert_eq!(lit("stepi"), [(2, [255, 0, 7])]);
    assert_eq!(lit("stepi"), []);
}

#[test]
fn a_plot_shows_a_message_as_text() {
    let values =
        r#"{"steps":{"first":0,"last":8,"size":1,"decimals":0},"notation":"Message","capacity":8}"#;
    let parts = format!(r#"{{"inputs":{{"receive":{{"values":{values},"has_argument":false}}}}}}"#);
    let arguments = [0, 0, 0, 8, 0, 0, 0, 16, 8].map(|it| format!("(i32.const {it})")).concat();
    let mut session = Session::new(&format!(
        r#"(module (@custom "whatif.parts" {parts:?})
          (import "env" "receive" (func $receive (param {}) (result i32)))
          (memory (export "memory") 1)
          (func (export "main") (drop (call $receive {arguments})) (drop (call $receive {arguments}))))"#,
        "i32 ".repeat(9)
    ));
    session.ok(r#"mock receive() = "on"; stepi 11; mock receive() = "off"; continue"#);
    let (panel, end) = (Panel::new(session.debugger.clone()), session.debugger.now().node());
    let plot =
        std::iter::repeat_with(|| panel.plot(end).unwrap()).find(|it| !it.is_behind).unwrap();
    assert_eq!(plot.series[0].texts, [r#""on""#, r#""off""#]);
}

#[test]
fn the_serial_monitor_has_a_number_that_was_read_and_not_the_reads_that_found_none() {
    let mut session = Session::new(
        r#"(module (import "env" "Serial.parseInt" (func $number (result i32)))
          (func (export "main") (drop (call $number)) (drop (call $number)) (drop (call $number))))"#,
    );
    session.ok("send 21; continue");
    let panel = Panel::new(session.debugger.clone());
    let shown = std::iter::repeat_with(|| panel.serial(None).unwrap()).find(|it| !it.is_behind);
    let lines = shown.unwrap().lines.into_iter().map(|line| (line.is_received, line.text));
    assert_eq!(Vec::from_iter(lines), [(true, "21".to_owned())]);
}

#[test]
fn what_goes_to_the_eeprom_and_over_i2c_is_listed() {
    let mut session = Session::new(
        r#"(module (import "env" "EEPROM.write" (func $store (param i32 i32)))
          (import "env" "Wire.endTransmission" (func $send (param i32 i32 i32) (result i32)))
          (memory (export "memory") 1) (data (i32.const 0) "\05\ff")
          (func (export "main")
            (call $store (i32.const 3) (i32.const 7))
            (drop (call $send (i32.const 9) (i32.const 0) (i32.const 0)))
            (drop (call $send (i32.const 8) (i32.const 0) (i32.const 2)))))"#,
    );
    session.ok("continue");
    let outputs = picture(&session, &Panel::new(session.debugger.clone())).outputs;
    let texts = Vec::from_iter(outputs.iter().map(|it| format!("{}: {}", it.name, it.text)));
    assert_eq!(texts, ["EEPROM: cell 3 = 7", "Wire to 0x08: 05 FF"]);
}
