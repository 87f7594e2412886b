//! Logs of readings, in the forms that people save them.

use whatif_client::{CauseView, Debugger, NodeId, Options};

use super::support::launch;
use crate::rounds::rounds;

/// Reads pin 14 every round, and pin 7 only after a reading over 500.
const TWO_SENSORS: &str = r#"(module
  (import "env" "chip_analog_read" (func $analog (param i32) (result i32)))
  (import "env" "chip_digital_read" (func $digital (param i32) (result i32)))
  (func (export "main") (loop $again
    (if (i32.gt_u (call $analog (i32.const 14)) (i32.const 500)) (then (drop (call $digital (i32.const 7)))))
    (br $again))))"#;

fn import(debugger: &Debugger, log: &str, columns: &[&str]) -> Result<Vec<i64>, String> {
    let columns: Vec<_> = columns.iter().map(|&column| column.to_owned()).collect();
    let report = whatif_scenario::import(debugger, NodeId::ROOT, "log", log, &columns)
        .map_err(|it| it.to_string())?;
    let readings = debugger.readings(report.ends[0], 0..debugger.depth(report.ends[0]));
    let value = |cause| if let CauseView::Read { value, .. } = cause { value } else { panic!() };
    Ok(readings.into_iter().map(|reading| value(reading.cause)).collect())
}

#[test]
fn every_form_gives_the_same_branch() {
    let debugger = launch(TWO_SENSORS, Options::default());
    let named = ["light=chip_analog_read(14)", "2=chip_digital_read(7)"];
    for (log, columns) in [
        ("time,chip_analog_read(14),D7\n0,12,0\n1,1200,1\n", &[][..]),
        (
            "sep=;\nNight log\n\n\"Time (ms)\";Pin 14;GPIO7;\n0;12,0;LOW;\n;;;\n1;1200,00;HIGH;\nTotal;1212;1;\n",
            &[],
        ),
        ("pin14,pin7\n(raw),-\n12,0\n1200,1\n", &[]),
        ("pin14,pin7\n12,FALSE\n\"1,200\",TRUE\n", &[]),
        ("pin14\tpin7\n1.2E+01\t0\nStarting\n1\u{a0}200\t1\n", &[]),
        ("10:00:01.120 -> pin14:12,pin7:0\n10:00:01.220 -> pin14:1200,pin7:1\n", &[]),
        ("Ready\nlight = 12\t button = 0\nlight = 1200\t button = 1\n", &named),
        ("light: 12\nlight: 1200\nbutton: 1\n", &named),
        ("12  0\n1200 1\n", &["1=chip_analog_read(14)", named[1]]),
    ] {
        assert_eq!(import(&debugger, log, columns), Ok(vec![12, 1200, 1]), "{log}");
    }
    assert_eq!(import(&debugger, "1\n2\n3", &[]), Ok(vec![1, 2, 3]));
}

#[test]
fn greetings_and_restarts_are_no_readings() {
    let debugger = launch(TWO_SENSORS, Options::default());
    let boot = "ets Jun  8 2016 00:22:57\n\nrst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)\n\
                configsip: 0, SPIWP:0xee\nload:0x3fff0030,len:1344\nentry 0x400805f0";
    let greetings =
        ["Starting v2", "Time to start", "-----", "Boot 1", "No. 3, at last", "Version: 2", boot];
    for greeting in greetings {
        for (log, columns) in [
            ("@\n12\n13\n@\n14\n", &[][..]),
            ("10:00:01.120 -> @\n10:00:01.120 -> 12\n13\n14\n", &[]),
            ("@\ntime,pin14\n0,12\n1,13\n@\ntime,pin14\n0,14\n", &[]),
            ("time,pin14\n@\n0,12\n1,13\n2,14\n@\n", &[]),
            ("0 12\n1 13\n@\n0 14\n", &["2=chip_analog_read(14)"]),
            ("@\npin14:12\npin14:13\n@\npin14:14\n", &[]),
        ] {
            let log = log.replace('@', greeting);
            assert_eq!(import(&debugger, &log, columns), Ok(vec![12, 13, 14]), "{log}");
        }
    }
}

