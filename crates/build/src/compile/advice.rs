//! Adds advice to the errors of clang and lld.

use std::path::Path;

use super::error::CompileError;
use whatif_program::BoardProfile;

use super::preprocessed::words;
use super::settings::Settings;
use super::{files, install, library_names, standard_library};

pub(super) const REGISTERS: &str = "whatif runs programs as WebAssembly, which cannot reach a \
    chip's registers; use pinMode, digitalWrite, analogRead, attachInterrupt and the like";
const ASSEMBLY: &str = "whatif runs programs as WebAssembly, so inline assembly for a chip cannot \
    be built; write that part in C, or put it inside #ifndef ARDUINO_ARCH_WHATIF";
const NETWORK: &str = "whatif has the network libraries of the ESP32 and the ESP8266 only; use --board \
    esp32 or --board esp8266, or put the code that uses them inside #ifndef ARDUINO_ARCH_WHATIF";
const STREAMS: &str = "whatif has the standard library without its streams, threads and regular \
    expressions; use Serial, snprintf or std::to_string";
const STANDARD_LIBRARY: &str = "as on AVR boards, there is no C++ standard library; use arrays, \
    String and the C headers, or name a board that has one, such as --board esp32";

const NETWORK_HEADERS: &str = "WiFi.h WiFiClient.h WiFiClientSecure.h WiFiServer.h WiFiUdp.h \
    WiFiMulti.h HTTPClient.h WebServer.h ESPmDNS.h ESP8266WiFi.h ESP8266WiFiMulti.h \
    ESP8266HTTPClient.h ESP8266WebServer.h ESP8266mDNS.h";
/// The functions of FreeRTOS that start a task.
const TASK_STARTERS: &[&str] = &["xTaskCreate", "xTimerCreate"];

/// AVR registers, with `#` for a digit and `?` for a letter.
const REGISTER_NAMES: &str = "PORT? DDR? PIN? TCCR# TCCR#? TCNT# OCR# OCR#? ICR# TIMSK TIMSK# \
    TIFR TIFR# ADMUX ADCSR? ADC ADCL ADCH ACSR SREG MCUCR MCUSR SMCR PRR WDTCSR CLKPR EICR? EIMSK \
    EIFR PCICR PCMSK# SPCR SPSR SPDR TW?R UCSR#? UBRR# UBRR#? UDR# EECR EEDR EEAR DIDR# GPIO? RCC";
const CHIP_FOLDERS: &[&str] = &["avr/", "util/", "soc/", "driver/", "hardware/", "stm32", "esp_"];
const ASSEMBLY_ERRORS: &[&str] =
    &["<inline asm>", "in asm", "inline asm", "invalid instruction", "instantiated into assembly"];

pub(super) fn explain_compiler_errors(diagnostics: &str) -> String {
    let mut advice = Vec::new();
    for line in
        diagnostics.lines().filter(|line| line.contains("error: ") || line.contains("note: "))
    {
        if let Some(help) = help_for_line(line).filter(|help| !advice.contains(help)) {
            advice.push(help);
        }
    }
    let help: String = advice.iter().map(|help| format!("\nhelp: {help}")).collect();
    format!("{}{help}", diagnostics.trim_end())
}

/// For code that the compiler accepts for an AVR, and that cannot be made into Wasm.
pub(super) fn explain_avr_failure(source: &Path, error: &CompileError) -> CompileError {
    let text = error.to_string();
    let cause = text.lines().find_map(|line| Some(line.split_once("error: ")?.1)).unwrap_or(&text);
    CompileError::Rejected(format!(
        "{} cannot be built with an AVR's types ({cause}); try `--board generic`, and please report it",
        source.display()
    ))
}

/// Corrects the advice for a board that has a standard library. `missing` says how to install it.
pub(super) fn for_board(text: String, board: &BoardProfile, missing: Option<String>) -> String {
    let rest = text.replace(&format!("\nhelp: {STANDARD_LIBRARY}"), "");
    let lacks_header = rest != text;
    match missing {
        _ if !standard_library::is_on(board) => text,
        Some(advice) if lacks_header || text.contains("'std'") => {
            format!(
                "{rest}\nhelp: the C++ standard library for WebAssembly is not installed; {advice}"
            )
        }
        _ if lacks_header
            || ["std::cout", "stringstream", "'cout'", "<thread>", "<regex>"]
                .iter()
                .any(|it| text.contains(it)) =>
        {
            format!("{rest}\nhelp: {STREAMS}")
        }
        _ => text,
    }
}

