//! A saved trace. `docs/trace-format.md` describes the file.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use whatif_explore::Set;
use whatif_primitives::{Event, Input, World};
use whatif_program::user_file::{FileKind, TRACE_MAGIC};
use whatif_program::{Bundle, Domains, InputName, Program};
use whatif_vm::{Control, Limits};
use xxhash_rust::xxh32::xxh32;

use crate::breakpoints::BreakpointRequest;
use crate::history::{
    CheckpointPolicy, History, MOST_RUNS, NodeId, ReadSite, RunEnding, RunKind, Tree, new_guest,
};
use crate::session::Shared;
use crate::{Error, Result, refusal, refuse};

const MAGIC: &[u8] = TRACE_MAGIC.as_bytes();
const VERSION: u32 = 1;
const MOST_BYTES: u64 = 2 << 30;
/// No machine counts this far, so sums of counts cannot overflow.
const MOST_INSTRUCTIONS: u64 = 1 << 62;

/// The first section. Unknown fields are ignored, so a later release may add some.
#[derive(Serialize, Deserialize)]
struct Header {
    program: Bundle,
    #[serde(default)]
    domains: Vec<String>,
    limits: Limits,
    /// Absent where the root is the program's start.
    #[serde(default)]
    snapshot: Option<Snapshot>,
    sites: Vec<ReadSite>,
    events: Vec<Event>,
    /// The offsets of instructions that a known path reaches.
    covered: Vec<u32>,
    session: Session,
}

#[derive(Serialize, Deserialize)]
struct Snapshot {
    machine: Control,
    world: World,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Session {
    pub node: NodeId,
    pub branch_end: NodeId,
    pub marks: BTreeMap<String, NodeId>,
    pub mocks: Vec<SavedMock>,
    pub breakpoints: Vec<SavedBreakpoint>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SavedMock {
    pub sensor: InputName,
    pub input: Input,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SavedBreakpoint {
    pub id: u32,
    pub enabled: bool,
    pub request: BreakpointRequest,
    /// For a watchpoint.
    #[serde(default)]
    pub set_at: Option<NodeId>,
}

#[derive(Serialize, Deserialize)]
struct SavedRun<'a> {
    /// The run's number less its parent's.
    parent_distance: u32,
    /// The instructions from the parent's start to the read or interrupt.
    departure: u64,
    length: u64,
    kind: RunKind,
    ending: RunEnding,
    is_visited: bool,
    subject: u32,
    value: i64,
    bytes: &'a [u8],
    range: Vec<[i64; 2]>,
}

/// A file that is whole, and whose program loads.
pub(crate) struct Trace {
    name: String,
    header: Header,
    program: Arc<Program>,
    memory: Vec<u8>,
    runs: Vec<u8>,
}

/// Whether a file starts as a trace does, or is named as one.
pub(crate) fn is_trace(path: &Path) -> bool {
    let mut start = [0; MAGIC.len()];
    path.extension().is_some_and(|extension| extension == "whatif")
        || path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == MAGIC
}

fn damaged(name: &str, what: impl std::fmt::Display) -> Error {
    refusal!("{name} is damaged ({what}); copy it again, in binary mode, or save it again")
}

fn take_section<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let (length, rest) = bytes.split_first_chunk()?;
    let (section, rest) = rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
    *bytes = rest;
    Some(section)
}

impl Trace {
    pub fn read(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let unreadable = |error| refusal!("cannot read {name}: {error}");
        let metadata = path.metadata().map_err(unreadable)?;
        if !metadata.is_file() || metadata.len() > MOST_BYTES {
            refuse!("{name} is not a trace, which is a file of at most {} GiB", MOST_BYTES >> 30);
        }
        Self::decode(&std::fs::read(path).map_err(unreadable)?, name)
    }

