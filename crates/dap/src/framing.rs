//! The base protocol: a `Content-Length` header, an empty line, and that many bytes of JSON.

use std::io::{self, BufRead, Read};

use serde_json::Value;

const LENGTH_HEADER: &[u8] = b"content-length:";
const LONGEST_BODY: usize = 16 << 20;
/// Only the end of a longer line is kept, which is where a header would be.
const LONGEST_LINE: usize = 1024;

/// Yields each message, or what was wrong with it. After a bad one it looks for the next header.
pub(crate) struct Frames<R> {
    input: R,
    /// Read as part of a body whose length was overstated, and to be read again.
    unread: io::Cursor<Vec<u8>>,
}

impl<R: BufRead> Frames<R> {
    pub fn new(input: R) -> Self {
        Self { input, unread: io::Cursor::default() }
    }

    fn byte(&mut self) -> Option<u8> {
        let mut byte = [0];
        (&mut self.unread).chain(&mut self.input).read_exact(&mut byte).ok().map(|()| byte[0])
    }

    fn line(&mut self) -> Option<Vec<u8>> {
        let mut line = Vec::new();
        loop {
            match self.byte()? {
                b'\n' => return Some(line),
                byte => line.push(byte),
            }
            if line.len() > 2 * LONGEST_LINE {
                line.drain(..LONGEST_LINE);
            }
        }
    }

    fn length(&mut self) -> Option<Result<usize, String>> {
        let (mut length, mut has_text) = (None, false);
        loop {
            let line = self.line()?;
            let line = line.trim_ascii();
            if line.is_empty() && has_text {
                return Some(length.unwrap_or(Err("it has no Content-Length header".into())));
            }
            has_text |= !line.is_empty();
            if let Some(at) = last_header(line) {
                length = Some(parse_length(&line[at + LENGTH_HEADER.len()..]));
            }
        }
    }

    /// Ends early at a header that follows the JSON, where waiting for more could be for ever.
    fn body(&mut self, length: usize) -> Option<Result<Value, String>> {
        let (mut body, mut line_start) = (Vec::new(), 0);
        while body.len() < length {
            body.push(self.byte()?);
            if body.ends_with(b"\n") {
                if ends_with_header(&body[line_start..]) {
                    break;
                }
                line_start = body.len();
            }
        }
        let error = match serde_json::from_slice(&body) {
            Ok(message) => return Some(Ok(message)),
            Err(error) => error,
        };
        // The last line may hold the next header, or its start.
        let mut rest = body.split_off(line_start.max(body.len().saturating_sub(LONGEST_LINE)));
        self.unread.read_to_end(&mut rest).ok()?;
        self.unread = io::Cursor::new(rest);
        Some(Err(format!("its {length} bytes are not JSON: {error}")))
    }
}

impl<R: BufRead> Iterator for Frames<R> {
    type Item = Result<Value, String>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.length()? {
            Ok(length) => self.body(length),
            Err(fault) => Some(Err(fault)),
        }
    }
}

fn last_header(line: &[u8]) -> Option<usize> {
    line.windows(LENGTH_HEADER.len()).rposition(|word| word.eq_ignore_ascii_case(LENGTH_HEADER))
}

/// No line of JSON ends this way, because a string cannot hold a line break.
fn ends_with_header(line: &[u8]) -> bool {
    last_header(line).is_some_and(|at| parse_length(&line[at + LENGTH_HEADER.len()..]).is_ok())
}

fn parse_length(text: &[u8]) -> Result<usize, String> {
    let text = String::from_utf8_lossy(text.trim_ascii());
    match text.parse() {
        Ok(length @ ..=LONGEST_BODY) => Ok(length),
        _ => Err(format!("{text:?} is not a length of up to {} MiB", LONGEST_BODY >> 20)),
    }
}

pub(crate) fn encode(message: &Value) -> String {
    let body = message.to_string();
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn messages(bytes: &[u8], chunk: usize) -> Vec<Value> {
        Frames::new(io::BufReader::with_capacity(chunk, bytes)).flatten().collect()
    }

    #[test]
    fn other_headers_and_bare_line_feeds_are_accepted() {
        let bytes = b"content-length:9\nContent-Type: text/json\n\n{\n\"a\":\n1}";
        assert_eq!(messages(bytes, 1), [json!({"a": 1})]);
    }

    #[test]
    fn a_good_frame_survives_any_misstated_length_before_it() {
        let good = json!({"text": "é Content-Length: 3\r\n"});
        for length in 0..200 {
            let bytes = format!("Content-Length: {length}\r\n\r\n{{\"a\":1}}{}", encode(&good));
            assert_eq!(messages(bytes.as_bytes(), 7).last(), Some(&good), "{length}");
        }
    }

    #[test]
    fn a_good_frame_survives_a_damaged_one() {
        let mut random = fastrand::Rng::with_seed(9);
        let good = json!({"seq": 2, "command": "threads"});
        for _ in 0..crate::rounds::rounds(2000) {
            let mut bytes = encode(&json!({"seq": 1, "text": "naïve"})).into_bytes();
            for _ in 0..random.usize(1..4) {
                let at = random.usize(..bytes.len());
                match random.u8(..3) {
                    0 => bytes[at] = random.u8(..),
                    1 => bytes.insert(at, *random.choice(b"09\r\n:").unwrap()),
                    _ => bytes.truncate(at + 1),
                }
            }
            bytes.extend(encode(&good).bytes());
            let found = messages(&bytes, random.usize(1..50));
            assert_eq!(found.last(), Some(&good), "{}", bytes.escape_ascii());
        }
    }
}
