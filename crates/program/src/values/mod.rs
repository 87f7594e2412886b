//! The values of variables in a stopped machine.

mod format;
mod library;
mod object;
mod sequence;
mod term;
mod text;

use std::ops::Range;

pub(crate) use format::{LONGEST_PRINTED, string};
pub(crate) use object::{Object, Piece, Scalar, Storage};
pub(crate) use sequence::{Encoding, Sequence};
pub use term::{EvalError, Frame, Term};
pub(crate) use text::{Text, TextOperation};
pub use text::{TextQuery, TextReader};

use self::library::{Field, fields};
use crate::symbols::types::{Kind, Types};
use crate::symbols::{Variable, raw_locals};
use crate::{Program, Scope};

/// The most children that one call gives, and that a value claims to have.
const MAX_PAGE: usize = 10_000;
const MAX_CHILDREN: u64 = 1 << 24;

/// Where a value lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Local(u32),
    Global(u32),
    Memory { address: u32, size: u32 },
}

#[derive(Clone, Debug)]
pub struct Value {
    pub name: String,
    pub type_name: String,
    /// A summary on one line. What cannot be read says why, in angle brackets.
    pub text: String,
    pub is_parameter: bool,
    /// `None` for what is constant, computed or spread over several places.
    pub place: Option<Place>,
    /// For an array, a string or an object held by reference, the memory with its contents.
    pub contents: Option<Place>,
    pub child_count: u32,
    /// Whether its children are numbered elements, which may be many.
    pub indexed: bool,
    /// An expression for it, in the scope that it came from.
    pub expression: String,
    object: Object,
}

enum Children {
    None,
    Elements(Sequence, u32),
    /// Of an object, which pointers may have led to.
    Members(Vec<Field>),
    Target(Object),
}

impl Children {
    fn of(object: &Object, types: &Types, frame: &dyn Frame) -> Result<Self, EvalError> {
        let target = object.target(types).map(|target| target.located(frame)).transpose()?;
        let inner = target.as_ref().unwrap_or(object);
        // A pointer shows the members or elements of what it points to.
        let counted = |object| Sequence::of(object, types).filter(|found| found.length.is_some());
        if let Some(sequence) = counted(object).or_else(|| counted(inner)) {
            let length = sequence.length.as_ref().map_or(Ok(0), |length| length.evaluate(frame))?;
            return Ok(match sequence.encoding {
                Some(Encoding::Utf8 | Encoding::Padded | Encoding::Utf16) => Self::None,
                _ => Self::Elements(sequence, length.min(MAX_CHILDREN) as u32),
            });
        }
        let Some((_, structure)) = types.as_struct(inner.ty) else {
            let target = target.filter(|target| types.size(target.ty) > 0);
            return Ok(target.map_or(Self::None, Self::Target));
        };
        if structure.variants.is_empty() {
            return Ok(Self::Members(fields(inner, &structure.members, types, true)));
        }
        let variant = &format::held_variant(inner, structure, types, frame)?.fields;
        let members = types.as_struct(variant.ty).map_or(&[][..], |(_, it)| &it.members);
        Ok(Self::Members(fields(&inner.member(types, variant), members, types, true)))
    }

    fn count(&self) -> u32 {
        match self {
            Self::None => 0,
            Self::Elements(_, count) => *count,
            Self::Members(fields) => fields.len() as u32,
            Self::Target(_) => 1,
        }
    }
}

impl Value {
    pub(crate) fn read(
        expression: &str,
        object: &Object,
        types: &Types,
        frame: &dyn Frame,
        longest_text: usize,
    ) -> Result<Self, EvalError> {
        let declared = object.ty;
        let object = object.clone().referent(types).located(frame)?;
        let children = Children::of(&object, types, frame).unwrap_or(Children::None);
        Ok(Self {
            type_name: types.name(declared),
            text: format::summary(&object, types, frame, longest_text)?,
            place: place(&object, types),
            contents: contents(&object, types, frame),
            child_count: children.count(),
            indexed: matches!(children, Children::Elements(..)),
            ..Self::unread(expression, object, types)
        })
    }

    fn unread(expression: &str, object: Object, types: &Types) -> Self {
        Self {
            name: expression.to_owned(),
            type_name: types.name(object.ty),
            text: String::new(),
            is_parameter: false,
            place: None,
            contents: None,
            child_count: 0,
            indexed: false,
            expression: expression.to_owned(),
            object,
        }
    }

