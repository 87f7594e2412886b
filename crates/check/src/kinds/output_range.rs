//! A duty or a servo's angle that is out of range, as the user's code passes it.

use rustc_hash::{FxHashMap, FxHashSet};
use whatif_explore::directed::{Access, Executed, Notes};
use whatif_explore::expr::{Builder, Op, Plan, Step, Value};
use whatif_explore::machine::Fingerprint;
use whatif_explore::solve::{Assumption, SMALL_DOMAIN, Side};
use whatif_explore::{Bounds, Error};
use whatif_vm::Instr;
use whatif_vm::numeric::{Binary, Type};

use super::arduino::{int_argument, is_users_call, library_function};
use super::detector::{Detector, Observation, Sequel, Setup};
use crate::finding::{FindingKind, Severity};

const USUAL_BITS: u32 = 8;
const GREATEST_ANGLE: u32 = 180;
/// `Servo::write` takes a value from here up as microseconds. No servo has pulses past the end.
const PULSES: [u32; 2] = [544, 3000];
/// A warning must not use up the time of a search, so only so many questions about one call may go
/// to an SMT solver, and only short ones.
const MOST_HARD_QUESTIONS: u32 = 8;
const LONGEST_HARD_QUESTION: usize = 48;
/// A longer computation is not examined at all.
const LONGEST_QUESTION: usize = 2000;

/// The bits of a duty. `None` if they depend on input, or were set before the search.
#[derive(Clone, Default)]
pub(super) struct Resolution(Option<u32>);

impl Notes for Resolution {
    fn add_to(&self, fingerprint: &mut Fingerprint) {
        fingerprint.add(self.0);
    }
}

#[derive(Clone)]
pub(super) struct OutputRanges {
    analog_write: Option<u32>,
    set_resolution: Option<u32>,
    servo_write: Option<u32>,
    first_resolution: Resolution,
    /// By the pc of a call.
    hard_questions: FxHashMap<u32, u32>,
    reported: FxHashSet<u32>,
}

impl Detector for OutputRanges {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Warning,
        name: "output_range",
        description: "duties and angles out of range",
        fix: "Scale the value with `map()`, or limit it with `constrain()`, before you write it.",
    };
    type Notes = Resolution;

    fn new(setup: &Setup) -> Result<Self, Error> {
        let function = |name| library_function(setup.search.program, name);
        let set_resolution = function("analogWriteResolution");
        let is_usual = set_resolution.is_none() || setup.search.start.machine.instructions() == 0;
        Ok(Self {
            analog_write: function("analogWrite"),
            set_resolution,
            servo_write: function("Servo::write"),
            first_resolution: Resolution(is_usual.then_some(USUAL_BITS)),
            hard_questions: FxHashMap::default(),
            reported: FxHashSet::default(),
        })
    }

    fn first_notes(&self) -> Resolution {
        self.first_resolution.clone()
    }

    fn applies(&self, _: &Bounds) -> bool {
        self.analog_write.or(self.servo_write).is_some()
    }

    #[inline]
    fn before_step(
        &mut self,
        seen: &mut Observation,
        notes: &Resolution,
        next: &Executed,
    ) -> Sequel {
        let program = seen.context.program;
        if is_users_call(program, next, self.analog_write)
            && let Resolution(Some(bits @ ..32)) = *notes
        {
            self.judge_duty(seen, next, (1 << bits) - 1);
        } else if is_users_call(program, next, self.servo_write) {
            self.judge_angle(seen, next);
        }
        Sequel::GoOn
    }

    #[inline]
    fn on_step(
        &mut self,
        _: &mut Observation,
        notes: &mut Resolution,
        executed: &Executed,
        _: Option<&Access>,
    ) {
        if matches!(executed.instr, Instr::Call(callee) if Some(callee) == self.set_resolution) {
            notes.0 = executed.top.bits().map(|bits| (bits as i32).clamp(1, 32) as u32);
        }
    }
}

impl OutputRanges {
    fn judge_duty(&mut self, seen: &mut Observation, call: &Executed, most: u32) {
        let duty = int_argument(seen, call);
        let is_wrong = is_outside(&mut seen.context.stepper.solver.build, duty, [0, most]);
        self.judge(seen, call, is_wrong, |duty| {
            let wrapped = duty as u32 & most;
            format!("`analogWrite` takes 0 to {most}, and this gives it {duty}, which wraps to {wrapped}")
        });
    }

