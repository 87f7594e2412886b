//! How deep a search goes, and how hard it tries.

use std::ops::RangeInclusive;
use std::time::Duration;

use serde::Deserialize;
use whatif_program::Program;

use crate::Error;
use crate::limits::{WITH_DEPTH, WITHOUT_DEPTH};

/// The bounds as the user gives them. Counts are from where the search starts.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Bounds {
    /// A path ends just before it would make one read more than this.
    pub max_inputs: Option<u32>,
    pub max_instructions: Option<u64>,
    /// A path ends on entering `loop` once more than this.
    pub loops: Option<u32>,
    /// The locations at which a path ends.
    pub stop_at: Vec<String>,
    /// Where paths are folded, how many times a wait may add to a `String`.
    pub max_text: Option<u32>,
    pub fold: Folding,
    /// The most interrupts that are tried on one path.
    pub interrupts: u32,
    /// Whether the user has left that number open, so that `check` may choose it.
    #[serde(skip)]
    pub is_interrupts_unset: bool,
    pub max_paths: Option<u64>,
    /// In seconds.
    pub timeout: Option<f64>,
    /// The part of the time-out that went by before the search, as for a build.
    #[serde(skip)]
    pub time_spent: Duration,
    /// Each is written as `--domain` takes it.
    pub domains: Vec<String>,
    /// Whether to keep only a few paths that together take every branch side.
    pub cover: bool,
    /// Whether the paths need only be counted.
    #[serde(skip)]
    pub is_summary: bool,
    /// A program, or `none`. A page may not choose one.
    #[serde(skip)]
    pub solver: Option<String>,
    /// Sends every question to the SMT solver, to test the encoding.
    #[serde(skip)]
    pub is_smt_only: bool,
}

/// When the paths that a person would call the same are listed as one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Folding {
    #[default]
    Never,
    /// Where there would otherwise be too many to read.
    IfLarge,
    Always,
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
    pub first_instruction: u64,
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
    pub fn until(last_instruction: u64) -> Self {
        Self {
            max_inputs: u32::MAX,
            last_instruction,
            loops: None,
            stops: Vec::new(),
            first_instruction: 0,
        }
    }

    #[inline]
    pub fn ends_before(&self, pc: u32, instructions: u64, loops: u32) -> bool {
        instructions >= self.last_instruction
            || self.loops.as_ref().is_some_and(|bound| loops > bound.most_calls)
            || (!self.stops.is_empty()
                && self.stops.binary_search(&pc).is_ok()
                && instructions > self.first_instruction)
    }
}

impl Bounds {
    pub fn has_depth(&self) -> bool {
        self.max_inputs.is_some()
            || self.max_instructions.is_some()
            || self.loops.is_some()
            || !self.stop_at.is_empty()
    }

    /// With the defaults filled in, but for the number of inputs, which a search finds by trying.
    pub fn with_defaults(&self, program: &Program) -> Self {
        let defaults = if self.has_depth() { WITH_DEPTH } else { WITHOUT_DEPTH };
        Self {
            loops: self.loops.or_else(|| (!self.has_depth() && program.is_sketch()).then_some(1)),
            max_instructions: self.max_instructions.or(Some(defaults.instructions)),
            timeout: self.timeout.or(Some(defaults.timeout)),
            ..self.clone()
        }
    }

    /// The bounds of depth that are set, for a run that starts at count `from`.
    pub fn depth(&self, program: &Program, from: u64) -> Result<Depth, Error> {
        let mut stops = Vec::new();
        for location in &self.stop_at {
            stops.extend(program.resolve(location)?.pcs);
        }
        stops.extend(program.restart_pc());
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
    pub fn time_limit(&self) -> Result<Duration, Error> {
        let valid = |seconds: f64| {
            (seconds > 0.0).then(|| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        };
        self.timeout.map_or(Some(Duration::MAX), valid).ok_or(Error::Timeout)
    }

    /// The bounds of depth, as flags.
    pub fn describe(&self) -> String {
        let counts = [
            ("loops", self.loops.map(u64::from)),
            ("max-inputs", self.max_inputs.map(u64::from)),
            ("max-instructions", self.max_instructions),
            ("max-text", self.max_text.map(u64::from)),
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
