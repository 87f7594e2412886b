//! A condition at a location: the instructions at which it is tested, and its meaning at each.

use super::ExpressionError;
use super::check::Checker;
use super::names::Names;
use crate::{EvalError, Program, Resolved, Scope, Term};

/// A condition as it is tested at one instruction.
#[derive(Clone, Debug)]
pub struct PlacedCondition {
    pub pc: u32,
    pub term: Term,
    /// A local that it names whose declaration has not run there. The term reads whatever that
    /// local's memory holds, which proves nothing.
    pub unset_local: Option<String>,
}

impl Program {
    /// A condition as it is tested at one instruction.
    pub fn condition_at(&self, text: &str, pc: u32) -> Result<PlacedCondition, ExpressionError> {
        let mut checker = Checker::new(Names::new(self, Scope::at(pc)));
        let term = checker.check_condition(text)?;
        Ok(PlacedCondition { pc, term, unset_local: checker.names.unset_local.take() })
    }

    /// A location's condition at each pc where it is tested, in order: where control arrives, and
    /// at the start of each round of a loop on that line. `scope_at` says what names mean there.
    pub fn conditions_at(
        &self,
        location: &Resolved,
        text: &str,
        scope_at: impl Fn(u32) -> Scope,
    ) -> Result<Vec<PlacedCondition>, ExpressionError> {
        let shares_function_with_loop = |pc: u32| {
            let function = self.function_at(pc);
            function.is_some_and(|it| location.rounds.iter().any(|round| it.pcs.contains(round)))
        };
        let (mut conditions, mut errors) = (Vec::<PlacedCondition>::new(), Vec::new());
        for &pc in location.rounds.iter().chain(&location.pcs) {
            let mut checker = Checker::new(Names::new(self, scope_at(pc)));
            let is_arrival = location.pcs.contains(&pc);
            match checker.check_condition(text) {
                Ok(term) => {
                    let unset_local = checker.names.unset_local.take();
                    // A variable that the line declares before its loop is tested in the loop.
                    let is_tested_next = unset_local.is_some()
                        && is_arrival
                        && conditions.iter().any(|round| self.runs_straight(pc, round.pc));
                    if !is_tested_next {
                        conditions.push(PlacedCondition { pc, term, unset_local });
                    }
                }
                // An inner loop's variable means nothing in the rest of the line.
                Err(error) if error.is_out_of_scope && shares_function_with_loop(pc) => {
                    errors.push((pc, error));
                }
                Err(error) if is_arrival => return Err(error),
                Err(error) => errors.push((pc, error)),
            }
        }
        errors.sort_by_key(|(_, error)| error.is_out_of_scope);
        if let ([], [(_, error), ..]) = (&conditions[..], &errors[..]) {
            return Err(error.clone());
        }
        // In some loops the compiler did not keep a variable that is there on arrival.
        for (pc, _) in errors.into_iter().filter(|(_, error)| !error.is_out_of_scope) {
            let term = Term::Fail(EvalError::Unavailable);
            conditions.push(PlacedCondition { pc, term, unset_local: None });
        }
        conditions.sort_by_key(|condition| condition.pc);
        Ok(conditions)
    }
}
