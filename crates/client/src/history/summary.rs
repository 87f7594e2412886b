//! What a run does, in a few words. It is worked out by replay when the run is first shown.

use std::collections::HashMap;

use serde::Serialize;
use ts_rs::TS;
use whatif_explore::OutputSummary;
use whatif_program::{InputName, Position};

use super::outputs::AllOutputs;
use super::{
    Flow, GO, Happening, Mirror, NoObserver, NodeId, Observer, RunEnding, stack_frames, user_pc,
};
use crate::Result;

/// Only so many instructions of a run are looked at for outputs.
const LONGEST: u64 = 100_000;
const MOST_REMEMBERED: usize = 20_000;

#[derive(Clone, Debug, Serialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Ending {
    /// It goes on, but has not been run further.
    Open,
    Read {
        label: String,
        position: Option<Position>,
        /// The user's call that led to that line.
        caller: Option<Position>,
    },
    Finished,
    Trapped {
        message: String,
        position: Option<Position>,
    },
}

#[derive(Clone)]
pub(crate) struct Summary {
    pub outputs: Vec<String>,
    pub ending: Ending,
    pub details: RunDetails,
}

/// What a page shows of a run beyond what a terminal does.
#[derive(Clone, Debug, Default)]
pub struct RunDetails {
    /// All of them, and uncut.
    pub outputs: Vec<String>,
    /// The read that it ends at, with its pc in the user's code.
    pub read: Option<(InputName, u32)>,
    /// The program's clock at its end, unless it is too long to have been replayed.
    pub micros: Option<u64>,
}

/// By the first and the last node of the stretch.
#[derive(Default)]
pub(crate) struct Summaries(HashMap<(NodeId, NodeId), Summary>);

impl Observer for (OutputSummary<'_>, AllOutputs<'_>) {
    fn happened(&mut self, _: NodeId, _: u64, happening: Happening) -> Flow {
        if let Happening::Output(call, action) = happening {
            self.0.add(call, action);
            self.1.add(call, action);
        }
        GO
    }
}

/// Sums up a run from one of its nodes on. The mirror may be anywhere, and is moved if need be.
pub(crate) fn summarise(mirror: &mut Mirror, start: NodeId) -> Result<Summary> {
    let history = mirror.history.clone();
    let (end, ending, read) = {
        let tree = history.tree.read();
        let read = tree.children(start.run).find_map(|child| tree.site(child)).cloned();
        (tree.end_of(start.run), tree.run(start.run).ending, read)
    };
    if let Some(known) = history.summaries.lock().0.get(&(start, end)) {
        return Ok(known.clone());
    }
    let program = &history.program;
    let mut outputs = (OutputSummary::new(program), AllOutputs::new(program));
    let _ = mirror.seek(start, &mut NoObserver)?;
    let _ =
        mirror.reach(mirror.count() + (end.offset - start.offset).min(LONGEST), &mut outputs)?;
    let mut texts = outputs.0.describe(program, &mirror.guest.world);
    let mut all_texts = outputs.1.describe(&mirror.guest.world);
    if mirror.node() != end {
        texts.push("...".to_owned());
        all_texts.push("...".to_owned());
    }
    if ending == RunEnding::Trapped {
        let _ = mirror.seek(end, &mut NoObserver)?;
    }

    let (guest, pc) = (&mirror.guest, user_pc(&mirror.guest, program));
    let place = |pc| program.shown_position(pc);
    let next_read = guest.next_read(program.module()).filter(|_| mirror.node() == end);
    let read = read.map(|site| (site.input(program), site.pc));
    let read = read.or_else(|| Some((InputName::of_call(program, &next_read?.1), pc)));
    let micros = (mirror.node() == end).then_some(guest.world.clock);
    let details = RunDetails { outputs: all_texts, read: read.clone(), micros };
    let ending = match (ending, read) {
        (RunEnding::Finished, _) => Ending::Finished,
        (RunEnding::Trapped, _) => Ending::Trapped {
            message: guest
                .trap_report(program.module())
                .map(|it| it.to_string())
                .unwrap_or_default(),
            position: place(pc),
        },
        (_, Some((sensor, pc))) => {
            let caller = stack_frames(guest, program).filter(|frame| frame.is_user).nth(1);
            let caller = caller.filter(|_| mirror.node() == end).and_then(|frame| frame.position);
            Ending::Read { label: sensor.to_string(), position: place(pc), caller }
        }
        (_, None) => Ending::Open,
    };
    let summary = Summary { outputs: texts, ending, details };
    // A read may yet turn up at the end of an open run.
    if !matches!(summary.ending, Ending::Open) {
        let known = &mut history.summaries.lock().0;
        if known.len() >= MOST_REMEMBERED {
            known.clear();
        }
        known.insert((start, end), summary.clone());
    }
    Ok(summary)
}
