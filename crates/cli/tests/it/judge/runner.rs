//! Runs a sketch on the plain VM, and notes what it reaches and at what cost.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, RangeInclusive};

use whatif_primitives::{Call, Cause, Cue, Domain, Guest, Primitive, Script};
use whatif_program::Program;
use whatif_vm::{Origin, Status, Trap};

use super::bounds::Cost;
use super::sketch::{COUNTER_FACTOR, HOLDS, Meaning, Sketch};

/// A sketch, and the module that the judged binary made of it.
pub struct Subject {
    pub sketch: Sketch,
    pub program: Program,
}

/// Where the runs of a question start, and what their reads are held to.
#[derive(Clone)]
pub struct Setting {
    /// As in "with mocks".
    pub name: &'static str,
    pub start: Guest,
    pub restrictions: Vec<Restriction>,
}

/// A domain, or a mock.
#[derive(Clone)]
pub struct Restriction {
    /// A read as users write it, such as `analogRead(A0)`.
    pub read: &'static str,
    pub values: RangeInclusive<i64>,
    pub is_mock: bool,
}

/// Something that a run can reach.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Line(u32),
    /// By its index in the sketch's conditions.
    Condition(usize),
    /// `kind` is as `check` names it.
    Fault {
        kind: String,
        line: u32,
    },
}

#[derive(Clone, Default)]
pub struct Run {
    /// What the run had cost when it first reached each outcome.
    pub reached: BTreeMap<Outcome, Cost>,
    pub cost: Cost,
    /// Whether a clock has been read a whole wrap or more after the board's start.
    pub has_wrapped: bool,
    /// Whether that clock had a domain.
    pub has_wrapped_into_domain: bool,
    /// Each read and interrupt in words, after the instructions that the run had cost by then.
    causes: Vec<(u64, String)>,
}

/// Decides a run's inputs and interrupts, and where it stops.
pub trait Driver {
    fn cue(&mut self, guest: &Guest, read: Option<(Call, Domain)>, run: &Run) -> Cue<()>;
}

impl Run {
    pub fn way_to(&self, outcome: &Outcome) -> String {
        let cost = self.reached[outcome];
        let causes = self.causes.iter().take((cost.inputs + cost.interrupts) as usize);
        let lines: String = causes.map(|(at, cause)| format!("  after {at}: {cause}\n")).collect();
        format!("{lines}  reaches {outcome:?} at {cost:?}")
    }
}

impl Setting {
    pub fn restriction(&self, call: &Call) -> Option<&Restriction> {
        let name = read_name(call);
        self.restrictions.iter().find(|restriction| restriction.read == name)
    }
}

/// The microseconds in one unit of a clock, or `None` for any other read.
pub fn clock_unit(call: &Call) -> Option<u64> {
    match call.primitive {
        Primitive::Millis => Some(1000),
        Primitive::Micros => Some(1),
        _ => None,
    }
}

fn read_name(call: &Call) -> String {
    let selectors = call.selectors().map(|selector| call.primitive.selector_text(0, selector));
    format!("{}({})", call.primitive.name(), selectors.collect::<Vec<_>>().join(", "))
}

impl Subject {
    /// Returns the run, and the machine as the run left it.
    pub fn run(&self, setting: &Setting, driver: &mut dyn Driver) -> (Run, Guest) {
        let start = &setting.start;
        let mut observer = Observer {
            subject: self,
            setting,
            driver,
            first_instruction: start.machine.instructions(),
            run: Run::default(),
            count: Count::NotRead,
        };
        observer.test_conditions(start, None, 0);
        let mut guest = start.clone();
        guest.play(self.program.module(), &mut observer).expect("a driver gives what is possible");
        (observer.run, guest)
    }

