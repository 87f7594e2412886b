//! Turns code that clang has made for an AVR into code for Wasm that keeps the AVR's types.
//!
//! The front end has already given `int` 16 bits and `double` 32. What is left is memory: structs
//! have no padding, and a pointer takes two bytes there, which is enough for one page. In a
//! register it stays Wasm's own.

mod assembly;
mod globals;
mod hardware;
mod linking;
mod memory;
mod objects;
mod variadic;
mod waiting;
mod wanted_bits;
mod wording;

use std::collections::BTreeSet;

use super::function::{Function, Instruction};
use super::split_at_function;
use super::types::Types;

pub(super) use self::memory::BYTE_WISE_PREFIX;

/// The core uses no registers of the chip, since it stands in for them.
pub(in crate::compile) fn for_wasm(module: &str, is_core: bool) -> String {
    let module = if is_core { module } else { &objects::passed_by_address(module) };
    let with_pointers: String = module.lines().map(|line| wording::retarget(line) + "\n").collect();
    let laid_out: String =
        with_pointers.lines().map(|line| wording::lay_out(line) + "\n").collect();
    let (types, original_types) = (Types::read(&laid_out), Types::read(&with_pointers));
    let (in_flash, mut needs) = (globals::in_flash(&laid_out), Needs::default());
    let (mut module, mut rest) = (String::new(), with_pointers.as_str());
    loop {
        let (outside, function) = split_at_function(rest)
            .map_or((rest, None), |(before, body, after)| (before, Some((body, after))));
        for line in outside.lines() {
            module += &globals::rewrite(&wording::lay_out(line), &types, &in_flash);
            module.push('\n');
        }
        let Some((body, after)) = function else { break };
        let function = Function::parse(body);
        let (types, original_types, needs) = (&types, &original_types, &mut needs);
        let mut rewriter = Rewriter {
            function: &function,
            types,
            original_types,
            needs,
            is_core,
            allocations: String::new(),
            body: String::new(),
            location: String::new(),
        };
        function.instructions.iter().for_each(|instruction| rewriter.rewrite(instruction));
        module += &(rewriter.allocations + &rewriter.body);
        rest = after;
    }
    if !is_core {
        linking::add_parts_of_chip(&with_pointers, &mut needs);
    }
    needs.add_to(module)
}

/// What the rewritten functions of one module need beside them.
#[derive(Default)]
struct Needs {
    /// Each as `void @name(i16)`.
    functions: BTreeSet<&'static str>,
    constants: String,
    /// How many names have been made.
    names: u32,
}

impl Needs {
    fn add_to(self, mut module: String) -> String {
        for signature in self.functions {
            let name =
                &signature[signature.find('@').unwrap_or(0)..=signature.find('(').unwrap_or(0)];
            let is_known = |line: &str| line.starts_with(['d']) && line.contains(name);
            if !module.lines().any(is_known) {
                module += &format!("declare {signature}\n");
            }
        }
        module + &self.constants
    }
}

struct Rewriter<'r, 'a> {
    function: &'r Function<'a>,
    /// As they lie in Wasm's memory, and as the AVR's code has them.
    types: &'r Types<'a>,
    original_types: &'r Types<'a>,
    needs: &'r mut Needs,
    is_core: bool,
    /// New locals, which go first so that they are part of the frame.
    allocations: String,
    body: String,
    /// The end of a line that gives it the place of the instruction in hand.
    location: String,
}

impl Rewriter<'_, '_> {
    fn rewrite(&mut self, instruction: &Instruction) {
        self.location = instruction.location().map(|at| format!(", !dbg {at}")).unwrap_or_default();
        let rewritten = match instruction.opcode() {
            _ if instruction.is_label() || instruction.is_debug_record() => None,
            "load" => self.load(instruction),
            "store" => self.store(instruction),
            "alloca" => self.allocate(instruction),
            "extractvalue" | "insertvalue" => self.use_member(instruction),
            "inttoptr" => self.convert_to_pointer(instruction),
            "va_arg" => self.take_argument(instruction),
            "call" => self.assembly(instruction).or_else(|| self.variadic_call(instruction)),
            "br" if !self.is_core => self.pass_time_in_loop(instruction),
            _ => None,
        };
        if rewritten.is_none() {
            self.body += &wording::lay_out(instruction.text);
            self.body.push('\n');
        }
    }

    fn new_name(&mut self, prefix: &str) -> String {
        self.needs.names += 1;
        format!("{prefix}.{}", self.needs.names)
    }

    /// Adds an instruction whose result has this name, which may be empty.
    fn define(&mut self, name: &str, operation: &str) {
        let assignment = if name.is_empty() { String::new() } else { format!("{name} = ") };
        self.body += &format!("  {assignment}{}{}\n", wording::lay_out(operation), self.location);
    }

    /// Adds an instruction, and returns the name of its result.
    fn compute(&mut self, operation: &str) -> String {
        let name = self.new_name("%whatif.avr");
        self.define(&name, operation);
        name
    }

    /// A call of a function of the core, which is given by its signature.
    fn call(&mut self, signature: &'static str, arguments: &str) -> String {
        self.needs.functions.insert(signature);
        format!("call {}({arguments})", signature.split('(').next().unwrap_or(signature))
    }
}
