//! Several threads on one debugger.

use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use whatif_client::{
    BreakpointRequest, Debugger, Direction, Error, Event, Motion, NodeId, Options, Reason, Site,
    Subscription, Window,
};

use super::support::{SUMMER, Session, launch};

pub fn listen(debugger: &Debugger) -> (Subscription, Receiver<Event>) {
    let (sender, events) = channel();
    (debugger.subscribe(move |event| drop(sender.send(event.clone()))), events)
}

pub fn wait<T>(events: &Receiver<Event>, wanted: impl Fn(Event) -> Option<T>) -> T {
    loop {
        if let Some(found) = wanted(events.recv_timeout(Duration::from_secs(60)).unwrap()) {
            return found;
        }
    }
}

fn stop(events: &Receiver<Event>) -> Reason {
    wait(events, |event| if let Event::Stopped(stop) = event { Some(stop.reason) } else { None })
}

fn play(debugger: &Debugger, direction: Direction) {
    debugger.spawn(move |debugger| drop(debugger.resume(Motion::Continue, direction).unwrap()));
}

#[test]
fn views_and_settings_work_while_the_program_runs() {
    let debugger = launch(SUMMER, Options::default());
    let (_subscription, events) = listen(&debugger);
    play(&debugger, Direction::Forward);
    wait(&events, |event| matches!(event, Event::Moved).then_some(()));
    assert!(matches!(debugger.resume(Motion::Step, Direction::Forward), Err(Error::Busy)));
    assert!(debugger.now().instructions() > 0 && debugger.tree(&Window::default()).total_runs > 1);

    let condition = Some("sum > 0".to_owned());
    let request =
        BreakpointRequest { condition, ..BreakpointRequest::at(Site::Location("add".into())) };
    let id = debugger.add_breakpoint(request).unwrap().id;
    debugger.mock("chip_analog_read(0)", 9.into()).unwrap();
    assert_eq!(stop(&events), Reason::Breakpoint(vec![id]));
    assert_eq!(debugger.now().evaluate(0, "sum").unwrap().text, "9");
}

#[test]
fn a_pause_is_never_lost_and_a_slide_takes_over() {
    let debugger = launch(r#"(module (func (export "main") (loop (br 0))))"#, Options::default());
    let (_subscription, events) = listen(&debugger);
    play(&debugger, Direction::Forward);
    debugger.pause();
    assert_eq!(stop(&events), Reason::Paused);

    play(&debugger, Direction::Forward);
    wait(&events, |event| matches!(event, Event::Moved).then_some(()));
    assert_eq!(debugger.slide(NodeId::ROOT).unwrap().reason, Reason::Slide);
    assert_eq!([stop(&events), stop(&events)], [Reason::Paused, Reason::Slide]);
}

#[test]
fn a_reverse_run_can_be_paused_part_of_the_way() {
    let mut session = Session::new(SUMMER);
    session.ok("stepi 50000; log add \"{rounds}\"");
    let pauser = session.debugger.clone();
    let subscription = session.debugger.subscribe(move |event| {
        if let Event::Log(_) = event {
            pauser.pause();
        }
    });
    let paused = session.ok("reverse-continue");
    drop(subscription);
    assert_eq!(paused["reason"], "paused");
    assert!((1..50000).contains(&paused["instructions"].as_u64().unwrap()));
    assert_eq!(session.ok("delete; reverse-continue")["instructions"], 0);
}

#[test]
fn a_search_during_a_run_starts_where_the_program_pauses() {
    let debugger = launch(SUMMER, Options::default());
    let (_subscription, events) = listen(&debugger);
    play(&debugger, Direction::Forward);
    wait(&events, |event| matches!(event, Event::Moved).then_some(()));
    let bounds = whatif_explore::Bounds { max_inputs: Some(1), ..Default::default() };
    assert_eq!(debugger.suggest(&bounds).unwrap().from, debugger.now().node());
}
