//! Expressions for `print`, conditions, watchpoints and log messages.
//!
//! An expression is checked once against a scope, which makes it a [`Term`]. That is quick to
//! evaluate, and the explorer can evaluate it symbolically.

mod arithmetic;
mod check;
mod functions;
mod lexer;
mod names;
mod operators;
mod parser;
mod placed;
mod strings;

use self::check::Checker;
use self::names::Names;
pub use self::placed::PlacedCondition;
use crate::values::{LONGEST_PRINTED, Object, Sequence, string};
use crate::{EvalError, Frame, Program, Scope, Term, Value, text};

/// Why an expression is refused or has no value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ExpressionError {
    message: String,
    /// Whether it names a local that exists elsewhere, but not here.
    is_out_of_scope: bool,
}

impl ExpressionError {
    fn new(message: String) -> Self {
        Self { message: text::printable(&message).into_owned(), is_out_of_scope: false }
    }

    pub fn is_out_of_scope(&self) -> bool {
        self.is_out_of_scope
    }
}

macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::expression::ExpressionError::new(format!($($message)*)))
    };
}
use refuse;

/// An expression that is valid in one scope of one program.
#[derive(Clone, Debug)]
pub struct Expression {
    text: String,
    object: Object,
    term: Option<Term>,
}

impl Expression {
    /// What computes it, if it is a number, an enumerator or a pointer. Narrow types are widened
    /// to 32 bits.
    pub fn term(&self) -> Option<&Term> {
        self.term.as_ref()
    }
}

/// Text with expressions in braces.
#[derive(Clone, Debug)]
pub struct Message(Vec<(String, Option<Expression>)>);

impl Program {
    pub fn expression(&self, text: &str, scope: Scope) -> Result<Expression, ExpressionError> {
        let object = Checker::new(Names::new(self, scope)).check_text(text)?;
        let term = object.scalar(&self.symbols().types).map(|scalar| scalar.term);
        Ok(Expression { text: text.trim().to_owned(), object, term })
    }

    /// A term that is 1 where the expression is not zero, and else 0. It holds for `scope` alone,
    /// since an optimised variable moves from one instruction to the next.
    pub fn condition(&self, text: &str, scope: Scope) -> Result<Term, ExpressionError> {
        Checker::new(Names::new(self, scope)).check_condition(text)
    }

    pub fn evaluate(&self, expression: &Expression, frame: &dyn Frame) -> Result<Value, EvalError> {
        Value::read(
            &expression.text,
            &expression.object,
            &self.symbols().types,
            frame,
            LONGEST_PRINTED,
        )
    }

    /// Checks and evaluates an expression in one go.
    pub fn print(
        &self,
        text: &str,
        scope: Scope,
        frame: &dyn Frame,
    ) -> Result<Value, ExpressionError> {
        let value = self.evaluate(&self.expression(text, scope)?, frame);
        value.or_else(|error| refuse!("`{}` has no value: {error}", text.trim()))
    }

    /// Checks a log message such as `reading = {reading}`. `{{` and `}}` stand for braces.
    pub fn message(&self, text: &str, scope: Scope) -> Result<Message, ExpressionError> {
        let mut parts = Vec::new();
        let mut rest = text;
        while let Some((before, after)) = rest.split_once('{') {
            let before = before.replace("}}", "}");
            if let Some(after) = after.strip_prefix('{') {
                parts.push((before + "{", None));
                rest = after;
            } else if let Some((inside, after)) = after.split_once('}') {
                parts.push((before, Some(self.expression(inside, scope)?)));
                rest = after;
            } else {
                refuse!("a `{{` in the message is never closed; write `{{{{` for the brace itself");
            }
        }
        parts.push((rest.replace("}}", "}"), None));
        Ok(Message(parts))
    }

    /// The message with each expression's value. Strings have no quotes.
    pub fn format_message(&self, message: &Message, frame: &dyn Frame) -> String {
        let types = &self.symbols().types;
        let show = |expression: &Expression| {
            let shown = match Sequence::of(&expression.object, types) {
                Some(sequence) if sequence.encoding.is_some() => {
                    string(&sequence, types, frame, LONGEST_PRINTED)
                }
                _ => self.evaluate(expression, frame).map(|value| value.text),
            };
            shown.unwrap_or_else(|error| format!("<{error}>"))
        };
        let parts = message
            .0
            .iter()
            .map(|(text, value)| text.clone() + &value.as_ref().map(show).unwrap_or_default());
        text::printable(&parts.collect::<String>()).into_owned()
    }
}