    fn decode(bytes: &[u8], name: String) -> Result<Self> {
        let Some(rest) = bytes.strip_prefix(MAGIC) else {
            refuse!("{name} is not a whatif trace; `save` writes one");
        };
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        match str::from_utf8(&rest[..digits]).ok().and_then(|digits| digits.parse::<u32>().ok()) {
            Some(VERSION) => {}
            Some(version @ VERSION..) => refuse!(
                "{name} is a trace of version {version}, and this whatif reads up to version \
                 {VERSION}; update whatif to open it"
            ),
            _ => return Err(damaged(&name, "it has no version")),
        }
        let (mut body, _) = bytes
            .split_last_chunk()
            .filter(|(body, checksum)| xxh32(body, 0) == u32::from_le_bytes(**checksum))
            .ok_or_else(|| damaged(&name, "its checksum is wrong"))?;
        body = body.get(MAGIC.len() + digits + 1..).unwrap_or_default();
        let mut section =
            || take_section(&mut body).ok_or_else(|| damaged(&name, "it is cut short"));
        let (header, memory, runs) = (section()?, section()?.to_vec(), section()?.to_vec());
        let header: Header =
            serde_json::from_slice(header).map_err(|error| damaged(&name, error))?;
        let program = Arc::new(whatif_build::unbundle(header.program.clone())?);
        Ok(Self { name, header, program, memory, runs })
    }

    pub fn program(&self) -> Arc<Program> {
        Arc::clone(&self.program)
    }

    pub fn domains(&self) -> Result<Domains> {
        Ok(Domains::default().with(&self.program, &self.header.domains)?)
    }

    /// The limits of the board that it was made on, but no more than the host's.
    pub fn limits(&self) -> Limits {
        let (saved, host) = (self.header.limits, Limits::HOST);
        Limits {
            memory_pages: saved.memory_pages.min(host.memory_pages),
            stack_slots: saved.stack_slots.min(host.stack_slots),
            call_depth: saved.call_depth.min(host.call_depth),
            table_entries: saved.table_entries.min(host.table_entries),
        }
    }

