//! Asks an SMT solver, over SMT-LIB 2. It is started when first needed, and never trusted: every
//! model is evaluated before it is used.

mod encode;
mod process;

use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Duration;

use self::process::Process;
use super::Answer;
use crate::expr::Plan;
use crate::limits::{Budget, HAS_ENDED};
use crate::{Error, Set};

const KNOWN_SOLVERS: [&str; 3] = ["z3", "bitwuzla", "cvc5"];
const MISSING: &str =
    "it needs an SMT solver, and none is installed; get Z3 with `pip install z3-solver`";
const TIME_PER_QUESTION: Duration = Duration::from_secs(15);
/// A solver that has failed this often in a row is not started again.
const MOST_FAILURES: u32 = 3;

/// Which solver a search uses.
#[derive(Default)]
pub struct SolverChoice {
    path: OnceLock<Result<PathBuf, &'static str>>,
    pub is_only_means: bool,
}

impl SolverChoice {
    /// `named` is a program, or `none`; without it, the first known solver on PATH.
    pub fn new(named: Option<&str>, is_only_means: bool) -> Result<Self, Error> {
        let path = match named {
            None => OnceLock::new(),
            Some("none") => Err("it needs an SMT solver, and --solver is none").into(),
            Some(name) => {
                Ok(which::which(name).map_err(|_| Error::NoSuchSolver(name.to_owned()))?).into()
            }
        };
        Ok(Self { path, is_only_means })
    }
}

pub(super) struct Smt<'a> {
    choice: &'a SolverChoice,
    budget: &'a Budget<'a>,
    process: Option<Process>,
    failures: u32,
    last_failure: String,
}

impl<'a> Smt<'a> {
    pub fn new(choice: &'a SolverChoice, budget: &'a Budget) -> Self {
        Self { choice, budget, process: None, failures: 0, last_failure: String::new() }
    }

    /// Gives the reason in place of [`Answer::Unknown`].
    pub fn solve(&mut self, plan: &Plan, allowed: &[Set]) -> Result<Answer, String> {
        let find = || KNOWN_SOLVERS.iter().find_map(|name| which::which(name).ok()).ok_or(MISSING);
        let path = self.choice.path.get_or_init(find).as_ref().map_err(ToString::to_string)?;
        if self.failures >= MOST_FAILURES {
            return Err(self.last_failure.clone());
        }
        if self.budget.must_stop() {
            return Err(HAS_ENDED.to_owned());
        }
        let question = encode::question(plan, allowed);
        let asked =
            self.process.take().map_or_else(|| Process::start(path), Ok).and_then(|mut process| {
                let reply = process.ask(
                    &question.script,
                    plan.variables.len(),
                    TIME_PER_QUESTION,
                    self.budget,
                )?;
                Ok((process, reply))
            });
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let failure = match asked {
            Ok((process, reply)) => {
                let checked = match reply {
                    process::Reply::Unsat => Some(Ok(Answer::Impossible)),
                    process::Reply::Unknown => {
                        Some(Err(format!("the solver {name} answered \"unknown\"")))
                    }
                    process::Reply::Sat(bits) => {
                        let values = question.values(&bits);
                        if values.iter().zip(allowed).all(|(&value, set)| set.contains(value))
                            && plan.holds(&values)
                        {
                            Some(Ok(Answer::Found(values)))
                        } else {
                            question.left_out.map(|function| Err(format!("`{function}` of a wide input, or of several, cannot be solved exactly")))
                        }
                    }
                };
                if let Some(outcome) = checked {
                    (self.process, self.failures) = (Some(process), 0);
                    return outcome;
                }
                "gave a wrong model".to_owned()
            }
            Err(failure) => failure,
        };
        (self.failures, self.last_failure) =
            (self.failures + 1, format!("the solver {name} {failure}"));
        Err(self.last_failure.clone())
    }
}
