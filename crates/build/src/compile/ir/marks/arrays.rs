//! Marks the arrays that lie inside something larger: members of structs, and rows.

use whatif_program::Mark;

use super::{Marker, markable};
use crate::compile::ir::syntax::{Cursor, ElementAddress};
use crate::compile::ir::types::Type;

/// The functions that write a text, by a part of their symbol, and which argument they write to.
const TEXT_WRITERS: [(&str, usize); 14] = [
    ("@strcpy(", 0),
    ("@strncpy(", 0),
    ("@strlcpy(", 0),
    ("@strcat(", 0),
    ("@strncat(", 0),
    ("@sprintf(", 0),
    ("@snprintf(", 0),
    ("@itoa(", 1),
    ("@utoa(", 1),
    ("@ltoa(", 1),
    ("@ultoa(", 1),
    ("@dtostrf(", 3),
    ("6String11toCharArrayEPcjj(", 1),
    ("6Stream14readBytesUntilEcPvm(", 2),
];

impl Marker<'_, '_> {
    pub(super) fn mark_arrays(&mut self) {
        for (index, instruction) in self.function.instructions.iter().enumerate() {
            let element = ElementAddress::parse(instruction.operation);
            let is_marked = element.and_then(|element| self.mark_indexed_array(index, &element));
            // Nothing may come before a `phi`.
            if is_marked.is_none()
                && instruction.opcode() != "phi"
                && !instruction.is_debug_record()
            {
                for constant in constant_addresses(instruction.operation) {
                    self.mark_constant_address(index, constant);
                }
                self.mark_first_member(index);
            }
        }
    }

    /// In a global, the address of a first member is that of the whole. Where a text is written to
    /// it, the member is what is meant.
    fn mark_first_member(&mut self, index: usize) -> Option<()> {
        let operation = self.function.instructions[index].operation;
        let (arguments, at) = TEXT_WRITERS
            .iter()
            .find_map(|&(symbol, at)| Some((operation.split_once(symbol)?.1, at)))?;
        let mut cursor = Cursor::new(arguments);
        let argument = std::iter::repeat_with(|| cursor.item()).nth(at)?;
        let address = &argument[argument.find("getelementptr").or(argument.find('@'))?..];
        let element = ElementAddress::parse(address);
        let whole =
            element.as_ref().map_or(self.types.of_global(address), |it| self.part_reached(it))?;
        let first_parts = std::iter::successors(Some(whole), |ty| Some(self.types.part(ty, 0)?.1));
        let text = first_parts
            .skip(1)
            .find(|ty| matches!(ty, Type::Array(_, element) if **element == Type::Integer(8)))?;
        let size = self.size_of_array(text)?;
        let name = self.pass_address(index, address, Mark::InnerArray { size })?;
        self.replace_operand(index, address, &name);
        Some(())
    }

    /// Marks the array that an instruction takes an element of.
    fn mark_indexed_array(&mut self, index: usize, element: &ElementAddress) -> Option<()> {
        let size = self.size_of_inner_array(element)?;
        if self.stays_within(index, element.base, size.into()) || self.starts_flat_view(element) {
            return None;
        }
        let name = self.pass_address(index, element.base, Mark::InnerArray { size })?;
        self.replace_operand(index, element.base, &name);
        Some(())
    }

    /// The compiler has worked such an address out, since it lies in a global.
    fn mark_constant_address(&mut self, index: usize, constant: &str) -> Option<()> {
        let (element, instruction) =
            (ElementAddress::parse(constant)?, &self.function.instructions[index]);
        let is_accessed = match instruction.opcode() {
            "load" => true,
            "store" => instruction.operands().typed()?.1 != constant,
            _ => false,
        };
        let array = self.part_reached(&element).and_then(|ty| self.size_of_array(ty));
        let name = match array {
            // The address of a struct's member is as good as that of its first element.
            Some(_)
                if is_accessed
                    || ElementAddress::parse(instruction.operation)
                        .is_some_and(|it| it.indices.len() > 1) =>
            {
                return None;
            }
            Some(size) => self.pass_address(index, constant, Mark::InnerArray { size })?,
            None => {
                let size = self.size_of_indexed_array(&element, is_accessed)?;
                let base = self.pass_address(index, element.base, Mark::InnerArray { size })?;
                let (_, operands) = constant.strip_suffix(')')?.split_once('(')?;
                let operands = operands.replacen(element.base, &base, 1);
                let name = self.new_name();
                let place =
                    instruction.location().map(|at| format!(", !dbg {at}")).unwrap_or_default();
                let line = format!("  {name} = getelementptr {operands}{place}");
                self.edits.entry(index).or_default().before.push(line);
                name
            }
        };
        self.replace_operand(index, constant, &name);
        Some(())
    }

