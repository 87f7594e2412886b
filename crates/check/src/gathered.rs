//! Sorts what has been found into faults, warnings and what the user has asked not to hear of.

use std::collections::BTreeSet;

use whatif_program::{Position, Program};

use crate::finding::{Finding, FindingKind, Severity};
use crate::kinds::{COMPILER, CompilerWarning, compiler_warnings};
use crate::policy::Policy;
use crate::unreported::Unreported;

pub(crate) struct Gathered<'a> {
    program: &'a Program,
    policy: &'a Policy,
    /// Each with the severity that the user has given its kind.
    wanted: Vec<Finding>,
    dropped: Vec<FindingKind>,
    /// The places of faults, wanted or not, with no column.
    faulty_lines: BTreeSet<Position>,
}

impl<'a> Gathered<'a> {
    pub fn new(program: &'a Program, policy: &'a Policy) -> Self {
        let (wanted, dropped, faulty_lines) = Default::default();
        Self { program, policy, wanted, dropped, faulty_lines }
    }

    pub fn add(&mut self, mut finding: Finding) {
        let Finding { kind, position, pc, .. } = finding;
        if kind.severity == Severity::Fault {
            self.faulty_lines.extend(position.map(|at| Position { column: 0, ..at }));
        }
        let severity = match position {
            Some(position) => self.policy.severity_at(kind, position),
            None => self.policy.severity(kind, pc),
        };
        match severity {
            Some(severity) => {
                finding.kind.severity = severity;
                self.wanted.push(finding);
            }
            None => self.dropped.push(kind),
        }
    }

    /// Call this last, since it leaves out the warnings that a fault has made needless.
    pub fn add_compiler_warnings(&mut self) {
        let program = self.program;
        for CompilerWarning { position, message, fix, foresees_fault } in compiler_warnings(program)
        {
            if !(foresees_fault && self.faulty_lines.contains(&Position { column: 0, ..position }))
            {
                self.add(Finding { fix, ..Finding::at(program, COMPILER, position, message) });
            }
        }
    }

    /// The faults and the warnings, each in the order of the source, and what was left out.
    pub fn finish(mut self) -> (Vec<Finding>, Vec<Finding>, Unreported) {
        self.wanted.sort_by_key(|finding| (finding.position.is_none(), finding.position));
        let (faults, warnings) =
            self.wanted.into_iter().partition(|it| it.kind.severity == Severity::Fault);
        (faults, warnings, Unreported::new(self.program, self.policy, &self.dropped))
    }
}
