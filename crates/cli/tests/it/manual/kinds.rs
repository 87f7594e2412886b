//! The page of findings has every kind, with a sketch that shows it and a fix that works.

use serde_json::Value;
use whatif_check::{Severity, all_kinds};

use super::markdown::Page;
use crate::support::Folder;

const PAGE: &str = "docs/findings.md";

/// The faults and warnings of a sketch. The page leaves out a `setup` or `loop` that is empty.
fn findings(sketch: &str, flags: &[&str]) -> Vec<Value> {
    let empty = ["void setup()", "void loop()"].into_iter().filter(|name| !sketch.contains(name));
    let source = empty.fold(sketch.to_owned(), |source, name| source + name + " {}\n");
    let folder = Folder::with_sketch(&source);
    let output = folder.whatif(&["check", "Sketch.ino", "--json"]).args(flags).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(matches!(output.status.code(), Some(0 | 1)), "no verdict for\n{source}{said}");
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    ["findings", "warnings"]
        .iter()
        .flat_map(|key| report[key].as_array().unwrap().clone())
        .collect()
}

#[test]
fn every_kind_is_under_its_severity() {
    let page = Page::read(PAGE);
    for (title, severity) in [("Faults", Severity::Fault), ("Warnings", Severity::Warning)] {
        let section = page.headings().skip_while(|heading| *heading != title).skip(1);
        let mut listed: Vec<_> =
            section.map_while(|heading| heading.strip_prefix('`')?.strip_suffix('`')).collect();
        let kinds = all_kinds().into_iter().filter(|kind| kind.severity == severity);
        let mut names: Vec<_> = kinds.map(|kind| kind.name).collect();
        listed.sort_unstable();
        names.sort_unstable();
        assert_eq!(listed, names);
    }
}

/// Each example is a `diff` block, whose attribute holds the flags of `check`, and then a quote of
/// the message.
fn assert_examples_hold(severity: Severity) {
    let page = Page::read(PAGE);
    for kind in all_kinds().into_iter().filter(|kind| kind.severity == severity) {
        let heading = format!("`{}`", kind.name);
        let example = page.blocks.iter().find(|block| block.heading == heading);
        let example = example.unwrap_or_else(|| panic!("{heading} has no example"));
        let mut section = page.prose.iter().skip_while(|(_, line)| !line.ends_with(&heading));
        let quote = section.find_map(|(_, line)| line.strip_prefix("> ")).unwrap();

        let flags: Vec<_> = example.attribute.split_whitespace().collect();
        let (faulty, fixed) = example.before_and_after();
        let found = findings(&faulty, &flags);
        let said: Vec<_> =
            found.iter().map(|it| (it["kind"].as_str(), it["message"].as_str())).collect();
        assert_eq!(said, [(Some(kind.name), Some(quote))], "{}", example.place);
        assert_eq!(findings(&fixed, &flags), [Value::Null; 0], "the fix at {}", example.place);
    }
}

#[test]
fn each_fault_is_found_as_shown_and_its_fix_works() {
    assert_examples_hold(Severity::Fault);
}

#[test]
fn each_warning_is_found_as_shown_and_its_fix_works() {
    assert_examples_hold(Severity::Warning);
}
