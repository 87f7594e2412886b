//! Runs a benchmark workload on wasmi, for `cargo xtask bench interpreter`.

use wasmi::{Engine, Linker, Module, Store};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: wasmi_peer PROGRAM.wasm")?;
    let engine = Engine::default();
    let module = Module::new(&engine, std::fs::read(path)?)?;
    let mut store = Store::new(&engine, ());
    let mut linker = Linker::new(&engine);
    linker.func_wrap("env", "print_int", |value: i32| println!("{value}"))?;
    let instance = linker.instantiate_and_start(&mut store, &module)?;
    Ok(instance.get_typed_func::<(), ()>(&store, "main")?.call(&mut store, ())?)
}