/// In a PlatformIO project, it is PlatformIO that installs libraries.
pub(super) fn for_platformio(text: &str, settings: &Settings) -> String {
    let Some(environment) = &settings.platformio else { return text.into() };
    let install = format!("pio pkg install -e {}", environment.name);
    let mut advice = text.replace(library_names::INSTALL, &format!("{install} --library"));
    if advice != text && !environment.missing_dependencies.is_empty() {
        let names = environment.missing_dependencies.join(", ");
        advice += &format!("\nhelp: the lib_deps are not installed ({names}); run `{install}`");
    }
    advice
}

fn help_for_line(line: &str) -> Option<String> {
    let message = line.split_once("error: ").map_or(line, |(_, message)| message);
    let quoted = message.split('\'').nth(1).unwrap_or_default();
    let help = if message.contains("undeclared identifier") && is_register(quoted) {
        REGISTERS
    } else if ASSEMBLY_ERRORS.iter().any(|sign| line.contains(sign)) {
        ASSEMBLY
    } else if message.contains("file not found") {
        match quoted {
            _ if CHIP_FOLDERS.iter().any(|folder| quoted.starts_with(folder)) => REGISTERS,
            _ if !quoted.contains('.') => STANDARD_LIBRARY,
            _ if NETWORK_HEADERS.split(' ').any(|header| quoted == header) => NETWORK,
            _ => return Some(library_names::advice(quoted)),
        }
    } else if message.contains("No available targets") || message.contains("unknown target") {
        let command = install::command();
        return Some(format!("this clang cannot build WebAssembly; install one with `{command}`"));
    } else {
        return None;
    };
    Some(help.into())
}

pub(super) fn is_register(name: &str) -> bool {
    let fits = |(wanted, found): (char, char)| match wanted {
        '#' => found.is_ascii_digit(),
        '?' => found.is_ascii_uppercase(),
        _ => wanted == found,
    };
    REGISTER_NAMES
        .split(' ')
        .any(|pattern| pattern.len() == name.len() && pattern.chars().zip(name.chars()).all(fits))
}

/// The linker gives no line numbers, so a missing name is looked up in `sources`.
pub(super) fn explain_linker_errors(diagnostics: &str, sources: &[&Path]) -> String {
    let mut lines: Vec<String> = Vec::new();
    for line in diagnostics.lines() {
        let line = match line.split_once("undefined symbol: ") {
            Some((_, symbol)) => explain_missing_symbol(symbol, sources),
            None => {
                line.split_once(": error: ").map_or(line.into(), |(_, s)| format!("error: {s}"))
            }
        };
        if !lines.contains(&line) {
            lines.push(line);
        }
    }
    if diagnostics.contains("function signature mismatch") {
        lines.push(
            "help: declare the function in each file as it is defined; C takes one that is not \
             declared to return an `int`"
                .into(),
        );
    }
    lines.join("\n")
}

fn explain_missing_symbol(symbol: &str, sources: &[&Path]) -> String {
    let main_file = sources.first().map(|path| path.display().to_string()).unwrap_or_default();
    if matches!(symbol, "setup" | "loop") {
        return format!(
            "{main_file}: error: `void {symbol}()` is not defined; a program needs setup and loop, \
            or else `int main()`"
        );
    }
    if symbol.starts_with("__") && symbol.contains("tf") {
        return format!("{main_file}: error: `long double` is not supported; use `double`");
    }
    let name = symbol.split(['(', '<']).next().and_then(|name| name.rsplit([':', ' ']).next());
    let place = name.and_then(|name| last_mention(name, sources)).unwrap_or(main_file);
    if TASK_STARTERS.iter().any(|start| symbol.starts_with(start)) {
        return format!(
            "{place}: error: `{symbol}` starts another FreeRTOS task, and whatif runs only the one \
             that calls setup and loop; call the task's work from loop"
        );
    }
    format!("{place}: error: `{symbol}` is declared and used, but never defined")
}

/// The last line with `name` in the first file that has one, since a use follows the declaration.
fn last_mention(name: &str, sources: &[&Path]) -> Option<String> {
    let mentions = |line: &str| {
        let code = line.split("//").next().unwrap_or(line);
        words(code).any(|(_, word)| word == name)
    };
    sources.iter().find_map(|path| {
        let text = files::read_text(path).ok()?;
        let (index, _) = text.lines().enumerate().filter(|(_, line)| mentions(line)).last()?;
        Some(format!("{}:{}", path.display(), index + 1))
    })
}
