//! Listening, and which request goes where.

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::SystemTime;

use axum::extract::DefaultBodyLimit;
use axum::response::Redirect;
use axum::routing::{get, post};
use axum::serve::ListenerExt;
use axum::{Router, middleware};
use tokio::sync::oneshot;
use whatif_client::Debugger;
use whatif_program::Program;

use crate::builds::{Builds, watch};
use crate::guard::{self, Guard};
use crate::site::Site;
use crate::{assets, files, socket};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The port to listen on, or 0 for any free one.
    pub port: u16,
    /// Whether another page, such as an editor's, may show this one in a frame.
    pub embeddable: bool,
    /// With the time at which the first build began, the page builds again whenever a file is saved,
    /// and offers a choice of board.
    pub watches_since: Option<SystemTime>,
    /// The programs that the page offers, and leads a newcomer through.
    pub demos: Vec<Demo>,
}

#[derive(Clone, Debug)]
pub struct Demo {
    /// The name of its program.
    pub name: &'static str,
    pub title: &'static str,
    pub load: fn() -> anyhow::Result<Program>,
}

/// A program that has failed to build, and how to start its session once it does.
pub struct Unbuilt {
    pub path: PathBuf,
    pub options: whatif_client::Options,
    pub error: String,
}

/// Serves the page until it is dropped.
pub struct Server {
    url: String,
    site: Arc<Site>,
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Server {
    /// The page's address. Whoever has it controls the debugger, since it holds the token.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// `None` until the program has built.
    pub fn debugger(&self) -> Option<Debugger> {
        self.site.debugger().cloned()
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
    let site = Site::new(options.clone(), Builds::default());
    site.start(debugger);
    listen(site)
}

/// Serves a page that shows the error, and that becomes the debugger's once the program builds.
pub fn serve_unbuilt(program: Unbuilt, options: &Options) -> io::Result<Server> {
    listen(Site::new(options.clone(), program.into()))
}

fn listen(site: Arc<Site>) -> io::Result<Server> {
    let options = &site.options;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, options.port))?;
    listener.set_nonblocking(true)?;
    let guard = Guard::new(options.embeddable)?;
    let url = format!("http://{}/{}/", listener.local_addr()?, guard.token());
    let router = router(Arc::clone(&site), guard);
    if let Some(since) = options.watches_since {
        watch::start(&site, since)?;
    }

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
    Ok(Server { url, site, running: Some((stop, thread)) })
}

fn router(site: Arc<Site>, guard: Guard) -> Router {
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
        .with_state(site)
}
