//! The program's clock along a branch. It moves on as the program waits, and as it reads the time.

use whatif_primitives::{Call, World};

use super::MOST_POINTS;

#[derive(Clone, Default)]
pub(super) struct Clock {
    /// Only its clock is kept.
    world: World,
    pub points: Vec<[u64; 2]>,
    /// Times within one stretch of 2^this microseconds share a point.
    coarseness: u32,
}

impl Clock {
    pub fn read(&mut self, at: u64, call: &Call, value: i64) {
        if let Some(unit) = call.primitive.spec().clock_unit() {
            self.move_to(at, self.world.time_of(call, value, unit).saturating_mul(unit));
        }
    }

    pub fn wait(&mut self, at: u64, micros: u64) {
        self.move_to(at, self.world.clock.saturating_add(micros));
    }

    fn move_to(&mut self, at: u64, micros: u64) {
        if micros <= self.world.clock {
            return;
        }
        self.world.clock = micros;
        match self.points.last_mut() {
            Some([_, last]) if *last >> self.coarseness == micros >> self.coarseness => {
                *last = micros
            }
            _ => self.points.push([at, micros]),
        }
        while self.points.len() > MOST_POINTS {
            self.coarseness += 1;
            self.points.dedup_by(|[_, later], [_, kept]| {
                let is_shared = *later >> self.coarseness == *kept >> self.coarseness;
                *kept = if is_shared { *later } else { *kept };
                is_shared
            });
        }
    }
}
