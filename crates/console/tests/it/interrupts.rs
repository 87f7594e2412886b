use super::support::{BUTTON, Session};

#[test]
fn an_injected_interrupt_is_a_new_branch_that_replays_exactly() {
    let mut session = Session::new(BUTTON);
    session.ok("stepi 60; mark plain; reverse-stepi 33; mark before");
    let entered = session.ok("interrupt 2");
    assert_eq!((&entered["instructions"], &entered["location"]["line"]), (&27.into(), &9.into()));
    assert!(session.refused("interrupt 2").contains("do not nest"));
    session.ok("stepi 40");
    let end = session.state();
    assert_eq!(session.value("presses"), 1);
    session.ok("reverse-stepi 60; stepi 60");
    assert_eq!(session.state(), end);

    session.ok("slide plain");
    assert_eq!(session.value("presses"), 0);
    session.ok(&format!("slide {}", end.0));
    assert_eq!(session.state(), end);
    session.ok("slide before; stepi 40");
    assert_eq!(session.value("presses"), 0);
}

#[test]
fn the_boards_own_interrupt_is_recorded_and_stops_exactly_at_a_watchpoint() {
    let mut session = Session::new(BUTTON);
    session.ok("stepi 30; simulate chip_digital_read(2) = 1; watch presses");
    assert_eq!(session.ok("continue")["location"]["line"], 9);
    let end = session.state();
    assert_eq!(session.debugger.status().branch_end.to_string(), end.0, "the board went too far");
    assert!(session.ok("info inputs")["output"].as_str().unwrap().contains("interrupt on pin 2"));
    session.ok("slide root; continue");
    assert_eq!(session.state(), end);
}

#[test]
fn returning_from_a_handler_does_not_hit_the_same_breakpoint_again() {
    let mut session = Session::new(BUTTON);
    session.ok("break 14; continue; interrupt 2; continue");
    assert_eq!((session.value("rounds"), session.value("presses")), (2, 1));
    session.ok("reverse-continue");
    assert_eq!((session.value("rounds"), session.value("presses")), (1, 0));
}
