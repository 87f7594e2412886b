//! Conditions in the form that the search for least values takes.

/// The quantity that is always 0.
pub(super) const ZERO: usize = 0;
/// The one factor that may stand between two quantities: that from milliseconds to microseconds.
pub(super) const SCALE: i128 = 1000;
const TURN: i128 = 1 << 32;

/// `above` times its factor is at least `below` times its factor, plus `gap`.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub above: usize,
    pub below: usize,
    /// Both are 1, or one of them is [`SCALE`].
    pub factors: [i128; 2],
    pub gap: i128,
}

impl Gap {
    /// The least that `above` can be.
    pub fn least(&self, values: &[i128]) -> i128 {
        match self.factors {
            [1, factor] => values[self.below] * factor + self.gap,
            [divisor, _] => divide_up(values[self.below] + self.gap, divisor),
        }
    }
}

fn divide_up(number: i128, divisor: i128) -> i128 {
    -(-number).div_euclid(divisor)
}

#[derive(Clone)]
pub(super) enum Formula {
    AtLeast(Gap),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    Wrapped(Box<Wrapped>),
}

pub(super) const UNKNOWN: Formula = Formula::All(Vec::new());

/// A sum of quantities with factors, and a constant.
#[derive(Clone, Default)]
pub(super) struct Sum(pub Vec<(usize, i128)>, pub i128);

impl Sum {
    pub fn of(quantity: usize) -> Self {
        Self(vec![(quantity, 1)], 0)
    }

    pub fn plus(mut self, other: &Self, factor: i128) -> Self {
        for &(quantity, times) in &other.0 {
            match self.0.iter_mut().find(|term| term.0 == quantity) {
                Some(term) => term.1 += times * factor,
                None => self.0.push((quantity, times * factor)),
            }
        }
        self.0.retain(|term| term.1 != 0);
        Self(self.0, self.1 + other.1 * factor)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.clone().plus(other, -1)
    }

    fn value(&self, values: &[i128]) -> i128 {
        self.0.iter().map(|&(quantity, factor)| values[quantity] * factor).sum::<i128>() + self.1
    }

    fn gap(&self, least: i128) -> Option<Gap> {
        let ((above, up), (below, down)) = match self.0[..] {
            [] => ((ZERO, 1), (ZERO, -1)),
            [only @ (_, 1..)] => (only, (ZERO, -only.1)),
            [only] => ((ZERO, -only.1), only),
            [above @ (_, 1..), below @ (_, ..=0)] | [below @ (_, ..=0), above @ (_, 1..)] => {
                (above, below)
            }
            _ => return None,
        };
        let (factors, gap) = match [up, -down] {
            [one, other] if one == other => ([1, 1], divide_up(least - self.1, one)),
            factors @ ([1, SCALE] | [SCALE, 1]) => (factors, least - self.1),
            _ => return None,
        };
        Some(Gap { above, below, factors, gap })
    }

    pub fn at_least(&self, least: i128) -> Formula {
        self.gap(least).map_or(UNKNOWN, Formula::AtLeast)
    }

    pub fn at_most(&self, most: i128) -> Formula {
        Self::default().minus(self).at_least(-most)
    }

    pub fn between(&self, least: i128, most: i128) -> Formula {
        Formula::All(vec![self.at_least(least), self.at_most(most)])
    }
}

/// How one number lies to another.
#[derive(Clone, Copy)]
pub(super) enum Relation {
    Less,
    NotLess,
    Equal,
    Unequal,
}

impl Relation {
    pub fn between(self, one: &Sum, other: &Sum) -> Formula {
        let excess = one.minus(other);
        match self {
            Self::Less => excess.at_most(-1),
            Self::NotLess => excess.at_least(0),
            Self::Equal => excess.between(0, 0),
            Self::Unequal => Formula::Any(vec![excess.at_least(1), excess.at_most(-1)]),
        }
    }
}

/// A relation between the low 32 bits of two sums.
#[derive(Clone)]
pub(super) struct Wrapped {
    sides: [Sum; 2],
    relation: Relation,
    /// The least number that 32 bits stand for.
    least: i128,
}

impl Wrapped {
    pub fn formula(sides: [Sum; 2], relation: Relation, is_signed: bool) -> Formula {
        let sums = [&sides[0], &sides[1], &sides[0].minus(&sides[1])];
        if sums.iter().any(|sum| sum.gap(0).is_none()) {
            return UNKNOWN;
        }
        let least = if is_signed { -TURN / 2 } else { 0 };
        Formula::Wrapped(Box::new(Self { sides, relation, least }))
    }

    /// Each side, less the whole turns that it has made at these values.
    fn reduced(&self, values: &[i128]) -> [Sum; 2] {
        self.sides.clone().map(|side| {
            let turns = (side.value(values) - self.least).div_euclid(TURN);
            Sum(side.0, side.1 - turns * TURN)
        })
    }

    /// Either both sides stay in the turn that they are in, or one of them is in another.
    fn cases(&self, values: &[i128]) -> Vec<Formula> {
        let (sides, most) = (self.reduced(values), self.least + TURN - 1);
        let (mut cases, mut staying) = (Vec::new(), Vec::new());
        for side in sides.iter().filter(|side| !side.0.is_empty()) {
            for leaving in [side.at_least(most + 1), side.at_most(self.least - 1)] {
                let again = Formula::Wrapped(Box::new(self.clone()));
                cases.push(Formula::All([&staying[..], &[leaving, again]].concat()));
            }
            staying.push(side.between(self.least, most));
        }
        staying.push(self.relation.between(&sides[0], &sides[1]));
        cases.insert(0, Formula::All(staying));
        cases
    }
}

impl Formula {
    pub fn holds(&self, values: &[i128]) -> bool {
        match self {
            Self::AtLeast(gap) => values[gap.above] >= gap.least(values),
            Self::All(parts) => parts.iter().all(|part| part.holds(values)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(values)),
            Self::Wrapped(wrapped) => {
                let [one, other] = wrapped.reduced(values);
                wrapped.relation.between(&one, &other).holds(values)
            }
        }
    }

    /// Formulas of which one must hold, for a formula that these values break.
    pub fn into_cases(self, values: &[i128]) -> Vec<Self> {
        match self {
            Self::Any(cases) => cases,
            Self::Wrapped(wrapped) => wrapped.cases(values),
            plain => vec![plain],
        }
    }
}