    /// As `read`, but a failure becomes the value's text.
    fn listed(expression: &str, object: Object, types: &Types, frame: &dyn Frame) -> Self {
        Self::read(expression, &object, types, frame, format::LONGEST_LISTED).unwrap_or_else(
            |error| Self { text: format!("<{error}>"), ..Self::unread(expression, object, types) },
        )
    }
}

fn place(object: &Object, types: &Types) -> Option<Place> {
    let bit_field = object.bits.map(|bits| u32::from(bits.offset + bits.count).div_ceil(8));
    match object.storage {
        Storage::Memory(Term::Const(address)) => {
            let size = bit_field.unwrap_or_else(|| types.size(object.ty));
            Some(Place::Memory { address: address as u32, size })
        }
        Storage::Value(Term::Local(index)) => Some(Place::Local(index)),
        Storage::Value(Term::Global(index)) => Some(Place::Global(index)),
        _ => None,
    }
}

fn contents(object: &Object, types: &Types, frame: &dyn Frame) -> Option<Place> {
    let Some(sequence) = Sequence::of(object, types) else {
        let is_instance = matches!(types.resolve(object.ty).kind, Kind::Object(_));
        return place(&object.target(types).filter(|_| is_instance)?.located(frame).ok()?, types);
    };
    let address = sequence.address()?.evaluate(frame).ok()? as u32;
    let length = sequence.length.as_ref()?.evaluate(frame).ok()? as u32;
    Some(Place::Memory { address, size: length.checked_mul(types.size(sequence.element_type()))? })
}

impl Program {
    /// The parameters and then the locals in scope. Without debug information, the Wasm locals.
    pub fn locals(&self, scope: Scope, frame: &dyn Frame) -> Vec<Value> {
        let read = |variable: &Variable| self.variable(variable, scope, frame);
        match self.symbols().locals(scope, self.position(scope.pc)) {
            Some(variables) => variables.into_iter().map(read).collect(),
            None => self.wasm_locals(scope.pc).iter().map(read).collect(),
        }
    }

    /// The globals of the user's own code.
    pub fn globals(&self, scope: Scope, frame: &dyn Frame) -> Vec<Value> {
        let mut seen = std::collections::HashSet::new();
        let globals = self.symbols().globals.iter().filter(|global| global.is_user);
        // A constant in a header is defined again by every file that includes it.
        let globals = globals.filter(|global| seen.insert((&global.name, global.file)));
        globals.map(|global| self.variable(global, scope, frame)).collect()
    }

    pub(crate) fn wasm_locals(&self, pc: u32) -> Vec<Variable> {
        let body = self.binary().body_at(pc).map(|body| &self.binary().bodies[body]);
        body.map(raw_locals).unwrap_or_default()
    }

    fn variable(&self, variable: &Variable, scope: Scope, frame: &dyn Frame) -> Value {
        let object = Object::new(variable.ty, variable.storage_at(scope.pc));
        let value = Value::listed(&variable.name, object, &self.symbols().types, frame);
        Value { is_parameter: variable.is_parameter, ..value }
    }

    /// Some of a value's members or elements, read in the frame that the value came from.
    pub fn children(&self, parent: &Value, page: Range<u32>, frame: &dyn Frame) -> Vec<Value> {
        let types = &self.symbols().types;
        let children = Children::of(&parent.object, types, frame).unwrap_or(Children::None);
        let is_simple = |c: char| c.is_alphanumeric() || "_$.:[]".contains(c);
        let base = match parent.expression.chars().all(is_simple) {
            true => parent.expression.clone(),
            false => format!("({})", parent.expression),
        };
        let child = |index: u32| {
            let (name, expression, object) = match &children {
                Children::None => return None,
                Children::Elements(sequence, _) => {
                    let element = sequence.element(types, Term::Const(index.into()));
                    (format!("[{index}]"), format!("{base}[{index}]"), element)
                }
                Children::Members(fields) => {
                    let Field { name, is_hidden, object } = &fields[index as usize];
                    // No expression leads to a member that another hides.
                    let expression =
                        if *is_hidden { String::new() } else { format!("{base}.{name}") };
                    (name.clone(), expression, object.clone())
                }
                Children::Target(target) => {
                    (format!("*{}", parent.name), format!("*{base}"), target.clone())
                }
            };
            Some(Value { name, ..Value::listed(&expression, object, types, frame) })
        };
        (page.start..page.end.min(children.count())).take(MAX_PAGE).filter_map(child).collect()
    }
}
