//! Sets of input values.

use std::fmt;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use whatif_program::intervals::joined;

/// Whole numbers, as sorted inclusive intervals that do not touch. Cheap to clone.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Set(Arc<[[i64; 2]]>);

impl Set {
    pub fn between(min: i64, max: i64) -> Self {
        if min <= max { Self(Arc::new([[min, max]])) } else { Self::default() }
    }

    /// From intervals in any order, which may overlap.
    pub fn union_of(intervals: Vec<[i64; 2]>) -> Self {
        Self(joined(intervals).into())
    }

    pub fn intervals(&self) -> &[[i64; 2]] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, value: i64) -> bool {
        self.interval_around(value).is_some()
    }

    pub fn interval_around(&self, value: i64) -> Option<[i64; 2]> {
        self.within(value, value)
            .next()
            .and(self.0.get(self.0.partition_point(|&[_, high]| high < value)).copied())
    }

    /// The parts from `min` to `max`.
    pub fn within(&self, min: i64, max: i64) -> impl Iterator<Item = [i64; 2]> {
        let from = &self.0[self.0.partition_point(|&[_, high]| high < min)..];
        from.iter()
            .take_while(move |&&[low, _]| low <= max)
            .map(move |&[low, high]| [low.max(min), high.min(max)])
    }

    pub fn values(&self) -> impl Iterator<Item = i64> {
        self.0.iter().flat_map(|&[low, high]| low..=high)
    }

    pub fn size(&self) -> u128 {
        self.0.iter().map(|&[low, high]| u128::from(high.abs_diff(low)) + 1).sum()
    }

    pub fn is_single(&self) -> bool {
        matches!(*self.0, [[low, high]] if low == high)
    }

    /// The least and greatest member of a set that has any.
    pub fn hull(&self) -> [i64; 2] {
        [self.0.first().map_or(0, |first| first[0]), self.0.last().map_or(0, |last| last[1])]
    }

    /// The member nearest to zero, and of two the positive one.
    pub fn simplest(&self) -> Option<i64> {
        let above = self.0.partition_point(|&[_, high]| high < 0);
        let near =
            self.0[above.saturating_sub(1)..].iter().take(2).map(|&[low, high]| 0.clamp(low, high));
        near.min_by_key(|&value| (value.unsigned_abs(), value < 0))
    }

    /// The low 32 bits of each member, as signed numbers.
    pub fn wrapped(&self) -> Self {
        let [least, most] = [i32::MIN, i32::MAX].map(i64::from);
        let parts = |&[low, high]: &[i64; 2]| match (i64::from(low as i32), i64::from(high as i32))
        {
            _ if high.abs_diff(low) >= u32::MAX.into() => vec![[least, most]],
            (first, last) if first <= last => vec![[first, last]],
            (first, last) => vec![[first, most], [least, last]],
        };
        Self::union_of(self.0.iter().flat_map(parts).collect())
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let includes = |outer: &Self, inner: &Self| matches!(*outer.0, [[low, high]] if low <= inner.hull()[0] && inner.hull()[1] <= high);
        if Arc::ptr_eq(&self.0, &other.0) || includes(other, self) {
            return self.clone();
        }
        if includes(self, other) {
            return other.clone();
        }
        Self(self.0.iter().flat_map(|&[low, high]| other.within(low, high)).collect())
    }

    pub fn without(&self, other: &Self) -> Self {
        let mut left = Vec::new();
        for &[low, high] in self.intervals() {
            let mut from = Some(low);
            for [start, end] in other.within(low, high) {
                left.extend(from.filter(|&from| from < start).map(|from| [from, start - 1]));
                from = (end < high).then(|| end + 1);
            }
            left.extend(from.map(|from| [from, high]));
        }
        Self(left.into())
    }
}

impl fmt::Display for Set {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&whatif_program::text::ranges(&self.0))
    }
}

impl Serialize for Set {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.intervals().serialize(serializer)
    }
}
