//! How deep a search goes, and how hard it tries.

use std::ops::RangeInclusive;
use std::time::Duration;

use clap::Parser;
use serde::Deserialize;
use whatif_program::Program;

use crate::Error;

const DEFAULT_INSTRUCTIONS: u64 = 100_000_000;
const DEFAULT_TIMEOUT: f64 = 60.0;
// Where the user has given no depth, an answer has to come in seconds.
const UNASKED_INSTRUCTIONS: u64 = 10_000_000;
const UNASKED_TIMEOUT: f64 = 5.0;

/// The bounds as the user gives them. Counts are from where the search starts.
#[derive(Clone, Debug, Default, clap::Args, Deserialize)]
#[command(about = None, long_about = None, next_help_heading = "Bounds")]
#[serde(default, deny_unknown_fields)]
pub struct Bounds {
    /// End a path just before read N + 1
    #[arg(long, value_name = "N")]
    pub max_inputs: Option<u32>,
    /// End a path after N instructions
    #[arg(long, value_name = "N")]
    pub max_instructions: Option<u64>,
    /// End a path after N calls of `loop`, at the start of the next
    #[arg(long, value_name = "N")]
    pub loops: Option<u32>,
    /// End a path at FILE:LINE, a function or @OFFSET
    #[arg(long, value_name = "LOCATION")]
    pub stop_at: Vec<String>,
    /// Also try up to N pin interrupts on each path, wherever they can change the outcome
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub interrupts: u32,
    /// Give up after N paths
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub max_paths: Option<u64>,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS")]
    pub timeout: Option<f64>,
    /// Narrow an input, as in 'chip_analog_read(0)=0..1023', or hold it at one value
    #[arg(long = "domain", visible_alias = "hold", value_name = "READ=VALUES")]
    pub domains: Vec<String>,
    /// Keep only a few paths that together take every branch side found
    #[arg(long)]
    pub cover: bool,
    /// The SMT solver to run, or `none` [default: z3, bitwuzla or cvc5 on PATH]
    #[arg(long, value_name = "PROGRAM")]
    #[serde(skip)]
    pub solver: Option<String>,
    /// Sends every question to the SMT solver, to test the encoding.
    #[arg(skip)]
    #[serde(skip)]
    #[doc(hidden)]
    pub is_smt_only: bool,
}

/// Where paths end.
#[derive(Clone, Debug)]
pub struct Depth {
    pub max_inputs: u32,
    /// The count that no path goes beyond.
    pub last_instruction: u64,
    pub loops: Option<LoopBound>,
    /// Sorted. The instruction that the search starts at is exempt.
    pub stops: Vec<u32>,
    pub(crate) first_instruction: u64,
}

/// A path ends on entering `loop` once too often, which leaves it in the user's own code.
#[derive(Clone, Debug)]
pub struct LoopBound {
    pub function: u32,
    pub most_calls: u32,
    /// From its entry to its first line. A search that starts there counts that call.
    pub top: RangeInclusive<u32>,
}

impl Depth {
    /// No bound but the count.
    pub(crate) fn until(last_instruction: u64) -> Self {
        Self {
            max_inputs: u32::MAX,
            last_instruction,
            loops: None,
            stops: Vec::new(),
            first_instruction: 0,
        }
    }

    #[inline]
    pub(crate) fn ends_before(&self, pc: u32, instructions: u64, loops: u32) -> bool {
        instructions >= self.last_instruction
            || self.loops.as_ref().is_some_and(|bound| loops > bound.most_calls)
            || (!self.stops.is_empty()
                && self.stops.binary_search(&pc).is_ok()
                && instructions > self.first_instruction)
    }
}

impl Bounds {
    /// Reads the flags of a console command.
    pub fn from_words(words: &[impl AsRef<str>]) -> Result<Self, Error> {
        #[derive(Parser)]
        #[command(no_binary_name = true, disable_help_flag = true)]
        struct Words {
            #[command(flatten)]
            bounds: Bounds,
        }
        Words::try_parse_from(words.iter().map(AsRef::as_ref)).map(|words| words.bounds).map_err(
            |error| {
                let text = error.to_string();
                let lines = text
                    .lines()
                    .take_while(|line| !line.starts_with("Usage"))
                    .filter(|line| !line.contains("--help"));
                let lines: Vec<&str> = lines
                    .map(|line| line.trim().trim_start_matches("error: "))
                    .filter(|line| !line.is_empty())
                    .collect();
                Error::Words(lines.join("; "))
            },
        )
    }

    pub(crate) fn has_depth(&self) -> bool {
        self.max_inputs.is_some()
            || self.max_instructions.is_some()
            || self.loops.is_some()
            || !self.stop_at.is_empty()
    }

    /// With the defaults filled in, but for the number of inputs, which a search finds by trying.
    pub(crate) fn with_defaults(&self, program: &Program) -> Self {
        let (instructions, timeout) = if self.has_depth() {
            (DEFAULT_INSTRUCTIONS, DEFAULT_TIMEOUT)
        } else {
            (UNASKED_INSTRUCTIONS, UNASKED_TIMEOUT)
        };

        Self {
            loops: self.loops.or_else(|| (!self.has_depth() && program.is_sketch()).then_some(1)),
            max_instructions: self.max_instructions.or(Some(instructions)),
            timeout: self.timeout.or(Some(timeout)),
            ..self.clone()
        }
    }

    /// The bounds of depth that are set, for a run that starts at count `from`.
    pub fn depth(&self, program: &Program, from: u64) -> Result<Depth, Error> {
        let mut stops = Vec::new();
        for location in &self.stop_at {
            stops.extend(program.resolve(location)?.pcs);
        }
        stops.sort_unstable();
        let loops = self.loops.map(|most_calls| {
            let function = program.function_named("loop").ok_or(Error::NoLoop)?;
            let top = function.pcs.start..=function.body;
            Ok::<_, Error>(LoopBound { function: function.index, most_calls, top })
        });
        Ok(Depth {
            max_inputs: self.max_inputs.unwrap_or(u32::MAX),
            last_instruction: from.saturating_add(self.max_instructions.unwrap_or(u64::MAX)),
            loops: loops.transpose()?,
            stops,
            first_instruction: from,
        })
    }

    /// The time-out; without one, for ever.
    pub fn patience(&self) -> Result<Duration, Error> {
        let valid = |seconds: f64| {
            (seconds > 0.0).then(|| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        };
        self.timeout.map_or(Some(Duration::MAX), valid).ok_or(Error::Timeout)
    }

    /// The bounds of depth, as flags.
    pub(crate) fn describe(&self) -> String {
        let counts = [
            ("loops", self.loops.map(u64::from)),
            ("max-inputs", self.max_inputs.map(u64::from)),
            ("max-instructions", self.max_instructions),
            ("interrupts", (self.interrupts > 0).then_some(self.interrupts.into())),
        ];
        let counts =
            counts.into_iter().filter_map(|(flag, count)| Some(format!("--{flag} {}", count?)));
        counts
            .chain(self.stop_at.iter().map(|location| format!("--stop-at {location}")))
            .collect::<Vec<_>>()
            .join(" ")
    }
}
