//! One picture: its dots, and the letters and shapes that a person makes out in it.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

/// Beyond this many letters, or shapes, the oldest are forgotten.
const MOST_KEPT: usize = 512;
/// Stands for letters that lie on top of each other, and for those that have no likeness.
const UNREADABLE: char = '▒';

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Area {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Colour {
    Dark,
    Lit,
    Inverse,
}

/// Letters are kept as text, and have no dots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Letter {
    pub area: Area,
    pub character: char,
    pub is_dark: bool,
    /// How far it lies turned clockwise, in quarters.
    pub turns: u8,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Frame {
    width: i32,
    height: i32,
    /// Row by row, a bit for each.
    dots: Vec<u8>,
    letters: Vec<Letter>,
    /// The name of each, and the part of it that is on the screen.
    shapes: Vec<(&'static str, Area)>,
}

impl Colour {
    pub fn of(code: i32) -> Option<Self> {
        [Self::Dark, Self::Lit, Self::Inverse].get(usize::try_from(code).ok()?).copied()
    }
}

impl Area {
    /// The smallest that has both dots.
    pub(super) fn spanning(one: (i32, i32), other: (i32, i32)) -> Self {
        let (x, y) = (one.0.min(other.0), one.1.min(other.1));
        Self { x, y, width: (one.0 - other.0).abs() + 1, height: (one.1 - other.1).abs() + 1 }
    }

    pub(super) fn has(self, (x, y): (i32, i32)) -> bool {
        (self.x..self.x + self.width).contains(&x) && (self.y..self.y + self.height).contains(&y)
    }

    pub(super) fn middle(self) -> (i32, i32) {
        (self.x + self.width / 2, self.y + self.height / 2)
    }

    fn dots(self) -> impl Iterator<Item = (i32, i32)> {
        let row = move |y| (self.x..self.x + self.width).map(move |x| (x, y));
        (self.y..self.y + self.height).flat_map(row)
    }

    /// Where it lies once a picture of this width has been turned a quarter anticlockwise.
    fn turned(self, width: i32) -> Self {
        Self { x: self.y, y: width - self.x - self.width, width: self.height, height: self.width }
    }
}

impl Frame {
    pub(super) fn new(width: i32, height: i32) -> Self {
        let dots = vec![0; ((width * height) as usize).div_ceil(8)];
        Self { width, height, dots, ..Self::default() }
    }

    pub fn size(&self) -> (i32, i32) {
        (self.width, self.height)
    }

    pub fn letters(&self) -> &[Letter] {
        &self.letters
    }

    pub(super) fn area(&self) -> Area {
        Area { x: 0, y: 0, width: self.width, height: self.height }
    }

    fn clipped(&self, area: Area) -> Area {
        let (x, y) = (area.x.max(0), area.y.max(0));
        let width = (area.x + area.width).min(self.width) - x;
        Area { x, y, width, height: (area.y + area.height).min(self.height) - y }
    }

    pub fn is_lit(&self, (x, y): (i32, i32)) -> bool {
        self.area().has((x, y)) && {
            let at = (y * self.width + x) as usize;
            self.dots[at / 8] >> (at % 8) & 1 != 0
        }
    }

    fn set(&mut self, (x, y): (i32, i32), colour: Colour) {
        let at = (y * self.width + x) as usize;
        let (byte, bit) = (&mut self.dots[at / 8], 1 << (at % 8));
        match colour {
            Colour::Dark => *byte &= !bit,
            Colour::Lit => *byte |= bit,
            Colour::Inverse => *byte ^= bit,
        }
    }

    /// Colours the dots of an area that belong to a shape. One without a name is not counted.
    pub(super) fn paint(
        &mut self,
        name: Option<&'static str>,
        area: Area,
        colour: Colour,
        has: impl Fn((i32, i32)) -> bool,
    ) {
        let (area, mut is_seen) = (self.clipped(area), false);
        for dot in area.dots().filter(|&dot| has(dot)) {
            is_seen |= colour != Colour::Dark;
            self.set(dot, colour);
        }
        // A thin line through a letter leaves it readable.
        self.letters.retain_mut(|letter| {
            let (x, y) = letter.area.middle();
            let around = [(x - 1, y - 1), (x + 1, y - 1), (x - 1, y + 1), (x + 1, y + 1), (x, y)];
            let is_covered = around.into_iter().all(|dot| area.has(dot) && has(dot));
            letter.is_dark ^= is_covered;
            !is_covered || colour == Colour::Inverse
        });
        if colour == Colour::Dark {
            let mut shapes = core::mem::take(&mut self.shapes);
            shapes.retain(|(_, it)| !area.has(it.middle()) || it.dots().any(|it| self.is_lit(it)));
            self.shapes = shapes;
        }
        if let Some(name) = name.filter(|&name| is_seen && !self.shapes.contains(&(name, area))) {
            keep(&mut self.shapes, (name, area));
        }
    }

    /// A letter in the colour of its ground only rubs out the same letter.
    pub(super) fn write(&mut self, area: Area, code: u8, colour: Colour) {
        let character = match code {
            b' ' => return,
            b'!'..=b'~' => code.into(),
            // The first is the degree sign's place unless the sketch calls `cp437`.
            247 | 248 => '°',
            _ => UNREADABLE,
        };
        let is_on_lit = self.is_lit(area.middle());
        let is_dark = colour == Colour::Dark || colour == Colour::Inverse && is_on_lit;
        let count = self.letters.len();
        self.letters.retain(|it| (it.area, it.character) != (area, character));
        let is_seen = match colour {
            Colour::Dark => is_on_lit,
            Colour::Lit => !self.clipped(area).dots().all(|dot| self.is_lit(dot)),
            Colour::Inverse => self.letters.len() == count,
        };
        if is_seen && self.area().has(area.middle()) {
            keep(&mut self.letters, Letter { area, character, is_dark, turns: 0 });
        }
    }

    /// The same picture, for drawing that is turned a further quarter clockwise.
    pub(super) fn turned(&self) -> Self {
        let mut turned = Self::new(self.height, self.width);
        for (x, y) in self.area().dots().filter(|&dot| self.is_lit(dot)) {
            turned.set((y, self.width - 1 - x), Colour::Lit);
        }
        let letter = |&it: &Letter| Letter {
            area: it.area.turned(self.width),
            turns: (it.turns + 3) % 4,
            ..it
        };
        turned.letters = self.letters.iter().map(letter).collect();
        turned.shapes = self.shapes.iter().map(|it| (it.0, it.1.turned(self.width))).collect();
        turned
    }

    /// The lines of text from the top, and then any that lie turned.
    pub fn rows(&self) -> Vec<String> {
        let (mut rows, mut frame) = (self.upright_rows(), None);
        for _ in (1..4).filter(|_| self.letters.iter().any(|letter| letter.turns != 0)) {
            rows.extend(frame.insert(frame.as_ref().unwrap_or(self).turned()).upright_rows());
        }
        rows
    }

    fn upright_rows(&self) -> Vec<String> {
        let mut letters = Vec::from_iter(self.letters.iter().filter(|letter| letter.turns == 0));
        letters.sort_by_key(|letter| (letter.area.y, -letter.area.height));
        let (mut rows, mut rest) = (Vec::new(), &mut letters[..]);
        while let Some(first) = rest.first().map(|letter| letter.area) {
            let is_beside = |it: &&&Letter| it.area.y < first.y + first.height - it.area.height / 3;
            let count = rest.iter().take_while(is_beside).count().max(1);
            let (row, below) = rest.split_at_mut(count);
            row.sort_by_key(|letter| letter.area.x);
            rows.push(row_text(row));
            rest = below;
        }
        rows
    }

    /// As in `2 lines`, in the order in which each kind was first drawn.
    pub fn shape_counts(&self) -> Vec<String> {
        let mut counts: Vec<(&str, usize)> = Vec::new();
        for &(name, _) in &self.shapes {
            match counts.iter_mut().find(|(known, _)| *known == name) {
                Some((_, count)) => *count += 1,
                None => counts.push((name, 1)),
            }
        }
        let text = |(name, count)| match count {
            1 => format!("1 {name}"),
            _ if self.shapes.len() == MOST_KEPT => format!("many {name}s"),
            _ => format!("{count} {name}s"),
        };
        counts.into_iter().map(text).collect()
    }
}

fn keep<T>(list: &mut Vec<T>, item: T) {
    if list.len() == MOST_KEPT {
        list.remove(0);
    }
    list.push(item);
}

fn row_text(row: &[&Letter]) -> String {
    let (mut text, mut end) = (String::new(), None);
    for &&Letter { area, mut character, .. } in row {
        match end.map(|end| area.x - end) {
            Some(gap) if gap * 2 < -area.width => (_, character) = (text.pop(), UNREADABLE),
            Some(gap) if gap * 5 >= area.width => text.push(' '),
            _ => {}
        }
        text.push(character);
        end = Some(area.x + area.width);
    }
    text
}
