//! A saved finding: inputs, and the kind of finding that they must no longer lead to.
//!
//! A fix changes outputs, and may add or drop reads, so none of that is a difference here.

mod feeder;

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use whatif_check::{CheckOptions, Sighting, Watcher, all_kinds};
use whatif_client::{
    Debugger, FindingAt, Happening, Moment, NodeId, Result, refusal, refuse, user_pc,
};
use whatif_explore::directed::{FollowerStop, Reads};
use whatif_primitives::{Event, Record, Topic};
use whatif_program::{Domains, InputName, Rule};

use self::feeder::Feeder;
use crate::play::Played;
use crate::record::MOST_STEPS;
use crate::{Difference, End, Scenario, Step, program_start};

/// A run whose reads are variables is followed for at most so many inputs.
const MOST_SYMBOLIC_INPUTS: usize = 2000;
/// The other places for an interrupt may cost so many instructions together.
const WORK_OF_SHIFTING: u64 = 5_000_000;
/// What it costs to start one more run, in instructions.
const WORK_OF_STARTING: u64 = 2000;
/// An edit is taken to move an interrupt's place by at most so many instructions.
const FURTHEST_SHIFT: i64 = 400;
/// A pause is looked for after so many instructions.
const SLICE: u64 = 1 << 18;

/// What a saved finding expects not to happen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Absence {
    pub kind: String,
    /// For a broken rule, its condition.
    pub rule: Option<String>,
    /// Whether other values that lead the same way count too.
    pub is_of_path: bool,
    /// How many instructions it took to come to the finding.
    pub instructions: Option<u64>,
}

impl Absence {
    /// Says what is wrong with it, if anything is.
    pub fn check(&self) -> Result<()> {
        CheckOptions { denied: vec![self.kind.clone()], ..CheckOptions::default() }.kinds()?;
        if (self.kind == "rule") != self.rule.is_some() {
            refuse!(
                "a rule, and no other kind, has a condition, as in `expect no rule \"pin(2) && pin(4)\"`"
            );
        }
        Ok(())
    }

    fn options(&self) -> CheckOptions {
        let others = all_kinds().into_iter().filter(|kind| kind.name != self.kind);
        let rules = self.rule.clone().map(|condition| Rule { name: None, condition });
        let allowed = others.map(|kind| kind.name.to_owned()).collect();
        CheckOptions { rules: Vec::from_iter(rules), allowed, denied: Vec::new() }
    }
}

