//! The kinds of finding. To add one, write its [`Detector`] in a file here, and list it below.

mod abort;
mod calls;
mod dead_branch;
mod detector;
mod double_read;
mod race;
mod trap;

use whatif_explore::Bounds;
use whatif_explore::directed::{Access, Executed, Notes};
use whatif_explore::machine::Fingerprint;
use whatif_program::Program;
use whatif_vm::Trap;

use self::detector::Detector;
pub(crate) use self::detector::{Coverage, Observation};
use crate::finding::FindingKind;

/// Joins the detectors in one struct, so that their calls at every step can be inlined.
macro_rules! register {
    ($($file:ident::$detector:ident),* $(,)?) => {
        pub(crate) struct Detectors {
            $($file: $file::$detector),*
        }

        #[derive(Clone, Default)]
        pub(crate) struct AllNotes {
            $($file: <$file::$detector as Detector>::Notes),*
        }

        impl Notes for AllNotes {
            fn add_to(&self, fingerprint: &mut Fingerprint) {
                $(self.$file.add_to(fingerprint);)*
            }
        }

        impl Detectors {
            pub fn new(program: &Program) -> Self {
                Self { $($file: Detector::new(program)),* }
            }

            /// The kinds that a search within these bounds looks for.
            pub fn kinds(bounds: &Bounds) -> Vec<FindingKind> {
                let all = [$($file::$detector::applies(bounds).then_some($file::$detector::KIND)),*];
                all.into_iter().flatten().collect()
            }

            pub fn on_step(
                &mut self,
                seen: &mut Observation,
                notes: &mut AllNotes,
                executed: &Executed,
                access: Option<&Access>,
            ) {
                $(self.$file.on_step(seen, &mut notes.$file, executed, access);)*
            }

            pub fn on_trap(&mut self, seen: &mut Observation, trap: Trap) {
                $(self.$file.on_trap(seen, trap);)*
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
    race::Races,
    double_read::DoubleReads,
    dead_branch::DeadBranches,
}
