//! Turns what a program prints into text, also where a character spans two commands.

use std::sync::Arc;

use whatif_program::text::PrintDecoder;

use crate::Result;
use crate::history::{Flow, GO, Happening, History, Mirror, NoObserver, NodeId, Observer};

/// After a jump, the first bytes of a character are looked for this many instructions back.
const LONGEST_LOOK_BACK: u64 = 1 << 20;

#[derive(Default)]
pub(super) struct Prints {
    /// Bytes that were printed, and are not yet decoded.
    bytes: Vec<u8>,
    decoder: PrintDecoder,
    /// The node up to which the decoder has had every print, once a command has ended.
    end: Option<NodeId>,
    /// Where the program has jumped to, until it first prints from there.
    jump: Option<(Arc<History>, NodeId)>,
}

impl Prints {
    /// What the last command left unfinished counts only if the program is still where it was.
    pub fn start_at(&mut self, mirror: &Mirror) {
        if self.end.take() != Some(mirror.node()) {
            let jump = Some((Arc::clone(&mirror.history), mirror.node()));
            *self = Self { jump, ..Self::default() };
        }
    }

    pub fn add(&mut self, happening: Happening) {
        if let Happening::Output(call, _) = happening
            && let Some(bytes) = call.printed()
        {
            self.bytes.extend(bytes);
        }
    }

    /// What was printed since the last call, but for a character whose last bytes are to come.
    pub fn take_text(&mut self) -> String {
        let Some(first) = self.bytes.first() else { return String::new() };
        let continues_a_character = (0x80..0xC0).contains(first);
        if let Some((history, node)) = self.jump.take().filter(|_| continues_a_character) {
            self.decoder = decoder_at(&history, node).unwrap_or_default();
        }
        self.decoder.push(&std::mem::take(&mut self.bytes))
    }

    /// The rest of the text. Only the program's end gives up on an unfinished character.
    pub fn stop_at(&mut self, mirror: &Mirror) -> String {
        self.end = Some(mirror.node());
        let text = self.take_text();
        if mirror.has_ended() { text + &self.decoder.finish() } else { text }
    }
}

impl Observer for Prints {
    fn happened(&mut self, _: NodeId, _: u64, happening: Happening) -> Flow {
        self.add(happening);
        self.take_text();
        GO
    }
}

/// Replays the last stretch before a node, for the decoder that a run to there would have left.
fn decoder_at(history: &Arc<History>, node: NodeId) -> Result<PrintDecoder> {
    let (route, start) = {
        let tree = history.tree.read();
        let route = tree.route(node);
        let start = tree.node_at(&route, tree.count(node).saturating_sub(LONGEST_LOOK_BACK));
        (route, start)
    };
    let (mut mirror, mut prints) = (Mirror::at_root(history), Prints::default());
    let _ = mirror.seek(start, &mut NoObserver)?;
    let _ = mirror.follow(&route, &mut prints)?;
    Ok(prints.decoder)
}
