//! A variable of several bytes that an interrupt tears, since an AVR moves one byte at a time.

mod burst;
mod sites;
mod writes;

use rustc_hash::FxHashMap;
use whatif_explore::directed::{Access, Cells, Executed, Notes, SymbolicPath};
use whatif_explore::expr::Value;
use whatif_explore::machine::{Fingerprint, Halt};
use whatif_explore::{Bounds, Error};
use whatif_primitives::{Event, Role, Topic};
use whatif_program::Program;
use whatif_vm::Instr;
use whatif_vm::numeric::Binary;

use self::burst::{Burst, Tear};
use self::sites::{Site, mask};
use self::writes::Write;
use super::detector::{Detector, Observation, Sequel, Setup};
use crate::finding::{FindingKind, PendingFinding, Severity};
use crate::suspicion::{Suspicion, Trial};
use crate::variables::variable_at;

const KIND: FindingKind = FindingKind {
    severity: Severity::Fault,
    name: "torn",
    description: "variables torn by an interrupt",
    fix: "Copy or write the variable between `noInterrupts()` and `interrupts()`.",
};

/// A pin is taken to fire once a millisecond at most, so a byte can fill up in so many microseconds.
const TIME_TO_CARRY: u64 = 256_000;
const LONGEST_BURST: u32 = 3000;
/// How often bursts are tried at one place.
const MOST_TRIES: u32 = 3;

/// A variable that handlers write, as the main code last left it.
#[derive(Clone)]
struct Visit {
    cells: Cells,
    bits: u64,
    micros: u64,
    /// Whether enough time has passed since for a count to carry.
    is_long_ago: bool,
}

#[derive(Clone, Default)]
pub(super) struct Accesses {
    /// What the loads of the read in hand have given. The state holds these too.
    loaded: Vec<Value>,
    cells: Cells,
    visits: Vec<Visit>,
    /// The main code's last step, if it wrote what a handler reads.
    write: Option<Write>,
}

impl Notes for Accesses {
    fn add_to(&self, fingerprint: &mut Fingerprint) {
        self.visits.iter().filter(|it| it.is_long_ago).for_each(|it| fingerprint.add(it.cells));
        self.write.iter().for_each(|write| write.add_to(fingerprint));
    }
}

/// What is known of a site over all paths.
#[derive(Clone, Default)]
struct History {
    /// The first path that was about to read there with interrupts on.
    first_path: Option<SymbolicPath>,
    tries: u32,
}

#[derive(Clone, Default)]
pub(super) struct Torn {
    applies: bool,
    most_interrupts: u32,
    sites: Vec<Site>,
    histories: Vec<History>,
    /// By the pc of each of its loads and of its choice.
    site_at: FxHashMap<u32, usize>,
    /// What the store that is next overwrites.
    overwritten: Option<Value>,
}

impl Detector for Torn {
    const KIND: FindingKind = KIND;
    type Notes = Accesses;

    fn new(setup: &Setup) -> Result<Self, Error> {
        let (program, bounds) = (setup.search.program, setup.search.bounds);
        if !program.board().is_avr() || bounds.interrupts == 0 {
            return Ok(Self::default());
        }
        let sites = Site::all(program);
        let pcs = sites.iter().enumerate().flat_map(|(index, site)| {
            site.loads.iter().chain([&site.choice]).map(move |&pc| (pc, index))
        });
        Ok(Self {
            applies: true,
            most_interrupts: if bounds.is_interrupts_unset { u32::MAX } else { bounds.interrupts },
            site_at: pcs.collect(),
            histories: sites.iter().map(|_| History::default()).collect(),
            sites,
            overwritten: None,
        })
    }

    fn applies(&self, _: &Bounds) -> bool {
        self.applies
    }

    #[inline]
    fn before_step(&mut self, seen: &mut Observation, notes: &Accesses, next: &Executed) -> Sequel {
        if self.applies
            && matches!(next.instr, Instr::Load { .. } | Instr::Store { .. } | Instr::Select)
            && !seen.path.state.world.interrupts_masked
            && !seen.path.state.is_in_handler()
        {
            self.inspect(seen, notes, next);
        }
        Sequel::GoOn
    }

