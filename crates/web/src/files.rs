//! Downloads and uploads. The browser chooses where files go, so no request names a path.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use axum::body::Bytes;
use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use whatif_client::NodeId;
use whatif_program::text;
use whatif_scenario::Scenario;

use crate::session::Session;

pub(crate) const MOST_BYTES: usize = 1 << 30;

type Shared = State<Arc<Session>>;

#[derive(Deserialize)]
pub(crate) struct Transfer {
    /// The extension of a file of its kind.
    format: String,
    /// Where a scenario ends, or else at all that the last search found; where a log starts.
    node: Option<NodeId>,
    /// For messages.
    #[serde(default)]
    name: String,
    /// What a log's columns hold, one a line.
    #[serde(default)]
    columns: String,
}

pub(crate) async fn export(State(session): Shared, Query(transfer): Query<Transfer>) -> Response {
    respond(move || {
        let debugger = &session.debugger;
        if transfer.format == "whatif" {
            return with_file(&transfer.name, |file| {
                debugger.save(file)?;
                Ok(fs::read(file)?)
            });
        }
        let found = || debugger.report().map(|report| report.ends.clone()).unwrap_or_default();
        let ends = transfer.node.map_or_else(found, |node| vec![node]);
        Ok(whatif_console::export(debugger, transfer.format.parse()?, &ends)?.into_bytes())
    })
    .await
}

pub(crate) async fn import(
    State(session): Shared,
    Query(transfer): Query<Transfer>,
    body: Bytes,
) -> Response {
    respond(move || {
        let (debugger, Transfer { format, node, name, columns }) = (&session.debugger, transfer);
        match format.as_str() {
            "whatif" => with_file(&name, |file| {
                fs::write(file, &body)?;
                Ok(debugger.open(file).map(drop)?)
            })?,
            "scenario" => drop(whatif_scenario::test(
                debugger,
                &Scenario::parse(&text::decode(&body), &name)?,
            )?),
            "csv" => {
                let columns = columns.lines().filter(|line| !line.trim().is_empty());
                let columns: Vec<_> = columns.map(str::to_owned).collect();
                whatif_scenario::import(
                    debugger,
                    node.unwrap_or(NodeId::ROOT),
                    &name,
                    &text::decode(&body),
                    &columns,
                )?;
            }
            _ => bail!("there is no format `{format}`"),
        }
        Ok(Vec::new())
    })
    .await
}

/// Does work that needs a file, which an error then calls `name`.
fn with_file<T>(name: &str, work: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
    let file = folder.path().join("trace");
    work(&file).or_else(|error| bail!(format!("{error:#}").replace(&*file.to_string_lossy(), name)))
}

/// A refusal is an answer like any other, so it has no status that a browser logs as an error.
async fn respond(work: impl FnOnce() -> Result<Vec<u8>> + Send + 'static) -> Response {
    match tokio::task::spawn_blocking(work).await {
        Ok(Ok(bytes)) => bytes.into_response(),
        Ok(Err(error)) => {
            axum::Json(serde_json::json!({ "error": format!("{error:#}") })).into_response()
        }
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}
