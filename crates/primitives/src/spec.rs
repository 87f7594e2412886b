//! What the table says about a primitive.

use whatif_vm::numeric::Type;

use crate::{Primitive, Rule};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The result comes from outside, and is recorded.
    Input {
        rule: Rule,
        /// What the simulated board gives when nothing is mocked, within the domain.
        resting: i16,
    },
    /// Acts on the board.
    Output,
    /// Needs nothing from the board, so every board has it.
    Internal,
}

/// What a board must have to serve a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Needs {
    /// The required methods of [`Board`](crate::Board) are enough.
    Pins,
    Interrupts,
    Spi,
    OwnDriver,
}

/// What the host's tools must know of a primitive beyond its [`Kind`].
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Other,
    /// Measures something that is there, so that two reads in a row could disagree.
    Sensor,
    /// Draws a value by chance.
    Chance,
    /// Sets the signal on a pin.
    DrivesPin,
    /// Lets as many units of time pass as one argument says.
    Waits {
        argument: u8,
        micros_per_unit: u16,
    },
    /// Takes a pin and degrees.
    TurnsServo,
    Writes(Stream),
    /// Sets up a character display, or moves its cursor or its text.
    ControlsLcd,
    /// May change what a display shows.
    Draws,
    /// Changes which interrupts can come.
    ControlsInterrupts,
    /// Ends the program with [`Trap::Aborted`](whatif_vm::Trap::Aborted).
    Aborts,
}

/// Where a primitive's text goes.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Console,
    Lcd,
    Keyboard,
    /// A further serial port, whose number is the call's last argument.
    Uart,
}

/// How users write the first argument of a read.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    #[cfg(feature = "host")]
    Number,
    /// A sketch's pin, such as `7` or `A0`.
    Pin,
    /// The same, but 0 also stands for `A0`.
    AnalogPin,
    /// In hexadecimal.
    BusAddress,
}

#[derive(Clone, Copy, Debug)]
pub struct Spec {
    /// The name in module `env`.
    #[cfg(feature = "host")]
    pub name: &'static str,
    /// The accepted signatures, separated by spaces. See [`Shape`].
    pub(crate) shapes: &'static str,
    pub kind: Kind,
    /// How many leading arguments say which sensor is read. Labels and mocks use only these.
    pub selectors: u8,
    /// Whether a call does something to the world that restoring [`Outputs`](crate::Outputs)
    /// does not undo.
    pub is_lasting: bool,
    /// Whether a call does nothing but give what [`Primitive::compute`] says.
    pub is_pure: bool,
    pub(crate) needs: Needs,
    #[cfg(feature = "host")]
    #[doc(hidden)]
    pub role: Role,
    #[cfg(feature = "host")]
    pub(crate) notation: Notation,
    /// The primitive that makes the same read for another kind of program.
    #[cfg(feature = "host")]
    #[doc(hidden)]
    pub synonym: Option<Primitive>,
}

// Firmware leaves out what only the host needs, to save flash.
#[cfg_attr(not(feature = "host"), expect(unused_variables))]
impl Spec {
    pub(crate) const fn output(name: &'static str, shapes: &'static str) -> Self {
        Self {
            #[cfg(feature = "host")]
            name,
            shapes,
            kind: Kind::Output,
            selectors: 0,
            is_lasting: false,
            is_pure: false,
            needs: Needs::OwnDriver,
            #[cfg(feature = "host")]
            role: Role::Other,
            #[cfg(feature = "host")]
            notation: Notation::Number,
            #[cfg(feature = "host")]
            synonym: None,
        }
    }

    pub(crate) const fn internal(name: &'static str, shapes: &'static str) -> Self {
        Self { kind: Kind::Internal, needs: Needs::Pins, ..Self::output(name, shapes) }
    }

    pub(crate) const fn pure(name: &'static str, shapes: &'static str) -> Self {
        Self { is_pure: true, ..Self::internal(name, shapes) }
    }

    pub(crate) const fn input(
        name: &'static str,
        shapes: &'static str,
        selectors: u8,
        rule: Rule,
    ) -> Self {
        Self { kind: Kind::Input { rule, resting: 0 }, selectors, ..Self::output(name, shapes) }
    }

