use whatif_primitives::Divergence;
use whatif_program::{ExpressionError, InputError, LocationError};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "a folded tree tries no interrupts, and is not thinned out further; leave out --fold, or --interrupts and --cover"
    )]
    CannotFold,
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Location(#[from] LocationError),
    #[error(transparent)]
    Expression(#[from] ExpressionError),
    #[error("name a location, a condition, or both")]
    NoDestination,
    #[error(
        "--loops counts calls of a function named `loop`, and this program has none; use --max-inputs"
    )]
    NoLoop,
    #[error("--timeout must be a number of seconds above 0")]
    Timeout,
    #[error(
        "cannot find the solver `{0}`; give its path, or leave out --solver to use z3, bitwuzla or cvc5 from PATH"
    )]
    NoSuchSolver(String),
    /// A mistake in what a check is told to allow or deny.
    #[error("{0}")]
    Options(String),
    #[error("cancelled")]
    Cancelled,
    #[error("too much of this run depends on input to follow it all; ask at an earlier point")]
    TooLong,
    #[error(
        "the explorer and the VM disagree at instruction {0}, which is a fault in whatif; please report it with this program"
    )]
    Disagreement(u64),
}

impl From<Divergence> for Error {
    fn from(Divergence(count): Divergence) -> Self {
        Self::Disagreement(count)
    }
}
