//! The error that a search aims at, and the cuts that follow from it.
//!
//! When something makes the tolerance unreachable, the target rises to what can be reached, and
//! the search goes on. That gives the best attempt, and the cause is kept to go with it.

use super::Search;
use crate::error::{Error, Result, Side};
use crate::scalar::{Bits, Depth, Real, Size};

/// Guards correctness: the cuts leave out this much less than the target, which the error budget
/// counts on; and than this far below the scale, where the target is higher.
const CUT_BELOW_TARGET: Bits = Bits(4.0);
const LOOSEST_TARGET: Bits = Bits(3.0);
/// A target must be this far above what an end or the precision allows.
const ABOVE_FLOOR: Bits = Bits(3.5);
/// The samples have a noise of the first so many last bits, and allow a target of the second.
const LAST_BIT_NOISE: [Bits; 2] = [Bits(1.0), Bits(4.0)];
/// A cut's level stays this far above the end's floor, and above the last bit of its limit.
const CUT_CLEARANCE: [Bits; 2] = [Bits(1.0), Bits(2.0)];
/// Saves samples: a cut that leaves a kink is moved by this much, up to that much in all.
const DEEPER: Bits = Bits(3.0);
const DEEPEST: Bits = Bits(12.0);
/// One trouble shows in several ways, and the first to be seen has the best remedy; so a later one
/// takes the blame only if it is this much worse.
const MUCH_WORSE: Bits = Bits(4.0);

impl<T: Real> Search<'_, '_, T> {
    pub(super) fn asked(&self) -> Size {
        (self.survey.scale + self.goal.tolerance).max(self.survey.inherited)
    }

    pub(super) fn target(&self) -> Size {
        self.asked().max(self.floor)
    }

    /// The bits that the series must gain.
    pub(super) fn gain(&self) -> Bits {
        self.survey.scale.above(self.target()).max(Bits(1.0))
    }

    /// Raises the floor to what the precision and the ends allow.
    pub(super) fn admit_limits(&mut self) -> Result<()> {
        let last_bit = self.survey.last_bit();
        if self.asked() < last_bit + ABOVE_FLOOR {
            self.admit_noise(
                last_bit + LAST_BIT_NOISE[0],
                last_bit + LAST_BIT_NOISE[1],
                self.survey.sampler.domain.ends[0].brief(),
            );
        }
        for side in Side::BOTH {
            if self.survey.tails[side as usize].floor + ABOVE_FLOOR > self.target() {
                let fault = self.survey.fault(side, self.goal.tolerance)?;
                self.raise_floor(self.survey.tails[side as usize].floor + ABOVE_FLOOR, fault);
            }
        }
        Ok(())
    }

    pub(super) fn admit_noise(&mut self, level: Size, floor: Size, x: String) {
        let [level, tolerance] = [level.relative_to(self.survey.scale), self.goal.tolerance]
            .map(|ratio| ratio.to_string());
        self.raise_floor(floor, Error::Noise { level, x, tolerance });
    }

    fn raise_floor(&mut self, floor: Size, cause: Error) {
        log::debug!("  the target rises to {}: {cause}", floor - self.survey.scale);
        if self.obstacle.is_none() || floor > self.floor + MUCH_WORSE {
            self.obstacle = Some(cause);
        }
        self.floor = self.floor.max(floor);
    }

    /// What may be left out beyond a cut.
    pub(super) fn cut_level(&self, side: Side) -> Size {
        let wanted = self.target().min(self.survey.scale - LOOSEST_TARGET) - CUT_BELOW_TARGET;
        (wanted - self.deeper[side as usize]).max(self.lowest_cut_level(side))
    }

    fn lowest_cut_level(&self, side: Side) -> Size {
        let tail = &self.survey.tails[side as usize];
        (tail.floor + CUT_CLEARANCE[0])
            .max(tail.limit.size() + CUT_CLEARANCE[1] - Bits::of(self.survey.bits()))
    }

    pub(super) fn can_deepen(&self, side: Side) -> bool {
        self.deeper[side as usize] < DEEPEST && self.cut_level(side) > self.lowest_cut_level(side)
    }

    pub(super) fn deepen(&mut self, side: Side) {
        self.deeper[side as usize] = self.deeper[side as usize] + DEEPER;
    }

    /// The depths of the two cuts.
    pub(super) fn depths(&mut self) -> Result<[Depth; 2]> {
        let mut depths = [Depth(0.0); 2];
        for side in Side::BOTH {
            let (level, survey) = (self.cut_level(side), &mut *self.survey);
            depths[side as usize] =
                survey.tails[side as usize].cut(&survey.sampler, level, survey.scale)?;
        }
        Ok(depths)
    }
}
