//! Ways to move bytes.

use std::any::Any;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use whatif_program::text::printable;

use crate::DeviceError;

/// The longest that opening or writing may take.
pub(crate) const IO_DEADLINE: Duration = Duration::from_secs(5);

/// A line to a device. It may lose, damage and repeat bytes, but keeps their order.
pub trait Transport: Any + Send {
    /// Opens the line, closing it first if it is open.
    fn open(&mut self) -> Result<(), DeviceError>;

    fn send(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Appends what has come, after waiting at most `wait` for the first byte.
    fn receive(&mut self, into: &mut Vec<u8>, wait: Duration) -> io::Result<()>;

    /// How long a silence may last before something is taken to be lost.
    fn retry_after(&self) -> Duration {
        Duration::from_millis(100)
    }

    /// The clock that deadlines go by.
    fn now(&self) -> Instant {
        Instant::now()
    }
}

pub(crate) struct Tcp {
    address: String,
    stream: Option<TcpStream>,
}

impl Tcp {
    pub fn new(address: &str) -> Self {
        Self { address: address.into(), stream: None }
    }

    fn connect(&self) -> io::Result<TcpStream> {
        // A look-up has no time-out of its own.
        let (sender, receiver) = mpsc::channel();
        let address = self.address.clone();
        std::thread::Builder::new().spawn(move || sender.send(address.to_socket_addrs()))?;
        let found = receiver.recv_timeout(IO_DEADLINE).map_err(|_| ErrorKind::TimedOut)??;
        let mut failure = ErrorKind::NotFound.into();
        for address in found {
            match TcpStream::connect_timeout(&address, IO_DEADLINE) {
                Ok(stream) => {
                    stream.set_nodelay(true)?;
                    stream.set_write_timeout(Some(IO_DEADLINE))?;
                    return Ok(stream);
                }
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }

    fn stream(&mut self) -> io::Result<&mut TcpStream> {
        self.stream.as_mut().ok_or_else(|| ErrorKind::NotConnected.into())
    }
}

impl Transport for Tcp {
    fn open(&mut self) -> Result<(), DeviceError> {
        self.stream = None;
        self.stream = Some(self.connect().map_err(|error| {
            DeviceError::Open(format!(
                "cannot connect to {}: {error}; check the address, and that the emulator or the \
                 serial bridge is running",
                printable(&self.address)
            ))
        })?);
        Ok(())
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stream()?.write_all(bytes)
    }

    fn receive(&mut self, into: &mut Vec<u8>, wait: Duration) -> io::Result<()> {
        let stream = self.stream()?;
        stream.set_read_timeout(Some(wait.max(Duration::from_millis(1))))?;
        read_some(stream, into)
    }
}

/// One read of a source that has a time-out.
pub(crate) fn read_some(source: &mut dyn Read, into: &mut Vec<u8>) -> io::Result<()> {
    let mut buffer = [0; 8192];
    match source.read(&mut buffer) {
        Ok(0) => return Err(io::Error::new(ErrorKind::UnexpectedEof, "the other end closed it")),
        Ok(length) => into.extend_from_slice(&buffer[..length]),
        Err(error) => match error.kind() {
            ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted => {}
            _ => return Err(error),
        },
    }
    Ok(())
}
