//! Loads and stores, which turn a pointer into two bytes and back.

use super::Rewriter;
use super::globals::split_type;
use crate::compile::ir::function::Instruction;
use crate::compile::ir::syntax::{Cursor, ElementAddress};
use crate::compile::ir::types::Type;

/// Starts the name of the choice that ends a load which is made a byte at a time.
pub(in crate::compile::ir) const BYTE_WISE_PREFIX: &str = "%whatif.bytes";

impl<'a> Rewriter<'_, 'a> {
    pub(super) fn load(&mut self, instruction: &Instruction) -> Option<()> {
        let mut operands = instruction.operands();
        let (ty, (_, address)) = (operands.item(), operands.typed()?);
        let is_volatile = instruction.has_flag("volatile");
        let bytes = match ty {
            "ptr" => 2,
            _ if !is_volatile || self.is_core => return None,
            "float" => 4,
            _ => ty.strip_prefix('i')?.parse::<u32>().ok()? / 8,
        };
        let integer = format!("i{}", 8 * bytes);
        let place = (is_volatile && !self.is_core && matches!(ty, "i8" | "i16"))
            .then(|| self.place_to_read(instruction, address, bytes))
            .flatten();
        let plain = format!(
            "load {}{integer}, ptr {}, align 1",
            if is_volatile { "volatile " } else { "" },
            place.as_deref().unwrap_or(address)
        );
        let operation = match is_volatile && !self.is_core {
            true if let Some(read) = self.read_register(instruction, address, bytes) => read,
            true if bytes > 1 && !self.is_in_local(address) => self.load_byte_wise(&plain, bytes),
            _ => plain,
        };
        let conversion = match ty {
            "ptr" => "inttoptr",
            "float" => "bitcast",
            _ => {
                self.define(instruction.result, &operation);
                return Some(());
            }
        };
        let bits = self.compute(&operation);
        self.define(instruction.result, &format!("{conversion} {integer} {bits} to {ty}"));
        Some(())
    }

    /// The chip loads a byte at a time, the lowest first, and a handler may run in between. Each
    /// load here is whole, so that a value which has not changed stays in one piece.
    fn load_byte_wise(&mut self, load: &str, bytes: u32) -> String {
        let (ty, loads) =
            (format!("i{}", 8 * bytes), (0..bytes).map(|_| self.compute(load)).collect::<Vec<_>>());
        let last = &loads[loads.len() - 1];
        let (mut mixture, mut are_equal) = (last.clone(), "true".to_owned());
        for (index, earlier) in loads[..loads.len() - 1].iter().enumerate() {
            let changes = self.compute(&format!("xor {ty} {earlier}, {last}"));
            let byte = self.compute(&format!("and {ty} {changes}, {}", 0xFF_u64 << (8 * index)));
            mixture = self.compute(&format!("xor {ty} {mixture}, {byte}"));
            let is_same = self.compute(&format!("icmp eq {ty} {earlier}, {last}"));
            are_equal = self.compute(&format!("and i1 {are_equal}, {is_same}"));
        }
        let choice = self.new_name(BYTE_WISE_PREFIX);
        self.define(&choice, &format!("select i1 {are_equal}, {ty} {last}, {ty} {mixture}"));
        format!("or {ty} {choice}, 0")
    }

    pub(super) fn store(&mut self, instruction: &Instruction) -> Option<()> {
        let mut operands = instruction.operands();
        let ((ty, value), (_, address)) = (split_type(operands.item())?, operands.typed()?);
        let is_volatile = instruction.has_flag("volatile");
        if ty != "ptr" {
            return (is_volatile && !self.is_core)
                .then(|| self.write_register(address, ty, value))?;
        }
        let bits = self.compute(&format!("ptrtoint ptr {value} to i16"));
        self.define(
            "",
            &format!(
                "store {}i16 {bits}, ptr {address}, align 1",
                if is_volatile { "volatile " } else { "" }
            ),
        );
        Some(())
    }

    /// The variable, or else the pointer, that an address is worked out from.
    pub(super) fn root_of<'s>(&self, mut address: &'s str) -> &'s str
    where
        'a: 's,
    {
        while let Some(element) = ElementAddress::parse(
            self.function.definition(address).map_or(address, |it| it.operation),
        ) {
            address = element.base;
        }
        address
    }

    pub(super) fn is_in_local(&self, address: &str) -> bool {
        self.function.definition(self.root_of(address)).is_some_and(|it| it.opcode() == "alloca")
    }

    /// Wasm's stack moves by numbers of 32 bits.
    pub(super) fn allocate(&mut self, instruction: &Instruction) -> Option<()> {
        let mut operands = instruction.operands();
        let (ty, count) = (operands.item(), operands.item().strip_prefix("i16 ")?);
        let count = self.compute(&format!("zext i16 {count} to i32"));
        self.define(instruction.result, &format!("alloca {ty}, i32 {count}, align 1"));
        Some(())
    }

    /// A struct that is passed in registers is laid out as it is in memory.
    pub(super) fn use_member(&mut self, instruction: &Instruction) -> Option<()> {
        let (mut operands, opcode) = (instruction.operands(), instruction.opcode());
        let whole = operands.item();
        let member = (opcode == "insertvalue").then(|| operands.item());
        let indices: Vec<u64> = std::iter::from_fn(|| operands.item().parse().ok()).collect();
        let ty = Cursor::new(whole).ty()?;
        let part = indices
            .iter()
            .try_fold(&ty, |ty, &index| Some(self.original_types.part(ty, index)?.1))?;
        if *part != Type::Pointer {
            return None;
        }
        let indices = indices.iter().map(u64::to_string).collect::<Vec<_>>().join(", ");
        let operation = match member {
            Some(pointer) => format!(
                "insertvalue {whole}, i16 {}, {indices}",
                self.compute(&format!("ptrtoint {pointer} to i16"))
            ),
            None => format!(
                "inttoptr i16 {} to ptr",
                self.compute(&format!("extractvalue {whole}, {indices}"))
            ),
        };
        self.define(instruction.result, &operation);
        Some(())
    }

    /// A pointer to a method holds twice its index, and a wider number has only 16 bits that count.
    pub(super) fn convert_to_pointer(&mut self, instruction: &Instruction) -> Option<()> {
        let (ty, value) = split_type(instruction.operands().item().strip_suffix(" to ptr")?)?;
        let is_method = self
            .function
            .definition(value)
            .is_some_and(|it| it.operation.starts_with("extractvalue { i16, i16 }"));
        let bits = match ty {
            "i16" if is_method => self.compute(&format!("lshr i16 {value}, 1")),
            "i32" | "i64" => self.compute(&format!("trunc {ty} {value} to i16")),
            _ => return None,
        };
        self.define(instruction.result, &format!("inttoptr i16 {bits} to ptr"));
        Some(())
    }
}
