//! Moving programs and states to and from a device.

use std::borrow::Cow;
use std::hash::Hasher;
use std::ops::Range;
use std::sync::Arc;

use whatif_primitives::Guest;
use whatif_program::Program;
use whatif_protocol::{Refusal, Request, pack_cells};
use whatif_vm::Module;

use crate::error::Result;
use crate::reports::{Answer, Notice, PartialSnapshot};
use crate::wiring::Plan;
use crate::{Device, DeviceError, fit};

/// What a request's own fields take, at most.
const OVERHEAD: usize = 16;
/// Sending up to this many unchanged bytes costs less than starting a new request.
const BRIDGED_GAP: usize = 6;
/// Memory is compared in blocks first, which is far quicker than by bytes.
const BLOCK: usize = 256;

impl Device {
    /// A snapshot of the board, if the handshake found it running exactly this module.
    pub fn attach(&mut self, module: &Arc<Module>) -> Result<Option<Guest>> {
        self.attach_wired(module, Plan::default())
    }

    /// Like [`attach`](Self::attach), for what [`upload_program`](Self::upload_program) left.
    pub fn attach_program(&mut self, program: &Program) -> Result<Option<Guest>> {
        self.attach_wired(program.module(), self.plan_for(program))
    }

    fn attach_wired(&mut self, module: &Arc<Module>, plan: Plan) -> Result<Option<Guest>> {
        if !self.info.was_running
            || self.info.program != Some(identify(&*self.image(module, &plan)?))
        {
            return Ok(None);
        }
        (self.module, self.plan) = (Some(Arc::clone(module)), plan);
        self.inspect().map(Some)
    }

    fn plan_for(&self, program: &Program) -> Plan {
        let plan = |equipment| Plan::new(program, &self.info.pinout, equipment);
        self.equipment().map(plan).unwrap_or_default()
    }

