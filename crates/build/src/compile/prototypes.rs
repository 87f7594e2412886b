//! Declares the functions that a sketch uses before it defines them.
//!
//! A prototype goes as late as it can, just before the first use, so that the types in it are known.

use std::collections::HashMap;
use std::ops::Range;

use tree_sitter::{Node, Parser, Tree};

use super::preprocessed::{Preprocessed, TabPosition, words};

pub(super) struct Prototype {
    /// The declaration, on one line and without the semicolon.
    pub text: String,
    pub before: TabPosition,
    /// Where the definition has its name.
    pub defined: TabPosition,
    name: String,
    /// Where the definition and its body start, if it has default arguments.
    defaults: Option<(TabPosition, TabPosition)>,
}

fn parse(text: &str) -> Tree {
    let mut parser = Parser::new();
    parser.set_language(&tree_sitter_cpp::LANGUAGE.into()).expect("the grammar fits the parser");
    parser.parse(text, None).expect("nothing cancels the parser")
}

/// A function outside any class, with any `template` or `extern "C"` before it.
struct Definition<'a> {
    item: Node<'a>,
    name: Node<'a>,
    body: Node<'a>,
}

impl<'a> Definition<'a> {
    fn of(item: Node<'a>) -> Option<Self> {
        let mut function = item;
        while matches!(function.kind(), "template_declaration" | "linkage_specification") {
            function = children(function).pop()?;
        }
        function
            .child_by_field_name("type")
            .filter(|_| function.kind() == "function_definition")?;
        let mut name = function.child_by_field_name("declarator")?;
        while name.kind().ends_with("_declarator") {
            name = name.child_by_field_name("declarator").or_else(|| name.named_child(0))?;
        }
        let body = function.child_by_field_name("body")?;
        (name.kind() == "identifier").then_some(Self { item, name, body })
    }

    /// The nodes of all that comes before the body.
    fn head(&self) -> impl Iterator<Item = Node<'a>> {
        let end = self.body.start_byte();
        descendants(self.item).take_while(move |node| node.start_byte() < end)
    }

    /// Each `= value` of a parameter.
    fn defaults(&self) -> Vec<Range<usize>> {
        let optional = self.head().filter(|node| node.kind().starts_with("optional_"));
        let default = |parameter: Node| {
            let equals = children(parameter).into_iter().find(|child| child.kind() == "=")?;
            Some(equals.start_byte()..parameter.end_byte())
        };
        optional.filter_map(default).collect()
    }

    /// The offset from which on every type and constant in the head has been declared.
    fn types_known_from(&self, code: &Preprocessed) -> usize {
        let text = |node: Node| &code.text()[node.byte_range()];
        let is_needed = |node: &Node| match node.kind() {
            "type_identifier" | "namespace_identifier" => true,
            "identifier" => node.parent().is_some_and(|parent| !declares(parent, *node)),
            _ => false,
        };
        let is_template_parameter =
            |node: &Node| node.parent().is_some_and(|p| p.kind().contains("type_parameter"));
        let own: Vec<_> = self.head().filter(is_template_parameter).map(text).collect();
        let needed = self.head().filter(is_needed).map(text).filter(|word| !own.contains(word));
        let seen = needed.map(|word| code.first_seen(word) + 1);
        // What first appears in the head itself is declared there, or nowhere.
        seen.filter(|&seen| seen <= self.item.start_byte()).max().unwrap_or(0)
    }
}

fn declares(parent: Node, name: Node) -> bool {
    parent.child_by_field_name("declarator") == Some(name)
        || parent.kind() == "reference_declarator"
}

fn children(node: Node) -> Vec<Node> {
    node.children(&mut node.walk()).collect()
}

/// `root` and all nodes below it, in the order of the text.
fn descendants(root: Node) -> impl Iterator<Item = Node> {
    let mut cursor = root.walk();
    std::iter::successors(Some(root), move |_| {
        if !cursor.goto_first_child() {
            while !cursor.goto_next_sibling() {
                if !cursor.goto_parent() {
                    return None;
                }
            }
        }
        Some(cursor.node())
    })
}

