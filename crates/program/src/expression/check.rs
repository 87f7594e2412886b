//! Gives each part of an expression its type and the term that computes it.

use whatif_vm::numeric::{Binary, Unary};

use super::arithmetic::{self, convert, is_float, truth};
use super::functions::choose;
use super::lexer::Literal;
use super::names::Names;
use super::parser::{Node, Syntax, parse};
use super::{ExpressionError, refuse};
use crate::symbols::types::{Kind, Language, Number, Type};
use crate::values::{Object, Scalar, Sequence, Storage};
use crate::{Term, text};

/// Null checks and bounds checks repeat their operands, so a short text can make a large term.
const MAX_TERM_SIZE: usize = 20_000;
/// How many `#define`s one expression may expand.
const MAX_EXPANSIONS: u32 = 16;

pub(super) type Checked<T = Object> = Result<T, ExpressionError>;

#[derive(Clone)]
pub(super) struct Checker<'a> {
    pub names: Names<'a>,
    expansions: u32,
}

impl<'a> Checker<'a> {
    pub fn new(names: Names<'a>) -> Self {
        Self { names, expansions: 0 }
    }

    pub fn check_text(&mut self, text: &str) -> Checked {
        let node = parse(text, &|name| self.names.find_type(name))?;
        self.check(&node, None)
    }

    /// A term that is 1 where the expression is not zero, and else 0.
    pub fn check_condition(&mut self, text: &str) -> Checked<Term> {
        let object = self.check_text(text)?;
        Ok(truth(self.as_scalar(text.trim(), &object)?))
    }

    /// `expected` is the type of what the node is compared or combined with.
    pub fn check(&mut self, node: &Node, expected: Option<Type>) -> Checked {
        let types = self.names.types;
        let object = match &*node.syntax {
            Syntax::Literal(literal) => self.literal(literal, expected)?,
            Syntax::Name(name) => self.name(name, expected)?,
            Syntax::Member(base, name) => self.member(node, base, name, expected)?,
            Syntax::Index(base, index) => self.index(base, index)?,
            Syntax::Call(callee, arguments) => self.call(callee, arguments)?,
            Syntax::Cast(ty, operand) => self.cast(*ty, operand)?,
            Syntax::SizeOf(ty) => {
                Object::computed(types.size_type(), Term::Const(types.size(*ty).into()))
            }
            Syntax::Unary(operator, operand) => self.unary(operator, operand, expected)?,
            Syntax::Binary(operator, left, right) => self.binary(operator, left, right)?,
            Syntax::Conditional(condition, then, otherwise) => {
                let condition = truth(self.scalar(condition)?);
                let chosen = choose(condition, self.scalar(then)?, self.scalar(otherwise)?);
                Object::computed(chosen.ty, chosen.term)
            }
        };
        if let Storage::Memory(term) | Storage::Value(term) = &object.storage
            && term.size() > MAX_TERM_SIZE
        {
            refuse!("the expression follows too many pointers or indexes; split it");
        }
        Ok(object.referent(types))
    }

    pub fn scalar(&mut self, node: &Node) -> Checked<Scalar> {
        let object = self.check(node, None)?;
        self.as_scalar(node.text, &object)
    }

    pub fn as_scalar(&self, text: &str, object: &Object) -> Checked<Scalar> {
        let types = self.names.types;
        if object.storage == Storage::OptimizedOut {
            refuse!("`{text}` is not available here; the compiler did not keep it");
        }
        // In C an array stands for its address.
        let is_array = matches!(types.resolve(object.ty).kind, Kind::Array { .. });
        let address = object.address().filter(|_| is_array && types.language == Language::C);
        let address = address.map(|address| Scalar { term: address.clone(), ty: Type::U32 });
        match address.or_else(|| self.behind_references(object).unwrapped(types).scalar(types)) {
            Some(scalar) => Ok(scalar),
            None => refuse!("`{text}` has type {}, which is not a number", types.name(object.ty)),
        }
    }

    /// Rust compares and computes with what its references point to.
    pub fn behind_references(&self, object: &Object) -> Object {
        let types = self.names.types;
        let target = |object: &Object| {
            object.target(types).filter(|_| types.resolve(object.ty).name.starts_with('&'))
        };
        std::iter::successors(Some(object.clone()), target).take(3).last().unwrap_or(object.clone())
    }

    pub fn integer(&mut self, node: &Node) -> Checked<Term> {
        let value = self.scalar(node)?;
        if is_float(value.ty) {
            refuse!("`{}` is not an integer", node.text);
        }
        Ok(convert(value, Type::U32))
    }

    fn literal(&self, literal: &Literal, expected: Option<Type>) -> Checked {
        let types = self.names.types;
        // Only in C is a plain `3.3` a double next to a float.
        let adapts = types.language != Language::C
            && expected.is_some_and(|ty| {
                matches!(types.resolve(ty).kind, Kind::Number(Number::Float)) && types.size(ty) == 4
            });
        let (ty, bits) = match *literal {
            Literal::Integer(bits, ty, small) => {
                (small.filter(|_| types.is_small).unwrap_or(ty), bits)
            }
            Literal::Float(value, ty)
                if types.is_small || ty.map_or(adapts, |ty| ty == Type::F32) =>
            {
                (Type::F32, (value as f32).to_bits().into())
            }
            Literal::Float(value, _) => (Type::F64, value.to_bits()),
            Literal::Character(ref text, ref bytes) => match bytes[..] {
                // C's `char` is signed, so `'\xB0'` is negative there.
                [byte] if types.language == Language::C => {
                    (types.int(), (byte as i8 as u32).into())
                }
                _ => (Type::I32, text.chars().next().map_or(0, u64::from)),
            },
            Literal::Text(..) => {
                refuse!("text in quotes can only be compared with a string, or looked for in one")
            }
        };
        Ok(Object::computed(ty, Term::Const(bits)))
    }

