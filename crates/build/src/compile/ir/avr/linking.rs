//! Links the timers and the vectors only into a program that uses them.
//!
//! The core calls a few weak functions if they exist, and a file that needs one defines it.

use std::ops::RangeInclusive;

use super::Needs;

/// The registers of the timers, of sleep, of the watchdog and of the ADC.
const TIMED_REGISTERS: [RangeInclusive<u32>; 8] = [
    0x35..=0x3A,
    0x44..=0x48,
    0x53..=0x53,
    0x60..=0x60,
    0x6E..=0x73,
    0x78..=0x7C,
    0x80..=0xB4,
    0x120..=0x12D,
];

pub(super) fn add_parts_of_chip(module: &str, needs: &mut Needs) {
    let mut addresses = (module.split("inttoptr (i16 ").skip(1))
        .filter_map(|rest| rest.split(' ').next()?.parse().ok());
    let names_timer = addresses.any(|at| TIMED_REGISTERS.iter().any(|range| range.contains(&at)));
    let is_handler = |line: &str| {
        line.starts_with("define") && line.contains("_vect()")
            || line.starts_with('@') && line.contains("_vect = ") && line.contains(" alias ")
    };
    let mut define = |name: &str, callee: Option<&'static str>| {
        let call = callee.map(|signature| format!("  call {signature}\n")).unwrap_or_default();
        needs.functions.extend(callee);
        needs.constants += &format!("define weak void @{name}() {{\n{call}  ret void\n}}\n");
    };
    if names_timer || module.contains("@wdt_enable(") {
        define("whatif_link_timers", Some("void @whatif_start_timers()"));
    }
    if module.lines().any(is_handler) {
        define("whatif_link_vectors", Some("void @whatif_connect_vectors()"));
    }
    if module.contains("@millis(") || module.contains("@micros(") {
        define("whatif_reads_clock", None);
    }
}