    pub(crate) const fn lasting(self) -> Self {
        Self { is_lasting: true, ..self }
    }

    pub(crate) const fn needs(self, needs: Needs) -> Self {
        Self { needs, ..self }
    }

    pub(crate) const fn role(self, role: Role) -> Self {
        Self {
            #[cfg(feature = "host")]
            role,
            ..self
        }
    }

    pub(crate) const fn notation(self, notation: Notation) -> Self {
        Self {
            #[cfg(feature = "host")]
            notation,
            ..self
        }
    }

    pub(crate) const fn synonym(self, synonym: Primitive) -> Self {
        Self {
            #[cfg(feature = "host")]
            synonym: Some(synonym),
            ..self
        }
    }

    pub(crate) const fn resting(mut self, value: i16) -> Self {
        if let Kind::Input { resting, .. } = &mut self.kind {
            *resting = value;
        }
        self
    }

    pub fn is_input(&self) -> bool {
        matches!(self.kind, Kind::Input { .. })
    }

    pub fn is_clock(&self) -> bool {
        self.clock_unit().is_some()
    }

    /// The accepted signatures, the usual one first.
    pub fn shapes(&self) -> impl Iterator<Item = Shape> + use<> {
        self.shapes.as_bytes().split(|&letter| letter == b' ').map(Shape)
    }
}

/// A signature, written as parameters, `>`, and any result.
///
/// `i` and `I` are `i32` and `i64`; `f` and `F` are `f32` and `f64`. `s` is two `i32`s, the address
/// and length of bytes that are read; `b` likewise for a buffer that is written. `*` is any
/// parameters at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape(&'static [u8]);

impl Shape {
    /// Each parameter's letter; the length after an address is an `i`.
    pub(crate) fn letters(self) -> impl Iterator<Item = u8> {
        let params = self.0.iter().copied().take_while(|letter| !matches!(letter, b'>' | b'*'));
        params.flat_map(|letter| {
            core::iter::once(letter).chain(matches!(letter, b's' | b'b').then_some(b'i'))
        })
    }

    pub fn params(self) -> impl Iterator<Item = Type> {
        self.letters().map(type_of)
    }

    pub fn result(self) -> Option<Type> {
        self.0.last().copied().filter(|&letter| letter != b'>').map(type_of)
    }

    pub fn accepts(self, params: &[Type], result: Option<Type>) -> bool {
        self.result() == result
            && (self.0.starts_with(b"*") || self.params().eq(params.iter().copied()))
    }

    /// The arguments that are the address of bytes to read or write. Each has its length next.
    pub fn spans(self) -> impl Iterator<Item = usize> {
        self.letters()
            .enumerate()
            .filter(|(_, letter)| matches!(letter, b's' | b'b'))
            .map(|(index, _)| index)
    }

    /// Whether there are any spans, which is quicker to tell than where they are.
    #[inline]
    pub(crate) fn has_spans(self) -> bool {
        self.0.iter().any(|letter| matches!(letter, b's' | b'b'))
    }

    /// The argument that is the address of the buffer to write.
    pub fn buffer(self) -> Option<usize> {
        self.letters().position(|letter| letter == b'b')
    }
}

fn type_of(letter: u8) -> Type {
    match letter {
        b'I' => Type::I64,
        b'f' => Type::F32,
        b'F' => Type::F64,
        _ => Type::I32,
    }
}

/// What an import is linked to: a primitive, in one of its signatures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Binding {
    pub primitive: Primitive,
    pub shape: Shape,
}

impl Binding {
    /// The number to give the VM for an import of this type, if the primitive accepts the type.
    pub fn link(primitive: Primitive, params: &[Type], result: Option<Type>) -> Option<u32> {
        let shape = primitive.spec().shapes().position(|shape| shape.accepts(params, result))?;
        Some(primitive as u32 | (shape as u32) << 16)
    }

    #[inline]
    pub fn from_link(link: u32) -> Option<Self> {
        let primitive = *Primitive::ALL.get(usize::from(link as u16))?;
        Some(Self { primitive, shape: primitive.spec().shapes().nth((link >> 16) as usize)? })
    }
}
