//! Parses an expression with C's precedence, and the casts of C, AssemblyScript and Rust.

use super::lexer::{Literal, Token, tokens};
use super::{ExpressionError, refuse};
use crate::symbols::types::Type;

const MAX_BYTES: usize = 4096;
const MAX_DEPTH: usize = 64;

/// From the loosest to the tightest.
const PRECEDENCE: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!=", "===", "!=="],
    &["<", "<=", ">", ">="],
    &["<<", ">>", ">>>"],
    &["+", "-"],
    &["*", "/", "%"],
];

pub(super) struct Node<'a> {
    /// As the user wrote it.
    pub text: &'a str,
    pub syntax: Box<Syntax<'a>>,
    depth: usize,
}

pub(super) enum Syntax<'a> {
    Literal(Literal),
    Name(String),
    Member(Node<'a>, &'a str),
    Index(Node<'a>, Node<'a>),
    Call(Node<'a>, Vec<Node<'a>>),
    Cast(Type, Node<'a>),
    SizeOf(Type),
    Unary(&'static str, Node<'a>),
    Binary(&'static str, Node<'a>, Node<'a>),
    Conditional(Node<'a>, Node<'a>, Node<'a>),
}

type Parsed<'a> = Result<Node<'a>, ExpressionError>;

/// `find_type` tells a cast from a name in brackets.
pub(super) fn parse<'a>(text: &'a str, find_type: &dyn Fn(&str) -> Option<Type>) -> Parsed<'a> {
    if text.len() > MAX_BYTES {
        refuse!("the expression is longer than the limit of {MAX_BYTES} bytes");
    }
    let mut parser = Parser { text, tokens: tokens(text)?, next: 0, nesting: 0, find_type };
    let node = parser.conditional()?;
    if parser.next < parser.tokens.len() {
        return Err(parser.unexpected("an operator"));
    }
    Ok(node)
}

struct Parser<'a, 'f> {
    text: &'a str,
    tokens: Vec<(Token<'a>, &'a str)>,
    next: usize,
    nesting: usize,
    find_type: &'f dyn Fn(&str) -> Option<Type>,
}

