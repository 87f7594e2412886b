//! What the last search, test or import found, kept so that every front end can show it.

use std::sync::Arc;

use serde::Serialize;
use whatif_program::Position;

use crate::{Debugger, Event, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Question {
    Suggest,
    Check,
    Reach,
    Test,
    Import,
}

#[derive(Clone, Debug, Serialize)]
pub struct Report {
    pub question: Question,
    pub from: NodeId,
    /// False if something may have been missed, as the summary then says.
    pub complete: bool,
    /// One sentence a line, with the conclusion last.
    pub summary: String,
    pub leads: Vec<Lead>,
    /// Where each path that was found ends.
    #[serde(skip)]
    pub ends: Vec<NodeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    Fault,
    Warning,
    Success,
}

/// One answer.
#[derive(Clone, Debug, Serialize)]
pub struct Lead {
    pub severity: Severity,
    pub title: String,
    pub detail: String,
    pub position: Option<Position>,
    /// A branch that no input takes has none.
    pub node: Option<NodeId>,
}

impl Report {
    pub(crate) fn new(question: Question, from: NodeId, summary: String, leads: Vec<Lead>) -> Self {
        let ends = leads.iter().filter_map(|lead| lead.node).collect();
        Self { question, from, complete: true, summary, leads, ends }
    }
}

impl Debugger {
    pub fn report(&self) -> Option<Arc<Report>> {
        self.shared.published.lock().report.clone()
    }

    pub(crate) fn publish(&self, report: Report) -> Arc<Report> {
        let report = Arc::new(report);
        self.shared.published.lock().report = Some(Arc::clone(&report));
        self.shared.emit(Event::Reported);
        report
    }
}
