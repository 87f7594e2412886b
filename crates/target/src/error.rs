use std::io;

use whatif_protocol::Refusal;

/// Why a device did not do as asked.
#[derive(Debug, thiserror::Error)]
pub enum DeviceError {
    /// The port or socket could not be opened.
    #[error("{0}")]
    Open(String),
    #[error("the link to the board broke ({0}); check the cable, then reconnect")]
    Broken(#[from] io::Error),
    #[error(
        "no whatif firmware answers there{}; check the wiring and the baud rate (115200 unless you \
         changed the firmware), and put the firmware on the board with `whatif flash`",
        if *.heard_noise { ", though something is sending" } else { "" }
    )]
    NoFirmware { heard_noise: bool },
    #[error("the board has stopped answering; check its cable and power, then reconnect")]
    Silent,
    #[error("the board was reset, or ran on after losing the link; reconnect to go on")]
    Reset,
    #[error("the board sent {0}; reconnect, and if it happens again, flash the firmware anew")]
    Garbled(&'static str),
    #[error("the link to the board is down; reconnect to go on")]
    Disconnected,
    #[error(
        "the firmware speaks version {0} of the protocol, and this whatif version {ours}; put this \
         release's firmware on the board with `whatif flash`",
        ours = whatif_protocol::VERSION
    )]
    Version(u16),
    #[error(
        "the board there now is a {0} with other limits, on which the recorded runs may differ; \
         connect the same kind of board, or save and start anew"
    )]
    OtherBoard(String),
    /// The program cannot run on this board.
    #[error("{0}")]
    Unfit(String),
    #[error("{size} bytes are too many for one message to this board, which takes {limit}")]
    TooLarge { size: usize, limit: u32 },
    #[error("{0}")]
    Refused(#[from] Refusal),
}

impl DeviceError {
    /// Whether only [`Device::reconnect`](crate::Device::reconnect) helps.
    pub fn is_link_lost(&self) -> bool {
        !matches!(self, Self::Unfit(_) | Self::TooLarge { .. } | Self::Refused(_))
    }
}

pub(crate) type Result<T> = std::result::Result<T, DeviceError>;
