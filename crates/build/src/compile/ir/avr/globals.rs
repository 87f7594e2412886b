//! Global variables that start with addresses in them, or lie in flash.
//!
//! The linker can only write addresses of four bytes. So such a variable starts with zeros, and is
//! followed by [`Patch`]es that have those addresses, which the build applies once it has linked.

use std::collections::HashSet;

use whatif_program::Patch;

use crate::compile::ir::syntax::{Cursor, name_at};
use crate::compile::ir::types::Types;

/// The names of the variables that are declared with `PROGMEM`, or put in its section by name.
pub(super) fn in_flash(module: &str) -> HashSet<&str> {
    let texts =
        module.lines().filter(|line| line.contains(r#"c"progmem\00", section "llvm.metadata""#));
    let texts: Vec<_> = texts.map(|line| format!(", ptr {},", name_at(line))).collect();
    let annotations = module.lines().filter(|line| line.starts_with("@llvm.global.annotations"));
    let entries = annotations.flat_map(|line| line.split("} { ptr ").skip(1));
    let names = entries.map(|entry| (name_at(entry), entry));
    names
        .filter(|(name, entry)| texts.iter().any(|text| entry[name.len()..].starts_with(text)))
        .map(|it| it.0)
        .chain(module.lines().filter(|line| line.contains(r#", section ".progmem"#)).map(name_at))
        .collect()
}

/// The line has been laid out.
pub(super) fn rewrite(line: &str, types: &Types, in_flash: &HashSet<&str>) -> String {
    // The annotations would keep unused variables, which can be larger than all of memory.
    if line.starts_with("@llvm.global.annotations") {
        return String::new();
    }
    with_patches(line, types, in_flash).unwrap_or_else(|| line.to_owned())
}

fn with_patches(line: &str, types: &Types, in_flash: &HashSet<&str>) -> Option<String> {
    let name =
        Some(name_at(line)).filter(|name| name.starts_with('@') && !name.starts_with("@llvm."))?;
    let mut cursor = Cursor::new(line[name.len()..].strip_prefix(" = ")?);
    let words = std::iter::repeat_with(|| cursor.word());
    let linkage: Vec<_> =
        words.take_while(|word| !matches!(*word, "global" | "constant" | "")).collect();
    let (mut value, whole) = (Value { types, offset: 0, patches: Vec::new() }, cursor.item());
    let cleared = value.clear(whole)?;
    value.patches.extend(in_flash.contains(name).then_some((Patch::InFlash, 0, name)));
    if value.patches.is_empty() {
        return Some(line.replacen(whole, &cleared, 1));
    }

    const PATCH: &str = "<{ i32, ptr, ptr }>";
    let patches = value.patches.iter().map(|(patch, offset, address)| {
        format!("{PATCH} <{{ i32 {}, ptr getelementptr (i8, ptr {name}, i32 {offset}), ptr {address} }}>", *patch as i32)
    });
    let (patches, list) =
        (patches.collect::<Vec<_>>().join(", "), format!("[{} x {PATCH}]", value.patches.len()));
    let (ty, _) = split_type(whole)?;
    // The optimiser must not take the zeros for the variable's value.
    Some(format!(
        "{name} = {} externally_initialized global <{{ {ty}, {list} }}> <{{ {cleared}, {list} [{patches}] }}>, {}",
        linkage.join(" "),
        cursor.rest()
    ))
}

/// The type with which a text starts, and the rest.
pub(super) fn split_type(text: &str) -> Option<(&str, &str)> {
    let mut cursor = Cursor::new(text);
    cursor.ty()?;
    Some((text[..text.len() - cursor.rest().len()].trim(), cursor.rest()))
}

/// The first value of one variable, as it is read from its start to its end.
struct Value<'v, 'a> {
    types: &'v Types<'v>,
    offset: u64,
    /// Each with its offset, and the address to put there.
    patches: Vec<(Patch, u64, &'a str)>,
}

impl<'a> Value<'_, 'a> {
    /// A typed constant, with a number in place of each address.
    fn clear(&mut self, constant: &'a str) -> Option<String> {
        let (ty, value) = split_type(constant).filter(|(_, value)| !value.is_empty())?;
        if let Some(open) = ["<{", "["].into_iter().find(|open| value.starts_with(open)) {
            let mut cursor = Cursor::new(&value[open.len()..]);
            let items = cursor.items();
            let items: Vec<String> = items.map(|item| self.clear(item)).collect::<Option<_>>()?;
            return Some(format!("{ty} {open}{}{}", items.join(", "), cursor.rest()));
        }
        let offset = self.offset;
        self.offset += self.types.size(&Cursor::new(ty).ty()?)?;
        let operand =
            |value: &'a str| Some(split_type(value.split_once('(')?.1.rsplit_once(" to ")?.0)?.1);
        let (patch, address) = match name_at(value) {
            "null" => return Some(format!("{ty} 0")),
            "inttoptr" => return Some(format!("{ty} {}", operand(value)?)),
            "ptrtoint" => (Patch::Address, operand(value)?),
            "add" if value.contains(", i16 ptrtoint") => {
                (Patch::Method, operand(Cursor::new(&value["add (".len()..]).item())?)
            }
            other
                if other.starts_with('@')
                    || matches!(other, "getelementptr" | "bitcast" | "blockaddress") =>
            {
                (Patch::Address, value)
            }
            _ => return Some(constant.to_owned()),
        };
        self.patches.push((patch, offset, address));
        Some(format!("{ty} 0"))
    }
}
