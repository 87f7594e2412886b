//! Variables, heap and stack that together outgrow the board's RAM. A real build differs in all
//! three, so this is an estimate.

use std::collections::{BTreeMap, BTreeSet};

use whatif_program::text::grouped;
use whatif_program::{Program, StaticObject};

use crate::finding::{FindingKind, Severity};
use crate::kinds::Observation;
use crate::shadow::{Layout, Owner, Shadow};

pub(super) const KIND: FindingKind = FindingKind {
    severity: Severity::Warning,
    name: "out_of_memory",
    description: "too little RAM",
    fix: "Limit what grows, make arrays smaller, and keep texts and tables in flash with `F()` and `PROGMEM`.",
};

/// What the real core keeps for a library, by the start of the name of a function that it needs.
const BYTES_OF_CORE: [(&str, u64); 3] =
    [("setup", 9), ("HardwareSerial::begin", 175), ("TwoWire::", 200)];

#[derive(Clone)]
pub(super) struct Ram {
    size: u64,
    /// The bytes of globals, texts and the core's buffers.
    variables: u64,
    /// An instruction of the user's that names the largest of those.
    largest: Option<u32>,
    board: String,
}

impl Ram {
    /// `None` for a board with more RAM than a program can fill here.
    pub fn of(program: &Program, layout: &Layout) -> Option<Self> {
        let (board, addresses) =
            (Some(program.board()).filter(|it| it.is_avr())?, program.addresses()?);
        let owner = |pc: u32| layout.sites.get(pc as usize).map(|site| site.owner);
        let named = addresses.in_code.iter().filter(|(pc, _)| owner(*pc) != Some(Owner::Core));
        let pointers: BTreeMap<u32, StaticObject> = addresses.in_memory.iter().copied().collect();
        let (mut used, mut pending) =
            (BTreeSet::new(), named.clone().map(|it| it.1).collect::<Vec<_>>());
        while let Some(StaticObject(start, size)) = pending.pop() {
            if used.insert((start, size)) {
                pending.extend(
                    pointers.range(start..start.saturating_add(size)).map(|(_, &target)| target),
                );
            }
        }
        let is_in_ram = |start: &u32| layout.in_flash.binary_search(start).is_err();
        let own: u64 = used
            .iter()
            .filter(|(start, _)| is_in_ram(start))
            .map(|&(_, size)| u64::from(size))
            .sum();
        let is_linked =
            |name: &str| program.functions().iter().any(|function| function.name.starts_with(name));
        let core: u64 =
            BYTES_OF_CORE.iter().filter(|(name, _)| is_linked(name)).map(|it| it.1).sum();
        let users =
            named.filter(|(pc, object)| owner(*pc) == Some(Owner::User) && is_in_ram(&object.0));
        let largest = users.rev().max_by_key(|(_, object)| object.1).map(|&(pc, _)| pc);
        Some(Self {
            size: board.ram_bytes.into(),
            variables: own + core,
            largest,
            board: board.title.clone(),
        })
    }

    /// The finding for variables that do not fit by themselves.
    pub fn read_code(&self, program: &Program) -> Option<(u32, String)> {
        let pc = self.largest.or_else(|| Some(program.function_named("setup")?.body))?;
        (self.variables > self.size)
            .then(|| (pc, self.message("variables and texts", self.variables)))
    }

    #[inline]
    pub fn watch(&self, seen: &mut Observation, shadow: &Shadow) {
        let stack = u64::from(shadow.stack_bytes());
        // A block that `realloc` moves is there twice until it returns.
        if self.variables + shadow.heap.bytes + stack > self.size
            && self.variables <= self.size
            && !shadow.is_exempt(seen.path.state.frames.len())
        {
            self.report(seen, shadow.heap.bytes, stack);
        }
    }

    fn report(&self, seen: &mut Observation, heap: u64, stack: u64) {
        let (program, path) = (seen.context.program, seen.path);
        // The place that first fills it is the one to blame, and all that follows finds it full.
        if !seen.findings.has_any(KIND) {
            let [variables, heap_text, stack_text] = [self.variables, heap, stack].map(grouped);
            let parts =
                format!("variables ({variables}), heap ({heap_text}) and stack ({stack_text})");
            let pc = path.user_pc(program, path.state.pc);
            seen.report(
                KIND,
                pc,
                self.message(&parts, self.variables + heap + stack),
                path.clone(),
            );
        }
    }

    fn message(&self, parts: &str, bytes: u64) -> String {
        let Self { size, board, .. } = self;
        format!(
            "RAM probably runs out: by estimate, {parts} need {} bytes, and the {board} has {}",
            grouped(bytes),
            grouped(size)
        )
    }
}
