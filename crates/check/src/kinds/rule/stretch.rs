//! How long a condition has held.
//!
//! Delays always count. A search lets the clock leap at each reading, though, which stands for the
//! many rounds in which a real program would have waited, and a program cannot be blamed for a
//! leap before it has had the chance to act on it. So the time up to the first reading in a round
//! of a loop counts only once that round and the next are over.

use whatif_explore::machine::Fingerprint;

use super::micros::Micros;

/// A time through which a condition has held without a break.
#[derive(Clone)]
pub(super) struct Stretch {
    /// When it began, plus the leaps that do not count yet.
    start: Micros,
    loops: Vec<Looping>,
    /// An earlier state since the last reading of the clock, and how many have come since the first.
    landmark: Option<(u128, u32)>,
}

/// A loop that has gone round during a stretch. Each time is what `start` was after the first
/// reading of the clock in some round.
#[derive(Clone)]
struct Looping {
    index: usize,
    counted: Option<Micros>,
    last_round: Option<Micros>,
    this_round: Option<Micros>,
}

impl Stretch {
    pub fn starting_at(start: Micros) -> Self {
        Self { start, loops: Vec::new(), landmark: None }
    }

    pub fn length(&self, now: &Micros) -> Micros {
        now.minus(&self.start)
    }

    /// Counts time that the program's clock does not show.
    pub fn lengthen(&mut self, micros: i64) {
        self.start = self.start.minus(&Micros::constant(micros));
    }

    pub fn read_clock(&mut self, leap: &Micros) {
        (self.start, self.landmark) = (self.start.plus(leap), None);
        for looping in &mut self.loops {
            looping.this_round.get_or_insert_with(|| self.start.clone());
        }
    }

    pub fn enter_loop(&mut self, index: usize) {
        self.loops.retain(|looping| looping.index != index);
    }

    pub fn go_round(&mut self, index: usize) {
        let Some(looping) = self.loops.iter_mut().find(|looping| looping.index == index) else {
            return self.loops.push(Looping {
                index,
                counted: None,
                last_round: None,
                this_round: None,
            });
        };
        let mut gain = Micros::default();
        if let Some(seen) = looping.last_round.take() {
            gain = seen.minus(looping.counted.get_or_insert_with(|| seen.clone()));
        }
        self.start = self.start.minus(&gain);
        looping.last_round = looping.this_round.take().map(|start| start.minus(&gain));
    }

    /// Whether a state is one that the stretch has been in, so that it can go on for ever. One
    /// state is kept, and replaced ever more seldom, which finds a cycle of any length.
    pub fn returns_to(&mut self, state: u128) -> bool {
        let (earlier, count) = self.landmark.map_or((None, 1), |(it, count)| (Some(it), count + 1));
        let kept = earlier.filter(|_| !count.is_power_of_two()).unwrap_or(state);
        self.landmark = Some((kept, count));
        earlier == Some(state)
    }

    pub fn add_to(&self, fingerprint: &mut Fingerprint, now: &Micros) {
        self.length(now).add_to(fingerprint);
        // States that differ only in this must both go on, or a cycle could be cut short unseen.
        fingerprint.add((self.loops.len(), self.landmark.map(|(_, count)| count)));
        for Looping { index, counted, last_round, this_round } in &self.loops {
            for time in [counted, last_round, this_round] {
                fingerprint.add((index, time.is_some()));
                time.iter().for_each(|time| self.start.minus(time).add_to(fingerprint));
            }
        }
    }
}