#[test]
fn readings_follow_the_latest_header_and_half_rows_are_left_out() {
    let debugger = launch(TWO_SENSORS, Options::default());
    let [light, first] = [["light=chip_analog_read(14)"], ["1=chip_analog_read(14)"]];
    for (log, columns) in [
        ("pin14,pin3\n1,2\n3,4\npin3,pin14\n5,6\n", &[][..]),
        ("pin14 pin3\n1 2\nPIN3 PIN14\nReady\n4 3\npin14 pin3\n6 5\n", &[]),
        ("pin14,pin3\n1,2\n3,4\ntime,pin2,pin14\n0,5,6\n", &[]),
        ("pin14,pin3\n1,2\n3,4\npin14\n6\n", &[]),
        ("pin14\n1\n3\npin3\n4\npin14\n6\n", &[]),
        ("light;heat\n1;2\n3;4\nheat;light\n5;6\n", &light),
        ("light,2\n1,2\n3,4\n2,light\n5,6\n", &light),
        ("1,2\nlight,heat\n3,4\nheat,light\n5,6\n", &first),
        ("pin14,pin3\n1,2\nnan,nan\n3,4\n6,5\n", &[]),
        ("pin14:1,pin14:3\npin14:6\n", &[]),
        ("00\n1,200\n3,400\n6,500\n", &first),
        ("pin14,pin3\n1,2\n3,4\n5\npin14,pin3\n6,5\n", &[]),
        ("pin14,pin3\n1\n3,4\n6,5\n", &[]),
    ] {
        assert_eq!(import(&debugger, log, columns), Ok(vec![1, 3, 6]), "{log}");
    }
}

#[test]
fn what_is_unclear_is_refused_with_its_line_and_adds_nothing() {
    let debugger = launch(TWO_SENSORS, Options::default());
    for (log, part) in [
        ("pin14\n1\n\n1.200\n", "line 4: `1.200` could be a fraction"),
        ("pin14\n1\n2.5\n", "line 3: `2.5` is not a whole number"),
        ("pin14\n1\n5000\n", "line 3: chip_analog_read(14) cannot give 5000"),
        ("pin14,pin7\n1,0\n1,0\n1,0,4\n", "line 4 has 3 cells"),
        ("pin14,pin7\nNaN,0\n1,0\n1,0\n", "line 2: `NaN` is not a number"),
        ("pin14,pin7\n1,0\n1,0\nabout 2,0\n", "line 4: `about 2` is not a number"),
        ("1,0\n2,0\n", "--column '1=chip_analog_read(14)'"),
        ("600\n1\n", "which column holds chip_digital_read(7)"),
        ("pin3\n1\n", "which column holds chip_analog_read(14)"),
        ("pin14,heat\n1,2\nlight,pin14\n3,4\n", "line 3 may be a header with other columns"),
        ("light,heat\n1,2\nwind,rain\n3,4\n", "line 3 may be a header with other columns"),
        ("time,pin14\n0,2\n1,2\nBoot,1\n0,4\n", "line 4: `Boot` is not a number"),
        ("light 5\nlight 6\nBoot 1\n", "line 1 starts with `light` and line 3 with `Boot`"),
        ("1\n\"Starting\n2\n3\n", "line 2 opens a quote"),
        ("D7 ready\n1\n", "which column holds chip_analog_read(14)"),
        ("Time (ms)\n1\n", "takes none of its readings"),
        ("", "no readings"),
    ] {
        let error = import(&debugger, log, &[]).unwrap_err();
        assert!(error.contains(part), "{error}");
    }
    assert_eq!(debugger.footprint().runs, 1);
}

#[test]
fn any_text_is_imported_or_refused() {
    let pieces = [
        "1", "20", "1.5", ",", ",", ";", "\t", " ", "\n", "\n", "\"", "pin14", "D7", ":", "=",
        "->", "é", "-", "time",
    ];
    let (debugger, mut imported) = (launch(TWO_SENSORS, Options::default()), 0);
    for seed in 0..rounds(400) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let log: String =
            (0..random.usize(..24)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        imported += u64::from(import(&debugger, &log, &[]).is_ok());
    }
    assert!(imported > rounds(10), "{imported}");
}
