//! Adds the [`Mark`]s that `check` needs. No mark changes what a program computes.
//!
//! An arithmetic instruction carries its own mark. The compiler folds addresses into whatever uses
//! them, so an address is first passed through a few instructions that it cannot look into.

mod arithmetic;
mod arrays;
mod constants;
mod locals;

use std::collections::BTreeMap;

use whatif_program::Mark;

use self::constants::ConstantMistake;
use super::debug_info::DebugInfo;
use super::function::Function;
use super::split_at_function;
use super::syntax::local_names;
use super::types::Types;

/// Gives back its operand. The mark is on the `local.tee`.
const PASS_ADDRESS: &str =
    r#"call ptr asm sideeffect "local.get $1\0Alocal.tee $0\0Adrop", "=r,r""#;

/// `warnings` are those that the compiler gave as it made the module.
pub(in crate::compile) fn with_marks(module: &str, warnings: &str) -> String {
    let (types, mut debug_info) = (Types::read(module), DebugInfo::read(module));
    let mistakes = ConstantMistake::all_in(warnings);
    let (mut marked, mut rest) = (String::new(), module);
    while let Some((before, body, after)) = split_at_function(rest) {
        let function = Function::parse(body);
        let (types, debug_info) = (&types, &mut debug_info);
        let mut marker =
            Marker { function: &function, types, debug_info, edits: BTreeMap::new(), names: 0 };
        marker.mark_arrays();
        marker.mark_locals();
        marker.mark_arithmetic();
        marker.mark_constants(&mistakes);
        marked += before;
        marker.write(&mut marked);
        rest = after;
    }
    marked + rest + &debug_info.added
}

/// What changes at one instruction.
#[derive(Default)]
struct Edit {
    /// The instructions that go before it.
    before: Vec<String>,
    text: Option<String>,
}

struct Marker<'m, 'a> {
    function: &'m Function<'a>,
    types: &'m Types<'a>,
    debug_info: &'m mut DebugInfo<'a>,
    /// By instruction.
    edits: BTreeMap<usize, Edit>,
    /// How many names it has made.
    names: u32,
}

impl Marker<'_, '_> {
    fn new_name(&mut self) -> String {
        self.names += 1;
        format!("%whatif.{}", self.names)
    }

    /// The text of an instruction, to change.
    fn text(&mut self, index: usize) -> &mut String {
        let original = self.function.instructions[index].text;
        self.edits.entry(index).or_default().text.get_or_insert_with(|| original.to_owned())
    }

    /// Marks an instruction itself.
    fn mark(&mut self, index: usize, mark: Mark) {
        if let Some(old) = self.function.instructions[index].location()
            && let Some(new) = self.debug_info.marked(old, mark)
        {
            let text = self.text(index);
            let start = text.rfind(", !dbg ").unwrap_or_default() + ", !dbg ".len();
            text.replace_range(start..start + old.len(), &new);
        }
    }

    /// Puts a marked instruction before another. It takes the place in the source of what comes
    /// next, so that no line gains code. False if nothing that follows has a place.
    fn insert(&mut self, index: usize, operation: &str, mark: Mark) -> bool {
        let code = self.function.instructions[index..].iter().filter(|it| !it.is_debug_record());
        let location = (code.filter_map(|instruction| instruction.location()))
            .find_map(|location| self.debug_info.marked(location, mark));
        let line = location.map(|location| format!("  {operation}, !dbg {location}"));
        line.map(|line| self.edits.entry(index).or_default().before.push(line)).is_some()
    }

    /// Marks an address before an instruction, and returns the name to use for it from there on.
    fn pass_address(&mut self, index: usize, address: &str, mark: Mark) -> Option<String> {
        let name = self.new_name();
        self.insert(index, &format!("{name} = {PASS_ADDRESS}(ptr {address})"), mark).then_some(name)
    }

    /// Makes an instruction, and those that were put before it, use another value.
    fn rename(&mut self, index: usize, old: &str, new: &str) {
        self.text(index);
        let Edit { before, text } = self.edits.entry(index).or_default();
        for line in
            before.iter_mut().chain(text).filter(|line| !line.contains(&format!("{new} = ")))
        {
            let places: Vec<_> =
                local_names(line).filter(|it| it.1 == old).map(|it| it.0).collect();
            places.into_iter().rev().for_each(|at| line.replace_range(at..at + old.len(), new));
        }
    }

    fn write(mut self, into: &mut String) {
        for (index, instruction) in self.function.instructions.iter().enumerate() {
            let Edit { before, text } = self.edits.remove(&index).unwrap_or_default();
            let text = text.as_deref().unwrap_or(instruction.text);
            for line in before.iter().map(String::as_str).chain([text]) {
                *into += line;
                into.push('\n');
            }
        }
    }
}

/// A size that a mark can hold.
fn markable(size: u64) -> Option<u32> {
    u32::try_from(size).ok().filter(|size| (1..=Mark::LARGEST_SIZE).contains(size))
}