    #[inline]
    fn on_step(
        &mut self,
        seen: &mut Observation,
        notes: &mut Accesses,
        executed: &Executed,
        access: Option<&Access>,
    ) {
        match access.filter(|_| self.applies) {
            Some(access) if access.is_in_handler => {
                if let Some(write) = notes.write.take_if(|it| Some(it.cells) == access.reads) {
                    write.judge(seen);
                }
            }
            Some(access) => self.note(seen, notes, executed, access),
            None => {}
        }
    }
}

impl Torn {
    fn inspect(&mut self, seen: &mut Observation, notes: &Accesses, next: &Executed) {
        let stack = &seen.path.state.stack;
        let cells = |address: Value, offset: u32, bytes: usize| {
            let first = address.bits()? as i64 + i64::from(offset);
            Some([first, first + bytes as i64 - 1]).filter(|_| bytes > 1)
        };
        match (next.instr, self.site_at.get(&next.pc)) {
            (Instr::Store { width, offset }, _) => {
                let cells = cells(stack[stack.len() - 2], offset, width.bytes());
                let is_shared = |&cells: &Cells| seen.context.footprint.is_read(cells);
                self.overwritten =
                    cells.filter(is_shared).map(|cells| seen.context.contents(seen.path, cells));
            }
            (Instr::Load { load, offset }, Some(&index))
                if self.sites[index].loads[0] == next.pc =>
            {
                if let Some(cells) = cells(next.top, offset, load.width().bytes()) {
                    self.consider_burst(seen, notes, index, cells);
                }
            }
            (Instr::Select, Some(_)) => judge_read(seen, notes, next.pc, stack[stack.len() - 2]),
            _ => {}
        }
    }

    fn note(
        &mut self,
        seen: &mut Observation,
        notes: &mut Accesses,
        executed: &Executed,
        access: &Access,
    ) {
        let (program, state, old) =
            (seen.context.program, &seen.path.state, self.overwritten.take());
        notes.write = None;
        if executed.primitive().is_some_and(|it| matches!(it.spec().role, Role::Waits { .. })) {
            let now = evaluate(seen, state.earliest_time());
            notes
                .visits
                .iter_mut()
                .for_each(|it| it.is_long_ago |= now >= it.micros + TIME_TO_CARRY);
        }
        let is_several_bytes = |&[first, last]: &Cells| matches!(last - first, 1 | 3 | 7);
        let Some(cells) = access.reads.or(access.writes).filter(is_several_bytes) else { return };
        if seen.context.stepper.setting.restrictions.chip.is_at_work(state) {
            return;
        }
        if let Some(&index) = self.site_at.get(&executed.pc) {
            if self.sites[index].loads[0] == executed.pc {
                notes.loaded.clear();
            }
            notes.cells = cells;
            notes.loaded.extend(state.stack.last());
        }
        let is_visited = notes.visits.iter().position(|it| it.cells == cells);
        if is_visited.is_some()
            || self.site_at.contains_key(&executed.pc) && seen.context.footprint.is_written(cells)
        {
            let value = seen.context.contents(seen.path, cells);
            let [bits, micros] = [value, state.earliest_time()].map(|it| evaluate(seen, it));
            let visit = Visit { cells, bits, micros, is_long_ago: false };
            match is_visited {
                Some(at) => notes.visits[at] = visit,
                None => notes.visits.push(visit),
            }
        }
        // A variable that is not volatile has a warning of its own.
        if let Some(old) = old
            && program.is_user_code(executed.pc)
            && program.non_volatile_at(cells[0] as u32).is_none()
        {
            let new = seen.context.contents(seen.path, cells);
            notes.write = Some(Write { pc: executed.pc, cells, old, new });
        }
    }

