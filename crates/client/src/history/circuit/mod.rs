//! What a program has connected to its board, as far as can be told before it has run.
//!
//! It comes from a few short trial runs and from the source, and only decides what a front end
//! shows first. Whatever it misses is shown once the program uses it.

mod calls;
mod pins;
mod trial;

use std::collections::{BTreeMap, BTreeSet};

use whatif_primitives::{Guest, Primitive, Role, Stream, World};
use whatif_program::parts::{Face, Notation};
use whatif_program::{InputName, Program};

pub use self::pins::CircuitPin;
pub(crate) use self::pins::pin_read_by;
use self::trial::Trials;

pub struct Circuit {
    /// By number.
    pub pins: BTreeMap<u8, CircuitPin>,
    /// What each trial left behind, with its displays and servos.
    pub worlds: Vec<World>,
    /// The first thing that each strip or display of a part showed.
    pub faces: Vec<(String, Face)>,
    /// Whether the program prints, or reads `Serial`.
    pub uses_serial: bool,
    pub(crate) inputs: BTreeSet<InputName>,
    /// The rows of each keypad's keys.
    pub(crate) keys: BTreeMap<InputName, Vec<Vec<u8>>>,
    /// By a part's variable, the topics or paths that the program listens for.
    pub(crate) routes: BTreeMap<String, BTreeSet<String>>,
}

impl Circuit {
    pub(super) fn find(program: &Program, root: &Guest) -> Self {
        let Trials { ends, reads, faces, mut routes, has_printed } = Trials::run(program, root);
        let calls = calls::in_source(program);
        let (pins, mut inputs) = pins::find(program, &calls, root, &ends);
        let mut keys = BTreeMap::new();
        for ((function, selectors), values) in reads {
            let input = InputName::new(program, function, selectors);
            if input.values().is_some_and(|it| it.notation == Notation::Key) {
                keys.insert(input.clone(), key_rows(program, &ends[0], &values));
            }
            inputs.insert(input);
        }
        for call in &calls {
            let label = format!("{}.{}({})", call.object, call.function, call.first_argument());
            let input = InputName::parse(program, &label).ok();
            inputs.extend(input.filter(|it| it.values().is_some() && !it.arguments().is_empty()));
            if let ("on" | "subscribe", Ok(route)) =
                (call.function, serde_json::from_str(call.first_argument()))
            {
                routes.entry(call.object.to_owned()).or_default().insert(route);
            }
        }
        // A sketch that mentions `Serial` at all imports each of its primitives.
        let prints = |primitive: Primitive| primitive.spec().role == Role::Writes(Stream::Console);
        let uses_serial = has_printed
            || calls.iter().any(|call| call.object == "Serial")
            || !program.is_sketch() && program.imports().any(|(_, it)| prints(it.primitive));
        let worlds = ends.into_iter().map(|guest| guest.world).collect();
        Self { pins, worlds, faces, uses_serial, inputs, keys, routes }
    }
}

/// Lays keys out as the sketch's array has them, or else as the common keypads do.
fn key_rows(program: &Program, guest: &Guest, values: &[[i64; 2]]) -> Vec<Vec<u8>> {
    // The first value says whether no key may be down.
    let keys = Vec::from_iter(values.iter().skip(1).map(|&[key, _]| key as u8));
    if keys.is_empty() {
        return Vec::new();
    }
    let places = guest.machine.memory().windows(keys.len()).zip(0..);
    let mut arrays =
        places.filter(|(bytes, _)| *bytes == keys).take(8).filter_map(|(_, address)| {
            program.static_at(address)?.parts.first()?.element_size.filter(|&size| size > 1)
        });
    let usual = if keys.len() % 3 == 0 && keys.len() <= 12 { 3 } else { 4 };
    keys.chunks(arrays.next().map_or(usual, |size| size as usize)).map(Vec::from).collect()
}
