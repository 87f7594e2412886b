//! The flags that bound a search, for the command line and for the console's commands alike.

use clap::{Args, Parser};
use whatif_client::{Result, refusal};
use whatif_explore::{Bounds, Folding};

use crate::words;

#[derive(Clone, Debug, Default, Args)]
#[command(next_help_heading = "Bounds")]
pub struct BoundsFlags {
    /// End a path just before read N + 1
    #[arg(long, value_name = "N")]
    max_inputs: Option<u32>,
    /// End a path after N instructions
    #[arg(long, value_name = "N")]
    max_instructions: Option<u64>,
    /// End a path after N calls of `loop`, at the start of the next
    #[arg(long, value_name = "N")]
    loops: Option<u32>,
    /// End a path at FILE:LINE, a function or @OFFSET
    #[arg(long, value_name = "LOCATION")]
    stop_at: Vec<String>,
    /// Where paths are folded, let a wait add to a String at most N times [default: 12, or enough
    /// for the longest word that the program compares with]
    #[arg(long, value_name = "N")]
    max_text: Option<u32>,
    /// Also try up to N pin interrupts on each path, wherever they can change the outcome [default:
    /// 1 for `check` if there are handlers, or else 0]
    #[arg(long, value_name = "N")]
    interrupts: Option<u32>,
    /// Give up after N paths
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    max_paths: Option<u64>,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<f64>,
    /// Narrow an input, as in 'chip_analog_read(0)=0..1023', or hold it at one value
    #[arg(long = "domain", visible_alias = "hold", value_name = "READ=VALUES")]
    domains: Vec<String>,
    /// Keep only a few paths that together take every branch side found
    #[arg(long)]
    cover: bool,
    /// The SMT solver to run, or `none` [default: z3, bitwuzla or cvc5 on PATH]
    #[arg(long, value_name = "PROGRAM")]
    solver: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, Args)]
#[command(next_help_heading = "Folding")]
pub struct FoldFlags {
    /// List as one the paths that differ only in how long a wait took, or in their values [default:
    /// where a drawn tree would have more than 64 paths]
    #[arg(long, overrides_with = "no_fold")]
    fold: bool,
    /// List every path
    #[arg(long)]
    no_fold: bool,
}

impl FoldFlags {
    /// Unasked, only a tree that `is_drawn` for a person is folded.
    pub fn folding(self, is_drawn: bool) -> Folding {
        match (self.fold, self.no_fold || !is_drawn) {
            (true, _) => Folding::Always,
            (false, true) => Folding::Never,
            (false, false) => Folding::IfLarge,
        }
    }
}

impl From<BoundsFlags> for Bounds {
    fn from(flags: BoundsFlags) -> Self {
        Self {
            max_inputs: flags.max_inputs,
            max_instructions: flags.max_instructions,
            loops: flags.loops,
            stop_at: flags.stop_at,
            max_text: flags.max_text,
            interrupts: flags.interrupts.unwrap_or(0),
            is_interrupts_unset: flags.interrupts.is_none(),
            max_paths: flags.max_paths,
            timeout: flags.timeout,
            domains: flags.domains,
            cover: flags.cover,
            solver: flags.solver,
            ..Self::default()
        }
    }
}

/// Reads the flags of a console command that takes only bounds.
pub(crate) fn parse(text: &str) -> Result<Bounds> {
    #[derive(Args)]
    struct NoFlags;
    parse_with::<NoFlags>(text).map(|(bounds, _)| bounds)
}

/// Reads the bounds of a console command, and its own flags.
pub(crate) fn parse_with<Flags: Args>(text: &str) -> Result<(Bounds, Flags)> {
    #[derive(Parser)]
    #[command(no_binary_name = true, disable_help_flag = true)]
    struct Words<Flags: Args> {
        #[command(flatten)]
        bounds: BoundsFlags,
        #[command(flatten)]
        own: Flags,
    }
    let words = Words::try_parse_from(words::flags(text)?);
    words.map(|words| (words.bounds.into(), words.own)).map_err(|error| {
        let text = error.to_string();
        let lines = text.lines().take_while(|line| !line.starts_with("Usage"));
        let lines: Vec<&str> = (lines.filter(|line| !line.contains("--help")))
            .map(|line| line.trim().trim_start_matches("error: "))
            .filter(|line| !line.is_empty())
            .collect();
        refusal!("{}", lines.join("; "))
    })
}
