//! The binary operators, on numbers, pointers, strings and Rust's enums.

use whatif_vm::numeric::{Binary, Unary};

use super::arithmetic::{self, truth};
use super::check::{Checked, Checker};
use super::parser::{Node, Syntax};
use super::refuse;
use crate::Term;
use crate::symbols::types::{Kind, Language, Type};
use crate::values::Object;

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
        if let Some(term) =
            self.compare_strings(operator, (leading, &first), following, is_swapped)?
        {
            return Ok(Object::computed(Type::BOOL, term));
        }
        if let "==" | "!=" = operator
            && let Some(equal) = self.holds_variant(&first, following)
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

    /// Whether a Rust enum holds the variant that `pattern` names, if it names one.
    fn holds_variant(&self, object: &Object, pattern: &Node) -> Option<Term> {
        let Syntax::Name(path) = &*pattern.syntax else { return None };
        let (types, object) = (self.names.types, self.behind_references(object));
        let name = path.rsplit("::").next().unwrap_or(path);
        let (_, structure) = types.as_struct(object.ty)?;
        let variant = structure.variants.iter().find(|variant| variant.fields.name == name)?;
        Some(object.holds_variant(types, structure, variant))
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
                Object::computed(types.int(), term.with(Binary::I32DivS, stride))
            }
            (Some(_), _, None) | (None, "+", _) => Object::computed(ty.pointer(), term),
            _ => refuse!("`{operator}` cannot take the pointer `{}` there", right.text),
        }))
    }
}