/// The prototypes that the sketch needs, in the order in which they go into the text.
pub(super) fn needed(code: &Preprocessed) -> Vec<Prototype> {
    let (text, tree) = (code.text(), parse(&code.outline()));
    let items = children(tree.root_node());
    // For each name, where the items that use it start, or an earlier item on the same line.
    let mut uses: HashMap<&str, Vec<(usize, usize)>> = HashMap::new();
    let mut line_start = 0;
    for &item in &items {
        if item.is_named() && code.starts_line(item.start_byte()) {
            line_start = item.start_byte();
        }
        let declared = declared_function(item).map(|name| name.start_byte() - item.start_byte());
        for (_, word) in words(&text[item.byte_range()]).filter(|&(at, _)| Some(at) != declared) {
            uses.entry(word).or_default().push((item.start_byte(), line_start));
        }
    }
    let prototype = |definition: Definition| {
        let name = &text[definition.name.byte_range()];
        let (start, from) = (definition.item.start_byte(), definition.types_known_from(code));
        let uses = uses.get(name)?;
        let &(_, before) =
            uses.get(uses.partition_point(|&(item, _)| item < from)).filter(|u| u.0 < start)?;
        Some(Prototype {
            text: text[start..definition.body.start_byte()].replace('\n', " "),
            before: code.position(before),
            defined: code.position(definition.name.start_byte()),
            name: name.into(),
            defaults: (!definition.defaults().is_empty())
                .then(|| (code.position(start), code.position(definition.body.start_byte()))),
        })
    };
    let mut needed: Vec<_> =
        items.into_iter().filter_map(Definition::of).filter_map(prototype).collect();
    needed.sort_by_key(|prototype| prototype.before);
    needed
}

/// The name in a function's definition or prototype, which does not count as a use of the function.
fn declared_function(item: Node) -> Option<Node> {
    let mut head = descendants(item).take_while(|node| !matches!(node.kind(), "{" | "="));
    head.find(|node| node.kind() == "function_declarator")?.child_by_field_name("declarator")
}

/// C++ allows a default argument once, so those that a prototype took over are blanked out.
pub(super) fn without_defaults(text: &str, tab: usize, needed: &[Prototype]) -> String {
    let ends = text.match_indices('\n').map(|(at, _)| at + 1);
    let starts: Vec<_> = [0, 0].into_iter().chain(ends).collect();
    let start_of = |line: usize| starts.get(line).copied().unwrap_or(text.len());
    let mut bytes = text.as_bytes().to_vec();
    for prototype in needed {
        let Some((head, body)) = prototype.defaults.filter(|(head, _)| head.tab == tab) else {
            continue;
        };
        let start = start_of(head.line);
        let lines = text.get(start..start_of(body.line.saturating_add(1))).unwrap_or_default();
        let closed = format!("{lines}\n}}");
        let tree = parse(&closed);
        let definitions = descendants(tree.root_node()).filter_map(Definition::of);
        let moved = definitions.filter(|found| closed[found.name.byte_range()] == prototype.name);
        for default in moved.flat_map(|definition| definition.defaults()) {
            let cells = bytes[start..].iter_mut().take(default.end).skip(default.start);
            cells.filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

pub(super) fn defines(text: &str, name: &str) -> bool {
    let tree = parse(text);
    let mut definitions = descendants(tree.root_node()).filter_map(Definition::of);
    definitions.any(|definition| text[definition.name.byte_range()] == *name)
}

/// The first `(volatile T *) NUMBER`. It would compile, but reach memory and not a register.
pub(super) fn register_access(code: &Preprocessed) -> Option<TabPosition> {
    let tree = code.text().contains("volatile").then(|| parse(code.text()))?;
    let text = |node: Node| &code.text()[node.byte_range()];
    let is_access = |cast: Node| {
        let (target, value) =
            (cast.child_by_field_name("type")?, cast.child_by_field_name("value")?);
        let is_pointer = text(target).contains("volatile") && text(target).ends_with('*');
        let is_number = descendants(value).all(|node| !node.kind().contains("identifier"));
        Some(is_pointer && is_number && text(value).contains(|c| matches!(c, '1'..='9')))
    };
    let mut casts = descendants(tree.root_node()).filter(|node| node.kind() == "cast_expression");
    casts.find(|&cast| is_access(cast) == Some(true)).map(|cast| code.position(cast.start_byte()))
}
