//! The card of one run.

use whatif_client::{CauseView, Ending, RunView};
use whatif_program::Position;

use super::{Card, CardEnding, CardRole, EndingKind, RunFacts};
use crate::wording::{Wording, values};

pub(super) fn card(wording: &Wording, run: RunView) -> Card {
    let new = |role, lead| Card::new(run.start.to_string(), run.end, run.parent, role, lead);
    let card = match &run.cause {
        CauseView::Root => new(CardRole::Start, "start".to_owned()),
        // Interrupts come first, as they do in time, and then reads by value.
        CauseView::Interrupt { label, from } => Card {
            rank: i64::from(i32::MIN) * 1024 + from.offset().min(u32::MAX.into()) as i64,
            ..new(CardRole::Interrupt, label.clone())
        },
        CauseView::Read { read, value, value_text, range_text, .. } => {
            let (input, pc) = &**read;
            Card {
                example: range_text.as_ref().map(|_| values(input, value_text)),
                read: Some(wording.program.read_as_written(input, *pc)),
                rank: input.unsigned(*value),
                ..new(CardRole::Branch, values(input, range_text.as_ref().unwrap_or(value_text)))
            }
        }
    };
    let next_input = run.details.read.as_ref().map(|(input, _)| input);
    let elsewhere = run.elsewhere.as_ref().zip(next_input).map(|(text, input)| values(input, text));
    Card {
        outputs: run.details.outputs.iter().map(|text| wording.output(text)).collect(),
        ending: ending(wording, &run),
        micros: run.details.micros,
        is_visited: run.visited,
        is_on_route: run.on_route,
        is_current: run.is_current,
        folded_step: run.fold.as_ref().map(|fold| wording.sentence(&fold.text)),
        unfolds_from: run.fold.as_ref().map(|fold| fold.from),
        run: Some(RunFacts {
            instructions: run.instructions.end - run.instructions.start,
            gap: run.gap,
            hidden_children: run.hidden_children,
            first_hidden: run.first_hidden,
            elsewhere,
        }),
        ..card
    }
}

fn ending(wording: &Wording, run: &RunView) -> Option<CardEnding> {
    let program = &wording.program;
    let place = |at: Option<Position>| at.map(|at| wording.place(&program.position_text(at)));
    match (&run.ending, &run.details.read) {
        (&Ending::Read { position, caller, .. }, Some((input, pc))) => {
            let places: Vec<_> = place(position).into_iter().chain(place(caller)).collect();
            let text = program.read_as_written(input, *pc);
            CardEnding::new(EndingKind::Read, text, places.join(", from "))
        }
        (Ending::Trapped { message, position }, _) => {
            CardEnding::new(EndingKind::Trapped, message, place(*position).unwrap_or_default())
        }
        (Ending::Finished, _) => CardEnding::finished(),
        (Ending::Open | Ending::Read { .. }, _) => CardEnding::open(),
    }
}
