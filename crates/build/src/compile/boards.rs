//! The boards that a sketch can be built for, and what each adds to a build.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use serde::Deserialize;
use whatif_program::{BoardProfile, text};

use super::error::CompileError;

#[derive(Deserialize)]
struct Table {
    board: Vec<Row>,
}

#[derive(Default, Deserialize)]
struct Row {
    also: Vec<String>,
    #[serde(flatten)]
    profile: BoardProfile,
}

static ROWS: LazyLock<Vec<Row>> = LazyLock::new(|| {
    let table: Table = toml::from_str(include_str!("boards.toml")).expect("the table is valid");
    table.board.into_iter().chain([Row::default()]).collect()
});

pub fn boards() -> impl Iterator<Item = BoardProfile> {
    ROWS.iter().map(|row| row.profile.clone())
}

/// The board with this name, which may be a full one with options, or one of PlatformIO's.
pub fn board_named(name: &str) -> Result<BoardProfile, CompileError> {
    let wanted = name.trim().to_lowercase().split(':').take(3).collect::<Vec<_>>().join(":");
    let matches = |pattern: &String| match pattern.strip_suffix('*') {
        Some(start) => wanted.starts_with(start),
        None => wanted == *pattern,
    };
    let row = ROWS.iter().find(|row| row.profile.name == wanted || row.also.iter().any(matches));
    row.map(|row| row.profile.clone()).ok_or_else(|| {
        let names: Vec<_> = ROWS.iter().map(|row| row.profile.name.as_str()).collect();
        let last_part = wanted.rsplit(':').next().unwrap_or_default();
        let hint = match text::nearest(last_part, names.iter().copied()) {
            Some(nearest) => format!("did you mean {nearest}?"),
            None => format!("choose the closest of {}", names.join(", ")),
        };
        CompileError::UnknownBoard { name: name.into(), hint }
    })
}

/// The folder, within the core, of the headers and sources that only this board has.
pub(super) fn folder(board: &BoardProfile) -> PathBuf {
    Path::new("boards").join(&board.architecture)
}

/// The folders of the core's headers that give way to a project's own of the same name.
pub(super) fn fallback_folders(board: &BoardProfile, core: &Path) -> Vec<PathBuf> {
    let shared =
        (!board.is_generic() && !board.is_avr()).then(|| core.join("boards").join("shared"));
    shared.into_iter().chain([core.join("fallback")]).collect()
}

/// The board's macros and headers, which have to come before the core's own.
pub(super) fn flags(board: &BoardProfile, core: &Path) -> Vec<OsString> {
    let pins = board.pin_names.iter().chain(&board.pin_aliases);
    let pins: Vec<_> = pins.map(|(name, pin)| format!("{name}={pin}")).collect();
    let facts = [
        format!("F_CPU={}L", board.clock_hertz),
        format!("WHATIF_PIN_NAMES={}", pins.join(",")),
        format!("WHATIF_LED_PIN={}", board.led_pin),
        format!("WHATIF_DIGITAL_PINS={}", board.digital_pins),
        format!("WHATIF_ANALOG_INPUTS={}", board.analog_inputs),
        format!("WHATIF_ANALOG_CHANNELS={}", board.analog_channels),
        format!("WHATIF_ARCHITECTURE_{}", board.architecture.to_uppercase()),
        format!("WHATIF_ADC_BITS={}", board.adc_bits),
    ];
    let macros = facts.iter().chain(&board.macros).map(|text| format!("-D{text}").into());
    let headers = core.join(folder(board)).join("include");
    macros.chain(["-isystem".into(), headers.into()]).collect()
}

#[cfg(test)]
mod tests {
    use super::board_named;

    #[test]
    fn a_board_goes_by_its_short_its_full_and_its_platformio_name() {
        let cases = [
            ("Uno", "uno"),
            ("arduino:avr:nano:cpu=atmega328old", "nano"),
            ("megaatmega2560", "mega"),
            ("esp32:esp32:esp32doit-devkit-v1", "esp32"),
            ("d1_mini", "esp8266"),
            ("rp2040:rp2040:rpipico", "pico"),
            ("generic", "generic"),
        ];
        for (name, short) in cases {
            assert_eq!(board_named(name).unwrap().name, short);
        }
        assert!(board_named("unno").unwrap_err().to_string().ends_with("did you mean uno?"));
    }
}
