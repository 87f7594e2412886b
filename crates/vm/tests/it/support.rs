use wasmparser::FuncType;
use whatif_program::lower::{Linker, LowerError, Translation, translate};
use whatif_vm::{Module, Size};

pub use crate::rounds::rounds;

struct AnyFunction;

impl Linker for AnyFunction {
    fn function(&mut self, _: &str, _: &str, _: &FuncType) -> Result<u32, LowerError> {
        Ok(0)
    }

    fn memory(&mut self, _: &str, _: &str, _: Size) -> Option<Size> {
        None
    }
}

pub fn lower(wasm: &[u8]) -> Translation {
    translate(wasm, &mut AnyFunction).unwrap()
}

/// A module that starts in its first export.
pub fn module(text: &str) -> Module {
    let translation = lower(&wat::parse_str(text).unwrap());
    let entry = translation.functions[0].1;
    translation.assembler.finish(&[entry])
}
