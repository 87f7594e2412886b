use whatif_program::{ExpressionError, LoadError, LocationError};

use crate::target::DeviceError;

pub type Result<T> = std::result::Result<T, Error>;

/// Why a command was not carried out.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("another command is still running; pause it first")]
    Busy,
    /// The trace holds something that the program does not do.
    #[error(
        "the trace and the program disagree at instruction {0}, so nothing past it can be \
         trusted; go back, or `restart`"
    )]
    Diverged(u64),
    #[error(transparent)]
    Device(#[from] DeviceError),
    #[error(transparent)]
    Load(#[from] LoadError),
    #[error(transparent)]
    Location(#[from] LocationError),
    #[error(transparent)]
    Expression(#[from] ExpressionError),
    #[error(transparent)]
    Search(#[from] whatif_explore::Error),
    #[error("{0}")]
    Refused(String),
}

/// An [`Error::Refused`] with a formatted message.
macro_rules! refusal {
    ($($message:tt)*) => {
        $crate::Error::Refused(format!($($message)*))
    };
}
pub(crate) use refusal;

/// Returns a [`refusal!`].
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::error::refusal!($($message)*))
    };
}
pub(crate) use refuse;
