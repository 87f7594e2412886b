//! A program's inputs as users name them, and the values that each can give.

mod domains;
mod name;
mod part;
mod pins;
mod time;

pub use self::domains::{Domains, Restriction};
pub use self::name::{InputName, Scale};

pub use self::time::duration_text;

/// Why a name or a domain cannot be used, with the way out.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InputError(pub String);

macro_rules! refusal {
    ($($message:tt)*) => {
        $crate::InputError(format!($($message)*))
    };
}
use refusal;
