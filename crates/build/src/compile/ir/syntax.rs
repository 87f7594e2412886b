//! Reads the pieces of an instruction. What is not understood gives `None`, and is left alone.

use super::types::Type;

pub(super) struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self(text)
    }

    pub fn rest(&self) -> &'a str {
        self.0.trim_start()
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.rest().strip_prefix(text).map(|rest| self.0 = rest).is_some()
    }

    /// A keyword, a number or a name. It is empty before anything else.
    pub fn word(&mut self) -> &'a str {
        let word = name_at(self.rest());
        self.0 = &self.rest()[word.len()..];
        word
    }

    /// Passes over the words that come before a type, and says whether `wanted` is among them.
    pub fn skip_flags(&mut self, wanted: &str) -> bool {
        const FLAGS: [&str; 10] = [
            "nsw", "nuw", "nusw", "exact", "inbounds", "volatile", "atomic", "disjoint", "nneg",
            "tail",
        ];
        let mut has_it = false;
        while FLAGS.contains(&name_at(self.rest())) {
            has_it |= self.word() == wanted;
        }
        has_it
    }

    /// The text up to the next comma or closing bracket that belongs to this level.
    pub fn item(&mut self) -> &'a str {
        let (text, mut depth, mut is_quoted) = (self.rest(), 0, false);
        let end = text.bytes().position(|byte| {
            match byte {
                b'"' => is_quoted = !is_quoted,
                _ if is_quoted => {}
                b'(' | b'[' | b'{' | b'<' => depth += 1,
                b')' | b']' | b'}' | b'>' => depth -= 1,
                b',' if depth == 0 => return true,
                _ => {}
            }
            depth < 0
        });
        let (item, rest) = text.split_at(end.unwrap_or(text.len()));
        self.0 = rest.strip_prefix(',').unwrap_or(rest);
        item.trim_end()
    }

    /// The items that are left in this list.
    pub fn items(&mut self) -> impl Iterator<Item = &'a str> {
        std::iter::repeat_with(|| self.item()).take_while(|item| !item.is_empty())
    }

    /// A type, and the value that follows it.
    pub fn typed(&mut self) -> Option<(Type, &'a str)> {
        Some((self.ty()?, self.item()))
    }
}

/// The keyword, number or name with which a text starts.
pub(super) fn name_at(text: &str) -> &str {
    let sigil = usize::from(text.starts_with(['%', '@', '!']));
    let length = match text[sigil..].strip_prefix('"').filter(|_| sigil > 0) {
        Some(quoted) => quoted.find('"').map(|end| end + 2),
        None => text[sigil..].find(|c: char| !c.is_ascii_alphanumeric() && !"-$._".contains(c)),
    };
    length.map_or(text, |length| &text[..sigil + length])
}

/// Each name in a text that starts with `%`, with its offset.
pub(super) fn local_names(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut is_quoted = false;
    text.bytes().enumerate().filter_map(move |(at, byte)| {
        is_quoted ^= byte == b'"';
        (byte == b'%' && !is_quoted).then(|| (at, name_at(&text[at..])))
    })
}

/// A `getelementptr`, which works out the address of an element or a member.
pub(super) struct ElementAddress<'a> {
    pub ty: Type,
    pub base: &'a str,
    /// Each with its type.
    pub indices: Vec<&'a str>,
}

impl<'a> ElementAddress<'a> {
    /// From an instruction, or from a constant, which has its operands in parentheses.
    pub fn parse(text: &'a str) -> Option<Self> {
        let mut cursor = Cursor::new(text.strip_prefix("getelementptr")?);
        cursor.skip_flags("");
        cursor.eat("(");
        let ty = Cursor::new(cursor.item()).ty()?;
        let (_, base) = cursor.typed()?;
        let items = std::iter::from_fn(|| Some(cursor.item()));
        Some(Self { ty, base, indices: items.take_while(|item| item.starts_with('i')).collect() })
    }

    /// The value of an index, if it is a constant.
    pub fn constant(&self, index: usize) -> Option<i64> {
        self.indices.get(index)?.split_once(' ')?.1.parse().ok()
    }
}
