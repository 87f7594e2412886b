//! Which reads a branch or a value comes from.

use std::fmt::Write;

use whatif_explore::{Dependencies, Step};
use whatif_program::{Frame, Place, Term};

use crate::console::range_text;
use crate::history::History;
use crate::moment::user_pc;
use crate::target::Cause;
use crate::{Activity, CauseView, Debugger, NodeId, Result};

const MOST_DECISIONS: usize = 8;
const MOST_READS: usize = 8;

/// A branch, followed symbolically from the root.
struct Followed<'a> {
    history: &'a History,
    /// Those that start with its reads and interrupts, in order.
    runs: Vec<u32>,
    dependencies: Dependencies,
}

impl Followed<'_> {
    /// One line for each of the last reads among these.
    fn reads(&self, indexes: &[usize], indent: &str) -> String {
        let (tree, program) = (self.history.tree.read(), &self.history.program);
        let left_out = indexes.len().saturating_sub(MOST_READS);
        let mut text = if left_out > 0 {
            format!("{indent}{left_out} earlier reads, and\n")
        } else {
            String::new()
        };
        for &run in indexes[left_out..].iter().filter_map(|&index| self.runs.get(index)) {
            if let (CauseView::Read { label, value, range, .. }, Some(site)) =
                (CauseView::of(&tree, program, run), tree.site(run))
            {
                let range = range.filter(|range| range[..] != [[value, value]]);
                let range =
                    range.map(|range| format!(" ({})", range_text(&range))).unwrap_or_default();
                let _ = writeln!(
                    text,
                    "{indent}{label} = {value}{range}, read at {}, node {run}",
                    program.describe(site.pc)
                );
            }
        }
        text
    }
}

impl Debugger {
    fn follow<'a>(&self, history: &'a History, end: NodeId) -> Result<Followed<'a>> {
        let (route, until) = {
            let tree = history.tree.read();
            (tree.route(end), tree.count(end))
        };
        let runs: Vec<u32> = route.runs_after(0).collect();
        let steps = runs.iter().map(|&run| {
            let record = history.tree.read().record(run);
            match record.cause {
                Cause::Read(input) => (record.at, Step::Read(input)),
                Cause::Interrupt(event) => (record.at, Step::Interrupt(event)),
            }
        });
        let dependencies = self.exclusively(Activity::Suggesting, |engine| {
            Ok(Dependencies::follow(
                &history.program,
                &history.root,
                steps,
                until,
                &engine.shared.pause,
            )?)
        })?;
        Ok(Followed { history, runs, dependencies })
    }

    /// The lines that decide a node's branch, and the reads that they depend on.
    pub fn why(&self, node: NodeId) -> Result<String> {
        let history = self.history();
        history.check(node)?;
        // The decision may come after the node, and even after further reads.
        let end = {
            let tree = history.tree.read();
            tree.end_of(tree.sole_future(node).run)
        };
        let followed = self.follow(&history, end)?;
        let fork = {
            let tree = history.tree.read();
            let has_sibling = |&run: &u32| {
                let reads = tree.parent(run).into_iter().flat_map(|parent| tree.children(parent));
                tree.site(run).is_some()
                    && reads.filter(|&child| tree.site(child).is_some()).nth(1).is_some()
            };
            followed.runs.iter().rposition(has_sibling)
        };

        let (mut deciding, mut others) = (Vec::new(), Vec::new());
        let decisions = followed.dependencies.decisions().iter().enumerate().rev();
        for (index, decision) in decisions.take(10_000) {
            let reads = followed.dependencies.reads_of_decision(index);
            let group = if fork.is_none_or(|fork| reads.contains(&fork)) {
                &mut deciding
            } else {
                &mut others
            };
            if group.len() <= MOST_DECISIONS {
                let place =
                    self.decision_text(end, &history, decision.pc, decision.instructions)?;
                let entry = format!("  {place}\n{}", followed.reads(&reads, "      depends on "));
                if !group.contains(&entry) {
                    group.push(entry);
                }
            }
        }
        let section = |title: String, entries: Vec<String>| {
            let earlier =
                if entries.len() > MOST_DECISIONS { "  ... earlier ones, and\n" } else { "" };
            let lines: String = entries.into_iter().take(MOST_DECISIONS).rev().collect();
            if lines.is_empty() { lines } else { format!("{title}\n{earlier}{lines}") }
        };
        let title = if deciding.is_empty() {
            "The way there is decided at"
        } else {
            "Also on the way there"
        };
        let text = section(format!("The branch to {end} is decided at"), deciding)
            + &section(title.to_owned(), others);
        Ok(if text.is_empty() {
            format!("No decision on the way to {end} depends on a read.\n")
        } else {
            text
        })
    }

    /// The user's line at which a decision is made, with its text.
    fn decision_text(
        &self,
        end: NodeId,
        history: &History,
        mut pc: u32,
        count: u64,
    ) -> Result<String> {
        let program = &history.program;
        if !program.is_user_code(pc) {
            pc = user_pc(
                self.preview(self.node_at(end, history.since_root(count)))?.guest(),
                program,
            );
        }
        let position = program.user_position(pc).or_else(|| program.position(pc));
        let line = position.and_then(|at| program.source_line(at));
        let line: String = line.unwrap_or_default().trim().chars().take(120).collect();
        Ok(format!("{}  {line}", program.describe(pc)))
    }

    /// The reads that an expression's present value was computed from.
    pub(crate) fn provenance(&self, frame: usize, expression: &str) -> Result<String> {
        let now = self.now();
        let (value, (scope, view)) = (now.evaluate(frame, expression)?, now.scope(frame)?);
        let mut places: Vec<_> = value.contents.into_iter().chain(value.place).collect();
        if let Some(term) = now.program().expression(expression, scope)?.term() {
            add_places(term, &view, &mut places);
        }
        let followed = self.follow(&now.0.history, now.node())?;
        let reads =
            places.into_iter().flat_map(|place| followed.dependencies.reads_of(view.index, place));
        let reads: Vec<_> = reads.collect::<std::collections::BTreeSet<_>>().into_iter().collect();
        Ok(match reads.is_empty() {
            true => "It was computed from no read, though a branch on one may have chosen it.\n"
                .to_owned(),
            false => followed.reads(&reads, "  from "),
        })
    }
}

/// Where the values that a term is computed from live.
fn add_places(term: &Term, frame: &dyn Frame, places: &mut Vec<Place>) {
    let operands: Vec<&Term> = match term {
        Term::Local(index) => return places.push(Place::Local(*index)),
        Term::Global(index) => return places.push(Place::Global(*index)),
        Term::Load { address, bytes } => {
            let place = |address| Place::Memory { address: address as u32, size: (*bytes).into() };
            places.extend(address.evaluate(frame).map(place));
            vec![address]
        }
        Term::Unary(_, operand) => vec![operand],
        Term::Binary(_, a, b) | Term::And(a, b) | Term::Or(a, b) => vec![a, b],
        Term::Select(a, b, c) => vec![a, b, c],
        Term::Const(_) | Term::Operand(_) | Term::Pin(_) | Term::Fail(_) => Vec::new(),
    };
    operands.into_iter().for_each(|operand| add_places(operand, frame, places));
}
