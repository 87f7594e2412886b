//! The tree as a picture, from left to right.

use std::fmt::Write;

use whatif_program::text::printable;

use super::graph::{Graph, RunBox};

/// Of the monospace font, in pixels.
const CHARACTER: usize = 8;
const LINE: usize = 16;
const PADDING: usize = 8;
const MARGIN: usize = 16;
/// An edge's room to turn, before its label.
const BEND: usize = 24;

const STYLE: &str = "text{font:13px monospace;fill:#1c2330;white-space:pre}\
    rect{fill:#f6f7fa;stroke:#8b94a5}path{fill:none;stroke:#5b6577}\
    .suggested path{stroke-dasharray:5 4}.edge{fill:#2456c9}.last{font-weight:bold}\
    .trap rect{fill:#fdecec;stroke:#c22f2f;stroke-width:3}";

#[derive(Clone, Copy, Default)]
struct BoxPosition {
    /// Where its edge leaves the parent's column.
    start: usize,
    left: usize,
    top: usize,
}

fn text_width(text: &str) -> usize {
    text.chars().count() * CHARACTER + 2 * PADDING
}

fn size(run: &RunBox) -> (usize, usize) {
    let width = run.lines.iter().map(|line| text_width(line)).max().unwrap_or(0);
    (width, run.lines.len() * LINE + 2 * PADDING)
}

/// Each subtree has a band of its own, with its root at the top.
fn layout(boxes: &[RunBox]) -> Vec<BoxPosition> {
    let (mut below, mut labels) = (vec![0; boxes.len()], vec![0; boxes.len()]);
    let band = |index: usize, below: &[usize]| below[index].max(size(&boxes[index]).1 + MARGIN);
    for (index, run) in boxes.iter().enumerate().rev() {
        if let Some(parent) = run.parent {
            below[parent] += band(index, &below);
            labels[parent] = text_width(&run.edge).max(labels[parent]);
        }
    }
    let (mut places, mut used) = (Vec::<BoxPosition>::new(), vec![0; boxes.len()]);
    for (index, run) in boxes.iter().enumerate() {
        places.push(run.parent.map_or(
            BoxPosition { start: 0, left: MARGIN, top: 3 * MARGIN },
            |parent| {
                let start = places[parent].left + size(&boxes[parent]).0;
                let top = places[parent].top + used[parent];
                used[parent] += band(index, &below);
                BoxPosition { start, left: start + BEND + labels[parent], top }
            },
        ));
    }
    places
}

pub(super) fn draw(graph: &Graph) -> String {
    let (places, mut body) = (layout(&graph.boxes), String::new());
    let (mut right, mut bottom) = (text_width(&graph.title), 0);
    for (run, &BoxPosition { start, left, top }) in graph.boxes.iter().zip(&places) {
        let (width, height) = size(run);
        (right, bottom) = (right.max(left + width), bottom.max(top + height));
        let kind = if run.is_visited { "visited" } else { "suggested" };
        let _ = write!(body, "<g class=\"{kind}{}\">", if run.is_trap { " trap" } else { "" });
        if let Some(parent) = run.parent {
            let (from, to, turn) = (places[parent].top + LINE, top + LINE, start + BEND / 2);
            let (x, y, label) = (start + BEND, to - 5, xml_text(&run.edge));
            let _ = write!(body, "<path d=\"M{start} {from}H{turn}V{to}H{left}\"/>");
            let _ = write!(body, "<text class=\"edge\" x=\"{x}\" y=\"{y}\">{label}</text>");
        }
        let _ = write!(
            body,
            "<rect x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" rx=\"6\"/>"
        );
        for (number, line) in (1..).zip(&run.lines) {
            let (x, y) = (left + PADDING, top + number * LINE + PADDING / 2);
            let class = if number == run.lines.len() { " class=\"last\"" } else { "" };
            let _ = write!(body, "<text{class} x=\"{x}\" y=\"{y}\">{}</text>", xml_text(line));
        }
        body += "</g>\n";
    }
    let (width, height, title) = (right + MARGIN, bottom + MARGIN, xml_text(&graph.title));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\">\n<title>{title}</title>\n<style>{STYLE}</style>\n\
         <rect width=\"100%\" height=\"100%\" style=\"fill:#fff;stroke:none\"/>\n\
         <text class=\"last\" x=\"{MARGIN}\" y=\"28\">{title}</text>\n{body}</svg>\n"
    )
}

/// Text for an XML element or attribute. What XML cannot hold at all is spelled out.
fn xml_text(text: &str) -> String {
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
