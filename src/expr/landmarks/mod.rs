//! The places where a formula should be split: its singular points and its narrow features.

mod cell;
mod equation;
mod exact;
mod features;
mod point;
mod search;
mod singular;
mod term;
#[cfg(test)]
mod tests;

use rug::Float;

use super::Formula;
use crate::error::Result;
use crate::scalar::Size;
use singular::{Stop, Terrain};

/// Where a formula may fail to be analytic.
pub(crate) struct SingularPoints {
    /// Constant formulas, in increasing order. Empty if they are crowded.
    pub(crate) points: Vec<Formula>,
    /// The place where they pile up, which may be infinite, if they are endless or more than the limit
    /// on pieces.
    pub(crate) crowded: Option<Float>,
}

impl Formula {
    /// The points strictly between two constant ends at which this formula may fail to be analytic.
    /// Stretches on which its modulus is below `negligible` may be left out.
    ///
    /// The work is limited. Among endless waves that come near to a singularity without meeting one,
    /// the search stops, and what lies beyond is not listed.
    pub(crate) fn singular_points(
        &self,
        ends: [&Formula; 2],
        negligible: Size,
    ) -> Result<SingularPoints> {
        let mut terrain = Terrain::new(self, ends, negligible)?;
        match terrain.points(0..terrain.code.len()) {
            Ok(points) => {
                let points = points.into_iter().map(|point| point.formula).collect();
                Ok(SingularPoints { points, crowded: None })
            }
            Err(Stop::Crowded(place)) => {
                Ok(SingularPoints { points: Vec::new(), crowded: Some(place) })
            }
            Err(Stop::Failed(error)) => Err(error),
        }
    }

    /// Short decimals, in order, at the centres of the narrow peaks and steep steps between two ends.
    pub(crate) fn narrow_features(&self, ends: [&Formula; 2], negligible: Size) -> Vec<Formula> {
        self.features(ends, negligible, 1.0)
    }

    /// The same for all features that have at least a share of the contrast of a narrow one.
    pub(crate) fn features(
        &self,
        ends: [&Formula; 2],
        negligible: Size,
        share: f64,
    ) -> Vec<Formula> {
        let terrain = Terrain::new(self, ends, negligible);
        terrain.map(|terrain| features::narrow_features(terrain, share)).unwrap_or_default()
    }
}
