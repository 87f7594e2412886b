//! Listening, and which request goes where.

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use axum::extract::DefaultBodyLimit;
use axum::response::Redirect;
use axum::routing::{get, post};
use axum::serve::ListenerExt;
use axum::{Router, middleware};
use tokio::sync::oneshot;
use whatif_client::Debugger;

use crate::guard::{self, Guard};
use crate::session::Session;
use crate::{assets, files, socket};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The port to listen on, or 0 for any free one.
    pub port: u16,
    /// Whether another page, such as an editor's, may show this one in a frame.
    pub embeddable: bool,
    /// Whether the page leads a newcomer through the thermostat.
    pub guided: bool,
}

/// Serves the page until it is dropped.
pub struct Server {
    url: String,
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Server {
    /// The page's address. Whoever has it controls the debugger, since it holds the token.
    pub fn url(&self) -> &str {
        &self.url
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

/// Serves a debugger's page on loopback, from a thread of its own.
pub fn serve(debugger: Debugger, options: &Options) -> io::Result<Server> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, options.port))?;
    listener.set_nonblocking(true)?;
    let guard = Guard::new(options.embeddable)?;
    let url = format!("http://{}/{}/", listener.local_addr()?, guard.token());
    let router = router(Session::new(debugger, options.guided), guard);

    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
    // Small messages must not wait for each other's acknowledgements.
    let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
    let (stop, stopped) = oneshot::channel();
    let thread = thread::Builder::new().name("page".into()).spawn(move || {
        runtime.spawn(axum::serve(listener, router).into_future());
        let _ = runtime.block_on(stopped);
        runtime.shutdown_background();
    })?;
    Ok(Server { url, running: Some((stop, thread)) })
}

fn router(session: Arc<Session>, guard: Guard) -> Router {
    let home = Redirect::temporary(&format!("/{}/", guard.token()));
    Router::new()
        .route("/{token}", get(home))
        .route("/{token}/", get(assets::index))
        .route("/{token}/socket", get(socket::open))
        .route("/{token}/export", get(files::export))
        .route("/{token}/import", post(files::import))
        .route("/{token}/{*path}", get(assets::by_path))
        .layer(DefaultBodyLimit::max(files::MOST_BYTES))
        .layer(middleware::from_fn_with_state(Arc::new(guard), guard::admit))
        .with_state(session)
}
