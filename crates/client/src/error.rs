use whatif_primitives::Divergence;
use whatif_program::user_file::WriteError;
use whatif_program::{ExpressionError, InputError, LoadError, LocationError};
use whatif_target::DeviceError;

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
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Write(#[from] WriteError),
    #[error("{0}")]
    Refused(String),
}

impl Error {
    /// Whether a failure to load is a mistake in the program's files, which an edit can mend.
    pub fn is_in_source(&self) -> bool {
        matches!(self, Self::Input(_)) || matches!(self, Self::Load(error) if error.is_in_source())
    }
}

impl From<Divergence> for Error {
    fn from(Divergence(count): Divergence) -> Self {
        Self::Diverged(count)
    }
}

/// An [`Error::Refused`] with a formatted message.
#[macro_export]
macro_rules! refusal {
    ($($message:tt)*) => {
        $crate::Error::Refused(format!($($message)*))
    };
}

/// Returns a [`refusal!`].
#[macro_export]
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::refusal!($($message)*))
    };
}
