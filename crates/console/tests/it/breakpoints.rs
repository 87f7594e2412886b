use super::support::{SUMMER, Session};

fn stops(session: &mut Session, command: &str, times: usize) -> Vec<i64> {
    let stop = |_| {
        session.ok(command);
        session.value("rounds")
    };
    (0..times).map(stop).collect()
}

#[test]
fn a_condition_stops_every_time_that_it_holds_in_both_directions() {
    let mut session = Session::new(SUMMER);
    session.ok("break add if rounds % 70 == 0");
    assert_eq!(stops(&mut session, "continue", 3), [70, 140, 210]);
    assert_eq!(stops(&mut session, "reverse-continue", 3), [140, 70, 0]);
    assert_eq!(stops(&mut session, "continue", 4), [70, 140, 210, 280]);
}

#[test]
fn hits_are_numbered_along_the_branch() {
    let mut session = Session::new(SUMMER);
    session.ok("stepi 100; break add hit % 25 if rounds > 10");
    assert_eq!(stops(&mut session, "continue", 3), [35, 60, 85]);
    assert_eq!(stops(&mut session, "reverse-continue", 2), [60, 35]);
    assert_eq!(stops(&mut session, "restart; continue", 1), [35]);
    assert_eq!(stops(&mut session, "delete; break add; ignore 2 4; continue", 1), [40]);
}

#[test]
fn log_lines_come_in_order_with_prints_and_in_reverse_going_back() {
    let mut session = Session::new(SUMMER);
    let forward = session.ok("log add \"round {rounds}\"; tbreak 16 if rounds == 3; continue");
    assert_eq!(forward["output"], "round 1\n1\nround 2\n2\nround 3\n");
    assert_eq!(session.ok("reverse-continue")["output"], "round 3\nround 2\nround 1\n");
}

#[test]
fn a_watchpoint_stops_after_a_change_and_backward_before_it() {
    for watched in ["sum", "*(i32*)64"] {
        let mut session = Session::new(SUMMER);
        session.ok(&format!("stepi 500; mock chip_analog_read(0) = 5; watch {watched}"));
        for sum in [5, 10, 15] {
            assert_eq!(session.ok("continue")["reason"], "watchpoint");
            assert_eq!(session.value(watched), sum);
        }
        for sum in [10, 5, 0] {
            let message = session.ok("reverse-continue")["message"].to_string();
            assert!(message.contains(&format!("from {sum} to {}", sum + 5)), "{message}");
            assert_eq!(session.value(watched), sum);
        }
        // The earlier writes changed nothing.
        assert_eq!(session.ok("reverse-continue")["instructions"], 0);
    }
}

#[test]
fn a_pin_can_be_watched() {
    let mut session = Session::new(SUMMER);
    session.ok("watch pin(13) if pin(13) == 0");
    assert_eq!(stops(&mut session, "continue", 2), [2, 4]);
}

#[test]
fn a_breakpoint_on_the_first_instruction_stops_once() {
    let mut session = Session::new(r#"(module (func $main (export "main") nop nop))"#);
    assert_eq!(session.ok("break main; continue")["reason"], "breakpoint");
    assert_eq!(session.ok("continue")["state"], "finished");
}

#[test]
fn mistakes_are_refused_at_once() {
    let mut session = Session::new(SUMMER);
    session.ok("break add");
    for (command, hint) in [
        ("break add if ronds > 3", "rounds"),
        ("break add if rounds >", "after `>`"),
        ("break add hit soon", "hit count"),
        ("break ad", "add"),
        ("log add \"{nothing}\"", "nothing"),
        ("watch 5", "nothing in the program can change"),
        ("condition 1 (", "("),
        ("delete 1 9", "no breakpoint 9"),
        ("mock chip_analog_read(0) = 4096", "0..4095"),
        ("mock chip_analog_red(0) = 1", "chip_analog_read"),
        ("mock print_int = 1", "not an input"),
        ("slide 99", "no node 99"),
        ("slide 0+5", "no node 0+5"),
        ("stepi -1", "count"),
        ("interrupt 2", "not subscribed"),
        ("contniue", "continue"),
    ] {
        let error = session.refused(command);
        assert!(error.contains(hint), "{command}: {error}");
    }
}
