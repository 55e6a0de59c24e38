//! What is asked of one piece, and what comes of it.

use crate::approximant::Piece;
use crate::error::Error;
use crate::map::MapKind;
use crate::scalar::Ratio;

/// What is asked of a piece.
#[derive(Clone)]
pub(super) struct Goal<T> {
    pub(super) tolerance: Ratio,
    /// Whether to stop as near to the rounding error as is useful, not just within the tolerance.
    pub(super) to_precision: bool,
    /// Whether to go on to other shapes after a success.
    pub(super) shorten: bool,
    pub(super) kind: Option<MapKind>,
    pub(super) alpha: Option<T>,
    pub(super) max_degree: usize,
    /// The degree of a series that is known already, which ends a search that has no hope of a shorter one.
    pub(super) to_beat: Option<usize>,
}

/// A piece, and what kept it from the tolerance if it missed.
pub(super) struct Attempt<T> {
    pub(super) piece: Piece<T>,
    pub(super) obstacle: Option<Error>,
    /// Whether the series converged, if only to a higher level than was asked.
    pub(super) converged: bool,
}
