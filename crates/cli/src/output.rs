//! Standard output and error that survive a reader going away, which `println!` does not.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};

use whatif_program::text::printable;

/// Buffered standard output. Once the pipe is closed it swallows the rest, so that a command keeps
/// its exit status. Flush it at the end, to learn of other errors such as a full disk.
pub struct Output {
    writer: BufWriter<io::Stdout>,
    is_closed: bool,
}

impl Output {
    pub fn new() -> Self {
        Self { writer: BufWriter::with_capacity(1 << 16, io::stdout()), is_closed: false }
    }

    /// Whether the reader has gone, which is the time for endless output to stop.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    fn attempt(
        &mut self,
        action: impl FnOnce(&mut BufWriter<io::Stdout>) -> io::Result<()>,
    ) -> io::Result<()> {
        if self.is_closed {
            return Ok(());
        }
        action(&mut self.writer).or_else(|error| {
            self.is_closed = error.kind() == ErrorKind::BrokenPipe;
            let message = format!("cannot write to standard output: {error}");
            if self.is_closed { Ok(()) } else { Err(io::Error::new(error.kind(), message)) }
        })
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|writer| writer.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(Write::flush)
    }
}

/// Writes a line to standard error, with control characters escaped.
pub fn note(message: impl Display) {
    // There is nowhere left to report a failure.
    let _ = writeln!(io::stderr(), "{}", printable(&message.to_string()));
}

/// Whether standard output is a terminal whose user has not turned colour off.
pub fn wants_colour() -> bool {
    let is_turned_off = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    io::stdout().is_terminal() && !is_turned_off
}
