//! The page in Chromium, and who the server talks to. The tests are in tests/web.

use std::fs;

use crate::support::{node, repository};

#[test]
fn every_test_of_the_page_passes() {
    let names = fs::read_dir(repository("tests/web")).unwrap().flatten().map(|it| it.file_name());
    let mut names = Vec::from_iter(names.filter_map(|name| name.into_string().ok()));
    names.retain(|name| name.ends_with(".test.mjs"));
    names.sort();
    assert!(!names.is_empty());
    let failures = names.iter().filter_map(|name| {
        let failure = node(&format!("web/{name}")).assert().try_success().err()?;
        Some(format!("{name}: {failure}"))
    });
    let failures = Vec::from_iter(failures);
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
