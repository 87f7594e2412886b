//! Writes a sketch from a seed: the statements of a few topics, among branches and faults.

use fastrand::Rng;

use super::sketch::{COUNTER_FACTOR, Condition, Meaning, Sketch};
use super::topics::{BASICS, Statement, TOPICS, Topic};

const DEEPEST_BRANCH: usize = 2;

pub struct Generator {
    pub rng: Rng,
    pub sketch: Sketch,
    /// What the function that is being written is made of.
    pub statements: Vec<Statement>,
    /// The variables that have been written so far, and values to compare each with.
    numbers: Vec<(&'static str, &'static [i64])>,
    /// Further tests of what has been written, which mean the same in C++ and to `reach`.
    tests: Vec<String>,
    /// Those that a handler may not make, since it could find a String half changed.
    string_tests: Vec<String>,
    pub is_in_handler: bool,
    depth: usize,
}

/// Seeds take the main topics in turn, so that a short run meets them all.
pub fn generate(seed: u64) -> Sketch {
    let mut rng = Rng::with_seed(seed);
    let mut topics = vec![&TOPICS[seed as usize % TOPICS.len()]];
    let other = &TOPICS[rng.usize(..TOPICS.len())];
    if rng.u8(..3) == 0 && other.globals != topics[0].globals {
        topics.push(other);
    }
    let (sketch, statements, numbers, tests, string_tests) = Default::default();
    let (is_in_handler, depth) = (false, 1);
    let mut generator =
        Generator { rng, sketch, statements, numbers, tests, string_tests, is_in_handler, depth };
    generator.write(&topics);
    generator.sketch
}

impl Generator {
    fn write(&mut self, topics: &[&Topic]) {
        self.outer_line("#include <whatif.h>");
        self.outer_line("#define MARK print_int(__LINE__)");
        self.outer_line(&format!(
            "#define MARK_WITH(i) print_int(__LINE__ + {COUNTER_FACTOR} * i)"
        ));
        for topic in [&BASICS].iter().chain(topics) {
            self.sketch.topics.push(topic.name);
            topic.globals.lines().for_each(|line| _ = self.outer_line(line.trim()));
        }
        self.outer_line("void setup() {");
        self.place();
        (BASICS.setup)(self);
        topics.iter().for_each(|topic| (topic.setup)(self));
        self.statements = topics.iter().flat_map(|topic| topic.statements).copied().collect();
        // A search can finish a sketch whose loop is empty, and then makes its strongest claim.
        let has_empty_loop = self.rng.u8(..5) == 0;
        if has_empty_loop {
            self.body();
        }
        self.outer_line("}");
        self.outer_line("void loop() {");
        let first = self.place();
        self.sketch.meanings.insert(first, Meaning::LoopBegins);
        if !has_empty_loop {
            self.body();
        }
        self.outer_line("}");
        for _ in 0..2 {
            let text = self.conjunction(Self::number_test);
            self.condition(None, text);
        }
        topics.iter().for_each(|topic| (topic.functions)(self));
    }

    fn body(&mut self) {
        for _ in 0..self.rng.usize(2..=3) {
            self.statement();
            if self.rng.bool() {
                self.statement();
            }
            if self.rng.bool() { self.branch() } else { self.place_with_condition() }
        }
        if self.rng.u8(..3) > 0 {
            self.fault();
        }
    }

    pub fn statement(&mut self) {
        let is_basic = !self.is_in_handler && self.rng.u8(..4) == 0;
        let statements = if is_basic { BASICS.statements } else { &self.statements };
        statements[self.rng.usize(..statements.len())](self);
    }

    pub fn branch(&mut self) {
        let test = self.test();
        let line = self.line(&format!("if ({test}) {{"));
        let first = self.side();
        self.line("} else {");
        let second = self.side();
        self.line("}");
        self.sketch.branches.insert(line, [first, second]);
    }

    /// Returns its first line.
    fn side(&mut self) -> u32 {
        self.depth += 1;
        let first = self.place();
        match self.rng.u8(..10) {
            0..3 => self.statement(),
            3..5 if self.depth <= DEEPEST_BRANCH => self.branch(),
            5 => self.fault(),
            _ => {}
        }
        self.depth -= 1;
        first
    }

    pub fn fault(&mut self) {
        let (name, value) = self.number_and_value();
        let text = match self.rng.u8(..4) {
            0 => format!("quotient = 1000 / ({name} - {value});"),
            1 => format!("assert({name} != {value});"),
            _ => format!("assert(!({} && {}));", self.test(), self.test()),
        };
        self.marked(&text);
    }

    /// A line to ask `reach` for.
    pub fn place(&mut self) -> u32 {
        let line = self.line("MARK;");
        self.sketch.places.push(line);
        line
    }

    pub fn place_with_condition(&mut self) {
        let (line, mut text) = (self.place(), self.conjunction(Self::test));
        if !self.is_in_handler && self.rng.u8(..8) == 0 {
            text += " && pin(13)";
        }
        self.condition(Some(line), text);
    }

    pub fn condition(&mut self, line: Option<u32>, text: String) {
        self.sketch.conditions.push(Condition { line, text });
    }

    /// Writes a statement that changes at most one variable. Its mark lets the runner see each
    /// value that the variable takes.
    pub fn marked(&mut self, statement: &str) -> u32 {
        self.line(&format!("{statement} MARK;"))
    }

    /// Writes a statement that sets a variable, which tests may then compare with these values.
    pub fn set(&mut self, name: &'static str, value: &str, values: &'static [i64]) -> u32 {
        self.add_number(name, values);
        self.marked(&format!("{name} = {value};"))
    }

    pub fn add_number(&mut self, name: &'static str, values: &'static [i64]) {
        self.numbers.push((name, values));
    }

    pub fn add_test(&mut self, test: &str) {
        self.tests.push(test.to_owned());
    }

    pub fn add_string_test(&mut self, test: &str) {
        self.string_tests.push(test.to_owned());
    }

    pub fn line(&mut self, text: &str) -> u32 {
        self.outer_line(&format!("{}{text}", "  ".repeat(self.depth)))
    }

    /// Writes a line with no indentation, and returns its number.
    pub fn outer_line(&mut self, text: &str) -> u32 {
        self.sketch.lines.push(text.to_owned());
        self.sketch.lines.len() as u32
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// Picks a number that inputs are then tried near.
    pub fn constant(&mut self, choices: &[i64]) -> String {
        let value = self.pick(choices);
        self.sketch.constants.push(value);
        if value > i32::MAX.into() { format!("{value}u") } else { value.to_string() }
    }

    fn conjunction(&mut self, test: fn(&mut Self) -> String) -> String {
        if self.rng.bool() { test(self) } else { format!("{} && {}", test(self), test(self)) }
    }

    fn test(&mut self) -> String {
        if !self.is_in_handler && !self.string_tests.is_empty() && self.rng.bool() {
            return self.string_tests[self.rng.usize(..self.string_tests.len())].clone();
        }
        self.number_test()
    }

    fn number_test(&mut self) -> String {
        if !self.tests.is_empty() && self.rng.u8(..3) == 0 {
            return self.tests[self.rng.usize(..self.tests.len())].clone();
        }
        let (name, value) = self.number_and_value();
        format!("{name} {} {value}", self.pick(&["==", "==", ">", ">", ">=", "<", "!="]))
    }

    /// Favours the variables that were written last.
    fn number_and_value(&mut self) -> (&'static str, String) {
        let count = self.numbers.len();
        let (name, values) = self.numbers[self.rng.usize(..count).max(self.rng.usize(..count))];
        (name, self.constant(values))
    }
}
