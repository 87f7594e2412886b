//! Inline assembly. The core runs a few instructions, and stops at any other.

use super::Rewriter;
use super::globals::split_type;
use crate::compile::ir::function::Instruction;

impl Rewriter<'_, '_> {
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
