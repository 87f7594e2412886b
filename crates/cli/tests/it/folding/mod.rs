//! Trees that are folded, and verdicts for runs of any length.

mod trees;
mod verdicts;

use crate::support::Folder;

/// A sketch with these globals, whose `loop` has this body.
fn sketch(globals: &str, body: &str) -> Folder {
    Folder::with_sketch(&format!(
        "#include <assert.h>\n{globals}\nvoid setup() {{ for (int pin = 8; pin < 14; pin++) pinMode(pin, OUTPUT); }}\n\
         void loop() {{\n{body}\n}}\n"
    ))
}

const READ_WORD: &str = "unsigned readWord() { unsigned word = 0;
  for (int bit = 0; bit < 16; bit++) if (digitalRead(4)) word |= 1u << bit;
  return word; }";
