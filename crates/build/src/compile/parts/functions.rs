//! Gathers what became of the functions that the user made inputs or outputs.

use std::collections::BTreeSet;

use whatif_program::parts::{Parts, StandIn, custom_section};
use whatif_program::{Program, text};

use crate::compile::error::CompileError;
use crate::compile::ir::stand_ins::{Note, SECTION};

/// Their declarations. Refuses one that met no function, or one that it does not fit.
pub(super) fn declared(stand_ins: &[StandIn], wasm: &[u8]) -> Result<Vec<Parts>, CompileError> {
    let lines = custom_section(wasm, SECTION).unwrap_or_default().split(|&byte| byte == b'\n');
    let notes: Vec<Note> = lines.flat_map(serde_json::from_slice).collect();
    let mut all = Vec::new();
    for (index, stand_in) in stand_ins.iter().enumerate() {
        // A flag comes after whatif.toml, and overrules it.
        if stand_ins[index + 1..].iter().any(|later| later.function == stand_in.function) {
            continue;
        }
        let (name, own) = (&stand_in.function, notes.iter().filter(|note| note.index == index));
        let role = if stand_in.values.is_some() { "input" } else { "output" };
        let refuse =
            |why: &str| CompileError::Rejected(format!("`{name}` cannot be an {role}: {why}"));
        let outcomes: Result<Vec<_>, _> = own.clone().map(|note| note.outcome.as_ref()).collect();
        let outcomes = outcomes.map_err(|why| refuse(why))?;
        let Some(&first) = outcomes.first() else { return Err(refuse(&not_found(name, wasm))) };
        if outcomes.iter().any(|&other| other != first) {
            let forms = Vec::from_iter(BTreeSet::from_iter(
                own.map(|note| format!("`{}`", note.signature)),
            ));
            return Err(refuse(&format!("it has several forms; name one of {}", forms.join(", "))));
        }
        all.push(first.clone());
    }
    Ok(all)
}

fn not_found(name: &str, wasm: &[u8]) -> String {
    // The module links only once it has its declarations, so its names are read as they are.
    let names = Program::function_names(wasm);
    let is_method =
        |other: &&str| other.rsplit("::").next() == name.rsplit("::").next() && *other != name;
    let names = || names.iter().map(String::as_str);
    match names().find(is_method).or_else(|| text::nearest(name, names().filter(|&it| it != name)))
    {
        _ if names().any(|it| it == name) => {
            "it belongs to the core or to a part; keep to a function of your sketch or of a library"
                .into()
        }
        Some(nearest) => format!("the program has no such function; did you mean {nearest}?"),
        None => "the program has no such function; write a method as Class::method".into(),
    }
}
