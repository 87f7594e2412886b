//! The kinds of finding. To add one, write its [`Detector`] in a file here, and list it below.

mod abort;
mod arduino;
mod calls;
mod compiler;
mod dead_branch;
mod delay_in_handler;
mod detector;
mod double_read;
mod float_equality;
mod float_to_integer;
mod hang;
mod marks;
mod memory;
mod no_pwm;
mod not_volatile;
mod output_range;
mod overflow;
mod pin_mode;
mod race;
mod rollover;
mod rule;
mod shift;
mod torn;
mod trap;
mod watchdog;

use whatif_explore::directed::{Access, Context, Executed, Moves, Notes};
use whatif_explore::expr::{Builder, Value};
use whatif_explore::fold::{Dead, FoldNotes};
use whatif_explore::machine::{Fingerprint, State};
use whatif_explore::{Bounds, Error};
use whatif_program::Program;
use whatif_vm::Trap;

pub(crate) use self::compiler::{COMPILER, CompilerWarning, compiler_warnings};
use self::detector::Detector;
pub(crate) use self::detector::{Coverage, Observation, Sequel, Setup};
use crate::finding::{FindingKind, PendingFinding, Severity};

/// Joins the detectors in one struct, so that their calls at every step can be inlined.
macro_rules! register {
    ($($file:ident::$detector:ident),* $(,)?) => {
        #[derive(Clone)]
 pub(crate) struct Detectors {
            $($file: $file::$detector),*
        }

        #[derive(Clone)]
        pub(crate) struct AllNotes {
            $($file: <$file::$detector as Detector>::Notes),*
        }

        impl Notes for AllNotes {
            fn add_to(&self, fingerprint: &mut Fingerprint) {
                $(self.$file.add_to(fingerprint);)*
            }
        }

        /// Every kind that there is.
        pub fn all_kinds() -> Vec<FindingKind> {
            [$(&[$file::$detector::KIND], $file::$detector::OTHER_KINDS),*].concat()
        }

        impl Detectors {
            pub fn new(setup: &Setup) -> Result<Self, Error> {
                Ok(Self { $($file: Detector::new(setup)?),* })
            }

            pub fn first_notes(&self) -> AllNotes {
                AllNotes { $($file: self.$file.first_notes()),* }
            }

            /// The kinds that a search within these bounds looks for.
            pub fn kinds(&self, bounds: &Bounds) -> Vec<FindingKind> {
                let mut all = Vec::new();
                $(if self.$file.applies(bounds) {
                    all.push($file::$detector::KIND);
                    let others = $file::$detector::OTHER_KINDS.iter();
                    all.extend(others.filter(|&&kind| self.$file.looks_for(kind)));
                })*
                all
            }

            pub fn looks_at_pins(&self) -> bool {
                $(self.$file.looks_at_pins())||*
            }

            pub fn goes_on_when_known(&self, state: &State, notes: &mut AllNotes) -> bool {
                $(self.$file.goes_on_when_known(state, &mut notes.$file))|*
            }

            #[inline]
            pub fn takes_moves(&self, notes: &AllNotes) -> bool {
                $(self.$file.takes_moves(&notes.$file))&&*
            }

            #[inline]
            pub fn on_moves(&mut self, state: &State, notes: &mut AllNotes, moves: &Moves) {
                $(self.$file.on_moves(state, &mut notes.$file, moves);)*
            }

            /// The first detector that does not let the path go on as it is has the last word.
            #[inline]
            pub fn before_step<const FAULTS_ONLY: bool>(
                &mut self,
                seen: &mut Observation,
                notes: &AllNotes,
                next: &Executed,
            ) -> Sequel {
                $(if !FAULTS_ONLY || $file::$detector::KIND.severity == Severity::Fault {
                    match self.$file.before_step(seen, &notes.$file, next) {
                        Sequel::GoOn => {}
                        other => return other,
                    }
                })*
                Sequel::GoOn
            }

            #[inline]
            pub fn on_step<const FAULTS_ONLY: bool>(
                &mut self,
                seen: &mut Observation,
                notes: &mut AllNotes,
                executed: &Executed,
                access: Option<&Access>,
            ) {
                $(if !FAULTS_ONLY || $file::$detector::KIND.severity == Severity::Fault {
                    self.$file.on_step(seen, &mut notes.$file, executed, access);
                })*
            }

            pub fn on_trap(&mut self, seen: &mut Observation, trap: Trap) {
                $(self.$file.on_trap(seen, trap);)*
            }

            pub fn absorb(&mut self, copy: Self) {
                $(self.$file.absorb(copy.$file);)*
            }

            pub fn assumptions(&self) -> Vec<String> {
                [$(self.$file.assumptions()),*].concat()
            }

            pub fn take_confirmed(
                &mut self,
                context: &Context,
                is_exhaustive: bool,
            ) -> Vec<PendingFinding> {
                let all = [$(self.$file.take_confirmed(context, is_exhaustive)),*];
                all.into_iter().flatten().collect()
            }

            pub fn read_code(&self, program: &Program) -> Vec<(FindingKind, u32, String)> {
                let mut all = Vec::new();
                $(all.extend(self.$file.read_code(program).into_iter().map(|(pc, message)| {
                    ($file::$detector::KIND_IN_CODE, pc, message)
                }));)*
                all
            }

            pub fn conclude(&self, coverage: &Coverage) -> Vec<(FindingKind, u32, String)> {
                let mut all = Vec::new();
                $(all.extend(self.$file.conclude(coverage).into_iter().map(|(pc, message)| {
                    ($file::$detector::KIND, pc, message)
                }));)*
                all
            }
        }
    };
}

register! {
    trap::Traps,
    abort::Aborts,
    overflow::Overflows,
    shift::Shifts,
    float_to_integer::FloatsToIntegers,
    memory::MemoryFaults,
    hang::Hangs,
    race::Races,
    torn::Torn,
    rule::Rules,
    rollover::Rollovers,
    pin_mode::PinModes,
    output_range::OutputRanges,
    no_pwm::NoPwm,
    watchdog::Watchdog,
    not_volatile::NotVolatile,
    delay_in_handler::DelaysInHandlers,
    float_equality::FloatEqualities,
    compiler::CompilerWarnings,
    double_read::DoubleReads,
    dead_branch::DeadBranches,
}

impl Detectors {
    /// Whether the notes of all faults can be joined.
    pub fn can_fold(&self) -> bool {
        !self.rule.is_about_time()
    }
}

/// A folding search shows nothing to the detectors of warnings, and tries no interrupts. So only
/// these notes ever change.
impl FoldNotes for AllNotes {
    fn forget(&mut self, dead: &Dead) {
        self.memory.0.forget(dead);
    }

    fn change_values(&mut self, change: &mut dyn FnMut(Value) -> Value) {
        self.hang.forget_pins();
        self.rule.change_values(change);
        self.memory.0.change_values(change);
    }

    fn join(&self, other: &Self, condition: Value, build: &mut Builder) -> Option<Self> {
        let shadow = self.memory.0.join(&other.memory.0, condition, build)?;
        let rule = self.rule.join(&other.rule, condition, build)?;
        Some(Self { memory: (shadow, self.memory.1.clone()), rule, ..self.clone() })
    }

    fn prepare_summary(&mut self) -> Option<Value> {
        self.memory.0.prepare_summary()
    }
}
