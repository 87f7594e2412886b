//! What the user asks of a check, beyond the bounds of its search.

use whatif_program::Rule;

#[derive(Clone, Debug, Default)]
pub struct CheckOptions {
    /// What must never happen.
    pub rules: Vec<Rule>,
    /// The kinds that are not reported.
    pub allowed: Vec<String>,
    /// The kinds of warning that count as faults.
    pub denied: Vec<String>,
}
