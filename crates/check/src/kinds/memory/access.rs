//! Works out what the next instruction does with memory, and shows that to each kind.

use whatif_explore::directed::Executed;
use whatif_explore::expr::Value;
use whatif_primitives::Role as PrimitiveRole;
use whatif_vm::Instr;
use whatif_vm::numeric::{Binary, Type, Unary};

use crate::shadow::{Home, Layout, Meaning, Namer, Object, Operands, Owner, Role, Shadow};
use crate::suspicion::Trial;

pub(super) const TRUE: Value = Value::Bits(1);

#[derive(Clone, Copy)]
pub(super) struct MemoryAccess {
    pub address: Value,
    pub length: Value,
    pub is_write: bool,
}

impl MemoryAccess {
    pub fn read(address: Value, length: Value) -> Self {
        Self { address, length, is_write: false }
    }

    fn write(address: Value, length: Value) -> Self {
        Self { address, length, is_write: true }
    }
}

/// The next instruction of one path.
pub(super) struct Inspection<'t, 'a, 'search> {
    pub trial: Trial<'t, 'a, 'search>,
    pub shadow: &'t Shadow,
    pub layout: &'t Layout,
    pub next: &'t Executed,
    pub operands: &'t Operands,
}

impl<'t, 'a: 't, 'search: 't> Inspection<'t, 'a, 'search> {
    #[inline]
    pub fn inspect(&mut self) {
        let [third, second, top] = self.operands.values;
        if (1..=3).any(|count| self.tag_below(count).is_some_and(|it| it.unset().is_some()))
            || matches!(self.next.instr, Instr::Call(_) | Instr::CallIndirect { .. })
        {
            self.inspect_unset_operands();
        }
        match self.next.instr {
            Instr::Load { load, offset } => {
                let address = self.add(top, offset);
                self.access(
                    MemoryAccess::read(address, (load.width().bytes() as u32).into()),
                    self.pointer(1),
                );
            }
            Instr::Store { width, offset } => {
                let address = self.add(second, offset);
                self.access(
                    MemoryAccess::write(address, (width.bytes() as u32).into()),
                    self.pointer(2),
                );
                self.inspect_counter(address);
            }
            Instr::MemoryCopy => {
                self.access(MemoryAccess::write(third, top), self.tag_below(3));
                self.access(MemoryAccess::read(second, top), self.tag_below(2));
            }
            Instr::MemoryFill => self.access(MemoryAccess::write(third, top), self.tag_below(3)),
            Instr::Call(_) | Instr::CallIndirect { .. } if self.next.call.is_some() => {
                self.inspect_primitive()
            }
            Instr::Call(function) if !self.shadow.is_exempt(self.next.depth) => {
                self.inspect_flash_arguments(function);
                match self.layout.roles[function as usize] {
                    Role::Free => self.inspect_free(top, self.tag_below(1)),
                    Role::Realloc => self.inspect_free(second, self.tag_below(2)),
                    Role::ReadsText => {
                        self.inspect_texts(&[(top, self.tag_below(1))], u32::MAX.into())
                    }
                    Role::ReadsLimitedText => {
                        self.inspect_texts(&[(second, self.tag_below(2))], top)
                    }
                    Role::ComparesTexts => {
                        let first = self.namer().state.stack[self.operands.height - 4];
                        self.inspect_texts(
                            &[(first, self.tag_below(4)), (third, self.tag_below(3))],
                            second,
                        )
                    }
                    Role::None | Role::Malloc | Role::New | Role::KeepsMarks => {}
                }
            }
            _ => {}
        }
    }

