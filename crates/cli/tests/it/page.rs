//! The page in Chromium, and who the server talks to. The tests are in tests/web.

use crate::support::node;

#[test]
fn the_page_works_in_chromium() {
    node("web/page.test.mjs").assert().success();
}

#[test]
fn the_server_talks_only_to_its_own_page() {
    node("web/server.test.mjs").assert().success();
}
