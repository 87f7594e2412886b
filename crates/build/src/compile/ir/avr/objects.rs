//! Objects that are passed by value, and that the caller then destroys.
//!
//! The chip's own compiler passes the address of such an object. Clang passes its members, so the
//! destructor would miss all that the function has done to its copy. Signatures must stay as they
//! are, since a declaration does not tell objects from plain structs. So the caller leaves the
//! address in a variable for that argument, and the function works on the original if it finds one.

use std::collections::{BTreeSet, HashMap};

use crate::compile::ir::debug_info::DebugInfo;
use crate::compile::ir::function::{Function, Instruction};
use crate::compile::ir::split_at_function;
use crate::compile::ir::syntax::{Cursor, ElementAddress, local_names, name_at};

const VARIABLE: &str = "@whatif.object";

pub(super) fn passed_by_address(module: &str) -> String {
    let (debug_info, mut positions) = (DebugInfo::read(module), BTreeSet::new());
    let (mut changed, mut rest) = (String::new(), module);
    while let Some((before, body, after)) = split_at_function(rest) {
        let function = Function::parse(body);
        let parameters = arguments(before.trim_end().rsplit('\n').next().unwrap_or_default());
        // The address that stands for each local that holds a parameter's copy.
        let mut originals = HashMap::new();
        changed += before;
        for instruction in &function.instructions {
            if let Some((position, copy)) = taken(&function, &debug_info, &parameters, instruction)
            {
                let original = format!("%whatif.original.{position}");
                changed += &take(instruction, position, copy, &original);
                originals.insert(copy, original);
                positions.insert(position);
                continue;
            }
            let offered = offered(&function, &originals, instruction);
            for &(position, object) in &offered {
                let object = originals.get(object).map_or(object, String::as_str);
                changed += &store(object, position);
                positions.insert(position);
            }
            changed += &with_originals(instruction.text, &originals);
            changed.extend(offered.iter().map(|&(position, _)| store("null", position)));
        }
        rest = after;
    }
    changed += rest;
    changed.extend(
        positions.iter().map(|at| format!("{VARIABLE}.{at} = weak global ptr null, align 1\n")),
    );
    changed
}

/// Those of a call or of a definition, each with its type.
fn arguments(line: &str) -> Vec<&str> {
    let callee = |at: &usize| line[at + name_at(&line[*at..]).len()..].starts_with('(');
    let start = line.match_indices(['@', '%']).map(|(at, _)| at).find(callee);
    let list = start.map_or("", |at| &line[at + name_at(&line[at..]).len() + 1..]);
    Cursor::new(list).items().collect()
}

/// The value of an argument that is a struct or part of one. A lone number or pointer is `noundef`.
fn member(argument: &str) -> Option<&str> {
    argument
        .rsplit(' ')
        .next()
        .filter(|_| argument.starts_with('%') || !argument.contains(" noundef "))
}

/// The local of which `address` is the start, as an argument sees it.
fn local_at<'a>(function: &Function<'a>, address: &'a str) -> Option<&'a str> {
    let definition = function.definition(address)?;
    let Some(element) = ElementAddress::parse(definition.operation) else {
        return (definition.opcode() == "alloca").then_some(address);
    };
    let is_first = (0..element.indices.len()).all(|index| element.constant(index) == Some(0));
    (is_first && function.definition(element.base)?.opcode() == "alloca").then_some(element.base)
}

/// Where an instruction declares a parameter that is such an object: its position and its copy.
fn taken<'a>(
    function: &Function<'a>,
    debug_info: &DebugInfo,
    parameters: &[&str],
    instruction: &Instruction<'a>,
) -> Option<(usize, &'a str)> {
    let (copy, variable) = instruction.declaration()?;
    debug_info.field(variable, "arg")?;
    // These lead through a `const` or a `typedef`.
    let types = std::iter::successors(debug_info.field(variable, "type"), |ty| {
        let is_alias = matches!(
            debug_info.field(ty, "tag")?,
            "DW_TAG_typedef" | "DW_TAG_const_type" | "DW_TAG_volatile_type"
        );
        debug_info.field(ty, "baseType").filter(|_| is_alias)
    });
    debug_info
        .field(types.last()?, "flags")
        .filter(|it| it.contains("DIFlagTypePassByReference"))?;
    let goes_to_copy = |parameter: &&str| {
        let first_use = |value| function.uses(value).first().map(|&at| &function.instructions[at]);
        // A struct of one byte is passed whole, and taken apart first.
        let user = first_use(member(parameter)?)?;
        let store = if user.opcode() == "extractvalue" { first_use(user.result)? } else { user };
        local_at(function, store.loaded_address().filter(|_| store.opcode() == "store")?)
    };
    Some((parameters.iter().position(|it| goes_to_copy(it) == Some(copy))?, copy))
}

/// Takes the address out of its variable, and tells a debugger to look there.
fn take(declaration: &Instruction, position: usize, copy: &str, original: &str) -> String {
    let declaration = declaration
        .text
        .replacen(&format!("ptr {copy},"), &format!("ptr {original}.place,"), 1)
        .replacen("!DIExpression()", "!DIExpression(DW_OP_deref)", 1);
    format!(
        "  {original}.place = alloca ptr, align 1\n  \
         {original}.offered = load ptr, ptr {VARIABLE}.{position}, align 1\n{}  \
         {original}.lacks = icmp eq ptr {original}.offered, null\n  \
         {original} = select i1 {original}.lacks, ptr {copy}, ptr {original}.offered\n  \
         store ptr {original}, ptr {original}.place, align 1\n{declaration}\n",
        store("null", position)
    )
}

/// The objects that a call passes, by position. Each is destroyed here, or was itself passed here.
fn offered<'a>(
    function: &Function<'a>,
    originals: &HashMap<&str, String>,
    call: &Instruction<'a>,
) -> Vec<(usize, &'a str)> {
    let is_destructor = |&at: &usize| {
        let operation = function.instructions[at].operation;
        operation.contains("D1Ev(") || operation.contains("D2Ev(")
    };
    let object = |argument| {
        let load = function.definition(member(argument)?).filter(|it| it.opcode() == "load")?;
        local_at(function, load.loaded_address()?)
            .filter(|it| originals.contains_key(it) || function.uses(it).iter().any(is_destructor))
    };
    let passed = if call.opcode() == "call" { arguments(call.operation) } else { Vec::new() };
    passed.into_iter().enumerate().filter_map(|(at, it)| Some((at, object(it)?))).collect()
}

fn store(address: &str, position: usize) -> String {
    format!("  store ptr {address}, ptr {VARIABLE}.{position}, align 1\n")
}

fn with_originals(text: &str, originals: &HashMap<&str, String>) -> String {
    let (mut changed, mut done) = (String::new(), 0);
    for (at, name) in local_names(text) {
        if let Some(original) = originals.get(name) {
            changed.extend([&text[done..at], original]);
            done = at + name.len();
        }
    }
    changed + &text[done..] + "\n"
}
