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
use tokio::sync::watch;
use tokio::time::{Instant, sleep_until};

use crate::builds::BuildRequest;
use crate::commands::Command;
use crate::queries::{Answer, Query};
use crate::session::Versions;
use crate::settings::Setting;
use crate::site::Site;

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
    Build(BuildRequest),
}

pub(crate) async fn open(State(site): State<Arc<Site>>, upgrade: WebSocketUpgrade) -> Response {
    upgrade.max_message_size(MOST_MESSAGE_BYTES).on_upgrade(|socket| converse(site, socket))
}

async fn converse(site: Arc<Site>, mut socket: WebSocket) {
    let (replies, mut outbox) = mpsc::unbounded_channel();
    let mut versions = site.versions.subscribe();
    versions.mark_changed();
    let (mut next_frame, mut told) = (Instant::now(), Versions::default());
    loop {
        let text = tokio::select! {
            received = socket.recv() => {
                match received {
                    Some(Ok(Message::Text(text))) => dispatch(&site, &text, replies.clone()),
                    Some(Ok(_)) => {}
                    Some(Err(_)) | None => return,
                }
                continue;
            }
            Some(reply) = outbox.recv() => reply,
            () = news(&mut versions, told, next_frame) => {
                (next_frame, told) = (Instant::now() + FRAME, *versions.borrow_and_update());
                json!({ "versions": told }).to_string()
            }
        };
        if socket.send(Message::text(text)).await.is_err() {
            return;
        }
    }
}

/// Waits for a change. That the program has started or stopped does not wait for the next frame.
async fn news(versions: &mut watch::Receiver<Versions>, told: Versions, next_frame: Instant) {
    let mut urgent = versions.clone();
    tokio::select! {
        _ = async { sleep_until(next_frame).await; versions.changed().await } => {}
        _ = urgent.wait_for(|now| now.status != told.status) => {}
    }
}

fn dispatch(site: &Arc<Site>, text: &str, replies: UnboundedSender<String>) {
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
    match (request, site.session().cloned()) {
        (Err(error), _) => reply(Err(error.into())),
        (Ok(Request::Build(request)), _) => {
            let site = Arc::clone(site);
            tokio::task::spawn_blocking(move || reply(request.carry_out(&site)));
        }
        (_, Err(error)) => reply(Err(error)),
        // Settings are quick, and their order matters: a button is pressed before it is released.
        (Ok(Request::Setting(setting)), Ok(session)) => reply(setting.apply(&session)),
        (Ok(Request::Query(query)), Ok(session)) => {
            tokio::task::spawn_blocking(move || {
                reply(query.answer(&session).map(Answer::into_result))
            });
        }
        (Ok(Request::Command(command)), Ok(session)) => {
            session.debugger.clone().spawn(move |_| reply(command.carry_out(&session)));
        }
    }
}
