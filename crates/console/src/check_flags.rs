//! The flags of `check`, for the command line and for the console's command alike.

use whatif_check::CheckOptions;
use whatif_program::Rule;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Findings")]
pub struct CheckFlags {
    /// Report a fault if this can ever hold, as in 'pin(2) && pin(4)'; may be repeated
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    never: Vec<String>,
    /// Do not report this kind of finding, such as double_read; may be repeated
    #[arg(long, value_name = "KIND", value_delimiter = ',')]
    allow: Vec<String>,
    /// Count this kind of warning as a fault; may be repeated
    #[arg(long, value_name = "KIND", value_delimiter = ',')]
    deny: Vec<String>,
}

impl From<CheckFlags> for CheckOptions {
    fn from(flags: CheckFlags) -> Self {
        let rules = flags.never.into_iter().map(|condition| Rule { name: None, condition });
        Self { rules: rules.collect(), allowed: flags.allow, denied: flags.deny }
    }
}
