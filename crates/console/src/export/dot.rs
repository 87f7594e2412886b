//! The tree for Graphviz.

use std::fmt::Write;

use super::graph::Graph;

/// Graphviz reads both backslashes and HTML entities in a label.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

pub(super) fn draw(graph: &Graph) -> String {
    let mut text = format!(
        "digraph whatif {{\n  label=\"{}\";\n  rankdir=LR;\n  node [shape=box, style=rounded];\n",
        escaped(&graph.title)
    );
    for (index, run) in graph.boxes.iter().enumerate() {
        let label: String = run.lines.iter().map(|line| escaped(line) + "\\l").collect();
        let trap = if run.is_trap { ", color=red, peripheries=2" } else { "" };
        let _ = writeln!(text, "  n{index} [label=\"{label}\"{trap}];");
        if let Some(parent) = run.parent {
            let (label, style) =
                (escaped(&run.edge), if run.is_visited { "solid" } else { "dashed" });
            let _ = writeln!(text, "  n{parent} -> n{index} [label=\"{label}\", style={style}];");
        }
    }
    text + "}\n"
}
