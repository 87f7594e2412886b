//! Holds an answer against the concrete runs.

use serde_json::Value;

use super::bounds::{Bounds, Cost};
use super::questions::Question;
use super::replay::{Goal, replay};
use super::runner::{Outcome, Run, Setting, Subject};

/// A question, how it was put, and what the binary said.
pub struct Answer {
    pub question: Question,
    pub command: String,
    pub json: Value,
}

/// What is wrong with an answer.
pub struct Objection {
    pub summary: String,
    /// The concrete run or the witness that shows it.
    pub evidence: String,
}

impl Objection {
    pub fn new(summary: impl Into<String>, evidence: impl ToString) -> Self {
        Self { summary: summary.into(), evidence: evidence.to_string() }
    }
}

impl Answer {
    /// What kind of answer this is, for the count that shows that the judge had something to judge.
    pub fn kinds(&self) -> Vec<&'static str> {
        let main = match (&self.question.target, self.is_complete()) {
            _ if self.json["error"].is_string() => "refused",
            (Some(_), _) if self.json["reached"] == true => "reached",
            (Some(_), true) => "unreachable",
            (None, _) if !self.list("findings").is_empty() => "faulty",
            (None, true) => "clean",
            (_, false) => "incomplete",
        };
        let exhaustive = self.is_exhaustive().then_some("exhaustive");
        let dead = self.dead_branches().next().map(|_| "dead branch");
        [main].into_iter().chain(exhaustive).chain(dead).collect()
    }

    /// Replays every witness. Each is one more concrete run to hold the other answers against.
    pub fn replay_witnesses(
        &self,
        subject: &Subject,
        setting: &Setting,
    ) -> Result<Vec<Run>, Objection> {
        let mut witnesses = Vec::new();
        if let Some(target) = self.question.target.clone().filter(|_| self.json["reached"] == true)
        {
            witnesses.push((&self.json, Goal::Outcome(target)));
        }
        for finding in self.list("findings").iter().chain(self.list("assumed_away")) {
            let goal = match finding["kind"].as_str() {
                Some("trap" | "abort") => Goal::Outcome(fault(finding)),
                _ => Goal::Offset(finding["location"]["offset"].as_u64().unwrap() as u32),
            };
            witnesses.push((finding, goal));
        }
        // An incomplete search may have followed some runs past the depth that it finished.
        let stated = self.stated_bounds()?.filter(|_| self.is_complete());
        let follow = |(witness, goal): (&Value, Goal)| {
            let (run, _) = replay(subject, setting, witness, &goal)
                .map_err(|why| Objection::new("a witness does not replay", why))?;
            // A mark comes some instructions after the place or the write that it reports.
            let instructions =
                if self.question.target.is_some() { 0 } else { run.cost.instructions };
            let cost = Cost { instructions, ..run.cost };
            let mut all_bounds = [self.question.bounds].into_iter().chain(stated);
            match all_bounds.find(|bounds| !bounds.allow(cost)) {
                Some(bounds) => {
                    let evidence = format!("{goal:?} takes {cost:?}, beyond {bounds:?}");
                    Err(Objection::new("a witness exceeds the bounds", evidence))
                }
                None => Ok(run),
            }
        };
        witnesses.into_iter().map(follow).collect()
    }

    /// Looks for a run that does what the answer says that none does.
    pub fn compare(&self, subject: &Subject, runs: &[Run]) -> Result<(), Objection> {
        self.compare_status()?;
        let Some(bounds) = self.stated_bounds()? else { return Ok(()) };
        let mut assumptions = self.list("assumptions").iter().filter_map(Value::as_str);
        let counts_from_start = assumptions.any(|text| text.contains("since the start"));
        let runs = runs.iter().filter(|run| !(counts_from_start && run.has_wrapped_into_domain));
        let runs = &Vec::from_iter(runs);
        let refute = |runs: &[&Run], claim: &str, bounds: Bounds, outcome: &Outcome| {
            let Some(run) = simplest_run(runs, bounds, outcome) else { return Ok(()) };
            let extent = match self.question.bounds.allow(run.reached[outcome]) {
                true => "",
                false => ", beyond what was tried",
            };
            Err(Objection::new(format!("{claim}{extent}"), run.way_to(outcome)))
        };
        // While no handler has been tried, no place is proven to be out of reach.
        let interrupts = bounds.interrupts.filter(|&most| most > 0 || !self.is_complete());
        let for_places = Bounds { interrupts, ..bounds };
        if let Some(target) = &self.question.target {
            let claim = match target {
                Outcome::Line(_) => "an unreachable line is reached",
                _ => "an unreachable condition holds",
            };
            return refute(runs, claim, for_places, target);
        }
        let found: Vec<_> = self.list("findings").iter().map(fault).collect();
        let assumed_away: Vec<_> = self.list("assumed_away").iter().map(fault).collect();
        for run in runs {
            for outcome in run.reached.keys() {
                // The answer may name a fault and not count it, if it takes a whole wrap of a clock.
                let is_excused = run.has_wrapped && assumed_away.contains(outcome);
                if let Outcome::Fault { kind, .. } = outcome
                    && !found.contains(outcome)
                    && !is_excused
                {
                    refute(&[run], &format!("a fault is missed ({kind})"), bounds, outcome)?;
                }
            }
        }
        let unreached = self.json["lines"]["unreached"].as_array().filter(|_| self.is_complete());
        for place in unreached.into_iter().flatten() {
            let line = Outcome::Line(place["line"].as_u64().unwrap() as u32);
            refute(runs, "a line that is listed as not reached is reached", bounds, &line)?;
        }
        for warning in self.dead_branches() {
            // Of an `if` with a single test, one side must be dead whatever the message names.
            let mut lines = named_lines(warning);
            let sides = subject.sketch.branches.get(&line_of(warning));
            let is_taken = |&side| simplest_run(runs, for_places, &Outcome::Line(side)).is_some();
            lines.extend(sides.filter(|sides| sides.iter().all(is_taken)).into_iter().flatten());
            for line in lines {
                refute(runs, "a dead branch is taken", for_places, &Outcome::Line(line))?;
            }
        }
        Ok(())
    }

    /// Scripts go by the exit status, so it must claim no more than the JSON does.
    fn compare_status(&self) -> Result<(), Objection> {
        let expected = match self.kinds()[0] {
            "reached" | "clean" => 0,
            "unreachable" | "faulty" => 1,
            "refused" => 2,
            _ => 3,
        };
        match self.json.get("status").filter(|&status| *status != expected) {
            Some(status) => Err(Objection::new("the exit status is wrong", status)),
            None => Ok(()),
        }
    }

    /// The runs of which the answer says that it has examined all; `None` if it says so of none.
    fn stated_bounds(&self) -> Result<Option<Bounds>, Objection> {
        let parse = |text| Bounds::parse(text).map_err(|why| Objection::new(why, ""));
        let text = match self.is_complete() {
            _ if self.json["reached"] == true => None,
            true => {
                let in_words = self.words_between("within these bounds: ", ".");
                let in_words = in_words.or(self.words_between("in any run with up to ", ","));
                let stated = self.json["bounds"].as_str().or(in_words);
                if self.is_exhaustive() {
                    // It holds for runs of any length, and for any interrupts unless it names a number.
                    let stated = stated.filter(|text| !text.is_empty()).map(parse).transpose()?;
                    let interrupts = stated.and_then(|bounds| bounds.interrupts);
                    return Ok(Some(Bounds { interrupts, ..Bounds::default() }));
                }
                Some(stated.ok_or(Objection::new("a complete answer states no bounds", ""))?)
            }
            false => self.words_between("All runs of up to ", " were examined"),
        };
        text.map(parse).transpose()
    }

    fn is_complete(&self) -> bool {
        self.json["complete"] == true
    }

    /// The terminal of the first release says it only in words.
    fn is_exhaustive(&self) -> bool {
        let in_words = || self.words_between("in any run, ", "however long").is_some();
        self.json["exhaustive"].as_bool().unwrap_or_else(in_words)
    }

    fn words_between(&self, before: &str, after: &str) -> Option<&str> {
        let mut texts = self.list("notes").iter().chain([&self.json["message"]]);
        texts.find_map(|text| Some(text.as_str()?.split_once(before)?.1.split_once(after)?.0))
    }

    fn dead_branches(&self) -> impl Iterator<Item = &Value> {
        self.list("warnings").iter().filter(|warning| warning["kind"] == "dead_branch")
    }

    fn list(&self, field: &str) -> &[Value] {
        self.json[field].as_array().map_or(&[], Vec::as_slice)
    }
}

fn simplest_run<'a>(runs: &[&'a Run], bounds: Bounds, outcome: &Outcome) -> Option<&'a Run> {
    let fits = |run: &&Run| run.reached.get(outcome).is_some_and(|&cost| bounds.allow(cost));
    runs.iter().copied().filter(fits).min_by_key(|run| run.reached[outcome])
}

fn line_of(finding: &Value) -> u32 {
    finding["location"]["line"].as_u64().unwrap() as u32
}

fn fault(finding: &Value) -> Outcome {
    Outcome::Fault { kind: finding["kind"].as_str().unwrap().into(), line: line_of(finding) }
}

/// The numbers in a message such as "no input takes the branches to lines 7, 9".
fn named_lines(warning: &Value) -> Vec<u32> {
    let list = warning["message"].as_str().unwrap().split_once(" to line").unwrap_or_default().1;
    list.split([' ', ',']).filter_map(|word| word.parse().ok()).collect()
}
