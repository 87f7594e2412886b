//! The editor at the other end: its requests, its conventions, and what is sent to it.

use std::fmt::Display;
use std::io::Write;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use serde::Deserialize;
use serde_json::{Value, json};
use whatif_program::text;

use crate::framing;
use crate::messages::{Body, Cancel, ErrorMessage, Message, Notification};

/// The program is the only thread.
pub(crate) const THREAD: u32 = 1;

/// Why a request was refused, in words for the user.
pub(crate) struct Failure(pub String);

impl<E: Display> From<E> for Failure {
    fn from(error: E) -> Self {
        Self(error.to_string())
    }
}

pub(crate) type Result<T = Body> = std::result::Result<T, Failure>;

#[derive(Clone, Deserialize)]
pub(crate) struct Request {
    pub seq: i64,
    pub command: String,
    #[serde(default)]
    pub arguments: Value,
}

impl Request {
    pub fn parse<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
        let parsed = match &self.arguments {
            Value::Null => T::deserialize(json!({})),
            arguments => T::deserialize(arguments),
        };
        parsed.map_err(|error| format!("bad arguments for `{}`: {error}", self.command).into())
    }
}

/// What `initialize` says of the editor.
#[derive(Clone, Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub(crate) struct Conventions {
    lines_start_at1: Option<bool>,
    columns_start_at1: Option<bool>,
    path_format: Option<String>,
    pub supports_progress_reporting: bool,
    pub supports_variable_type: bool,
}

impl Conventions {
    pub fn first_line(&self) -> u32 {
        self.lines_start_at1.unwrap_or(true).into()
    }

    pub fn first_column(&self) -> u32 {
        self.columns_start_at1.unwrap_or(true).into()
    }

    pub fn line_out(&self, line: u32) -> u32 {
        line.saturating_sub(1) + self.first_line()
    }

    pub fn line_in(&self, line: u32) -> u32 {
        line.saturating_add(1 - self.first_line())
    }

    pub fn wants_uris(&self) -> bool {
        self.path_format.as_deref() == Some("uri")
    }
}

struct Wire {
    output: Box<dyn Write + Send>,
    last_seq: u64,
    is_closed: bool,
}

/// Any thread may send. A slow editor holds the sender up, so a program cannot flood it.
#[derive(Clone)]
pub(crate) struct Client(Arc<Mutex<Wire>>);

impl Client {
    pub fn new(output: impl Write + Send + 'static) -> Self {
        Self(Arc::new(Mutex::new(Wire { output: Box::new(output), last_seq: 0, is_closed: false })))
    }

    fn send(&self, message: Message) {
        let mut message = json!(message);
        drop_nulls(&mut message);
        let mut wire = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        wire.last_seq += 1;
        message["seq"] = wire.last_seq.into();
        let frame = framing::encode(&message);
        let sent = wire.output.write_all(frame.as_bytes()).and_then(|()| wire.output.flush());
        wire.is_closed |= sent.is_err();
    }

    pub fn is_closed(&self) -> bool {
        self.0.try_lock().is_ok_and(|wire| wire.is_closed)
    }

    pub fn respond(&self, request: &Request, result: Result) {
        let (message, body) = match result {
            Ok(body) => (None, body),
            Err(Failure(message)) => {
                // Editors show other errors beside what was asked, or have no use for them.
                let is_shown = matches!(&request.command[..], "launch" | "attach" | "restart")
                    && message != CANCELLED;
                let error = ErrorMessage { id: 1, format: message.clone(), show_user: is_shown };
                (Some(message), Body::Error { error })
            }
        };
        let (request_seq, command, success) = (request.seq, &request.command, message.is_none());
        self.send(Message::Response { request_seq, command, success, message, body });
    }

    pub fn event(&self, event: Notification) {
        self.send(Message::Event(event));
    }

    /// Control characters are escaped, for a debug console acts on them as a terminal does.
    pub fn output(&self, category: &'static str, output: &str) {
        let output = output.replace('\r', "");
        let lines: Vec<_> = output.split('\n').map(text::printable).collect();
        self.event(Notification::Output { category, output: lines.join("\n") });
    }

    pub fn say(&self, category: &'static str, line: &str) {
        if !line.trim().is_empty() {
            self.output(category, &format!("{}\n", line.trim_end()));
        }
    }
}

/// A progress bar in the editor, until this is dropped.
pub(crate) struct Progress {
    id: String,
    /// `None` for an editor that shows no progress.
    client: Option<Client>,
}

impl Progress {
    pub fn start(client: &Client, conventions: &Conventions, title: &'static str) -> Self {
        static LAST_ID: AtomicU64 = AtomicU64::new(0);
        let client = conventions.supports_progress_reporting.then(|| client.clone());
        let progress = Self { id: LAST_ID.fetch_add(1, Relaxed).to_string(), client };
        progress.tell(|progress_id| Notification::ProgressStart {
            progress_id,
            title,
            cancellable: true,
        });
        progress
    }

    pub fn update(&self, message: String, fraction: Option<f64>) {
        let percentage = fraction.map(|fraction| (fraction * 100.0).clamp(0.0, 100.0));
        self.tell(|progress_id| Notification::ProgressUpdate { progress_id, message, percentage });
    }

    pub fn is_cancelled_by(&self, cancel: &Cancel) -> bool {
        cancel.progress_id.as_ref() == Some(&self.id)
    }

    fn tell(&self, event: impl FnOnce(String) -> Notification) {
        if let Some(client) = &self.client {
            client.event(event(self.id.clone()));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.tell(|progress_id| Notification::ProgressEnd { progress_id });
    }
}

/// The protocol's word for a request that was given up.
pub(crate) const CANCELLED: &str = "cancelled";

/// The protocol wants what is absent left out. Only a `dataId` may be null.
fn drop_nulls(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            fields.retain(|name, value| !value.is_null() || name == "dataId");
            fields.values_mut().for_each(drop_nulls);
        }
        Value::Array(items) => items.iter_mut().for_each(drop_nulls),
        _ => {}
    }
}
