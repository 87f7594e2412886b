//! What each request does.

use alloc::vec::Vec;

use whatif_primitives::drivers::Wiring;
use whatif_primitives::{Board, Input, Kind, Rule, World};
use whatif_protocol::{Mock, Refusal, Request, Source, Stop, cells};
use whatif_vm::Outline;

use crate::clock::Clock;
use crate::program::{Program, Readiness};
use crate::runner::{Mode, Runner};
use crate::trace::Trace;
use crate::typed::Typed;

/// The most heap that one byte of an encoded world can ask for.
const WORLD_EXPANSION: usize = 24;
/// The heap that must stay free for decoding a request and entering a handler.
const HEADROOM: usize = 768;

/// What a request that was carried out is answered with.
pub(crate) enum Answer {
    Done,
    Started,
    State,
    Snapshot,
    Detached,
    Equipment,
}

impl Runner {
    pub fn serve(
        &mut self,
        request: Request,
        board: &mut dyn Board,
        trace: &mut Trace,
    ) -> Result<Answer, Refusal> {
        match request {
            Request::Confirm => {}
            Request::Pause => self.stop(Stop::Paused, board, trace),
            Request::Breakpoint { pc, is_set } => {
                self.program.parts()?.0.set_breakpoint(pc, is_set);
            }
            Request::Mock(mock) => self.mock(mock)?,
            Request::Unmock { source, selectors } => {
                self.mocks.retain(|mock| !mock.is_for(source, &selectors));
            }
            Request::Detach => {
                self.detach(board);
                return Ok(Answer::Detached);
            }
            Request::Equipment => return Ok(Answer::Equipment),
            Request::Type(bytes) => self.typed.add(bytes)?,
            _ if matches!(self.mode, Mode::Running(_)) => return Err(Refusal::Running),

            Request::Upload { words, id } => {
                self.expect_image(words, id)?;
                (self.mocks, self.typed) = (Vec::new(), Typed::default());
                self.pins.forget_notices();
                self.guest.world = World::default();
                let released = self.adopt_world(board);
                self.pins.wire(&Wiring::default(), board);
                released?;
            }
            // Pins that are in use could not be released once their numbers had changed.
            Request::Wire(_) | Request::Part(_)
                if !matches!(self.program, Program::Arriving { .. }) =>
            {
                return Err(Refusal::NoProgram);
            }
            Request::Wire(wiring) => self.pins.wire(&wiring, board),
            Request::Part(driver) => {
                let drivers = board.drivers().ok_or(Refusal::Unknown)?;
                drivers.add_part(driver).then_some(()).ok_or(Refusal::NoRoom)?;
            }
            Request::BootLoader => {
                let drivers = board.drivers().ok_or(Refusal::Unknown)?;
                drivers.enter_boot_loader().then_some(()).ok_or(Refusal::Unknown)?;
            }
            Request::Image(bytes) => self.program.extend(bytes)?,
            Request::Reset => self.reset(board)?,
            Request::Load { outline, over_initial } => self.start_load(outline, over_initial)?,
            Request::Cells(packed) => self.load_cells(packed)?,
            Request::Memory { address, bytes } => self.load_memory(address, bytes)?,
            Request::World(encoded) => self.finish_load(encoded, board)?,
            Request::Supply(input) => self.supply(&input, board)?,
            Request::Interrupt(event) => {
                self.guest.interrupt(self.program.module()?, &event).map_err(Refusal::Interrupt)?;
            }
            Request::Replay { after, cause } => {
                self.program.module()?;
                self.clock = Clock::default();
                self.mode = Mode::Replaying { remaining: after, cause };
            }
            Request::Run(run) => {
                self.program.module()?;
                self.start(run, board);
                return Ok(Answer::Started);
            }
            Request::Check => return self.program.module().map(|_| Answer::State),
            Request::Inspect => return self.program.module().map(|_| Answer::Snapshot),
        }
        Ok(Answer::Done)
    }

    fn reset(&mut self, board: &mut dyn Board) -> Result<(), Refusal> {
        self.program.complete(&self.layout())?;
        let (module, readiness) = self.program.parts()?;
        *readiness = Readiness::Unusable;
        let started = self.guest.reset(module).map_err(Refusal::Instantiate);
        self.adopt_world(board).and(started)?;
        self.declare_ready()
    }

