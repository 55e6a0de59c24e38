//! The error that a search aims at, and the cuts that follow from it.
//!
//! When something makes the tolerance unreachable, the target rises to what can be reached, and
//! the search goes on. That gives the best attempt, and the cause is kept to go with it.

use super::Search;
use crate::error::{Error, Result, Side};
use crate::scalar::{Real, magnitude};

/// The cuts leave out at most the target over 2⁴.
const CUT_BITS: f64 = 4.0;
/// A target must be this many bits above what an end or the precision allows.
const FLOOR_BITS: f64 = 3.5;
/// A cut that leaves a kink is moved by this many bits, at most four times.
const DEEPER_BITS: f64 = 3.0;

impl<T: Real> Search<'_, '_, T> {
    pub(super) fn asked(&self) -> f64 {
        (self.survey.scale + self.goal.tolerance).max(self.survey.doubt)
    }

    pub(super) fn target(&self) -> f64 {
        self.asked().max(self.floor)
    }

    /// The bits that the series must gain.
    pub(super) fn digits(&self) -> f64 {
        (self.survey.scale - self.target()).max(1.0)
    }

    /// Raises the floor to what the precision and the ends allow.
    pub(super) fn admit_limits(&mut self) -> Result<()> {
        let last_bit = self.survey.scale - f64::from(self.survey.bits());
        if self.asked() < last_bit + FLOOR_BITS {
            self.admit_noise(
                last_bit + 1.0,
                last_bit + 4.0,
                self.survey.sampler.domain.ends[0].brief(),
            );
        }
        for side in Side::BOTH {
            if self.survey.tails[side as usize].floor + FLOOR_BITS > self.target() {
                let fault = self.survey.fault(side, self.goal.tolerance)?;
                self.raise_floor(self.survey.tails[side as usize].floor + FLOOR_BITS, fault);
            }
        }
        Ok(())
    }

    pub(super) fn admit_noise(&mut self, level: f64, floor: f64, x: String) {
        let [level, tolerance] = [self.survey.relative(level), self.goal.tolerance].map(magnitude);
        self.raise_floor(floor, Error::Noise { level, x, tolerance });
    }

    /// One trouble shows in several ways, and the first to be seen has the best remedy; so a later
    /// one takes the blame only if it is much worse.
    fn raise_floor(&mut self, floor: f64, cause: Error) {
        if self.obstacle.is_none() || floor > self.floor + 4.0 {
            self.obstacle = Some(cause);
        }
        self.floor = self.floor.max(floor);
    }

    /// What may be left out beyond a cut.
    pub(super) fn cut_level(&self, side: Side) -> f64 {
        let wanted = self.target().min(self.survey.scale - 3.0) - CUT_BITS;
        (wanted - self.deeper[side as usize]).max(self.lowest_cut_level(side))
    }

    fn lowest_cut_level(&self, side: Side) -> f64 {
        let tail = &self.survey.tails[side as usize];
        (tail.floor + 1.0).max(tail.limit.log2_abs() + 2.0 - f64::from(self.survey.bits()))
    }

    pub(super) fn can_deepen(&self, side: Side) -> bool {
        self.deeper[side as usize] < 4.0 * DEEPER_BITS
            && self.cut_level(side) > self.lowest_cut_level(side)
    }

    pub(super) fn deepen(&mut self, side: Side) {
        self.deeper[side as usize] += DEEPER_BITS;
    }

    /// The depths of the two cuts.
    pub(super) fn depths(&mut self) -> Result<[f64; 2]> {
        let mut depths = [0.0; 2];
        for side in Side::BOTH {
            let (level, survey) = (self.cut_level(side), &mut *self.survey);
            depths[side as usize] =
                survey.tails[side as usize].cut(&survey.sampler, level, survey.scale)?;
        }
        Ok(depths)
    }
}
