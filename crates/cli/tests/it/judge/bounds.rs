//! What a run has used, and how much of that a question or a verdict allows.

/// The order is that of the simplest run to show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    pub interrupts: u64,
    pub loops: u64,
    pub inputs: u64,
    pub instructions: u64,
}

/// `None` allows any number.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    pub interrupts: Option<u64>,
    pub loops: Option<u64>,
    pub inputs: Option<u64>,
    pub instructions: Option<u64>,
}

impl Bounds {
    /// Reads them as a verdict states them: as flags, or as in "2 interrupts".
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut bounds = Self { interrupts: Some(0), ..Self::default() };
        for pair in text.split_whitespace().collect::<Vec<_>>().chunks(2) {
            let (bound, number) = match *pair {
                ["--loops", number] => (&mut bounds.loops, number),
                ["--max-inputs", number] => (&mut bounds.inputs, number),
                ["--max-instructions", number] => (&mut bounds.instructions, number),
                ["--interrupts", number] | [number, "interrupt" | "interrupts"] => {
                    (&mut bounds.interrupts, number)
                }
                _ => return Err(format!("the bounds `{text}` cannot be read")),
            };
            *bound = Some(number.parse().map_err(|_| format!("`{number}` is no bound"))?);
        }
        Ok(bounds)
    }

    pub fn flags(&self) -> Vec<String> {
        let named = [
            ("--loops", self.loops),
            ("--max-inputs", self.inputs),
            ("--max-instructions", self.instructions),
            ("--interrupts", self.interrupts),
        ];
        let given = named.into_iter().filter_map(|(flag, bound)| Some((flag, bound?)));
        given.flat_map(|(flag, bound)| [flag.to_owned(), bound.to_string()]).collect()
    }

    pub fn has_depth(&self) -> bool {
        self.loops.or(self.inputs).or(self.instructions).is_some()
    }

    pub fn allow(&self, cost: Cost) -> bool {
        let pairs = [
            (self.interrupts, cost.interrupts),
            (self.loops, cost.loops),
            (self.inputs, cost.inputs),
            (self.instructions, cost.instructions),
        ];
        pairs.into_iter().all(|(bound, used)| bound.is_none_or(|bound| used <= bound))
    }
}
