//! Names as their language writes them.

use crate::text;

/// Demangles C++ and Rust, and drops parameter lists and AssemblyScript's file paths.
pub(crate) fn tidy_name(symbol: &str) -> String {
    let name = match rustc_demangle::try_demangle(symbol) {
        Ok(rust) => format!("{rust:#}"),
        Err(_) => demangle_cpp(symbol).unwrap_or_else(|| symbol.to_owned()),
    };
    let name = without_rust_hash(without_parameters(&name));
    // Rust's newer symbols put brackets around a method's type, which only a trait needs.
    let inherent = name.strip_prefix('<').filter(|rest| !rest.contains(" as "));
    let inherent = inherent.and_then(|rest| rest.split_once(">::"));
    let name = inherent.map_or(name.to_owned(), |(owner, method)| format!("{owner}::{method}"));
    text::printable(&without_paths(&name)).replace('\n', " ")
}

fn demangle_cpp(symbol: &str) -> Option<String> {
    // Without the prefix, a plain name such as `f` would pass for a type.
    let symbol = cpp_demangle::Symbol::new(Some(symbol).filter(|s| s.starts_with("_Z"))?).ok()?;
    let options = cpp_demangle::DemangleOptions::new().no_params().no_return_type();
    symbol.demangle_with_options(&options).ok()
}

fn without_parameters(name: &str) -> &str {
    let name = name.strip_suffix(" const").unwrap_or(name);
    let mut depth = 0;
    for (at, character) in name.char_indices().rev().take_while(|_| name.ends_with(')')) {
        depth += i32::from(character == ')') - i32::from(character == '(');
        if depth == 0 {
            return if at == 0 || name[..at].ends_with("operator") { name } else { &name[..at] };
        }
    }
    name
}

fn without_rust_hash(name: &str) -> &str {
    let is_hash = |hash: &str| hash.len() == 16 && hash.bytes().all(|b| b.is_ascii_hexdigit());
    name.rsplit_once("::h").filter(|(_, hash)| is_hash(hash)).map_or(name, |(name, _)| name)
}

/// `~lib/array/Array<lamp/Led>#push` becomes `Array<Led>.push`.
fn without_paths(name: &str) -> String {
    if name.contains("operator/") {
        return name.to_owned();
    }
    let parts = name.split_inclusive(['<', ',']);
    let short: String = parts.map(|part| part.rsplit('/').next().unwrap_or(part)).collect();
    if short.contains("::") { short } else { short.replace('#', ".") }
}

/// Whether `wanted` is `name`, or is so but for leading namespaces and type arguments.
pub(crate) fn matches_name(name: &str, wanted: &str) -> bool {
    let is_end_of = |name: &str| {
        let rest = name.strip_suffix(wanted);
        rest.is_some_and(|rest| rest.is_empty() || rest.ends_with("::") || rest.ends_with('.'))
    };
    is_end_of(name) || (name.contains('<') && is_end_of(&without_type_arguments(name)))
}

fn without_type_arguments(name: &str) -> String {
    // Rust writes a method as `<Type>::method` or `<Type as Trait>::method`.
    if let Some((owner, method)) = name.strip_prefix('<').and_then(|rest| rest.rsplit_once(">::")) {
        let owner = owner.split([' ', '<']).next().unwrap_or(owner);
        return format!("{owner}::{}", method.split("::<").next().unwrap_or(method));
    }
    let mut depth = 0_u32;
    let is_outside = |&character: &char| {
        depth += u32::from(character == '<');
        let is_outside = depth == 0;
        depth = depth.saturating_sub(u32::from(character == '>'));
        is_outside
    };
    name.replace("::<", "<").chars().filter(is_outside).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_read_as_in_their_language() {
        for (symbol, name) in [
            ("_ZN5Servo5writeEi", "Servo::write"),
            ("Print::println(void (*)(int)) const", "Print::println"),
            ("Less::operator()(int)", "Less::operator()"),
            ("_ZN5blink4main17h0123456789abcdefE", "blink::main"),
            ("blink::main::{closure#0}::h0123456789abcdef", "blink::main::{closure#0}"),
            ("~lib/array/Array<lamp/Led>#push", "Array<Led>.push"),
            ("<blink::Led<u8>>::set::<i32>", "blink::Led<u8>::set::<i32>"),
            ("f", "f"),
        ] {
            assert_eq!(tidy_name(symbol), name);
        }
    }

    #[test]
    fn a_name_matches_from_any_of_its_parts() {
        assert!(matches_name("blink::Led<u8>::set", "Led::set"));
        assert!(matches_name("<blink::Led as core::ops::Drop>::drop", "Led::drop"));
        assert!(matches_name("Sensor.read", "read"));
        assert!(!matches_name("blink::reset", "set"));
    }
}
