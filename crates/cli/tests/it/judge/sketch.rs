//! A generated sketch, and what its marks mean.
//!
//! A mark prints the number of its line, so a run says by itself where it has been. Conditions are
//! compiled into a function that the sketch never calls. The runner calls it on a copy of the
//! machine, so that looking at a value changes neither the value nor the search.

use std::collections::BTreeMap;

pub const FILE: &str = "Judged.ino";
/// A mark in a loop on one line adds the loop's counter, times this, to the line's number.
pub const COUNTER_FACTOR: u32 = 1000;
/// Takes an index in [`Sketch::conditions`] and a loop's counter, and prints whether it holds.
pub const HOLDS: &str = "holds";
pub const HANDLER_PINS: [u8; 2] = [2, 3];

#[derive(Default)]
pub struct Sketch {
    pub topics: Vec<&'static str>,
    pub lines: Vec<String>,
    /// The lines that hold a mark and nothing else, so that arriving there is printing it.
    pub places: Vec<u32>,
    pub conditions: Vec<Condition>,
    /// For the line of each `if` with a single test, the first line of either side.
    pub branches: BTreeMap<u32, [u32; 2]>,
    /// By line, for the marks that tell more than that their line has run.
    pub meanings: BTreeMap<u32, Meaning>,
    /// The numbers that the sketch compares with, near which inputs are worth trying.
    pub constants: Vec<i64>,
}

pub struct Condition {
    /// Without a line, it may hold anywhere.
    pub line: Option<u32>,
    /// As `reach` takes it.
    pub text: String,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    LoopBegins,
    /// A handler has added to the count.
    Counted,
    /// The main program has read the count that it is going to overwrite.
    CountRead,
    CountAboutToBeWritten,
    CountWritten,
}

impl Sketch {
    pub fn source(&self) -> String {
        let case = |(index, condition): (usize, &Condition)| {
            let text = condition.text.replace("pin(", "digitalRead(");
            format!("  if (index == {index}) print_int(bool({text}));\n")
        };
        let cases: String = self.conditions.iter().enumerate().map(case).collect();
        let head = format!("__attribute__((used)) void {HOLDS}(int index, int i)");
        format!("{}\n{head} {{\n{cases}}}\n", self.lines.join("\n"))
    }
}
