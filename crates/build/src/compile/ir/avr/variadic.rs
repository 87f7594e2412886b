//! Functions such as `printf`. Their further arguments lie in a row, each as wide as its type, so
//! that a `long` which is printed with `%d` goes wrong as it does on the chip. A call passes the
//! address of that row as Wasm's one further argument.

use super::globals::split_type;
use super::{Rewriter, wording};
use crate::compile::ir::function::Instruction;
use crate::compile::ir::syntax::Cursor;

impl Rewriter<'_, '_> {
    pub(super) fn variadic_call(&mut self, instruction: &Instruction) -> Option<()> {
        if let Some((name, arguments)) = instruction
            .operation
            .strip_prefix("call void @llvm.va_")
            .and_then(|it| it.split_once('('))
        {
            let mut arguments = Cursor::new(arguments);
            let [list, other] = [(); 2].map(|()| arguments.item());
            let bits = match name.split('.').next()? {
                "start" => self.start_of_row(),
                "copy" => self.compute(&format!("load i16, {other}, align 1")),
                _ => return None,
            };
            self.define("", &format!("store i16 {bits}, {list}, align 1"));
            return Some(());
        }

        let (before, after) = instruction
            .operation
            .split_once("...) ")
            .filter(|(before, _)| !before.contains('@'))?;
        let (callee, arguments) = after.split_once('(')?;
        let mut parameters = Cursor::new(before.rsplit_once(" (")?.1);
        let named = parameters.items().count();
        let mut cursor = Cursor::new(arguments);
        let arguments: Vec<_> = cursor.items().collect();
        let (row, mut size) = (self.new_name("%whatif.row"), 0);
        for argument in arguments.get(named..)? {
            let (ty, rest) = split_type(argument)?;
            let mut words = Cursor::new(rest);
            while words.eat("noundef ")
                || words.eat("signext ")
                || words.eat("zeroext ")
                || words.eat("nonnull ")
            {}
            let (ty, value) = match ty {
                "ptr" => ("i16", self.compute(&format!("ptrtoint ptr {} to i16", words.rest()))),
                _ => (ty, words.rest().to_owned()),
            };
            let place = self.compute(&format!("getelementptr i8, ptr {row}, i32 {size}"));
            self.define("", &format!("store {ty} {value}, ptr {place}, align 1"));
            size += self.size_in_memory(ty)?;
        }
        self.allocations += &format!("  {row} = alloca [{size} x i8], align 1\n");
        let passed: String =
            arguments[..named].iter().map(|argument| format!("{argument}, ")).collect();
        self.define(instruction.result, &format!("{before}...) {callee}({passed}ptr {row})"));
        Some(())
    }

    fn size_in_memory(&self, ty: &str) -> Option<u64> {
        self.types.size(&Cursor::new(&wording::lay_out(ty)).ty()?)
    }

    fn start_of_row(&mut self) -> String {
        let own = self.new_name("%whatif.list");
        self.allocations += &format!("  {own} = alloca ptr, align 4\n");
        // Every version of LLVM takes the name without a suffix.
        let start = self.call("void @llvm.va_start(ptr)", &format!("ptr {own}"));
        self.define("", &start);
        let row = self.compute(&format!("va_arg ptr {own}, ptr"));
        self.compute(&format!("ptrtoint ptr {row} to i16"))
    }

    pub(super) fn take_argument(&mut self, instruction: &Instruction) -> Option<()> {
        let mut operands = instruction.operands();
        let (list, ty) = (operands.item(), operands.item());
        let size = if ty == "ptr" { 2 } else { self.size_in_memory(ty)? };
        let bits = self.compute(&format!("load i16, {list}, align 1"));
        let next = self.compute(&format!("add i16 {bits}, {size}"));
        self.define("", &format!("store i16 {next}, {list}, align 1"));
        let place = self.compute(&format!("inttoptr i16 {bits} to ptr"));
        let operation = match ty {
            "ptr" => format!(
                "inttoptr i16 {} to ptr",
                self.compute(&format!("load i16, ptr {place}, align 1"))
            ),
            _ => format!("load {ty}, ptr {place}, align 1"),
        };
        self.define(instruction.result, &operation);
        Some(())
    }
}