impl Scenario {
    /// One that fails until the finding is mended. `None` if no one run can be made to show it.
    pub fn of_finding(debugger: &Debugger, finding: &FindingAt) -> Result<Option<Self>> {
        let (start, program) = (program_start(debugger)?, debugger.program());
        let (mut steps, mut anchor) = (Vec::new(), 0);
        debugger.walk(NodeId::ROOT, finding.node, |_, count, happening| {
            steps.push(match happening {
                Happening::Read(call, input) => {
                    (0, Step::read(&InputName::of_call(&program, call), input))
                }
                Happening::Interrupt(event) => {
                    (0, Step::Interrupt { event: event.clone(), after: count - anchor })
                }
                Happening::Output(..) => return ControlFlow::Continue(()),
            });
            anchor = count;
            if steps.len() > MOST_STEPS {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        let title = finding.title.replace(" #", " ").replace('\n', " ");
        if steps.len() > MOST_STEPS {
            refuse!(
                "the way to {title} has more than {MOST_STEPS} inputs, which is the limit of a scenario; `save` the trace instead"
            );
        }
        let end = debugger.preview(finding.node)?;
        let (kind, rule) = (finding.kind.clone(), finding.rule.clone());
        let absence =
            Absence { kind, rule, is_of_path: false, instructions: Some(end.instructions()) };
        // Some warnings are about what other values would do, and some about what a handler would.
        let mut forms = vec![(None, false), (None, true)];
        let pins = end.guest().world.subscriptions.iter().filter_map(|it| match it.topic {
            Topic::Pin(pin) => Some(pin),
            Topic::Mqtt(_) => None,
        });
        forms.extend(
            pins.map(|pin| (Some(Step::Interrupt { event: Event::pin(pin), after: 0 }), false)),
        );
        let (domains, pause) = (&debugger.domains(), &AtomicBool::new(false));
        for (first, is_of_path) in forms {
            let steps =
                first.map(|step| (0, step)).into_iter().chain(steps.iter().cloned()).collect();
            let mut scenario = Self { name: title.clone(), steps, ..Self::default() };
            let absence = Absence { is_of_path, ..absence.clone() };
            let trial = Trial { start: &start, scenario: &scenario, domains, pause };
            if trial.play(&absence)?.difference.is_some() {
                scenario.steps.push((0, Step::End(End::Without(absence))));
                return Ok(Some(scenario));
            }
        }
        Ok(None)
    }
}

pub(crate) struct Trial<'a> {
    pub start: &'a Moment,
    pub scenario: &'a Scenario,
    pub domains: &'a Domains,
    pub pause: &'a AtomicBool,
}

impl Trial<'_> {
    pub fn play(&self, absence: &Absence) -> Result<Played> {
        let (program, steps) = (self.start.program(), &self.scenario.steps);
        let line = steps.last().map_or(self.scenario.line, |&(line, _)| line);
        let is_symbolic = absence.is_of_path && steps.len() <= MOST_SYMBOLIC_INPUTS;
        let reads = if is_symbolic { Reads::Symbolic } else { Reads::Concrete };
        let watcher = Watcher::new(program, self.start.guest(), &absence.options(), reads);
        let mut watcher = watcher.map_err(|error| refusal!("line {line}: {error}"))?;
        let first = watcher.bookmark();
        let played = self.play_once(absence, &mut watcher, line, 0)?;
        // An edit moves the place at which an interrupt does harm, so the last is tried all around.
        let has_interrupt = steps.iter().any(|(_, step)| matches!(step, Step::Interrupt { .. }));
        let Some(first) = first.filter(|_| has_interrupt && !is_symbolic) else {
            return Ok(played);
        };
        let tries = if played.difference.is_some() {
            0
        } else {
            WORK_OF_SHIFTING / (played.until + WORK_OF_STARTING)
        };
        for shift in (1..=FURTHEST_SHIFT).flat_map(|it| [it, -it]).take(tries as usize) {
            watcher.go_back(&first);
            let shifted = self.play_once(absence, &mut watcher, line, shift)?;
            if shifted.difference.is_some() {
                return Ok(shifted);
            }
        }
        Ok(played)
    }

    fn play_once(
        &self,
        absence: &Absence,
        watcher: &mut Watcher,
        line: usize,
        shift: i64,
    ) -> Result<Played> {
        let (program, mut guest) = (self.start.program(), self.start.guest().clone());
        let mut feeder = Feeder::new(self, absence.instructions, shift);
        let ((), mut records) = guest.play(program.module(), &mut feeder)?;
        let mut until = guest.machine.instructions();
        let trap = guest.trap_report(program.module()).map(|report| format!("a trap: {report}"));
        let mut failure = trap.map(|trap| (trap, user_pc(&guest, program)));
        let is_trap = matches!(&absence.kind[..], "trap" | "abort");
        if let Some(sighting) =
            (!is_trap).then(|| self.watch(watcher, &records, until)).transpose()?.flatten()
        {
            until = sighting.count;
            records.truncate(records.partition_point(|record| record.at < until));
            failure = Some((sighting.message, sighting.pc));
        }
        if self.pause.load(Relaxed) {
            refuse!("the test was cancelled");
        }
        let difference = failure.map(|(actual, pc)| Difference {
            line,
            expected: absence.brief(),
            actual,
            place: program.describe(pc),
        });
        Ok(Played { records, until, difference })
    }

    /// The first finding on a run.
    fn watch(
        &self,
        watcher: &mut Watcher,
        records: &[Record],
        until: u64,
    ) -> Result<Option<Sighting>> {
        let mut records = records.iter().peekable();
        while !self.pause.load(Relaxed) && watcher.count() < until {
            let stop = match records.next_if(|record| record.at <= watcher.count()) {
                Some(record) => watcher.give(&record.cause),
                None => {
                    let next = records.peek().map_or(until, |record| record.at);
                    watcher.run_to(next.min(watcher.count() + SLICE))
                }
            };
            match stop {
                FollowerStop::Arrived => {}
                FollowerStop::Met(_) => return Ok(watcher.take_sightings().into_iter().next()),
                FollowerStop::Ended => break,
                FollowerStop::AtRead | FollowerStop::Lost => {
                    return Err(whatif_explore::Error::Disagreement(watcher.count()).into());
                }
            }
        }
        Ok(watcher.conclude().into_iter().next())
    }
}
