//! A reading, however a spreadsheet has spelled it.

use whatif_client::{Result, refuse};

/// Larger numbers lose digits as floats.
const LARGEST_EXACT: f64 = (1u64 << 53) as f64;

fn level(cell: &str) -> Option<i64> {
    match &*cell.to_lowercase() {
        "high" | "true" | "on" => Some(1),
        "low" | "false" | "off" => Some(0),
        _ => None,
    }
}

/// A cell without the marks that spreadsheets add, or that can only group digits.
fn plain(cell: &str) -> String {
    let marks = ['\'', '’', '\u{a0}', '\u{202f}', '\u{2009}', '_', '"', '='];
    cell.replace('−', "-").replace(marks, "")
}

fn hexadecimal(text: &str) -> Option<i64> {
    i64::from_str_radix(text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))?, 16).ok()
}

pub(super) fn looks_numeric(cell: &str) -> bool {
    let text = plain(cell);
    let is_decimal = text.contains(|c: char| c.is_ascii_digit())
        && text.replace([',', '.'], "").parse::<f64>().is_ok();
    is_decimal || level(cell).or_else(|| hexadecimal(&text)).is_some()
}

/// The whole number in a cell. `has_commas` says that a comma can only group digits.
pub(super) fn reading(cell: &str, has_commas: bool) -> Result<i64> {
    let text = plain(cell);
    if let Some(value) = text.parse().ok().or_else(|| level(cell)).or_else(|| hexadecimal(&text)) {
        return Ok(value);
    }
    let groups: Vec<&str> = text.trim_start_matches(['-', '+']).split(['.', ',', ' ']).collect();
    let marks: Vec<&str> = text.matches(['.', ',', ' ']).collect();
    let could_group = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups.get(1).is_some_and(|group| group.len() == 3);
    let grouping = match marks[..] {
        [mark] if could_group && (mark == "." || mark == "," && !has_commas) => refuse!(
            "`{cell}` could be a fraction, or have its thousands marked; save the readings as \
             plain whole numbers"
        ),
        [mark, ..] if could_group => mark,
        _ => "\0",
    };
    match text.replace(grouping, "").replace(',', ".").parse::<f64>() {
        Ok(value) if value.fract() == 0.0 && value.abs() <= LARGEST_EXACT => Ok(value as i64),
        Ok(value) if value.is_finite() => refuse!(
            "`{cell}` is not a whole number; log what the sensor gives, before it is converted"
        ),
        _ => refuse!("`{cell}` is not a number"),
    }
}
