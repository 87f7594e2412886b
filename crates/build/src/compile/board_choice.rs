//! Which boards to try for a program that names none, and does not build for the generic one.

use whatif_program::BoardProfile;

use super::boards::board_named;
use super::diagnostic::Diagnostic;
use super::includes::Includes;
use super::{advice, files, standard_library};

const AVR: &[&str] = &["uno", "mega"];
const ESP: &[&str] = &["esp32", "esp8266"];

/// Headers and names that only some boards have. A `*` at the end stands for any text.
const SIGNS: &[(&str, &[&str])] = &[
    (
        "ESP8266* ESPAsyncTCP.h user_interface.h D0 D1 D2 D3 D4 D5 D6 D7 D8 ADC_MODE os_timer*",
        &["esp8266"],
    ),
    ("analogWriteRange analogWriteFreq", &["esp8266", "pico"]),
    (
        "WiFi.h WiFiMulti.h WebServer.h HTTPClient.h ESPmDNS.h NetworkClient* Preferences.h BluetoothSerial.h BLE* ESP32* esp_* esp32* \
         freertos/* driver/* soc/* rom/* ledc* vTask* xTask* xSemaphore* xQueue* portMUX* \
         portTICK* TaskHandle_t hw_timer_t touchRead dacWrite RTC_DATA_ATTR GPIO_NUM_* \
         analogReadMilliVolts analogSetAttenuation",
        &["esp32"],
    ),
    (
        "ESP Ticker.h WiFiClient* WiFiServer.h WiFiUdp.h WiFiManager.h DNSServer.h ArduinoOTA.h SPIFFS LittleFS",
        ESP,
    ),
    ("pico/* hardware/* rp2040 analogReadTemp BOOTSEL", &["pico"]),
    ("avr/* util/* INTERNAL1V1 INTERNAL2V56 digitalPinToPort digitalPinToBitMask", AVR),
];

/// The macros by which code tells that it is built for a board.
pub(super) fn is_macro_of(word: &str, board: &BoardProfile) -> bool {
    board.is_avr() && (word.starts_with("__AVR") || word == "AVR")
        || board.macros.iter().any(|name| name == word)
}

#[derive(Default)]
pub(super) struct Candidates {
    /// Each has its `chosen_because`.
    pub boards: Vec<BoardProfile>,
    /// Whether the program is clearly for the first, so that its errors are the ones to show.
    pub is_clear: bool,
}

pub(super) fn candidates(diagnostics: &str, includes: &Includes) -> Candidates {
    let errors = Diagnostic::errors_in(diagnostics);
    let with_reason = |names: &[&str], reason: &str| {
        let boards = names.iter().filter_map(|name| board_named(name).ok());
        boards
            .map(|it| BoardProfile { chosen_because: Some(reason.into()), ..it })
            .collect::<Vec<_>>()
    };
    if let Some(library) = includes.libraries.iter().find(|it| it.is_standard_library()) {
        let reason = format!("it uses the library {}", library.name());
        return Candidates { boards: with_reason(&["uno"], &reason), is_clear: true };
    }
    let by_address =
        || diagnostics.contains(advice::REGISTERS).then(|| (AVR, "it uses registers".into()));
    if let Some((names, reason)) = errors.iter().find_map(sign).or_else(by_address) {
        let mut boards = with_reason(names, &reason);
        if names == ESP && includes.libraries.iter().any(|it| it.architectures() == ["esp8266"]) {
            boards.reverse();
        }
        return Candidates { boards, is_clear: true };
    }
    if errors
        .iter()
        .any(|error| error.missing_header().is_some() && !is_in_library(error, includes))
    {
        return Candidates { boards: Vec::new(), is_clear: false };
    }
    let library = errors.first().and_then(|error| {
        includes.libraries.iter().find(|library| error.file.starts_with(&library.include))
    });
    let reason = match (library, errors.first()) {
        (Some(library), _) => format!("the library {} needs a particular board", library.name()),
        (None, Some(error)) => {
            format!("{}:{} needs a particular board", files::name(error.file), error.at.0)
        }
        (None, None) => "part of its code is only there for particular boards".into(),
    };
    let mut boards = with_reason(&["uno", "esp32", "esp8266", "pico"], &reason);
    boards.retain(|board| includes.tested_macros.iter().any(|word| is_macro_of(word, board)));
    boards.sort_by_cached_key(|board| {
        let lists = includes.libraries.iter().map(|library| library.architectures());
        lists
            .filter(|list| {
                !list.is_empty() && !list.iter().any(|it| *it == "*" || *it == board.architecture)
            })
            .count()
    });
    Candidates { boards, is_clear: false }
}

fn is_in_library(error: &Diagnostic, includes: &Includes) -> bool {
    files::Language::of(error.file) != Some(files::Language::Sketch)
        && includes.libraries.iter().any(|library| error.file.starts_with(&library.root))
}

/// The boards that have what an error misses, and the reason in words.
fn sign(error: &Diagnostic) -> Option<(&'static [&'static str], String)> {
    let (name, header) = (error.quoted(), error.missing_header());
    if error.message.contains("ISR()") {
        return Some((AVR, "it uses ISR()".into()));
    }
    if header.is_some_and(standard_library::has_header) || error.message.ends_with(" 'std'") {
        return Some((ESP, "it uses the C++ standard library".into()));
    }
    if header.is_none()
        && !["undeclared identifier", "unknown type name"]
            .iter()
            .any(|it| error.message.contains(it))
    {
        return None;
    }
    let matches = |pattern: &str| {
        pattern.strip_suffix('*').map_or(name == pattern, |it| name.starts_with(it))
    };
    let listed = SIGNS.iter().find(|(patterns, _)| patterns.split(' ').any(matches));
    let boards = listed.map(|&(_, boards)| boards).or(advice::is_register(name).then_some(AVR))?;
    Some((boards, format!("it uses {name}")))
}
