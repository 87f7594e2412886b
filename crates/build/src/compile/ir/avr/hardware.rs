//! Registers and assembly, which become calls of the core.

use super::Rewriter;
use super::globals::split_type;
use crate::compile::ir::function::Instruction;
use crate::compile::ir::syntax::ElementAddress;

/// The registers of every supported chip lie below this address.
const END_OF_REGISTERS: u32 = 0x200;
const READ: &str = "zeroext i8 @whatif_read_register(i16)";
const WRITE: &str = "void @whatif_write_register(i16, i8 zeroext)";

/// The address of a register, if that is what a constant is.
fn register(address: &str) -> Option<u32> {
    let number = address.strip_prefix("inttoptr (i16 ")?.strip_suffix(" to ptr)")?;
    number.parse().ok().filter(|&number| number < END_OF_REGISTERS)
}

impl Rewriter<'_, '_> {
    /// The last instruction of a volatile load, if it may be that of a register.
    pub(super) fn read_register(&mut self, address: &str, bytes: u32) -> Option<String> {
        match (register(address), bytes) {
            (Some(at), 1) => Some(self.call(READ, &format!("i16 {at}"))),
            (Some(at), 2) => {
                let [low, high] = [at, at + 1].map(|at| {
                    let read = self.call(READ, &format!("i16 {at}"));
                    let byte = self.compute(&read);
                    self.compute(&format!("zext i8 {byte} to i16"))
                });
                Some(format!("or i16 {low}, {}", self.compute(&format!("shl i16 {high}, 8"))))
            }
            (None, 1) if self.may_be_register(address) => {
                Some(self.call("zeroext i8 @whatif_read_volatile(ptr)", &format!("ptr {address}")))
            }
            _ => None,
        }
    }

    pub(super) fn write_register(&mut self, address: &str, ty: &str, value: &str) -> Option<()> {
        let write = match (register(address), ty) {
            (Some(at), "i8") => self.call(WRITE, &format!("i16 {at}, i8 zeroext {value}")),
            (Some(at), "i16") => {
                let shifted = self.compute(&format!("lshr i16 {value}, 8"));
                let [high, low] =
                    [&shifted, value].map(|bits| self.compute(&format!("trunc i16 {bits} to i8")));
                let first = self.call(WRITE, &format!("i16 {}, i8 zeroext {high}", at + 1));
                self.define("", &first);
                self.call(WRITE, &format!("i16 {at}, i8 zeroext {low}"))
            }
            (None, "i8") if self.may_be_register(address) => self.call(
                "void @whatif_write_volatile(ptr, i8 zeroext)",
                &format!("ptr {address}, i8 zeroext {value}"),
            ),
            _ => return None,
        };
        self.define("", &write);
        Some(())
    }

    /// False for a variable, and for a member or an element of one.
    fn may_be_register(&self, address: &str) -> bool {
        let element =
            self.function.definition(address).and_then(|it| ElementAddress::parse(it.operation));
        element.is_none_or(|it| it.indices.len() == 1)
            && !self.root_of(address).starts_with('@')
            && !self.is_in_local(address)
    }

    pub(super) fn assembly(&mut self, instruction: &Instruction) -> Option<()> {
        let (before, after) =
            instruction.operation.split_once('"').filter(|(before, _)| before.contains(" asm "))?;
        let text = after.split('"').next()?;
        let plain = text.replace("\\0A", " ").replace("\\09", " ").replace(';', " ").to_lowercase();
        let known = plain.split_whitespace().filter(|&word| word != "nop").map(|word| match word {
            "sei" => Some("void @whatif_sei()"),
            "cli" => Some("void @whatif_cli()"),
            "sleep" => Some("void @whatif_sleep()"),
            "wdr" => Some("void @whatif_wdr()"),
            _ => None,
        });
        let calls = match known
            .collect::<Option<Vec<_>>>()
            .filter(|_| instruction.result.is_empty())
        {
            Some(signatures) => {
                signatures.into_iter().map(|signature| self.call(signature, "")).collect()
            }
            None => {
                let (name, length) = (
                    self.new_name("@whatif.assembly"),
                    text.len() - 2 * text.matches('\\').count() + text.matches("\\\\").count() * 3,
                );
                self.needs.constants +=
                    &format!("{name} = private constant [{} x i8] c\"{text}\\00\"\n", length + 1);
                vec![self.call("void @whatif_assembly(ptr)", &format!("ptr {name}"))]
            }
        };
        calls.iter().for_each(|call| self.define("", call));
        if !instruction.result.is_empty() {
            let (ty, _) = split_type(before.strip_prefix("call")?)?;
            self.define(instruction.result, &format!("freeze {ty} zeroinitializer"));
        }
        Some(())
    }
}
