//! Judges one sketch: on the command line with and without domains, and in the terminal with
//! mocks and from the middle of a run.

use fastrand::Rng;
use serde_json::Value;
use whatif_primitives::{Event, Guest};
use whatif_vm::Limits;

use super::binary::{Built, Repl};
use super::chance::random_runs;
use super::generator::generate;
use super::questions::{Question, choose, restrictions};
use super::replay::{Goal, replay};
use super::runner::{Outcome, Restriction, Setting, Subject};
use super::sketch::{FILE, HANDLER_PINS};
use super::verdict::{Answer, Objection};

const RUNS_PER_SETTING: usize = 120;

/// What the trials so far have shown.
#[derive(Default)]
pub struct Results {
    /// The kinds of all answers, one entry for each.
    pub kinds: Vec<&'static str>,
    /// For each wrong answer, one line and then all that it takes to see it again.
    pub failures: Vec<(String, String)>,
}

struct Trial<'a> {
    seed: u64,
    rng: Rng,
    subject: Subject,
    results: &'a mut Results,
}

pub fn judge(seed: u64, results: &mut Results) {
    let sketch = generate(seed);
    let built = Built::new(&sketch);
    let subject = Subject { sketch, program: built.load() };
    let start = Guest::new(subject.program.module(), Limits::HOST).unwrap();
    let mut trial = Trial { seed, rng: Rng::with_seed(!seed), subject, results };
    let plain = Setting { name: "from the start", start, restrictions: Vec::new() };
    trial.on_command_line(&built, &plain, 16);
    let mut restricted = |name, is_mock| Setting {
        name,
        restrictions: restrictions(&trial.subject.sketch, is_mock, &mut trial.rng),
        ..plain.clone()
    };
    let (with_domains, with_mocks) =
        (restricted("with domains", false), restricted("with mocks", true));
    trial.on_command_line(&built, &with_domains, 4);
    trial.in_terminal(&mut built.repl(), &with_mocks);
    let mut repl = built.repl();
    match trial.go_to_middle(&mut repl, &plain) {
        Ok(start) => {
            trial.in_terminal(&mut repl, &Setting { name: "from the middle", start, ..plain })
        }
        Err(objection) => trial.fail(&plain, &repl.script, &Value::Null, objection),
    }
}

impl Trial<'_> {
    fn on_command_line(&mut self, built: &Built, setting: &Setting, most_targets: usize) {
        let domain = |Restriction { read, values, .. }: &Restriction| {
            ["--domain".to_owned(), format!("{read}={}..{}", values.start(), values.end())]
        };
        self.ask(setting, most_targets, |question, subject| {
            let mut arguments = question.arguments(&subject.sketch, "--if");
            arguments.extend(setting.restrictions.iter().flat_map(domain));
            built.ask(question.verb(), &arguments)
        });
    }

    fn in_terminal(&mut self, repl: &mut Repl, setting: &Setting) {
        for Restriction { read, values, .. } in &setting.restrictions {
            if let Err(objection) = accepted(repl, &format!("mock {read} = {}", values.start())) {
                return self.fail(setting, &repl.script, &Value::Null, objection);
            }
        }
        self.ask(setting, 6, |question, subject| {
            let arguments = question.arguments(&subject.sketch, "if").join(" ");
            let answer = repl.send(&format!("{} {arguments}", question.verb()));
            (repl.script.clone(), answer)
        });
    }

    /// Takes the terminal to just after some mark, perhaps in a handler. Returns the same state.
    fn go_to_middle(&mut self, repl: &mut Repl, plain: &Setting) -> Result<Guest, Objection> {
        let (subject, rng) = (&self.subject, &mut self.rng);
        let runs = random_runs(subject, plain, 8, rng);
        let is_early = |line: &&u32| {
            let mut costs = runs.iter().filter_map(|run| run.reached.get(&Outcome::Line(**line)));
            costs.any(|cost| cost.interrupts == 0 && cost.loops <= 2 && cost.inputs <= 8)
        };
        let line =
            **rng.choice(&Vec::from_iter(subject.sketch.places.iter().filter(is_early))).unwrap();
        let way = accepted(repl, &format!("reach {FILE}:{line} --loops 2 --max-inputs 8"))?;
        let end = way["end"].as_str().ok_or(Objection::new("no way to a line is found", &way))?;
        let arrival = accepted(repl, &format!("slide {end}"))?["instructions"].as_u64().unwrap();
        let (_, mut guest) = replay(subject, plain, &way, &Goal::Outcome(Outcome::Line(line)))
            .map_err(|why| Objection::new("a witness does not replay", why))?;
        let steps = guest.machine.instructions().checked_sub(arrival);
        let steps = steps.ok_or(Objection::new("a witness goes past its place", &way))?;
        accepted(repl, &format!("stepi {steps}"))?;
        let pin = HANDLER_PINS[0];
        if rng.bool() && guest.interrupt(subject.program.module(), &Event::pin(pin)).is_ok() {
            accepted(repl, &format!("interrupt {pin}"))?;
        }
        Ok(guest)
    }

    /// `put` asks one question, and returns how it did so and the answer.
    fn ask(
        &mut self,
        setting: &Setting,
        most_targets: usize,
        mut put: impl FnMut(&Question, &Subject) -> (String, Value),
    ) {
        let mut runs = random_runs(&self.subject, setting, RUNS_PER_SETTING, &mut self.rng);
        let mut answers = Vec::new();
        for question in choose(&self.subject.sketch, &runs, most_targets, &mut self.rng) {
            let (command, json) = put(&question, &self.subject);
            let answer = Answer { question, command, json };
            self.results.kinds.extend(answer.kinds());
            let replayed = match answer.json["error"].as_str() {
                // Time may be unable to stay within a domain, which is then refused.
                Some(error) if setting.restrictions.iter().any(|it| is_unmet(it, error)) => {
                    continue;
                }
                Some(error) => Err(Objection::new("a question is refused", error)),
                None => answer.replay_witnesses(&self.subject, setting),
            };
            match replayed {
                Ok(replayed) => runs.extend(replayed),
                Err(objection) => {
                    self.fail(setting, &answer.command, &answer.json, objection);
                    continue;
                }
            }
            answers.push(answer);
        }
        for answer in answers {
            if let Err(objection) = answer.compare(&self.subject, &runs) {
                self.fail(setting, &answer.command, &answer.json, objection);
            }
        }
    }

    fn fail(&mut self, setting: &Setting, command: &str, answer: &Value, objection: Objection) {
        let Objection { summary, evidence } = objection;
        let (seed, sketch) = (self.seed, &self.subject.sketch);
        let source = sketch.source();
        let numbered = (1..).zip(source.lines()).map(|(line, text)| format!("{line:3}  {text}\n"));
        let (topics, source) = (sketch.topics[1..].join(", "), numbered.collect::<String>());
        self.results.failures.push((
            format!("seed {seed} ({topics}), {}: {summary}", setting.name),
            format!("{source}\n{command}\n{answer}\nThe concrete run:\n{evidence}"),
        ));
    }
}

fn accepted(repl: &mut Repl, command: &str) -> Result<Value, Objection> {
    let answer = repl.send(command);
    if answer["ok"] == true {
        Ok(answer)
    } else {
        Err(Objection::new("a command is refused", answer))
    }
}

fn is_unmet(restriction: &Restriction, error: &str) -> bool {
    let is_clock = ["millis()", "micros()"].contains(&restriction.read);
    is_clock && !restriction.is_mock && error.contains(restriction.read) && error.contains("domain")
}