impl<'a> Parser<'a, '_> {
    fn peek(&self) -> Option<&Token<'a>> {
        self.tokens.get(self.next).map(|(token, _)| token)
    }

    fn take(&mut self, symbols: &[&'static str]) -> Option<&'static str> {
        let found = *symbols.iter().find(|&&symbol| self.peek() == Some(&Token::Symbol(symbol)))?;
        self.next += 1;
        Some(found)
    }

    fn take_name(&mut self) -> Option<&'a str> {
        let &Token::Name(name) = self.peek()? else { return None };
        self.next += 1;
        Some(name)
    }

    fn expect(&mut self, symbol: &'static str) -> Result<(), ExpressionError> {
        self.take(&[symbol]).map(drop).ok_or_else(|| self.unexpected(&format!("`{symbol}`")))
    }

    fn unexpected(&self, wanted: &str) -> ExpressionError {
        let previous = self.next.checked_sub(1).map(|previous| self.tokens[previous].1);
        ExpressionError::new(match (self.tokens.get(self.next), previous) {
            (None, None) => "the expression is empty".to_owned(),
            (None, Some(previous)) => format!("expected {wanted} after `{previous}`"),
            (Some((_, "=")), _) => "`=` would assign; compare with `==`".to_owned(),
            (Some((_, "and")), _) => "write `and` as `&&`".to_owned(),
            (Some((_, "or")), _) => "write `or` as `||`".to_owned(),
            (Some((_, found)), _) => format!("expected {wanted}, but found `{found}`"),
        })
    }

    /// A node for the tokens from `first` up to the next one.
    fn node(&self, first: usize, syntax: Syntax<'a>) -> Parsed<'a> {
        let depth = 1 + match &syntax {
            Syntax::Literal(_) | Syntax::Name(_) | Syntax::SizeOf(_) => 0,
            Syntax::Member(a, _) | Syntax::Cast(_, a) | Syntax::Unary(_, a) => a.depth,
            Syntax::Call(a, b) => b.iter().map(|b| b.depth).fold(a.depth, usize::max),
            Syntax::Index(a, b) | Syntax::Binary(_, a, b) => a.depth.max(b.depth),
            Syntax::Conditional(a, b, c) => a.depth.max(b.depth).max(c.depth),
        };
        within_depth(depth)?;
        let offset = |token: &str| token.as_ptr().addr() - self.text.as_ptr().addr();
        let (first, last) = (self.tokens[first].1, self.tokens[self.next - 1].1);
        let text = &self.text[offset(first)..offset(last) + last.len()];
        Ok(Node { text, syntax: syntax.into(), depth })
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Parsed<'a>) -> Parsed<'a> {
        self.nesting += 1;
        within_depth(self.nesting)?;
        let node = parse(self);
        self.nesting -= 1;
        node
    }

    fn conditional(&mut self) -> Parsed<'a> {
        let first = self.next;
        let condition = self.binary(0)?;
        if self.take(&["?"]).is_none() {
            return Ok(condition);
        }
        let then = self.nested(Self::conditional)?;
        self.expect(":")?;
        let otherwise = self.nested(Self::conditional)?;
        self.node(first, Syntax::Conditional(condition, then, otherwise))
    }

    /// Operators of precedence `loosest` and tighter.
    fn binary(&mut self, loosest: usize) -> Parsed<'a> {
        let first = self.next;
        let mut left = self.unary()?;
        while self.peek() == Some(&Token::Name("as")) {
            self.next += 1;
            let ty = self.named_type().ok_or_else(|| self.unexpected("a type"))?;
            left = self.node(first, Syntax::Cast(ty, left))?;
        }
        while let Some((level, operator)) = (loosest..PRECEDENCE.len())
            .find_map(|level| Some((level, self.take(PRECEDENCE[level])?)))
        {
            let right = self.binary(level + 1)?;
            left = self.node(first, Syntax::Binary(operator, left, right))?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<'a> {
        let first = self.next;
        if let Some(operator) = self.take(&["-", "+", "!", "~", "*", "&"]) {
            let operand = self.nested(Self::unary)?;
            return self.node(first, Syntax::Unary(operator, operand));
        }
        if let Some(ty) = self.bracketed_type("(", ")").or_else(|| self.bracketed_type("<", ">")) {
            let operand = self.nested(Self::unary)?;
            return self.node(first, Syntax::Cast(ty, operand));
        }
        let mut node = self.primary()?;
        while let Some(symbol) = self.take(&[".", "->", "[", "("]) {
            let syntax = match symbol {
                "[" => Syntax::Index(node, self.enclosed("]")?),
                "(" => Syntax::Call(node, self.arguments()?),
                _ => {
                    Syntax::Member(node, self.take_name().ok_or_else(|| self.unexpected("a name"))?)
                }
            };
            node = self.node(first, syntax)?;
        }
        Ok(node)
    }

    /// The arguments of a call, and its closing bracket.
    fn arguments(&mut self) -> Result<Vec<Node<'a>>, ExpressionError> {
        if self.take(&[")"]).is_some() {
            return Ok(Vec::new());
        }
        let mut arguments = vec![self.nested(Self::conditional)?];
        while self.take(&[","]).is_some() {
            arguments.push(self.nested(Self::conditional)?);
        }
        self.expect(")").map(|()| arguments)
    }

    fn enclosed(&mut self, close: &'static str) -> Parsed<'a> {
        let node = self.nested(Self::conditional)?;
        self.expect(close).map(|()| node)
    }

    fn primary(&mut self) -> Parsed<'a> {
        let first = self.next;
        if self.take(&["("]).is_some() {
            return self.enclosed(")");
        }
        if let Some(Token::Literal(literal)) = self.peek().cloned() {
            self.next += 1;
            return self.node(first, Syntax::Literal(literal));
        }
        let name = self.path().ok_or_else(|| self.unexpected("a value"))?;
        match Some(&name)
            .filter(|name| *name == "sizeof")
            .and_then(|_| self.bracketed_type("(", ")"))
        {
            Some(ty) => self.node(first, Syntax::SizeOf(ty)),
            None => self.node(first, Syntax::Name(name)),
        }
    }

    /// A name with its namespaces. A leading `::` asks for a global.
    fn path(&mut self) -> Option<String> {
        let mut path = self.take(&["::"]).unwrap_or_default().to_owned() + self.take_name()?;
        while let Some(separator) = self.take(&["::"]) {
            path = path + separator + self.take_name()?;
        }
        Some(path)
    }

    fn named_type(&mut self) -> Option<Type> {
        let first = self.next;
        let ty = self.path().and_then(|name| (self.find_type)(&name));
        self.next = if ty.is_some() { self.next } else { first };
        ty
    }

    /// Takes a type such as `(const unsigned char *)` if one is next.
    fn bracketed_type(&mut self, open: &'static str, close: &'static str) -> Option<Type> {
        const NOISE: [&str; 6] = ["const", "volatile", "struct", "class", "union", "enum"];
        let first = self.next;
        let mut parse = || {
            self.take(&[open])?;
            let words: Vec<String> = std::iter::from_fn(|| self.path()).collect();
            let words: Vec<&str> =
                words.iter().map(String::as_str).filter(|w| !NOISE.contains(w)).collect();
            let pointers = std::iter::from_fn(|| self.take(&["*"])).count();
            self.take(&[close])?;
            Some((0..pointers).fold((self.find_type)(&words.join(" "))?, |ty, _| ty.pointer()))
        };
        let ty = parse();
        self.next = if ty.is_some() { self.next } else { first };
        ty
    }
}

fn within_depth(depth: usize) -> Result<(), ExpressionError> {
    if depth > MAX_DEPTH {
        refuse!("the expression nests deeper than the limit of {MAX_DEPTH}");
    }
    Ok(())
}
