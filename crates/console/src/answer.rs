//! What a command answers, as text or as one line of JSON.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};
use whatif_client::{Moment, NodeId, State, user_pc};
use whatif_explore::LocationReport;

use crate::text::{Style, Text};

/// What a command has to say.
#[derive(Default)]
pub(crate) struct Reply {
    pub text: Text,
    /// What JSON gives as `message`, where that is less than the text.
    pub brief: Option<String>,
    /// Whether the text is the command's whole point, and so counts as its output.
    pub is_report: bool,
    /// Set if it moved the program, and then failed.
    pub failure: Option<String>,
    pub quits: bool,
    fields: BTreeMap<&'static str, Box<RawValue>>,
}

impl Reply {
    /// A word on what was done.
    pub fn message(text: impl Into<Text>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    pub fn report(text: impl Into<Text>) -> Self {
        Self { is_report: true, ..Self::message(text) }
    }

    /// Adds a field to the JSON.
    pub fn with(mut self, name: &'static str, value: impl Serialize) -> Self {
        self.fields.extend(to_raw_value(&value).map(|json| (name, json)));
        self
    }
}

pub struct Answer {
    pub ok: bool,
    pub quits: bool,
    pub(crate) reply: Reply,
    pub(crate) now: Arc<Moment>,
    pub(crate) pins: Vec<(u8, i32)>,
    pub(crate) output: String,
    pub(crate) notices: Vec<String>,
}

#[derive(Serialize)]
struct Json<'a> {
    ok: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a str>,
    state: State,
    node: NodeId,
    instructions: u64,
    location: LocationReport,
    /// In library code, the user's call that led there.
    #[serde(skip_serializing_if = "Option::is_none")]
    called_from: Option<LocationReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trap: Option<String>,
    pins: BTreeMap<u8, i32>,
    output: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    message: String,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notices: &'a [String],
    #[serde(flatten)]
    fields: &'a BTreeMap<&'static str, Box<RawValue>>,
}

impl Answer {
    /// Safe for a terminal, and empty or ending in a newline. It leaves out the program's prints,
    /// log lines and notices, which listeners have heard as they came.
    pub fn text(&self, colour: bool) -> String {
        let mut text = Text::default();
        if let Some(failure) = &self.reply.failure {
            text.push(Style::Bad, "error: ").line(failure);
        }
        text.append(self.reply.text.clone()).end_line().render(colour)
    }

    /// One line, without its newline.
    pub fn json(&self) -> String {
        let (now, reply) = (&self.now, &self.reply);
        let (program, pc) = (now.program(), now.guest().machine.pc());
        let (output, message) = match &reply.brief {
            _ if reply.is_report => (self.output.clone() + &reply.text.raw(), String::new()),
            Some(brief) => (self.output.clone(), brief.clone()),
            None => (self.output.clone(), reply.text.raw().trim_end().to_owned()),
        };
        let caller = Some(user_pc(now.guest(), program)).filter(|&caller| caller != pc);
        let json = Json {
            ok: self.ok,
            error: reply.failure.as_deref(),
            state: now.state(),
            node: now.node(),
            instructions: now.instructions(),
            location: LocationReport::new(program, pc, &[]),
            called_from: caller.map(|pc| LocationReport::new(program, pc, &[])),
            trap: now.trap_message(),
            pins: self.pins.iter().copied().collect(),
            output,
            message,
            notices: &self.notices,
            fields: &reply.fields,
        };
        serde_json::to_string(&json).unwrap_or_default()
    }
}
