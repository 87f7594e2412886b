//! A judge for the AVR boards: avr-gcc with the real Arduino core, on the simulator avr8js.
//!
//! A sketch must print the same there as in whatif, and take its pins through the same states.
//! `WHATIF_AVR_SEEDS`, as in `0..200`, names the seeds of the generated sketches.

mod integers;
mod ours;
mod real;
mod topics;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;

use fastrand::Rng;
use serde::{Deserialize, Serialize};

use crate::sketches::official_examples;
use crate::support::{Folder, repository};

/// Debian has no real version of these libraries, or they need another chip.
const OTHER_LIBRARIES: [&str; 6] =
    ["Keyboard.h", "Mouse.h", "SPI.h", "CapacitiveSensor.h", "LiquidCrystal.h", "Servo.h"];

#[derive(Clone, Copy, PartialEq)]
enum Board {
    Uno,
    Mega,
}

/// What the world does during `setup`, or during one round of `loop`.
#[derive(Serialize)]
struct Round {
    levels: Vec<bool>,
    /// It arrives on the serial port as the round begins.
    text: &'static str,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Behaviour {
    printed: Vec<u8>,
    /// The states that each pin has gone through.
    pins: BTreeMap<u8, Vec<String>>,
    /// What the reads of anything but a pin's level or the serial port gave.
    inputs: Vec<(String, i64)>,
    /// Whether it got through all the rounds.
    is_whole: bool,
}

fn rounds(count: usize, seed: u64) -> Vec<Round> {
    const TEXTS: [&str; 6] = ["", "H", "12,200,7\n", "", "abcdeL", "Hello, 42!\n"];
    let mut rng = Rng::with_seed(seed);
    let round = |index: usize| Round {
        levels: (0..70).map(|_| rng.bool()).collect(),
        text: if index == 0 { "A" } else { TEXTS[index % TEXTS.len()] },
    };
    (0..=count).map(round).collect()
}

/// Says how the two differ, if they do.
fn judge(sketch: &Path, board: Board, rounds: &[Round], seed: u64) -> Option<String> {
    let mut real = real::run(sketch, board, rounds, seed);
    let mut ours = match ours::run(sketch, board, rounds, &real) {
        Ok(ours) => ours,
        Err(reason) => return Some(reason),
    };
    real.printed.retain(|&byte| byte != b'\r');
    ours.printed.retain(|&byte| byte != b'\r');
    // A sketch that never ends a round is held to as much as the real one got through.
    if !real.is_whole {
        ours.printed.truncate(real.printed.len());
        ours.pins
            .iter_mut()
            .for_each(|(pin, it)| it.truncate(real.pins.get(pin).map_or(0, Vec::len)));
    }
    ours.pins.retain(|_, states| !states.is_empty());
    let [expected, found] = [&real, &ours].map(|it| String::from_utf8_lossy(&it.printed));
    let lines = expected.split('\n').zip(found.split('\n')).filter(|(one, other)| one != other);
    let mut differences: Vec<_> =
        lines.take(8).map(|(one, other)| format!("real {one:?}, whatif {other:?}")).collect();
    if differences.is_empty() && real.printed != ours.printed {
        differences.push(format!("real {expected:?}, whatif {found:?}"));
    }
    let pins = (0..=u8::MAX).map(|pin| (pin, real.pins.get(&pin), ours.pins.get(&pin)));
    let pins = pins.filter(|(_, one, other)| one != other).take(3);
    differences
        .extend(pins.map(|(pin, one, other)| format!("pin {pin}: real {one:?}, whatif {other:?}")));
    (!differences.is_empty()).then(|| differences.join("\n"))
}

/// Judges each on one of two threads, and fails with all the differences.
fn judge_all<T: Send>(cases: Vec<T>, judge: impl Fn(T) -> Option<String> + Sync) {
    let (cases, failures) = (Mutex::new(cases), Mutex::new(Vec::new()));
    let next = || cases.lock().unwrap().pop();
    let work = || {
        let found: Vec<_> = std::iter::from_fn(next).filter_map(&judge).collect();
        failures.lock().unwrap().extend(found);
    };
    std::thread::scope(|scope| {
        scope.spawn(work);
        work();
    });
    let failures = failures.into_inner().unwrap();
    assert!(failures.is_empty(), "{} differ:\n\n{}", failures.len(), failures.join("\n\n"));
}

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("WHATIF_AVR_SEEDS") else { return 0..12 };
    let (first, end) = text.split_once("..").expect("seeds are written as in 7..8");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn generated_sketches_do_as_on_the_real_chip() {
    judge_all(seeds().collect(), |seed| {
        let (source, board) = topics::sketch(seed);
        let folder = Folder::with_sketch(&source);
        let difference = judge(&folder.path("Sketch.ino"), board, &rounds(3, seed), seed)?;
        let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("Seed{seed}.ino"));
        std::fs::write(&kept, source).unwrap();
        Some(format!("{}:\n{difference}", kept.display()))
    });
}

#[test]
fn official_examples_do_as_on_the_real_chip() {
    let mut sketches = official_examples();
    sketches.retain(|path| {
        let source = std::fs::read_to_string(path).unwrap();
        !OTHER_LIBRARIES.iter().any(|header| source.contains(header))
    });
    assert_eq!(sketches.len(), 69);
    judge_all(sketches, |path| {
        let needs_mega = ["AnalogWriteMega", "MultiSerial", "SerialPassthrough"];
        let name = path.file_stem().unwrap().to_str().unwrap();
        let board = if needs_mega.contains(&name) { Board::Mega } else { Board::Uno };
        Some(format!("{name}:\n{}", judge(&path, board, &rounds(12, 0), 0)?))
    });
}

#[test]
fn objects_are_passed_by_value_as_on_the_real_chip() {
    let source = std::fs::read_to_string(repository("crates/cli/tests/sketches/uno_objects.ino"));
    let folder = Folder::with_sketch(&source.unwrap());
    assert_eq!(judge(&folder.path("Sketch.ino"), Board::Uno, &rounds(1, 0), 0), None);
    folder.text(&["check", "Sketch.ino", "--board", "uno"], 0);
}

#[test]
fn registers_and_their_bits_have_the_values_of_the_real_headers() {
    for (board, name, header) in
        [(Board::Uno, "uno", "atmega328p"), (Board::Mega, "mega", "atmega2560")]
    {
        let mut checks =
            String::from("#include <avr/io.h>\n#undef _MMIO_BYTE\n#undef _MMIO_WORD\n");
        checks += "#define _MMIO_BYTE(address) (address)\n#define _MMIO_WORD(address) -(address)\n";
        checks += "#define _SFR8(address) (address)\n#define _SFR16(address) -(address)\n";
        for file in ["atmega", header] {
            let path = format!("crates/build/core/boards/avr/include/whatif/{file}.h");
            let text = std::fs::read_to_string(repository(&path)).unwrap();
            let definitions =
                text.lines().filter_map(|line| line.strip_prefix("#define ")?.split_once(' '));
            for (name, value) in definitions.filter(|(name, _)| !name.ends_with("_vect")) {
                let value = value.replace("_SFR_MEM", "_SFR");
                checks += &format!("static_assert({name} == {value}, \"{name}\");\n");
            }
        }
        assert_eq!(real::errors_in(&checks, board), "", "{name}");
    }
}
