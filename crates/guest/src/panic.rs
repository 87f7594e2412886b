//! Makes a panic a trap with its message and line.

use core::fmt::{self, Write};
use core::panic::{Location, PanicInfo};

use crate::imports;

/// Ends the program at the first piece of a message, since formatting a value would fork the tree.
struct FirstPiece<'a>(Option<&'a Location<'a>>);

impl FirstPiece<'_> {
    fn fail(&self, message: &[u8]) -> ! {
        let (file, line) = self.0.map_or(("", 0), |location| (location.file(), location.line()));
        imports::fail(message.as_ptr(), message.len(), file.as_ptr(), file.len(), line)
    }
}

impl Write for FirstPiece<'_> {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        const ELLIPSIS: &[u8] = b"...";
        let mut text = [0; 128];
        let piece = &piece.as_bytes()[..piece.len().min(text.len() - ELLIPSIS.len())];
        let length = piece.len() + ELLIPSIS.len();
        text[..piece.len()].copy_from_slice(piece);
        text[piece.len()..length].copy_from_slice(ELLIPSIS);
        self.fail(&text[..length])
    }
}

#[panic_handler]
fn panic(info: &PanicInfo) -> ! {
    let mut out = FirstPiece(info.location());
    if info.message().as_str().is_none() {
        let _ = write!(out, "{}", info.message());
    }
    out.fail(info.message().as_str().unwrap_or("panicked").as_bytes())
}
