//! Keeps LLVM from a shortcut that makes valid indexing trap.
//!
//! Without optimisation, it takes the index into a global array of bytes as the address of a load,
//! and the array as the load's offset. Wasm adds the two without a sign, so `text[i + 1]` would
//! trap where `i` is -1. It does so only for an address that is marked `inbounds`.

const MARKED: &str = "= getelementptr inbounds ";

pub(in crate::compile) fn with_signed_indexes(module: &str) -> String {
    let mut changed = String::with_capacity(module.len());
    for line in module.split_inclusive('\n') {
        let has_variable_index =
            || [", i16 %", ", i32 %", ", i64 %"].iter().any(|index| line.contains(index));
        match line.split_once(MARKED) {
            Some((name, operands)) if line.starts_with("  %") && has_variable_index() => {
                changed.extend([name, "= getelementptr ", operands]);
            }
            _ => changed += line,
        }
    }
    changed
}