    fn image<'a>(&self, module: &'a Module, plan: &Plan) -> Result<Cow<'a, Module>> {
        fit::image(module, &self.info, self.equipment(), plan)
    }

    /// Like [`upload`](Self::upload), with a sketch's pins and parts connected to the board's. The
    /// notices say how.
    pub fn upload_program(&mut self, program: &Program) -> Result<()> {
        let plan = self.plan_for(program);
        let news = plan.notes.iter().filter(|note| !self.plan.notes.contains(note));
        let news: Vec<_> = news.cloned().map(Notice::Wiring).collect();
        self.upload_wired(program.module(), plan)?;
        self.reports.notices.extend(news);
        Ok(())
    }

    /// Leaves the board paused at the start of a module, with no breakpoints or mocks. One that
    /// cannot run there is refused before the board is touched.
    pub fn upload(&mut self, module: &Arc<Module>) -> Result<()> {
        self.upload_wired(module, Plan::default())
    }

    fn upload_wired(&mut self, module: &Arc<Module>, plan: Plan) -> Result<()> {
        let image = self.image(module, &plan)?;
        self.abandon_run()?;
        let (words, id) = (image.words().len() as u32, identify(&image));
        self.command(&Request::Upload { words, id })?;
        (self.info.program, self.info.was_running) = (None, false);
        (self.breakpoints, self.mocks) = Default::default();
        if self.equipment.is_some() {
            self.command(&Request::Wire(plan.wiring()))?;
            plan.parts.iter().try_for_each(|&driver| self.post(&Request::Part(driver)))?;
        }
        for words in image.words().chunks(self.piece() / 4) {
            let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
            self.post(&Request::Image(&bytes))?;
        }
        self.command(&Request::Reset)?;
        (self.module, self.info.program) = (Some(Arc::clone(module)), Some(id));
        self.plan = plan;
        Ok(())
    }

    /// Like [`upload`](Self::upload), without sending what the board still holds.
    pub(crate) fn reinstall(&mut self, module: &Arc<Module>) -> Result<()> {
        if self.info.program == Some(identify(&*self.image(module, &self.plan)?)) {
            return self.reset();
        }
        self.upload_wired(module, self.plan.clone())
    }

    /// Puts the board in a state, its pins and interrupts included. Only the memory that differs
    /// from `current` is sent; if the board turns out not to be in that state, all of it is.
    pub fn load(&mut self, state: &Guest, current: Option<&Guest>) -> Result<()> {
        self.abandon_run()?;
        let (world, hash) = (
            postcard::to_allocvec(&state.world).map_err(|_| Refusal::BadState)?,
            state.state_hash(),
        );
        let limit = self.connection.peer.message;
        if world.len() + OVERHEAD > limit as usize {
            return Err(DeviceError::TooLarge { size: world.len() + OVERHEAD, limit });
        }
        if let Some(current) = current
            && self.send_state(state, &world, current, false)? == hash
        {
            return Ok(());
        }
        let initial = self.fresh_guest()?;
        if self.send_state(state, &world, &initial, true)? == hash {
            return Ok(());
        }
        Err(Refusal::BadState.into())
    }

    /// Sends a state, and gives the hash of the state that the board then has.
    fn send_state(
        &mut self,
        state: &Guest,
        world: &[u8],
        base: &Guest,
        over_initial: bool,
    ) -> Result<u32> {
        let machine = &state.machine;
        self.post(&Request::Load { outline: machine.outline(), over_initial })?;
        let (mut buffer, mut next_cell) = (vec![0; self.piece()], 0);
        while let packed @ [_, ..] = pack_cells(machine, &mut next_cell, &mut buffer) {
            self.post(&Request::Cells(packed))?;
        }
        for span in differences(base.machine.memory(), machine.memory()) {
            for address in span.clone().step_by(buffer.len()) {
                let bytes = &machine.memory()[address..span.end.min(address + buffer.len())];
                self.post(&Request::Memory { address: address as u32, bytes })?;
            }
        }
        self.command(&Request::World(world))?;
        Ok(self.state()?.hash)
    }

    /// A snapshot of the paused program.
    pub fn inspect(&mut self) -> Result<Guest> {
        let module = self.module.clone().ok_or(Refusal::NoProgram)?;
        self.reports.assembly = Some(PartialSnapshot::new(self.fresh_guest()?));
        let (answer, assembly) = (self.ask(&Request::Inspect, None), self.reports.assembly.take());
        if let (Answer::Snapshot(outline, world), Some(PartialSnapshot { mut guest, .. })) =
            (answer?, assembly)
            && guest.machine.finish_restoring(&module, &outline).is_ok()
        {
            guest.world = world;
            if self.state()?.hash == guest.state_hash() {
                self.reports.progress.instructions = guest.machine.instructions();
                return Ok(guest);
            }
        }
        self.fail(DeviceError::Garbled("a snapshot that does not match its hash"))
    }

    fn fresh_guest(&self) -> Result<Guest> {
        let module = self.module.as_ref().ok_or(Refusal::NoProgram)?;
        Ok(Guest::new(module, self.info.limits).map_err(Refusal::Instantiate)?)
    }

    /// The bytes to put in one request.
    fn piece(&self) -> usize {
        (self.connection.peer.message as usize - OVERHEAD).min(4096)
    }
}

/// Tells a board's program from another. It need not be the same between releases.
fn identify(image: &Module) -> u64 {
    let mut hasher = std::hash::DefaultHasher::new();
    std::hash::Hash::hash(image.words(), &mut hasher);
    hasher.finish()
}

/// The spans of `new` that differ from `old`, which counts as zero past its end.
fn differences(old: &[u8], new: &[u8]) -> Vec<Range<usize>> {
    let mut spans: Vec<Range<usize>> = Vec::new();
    let old_blocks = old.chunks(BLOCK).chain(std::iter::repeat(&[0; BLOCK][..]));
    for (block, (old, new)) in old_blocks.zip(new.chunks(BLOCK)).enumerate() {
        if old == new {
            continue;
        }
        for (offset, _) in old.iter().zip(new).enumerate().filter(|(_, (old, new))| old != new) {
            let address = block * BLOCK + offset;
            match spans.last_mut() {
                Some(last) if address - last.end <= BRIDGED_GAP => last.end = address + 1,
                _ => spans.push(address..address + 1),
            }
        }
    }
    spans
}
