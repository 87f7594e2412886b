//! Who may talk to the server: only its own page, at the address that was printed.

use std::io;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::header::{self, HeaderValue};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

/// Trusted types make the browser refuse any string as markup.
const POLICY: &str = "default-src 'self'; base-uri 'none'; form-action 'none'; \
                      require-trusted-types-for 'script'";

pub(crate) struct Guard {
    token: String,
    policy: HeaderValue,
}

impl Guard {
    pub fn new(embeddable: bool) -> io::Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|error| io::Error::other(error.to_string()))?;
        let framing = if embeddable { "" } else { "; frame-ancestors 'none'" };
        let policy = format!("{POLICY}{framing}").try_into().map_err(io::Error::other)?;
        Ok(Self { token: format!("{:032x}", u128::from_le_bytes(bytes)), policy })
    }

    pub fn token(&self) -> &str {
        &self.token
    }

    /// Takes as long wherever the first difference is, so that timing gives nothing away.
    fn is_token(&self, text: &str) -> bool {
        let differences = text.bytes().zip(self.token.bytes()).fold(0, |all, (a, b)| all | (a ^ b));
        text.len() == self.token.len() && differences == 0
    }

    fn objection(&self, path: &str, headers: &HeaderMap) -> Option<&'static str> {
        let host = headers.get(header::HOST).and_then(|host| host.to_str().ok()).unwrap_or("");
        let own_origin = format!("http://{host}");
        if !is_loopback(host) {
            Some("whatif answers only at 127.0.0.1 or localhost.")
        } else if headers.get_all(header::ORIGIN).iter().any(|origin| origin != &own_origin) {
            Some("whatif answers only its own page.")
        } else if !path.split('/').nth(1).is_some_and(|token| self.is_token(token)) {
            Some("This address lacks the token of this run. Open the one that whatif printed.")
        } else {
            None
        }
    }
}

/// Any port will do, since a tunnel may forward the page from another.
fn is_loopback(host: &str) -> bool {
    let is_local = |name: &str| ["127.0.0.1", "localhost", "[::1]"].contains(&name);
    !host.contains('@') && host.parse::<Authority>().is_ok_and(|parsed| is_local(parsed.host()))
}

pub(crate) async fn admit(
    State(guard): State<Arc<Guard>>,
    request: Request,
    next: Next,
) -> Response {
    let mut response = match guard.objection(request.uri().path(), request.headers()) {
        Some(objection) => (StatusCode::FORBIDDEN, objection).into_response(),
        None => next.run(request).await,
    };
    response.headers_mut().extend([
        (header::CONTENT_SECURITY_POLICY, guard.policy.clone()),
        (header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff")),
        (header::REFERRER_POLICY, HeaderValue::from_static("same-origin")),
        (header::CACHE_CONTROL, HeaderValue::from_static("no-store")),
    ]);
    response
}
