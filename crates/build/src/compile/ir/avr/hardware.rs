//! Accesses to registers, which become calls of the core.

use super::Rewriter;
use super::globals::split_type;
use super::wanted_bits::{operands_of, without_casts};
use crate::compile::ir::function::Instruction;
use crate::compile::ir::syntax::ElementAddress;

/// The registers of every supported chip lie below this address.
const END_OF_REGISTERS: u32 = 0x200;
/// Below this one, a single instruction sets or clears a bit and leaves the others alone.
const END_OF_BIT_REGISTERS: u32 = 0x40;
const READ: &str = "zeroext i8 @whatif_read_register(i16, i16)";
const WRITE: &str = "void @whatif_write_bits(i16, i8 zeroext, i8 zeroext)";

/// The address of a register, if that is what a constant is.
pub(super) fn register(address: &str) -> Option<u32> {
    let number = address.strip_prefix("inttoptr (i16 ")?.strip_suffix(" to ptr)")?;
    number.parse().ok().filter(|number| (0x20..END_OF_REGISTERS).contains(number))
}

/// The address that a volatile store writes to.
pub(super) fn stored_address<'a>(store: &Instruction<'a>) -> Option<&'a str> {
    let mut operands = store.operands();
    operands.item();
    Some(operands.typed().filter(|_| store.opcode() == "store" && store.has_flag("volatile"))?.1)
}

impl Rewriter<'_, '_> {
    /// The last instruction of a volatile load, if it is that of a register.
    pub(super) fn read_register(
        &mut self,
        load: &Instruction,
        address: &str,
        bytes: u32,
    ) -> Option<String> {
        Some(match (register(address)?, bytes) {
            // The store that follows is all that the chip does.
            (_, 1) if self.changed_bit(load).is_some() => "or i8 0, 0".into(),
            (at, 1) => {
                let wanted = self.wanted_bits(load, address);
                self.call(READ, &format!("i16 {at}, i16 {wanted}"))
            }
            (at, 2) => self.call("i16 @whatif_read_pair(i16)", &format!("i16 {at}")),
            _ => return None,
        })
    }

    /// Where to load from in place of a pointer that may be to a register.
    pub(super) fn place_to_read(
        &mut self,
        load: &Instruction,
        address: &str,
        bytes: u32,
    ) -> Option<String> {
        self.may_be_register(address).then(|| {
            let wanted = if bytes == 1 { self.wanted_bits(load, address) } else { "255".into() };
            let signature = "ptr @whatif_place_to_read(ptr, ptr, i1 zeroext, i16)";
            self.ask_for_place(signature, address, bytes == 2, &wanted)
        })
    }

    pub(super) fn write_register(&mut self, address: &str, ty: &str, value: &str) -> Option<()> {
        let write = match (register(address), ty) {
            (Some(at), "i8") => {
                let mask = self.bit_changed_to(value).unwrap_or(u8::MAX) as i8;
                self.call(WRITE, &format!("i16 {at}, i8 zeroext {value}, i8 zeroext {mask}"))
            }
            (Some(at), "i16") => {
                self.call("void @whatif_write_pair(i16, i16)", &format!("i16 {at}, i16 {value}"))
            }
            (None, "i8" | "i16") if self.may_be_register(address) => {
                let wide = match ty {
                    "i8" => self.compute(&format!("zext i8 {value} to i16")),
                    _ => value.to_owned(),
                };
                let signature = "ptr @whatif_place_to_write(ptr, ptr, i1 zeroext, i16)";
                let place = self.ask_for_place(signature, address, ty == "i16", &wide);
                format!("store volatile {ty} {value}, ptr {place}, align 1")
            }
            _ => return None,
        };
        self.define("", &write);
        Some(())
    }

    fn ask_for_place(
        &mut self,
        signature: &'static str,
        address: &str,
        is_pair: bool,
        last: &str,
    ) -> String {
        const SPARE: &str = "%whatif.spare";
        if !self.allocations.contains(SPARE) {
            self.allocations += &format!("  {SPARE} = alloca i16, align 1\n");
        }
        let arguments = format!("ptr {address}, ptr {SPARE}, i1 zeroext {is_pair}, i16 {last}");
        let call = self.call(signature, &arguments);
        self.compute(&call)
    }

    /// False for a variable, and for a member or an element of one.
    pub(super) fn may_be_register(&self, address: &str) -> bool {
        let element =
            self.function.definition(address).and_then(|it| ElementAddress::parse(it.operation));
        let root = self.root_of(address);
        register(address).is_none()
            && (element.is_none_or(|it| it.indices.len() == 1) || register(root).is_some())
            && !root.starts_with('@')
            && !self.is_in_local(address)
    }

    /// The mask of the one bit that a load serves to set or clear, as in `PORTB |= 4`.
    fn changed_bit(&self, load: &Instruction) -> Option<u8> {
        let address = load.loaded_address().filter(|_| load.has_flag("volatile"))?;
        register(address).filter(|&at| at < END_OF_BIT_REGISTERS)?;
        let change = self.next_use(load.result)?;
        let constant = operands_of(change)?[1].parse::<i64>().ok()? as u8;
        let mask = match change.opcode() {
            "or" => constant,
            "and" => !constant,
            _ => return None,
        };
        let is_written_back = stored_address(self.next_use(change.result)?) == Some(address);
        (is_written_back && mask.is_power_of_two()).then_some(mask)
    }

    /// The same, from the value that is written back.
    fn bit_changed_to(&self, value: &str) -> Option<u8> {
        let change = without_casts(self.function, value)?;
        let (_, loaded) = split_type(change.operands().item())?;
        self.changed_bit(without_casts(self.function, loaded)?)
    }
}