    fn declare_ready(&mut self) -> Result<(), Refusal> {
        if !has_room(HEADROOM) {
            return Err(Refusal::NoRoom);
        }
        *self.program.parts()?.1 = Readiness::Ready;
        Ok(())
    }

    fn supply(&mut self, input: &Input, board: &mut dyn Board) -> Result<(), Refusal> {
        let (import, call, domain) =
            self.guest.next_read(self.program.module()?).ok_or(Refusal::NotAtRead)?;
        if !domain.admits(input) {
            return Err(Refusal::OutsideDomain { min: domain.min, max: domain.max });
        }
        self.pins.repeat(&call, input, board);
        self.guest.supply(import, input);
        Ok(())
    }

    /// A domain that depends on a read's arguments or on the time is checked at that read.
    fn mock(&mut self, mock: Mock) -> Result<(), Refusal> {
        if let Source::Primitive(primitive) = mock.source {
            let Kind::Input { rule, .. } = primitive.spec().kind else {
                return Err(Refusal::NotAnInput);
            };
            if let Rule::Between(min, max) = rule
                && !(min.into()..=max.into()).contains(&mock.input.value)
            {
                return Err(Refusal::OutsideDomain { min: min.into(), max: max.into() });
            }
        }
        let is_replaced = |old: &Mock| old.is_for(mock.source, &mock.selectors);
        let kept = self.mocks.iter().filter(|old| !is_replaced(old));
        let size = kept.fold(mock.size(), |size, old| size + old.size());
        if size > self.config.mock_room as usize || self.mocks.try_reserve_exact(1).is_err() {
            return Err(Refusal::NoRoom);
        }
        self.mocks.retain(|old| !is_replaced(old));
        self.mocks.push(mock);
        Ok(())
    }

    fn start_load(&mut self, outline: Outline, over_initial: bool) -> Result<(), Refusal> {
        let (module, readiness) = self.program.parts()?;
        *readiness = Readiness::Unusable;
        if over_initial {
            self.guest.machine.reset(module).map_err(Refusal::Instantiate)?;
        }
        self.guest.machine.start_restoring(&outline).map_err(|_| Refusal::BadState)?;
        *readiness = Readiness::Loading { outline, next_cell: 0 };
        Ok(())
    }

    fn load_cells(&mut self, packed: &[u8]) -> Result<(), Refusal> {
        let Readiness::Loading { next_cell, .. } = self.program.parts()?.1 else {
            return Err(Refusal::BadState);
        };
        for cell in cells(packed) {
            self.guest.machine.restore_cell(*next_cell, cell).map_err(|_| Refusal::BadState)?;
            *next_cell += 1;
        }
        Ok(())
    }

    fn load_memory(&mut self, address: u32, bytes: &[u8]) -> Result<(), Refusal> {
        let Readiness::Loading { .. } = self.program.parts()?.1 else {
            return Err(Refusal::BadState);
        };
        let rest = self.guest.machine.memory_mut().get_mut(address as usize..);
        let place = rest.and_then(|rest| rest.get_mut(..bytes.len()));
        place.ok_or(Refusal::BadState)?.copy_from_slice(bytes);
        Ok(())
    }

    fn finish_load(&mut self, encoded: &[u8], board: &mut dyn Board) -> Result<(), Refusal> {
        let (module, readiness) = self.program.parts()?;
        let Readiness::Loading { outline, next_cell } = *readiness else {
            return Err(Refusal::BadState);
        };
        *readiness = Readiness::Unusable;
        if self.guest.machine.cell(next_cell).is_some() {
            return Err(Refusal::BadState);
        }
        self.guest.machine.finish_restoring(module, &outline).map_err(|_| Refusal::BadState)?;
        self.guest.world = World::default();
        if self.config.preallocates && !has_room(encoded.len() * WORLD_EXPANSION) {
            return Err(Refusal::NoRoom);
        }
        self.guest.world = postcard::from_bytes(encoded).map_err(|_| Refusal::BadState)?;
        self.adopt_world(board)?;
        self.declare_ready()
    }
}

fn has_room(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let has_room = probe.try_reserve_exact(bytes).is_ok();
    // An allocation that is never used may be optimised away, and then never fails.
    core::hint::black_box(&probe);
    has_room
}
