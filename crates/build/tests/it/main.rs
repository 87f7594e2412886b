mod compile;
#[path = "../../../../tests/rounds.rs"]
mod rounds;
mod source;
#[path = "../../../../tests/wasm32.rs"]
mod wasm32;
