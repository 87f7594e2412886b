//! What the last search, test or import found, kept so that every front end can show it.

use std::sync::Arc;

use serde::Serialize;
use ts_rs::TS;
use whatif_program::Position;

use super::Story;
use crate::history::NodeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Question {
    Suggest,
    Check,
    Reach,
    Test,
    Import,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Report {
    pub question: Question,
    pub from: NodeId,
    /// False if something may have been missed, as the summary then says.
    pub complete: bool,
    /// One sentence a line, with the conclusion last.
    pub summary: String,
    #[serde(rename = "leads")]
    pub items: Vec<ReportItem>,
    /// Where each path that was found ends.
    #[serde(skip)]
    pub ends: Vec<NodeId>,
    /// After a check, the findings that have inputs.
    #[serde(skip)]
    pub findings: Vec<FindingAt>,
    /// After a check or a search for a way, one for each item.
    #[serde(skip)]
    pub stories: Arc<[Story]>,
    /// What the last check of this program has found, whatever has been asked since.
    #[serde(skip)]
    pub last_check: Option<Arc<[Story]>>,
    /// Whether the paths that were found are folded.
    #[serde(skip)]
    pub is_folded: bool,
}

/// What a scenario needs to know of a finding.
#[derive(Clone, Debug)]
pub struct FindingAt {
    pub node: NodeId,
    pub kind: String,
    /// For a broken rule, its condition.
    pub rule: Option<String>,
    /// Its place and its message.
    pub title: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    Fault,
    Warning,
    Success,
}

impl From<whatif_check::Severity> for Severity {
    fn from(severity: whatif_check::Severity) -> Self {
        match severity {
            whatif_check::Severity::Fault => Self::Fault,
            whatif_check::Severity::Warning => Self::Warning,
        }
    }
}

/// One answer.
#[derive(Clone, Debug, Serialize, TS)]
pub struct ReportItem {
    pub severity: Severity,
    pub title: String,
    pub detail: String,
    pub position: Option<Position>,
    /// A branch that no input takes has none.
    pub node: Option<NodeId>,
}

impl Report {
    pub fn new(question: Question, from: NodeId, summary: String, items: Vec<ReportItem>) -> Self {
        let ends = items.iter().filter_map(|item| item.node).collect();
        Self {
            question,
            from,
            complete: true,
            summary,
            items,
            ends,
            findings: Vec::new(),
            stories: Arc::default(),
            last_check: None,
            is_folded: false,
        }
    }
}
