//! A board at the other end of a socket, which is a simulated one that tests can unplug.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;
use std::time::Duration;

use whatif_client::{Connection, Options};
use whatif_target::{Simulator, Target, Transport};
use whatif_vm::Limits;

use super::support::{SUMMER, Session, launch};

const LIMITS: Limits =
    Limits { memory_pages: 1, stack_slots: 1000, call_depth: 50, table_entries: 50 };

#[derive(Default)]
struct Switches {
    is_unplugged: AtomicBool,
    is_done: AtomicBool,
}

struct Remote {
    target: Target,
    switches: Arc<Switches>,
}

impl Remote {
    /// It runs only while a host is connected, and loses all state when it is unplugged.
    fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let target = Target::Tcp { address: listener.local_addr().unwrap().to_string() };
        let switches = Arc::<Switches>::default();
        let remote = Self { target, switches: switches.clone() };
        listener.set_nonblocking(true).unwrap();
        thread::spawn(move || {
            let mut board = Simulator::with_limits(LIMITS);
            while !switches.is_done.load(SeqCst) {
                let Ok((mut stream, _)) = listener.accept() else {
                    thread::sleep(Duration::from_millis(2));
                    continue;
                };
                stream.set_nonblocking(false).unwrap();
                stream.set_nodelay(true).unwrap();
                stream.set_read_timeout(Some(Duration::from_millis(1))).unwrap();
                let mut bytes = [0; 4096];
                loop {
                    let received = stream.read(&mut bytes);
                    if switches.is_unplugged.load(SeqCst) {
                        board = Simulator::with_limits(LIMITS);
                        break;
                    } else if matches!(received, Ok(0)) || switches.is_done.load(SeqCst) {
                        break;
                    }
                    board.send(&bytes[..received.unwrap_or(0)]).unwrap();
                    let mut sent = Vec::new();
                    board.receive(&mut sent, Duration::ZERO).unwrap();
                    if stream.write_all(&sent).is_err() {
                        break;
                    }
                }
            }
        });
        remote
    }

    fn session(&self) -> Session {
        Session::on(launch(SUMMER, Options { target: self.target.clone(), ..Options::default() }))
    }
}

impl Drop for Remote {
    fn drop(&mut self) {
        self.switches.is_done.store(true, SeqCst);
    }
}

#[test]
fn after_an_unplug_the_tree_is_whole_and_the_board_comes_back_to_the_node() {
    let remote = Remote::start();
    let mut session = remote.session();
    let before = session.ok("mock chip_analog_read(0) = 5; break add if rounds == 4; continue");
    remote.switches.is_unplugged.store(true, SeqCst);
    assert!(session.refused("stepi").contains("reconnect"));
    assert!(matches!(session.debugger.status().connection, Connection::Lost(_)));

    remote.switches.is_unplugged.store(false, SeqCst);
    let after = session.ok("reconnect");
    assert_eq!((&after["node"], &after["pins"]), (&before["node"], &before["pins"]));
    assert_eq!(session.debugger.status().connection, Connection::Connected);
    session.ok("condition 1 rounds == 6; continue");
    assert_eq!(session.value("sum"), 25);
}

#[test]
fn a_running_boards_snapshot_is_the_root_and_its_trace_opens_without_it() {
    let remote = Remote::start();
    remote.session().ok("mock chip_analog_read(0) = 5; break 16 if rounds == 4; continue");
    let mut session = remote.session();
    let root = session.state();
    assert_eq!((root.1, session.value("sum")), (0, 20));
    session.ok("mock chip_analog_read(0) = 1; stepi 100");
    let end = session.state();
    session.ok("restart");
    assert_eq!(session.state(), root);

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("board.whatif");
    session.ok(&format!("save {}", path.display()));
    let mut elsewhere = Session::new(SUMMER);
    elsewhere.ok(&format!("open {}; slide {}", path.display(), end.0));
    assert_eq!(elsewhere.state(), end);
    assert_eq!(elsewhere.debugger.now().guest().machine.limits(), LIMITS);
}
