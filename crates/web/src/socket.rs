//! The conversation with one tab.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use axum::extract::State;
use axum::extract::ws::{Message, WebSocket, WebSocketUpgrade};
use axum::response::Response;
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::mpsc::{self, UnboundedSender};
use tokio::time::{Instant, sleep_until};

use crate::commands::Command;
use crate::queries::{Answer, Query};
use crate::session::Session;
use crate::settings::Setting;

/// A tab hears of changes at most this often.
const FRAME: Duration = Duration::from_millis(25);
const MOST_MESSAGE_BYTES: usize = 1 << 20;

#[derive(Deserialize)]
struct Envelope {
    id: u64,
    request: Value,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Request {
    Query(Query),
    Setting(Setting),
    Command(Command),
}

pub(crate) async fn open(
    State(session): State<Arc<Session>>,
    upgrade: WebSocketUpgrade,
) -> Response {
    upgrade.max_message_size(MOST_MESSAGE_BYTES).on_upgrade(|socket| converse(session, socket))
}

async fn converse(session: Arc<Session>, mut socket: WebSocket) {
    let (replies, mut outbox) = mpsc::unbounded_channel();
    let mut versions = session.versions.subscribe();
    versions.mark_changed();
    let mut next_frame = Instant::now();
    loop {
        let text = tokio::select! {
            received = socket.recv() => {
                match received {
                    Some(Ok(Message::Text(text))) => dispatch(&session, &text, replies.clone()),
                    Some(Ok(_)) => {}
                    Some(Err(_)) | None => return,
                }
                continue;
            }
            Some(reply) = outbox.recv() => reply,
            _ = async { sleep_until(next_frame).await; versions.changed().await } => {
                next_frame = Instant::now() + FRAME;
                json!({ "versions": *versions.borrow_and_update() }).to_string()
            }
        };
        if socket.send(Message::text(text)).await.is_err() {
            return;
        }
    }
}

fn dispatch(session: &Arc<Session>, text: &str, replies: UnboundedSender<String>) {
    let (id, request) = match serde_json::from_str(text) {
        Ok(Envelope { id, request }) => (Some(id), Request::deserialize(request)),
        Err(error) => (None, Err(error)),
    };
    let reply = move |result: Result<Value>| {
        let reply = match result {
            Ok(result) => json!({ "id": id, "result": result }),
            Err(error) => json!({ "id": id, "error": format!("{error:#}") }),
        };
        let _ = replies.send(reply.to_string());
    };
    let shared = Arc::clone(session);
    match request {
        // Settings are quick, and their order matters: a button is pressed before it is released.
        Ok(Request::Setting(setting)) => reply(setting.apply(session)),
        Ok(Request::Query(query)) => {
            tokio::task::spawn_blocking(move || {
                reply(query.answer(&shared).map(Answer::into_result))
            });
        }
        Ok(Request::Command(command)) => {
            session.debugger.spawn(move |_| reply(command.carry_out(&shared)));
        }
        Err(error) => reply(Err(error.into())),
    }
}
