//! The operators and methods of strings.

use whatif_vm::numeric::{Binary, Unary};

use super::arithmetic;
use super::check::{Checked, Checker};
use super::lexer::Literal;
use super::parser::{Node, Syntax};
use super::refuse;
use crate::Term;
use crate::symbols::types::{Kind, Language, Type};
use crate::values::{Encoding, Object, Scalar, Sequence, Text, TextOperation, TextQuery};

const METHODS: [&str; 14] = [
    "length",
    "isEmpty",
    "charAt",
    "charCodeAt",
    "equals",
    "equalsIgnoreCase",
    "compareTo",
    "startsWith",
    "endsWith",
    "indexOf",
    "lastIndexOf",
    "includes",
    "contains",
    "toInt",
];

/// A string in the program.
struct Subject {
    text: Text,
    encoding: Encoding,
}

impl Checker<'_> {
    fn as_string(&self, object: &Object) -> Option<Subject> {
        let types = self.names.types;
        let mut sequences = self.through_pointers(object).filter_map(|o| Sequence::of(&o, types));
        sequences.find_map(|it| Some(Subject { encoding: it.encoding?, text: it.text() }))
    }

    fn require_string(&self, node: &Node, object: &Object) -> Checked<Subject> {
        let Some(subject) = self.as_string(object) else {
            let ty = self.names.types.name(object.ty);
            refuse!("`{}` has type {ty}, which is not a string", node.text);
        };
        Ok(subject)
    }

    /// Whether comparing it means comparing its text. C compares pointers and arrays by address.
    fn is_string_value(&self, object: &Object) -> bool {
        let sequence = Sequence::of(&self.behind_references(object), self.names.types);
        sequence.and_then(|it| it.encoding).is_some_and(|it| it != Encoding::Terminated)
    }

    /// Text in quotes, another string or one character, to use beside a string in `encoding`.
    fn text_beside(&mut self, node: &Node, encoding: Encoding) -> Checked<Text> {
        let in_quotes = |text: &str, bytes: &[u8]| match encoding {
            Encoding::Utf16 => Text::Literal(text.encode_utf16().collect()),
            _ => Text::Literal(bytes.iter().map(|&byte| byte.into()).collect()),
        };
        if let Syntax::Literal(Literal::Text(text, bytes) | Literal::Character(text, bytes)) =
            &*node.syntax
        {
            return Ok(in_quotes(text, bytes));
        } else if let Some(Literal::Text(text, bytes)) = self.macro_literal(node) {
            return Ok(in_quotes(&text, &bytes));
        }
        let object = self.check(node, None)?;
        match object.scalar(self.names.types).filter(|_| self.names.types.size(object.ty) == 1) {
            Some(character) => Ok(Text::Character(character.term.with(Binary::I32And, 0xff))),
            None => Ok(self.require_string(node, &object)?.text),
        }
    }

    /// The literal that a macro stands for.
    fn macro_literal(&self, node: &Node) -> Option<Literal> {
        let Syntax::Name(name) = &*node.syntax else { return None };
        let body =
            self.names.value(name, None).is_none().then(|| self.names.definition(name))??;
        match *super::parser::parse(&body, &|_| None).ok()?.syntax {
            Syntax::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    pub fn is_quoted_text(&self, node: &Node) -> bool {
        matches!(&*node.syntax, Syntax::Literal(Literal::Text(..)))
            || matches!(self.macro_literal(node), Some(Literal::Text(..)))
    }

    fn query(&self, operation: TextOperation, subject: Text, other: Text, position: Term) -> Term {
        let stops_at_nul = self.names.types.language == Language::C;
        Term::Text(TextQuery { operation, subject, other, position, stops_at_nul }.into())
    }

    /// Negative, zero or positive, as the subject comes before the other, equals it or follows it.
    fn order(&self, mut subject: Text, other: Text) -> Term {
        // A C string need not be read beyond where it must differ.
        if let (Text::Stored { size, ends_at_nul: true, .. }, Text::Literal(units)) =
            (&mut subject, &other)
            && let Term::Const(size) = size
        {
            *size = (*size).min(units.len() as u64 + 1);
        }
        self.query(TextOperation::CompareTo, subject, other, Term::Const(0))
    }

    fn equality(&self, subject: Text, other: Text) -> Term {
        // Only two Arduino `String`s are also compared by their lengths, which count any NULs.
        let is_counted = |text: &Text| matches!(text, Text::Stored { ends_at_nul: false, .. });
        if is_counted(&subject) && is_counted(&other) {
            return self.query(TextOperation::Equals, subject, other, Term::Const(0));
        }
        Term::unary(Unary::I32Eqz, self.order(subject, other))
    }

    /// `object operator other`, or `None` where that is not a comparison of strings. If
    /// `is_swapped`, the user wrote `other` on the left.
    pub fn compare_strings(
        &mut self,
        operator: &str,
        (node, object): (&Node, &Object),
        other: &Node,
        is_swapped: bool,
    ) -> Checked<Option<Term>> {
        let is_comparison = ["==", "!=", "<", "<=", ">", ">="].contains(&operator);
        if !is_comparison || !self.is_text_comparison(object, other) {
            return Ok(None);
        }
        let subject = self.require_string(node, object)?;
        let other = self.text_beside(other, subject.encoding)?;
        if let "==" | "!=" = operator {
            let is_literal = matches!(other, Text::Literal(_));
            let mut equal = self.equality(subject.text, other);
            // In AssemblyScript, null differs from every string.
            let types = self.names.types;
            if let (Kind::Object(_), Some(pointer), true) =
                (&types.resolve(object.ty).kind, object.scalar(types), is_literal)
            {
                equal = Term::And(arithmetic::truth(pointer).into(), equal.into());
            }
            return Ok(Some(if operator == "==" {
                equal
            } else {
                Term::unary(Unary::I32Eqz, equal)
            }));
        }
        let [order, zero] = [self.order(subject.text, other), Term::Const(0)]
            .map(|term| Scalar { term, ty: Type::I32 });
        let (left, right) = if is_swapped { (zero, order) } else { (order, zero) };
        Ok(arithmetic::binary(operator, left, right).map(|(term, _)| term))
    }

    fn is_text_comparison(&self, object: &Object, other: &Node) -> bool {
        match &*other.syntax {
            _ if self.is_quoted_text(other) => true,
            Syntax::Literal(Literal::Character(..)) => self.is_string_value(object),
            _ if self.as_string(object).is_none() => false,
            // Only names and their parts can be strings, and looking at no more keeps this quick.
            Syntax::Name(_) | Syntax::Member(..) | Syntax::Index(..) | Syntax::Unary("*", _) => {
                self.clone().check(other, None).is_ok_and(|other| {
                    self.as_string(&other).is_some()
                        && (self.is_string_value(object) || self.is_string_value(&other))
                })
            }
            _ => false,
        }
    }

    /// `strlen(a)`
    pub fn string_length(&mut self, node: &Node) -> Checked {
        let object = self.check(node, None)?;
        let query = TextQuery::new(TextOperation::Length, self.require_string(node, &object)?.text);
        Ok(Object::computed(self.names.types.size_type(), Term::Text(query.into())))
    }

    /// A method of the string `base`, with the meaning that it has for an Arduino `String`.
    pub fn string_method(&mut self, base: &Node, name: &str, arguments: &[Node]) -> Checked {
        use TextOperation::*;
        let object = self.check(base, None)?;
        let Some(Subject { text, encoding }) = self.as_string(&object) else {
            refuse!(
                "`{}.{name}` cannot be called, since an expression never runs the program; \
                 name a member of `{0}` instead",
                base.text
            );
        };
        let start = Term::Const(if name == "lastIndexOf" { u32::MAX.into() } else { 0 });
        let takes_start = ["startsWith", "indexOf", "lastIndexOf"].contains(&name);
        let (other, position) = match (name, arguments) {
            _ if !METHODS.contains(&name) => {
                refuse!("a string has no `{name}` in an expression; it has {}", METHODS.join(", "))
            }
            ("length" | "isEmpty" | "toInt", []) => (Text::EMPTY, start),
            ("length" | "isEmpty" | "toInt", _) => refuse!("`{name}` takes no argument"),
            ("charAt" | "charCodeAt", [index]) => (Text::EMPTY, self.integer(index)?),
            (_, [other]) => (self.text_beside(other, encoding)?, start),
            (_, [other, from]) if takes_start => {
                (self.text_beside(other, encoding)?, self.integer(from)?)
            }
            _ if takes_start => refuse!("`{name}` takes a text, and may take an index after it"),
            _ => refuse!("`{name}` takes one argument"),
        };
        let unit = if encoding == Encoding::Utf16 { Type::U16 } else { Type::CHAR };
        let (ty, operation) = match name {
            "equals" => return Ok(Object::computed(Type::BOOL, self.equality(text, other))),
            "compareTo" => return Ok(Object::computed(Type::I32, self.order(text, other))),
            "length" => (Type::I32, Length),
            "isEmpty" => (Type::BOOL, Length),
            "charAt" | "charCodeAt" => (unit, CharAt),
            "equalsIgnoreCase" => (Type::BOOL, EqualsIgnoreCase),
            "startsWith" => (Type::BOOL, StartsWith),
            "endsWith" => (Type::BOOL, EndsWith),
            "indexOf" => (Type::I32, IndexOf),
            "lastIndexOf" => (Type::I32, LastIndexOf),
            "includes" | "contains" => (Type::BOOL, IndexOf),
            _ => (Type::I32, ToInt),
        };
        // An Arduino `String` finds no character from an index beyond its end.
        let is_character = arguments.first().is_some_and(|first| first.text.starts_with('\''))
            || matches!(other, Text::Character(_));
        let is_strict = operation == LastIndexOf && arguments.len() == 2 && is_character;
        let starts_inside = (is_strict && encoding == Encoding::Padded).then(|| {
            let length = Term::Text(TextQuery::new(Length, text.clone()).into());
            Term::binary(Binary::I32LtU, position.clone(), length)
        });
        let term = self.query(operation, text, other, position);
        let term = match (name, starts_inside) {
            ("isEmpty", _) => Term::unary(Unary::I32Eqz, term),
            ("includes" | "contains", _) => term.with(Binary::I32GeS, 0),
            (_, Some(test)) => Term::select(test, term, Term::Const(u32::MAX.into())),
            _ => term,
        };
        Ok(Object::computed(ty, term))
    }
}
