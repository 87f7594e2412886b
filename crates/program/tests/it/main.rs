mod compile;
mod source;
#[path = "../../../../tests/wasm32.rs"]
mod wasm32;
