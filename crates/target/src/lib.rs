//! The device at the other end: a simulated board, or a real one over a serial port or TCP.
//!
//! [`Device`] hides frames, retries and deadlines. All instruction counts are from the program's
//! start.

// Only whatif's other crates call this one.
#![doc(hidden)]

mod connection;
mod device;
mod error;
mod fit;
mod reports;
mod serial;
mod simulated_board;
mod simulator;
mod transfer;
mod transport;
mod wiring;

use std::fmt;
use std::str::FromStr;

pub use device::Device;
pub use error::DeviceError;
pub use serial::{Port, ask_for_boot_loader, ports};
pub use simulator::Simulator;
pub use transport::Transport;
use whatif_primitives::Record;
pub use whatif_protocol::{Info, MOST_TYPED, Mock, Refusal, Run, Source, State, Stop};

const DEFAULT_BAUD: u32 = 115_200;

/// Where a program runs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Target {
    #[default]
    Simulator,
    /// The one board that is plugged in by its own USB port.
    Usb,
    Serial {
        port: String,
        baud: u32,
    },
    Tcp {
        address: String,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}; a target is sim, serial, serial:PORT, serial:PORT@BAUD or tcp:HOST:PORT")]
pub struct TargetError(String);

impl FromStr for Target {
    type Err = TargetError;

    fn from_str(text: &str) -> Result<Self, TargetError> {
        let refuse = |reason: String| Err(TargetError(reason));
        match text.split_once(':') {
            None if matches!(text, "sim" | "simulator") => Ok(Self::Simulator),
            None if text == "serial" => Ok(Self::Usb),
            None if text.starts_with("/dev/") || text.to_ascii_uppercase().starts_with("COM") => {
                refuse(format!("write \"serial:{}\"", text.escape_debug()))
            }
            Some(("serial", rest)) => {
                let (port, baud) =
                    rest.rsplit_once('@').map_or((rest, None), |(p, b)| (p, Some(b)));
                match baud.map_or(Ok(DEFAULT_BAUD), str::parse) {
                    _ if port.is_empty() => refuse(serial::describe_ports()),
                    Ok(baud @ 1200..) => Ok(Self::Serial { port: port.into(), baud }),
                    _ => refuse(format!(
                        "{:?} is not a baud rate of 1200 or more",
                        baud.unwrap_or_default()
                    )),
                }
            }
            Some(("tcp", address)) => match address.rsplit_once(':') {
                Some((host, port))
                    if !host.is_empty() && matches!(port.parse(), Ok(1..=u16::MAX)) =>
                {
                    Ok(Self::Tcp { address: address.into() })
                }
                _ => refuse(format!("{address:?} is not a host and a port from 1 to 65535")),
            },
            _ => refuse(format!("{text:?} is not a target")),
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let printable = whatif_program::text::printable;
        match self {
            Self::Simulator => write!(formatter, "sim"),
            Self::Usb => write!(formatter, "serial"),
            Self::Serial { port, baud: DEFAULT_BAUD } => {
                write!(formatter, "serial:{}", printable(port))
            }
            Self::Serial { port, baud } => write!(formatter, "serial:{}@{baud}", printable(port)),
            Self::Tcp { address } => write!(formatter, "tcp:{}", printable(address)),
        }
    }
}

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// The trace is complete up to here, but for interrupts at this very count.
    pub instructions: u64,
    /// Why the run ended, or `None` while it goes on.
    pub stop: Option<Stop>,
}
