//! Links a program's imports to primitives.

use wasmparser::{FuncType, ValType};
use whatif_primitives::{Binding, Primitive, Shape};
use whatif_vm::Size;
use whatif_vm::numeric::Type;

use super::{DeclaredImport, Linker, LowerError};

/// Below this similarity, a suggested name would be a wild guess.
const LEAST_SIMILARITY: f64 = 0.6;

pub(super) struct PrimitiveLinker<'a> {
    pub declared: &'a [DeclaredImport],
    pub names: Vec<String>,
}

impl Linker for PrimitiveLinker<'_> {
    fn function(
        &mut self,
        module: &str,
        name: &str,
        signature: &FuncType,
    ) -> Result<u32, LowerError> {
        let declared =
            self.declared.iter().find(|import| import.module == module && import.name == name);
        let built_in = || Primitive::named(name).filter(|_| module == "env");
        let primitive =
            declared.map(|import| import.primitive).or_else(built_in).ok_or_else(|| {
                LowerError::UnknownImport {
                    module: module.to_owned(),
                    name: name.to_owned(),
                    nearest: nearest(name),
                }
            })?;
        self.names.push(name.to_owned());
        link(primitive, signature).ok_or_else(|| LowerError::WrongSignature {
            name: name.to_owned(),
            found: describe(signature.params().iter(), signature.results().iter()),
            accepted: accepted(primitive),
        })
    }

    fn memory(&mut self, module: &str, name: &str, wanted: Size) -> Option<Size> {
        (module == "env" && name == "memory").then_some(wanted)
    }
}

fn link(primitive: Primitive, signature: &FuncType) -> Option<u32> {
    let numbers = |types: &[ValType]| {
        types.iter().map(|&value| number_type(value)).collect::<Option<Vec<Type>>>()
    };
    let results = numbers(signature.results()).filter(|results| results.len() <= 1)?;
    Binding::link(primitive, &numbers(signature.params())?, results.first().copied())
}

const TYPES: [(ValType, Type); 4] = [
    (ValType::I32, Type::I32),
    (ValType::I64, Type::I64),
    (ValType::F32, Type::F32),
    (ValType::F64, Type::F64),
];

fn number_type(value: ValType) -> Option<Type> {
    TYPES.into_iter().find(|&(other, _)| other == value).map(|(_, number)| number)
}

fn accepted(primitive: Primitive) -> String {
    let name = |number: Type| format!("{number:?}").to_lowercase();
    let describe =
        |shape: Shape| describe(shape.params().map(name), shape.result().into_iter().map(name));
    match primitive {
        Primitive::DeclaredInput => "a function of numbers that returns i32 or i64".to_owned(),
        Primitive::DeclaredOutput => "a function of numbers that returns nothing or i32".to_owned(),
        _ => primitive.spec().shapes().map(describe).collect::<Vec<_>>().join(" or "),
    }
}

fn describe<T: ToString>(
    params: impl Iterator<Item = T>,
    results: impl Iterator<Item = T>,
) -> String {
    let join = |types: &mut dyn Iterator<Item = T>| {
        types.map(|each| each.to_string()).collect::<Vec<_>>().join(", ")
    };
    let (params, results) = (join(&mut { params }), join(&mut { results }));
    if results.is_empty() { format!("({params})") } else { format!("({params}) -> {results}") }
}

/// Ignores case and underscores, since `analogRead` for `analog_read` is the usual slip.
fn nearest(name: &str) -> Option<&'static str> {
    let plain = |name: &str| {
        name.chars().take(64).filter(|&letter| letter != '_').collect::<String>().to_lowercase()
    };
    let wanted = plain(name);
    let scored = Primitive::built_in().map(|known| {
        (strsim::normalized_damerau_levenshtein(&wanted, &plain(known.name())), known)
    });
    let (similarity, best) = scored.max_by(|left, right| left.0.total_cmp(&right.0))?;
    (similarity >= LEAST_SIMILARITY).then(|| best.name())
}
