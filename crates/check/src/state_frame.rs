//! A symbolic state with its present choice of inputs, so that its variables can be shown.

use whatif_explore::expr::{Builder, Value};
use whatif_explore::machine::State;
use whatif_explore::solve::Solver;
use whatif_program::{Frame, Program, Scope};

pub(crate) struct StateFrame<'a, 'search> {
    pub program: &'a Program,
    pub solver: &'a Solver<'search>,
    pub state: &'a State,
    /// Which of the state's frames, counted from the outermost.
    pub frame: usize,
    pub pins: &'a [(u8, Value)],
}

impl<'a, 'search> StateFrame<'a, 'search> {
    /// The innermost frame, with no pins.
    pub fn new(program: &'a Program, solver: &'a Solver<'search>, state: &'a State) -> Self {
        Self { program, solver, state, frame: state.frames.len().saturating_sub(1), pins: &[] }
    }

    pub fn bits(&self, value: Value) -> u64 {
        self.solver.evaluate(&self.state.trail.known, value)
    }

    /// The variables, members and elements that a piece of source names, each once.
    pub fn variables_in(&self, source: &str, scope: Scope) -> Vec<whatif_program::Value> {
        let mut found = Vec::<whatif_program::Value>::new();
        for name in names_in(source) {
            if found.iter().all(|other| other.expression != name) {
                let value = self.program.print(name, scope, self).ok();
                found.extend(value.filter(|value| value.place.is_some()));
            }
        }
        found
    }

    /// The same for the line of a pc.
    pub fn variables_at(&self, pc: u32) -> Vec<whatif_program::Value> {
        let line = self.program.position(pc).and_then(|at| self.program.source_line(at));
        let code = line.and_then(|line| line.split("//").next());
        self.variables_in(code.unwrap_or_default(), Scope::at(pc))
    }

    fn slot(&self, index: usize) -> Option<u64> {
        let base = self.state.frames.get(self.frame)?.base;
        Some(self.bits(*self.state.stack.get(base + index)?))
    }
}

impl Frame for StateFrame<'_, '_> {
    fn local(&self, index: u32) -> Option<u64> {
        self.slot(index as usize)
    }

    fn operand(&self, index: u32) -> Option<u64> {
        let function = self.state.frames.get(self.frame)?.function;
        let locals = self.program.module().functions().get(function as usize)?.locals;
        self.slot(usize::from(locals) + index as usize)
    }

    fn global(&self, index: u32) -> Option<u64> {
        Some(self.bits(*self.state.globals.get(index as usize)?))
    }

    fn read(&self, address: u32, into: &mut [u8]) -> bool {
        let size = self.bits(self.state.memory.pages) as usize * whatif_vm::PAGE_SIZE;
        let mut build = Builder::new(self.solver.arena());
        for (at, byte) in (address as usize..).zip(into.iter_mut()) {
            *byte = self.bits(self.state.memory.load(&mut build, at, 1)) as u8;
        }
        address as usize + into.len() <= size
    }

    fn pin(&self, pin: u32) -> u32 {
        let entry = self.pins.iter().find(|entry| u32::from(entry.0) == pin);
        entry.map_or(0, |&(_, value)| self.bits(value) as u32)
    }

    fn clock(&self) -> u64 {
        self.bits(self.state.earliest_time())
    }
}

/// Each name with the members and indexes after it, as in `pump.stages[i]`, and the names in those
/// indexes. A function is left out, and of a method only its object is kept.
pub(crate) fn names_in(source: &str) -> Vec<&str> {
    let is_part = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    let word = |text: &str| text.find(|c| !is_part(c)).unwrap_or(text.len());
    let (mut names, mut is_quoted) = (Vec::new(), false);
    for (start, first) in source.char_indices() {
        let before = &source[..start];
        is_quoted ^= first == '"' && !before.ends_with('\\');
        let continues = before.ends_with(|c| is_part(c) || ".'\\".contains(c))
            || before.ends_with("->")
            || before.ends_with("::");
        if is_quoted || continues || !is_part(first) || first.is_ascii_digit() {
            continue;
        }
        let (mut end, mut before_last) = (start + word(&source[start..]), start);
        loop {
            let rest = &source[end..];
            let member = [".", "->", "::"].iter().find_map(|it| rest.strip_prefix(it));
            let length = match member {
                Some(after) if word(after) > 0 => rest.len() - after.len() + word(after),
                _ if rest.starts_with('[') => rest.find(']').map_or(0, |close| close + 1),
                _ => 0,
            };
            if length == 0 {
                break;
            }
            (before_last, end) = (end, end + length);
        }
        let is_called = source[end..].trim_start().starts_with('(');
        let name = &source[start..if is_called { before_last } else { end }];
        names.extend((!name.is_empty()).then_some(name));
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_keep_their_members_and_indexes() {
        let names = names_in(r#"abs(p->at[i].x) > 10UL && text.equals("on off") && é"#);
        assert_eq!(names, ["p->at[i].x", "i", "text", "é"]);
    }
}
