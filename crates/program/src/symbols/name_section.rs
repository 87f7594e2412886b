//! Variables from the name section, with their Wasm types unless the module gives better ones.

use std::collections::HashMap;

use wasmparser::{Operator, ValType};

use super::assemblyscript::SourceTypes;
use super::types::{Language, Type};
use super::{Block, Symbols, Variable, tidy_name};
use crate::binary::Body;
use crate::values::Storage;
use crate::{Program, Term, text};

pub(super) fn read(program: &Program) -> Symbols {
    let mut symbols = Symbols::new(program, Language::AssemblyScript);
    let source_types = SourceTypes::read(program, &mut symbols.types);
    let binary = program.binary();
    symbols.globals = match &source_types {
        Some(source_types) => source_types.globals(),
        None => (0..binary.globals.len() as u32).filter_map(|i| named_global(program, i)).collect(),
    };
    for (function, body) in (binary.imported_functions..).zip(&binary.bodies) {
        let Some(names) = binary.local_names.get(&function).filter(|names| !names.is_empty())
        else {
            let constants = source_types.as_ref().and_then(|types| types.locals(function, &[]));
            add_function(&mut symbols, body, constants);
            continue;
        };
        let first_uses = first_uses(program, body);
        let mut variables = raw_locals(body);
        for (index, variable) in (0..).zip(&mut variables) {
            if let Some(name) = names.get(&index) {
                variable.name = text::printable(name).into_owned();
            }
            if !variable.is_parameter && variable.name.contains('|') | source_types.is_some() {
                variable.from_pc = first_uses.get(&index).copied().unwrap_or(u32::MAX);
            }
        }
        let typed = source_types.as_ref().and_then(|types| types.locals(function, &variables));
        add_function(&mut symbols, body, typed.or_else(|| Some(untyped(variables))));
    }
    symbols
}

fn add_function(symbols: &mut Symbols, body: &Body, variables: Option<Vec<Variable>>) {
    if let Some(variables) = variables {
        let block = Block { parent: None, call: None, variables };
        symbols.add_block(block, std::slice::from_ref(&body.pcs));
    }
}

/// asc numbers its temporaries, and adds `|index` to a name that a function uses twice.
fn untyped(mut variables: Vec<Variable>) -> Vec<Variable> {
    for (index, variable) in variables.iter_mut().enumerate() {
        if variable.name.starts_with(|c: char| c.is_ascii_digit()) {
            variable.name = format!("$local{index}");
        }
        variable.name.truncate(variable.name.find('|').unwrap_or(variable.name.len()));
    }
    variables.sort_by_key(|variable| variable.from_pc);
    variables
}

fn first_uses(program: &Program, body: &Body) -> HashMap<u32, u32> {
    let mut first_uses = HashMap::new();
    for (pc, operator) in body.pcs.clone().zip(body.operators(program.wasm())) {
        if let Operator::LocalGet { local_index }
        | Operator::LocalSet { local_index }
        | Operator::LocalTee { local_index } = operator
        {
            first_uses.entry(local_index).or_insert(pc);
        }
    }
    first_uses
}

fn wasm_type(ty: ValType) -> Type {
    match ty {
        ValType::I32 => Type::I32,
        ValType::I64 => Type::I64,
        ValType::F32 => Type::F32,
        ValType::F64 => Type::F64,
        ValType::V128 | ValType::Ref(_) => Type::U32,
    }
}

/// A function's Wasm locals, as `$local0` and so on.
pub(crate) fn raw_locals(body: &Body) -> Vec<Variable> {
    let locals = (0..).zip(body.local_types()).map(|(index, ty)| Variable {
        is_parameter: index < body.parameters,
        ..Variable::new(format!("$local{index}"), wasm_type(ty), Storage::Value(Term::Local(index)))
    });
    locals.collect()
}

/// A Wasm global, as `$global0` and so on.
pub(crate) fn raw_global(program: &Program, index: u32) -> Option<Variable> {
    let global = program.binary().globals.get(index as usize)?;
    let value = global.constant.map_or(Term::Global(index), Term::Const);
    Some(Variable::new(format!("$global{index}"), wasm_type(global.ty), Storage::Value(value)))
}

fn named_global(program: &Program, index: u32) -> Option<Variable> {
    let mut variable = raw_global(program, index)?;
    if let Some(name) = program.binary().global_names.get(&index) {
        variable.is_user = !name.starts_with('~') && !name.starts_with("__");
        variable.name = tidy_name(name);
    }
    Some(variable)
}
