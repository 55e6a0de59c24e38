//! How the target error is shared out: `error ≤ cuts + rounding + unseen terms + dropped terms`.
//!
//! The cuts and the rounding are known before the coefficients are looked at. What they leave is the
//! room of the series. The terms beyond the grid may take part of it, and the dropped terms the rest.

use crate::scalar::{Ratio, Size};

/// Guards correctness: what a cut leaves out shows about twice in the error, once beyond the cut and
/// once as the kink that it leaves within, and its level is itself known only from samples.
const CUT_WEIGHT: f64 = 2.5;
/// Guards correctness: the parts are estimates, so they may add up to only this share of the target.
const WHOLE: f64 = 0.97;
/// Saves samples: with more room than the second, the checks off the grid would often send a chopped
/// series back. With less than the first, high cuts would ask for a far finer grid than the checks do.
const ROOM: [f64; 2] = [0.4, 0.8];
/// Guards correctness: the unseen terms are an extrapolation, so they may take only this share of the room.
const MOST_UNSEEN: f64 = 0.6;
/// Saves time: a rough estimate of them will do if it is within this share of the room.
const PLAINLY_UNSEEN: f64 = 0.4;
/// Saves terms: however little room is left, this share of the target may be dropped. The sum of all
/// parts is held against the target afterwards in any case.
const LEAST_DROPPED: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub(super) struct ErrorBudget {
    target: Size,
    /// The share of the target that is left for the unseen and the dropped terms.
    room: f64,
}

fn share(size: Size, target: Size) -> f64 {
    size.relative_to(target).factor()
}

impl ErrorBudget {
    pub(super) fn new(target: Size, beyond_cuts: Size, rounding: Size) -> Self {
        let after_cuts = (WHOLE - CUT_WEIGHT * share(beyond_cuts, target)).clamp(ROOM[0], ROOM[1]);
        ErrorBudget { target, room: after_cuts - share(rounding, target) }
    }

    /// Unseen terms below this need no closer estimate.
    pub(super) fn plainly_unseen(&self) -> Size {
        self.target + Ratio::of((PLAINLY_UNSEEN * self.room).max(0.0))
    }

    /// Whether the unseen terms leave enough for the dropped ones.
    pub(super) fn admits(&self, unseen: Size) -> bool {
        share(unseen, self.target) <= MOST_UNSEEN * self.room
    }

    /// What the dropped terms may sum to.
    pub(super) fn droppable(&self, unseen: Size) -> Size {
        self.target + Ratio::of((self.room - share(unseen, self.target)).max(LEAST_DROPPED))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn size(value: f64) -> Size {
        Size(value.log2())
    }

    #[test]
    fn the_parts_never_exceed_the_target() {
        for cuts in [0.0, 1.0 / 16.0, 0.2] {
            for rounding in [0.0, 0.05, 0.18] {
                let budget = ErrorBudget::new(size(1.0), size(cuts), size(rounding));
                let admitted = (0..100)
                    .map(|k| f64::from(k) / 100.0)
                    .filter(|&unseen| budget.admits(size(unseen)));
                for unseen in admitted {
                    let dropped = budget.droppable(size(unseen)).0.exp2();
                    assert!(
                        2.0 * cuts + rounding + unseen + dropped < 1.0,
                        "{cuts} {rounding} {unseen}"
                    );
                }
                assert!(budget.admits(budget.plainly_unseen()));
            }
        }
    }

    #[test]
    fn the_usual_shares_are_those_of_the_manual() {
        let budget = ErrorBudget::new(size(1e-300), size(1e-300 / 16.0), Size::ZERO);
        assert!((budget.droppable(Size::ZERO).0.exp2() / 0.8e-300 - 1.0).abs() < 1e-9);
        assert!(budget.admits(size(0.47e-300)) && !budget.admits(size(0.49e-300)));
    }

    #[test]
    fn rounding_that_fills_the_room_admits_nothing_and_a_zero_function_everything() {
        assert!(!ErrorBudget::new(size(1.0), Size::ZERO, size(0.9)).admits(Size::ZERO));
        assert!(ErrorBudget::new(Size::ZERO, Size::ZERO, Size::ZERO).admits(Size::ZERO));
    }
}
