//! The lights, digits and rows of text that an output of a part shows.

use super::values::quoted;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Face {
    /// The red, green and blue of each.
    Lights(Vec<[u8; 3]>),
    /// For each digit, a bit for the segments A to G and one for the dot. Empty if it is off.
    Digits(Vec<u8>),
    Rows(Vec<String>),
}

const DOT: u8 = 0x80;
/// What a digit reads as. Where a letter looks like a number, the number is meant.
#[rustfmt::skip]
const SEGMENTS: [(u8, char); 37] = [
    (0x00, ' '), (0x3f, '0'), (0x06, '1'), (0x5b, '2'), (0x4f, '3'), (0x66, '4'), (0x6d, '5'),
    (0x7d, '6'), (0x07, '7'), (0x7f, '8'), (0x6f, '9'), (0x77, 'A'), (0x7c, 'b'), (0x39, 'C'),
    (0x58, 'c'), (0x5e, 'd'), (0x79, 'E'), (0x71, 'F'), (0x3d, 'G'), (0x76, 'H'), (0x74, 'h'),
    (0x30, 'I'), (0x10, 'i'), (0x1e, 'J'), (0x38, 'L'), (0x37, 'N'), (0x54, 'n'), (0x5c, 'o'),
    (0x73, 'P'), (0x50, 'r'), (0x78, 't'), (0x3e, 'U'), (0x1c, 'u'), (0x6e, 'y'), (0x40, '-'),
    (0x08, '_'), (0x63, '°'),
];

impl Face {
    pub(super) fn rows(bytes: &[u8], columns: usize) -> Self {
        let row = |row: &[u8]| String::from_utf8_lossy(row).replace('\0', " ");
        Self::Rows(bytes.chunks(columns.max(1)).map(row).collect())
    }

    /// `layout` is as `whatif::light_layout` makes it, and `read` gives so many bytes of the strip.
    pub(super) fn lights(
        read: impl FnOnce(u32) -> Vec<u8>,
        count: u16,
        layout: u32,
        brightness: u8,
    ) -> Self {
        let [blue, green, red, white] = [0, 2, 4, 6].map(|shift| (layout >> shift & 3) as usize);
        let stride = (layout >> 8 & 7) as usize;
        let size =
            usize::from(count.saturating_sub(1)) * stride + red.max(green).max(blue).max(white);
        let bytes = read(size as u32 + 1);
        let light = |index: usize| {
            let level = |offset| bytes.get(index * stride + offset).copied().unwrap_or(0);
            let added = if white == red { 0 } else { level(white) };
            let dimmed = |level: u8| ((u16::from(level) * (u16::from(brightness) + 1)) >> 8) as u8;
            [red, green, blue].map(|offset| dimmed(level(offset).saturating_add(added)))
        };
        Self::Lights((0..count.into()).map(light).collect())
    }

    /// As in `#ff0000 ×3, off ×5`, `"12:34"` or `"Temp 21 / Fan on"`.
    pub fn text(&self) -> String {
        let text = match self {
            Self::Lights(lights) => return lights_text(lights),
            Self::Digits(digits) if digits.is_empty() => return "off".to_owned(),
            Self::Digits(digits) => digits_text(digits).trim().to_owned(),
            Self::Rows(rows) => {
                let rows = rows.iter().map(|row| row.trim()).filter(|row| !row.is_empty());
                Vec::from_iter(rows).join(" / ")
            }
        };
        match self {
            _ if text.is_empty() => "blank".to_owned(),
            Self::Digits(_) => format!("\"{text}\""),
            _ => quoted(text.as_bytes()),
        }
    }
}

fn lights_text(lights: &[[u8; 3]]) -> String {
    let runs = lights.chunk_by(|one, other| one == other).map(|run| {
        let colour = match run[0] {
            [0, 0, 0] => "off".to_owned(),
            [red, green, blue] => format!("#{red:02x}{green:02x}{blue:02x}"),
        };
        if run.len() > 1 { format!("{colour} ×{}", run.len()) } else { colour }
    });
    Vec::from_iter(runs).join(", ")
}

/// On the common display for a clock, the second digit's dot is a colon.
fn digits_text(digits: &[u8]) -> String {
    let character = |(at, digit): (usize, &u8)| {
        let known = SEGMENTS.iter().find(|(segments, _)| *segments == digit & !DOT);
        let dot = (digit & DOT != 0).then_some(if at == 1 { ':' } else { '.' });
        [known.map_or('?', |it| it.1)].into_iter().chain(dot)
    };
    digits.iter().enumerate().flat_map(character).collect()
}