    /// The size of the inner array that a constant address is in, unless it need not be marked.
    fn size_of_indexed_array(&self, element: &ElementAddress, is_accessed: bool) -> Option<u32> {
        if element.indices.len() == 1 {
            // This is `member + 2`, where the member has turned into a pointer to its first element.
            return self.size_of_array(self.part_reached(&ElementAddress::parse(element.base)?)?);
        }
        let is_plain = if is_accessed {
            self.part_reached(element).is_some()
        } else {
            self.starts_flat_view(element)
        };
        self.size_of_inner_array(element).filter(|_| !is_plain)
    }

    fn replace_operand(&mut self, index: usize, old: &str, new: &str) {
        let text = self.text(index);
        let is_whole = |&(at, _): &(usize, &str)| {
            text[..at].ends_with(' ')
                && text[at + old.len()..].chars().next().is_none_or(|next| ",) ".contains(next))
        };
        if let Some(at) = text.match_indices(old).find(is_whole).map(|(at, _)| at) {
            text.replace_range(at..at + old.len(), new);
        }
    }

    /// An array of one element, or none, often stands for whatever follows its struct.
    fn size_of_array(&self, ty: &Type) -> Option<u32> {
        matches!(ty, Type::Array(2.., _)).then(|| markable(self.types.size(ty)?))?
    }

    /// The size of the array that is indexed, unless it is a whole variable.
    fn size_of_inner_array(&self, element: &ElementAddress) -> Option<u32> {
        let size = self.size_of_array(&element.ty).filter(|_| element.indices.len() > 1)?;
        let whole = self.type_of_variable(element.base).and_then(|ty| self.types.size(&ty));
        (element.constant(0) == Some(0) && whole != Some(size.into())).then_some(size)
    }

    fn type_of_variable(&self, address: &str) -> Option<Type> {
        match self.function.definition(address) {
            Some(local) if local.opcode() == "alloca" => local.operands().ty(),
            _ => self.types.of_global(address).cloned(),
        }
    }

    /// The type at a constant address, if every index is in range.
    fn part_reached<'t>(&'t self, element: &'t ElementAddress) -> Option<&'t Type> {
        let mut indices =
            (1..element.indices.len()).map(|at| u64::try_from(element.constant(at)?).ok());
        indices
            .try_fold(&element.ty, |ty, index| Some(self.types.part(ty, index?)?.1))
            .filter(|_| element.indices.len() > 1)
    }

    /// Whether it is `&grid[0][0]` or the like, with which programs go through all the rows.
    fn starts_flat_view(&self, element: &ElementAddress) -> bool {
        let row = self
            .function
            .definition(element.base)
            .and_then(|it| ElementAddress::parse(it.operation));
        let is_first_row = match row {
            Some(row) => {
                matches!(row.ty, Type::Array(..))
                    && row.constant(row.indices.len().saturating_sub(1)) == Some(0)
            }
            None => matches!(self.type_of_variable(element.base), Some(Type::Array(..))),
        };
        is_first_row && self.part_reached(element).is_some()
    }
}

/// The operands of an instruction that are a constant `getelementptr`.
fn constant_addresses(operation: &str) -> Vec<&str> {
    let (mut found, mut from) = (Vec::new(), 1);
    while let Some(at) = operation.get(from..).and_then(|rest| rest.find(" getelementptr ")) {
        let start = from + at + 1;
        let item = Cursor::new(&operation[start..]).item();
        let constant = item.strip_suffix(" to i16").unwrap_or(item);
        // One within another constant, such as a conversion to a number, cannot be replaced.
        let depth = operation[..start]
            .matches('(')
            .count()
            .saturating_sub(operation[..start].matches(')').count());
        if depth == usize::from(operation.starts_with("call")) && constant.ends_with(')') {
            found.push(constant);
        }
        from = start + constant.len();
    }
    found
}
