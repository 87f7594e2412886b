//! The binary operators, on numbers, pointers, strings and Rust's enums.

use whatif_vm::numeric::{Binary, Unary};

use super::arithmetic::{self, truth};
use super::check::{Checked, Checker};
use super::lexer::Literal;
use super::parser::{Node, Syntax};
use super::refuse;
use crate::Term;
use crate::symbols::types::{Kind, Language, Type};
use crate::values::{Object, Sequence};

impl Checker<'_> {
    pub fn binary(&mut self, operator: &str, left: &Node, right: &Node) -> Checked {
        let operator = match operator {
            "===" | "!==" => &operator[..2],
            _ => operator,
        };
        if let "&&" | "||" = operator {
            let (left, right) =
                (truth(self.scalar(left)?).into(), truth(self.scalar(right)?).into());
            let term =
                if operator == "&&" { Term::And(left, right) } else { Term::Or(left, right) };
            return Ok(Object::computed(Type::BOOL, term));
        }
        // A literal or an enumerator takes its meaning from the other side.
        let is_swapped = match &*left.syntax {
            Syntax::Literal(_) => true,
            Syntax::Name(name) => self.names.value(name, None).is_none(),
            _ => false,
        };
        let (leading, following) = if is_swapped { (right, left) } else { (left, right) };
        let first = self.check(leading, None)?;
        if let "==" | "!=" = operator
            && let Some(equal) = self.matches_pattern(leading, &first, following)?
        {
            let term = if operator == "==" { equal } else { Term::unary(Unary::I32Eqz, equal) };
            return Ok(Object::computed(Type::BOOL, term));
        }
        let second = self.check(following, Some(first.ty))?;
        let (a, b) = if is_swapped { (second, first) } else { (first, second) };
        if let Some(moved) = self.pointer_arithmetic(operator, (left, &a), (right, &b))? {
            return Ok(moved);
        }
        let (a, b) = (self.as_scalar(left.text, &a)?, self.as_scalar(right.text, &b)?);
        match arithmetic::binary(operator, a, b) {
            Some((term, ty)) => Ok(Object::computed(ty, term)),
            None => refuse!("`{operator}` takes integers; cast the float, as in `(int)x`"),
        }
    }

    /// Equality with text in quotes, or with the name of a variant.
    fn matches_pattern(
        &self,
        node: &Node,
        object: &Object,
        pattern: &Node,
    ) -> Checked<Option<Term>> {
        let types = self.names.types;
        match &*pattern.syntax {
            Syntax::Literal(Literal::Text(text)) => {
                let mut sequences =
                    self.through_pointers(object).filter_map(|o| Sequence::of(&o, types));
                match sequences.find(|sequence| sequence.encoding.is_some()) {
                    Some(string) => Ok(Some(string.equals(types, text))),
                    None => refuse!(
                        "`{}` has type {}, which is not a string",
                        node.text,
                        types.name(object.ty)
                    ),
                }
            }
            Syntax::Name(path) => {
                let object = self.behind_references(object);
                let name = path.rsplit("::").next().unwrap_or(path);
                Ok(types.as_struct(object.ty).and_then(|(_, structure)| {
                    let variant = structure.variants.iter().find(|v| v.fields.name == name)?;
                    Some(object.holds_variant(types, structure, variant))
                }))
            }
            _ => Ok(None),
        }
    }

    fn pointer_arithmetic(
        &self,
        operator: &str,
        (left, a): (&Node, &Object),
        (right, b): (&Node, &Object),
    ) -> Checked<Option<Object>> {
        let types = self.names.types;
        let element = |object: &Object| match types.resolve(object.ty).kind {
            Kind::Pointer(element) | Kind::Array { element, .. } => Some(element),
            _ => None,
        };
        let (Some(ty), "+" | "-", Language::C) =
            (element(a).or(element(b)), operator, types.language)
        else {
            return Ok(None);
        };
        let stride = types.size(ty).max(1).into();
        let bytes = |node: &Node, object| {
            let value = self.as_scalar(node.text, object)?;
            if arithmetic::is_float(value.ty) {
                refuse!("`{}` is not an integer", node.text);
            }
            let term = arithmetic::convert(value, Type::U32);
            Ok(if element(object).is_some() { term } else { term.with(Binary::I32Mul, stride) })
        };
        let operation = if operator == "+" { Binary::I32Add } else { Binary::I32Sub };
        let term = Term::binary(operation, bytes(left, a)?, bytes(right, b)?);
        Ok(Some(match (element(a), operator, element(b)) {
            (Some(_), "-", Some(_)) => {
                Object::computed(Type::I32, term.with(Binary::I32DivS, stride))
            }
            (Some(_), _, None) | (None, "+", _) => Object::computed(ty.pointer(), term),
            _ => refuse!("`{operator}` cannot take the pointer `{}` there", right.text),
        }))
    }
}