    pub fn into_history(
        self,
        limits: Limits,
        policy: CheckpointPolicy,
    ) -> Result<(Arc<History>, Session)> {
        let Self { name, header, program, memory, runs } = self;
        let mut root = new_guest(&program, limits)?;
        if let Some(Snapshot { machine, world }) = header.snapshot {
            let restored = root.machine.restore(program.module(), machine);
            restored.map_err(|error| refusal!("{name}: {error}; open it on the simulator"))?;
            if root.machine.memory().len() != memory.len()
                || root.machine.instructions() > MOST_INSTRUCTIONS
            {
                return Err(damaged(&name, "its snapshot is not whole"));
            }
            root.machine.memory_mut().copy_from_slice(&memory);
            root.world = world;
        }
        let history = History::new(program, root, policy);
        let mut tree = history.tree.write();
        (tree.sites, tree.events) =
            (header.sites.into_iter().collect(), header.events.into_iter().collect());
        let session = header.session;
        let set_at = session.breakpoints.iter().filter_map(|breakpoint| breakpoint.set_at);
        let mut nodes =
            session.marks.values().copied().chain(set_at).chain([session.node, session.branch_end]);
        let is_whole = decode_runs(&runs, &mut tree).is_some()
            && nodes.all(|node| tree.contains(node))
            && tree.leads_to(session.node, session.branch_end);
        drop(tree);
        if !is_whole {
            return Err(damaged(&name, "its tree is not whole"));
        }
        header
            .covered
            .iter()
            .filter_map(|&offset| history.program.pc_at(offset))
            .for_each(|pc| history.cover(pc));
        Ok((history, session))
    }
}

fn decode_runs(mut bytes: &[u8], tree: &mut Tree) -> Option<()> {
    for id in 0..MOST_RUNS + (1 << 20) {
        if bytes.is_empty() {
            return Some(());
        }
        let saved: SavedRun;
        (saved, bytes) = postcard::take_from_bytes(bytes).ok()?;
        if id > 0 {
            let parent = id.checked_sub(saved.parent_distance).filter(|&parent| parent < id)?;
            let above = *tree.run(parent);
            let at = above.start.checked_add(saved.departure)?;
            let fits = match saved.kind {
                RunKind::Root => false,
                RunKind::Read => at == above.end && (saved.subject as usize) < tree.sites.len(),
                RunKind::Interrupt | RunKind::Injection => {
                    at <= above.end && (saved.subject as usize) < tree.events.len()
                }
            };
            fits.then(|| tree.push(parent, at, saved.kind, saved.subject, saved.value))?;
        }
        let end =
            tree.run(id).start.checked_add(saved.length).filter(|&end| end <= MOST_INSTRUCTIONS)?;
        tree.extend(id, end, saved.ending);
        tree.run_mut(id).is_visited = saved.is_visited;
        if !saved.bytes.is_empty() {
            tree.bytes.insert(id, saved.bytes.to_vec());
        }
        if !saved.range.is_empty() {
            tree.ranges.insert(id, Set::union_of(saved.range));
        }
    }
    None
}

fn encode_runs(tree: &Tree) -> postcard::Result<Vec<u8>> {
    (0..tree.run_count()).try_fold(Vec::new(), |bytes, id| {
        let (run, departure) = (tree.run(id), tree.departure_of(id).unwrap_or(NodeId::ROOT));
        let saved = SavedRun {
            parent_distance: id - departure.run,
            departure: departure.offset,
            length: run.end - run.start,
            kind: run.kind,
            ending: run.ending,
            is_visited: run.is_visited,
            subject: run.subject,
            value: run.value,
            bytes: tree.bytes.get(&id).map_or(&[], Vec::as_slice),
            range: tree.ranges.get(&id).map(|range| range.intervals().to_vec()).unwrap_or_default(),
        };
        postcard::to_extend(&saved, bytes)
    })
}

/// Writes the program with its sources, the tree and the settings to one file, atomically.
pub(crate) fn save(shared: &Shared, path: &Path) -> Result<()> {
    let unwritable =
        |error: &dyn std::fmt::Display| refusal!("cannot save {}: {error}", path.display());
    let (now, branch_end) = {
        let published = shared.published.lock();
        (Arc::clone(&published.now), published.status.branch_end)
    };
    let history = &now.0.history;
    let mut session = session(shared, now.node(), branch_end);
    let (program, root) = (&history.program, &history.root);
    let is_snapshot = new_guest(program, root.machine.limits())?.state_hash() != root.state_hash();
    let covered = (0..).zip(history.covered.lock().clone()).filter(|&(_, is_covered)| is_covered);
    let covered = covered.map(|(pc, _)| program.offset(pc)).collect();
    let bundle = program.to_bundle();
    let domains = shared.settings.lock().domains.texts().to_vec();

    let tree = history.tree.read();
    if !tree.leads_to(session.node, session.branch_end) {
        session.branch_end = session.node;
    }
    let header = Header {
        program: bundle,
        domains,
        limits: root.machine.limits(),
        snapshot: is_snapshot
            .then(|| Snapshot { machine: root.machine.control(), world: root.world.clone() }),
        sites: tree.sites.iter().cloned().collect(),
        events: tree.events.iter().cloned().collect(),
        covered,
        session,
    };
    let runs = encode_runs(&tree).map_err(|error| unwritable(&error))?;
    drop(tree);

    let header = serde_json::to_vec(&header).map_err(|error| unwritable(&error))?;
    let mut bytes = [MAGIC, format!("{VERSION}\n").as_bytes()].concat();
    for section in [&header[..], if is_snapshot { root.machine.memory() } else { &[] }, &runs] {
        bytes.extend((section.len() as u64).to_le_bytes());
        bytes.extend_from_slice(section);
    }
    bytes.extend(xxh32(&bytes, 0).to_le_bytes());
    Ok(FileKind::Trace.write(path, &bytes)?)
}

fn session(shared: &Shared, node: NodeId, branch_end: NodeId) -> Session {
    let settings = shared.settings.lock();
    let mocks = settings.mocks.table.clone().into_iter();
    let breakpoints = settings.breakpoints.entries.iter().map(|entry| SavedBreakpoint {
        id: entry.breakpoint.id,
        enabled: entry.breakpoint.enabled,
        request: entry.breakpoint.request.clone(),
        set_at: entry.breakpoint.is_watchpoint().then_some(entry.set_at),
    });
    Session {
        node,
        branch_end,
        marks: settings.marks.clone(),
        mocks: mocks.map(|(sensor, input)| SavedMock { sensor, input }).collect(),
        breakpoints: breakpoints.collect(),
    }
}