    fn name(&mut self, name: &str, expected: Option<Type>) -> Checked {
        if let Some(object) = self.names.value(name, expected) {
            return Ok(object);
        }
        self.expansions += 1;
        let Some(body) = self.names.definition(name).filter(|_| self.expansions <= MAX_EXPANSIONS)
        else {
            return Err(self.names.unknown(name));
        };
        self.check_text(&body)
            .or_else(|_| refuse!("the macro `{name}` is not a value: it stands for `{body}`"))
    }

    fn member(&mut self, node: &Node, base: &Node, name: &str, expected: Option<Type>) -> Checked {
        let types = self.names.types;
        // AssemblyScript joins enums, namespaces and classes to their members with a dot.
        let is_variable =
            matches!(&*base.syntax, Syntax::Name(n) if self.names.value(n, None).is_some());
        if let Some(object) = self.names.value(node.text, expected).filter(|_| !is_variable) {
            return Ok(object);
        }
        let base_object = self.check(base, None)?;
        let objects: Vec<Object> = self.through_pointers(&base_object).collect();
        let sequence =
            || objects.iter().filter_map(|o| Sequence::of(o, types)).find(|s| s.length.is_some());
        let length = || sequence().filter(|_| matches!(name, "length" | "len"))?.visible_length();
        let length = || length().map(|length| Object::computed(types.int(), length));
        if let Some(found) =
            length().or_else(|| objects.iter().find_map(|o| o.find_member(types, name)))
        {
            return Ok(found);
        }
        let structures = objects.iter().filter_map(|object| types.as_struct(object.ty));
        let members = structures.flat_map(|(_, structure)| &structure.members);
        let members = members.map(|member| member.name.as_str()).filter(|name| !name.is_empty());
        let hint = match text::nearest(name, members.clone()) {
            Some(nearest) => format!("; did you mean `{nearest}`?"),
            None if members.clone().next().is_some() => format!("; it has {}", text::list(members)),
            None => String::new(),
        };
        refuse!("`{}` ({}) has no member `{name}`{hint}", base.text, types.name(base_object.ty))
    }

    /// The object, then what it points to, and so on.
    pub fn through_pointers(&self, object: &Object) -> impl Iterator<Item = Object> {
        std::iter::successors(Some(object.clone()), |object| object.target(self.names.types))
            .take(3)
    }

    fn index(&mut self, base: &Node, index: &Node) -> Checked {
        let types = self.names.types;
        let object = self.check(base, None)?;
        let Some(sequence) = Sequence::of(&self.behind_references(&object), types) else {
            refuse!("`{}` has type {}, which cannot be indexed", base.text, types.name(object.ty));
        };
        let index = self.integer(index)?;
        // C allows looking past the end of an array, which is how one sees an overflow.
        let is_c_array = types.language == Language::C && sequence.address() == object.address();
        Ok(if is_c_array {
            sequence.element(types, index)
        } else {
            sequence.checked_element(types, index)
        })
    }

    pub fn cast(&mut self, ty: Type, operand: &Node) -> Checked {
        let types = self.names.types;
        let object = self.check(operand, None)?;
        let value =
            object.scalar(types).map_or_else(|| self.as_scalar(operand.text, &object), Ok)?;
        let Some(target) = Object::computed(ty, Term::Const(0)).scalar(types) else {
            refuse!("nothing can be cast to {}; cast to a pointer to it", types.name(ty));
        };
        let is_bool = matches!(types.resolve(ty).kind, Kind::Number(Number::Bool));
        Ok(Object::computed(ty, if is_bool { truth(value) } else { convert(value, target.ty) }))
    }

    fn unary(&mut self, operator: &str, operand: &Node, expected: Option<Type>) -> Checked {
        let types = self.names.types;
        let object = self.check(operand, expected)?;
        let text = operand.text;
        if operator == "&" {
            let Some(address) = object.address().filter(|_| object.bits.is_none()) else {
                refuse!("`{text}` has no address, since it is not in memory");
            };
            return Ok(Object::computed(object.ty.pointer(), address.clone()));
        } else if operator == "*" {
            let first = || Some(Sequence::of(&object, types)?.element(types, Term::Const(0)));
            return match object.target(types).or_else(first).filter(|o| types.size(o.ty) > 0) {
                Some(target) => Ok(target),
                None => refuse!(
                    "`{text}` has type {}, which points to no value; cast it, as in `*(int *){text}`",
                    types.name(object.ty)
                ),
            };
        }
        let value = self.as_scalar(text, &object)?;
        Ok(match (operator, value.ty) {
            ("+", ty) => Object::computed(ty, value.term),
            ("-", ty) => Object::computed(ty, arithmetic::negate(value)),
            ("!", _) => Object::computed(Type::BOOL, Term::unary(Unary::I32Eqz, truth(value))),
            (_, ty @ (Type::I16 | Type::U16 | Type::I32 | Type::U32)) => {
                Object::computed(ty, value.term.with(Binary::I32Xor, u32::MAX.into()))
            }
            (_, ty @ (Type::I64 | Type::U64)) => {
                Object::computed(ty, value.term.with(Binary::I64Xor, u64::MAX))
            }
            _ => refuse!("`~` takes an integer, and `{text}` is not one"),
        })
    }
}
