//! Building a sketch with three libraries again, after an edit to the sketch.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::Result;

use super::{Bench, median_seconds};

const RUNS: usize = 5;
const MOST_SECONDS: f64 = 1.0;
const LIBRARIES: [&str; 3] = ["Display", "Radio", "Sensor"];
/// This makes each about as large as a display's library, with 1,800 lines of code.
const FILES: usize = 6;
const METHODS_IN_FILE: usize = 60;

pub fn run(bench: &Bench) -> Result<()> {
    let (book, cache) = (bench.scratch.join("sketchbook"), bench.scratch.join("rebuild-cache"));
    for name in LIBRARIES {
        write_library(&book.join("libraries").join(name), name)?;
    }
    let sketch = bench.scratch.join("Station");
    fs::create_dir_all(&sketch)?;
    if cache.exists() {
        fs::remove_dir_all(&cache)?;
    }
    for board in ["generic", "uno", "esp32"] {
        let mut build = bench.whatif()?;
        build.env("WHATIF_CACHE", &cache).env("ARDUINO_DIRECTORIES_USER", &book);
        build.arg("build").arg(&sketch).args(["--board", board, "-o"]).arg(sketch.join("out.wasm"));
        let mut times = Vec::new();
        for edit in 0..=RUNS {
            fs::write(sketch.join("Station.ino"), sketch_text(edit))?;
            times.push(median_seconds(&mut build, 1)?.0);
        }
        println!("First build for {board}: {:.2} s", times.remove(0));
        times.sort_by(f64::total_cmp);
        let (what, warm) = (format!("Rebuild after an edit, {board}"), times[RUNS / 2]);
        let wanted = format!("under {MOST_SECONDS} s");
        bench.target(&what, format!("{warm:.2} s"), wanted, warm < MOST_SECONDS);
    }
    Ok(())
}

fn sketch_text(edit: usize) -> String {
    let includes =
        LIBRARIES.map(|name| format!("#include <{name}.h>\n{name} the{name};\n")).concat();
    let calls =
        LIBRARIES.map(|name| format!("  Serial.println(the{name}.step0({edit}));\n")).concat();
    format!("{includes}void setup() {{}}\nvoid loop() {{\n{calls}}}\n")
}

fn write_library(root: &Path, name: &str) -> Result<()> {
    fs::create_dir_all(root.join("src"))?;
    fs::write(root.join("library.properties"), format!("name={name}\narchitectures=*\n"))?;
    let mut header = format!("#pragma once\n#include <Wire.h>\nstruct {name} {{\n  int state;\n");
    for file in 0..FILES {
        let mut source = format!("#include \"{name}.h\"\n");
        for step in file * METHODS_IN_FILE..(file + 1) * METHODS_IN_FILE {
            writeln!(header, "  int step{step}(int value);")?;
            writeln!(
                source,
                "int {name}::step{step}(int value) {{\n  Wire.write(value);\n  \
                 if (value > {step}) state += value;\n  return state;\n}}"
            )?;
        }
        fs::write(root.join(format!("src/part{file}.cpp")), source)?;
    }
    Ok(fs::write(root.join(format!("src/{name}.h")), header + "};\n")?)
}
