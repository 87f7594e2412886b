//! The two lines that can carry the link. One does, and the other waits for a host's greeting.

use core::cell::RefCell;
use core::marker::PhantomData;

use critical_section::Mutex;
use whatif_primitives::Board;
use whatif_protocol::{Flags, FrameReader, Hello, Queue};
use whatif_stub::Stub;

use crate::{Buffers, Uart};

pub const RECEIVE_BUFFER: u16 = 384;
const SEND_BUFFER: usize = 64;
/// Room for a greeting, which the host repeats until it is answered.
const GREETING: usize = 24;

static SHARED: Mutex<RefCell<Shared>> = Mutex::new(RefCell::new(Shared {
    link: Buffers::EMPTY,
    other: Buffers::EMPTY,
    is_on_second: false,
}));

struct Shared {
    link: Buffers<{ RECEIVE_BUFFER as usize }, SEND_BUFFER>,
    other: Buffers<GREETING, 1>,
    is_on_second: bool,
}

fn with_shared<T>(work: impl FnOnce(&mut Shared) -> T) -> T {
    critical_section::with(|section| work(&mut SHARED.borrow_ref_mut(section)))
}

/// Moves bytes between a line and its buffers. The link recovers a byte that finds no room.
pub fn serve_uart<U: Uart>() {
    with_shared(|shared| {
        if shared.is_on_second == U::IS_SECOND {
            shared.link.exchange::<U>();
        } else {
            shared.other.exchange::<U>();
        }
    });
}

pub(crate) struct Lines<First, Second> {
    /// Reads the line that does not carry the link.
    reader: FrameReader,
    /// Whether no byte has come on the link since the board was reset.
    is_fresh: bool,
    lines: PhantomData<(First, Second)>,
}

impl<First: Uart, Second: Uart> Lines<First, Second> {
    pub fn new() -> Self {
        First::take_link();
        Self { reader: FrameReader::new(GREETING), is_fresh: true, lines: PhantomData }
    }

    pub fn receive(&mut self, stub: &mut Stub, board: &mut dyn Board) {
        loop {
            match with_shared(|it| (it.link.received.pop_front(), it.other.received.pop_front())) {
                (None, None) => return,
                (linked, other) => {
                    if let Some(byte) = linked {
                        self.is_fresh = false;
                        stub.receive(&[byte], board);
                    }
                    if let Some(byte) = other {
                        self.listen(byte, stub, board);
                    }
                }
            }
        }
    }

    /// Noise never moves the link, so a pin that is wired to something else is never driven.
    #[inline(never)]
    fn listen(&mut self, byte: u8, stub: &mut Stub, board: &mut dyn Board) {
        let Some(frame) = self.reader.read(&mut &[byte][..]) else { return };
        let hello = Hello::of(&frame);
        // A host that probes from before a reset has to be told of it.
        let is_owed_news = self.is_fresh && frame.flags == Flags::PROBE && frame.payload.is_empty();
        if hello.is_none() && !is_owed_news {
            return;
        }
        let is_on_second = with_shared(|shared| {
            (shared.link, shared.is_on_second) = (Buffers::EMPTY, !shared.is_on_second);
            shared.is_on_second
        });
        if is_on_second {
            Second::take_link()
        } else {
            First::take_link()
        }
        self.is_fresh = false;
        if let Some(hello) = hello {
            let mut bytes = Queue::default();
            hello.write(&mut bytes);
            stub.receive(bytes.as_slice(), board);
        }
    }

    /// Hands the line some of the stub's output, and says whether there was any and room for it.
    pub fn send(&mut self, stub: &mut Stub) -> bool {
        let is_taken = |byte: &&u8| with_shared(|it| it.link.to_send.push_back(**byte).is_ok());
        let count = stub.output().iter().take_while(is_taken).count();
        if count == 0 {
            return false;
        }
        stub.sent(count);
        if with_shared(|shared| shared.is_on_second) {
            serve_uart::<Second>();
        } else {
            serve_uart::<First>();
        }
        true
    }

    pub fn is_quiet(&self) -> bool {
        with_shared(|shared| shared.link.received.is_empty())
    }
}
