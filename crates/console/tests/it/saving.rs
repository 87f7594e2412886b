use std::fs;
use std::path::Path;

use whatif_client::{Debugger, Options};

use super::support::{BUTTON, SUMMER, Session};
use crate::rounds::rounds;

/// The commands that made the fixture.
const RECORDING: &str = "stepi 30; mark early; mock chip_digital_read(2) = 1; interrupt 2; \
    stepi 30; break pressed if presses > 0; watch rounds; disable 2; reverse-stepi 7";

fn describe(session: &mut Session) -> Vec<serde_json::Value> {
    let commands =
        ["tree all", "info breakpoints", "info mocks", "info marks", "info globals", "list 1, 99"];
    commands.map(|command| session.ok(command)).into()
}

fn recording() -> Session {
    let mut session = Session::new(BUTTON);
    session.ok(RECORDING);
    session
}

#[test]
fn a_saved_trace_and_the_first_versions_fixture_open_as_they_were() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a trace");
    let mut original = recording();
    original.ok(&format!("save {}", path.display()));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    let (expected, end) = (describe(&mut original), original.ok("stepi 7"));

    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/version-1.whatif");
    for path in [path, fixture] {
        let mut other = Session::new(SUMMER);
        other.ok(&format!("break add; open {}", path.display()));
        for mut session in
            [other, Session::on(Debugger::launch(&path, Options::default()).unwrap())]
        {
            assert_eq!(describe(&mut session), expected);
            assert_eq!(session.ok("stepi 7"), end);
            assert_eq!(session.ok("enable 2; continue")["reason"], "watchpoint");
        }
    }
}

#[test]
fn a_damaged_or_newer_file_is_refused_and_another_file_is_not_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace");
    let mut session = recording();
    session.ok(&format!("save {}", path.display()));
    let whole = fs::read(&path).unwrap();
    let (mut flipped, mut newer) = (whole.clone(), whole.clone());
    flipped[whole.len() / 2] ^= 1;
    newer[13] = b'2';
    for (bytes, hint) in [
        (&flipped[..], "damaged"),
        (&whole[..whole.len() - 9], "damaged"),
        (&newer, "update whatif"),
        (b"", "not a whatif trace"),
        (b"(module)", "not a whatif trace"),
    ] {
        fs::write(&path, bytes).unwrap();
        let error = session.refused(&format!("open {}", path.display()));
        assert!(error.contains(hint), "{error}");
    }
    assert!(session.refused(&format!("save {}", path.display())).contains("not a trace"));
    assert!(session.refused(&format!("save {}/x", path.display())).contains("cannot write"));
}

#[test]
fn no_file_with_a_good_checksum_panics() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace");
    recording().ok(&format!("save {}", path.display()));
    let whole = fs::read(&path).unwrap();
    let (mut session, mut opened) = (Session::new(SUMMER), 0);
    for seed in 0..rounds(150) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut bytes = whole[..whole.len() - 4].to_vec();
        let at = bytes.len() - random.usize(1..if seed % 2 == 0 { 90 } else { 900 });
        bytes[at] =
            if bytes[at].is_ascii_digit() { random.u8(b'0'..=b'9') } else { random.u8(0..12) };
        bytes.extend(xxhash_rust::xxh32::xxh32(&bytes, 0).to_le_bytes());
        fs::write(&path, bytes).unwrap();
        if session.ask(&format!("open {}", path.display()))["ok"] == true {
            opened += 1;
            for command in
                ["tree", "stepi 20", "slide 2", "reverse-continue", "slide 7", "info inputs"]
            {
                session.ask(command);
            }
        }
    }
    assert!(opened > 0);
}

#[test]
fn reload_keeps_breakpoints_and_replays_the_inputs() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("summer.wat");
    fs::write(&path, SUMMER).unwrap();
    let mut session = Session::on(Debugger::launch(&path, Options::default()).unwrap());
    session.ok("break 16; mock chip_analog_read(0) = 1; continue");
    session.ok("mock chip_analog_read(0) = 20; continue; unmock");

    fs::write(&path, "(module (func").unwrap();
    assert!(session.refused("reload").contains("summer.wat"));

    let doubled =
        SUMMER.replace("(local.get $value)", "(i32.mul (local.get $value) (i32.const 2))");
    fs::write(&path, format!(";; Doubled.\n{doubled}")).unwrap();
    let replayed = session.ok("reload replay");
    assert!(replayed["notices"].to_string().contains("replayed 2 of 2"), "{replayed}");
    assert_eq!(session.value("sum"), 42);
    assert_eq!(session.ok("reverse-continue")["location"]["line"], 17);
    assert_eq!(session.ok("reload")["instructions"], 0);
    assert_eq!(session.ok("continue")["location"]["line"], 17);
}
