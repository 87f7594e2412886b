//! DWARF's entries as one tree, with references followed across units.

use std::collections::HashMap;
use std::ops::Range;

use gimli::{AttributeValue, DebuggingInformationEntry, DwAt, DwTag, UnitOffset};

use super::{Reader, Unit};

/// How many origins and specifications are followed, since damage may make them a cycle.
const MAX_ORIGINS: usize = 8;
/// Entries nested deeper than this are left out.
const MAX_DEPTH: isize = 256;

struct Node {
    unit: u32,
    offset: UnitOffset,
    tag: DwTag,
    parent: Option<u32>,
    /// The first node that is not below this one.
    end: u32,
}

pub(super) struct Tree<'a> {
    dwarf: gimli::Dwarf<Reader<'a>>,
    units: Vec<gimli::Unit<Reader<'a>>>,
    /// In the order of the section, so each parent comes before its children.
    nodes: Vec<Node>,
    by_offset: HashMap<usize, u32>,
}

impl<'a> Tree<'a> {
    /// Reads as much as is undamaged.
    pub fn read(dwarf: gimli::Dwarf<Reader<'a>>) -> Self {
        let mut headers = dwarf.units();
        let headers = std::iter::from_fn(|| headers.next().ok()?);
        let units: Vec<_> = headers.filter_map(|header| dwarf.unit(header).ok()).collect();
        let mut nodes: Vec<Node> = Vec::new();
        let mut by_offset = HashMap::new();
        for (index, unit) in (0..).zip(&units) {
            let mut open: Vec<u32> = Vec::new();
            let mut entries = unit.entries();
            while let Ok(Some(entry)) = entries.next_dfs() {
                if !(0..MAX_DEPTH).contains(&entry.depth()) {
                    continue;
                }
                open.truncate(entry.depth() as usize);
                let (id, offset) = (nodes.len() as u32, entry.offset());
                let parent = open.last().copied();
                nodes.push(Node { unit: index, offset, tag: entry.tag(), parent, end: id + 1 });
                by_offset.insert(unit.header.offset().0 + offset.0, id);
                open.push(id);
            }
        }
        for id in (0..nodes.len()).rev() {
            if let Some(parent) = nodes[id].parent {
                nodes[parent as usize].end = nodes[parent as usize].end.max(nodes[id].end);
            }
        }
        Self { dwarf, units, nodes, by_offset }
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry<'_, 'a>> {
        (0..self.nodes.len() as u32).map(|id| Entry { tree: self, id })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Entry<'t, 'a> {
    tree: &'t Tree<'a>,
    pub id: u32,
}

impl<'t, 'a> Entry<'t, 'a> {
    fn node(self) -> &'t Node {
        &self.tree.nodes[self.id as usize]
    }

    pub fn tag(self) -> DwTag {
        self.node().tag
    }

    pub fn unit(self) -> Unit<'t, 'a> {
        self.tree.units[self.node().unit as usize].unit_ref(&self.tree.dwarf)
    }

    pub fn parent(self) -> Option<Self> {
        self.node().parent.map(|id| Self { id, ..self })
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let within = move |id| (id < self.node().end).then_some(Self { id, ..self });
        std::iter::successors(within(self.id + 1), move |child| within(child.node().end))
    }

    pub fn children_tagged(self, tag: DwTag) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.tag() == tag)
    }

    fn parse(self) -> Option<DebuggingInformationEntry<Reader<'a>>> {
        self.unit().entry(self.node().offset).ok()
    }

    /// An attribute of this very entry.
    pub fn own(self, name: DwAt) -> Option<AttributeValue<Reader<'a>>> {
        self.parse()?.attr_value(name)
    }

    pub fn number(self, name: DwAt) -> Option<u64> {
        let entry = self.parse()?;
        let value = entry.attr_value_raw(name)?;
        value.udata_value().or_else(|| value.sdata_value().map(|value| value as u64))
    }

    pub fn reference(self, name: DwAt) -> Option<Self> {
        let offset = match self.own(name)? {
            AttributeValue::UnitRef(offset) => {
                self.unit().header.offset().0.checked_add(offset.0)?
            }
            AttributeValue::DebugInfoRef(offset) => offset.0,
            _ => return None,
        };
        self.tree.by_offset.get(&offset).map(|&id| Self { id, ..self })
    }

    /// The entry that has an attribute: this one, or a declaration that it completes.
    pub fn holder(mut self, name: DwAt) -> Option<Self> {
        for _ in 0..MAX_ORIGINS {
            if self.own(name).is_some() {
                return Some(self);
            }
            let inlined = self.reference(gimli::DW_AT_abstract_origin);
            self = inlined.or_else(|| self.reference(gimli::DW_AT_specification))?;
        }
        None
    }

    pub fn text(self, name: DwAt) -> Option<String> {
        let holder = self.holder(name)?;
        let text = holder.unit().attr_string(holder.own(name)?).ok()?.to_string_lossy();
        Some(crate::text::printable(&text).into_owned())
    }

    pub fn name(self) -> Option<String> {
        self.text(gimli::DW_AT_name)
    }

    /// Its name inside its namespaces and classes.
    pub fn qualified_name(self) -> Option<String> {
        let holder = self.holder(gimli::DW_AT_name)?;
        let outer = std::iter::successors(holder.parent(), |entry| entry.parent());
        let outer = outer.take_while(|entry| {
            !matches!(entry.tag(), gimli::DW_TAG_compile_unit | gimli::DW_TAG_subprogram)
        });
        let mut parts: Vec<String> =
            [holder].into_iter().chain(outer).filter_map(Self::name).collect();
        parts.reverse();
        Some(parts.join("::"))
    }

    pub fn ty(self) -> Option<Self> {
        self.holder(gimli::DW_AT_type)?.reference(gimli::DW_AT_type)
    }

    pub fn addresses(self) -> Vec<Range<u64>> {
        let Some(Ok(mut ranges)) = self.parse().map(|entry| self.unit().die_ranges(&entry)) else {
            return Vec::new();
        };
        std::iter::from_fn(|| ranges.next().ok()?).map(|range| range.begin..range.end).collect()
    }
}
