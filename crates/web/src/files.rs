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

use crate::site::Site;

pub(crate) const MOST_BYTES: usize = 1 << 30;

type Shared = State<Arc<Site>>;

#[derive(Deserialize)]
pub(crate) struct FileRequest {
    /// The kind of file, named by its extension.
    format: String,
    /// The node at which a log starts, or at which an exported path ends. An export without one has
    /// every path that the last search found.
    node: Option<NodeId>,
    /// What error messages call the file.
    #[serde(default)]
    name: String,
    /// What a log's columns hold, one a line.
    #[serde(default)]
    columns: String,
}

pub(crate) async fn export(State(site): Shared, Query(request): Query<FileRequest>) -> Response {
    respond(move || {
        let debugger = &site.session()?.debugger;
        if request.format == "whatif" {
            return with_file(&request.name, |file| {
                debugger.save(file)?;
                Ok(fs::read(file)?)
            });
        }
        let found = || debugger.report().map(|report| report.ends.clone()).unwrap_or_default();
        let ends = request.node.map_or_else(found, |node| vec![node]);
        Ok(whatif_console::export(debugger, request.format.parse()?, &ends)?.into_bytes())
    })
    .await
}

pub(crate) async fn import(
    State(site): Shared,
    Query(request): Query<FileRequest>,
    body: Bytes,
) -> Response {
    respond(move || {
        let (debugger, FileRequest { format, node, name, columns }) =
            (&site.session()?.debugger, request);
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
