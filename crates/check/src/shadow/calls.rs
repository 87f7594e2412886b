//! Follows branches, calls and returns, and through them the heap.

use whatif_explore::expr::Value;
use whatif_vm::Origin;

use super::CallNote;
use super::heap::{Block, Owner};
use super::layout::Role;
use super::step::Step;
use super::tag::{Home, Meaning, Serial, Tag};

impl Step<'_, '_> {
    /// `conditions` is how many operands the branch itself has taken.
    pub(super) fn branch(&mut self, keep: u32, conditions: usize) {
        let (tags, height) = (&mut self.shadow.tags, self.state.stack.len());
        tags.truncate(self.operands.height - conditions);
        let call = (self.state.frames.len() < self.executed.depth)
            .then(|| self.shadow.calls.pop())
            .flatten();
        let function = call.and_then(|_| self.program.function_at(self.executed.pc));
        let keep = match function {
            Some(_) if self.executed.is_in_handler_itself => 0,
            Some(function) => {
                self.program.module().functions()[function.index as usize].results.into()
            }
            None => keep as usize,
        };
        if height < tags.len() {
            tags.drain(height.saturating_sub(keep)..tags.len() - keep.min(height));
        }
        if let Some(call) = call.filter(|call| matches!(call.role, Role::Malloc | Role::Realloc)) {
            self.allocate(call);
        }
    }

    /// `above` operands lay on top of the arguments.
    pub(super) fn call(&mut self, above: usize) {
        self.shadow.tags.truncate(self.operands.height - above);
        match self.state.frames.last().filter(|_| self.state.frames.len() > self.executed.depth) {
            Some(frame) => self.enter(frame.function, frame.base),
            None => self.call_primitive(),
        }
        self.shadow.tags.resize(self.state.stack.len(), None);
    }

    fn call_primitive(&mut self) {
        let Some(call) = &self.executed.call else {
            // An input has chosen the primitive, so only its result is known to be plain.
            return self.shadow.tags.truncate(self.state.stack.len().saturating_sub(1));
        };
        let first = self.shadow.tags.len() - call.arguments.len();
        if let Some(at) = call.binding.shape.buffer() {
            self.overwrite(
                call.arguments[at],
                call.arguments[at + 1],
                self.shadow.tags[first + at].clone(),
            );
        }
        self.shadow.tags.truncate(first);
    }

    fn enter(&mut self, function: u32, base: usize) {
        let role = self.shadower.layout.roles[function as usize];
        let is_exempt = !matches!(role, Role::None | Role::New | Role::KeepsMarks)
            || self.shadow.is_exempt(self.executed.depth);
        let argument = |at: usize| self.state.stack[base + at];
        let request = match role {
            Role::Malloc => (argument(0), None),
            Role::Realloc => (argument(1), self.block_at(argument(0), base)),
            Role::Free => {
                self.block_at(argument(0), base).into_iter().for_each(|block| self.free(block));
                (Value::ZERO, None)
            }
            _ => (Value::ZERO, None),
        };
        self.shadow.calls.push(CallNote {
            role,
            is_exempt,
            request,
            stack_bytes: self.shadow.stack_bytes(),
            ..CallNote::plain(self.state.instructions)
        });
    }

    /// The block that starts at the address in a slot.
    fn block_at(&self, address: Value, slot: usize) -> Option<Serial> {
        let by_address =
            || self.shadow.heap.blocks().find(|(_, it)| it.start == address).map(|it| it.0);
        self.shadow.tag(slot).and_then(Meaning::block).or_else(by_address)
    }

    fn user_pc(&self) -> u32 {
        self.program
            .user_pc(self.executed.pc, [self.state.pc - 1].into_iter().chain(self.state.callers()))
    }

    fn free(&mut self, block: Serial) {
        let pc = self.program.user_pc(self.executed.pc, self.state.callers());
        if let Some(Block { start, size, .. }) = self.shadow.heap.free(block, pc) {
            self.overwrite(start, size, None);
        }
    }

    /// `malloc` or `realloc` has returned.
    fn allocate(&mut self, CallNote { role, request: (size, old), .. }: CallNote) {
        let Some(&start) = self.state.stack.last().filter(|&&start| start != Value::ZERO) else {
            return self.set_result(None);
        };
        let old = old.and_then(|serial| Some((serial, *self.shadow.heap.get(serial)?)));
        let (serial, owner, set_bytes) = match (role, old) {
            (Role::Malloc, _) => (self.state.instructions, self.requester(), 0),
            (_, Some((serial, old))) if old.start == start => {
                (serial, old.owner, self.range(old.size)[1])
            }
            // The block has moved, and the call of `malloc` within has made the new one.
            _ => return,
        };
        if let Value::Bits(first) = start {
            let end = (first as u32).saturating_add(self.range(size)[1]).min(self.memory_end());
            let new = (first as u32).saturating_add(set_bytes).min(end)..end;
            self.shadow.memory.clear(new.clone());
            if owner == Owner::User {
                self.shadow.memory.make_unset(new);
            }
        }
        self.shadow.heap.insert(serial, Block { start, size, pc: self.user_pc(), owner });
        self.set_result(Some(Meaning::pointer(start, Home::Heap { block: serial })));
    }

    fn set_result(&mut self, tag: Tag) {
        self.shadow.tags.pop();
        self.shadow.tags.push(tag);
    }

    /// Whose code has called the allocator, be it through `new` or `realloc`.
    fn requester(&self) -> Owner {
        let mut pc = self.state.pc;
        for (call, frame) in self.shadow.calls.iter().zip(&self.state.frames).rev() {
            if call.role == Role::KeepsMarks {
                return Owner::OnlyHere;
            } else if !matches!(call.role, Role::New | Role::Realloc)
                || frame.origin != Origin::Call
            {
                break;
            }
            pc = frame.return_pc;
        }
        self.owner(pc)
    }
}
