//! What a verdict takes for granted, in words.

use whatif_explore::Search;
use whatif_explore::directed::{DirectedSearch, Goal, Handlers};
use whatif_primitives::CLOCK_TURN;
use whatif_program::text::{counted, grouped};
use whatif_program::{Program, duration_text};
use whatif_vm::Limits;
use whatif_vm::numeric::Type;

pub(crate) const INTERRUPTS_AT_MOST: &str = "A run has at most";

/// A sentence each.
pub(crate) fn of<G: Goal>(search: &Search, directed: &DirectedSearch<G>) -> Vec<String> {
    let machine = &search.start.machine;
    let board = match (search.program.is_sketch(), machine.limits() == Limits::HOST) {
        (true, _) => &board_of_sketch(search.program),
        (false, true) => "The board is the simulated one, with its memory and stack.",
        (false, false) => "The board has the memory and stack of the one that ran the program.",
    };
    let interrupts = match search.bounds.interrupts {
        _ if directed.handlers.is_empty() => None,
        0 => Some("No interrupt comes.".to_owned()),
        most => Some(format!(
            "{INTERRUPTS_AT_MOST} {}, at any moment but within a handler or a delay.",
            counted(most, "interrupt")
        )),
    };
    let masking = directed.handlers.has_left_interrupts_off.then(|| {
"Interrupts that a handler turns off stay off when it returns; an Uno turns them on again.".to_owned()
});
    let start = (machine.instructions() > 0).then(|| {
        format!("The first {} instructions ran as they did here.", grouped(machine.instructions()))
    });
    let mut all: Vec<_> = [Some(board.to_owned()), start, interrupts, masking, clock(search)]
        .into_iter()
        .flatten()
        .collect();
    all.extend(board_limits(search.program));
    all.extend(search.program.parts().assumptions());
    all.extend(timers(search.program, directed).into_iter().flatten());
    all.extend(directed.context.stepper.setting.restrictions.assumptions());
    all
}

/// For a check that knows nothing of the run that has led to its start.
pub(crate) fn unseen_past(search: &Search) -> Option<String> {
    (search.start.machine.instructions() > 0).then(|| {
        "The run up to here was not watched, so mistakes with memory from before this point may be missed.".to_owned()
    })
}

fn board_of_sketch(program: &Program) -> String {
    let board = program.board();
    if board.is_generic() {
        return "The board is a generic one, where int has 32 bits; an Uno's has 16 and may differ, so try --board uno.".into();
    }
    let (title, bits) = (&board.title, if board.is_avr() { 16 } else { 32 });
    let reason = board.chosen_because.as_ref().map(|reason| format!(" (chosen since {reason})"));
    format!("The board is the {title}{}, where int has {bits} bits.", reason.unwrap_or_default())
}

/// Where the core of an ESP or a Pico does less than the board.
fn board_limits(program: &Program) -> impl Iterator<Item = String> {
    let has_timers = program.functions().iter().any(|it| it.name.contains("whatif::Timer::start"));
    let limits = [
        (
            program.restart_pc().is_some(),
            "A run starts at power-on, and ends at a restart or deep sleep.",
        ),
        (
            has_timers,
            "Tickers and timers fire only in delay, yield and millis, and between rounds of loop.",
        ),
    ];
    limits.into_iter().filter(|&(applies, _)| applies).map(|(_, sentence)| sentence.to_owned())
}

/// How time passes for an AVR's timers, if a run has let it.
fn timers<G: Goal>(program: &Program, directed: &DirectedSearch<G>) -> [Option<String>; 2] {
    let has_run = |name: &str| {
        let mut named =
            program.functions().iter().filter(|it| !it.is_user && it.name.ends_with(name));
        named.any(|it| directed.context.stepper.covered[it.pcs.start as usize])
    };
    let ticks = "Timers interrupt by the clock. Only an interrupt that is tried ahead of its time counts as one of the run's.";
    let rounds = "Only waiting takes time: a loop with no delay goes round about 100 times, and then waits for the timer's next interrupt.";
    [
        has_run("whatif_run_handler").then(|| ticks.into()),
        has_run("is_neglected").then(|| rounds.into()),
    ]
}

fn clock(search: &Search) -> Option<String> {
    let wrapping = search.program.imports().filter(|(_, it)| it.shape.result() == Some(Type::I32));
    let mut turns: Vec<String> = wrapping
        .filter_map(|(_, import)| {
            let turn = duration_text(CLOCK_TURN * import.primitive.spec().clock_unit()?);
            Some(format!("{turn} for {}", import.primitive.name()))
        })
        .collect();
    turns.sort();
    turns.dedup();
    (!turns.is_empty()).then(|| {
        format!(
            "Two readings of the clock in a row are less than one wrap apart ({}).",
            turns.join(", ")
        )
    })
}

/// Why each kind of handler has gone untried, with the way out.
pub(crate) fn untried_handlers(handlers: &Handlers, most_interrupts: u32) -> Vec<String> {
    let pins: Vec<String> =
        (handlers.untried_pins().into_iter()).map(whatif_primitives::Event::source_name).collect();
    let on_pins = (!pins.is_empty()).then(|| match most_interrupts {
        0 => "no interrupt was tried, though there is a handler; add --interrupts 1".to_owned(),
        most => format!(
            "a handler of {} was never entered; try --interrupts {}",
            pins.join(", ").replace(", pin ", ", "),
            most.saturating_add(1)
        ),
    });
    let on_messages = handlers.has_untried_messages().then(|| {
        "no MQTT message was tried, though there is a handler; send one with `interrupt` in the debugger, and search from there".to_owned()
    });
    on_pins.into_iter().chain(on_messages).collect()
}
