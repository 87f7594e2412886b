//! The names of moments.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{Error, refusal};

/// One moment on one branch: so many instructions into a run. Along a branch, later is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, TS)]
#[serde(into = "String", try_from = "String")]
#[ts(type = "string")]
pub struct NodeId {
    pub(crate) run: u32,
    pub(crate) offset: u64,
}

impl NodeId {
    pub const ROOT: Self = Self::start_of(0);

    /// The instructions from the start of its run.
    pub fn offset(self) -> u64 {
        self.offset
    }

    pub fn is_in_run_of(self, other: Self) -> bool {
        self.run == other.run
    }

    pub(crate) const fn start_of(run: u32) -> Self {
        Self { run, offset: 0 }
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.offset {
            0 => write!(formatter, "{}", self.run),
            offset => write!(formatter, "{}+{offset}", self.run),
        }
    }
}

impl FromStr for NodeId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (run, offset) = text.split_once('+').unwrap_or((text, "0"));
        match (run.trim().parse(), offset.trim().parse()) {
            (Ok(run), Ok(offset)) => Ok(Self { run, offset }),
            _ => Err(refusal!("`{text}` is not a node; `tree` shows their names, such as 3+25")),
        }
    }
}

impl From<NodeId> for String {
    fn from(node: NodeId) -> Self {
        node.to_string()
    }
}

impl TryFrom<String> for NodeId {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}