    /// Lets the sketch's own code test a condition.
    fn holds(&self, guest: &Guest, condition: usize, counter: u32) -> bool {
        let (module, mut copy, mut answer) = (self.program.module(), guest.clone(), None);
        let function = self.program.function_named(HOLDS).unwrap().index;
        let arguments = [condition as u64, counter.into()];
        copy.machine.enter(module, function, &arguments, Origin::Interrupt).unwrap();
        copy.run_slice(module, u64::MAX, u64::MAX, &mut |call, _| {
            answer = (call.primitive == Primitive::PrintInt).then(|| call.int(0) != 0);
            if answer.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        answer.expect("a condition neither reads nor traps")
    }

    fn fault(&self, guest: &Guest, trap: Trap) -> Outcome {
        let machine = &guest.machine;
        let pcs = (0..machine.frames().len()).rev().map(|frame| machine.frame_pc(frame));
        let line = pcs.filter_map(|pc| self.program.user_position(pc)).next().unwrap().line;
        Outcome::Fault { kind: if trap == Trap::Aborted { "abort" } else { "trap" }.into(), line }
    }
}

/// How far the main program has got with overwriting the count that handlers keep.
#[derive(Clone, Copy, PartialEq)]
enum Count {
    NotRead,
    Read,
    ChangedSinceRead,
    AboutToBeLost,
}

struct Observer<'a> {
    subject: &'a Subject,
    setting: &'a Setting,
    driver: &'a mut dyn Driver,
    first_instruction: u64,
    run: Run,
    count: Count,
}

impl Script for Observer<'_> {
    type End = ();

    fn cue(&mut self, guest: &Guest, read: Option<(Call, Domain)>) -> Cue<()> {
        let now = guest.machine.instructions() - self.first_instruction;
        self.run.cost.instructions = now;
        if let Status::Trapped(trap) = guest.machine.status() {
            self.reach(self.subject.fault(guest, trap));
            return Cue::Stop(());
        }
        let cue = self.driver.cue(guest, read, &self.run);
        match (&cue, guest.call(self.subject.program.module())) {
            (Cue::Give(Cause::Read(input)), Some(call)) => {
                self.run.cost.inputs += 1;
                let mut value = input.value;
                if let Some(unit) = clock_unit(&call) {
                    value = (value as u32).into();
                    // A wrap shows as a reading below the time since the start.
                    let has_wrapped = (value as u64) < guest.world.clock / unit;
                    let has_domain = self.setting.restriction(&call).is_some_and(|it| !it.is_mock);
                    self.run.has_wrapped |= has_wrapped;
                    self.run.has_wrapped_into_domain |= has_wrapped && has_domain;
                }
                self.run.causes.push((now, format!("{} = {value}", read_name(&call))));
            }
            (Cue::Give(Cause::Interrupt(event)), _) => {
                self.run.cost.interrupts += 1;
                self.run.causes.push((now, event.to_string()));
            }
            (Cue::Run(_), Some(call)) if call.primitive == Primitive::PrintInt => {
                self.see_mark(guest, call.uint(0) % COUNTER_FACTOR, call.uint(0) / COUNTER_FACTOR);
            }
            _ => {}
        }
        cue
    }
}

impl Observer<'_> {
    fn reach(&mut self, outcome: Outcome) {
        self.run.reached.entry(outcome).or_insert(self.run.cost);
    }

    fn see_mark(&mut self, guest: &Guest, line: u32, counter: u32) {
        if let Some(&meaning) = self.subject.sketch.meanings.get(&line) {
            self.follow(meaning, line);
        }
        self.reach(Outcome::Line(line));
        self.test_conditions(guest, Some(line), counter);
    }

    /// Tests those of a line, and those that may hold anywhere.
    fn test_conditions(&mut self, guest: &Guest, line: Option<u32>, counter: u32) {
        let subject = self.subject;
        for (index, condition) in subject.sketch.conditions.iter().enumerate() {
            if (condition.line.is_none() || condition.line == line)
                && !self.run.reached.contains_key(&Outcome::Condition(index))
                && subject.holds(guest, index, counter)
            {
                self.reach(Outcome::Condition(index));
            }
        }
    }

    fn follow(&mut self, meaning: Meaning, line: u32) {
        match (meaning, self.count) {
            (Meaning::LoopBegins, _) => self.run.cost.loops += 1,
            (Meaning::CountRead, _) => self.count = Count::Read,
            (Meaning::Counted, Count::Read) => self.count = Count::ChangedSinceRead,
            (Meaning::Counted, _) => {}
            (Meaning::CountAboutToBeWritten, Count::ChangedSinceRead) => {
                self.count = Count::AboutToBeLost;
            }
            (Meaning::CountWritten, Count::AboutToBeLost) => {
                self.reach(Outcome::Fault { kind: "race".into(), line });
                self.count = Count::NotRead;
            }
            (Meaning::CountAboutToBeWritten | Meaning::CountWritten, _) => {
                self.count = Count::NotRead;
            }
        }
    }
}
