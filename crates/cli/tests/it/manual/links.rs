//! Links lead to files and headings that exist, and the README lists every page.

use std::path::Path;

use super::markdown::Page;
use crate::support::repository;

/// The targets of a line's links, but for those on the web and for code that looks like a link.
fn targets(line: &str) -> Vec<String> {
    let outside_code: String = line.split('`').step_by(2).collect();
    let targets = outside_code.split("](").skip(1).filter_map(|rest| rest.split_once(')'));
    targets.map(|(target, _)| target.to_owned()).filter(|target| !target.contains("://")).collect()
}

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let is_kept = |letter: &char| letter.is_alphanumeric() || " -_".contains(*letter);
    heading.to_lowercase().chars().filter(is_kept).collect::<String>().replace(' ', "-")
}

fn leads_somewhere(from: &Page, target: &str) -> bool {
    let (file, wanted) = target.split_once('#').unwrap_or((target, ""));
    let path = match file {
        "" => from.path.clone(),
        _ => Path::new(&from.path).with_file_name(file).display().to_string(),
    };
    repository(&path).exists()
        && (wanted.is_empty() || Page::read(&path).headings().any(|it| anchor(it) == wanted))
}

#[test]
fn every_link_leads_somewhere() {
    let (mut count, mut broken) = (0, Vec::new());
    for page in Page::all() {
        for (number, line) in &page.prose {
            for target in targets(line) {
                count += 1;
                if !leads_somewhere(&page, &target) {
                    broken.push(format!("{}:{number}: {target}", page.path));
                }
            }
        }
    }
    assert!(count > 100, "only {count} links were found");
    assert!(broken.is_empty(), "these links are broken:\n{}", broken.join("\n"));
}

#[test]
fn a_missing_file_or_heading_is_noticed() {
    let readme = Page::read("README.md");
    assert!(leads_somewhere(&readme, "docs/commands.md#exit-status"));
    assert!(!leads_somewhere(&readme, "docs/commands.md#no-such-heading"));
    assert!(!leads_somewhere(&readme, "docs/no-such-page.md"));
}

#[test]
fn the_index_lists_each_page_once() {
    let pages = Page::all();
    let (readme, others) = pages.split_first().unwrap();
    let index = readme.prose.iter().map(|(_, line)| line).skip_while(|line| *line != "## Manual");
    let listed: Vec<_> = index.flat_map(|line| targets(line)).collect();
    for page in others {
        let count = listed.iter().filter(|target| **target == page.path).count();
        assert_eq!(count, 1, "the README's index must list {} once", page.path);
    }
}
