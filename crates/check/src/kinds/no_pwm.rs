//! A duty for a pin of an AVR that no timer is connected to.

use whatif_explore::directed::Executed;
use whatif_explore::expr::Value;
use whatif_explore::solve::Side;
use whatif_explore::{Bounds, Error};
use whatif_vm::numeric::Binary;

use super::arduino::{int_argument, is_users_call, library_function};
use super::detector::{Detector, Observation, Sequel, Setup};
use crate::finding::{FindingKind, Severity};

/// A warning must not use up the time of a search, so one call is asked about only so often.
const MOST_QUESTIONS: usize = 16;

#[derive(Clone)]
pub(super) struct NoPwm {
    analog_write: Option<u32>,
    /// The pc of a call, for each question about it.
    asked: Vec<u32>,
}

impl Detector for NoPwm {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Warning,
        name: "no_pwm",
        description: "PWM on pins that have none",
        fix: "Move the wire to a pin that has PWM, or use `digitalWrite` if on and off will do.",
    };
    type Notes = ();

    fn new(setup: &Setup) -> Result<Self, Error> {
        let program = setup.search.program;
        let analog_write =
            library_function(program, "analogWrite").filter(|_| program.board().is_avr());
        Ok(Self { analog_write, asked: Vec::new() })
    }

    fn applies(&self, _: &Bounds) -> bool {
        self.analog_write.is_some()
    }

    #[inline]
    fn before_step(&mut self, seen: &mut Observation, _: &(), next: &Executed) -> Sequel {
        if is_users_call(seen.context.program, next, self.analog_write)
            && let Some(&[pin, _]) = seen.path.state.stack.last_chunk()
        {
            let duty = int_argument(seen, next);
            self.judge(seen, next.pc, pin, duty);
        }
        Sequel::GoOn
    }
}

impl NoPwm {
    fn judge(&mut self, seen: &mut Observation, pc: u32, pin: Value, duty: Value) {
        let (program, solver) = (seen.context.program, &mut seen.context.stepper.solver);
        let (board, build) = (program.board(), &mut solver.build);
        let pwm_pins = board.pwm_pins.as_deref().unwrap_or_default();
        let pin = build.binary(Binary::I32And, pin, Value::Bits(0xff));
        let fine = pwm_pins.iter().map(|&it| (pin, u32::from(it))).chain([(duty, 0), (duty, 255)]);
        let is_wrong = fine.fold(Value::Bits(1), |so_far, (value, fine)| {
            let differs = build.binary(Binary::I32Ne, value, fine.into());
            build.binary(Binary::I32And, so_far, differs)
        });
        if is_wrong == Value::ZERO || seen.findings.has(program, Self::KIND, pc) {
            return;
        }
        if is_wrong.bits().is_none() {
            if self.asked.iter().filter(|&&it| it == pc).count() >= MOST_QUESTIONS {
                return;
            }
            self.asked.push(pc);
        }
        let Side::Possible(assumption) = solver.side(&seen.path.state.trail.known, is_wrong, true)
        else {
            return;
        };
        let mut witness = seen.path.clone();
        witness.state.trail.known.assume(assumption);
        let [pin, duty] =
            [pin, duty].map(|it| solver.evaluate(&witness.state.trail.known, it) as i32);
        let others: Vec<_> = pwm_pins.iter().map(u8::to_string).collect();
        let message = format!(
            "pin {} has no PWM on the {}, so a duty of {duty} only makes it {}; pins {} have it",
            board.pin_name(pin as u8),
            board.title,
            if duty < 128 { "LOW" } else { "HIGH" },
            others.join(", ")
        );
        seen.report(Self::KIND, pc, message, witness);
    }
}
