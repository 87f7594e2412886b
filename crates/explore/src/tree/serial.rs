//! The bytes that come in on a serial port, as a person would write them.

use whatif_primitives::Primitive;
use whatif_program::text::{counted, grouped};

use super::Read;

/// The middle of a longer text is left out.
const MOST_CHARACTERS: usize = 96;
/// Equal bytes that would take more characters than this are counted.
const LONGEST_SPELT_OUT: usize = 20;

/// A read of a serial port.
#[derive(Clone, Copy, PartialEq)]
pub enum SerialRead {
    Byte(u8),
    /// A call of `available`.
    Poll,
    /// It takes a number, or finds no byte.
    Other,
}

/// The port's number, which is 0 for `Serial`, and what the read does there.
pub fn serial_read(read: &Read) -> Option<(i32, SerialRead)> {
    let kind = match read.primitive {
        Primitive::SerialAvailable | Primitive::UartAvailable => SerialRead::Poll,
        Primitive::SerialRead | Primitive::UartRead => {
            u8::try_from(read.input.value).map_or(SerialRead::Other, SerialRead::Byte)
        }
        Primitive::SerialParseInt => SerialRead::Other,
        _ => return None,
    };
    Some((read.selectors.first().copied().unwrap_or(0), kind))
}

pub fn port_name(port: i32) -> String {
    if port == 0 { "Serial".to_owned() } else { format!("Serial{port}") }
}

/// As in `"on\n"`, or `"a" ×300 + "\n" (301 bytes)`.
pub fn bytes_text(bytes: &[u8]) -> String {
    let escaped =
        |byte: u8| if byte == b'\'' { "'".into() } else { byte.escape_ascii().to_string() };
    // Each piece is some escaped text, and a count if it is one byte many times.
    let mut pieces: Vec<(String, Option<usize>)> = Vec::new();
    for same in bytes.chunk_by(|one, other| one == other) {
        let text = escaped(same[0]);
        if text.len() * same.len() > LONGEST_SPELT_OUT {
            pieces.push((text, Some(same.len())));
        } else {
            pieces.extend(std::iter::repeat_n((text, None), same.len()));
        }
    }
    let width = |(text, count): &(String, Option<usize>)| text.len() + count.map_or(0, |_| 12);
    let fitting = |pieces: &mut dyn Iterator<Item = &(String, Option<usize>)>| {
        let mut used = 0;
        let fits = |piece: &&_| {
            used += width(piece);
            used <= MOST_CHARACTERS / 2
        };
        pieces.take_while(fits).count()
    };
    let text = if pieces.iter().map(width).sum::<usize>() <= MOST_CHARACTERS {
        joined(&pieces)
    } else {
        let (head, tail) = (fitting(&mut pieces.iter()), fitting(&mut pieces.iter().rev()));
        format!("{} … {}", joined(&pieces[..head]), joined(&pieces[pieces.len() - tail..]))
    };
    match pieces.len() > 1 && bytes.len() > 4 {
        true => format!("{text} ({})", counted(bytes.len(), "byte")),
        false => text,
    }
}

fn joined(pieces: &[(String, Option<usize>)]) -> String {
    let strings = pieces.chunk_by(|one, other| one.1.is_none() && other.1.is_none()).map(|same| {
        let text: String = same.iter().map(|(text, _)| text.as_str()).collect();
        let count = same[0].1.map(|count| format!(" ×{}", grouped(count)));
        format!("\"{text}\"{}", count.unwrap_or_default())
    });
    strings.collect::<Vec<_>>().join(" + ")
}

#[cfg(test)]
mod tests {
    use super::bytes_text;

    #[test]
    fn bytes_are_escaped_counted_and_cut_short() {
        assert_eq!(bytes_text(b"'\"\x1b\n"), r#""'\"\x1b\n""#);
        let long = [&[b'a'; 2000][..], b"b\n"].concat();
        assert_eq!(bytes_text(&long), r#""a" ×2,000 + "b\n" (2,002 bytes)"#);
        let text = bytes_text(&b"ab".repeat(50_000));
        assert!(text.len() < 130 && text.ends_with("ab\" (100,000 bytes)"), "{text}");
    }
}
