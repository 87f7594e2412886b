//! Generates `page/types.ts`, which tells `tsc` what the server sends.
//!
//! The file is checked in, so that checking the page needs no Rust and installing needs no Node.js.

use std::collections::BTreeMap;
use std::{any, env, fs};

use ts_rs::{Config, TS, TypeVisitor};

use crate::builds::BuildView;
use crate::queries::Answer;
use crate::session::Versions;

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/page/types.ts");
const COMMAND: &str = "WHATIF_UPDATE_TYPES=1 cargo xtask test --workspace declarations";

struct Declarations {
    config: Config,
    /// For each TypeScript name, the Rust type behind it and its declaration.
    by_name: BTreeMap<String, (&'static str, String)>,
}

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        // Only types with a name of their own have a path.
        if T::output_path().is_none() {
            return;
        }
        let entry = (any::type_name::<T>(), on_one_line(&T::decl(&self.config)));
        match self.by_name.insert(T::ident(&self.config), entry) {
            Some((earlier, _)) => assert_eq!(earlier, any::type_name::<T>(), "they share a name"),
            None => T::visit_dependencies(self),
        }
    }
}

/// Leaves out the comments, so that rewording one in Rust does not make the file stale.
fn on_one_line(declaration: &str) -> String {
    let code = declaration.split("/**").map(|part| part.split_once("*/").map_or(part, |it| it.1));
    code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ").replace(", }", " }")
}

fn generate() -> String {
    // `JSON.parse` gives numbers, never big integers.
    let config = Config::new().with_large_int("number");
    let mut all = Declarations { config, by_name: BTreeMap::new() };
    all.visit::<Answer>();
    all.visit::<BuildView>();
    all.visit::<Versions>();
    let mut text = format!(
        "// What the server sends, generated from its Rust types. To bring it up to date, run\n\
         // {COMMAND}\n"
    );
    text.extend(all.by_name.values().map(|(_, declaration)| format!("\nexport {declaration}\n")));
    text
}

#[test]
fn the_page_has_current_declarations() {
    let generated = generate();
    if env::var_os("WHATIF_UPDATE_TYPES").is_some() {
        fs::write(PATH, &generated).unwrap();
    }
    let checked_in = fs::read_to_string(PATH).unwrap();
    assert!(checked_in.lines().eq(generated.lines()), "page/types.ts is stale; run `{COMMAND}`");
}
