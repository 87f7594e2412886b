//! Short runs on a copy of the program, which show what it reads and drives.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use whatif_primitives::{
    Action, Call, Cause, Cue, Domain, Guest, Input, Output, Primitive, Role, Script,
};
use whatif_program::Program;
use whatif_program::parts::Face;
use whatif_vm::Status;

const RUNS: u64 = 4;
const MOST_INSTRUCTIONS: u64 = 1 << 20;
const MOST_CALLS: u32 = 4000;
/// Of one primitive, such as the cells of an EEPROM. Pins are not limited.
const MOST_SUBJECTS: usize = 8;
const MOST_FACES: usize = 16;
/// Time flies, so that what a sketch does now and then is seen too.
const MICROS_PER_READ: u64 = 100_000;

#[derive(Default)]
pub(super) struct Trials {
    /// The state in which each run ended.
    pub ends: Vec<Guest>,
    /// By function index and selectors, with the values that a part allowed.
    pub reads: BTreeMap<(u32, Vec<i32>), Vec<[i64; 2]>>,
    pub faces: Vec<(String, Face)>,
    /// By a part's variable, the topics that it subscribed to.
    pub routes: BTreeMap<String, BTreeSet<String>>,
    pub has_printed: bool,
}

struct Trial<'a> {
    program: &'a Program,
    found: &'a mut Trials,
    /// In the first run every input rests, and in the others some vary.
    number: u64,
    calls: u32,
    last_instruction: u64,
    /// The outputs of parts that have been looked at, by function index and object.
    seen: HashSet<(u32, u32)>,
}

impl Trials {
    pub fn run(program: &Program, root: &Guest) -> Self {
        let mut found = Self::default();
        for number in 0..RUNS {
            let mut guest = root.clone();
            let last_instruction = root.machine.instructions() + MOST_INSTRUCTIONS;
            let (found, seen) = (&mut found, HashSet::new());
            let mut trial = Trial { program, found, number, calls: 0, last_instruction, seen };
            // A run that fails has still shown what came before.
            let _ = guest.play(program.module(), &mut trial);
            found.ends.push(guest);
        }
        found
    }
}

impl Trial<'_> {
    fn answer(&mut self, guest: &Guest, call: &Call, domain: Domain) -> Input {
        let (spec, allowed) = (call.primitive.spec(), call.part_values().unwrap_or_default());
        let reads = &mut self.found.reads;
        let known = reads.keys().filter(|(function, _)| *function == call.function);
        if spec.role == Role::Sensor || known.count() < MOST_SUBJECTS {
            reads
                .entry((call.function, call.selectors().collect()))
                .or_insert_with(|| allowed.clone());
        }
        if spec.is_clock() {
            let unit = if call.primitive == Primitive::Millis { 1000 } else { 1 };
            return call.as_result((guest.world.clock + MICROS_PER_READ) / unit).into();
        }
        // The upper bits of this product are scattered well enough.
        let draw = (u64::from(self.calls) * RUNS + self.number).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let can_vary = spec.role == Role::Sensor || call.primitive == Primitive::PartInput;
        if self.number == 0 || !can_vary || domain.buffer.is_some() || draw >> 62 >= self.number {
            return domain.resting.into();
        }
        let chosen = (draw >> 50) as usize % allowed.len().max(1);
        let [low, high] = allowed.get(chosen).copied().unwrap_or([domain.min, domain.max]);
        low.wrapping_add_unsigned((draw >> 24) % high.abs_diff(low).saturating_add(1)).into()
    }
}

impl Script for Trial<'_> {
    type End = ();

    fn cue(&mut self, guest: &Guest, read: Option<(Call, Domain)>) -> Cue<()> {
        self.calls += 1;
        let left = self.last_instruction.saturating_sub(guest.machine.instructions());
        match read {
            _ if guest.machine.status() != Status::Running => Cue::Stop(()),
            _ if left == 0 || self.calls > MOST_CALLS => Cue::Stop(()),
            Some((call, domain)) => Cue::Give(Cause::Read(self.answer(guest, &call, domain))),
            None => Cue::Run(left),
        }
    }

    fn output(&mut self, call: &Call, action: Action) {
        let Self { program, found, .. } = self;
        found.has_printed = found.has_printed || call.printed().is_some();
        if call.primitive != Primitive::PartOutput {
            return;
        }
        let subscribes = program.import_name(call.function).ends_with(".subscribe");
        if !self.seen.insert((call.function, call.uint(0))) && !subscribes {
            return;
        }
        let Some(Output::Part { subject, arguments, .. }) = program.output_of(call, action) else {
            return;
        };
        if let Some(object) = subject.strip_suffix(".subscribe") {
            let topics = found.routes.entry(object.to_owned()).or_default();
            let topic = arguments.first().and_then(|it| serde_json::from_str::<String>(it).ok());
            topics.extend(topic.filter(|_| topics.len() < MOST_SUBJECTS));
        } else if found.faces.len() < MOST_FACES && found.faces.iter().all(|it| it.0 != subject) {
            found.faces.extend(program.face_of(call).map(|face| (subject, face)));
        }
    }
}
