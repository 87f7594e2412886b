//! Writing a path down as a scenario.

use std::ops::ControlFlow;

use whatif_client::{Debugger, Happening, NodeId, Result, refuse};
use whatif_primitives::{Guest, Pause};
use whatif_program::{InputName, Program};

use crate::effect::Levels;
use crate::{Effect, End, Scenario, Step, program_start};

pub(crate) const MOST_STEPS: usize = 1_000_000;
/// A path is followed this far past its node, to end at a read if it can.
pub(crate) const LONGEST_TAIL: u64 = 1 << 20;
const MOST_STEPS_IN_TAIL: usize = 200;
const INPUTS_IN_NAME: usize = 6;

#[derive(Default)]
struct Recorder {
    steps: Vec<Step>,
    levels: Levels,
    /// The count just after the last step.
    anchor: u64,
}

impl Recorder {
    fn take(&mut self, program: &Program, count: u64, happening: Happening) {
        match happening {
            Happening::Read(call, input) => {
                self.steps.push(Step::read(&InputName::of_call(program, call), input));
                self.expect(Effect::of_read(program, call));
            }
            Happening::Interrupt(event) => {
                self.steps
                    .push(Step::Interrupt { event: event.clone(), after: count - self.anchor });
            }
            Happening::Output(call, action) => {
                if !self.expect(Effect::of_output(program, call, action)) {
                    return;
                }
            }
        }
        self.anchor = count;
    }

    /// False if there is no effect. Waits add up, and text is joined into lines.
    fn expect(&mut self, effect: Option<Effect>) -> bool {
        let Some(effect) = effect.and_then(|effect| self.levels.apply(effect)) else {
            return false;
        };
        match (self.steps.last_mut(), effect) {
            (Some(Step::Expect(Effect::Wait { micros })), Effect::Wait { micros: more }) => {
                *micros = micros.saturating_add(more);
            }
            (
                Some(Step::Expect(Effect::Text { stream, bytes })),
                Effect::Text { stream: same, bytes: more },
            ) if *stream == same && !bytes.ends_with(b"\n") => bytes.extend(more),
            (_, effect) => self.steps.push(Step::Expect(effect)),
        }
        true
    }

    /// Runs on to the next read or the program's end, unless that is far.
    fn finish(&mut self, program: &Program, mut guest: Guest) {
        let (length, last) = (self.steps.len(), self.steps.last().cloned());
        let pause =
            guest.run_slice(program.module(), LONGEST_TAIL, LONGEST_TAIL, &mut |call, action| {
                self.expect(Effect::of_output(program, call, action));
                stop_if(self.steps.len() > length + MOST_STEPS_IN_TAIL)
            });
        let end = match pause {
            Pause::Input(_) => End::Read,
            Pause::Finished => End::Finish,
            Pause::Trapped(_) => End::Trap(
                guest.trap_report(program.module()).map(|it| it.to_string()).unwrap_or_default(),
            ),
            _ => {
                self.steps.truncate(length.saturating_sub(1));
                self.steps.extend(last);
                End::Anything
            }
        };
        self.steps.push(Step::End(end));
    }

    fn name(&self) -> String {
        let causes = self.steps.iter().filter_map(|step| match step {
            Step::Read { written: Some(text), .. } => Some(text.replace(" #", " ")),
            Step::Read { input, .. } => Some(input.value.to_string()),
            Step::Interrupt { .. } => Some("an interrupt".to_owned()),
            _ => None,
        });
        let first: Vec<_> = causes.clone().take(INPUTS_IN_NAME).collect();
        match causes.count() - first.len() {
            _ if first.is_empty() => "no input".to_owned(),
            0 => format!("inputs {}", first.join(", ")),
            more => format!("inputs {} and {more} more", first.join(", ")),
        }
    }
}

impl Scenario {
    /// The path to a node, and on to the next read.
    pub fn of_path(debugger: &Debugger, node: NodeId) -> Result<Self> {
        program_start(debugger)?;
        let (program, mut recorder) = (debugger.program(), Recorder::default());
        debugger.walk(NodeId::ROOT, node, |_, count, happening| {
            recorder.take(&program, count, happening);
            stop_if(recorder.steps.len() > MOST_STEPS)
        })?;
        if recorder.steps.len() > MOST_STEPS {
            refuse!(
                "the way to node {node} has more than {MOST_STEPS} inputs and outputs, which is \
                 the limit of a scenario; choose an earlier node, or `save` the trace"
            );
        }
        recorder.finish(&program, debugger.preview(node)?.guest().clone());
        let name = recorder.name();
        Ok(Scenario {
            name,
            steps: recorder.steps.into_iter().map(|it| (0, it)).collect(),
            ..Scenario::default()
        })
    }
}

fn stop_if(condition: bool) -> ControlFlow<()> {
    if condition { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}
