//! Finds the function that makes most of a large tree, as a driver that reads a pin bit by bit does.

use rustc_hash::FxHashMap;
use whatif_program::{Function, Program};

use super::{Exploration, Read};

/// A complete tree with fewer paths needs no advice.
const MANY_PATHS: usize = 32;
/// A driver reads at least this often in a row.
const FEWEST_READS: usize = 6;

#[derive(Default)]
struct Share {
    forks: usize,
    most_reads_in_a_row: usize,
}

impl Exploration {
    /// Whether any tree of a program could get such advice.
    pub fn may_have_driver(program: &Program) -> bool {
        program.functions().iter().any(|function| may_be_driver(program, function))
    }

    /// Names that function, and the line that makes it one input.
    pub fn advice_on_driver(&self, program: &Program) -> Option<String> {
        if self.is_complete() && (self.path_count() < MANY_PATHS || self.folded.is_some()) {
            return None;
        }
        let (mut shares, mut all_forks) = (FxHashMap::<u32, Share>::default(), 0);
        let mut drivers = FxHashMap::default();
        // For each run, its driver's index and how many reads that has made in a row.
        let mut streaks = vec![(None, 0); self.runs.len()];
        for (index, run) in self.runs.iter().enumerate() {
            let (Some(read), Some(parent)) = (run.read(), run.parent) else { continue };
            let is_fork = self.runs[parent].children.first() != Some(&index);
            all_forks += usize::from(is_fork);
            let driver = drivers.entry(&read.callers).or_insert_with(|| driver_of(read, program));
            let Some(driver) = driver.map(|it| it.index) else { continue };
            let (before, count) = streaks[parent];
            streaks[index] = (Some(driver), if before == Some(driver) { count + 1 } else { 1 });
            let share = shares.entry(driver).or_default();
            share.forks += usize::from(is_fork);
            share.most_reads_in_a_row = share.most_reads_in_a_row.max(streaks[index].1);
        }
        let (&driver, share) = shares.iter().max_by_key(|&(&index, it)| (it.forks, index))?;
        let name = program.function_name(driver);
        (2 * share.forks > all_forks && share.most_reads_in_a_row >= FEWEST_READS).then(|| {
            let is_float = program.returns_float(driver);
            let values = if is_float { "-40.0..80.0, NaN" } else { "0..1" };
            format!(
                "Most paths part inside {name}(). To make it one input, give the values that it \
                 returns: add --input '{name}={values}', or put `\"{name}\" = \"{values}\"` under \
                 [inputs] in whatif.toml."
            )
        })
    }
}

/// The outermost call that returns a value, unless the core makes all of the read.
fn driver_of<'a>(read: &Read, program: &'a Program) -> Option<&'a Function> {
    let pcs = read.callers.iter().rev().chain([&read.pc]);
    let mut functions = pcs.filter_map(|&pc| program.function_at(pc));
    functions.find(|function| may_be_driver(program, function))
}

fn may_be_driver(program: &Program, function: &Function) -> bool {
    let is_main = ["main", "__original_main", "__main_void"].contains(&function.name.as_str());
    let has_source = program.position(function.body).is_some();
    !is_main
        && has_source
        && program.core_file(function).is_none()
        && program.module().functions()[function.index as usize].results > 0
}