    /// The tag of an operand, counted from 1 at the top.
    #[inline]
    pub fn tag_below(&self, count: usize) -> Option<&'t Meaning> {
        self.shadow.tag(self.operands.height.wrapping_sub(count))
    }

    /// A load or a store may hold the address of a global itself.
    #[inline]
    fn pointer(&self, count: usize) -> Option<&'t Meaning> {
        self.layout.sites[self.next.pc as usize].tag.as_deref().or(self.tag_below(count))
    }

    #[inline]
    pub fn add(&mut self, address: Value, offset: u32) -> Value {
        match address {
            Value::Bits(address) => (address as u32).wrapping_add(offset).into(),
            _ => self.apply(Binary::I32Add, address, offset.into()),
        }
    }

    pub fn apply(&mut self, operation: Binary, left: Value, right: Value) -> Value {
        self.trial.build().binary(operation, left, right)
    }

    pub fn both(&mut self, first: Value, second: Value) -> Value {
        if first == TRUE { second } else { self.trial.build().select(first, second, Value::ZERO) }
    }

    pub fn namer(&self) -> Namer<'t> {
        Namer {
            program: self.trial.seen.context.program,
            shadow: self.shadow,
            state: &self.trial.seen.path.state,
        }
    }

    pub fn owner(&self) -> Owner {
        self.layout.sites[self.next.pc as usize].owner
    }

    fn inspect_primitive(&mut self) {
        let Some(call) = &self.next.call else { return };
        let (shape, above) = (
            call.binding.shape,
            usize::from(matches!(self.next.instr, Instr::CallIndirect { .. })),
        );
        let below = |at: usize| call.arguments.len() - at + above;
        for at in shape.spans() {
            let is_write = shape.buffer() == Some(at);
            self.access(
                MemoryAccess {
                    address: call.arguments[at],
                    length: call.arguments[at + 1],
                    is_write,
                },
                self.tag_below(below(at)),
            );
        }
        // Text is printed as an address with a length above it, and only such text has a tag.
        if matches!(call.binding.primitive.spec().role, PrimitiveRole::Writes(_))
            && shape.params().next() == Some(Type::I64)
            && let pointer @ Some(Meaning::Pointer(_) | Meaning::OneOf(_)) =
                self.tag_below(below(0))
        {
            let length = self.apply(Binary::I64ShrU, call.arguments[0], Value::Bits(32));
            let [address, length] = [call.arguments[0], length]
                .map(|it| self.trial.build().unary(Unary::I32WrapI64, it));
            if length.bits().is_some() {
                self.access(MemoryAccess::read(address, length), pointer);
            }
        }
    }

    #[inline]
    pub fn access(&mut self, access: MemoryAccess, pointer: Option<&'t Meaning>) {
        let is_plain = match (pointer, access.address, self.operands.stack_top) {
            (None, Value::Bits(address), Value::Bits(stack_top)) => address >= stack_top,
            _ => false,
        };
        if !is_plain && access.length != Value::ZERO && !self.shadow.is_exempt(self.next.depth) {
            self.inspect_pointer(access, pointer);
        }
    }

    fn inspect_pointer(&mut self, access: MemoryAccess, pointer: Option<&'t Meaning>) {
        let happens = self.apply(Binary::I32Ne, access.length, Value::ZERO);
        let is_whole = |object: &Object| !matches!(object.home, Home::Inner { .. });
        if !pointer.and_then(Meaning::outermost).is_some_and(is_whole) {
            self.inspect_null(access, happens);
        }
        self.for_each_object(pointer, happens, &mut |this, object, applies| {
            if this.inspect_lifetime(access, object, applies) {
                this.inspect_bounds(access, object, applies);
                this.inspect_flash_access(access, object, applies);
            }
        });
    }

    /// Visits the objects that a pointer may lead into, outermost first, each with the condition
    /// under which it does.
    pub fn for_each_object(
        &mut self,
        pointer: Option<&'t Meaning>,
        condition: Value,
        visit: &mut impl FnMut(&mut Self, &'t Object, Value),
    ) {
        match pointer {
            Some(Meaning::Pointer(object)) => {
                if let Home::Inner { outer, .. } = &object.home {
                    self.for_each_object(outer.as_deref(), condition, visit);
                }
                visit(self, object, condition);
            }
            Some(Meaning::OneOf(choices)) => {
                for (is_chosen, choice) in choices {
                    let condition = self.both(condition, *is_chosen);
                    self.for_each_object(Some(choice), condition, visit);
                }
            }
            _ => {}
        }
    }
}

/// The function of the core or of a library that the user's code has called, if it is still running.
pub(super) fn callee<'a>(namer: &Namer<'a>) -> Option<&'a str> {
    let Namer { program, state, .. } = *namer;
    let inside =
        [state.pc].into_iter().chain(state.callers()).take_while(|&pc| !program.is_user_code(pc));
    let function = match (inside.last(), program.module().instr(state.pc)) {
        (Some(pc), _) => program.function_at(pc)?.index,
        (None, Some(Instr::Call(function))) => function,
        (None, _) => return None,
    };
    let name = program.function_name(function).split('(').next()?;
    // A user knows `Serial.write`, and not the class that has it.
    name.rsplit("::").next()
}

/// As in ``write``, or `` `strcpy` writes ``.
pub(super) fn action(namer: &Namer, is_write: bool) -> String {
    let verb = if is_write { "write" } else { "read" };
    callee(namer).map_or(verb.to_owned(), |callee| format!("`{callee}` {verb}s"))
}