    /// Tries many interrupts in a row, but only where a real run could have as many: the handlers
    /// have changed a high byte since the main code last looked, or have had the time to.
    fn consider_burst(
        &mut self,
        seen: &mut Observation,
        notes: &Accesses,
        index: usize,
        cells: Cells,
    ) {
        let (program, path, history) =
            (seen.context.program, seen.path, &mut self.histories[index]);
        if history.tries >= MOST_TRIES || path.state.world.subscriptions.is_empty() {
            return;
        }
        let first_path = history.first_path.get_or_insert_with(|| path.clone());
        let pc = path.user_pc(program, self.sites[index].choice);
        if !seen.context.footprint.is_written(cells) || seen.findings.has(program, KIND, pc) {
            return;
        }
        let value = seen.context.contents(path, cells);
        let visit = notes.visits.iter().find(|it| it.cells == cells);
        let has_carried = visit.is_some_and(|it| (it.bits ^ evaluate(seen, value)) > 0xff);
        let passed = evaluate(seen, path.state.earliest_time()) - visit.map_or(0, |it| it.micros);
        if !has_carried && passed < TIME_TO_CARRY {
            return;
        }
        let is_plausible = |&pin: &u8| has_carried || Event::vector_name(pin).is_none();
        let topics = path.state.world.subscriptions.iter().map(|it| &it.topic);
        let pins =
            topics.filter_map(|topic| if let Topic::Pin(pin) = *topic { Some(pin) } else { None });
        let pins: Vec<u8> = pins.filter(is_plausible).collect();
        if pins.is_empty() {
            return;
        }
        let start = if history.tries == 0 && has_carried { &*first_path } else { path };
        history.tries += 1;
        let Some(run) = burst::replay(seen.context, start) else { return };
        let plausible = if has_carried { u64::MAX } else { passed / 1000 };
        let most_interrupts = (self.most_interrupts.saturating_sub(start.interrupts.len() as u32))
            .min(plausible.min(LONGEST_BURST.into()) as u32);
        let site = &self.sites[index];
        let mut bursts = pins.into_iter().flat_map(|pin| {
            [false, true].map(|reads_high| Burst { site, cells, pin, most_interrupts, reads_high })
        });
        let Some(Tear { path, values }) = bursts.find_map(|it| it.run(seen.context, &run)) else {
            return;
        };
        if !seen.is_wanted(KIND, pc) {
            return seen.findings.add_unwanted(program, KIND, pc);
        }
        let (message, halt) = (read_message(program, &path, cells, values), Halt::Bound);
        let finding =
            PendingFinding { kind: KIND, pc, message, path, halt, needs_long_interval: false };
        seen.findings.add(program, finding);
    }
}

fn evaluate(seen: &Observation, value: Value) -> u64 {
    seen.context.stepper.solver.evaluate(&seen.path.state.trail.known, value)
}

/// A read is torn if the mixture of its bytes is none of the values that the variable had.
fn judge_read(seen: &mut Observation, notes: &Accesses, pc: u32, mixture: Value) {
    let (program, path, Accesses { loaded, cells, .. }) = (seen.context.program, seen.path, notes);
    if loaded.iter().all(|&value| value == loaded[0]) {
        return;
    }
    let (mut trial, width) = (Trial::new(seen), Value::Bits(mask(loaded.len())));
    let build = trial.build();
    let condition = loaded.iter().fold(Value::Bits(1), |so_far, &whole| {
        let changes = build.binary(Binary::I64Xor, whole, mixture);
        let changes = build.binary(Binary::I64And, changes, width);
        let differs = build.binary(Binary::I64Ne, changes, Value::ZERO);
        build.binary(Binary::I32And, so_far, differs)
    });
    let pc = path.user_pc(program, pc);
    trial.test(Suspicion { kind: KIND, pc, condition, is_fatal: false }, |example| {
        let values = [loaded[0], loaded[loaded.len() - 1], mixture].map(|it| example.bits(it));
        read_message(program, path, *cells, values)
    });
}

fn read_message(program: &Program, path: &SymbolicPath, cells: Cells, values: [u64; 3]) -> String {
    let (name, [old, new, torn]) = shown(program, cells, values);
    let source = path.interrupts.last().map(|it| Event::source_name(it.pin)).unwrap_or_default();
    format!(
        "torn read: {name} is read a byte at a time as the handler of {source} changes it from {old} to {new}, which gives {torn}"
    )
}

/// The name of a variable, and some values as it would show them.
fn shown(program: &Program, cells: Cells, values: [u64; 3]) -> (String, [String; 3]) {
    let name =
        variable_at(program, cells, 0).map_or("a value".into(), |(name, _)| format!("`{name}`"));
    let text = |bits: u64| {
        let bits = bits & mask((cells[1] - cells[0] + 1) as usize);
        variable_at(program, cells, bits).map_or(bits.to_string(), |(_, text)| text)
    };
    (name, values.map(text))
}