    fn judge_angle(&mut self, seen: &mut Observation, call: &Executed) {
        let angle = int_argument(seen, call);
        let build = &mut seen.context.stepper.solver.build;
        let [no_angle, no_pulse] =
            [[0, GREATEST_ANGLE], PULSES].map(|range| is_outside(build, angle, range));
        let is_wrong = build.binary(Binary::I32And, no_angle, no_pulse);
        self.judge(seen, call, is_wrong, |angle| {
            format!("a servo turns from 0 to {GREATEST_ANGLE} degrees, and this asks for {angle}, so it stays at its end")
        });
    }

    fn judge(
        &mut self,
        seen: &mut Observation,
        call: &Executed,
        is_wrong: Value,
        message: impl Fn(i32) -> String,
    ) {
        if is_wrong == Value::ZERO || self.reported.contains(&call.pc) {
            return;
        }
        let Some(assumption) = self.find_inputs(seen, call.pc, is_wrong) else { return };
        let mut witness = seen.path.clone();
        witness.state.trail.known.assume(assumption);
        let value = int_argument(seen, call);
        let value = seen.context.stepper.solver.evaluate(&witness.state.trail.known, value);
        self.reported.insert(call.pc);
        seen.report(Self::KIND, call.pc, message(value as i32), witness);
    }

    /// Looks for inputs on this path that make a condition hold, with little effort.
    fn find_inputs(
        &mut self,
        seen: &mut Observation,
        pc: u32,
        condition: Value,
    ) -> Option<Assumption> {
        let (solver, known) = (&mut seen.context.stepper.solver, &seen.path.state.trail.known);
        let plan = Plan::new(solver.arena(), [condition]);
        if plan.steps.len() > LONGEST_QUESTION {
            seen.context.work += plan.steps.len() as u64;
            return None;
        }
        let is_free = |index: &u32| {
            let variable = known.variable(*index);
            variable.ties().is_empty() && variable.allowed.size() <= SMALL_DOMAIN
        };
        if plan.variables.len() > 1 || !plan.variables.iter().all(is_free) {
            // A sum or a difference of readings is at its worst where they are at their ends.
            let newest = plan.variables.iter().max();
            for [end_of_newest, end_of_others] in [[1, 1], [0, 0], [1, 0], [0, 1]] {
                let values: Vec<i64> = (plan.variables.iter())
                    .map(|index| {
                        let end = if Some(index) == newest { end_of_newest } else { end_of_others };
                        let variable = known.variable(*index);
                        if is_free(index) { variable.allowed.hull()[end] } else { variable.value }
                    })
                    .collect();
                if plan.holds(&values) {
                    let mut at_ends = known.clone();
                    let values = plan.variables.iter().copied().zip(values).collect::<Vec<_>>();
                    at_ends.assume(Assumption { values: values.clone(), ..Assumption::default() });
                    // The solver has nothing left to search for, but it notes what the inputs need.
                    let Side::Possible(mut needs) = solver.side(&at_ends, condition, true) else {
                        continue;
                    };
                    needs.values.splice(..0, values);
                    return Some(needs);
                }
            }
            let asked = self.hard_questions.entry(pc).or_default();
            if *asked >= MOST_HARD_QUESTIONS || !is_short_and_whole(&plan) {
                return None;
            }
            *asked += 1;
        }
        match solver.side(known, condition, true) {
            Side::Possible(assumption) => Some(assumption),
            Side::Impossible | Side::Unknown(_) => None,
        }
    }
}

fn is_outside(build: &mut Builder, value: Value, [least, most]: [u32; 2]) -> Value {
    let above_least = build.binary(Binary::I32Sub, value, least.into());
    build.binary(Binary::I32GtU, above_least, (most - least).into())
}

/// Whether a computation is short, and has only whole numbers.
fn is_short_and_whole(plan: &Plan) -> bool {
    let is_whole = |step: &Step| match step {
        Step::Node(node, _) => match node.op {
            Op::Pure(..) => false,
            Op::Unary(operation, _) => matches!(operation.result_type(), Type::I32 | Type::I64),
            _ => true,
        },
        Step::Bits(_) => true,
    };
    plan.steps.len() <= LONGEST_HARD_QUESTION && plan.steps.iter().all(is_whole)
}
