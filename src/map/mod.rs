//! The maps from `(0, 1)` to the variable `s` of a series, and the paper's schedules for its four.
//!
//! A float cannot hold a point near 1, so a point is always an end and the distance to it.

mod kind;
mod lambert;
mod regular;
mod schedule;
mod site;
mod strip;

use std::borrow::Borrow;

pub use kind::MapKind;
pub use lambert::lambert_w;
use regular::Fold;
pub(crate) use schedule::Rule;
pub use schedule::Schedule;
pub(crate) use site::Site;
use strip::Strip;

use crate::error::{Error, Result, Side};
use crate::scalar::{Real, RealExt};

/// A map `s = ψ(x)` from `(0, 1)` onto the real line; or, if it has a regular end, onto a part of it.
///
/// ```
/// use endfun::{Map, Side};
///
/// let map = Map::sde(0.01_f64)?;
/// let s = map.forward(Side::Right, 1e-200)?; // x = 1 − 1e-200
/// let (side, distance) = map.inverse(s)?;
/// assert_eq!(side, Side::Right);
/// assert!((distance / 1e-200 - 1.0).abs() < 1e-10);
/// # Ok::<(), endfun::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Map<T>(Form<T>);

/// Every match on this names each variant, so the compiler lists what a new map needs.
#[derive(Clone, Debug, PartialEq)]
enum Form<T> {
    E,
    Se(Strip<T>),
    De,
    Sde(Strip<T>),
    Chebyshev,
    Folded(Fold<T>),
}

/// Refuses a cut that is past the limit.
pub(crate) fn check_length<T: Real>(length: &T) -> Result<()> {
    if length.to_f64() > 1e8 {
        return Err(Error::limit("the length L", length.brief(), "1e8"));
    }
    Ok(())
}

pub(crate) fn check_positive<T: Real>(name: &'static str, value: &T) -> Result<()> {
    if value.is_finite() && value.is_above_zero() {
        Ok(())
    } else {
        Err(Error::parameter(name, value.brief(), "positive and finite"))
    }
}

fn check_alpha<T: Real>(alpha: &T) -> Result<()> {
    check_positive("alpha", alpha)?;
    if !(1e-8..=1e8).contains(&alpha.to_f64()) {
        return Err(Error::parameter("alpha", alpha.brief(), "between 1e-8 and 1e8"));
    }
    Ok(())
}

impl<T: Real> Map<T> {
    /// The exponential map.
    pub fn e() -> Self {
        Map(Form::E)
    }

    /// The double-exponential map.
    pub fn de() -> Self {
        Map(Form::De)
    }

    /// The parametrised exponential map, at the precision of `alpha`.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `alpha` is between 10⁻⁸ and 10⁸.
    pub fn se(alpha: T) -> Result<Self> {
        Ok(Map(Form::Se(Strip::new(alpha)?)))
    }

    /// The parametrised double-exponential map, at the precision of `alpha`.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `alpha` is between 10⁻⁸ and 10⁸.
    pub fn sde(alpha: T) -> Result<Self> {
        Ok(Map(Form::Sde(Strip::new(alpha)?)))
    }

    pub(crate) fn new(kind: MapKind, alpha: Option<T>) -> Result<Self> {
        match (kind, alpha) {
            (MapKind::E, None) => Ok(Map::e()),
            (MapKind::De, None) => Ok(Map::de()),
            (MapKind::Se, Some(alpha)) => Map::se(alpha),
            (MapKind::Sde, Some(alpha)) => Map::sde(alpha),
            (MapKind::Chebyshev, None) => Ok(Map(Form::Chebyshev)),
            (MapKind::FoldedLeft, Some(alpha)) => {
                Ok(Map(Form::Folded(Fold::new(Side::Left, alpha)?)))
            }
            (MapKind::FoldedRight, Some(alpha)) => {
                Ok(Map(Form::Folded(Fold::new(Side::Right, alpha)?)))
            }
            (MapKind::Se | MapKind::Sde | MapKind::FoldedLeft | MapKind::FoldedRight, None) => {
                Err(Error::parameter("alpha", "missing", format!("given for {kind}")))
            }
            (MapKind::E | MapKind::De | MapKind::Chebyshev, Some(alpha)) => Err(Error::parameter(
                "alpha",
                alpha.brief(),
                format!("left out: the map {kind} has no such parameter"),
            )),
        }
    }

    /// Which of the maps this is.
    pub fn kind(&self) -> MapKind {
        match self.0 {
            Form::E => MapKind::E,
            Form::Se(_) => MapKind::Se,
            Form::De => MapKind::De,
            Form::Sde(_) => MapKind::Sde,
            Form::Chebyshev => MapKind::Chebyshev,
            Form::Folded(Fold { singular: Side::Left, .. }) => MapKind::FoldedLeft,
            Form::Folded(Fold { singular: Side::Right, .. }) => MapKind::FoldedRight,
        }
    }

    /// The parameter α of SE, SDE and the folded maps.
    pub fn alpha(&self) -> Option<&T> {
        match &self.0 {
            Form::Se(strip) | Form::Sde(strip) => Some(&strip.alpha),
            Form::Folded(fold) => Some(&fold.alpha),
            Form::E | Form::De | Form::Chebyshev => None,
        }
    }

    /// `|ψ|` at an end, if that is regular.
    pub(crate) fn regular_reach(&self, side: Side, bits: u32) -> Option<T> {
        let end = Site { side, distance: T::from_int(0, bits) };
        self.kind().is_regular_at(side).then(|| self.position(&end).abs())
    }

    /// `|d²x/ds²|` at a regular end.
    pub(crate) fn regular_curvature(&self, bits: u32) -> Option<T> {
        match &self.0 {
            Form::Chebyshev => Some(T::from_int(1, bits).ldexp(-1)),
            Form::Folded(Fold { alpha, .. }) => Some((alpha.with_bits(bits) * alpha).ldexp(1)),
            Form::E | Form::Se(_) | Form::De | Form::Sde(_) => None,
        }
    }

    /// `ψ(x)` for the `x` at `distance` from one end; infinite at an end itself, unless that is regular.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `distance` is between 0 and 1.
    pub fn forward(&self, side: Side, distance: impl Borrow<T>) -> Result<T> {
        let distance = distance.borrow();
        if !(distance.int(0)..=distance.int(1)).contains(distance) {
            return Err(Error::parameter("the distance", distance.brief(), "between 0 and 1"));
        }
        let site = Site { side, distance: distance.clone() };
        let far = site.far();
        Ok(self.position(&if far < *distance {
            Site { side: side.other(), distance: far }
        } else {
            site
        }))
    }

    /// `ψ⁻¹(s)`, as the nearer end and the distance to it.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `s` is finite, and no further out than a regular end.
    pub fn inverse(&self, s: impl Borrow<T>) -> Result<(Side, T)> {
        let s = s.borrow();
        if !s.is_finite() {
            return Err(Error::parameter("s", s.brief(), "finite"));
        }
        let side = if s.is_above_zero() { Side::Right } else { Side::Left };
        if let Some(reach) =
            self.regular_reach(side, s.bits()).filter(|reach| s.clone().abs() > *reach)
        {
            let requirement =
                format!("no further {side} than that end, where |s| = {}", reach.brief());
            return Err(Error::parameter("s", s.brief(), requirement));
        }
        let site = self.site(s);
        Ok((site.side, site.distance))
    }

    /// `dx/ds` at `s`, where `x = ψ⁻¹(s)`.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `s` is finite, and no further out than a regular end.
    pub fn derivative(&self, s: impl Borrow<T>) -> Result<T> {
        let s = s.borrow();
        let (side, distance) = self.inverse(s)?;
        if distance.is_nil() {
            return Ok(distance);
        }
        let site = Site { side, distance };
        Ok(self.logit_slope(&self.node(s)) * site.far() * site.distance)
    }

    /// `ψ⁻¹(s)`.
    pub(crate) fn site(&self, s: &T) -> Site<T> {
        self.site_of(&self.node(s))
    }

    /// `ψ` at a site.
    pub(crate) fn position(&self, site: &Site<T>) -> T {
        let (side, level) = match &self.0 {
            Form::Chebyshev => (site.side, regular::chebyshev_reach(site)),
            Form::Folded(fold) => (fold.singular, fold.level_at(site)),
            _ if site.distance.is_nil() => {
                (site.side, T::from_f64(f64::INFINITY, site.distance.bits()))
            }
            Form::E | Form::De => (site.side, log_ratio(site.far(), &site.distance)),
            Form::Se(strip) | Form::Sde(strip) => (site.side, strip.level_at(&site.distance)),
        };
        let reach = self.reach(level);
        if side == Side::Left { -reach } else { reach }
    }

    /// `|ψ|` at the distance `e^−depth` from a singular end, which need not be in the range of `T`.
    pub(crate) fn reach_at_depth(&self, depth: &T) -> T {
        if depth.to_f64() < -T::log2_least() / 2.0 {
            let side =
                if self.kind().is_regular_at(Side::Right) { Side::Left } else { Side::Right };
            return self.position(&Site { side, distance: (-depth.clone()).exp() }).abs();
        }
        self.reach(self.tail_offset(depth) + depth)
    }

    /// The limit of `level + log d` at a singular end.
    fn tail_offset(&self, like: &T) -> T {
        match &self.0 {
            Form::E | Form::De | Form::Chebyshev => like.int(0),
            Form::Folded(_) => like.int(4).ln(),
            Form::Se(strip) | Form::Sde(strip) => strip.tail_offset(),
        }
    }

    /// `|s|` from the level.
    fn reach(&self, level: T) -> T {
        match &self.0 {
            _ if !level.is_finite() => level,
            Form::E | Form::Chebyshev => level,
            Form::Folded(fold) => fold.reach(level),
            Form::De => {
                let pi = T::pi(level.bits());
                (level / pi).asinh()
            }
            Form::Se(strip) => strip.reach(level),
            Form::Sde(strip) => strip.reach(strip.undo_doubling(&level)),
        }
    }

    /// The argument of the inner exponential at `|s|`.
    fn exponent(&self, s: &T) -> T {
        let reach = s.clone().abs();
        match &self.0 {
            Form::E | Form::De | Form::Chebyshev | Form::Folded(_) => reach,
            Form::Se(strip) | Form::Sde(strip) => strip.exponent(reach),
        }
    }

    pub(crate) fn node(&self, s: &T) -> Node<T> {
        let exponent = self.exponent(s);
        let side = if s.is_above_zero() { Side::Right } else { Side::Left };
        let growth = match self.0 {
            Form::Chebyshev => regular::half_angle(&exponent, s.bits()).sin(),
            _ => exponent.clone().exp(),
        };
        Node { side, exponent, growth }
    }

    /// The nodes at `positions`, which are `step` apart. At high precision their inner
    /// exponentials follow from one another by a product, with guard bits.
    pub(crate) fn nodes(&self, positions: &[T], step: &T) -> Vec<Node<T>> {
        if !T::SLOW || positions.len() < 4 {
            return positions.iter().map(|s| self.node(s)).collect();
        }
        let (bits, guarded) = (step.bits(), step.bits() + 16);
        let stride = match &self.0 {
            Form::Chebyshev => {
                let node = |(s, growth): (&T, T)| {
                    let side = if s.is_above_zero() { Side::Right } else { Side::Left };
                    Node { side, exponent: self.exponent(s), growth }
                };
                return positions
                    .iter()
                    .zip(regular::half_angle_sines(positions, step, guarded))
                    .map(node)
                    .collect();
            }
            Form::E | Form::De | Form::Folded(_) => step.with_bits(guarded),
            Form::Se(strip) | Form::Sde(strip) => step.with_bits(guarded) * &strip.rate,
        };
        let outwards = stride.exp();
        let inwards = outwards.int(1) / &outwards;
        let mut running: Option<(Side, T)> = None;
        let next = |s: &T| {
            let exponent = self.exponent(s);
            let side = if s.is_above_zero() { Side::Right } else { Side::Left };
            let growth = match running.take() {
                Some((last, growth)) if last == side && growth.log2_abs().abs() < 1e8 => {
                    growth * if side == Side::Left { &inwards } else { &outwards }
                }
                _ => exponent.with_bits(guarded).exp(),
            };
            let node = Node { side, exponent, growth: growth.with_bits(bits) };
            running = Some((side, growth));
            node
        };
        positions.iter().map(next).collect()
    }

    /// The level `w`, in which the distance to the end falls like `e^−w`; `|s|` if neither end is singular.
    fn level(&self, node: &Node<T>) -> T {
        let Node { exponent, growth, .. } = node;
        match &self.0 {
            Form::E | Form::Se(_) | Form::Chebyshev => exponent.clone(),
            Form::Folded(fold) => fold.level(exponent, growth),
            Form::De => (growth.clone() - growth.int(1) / growth).ldexp(-1) * T::pi(growth.bits()),
            Form::Sde(strip) => strip.doubling(growth).0 + exponent,
        }
    }

    pub(crate) fn site_of(&self, node: &Node<T>) -> Site<T> {
        let level = self.level(node);
        let logistic = |decay: T| decay.clone() / decay.plus(1);
        let distance = match &self.0 {
            Form::Chebyshev => node.growth.clone() * &node.growth,
            Form::Folded(fold) => return fold.site(level),
            Form::E => logistic(level.int(1) / &node.growth),
            Form::De => logistic((-level).exp()),
            Form::Se(strip) => strip.distance(level.clone(), level.int(1) / &node.growth),
            Form::Sde(strip) => strip.distance(level.clone(), (-level).exp()),
        };
        Site { side: node.side, distance }
    }

    /// The logarithms of the distances to the near and the far end, which never underflow at a singular one.
    pub(crate) fn log_distances(&self, node: &Node<T>) -> (T, T) {
        let distance = self.site_of(node).distance;
        let far = (-distance.clone()).ln_1p();
        if distance.log2_abs() > T::log2_least() / 2.0 {
            (distance.ln(), far)
        } else {
            (self.tail_offset(&far) - self.level(node), far)
        }
    }

    /// `d log(x/(1 − x))/ds`, that is `x′(s)/(x(1 − x))`.
    pub(crate) fn logit_slope(&self, node: &Node<T>) -> T {
        let growth = &node.growth;
        match &self.0 {
            Form::Chebyshev => growth.int(1) / growth / self.site_of(node).far().sqrt(),
            Form::Folded(fold) => fold.logit_slope(self.level(node), growth),
            Form::E => growth.int(1),
            Form::De => (growth.clone() + growth.int(1) / growth).ldexp(-1) * T::pi(growth.bits()),
            Form::Se(strip) => strip.logit_slope(&self.site_of(node)),
            Form::Sde(strip) => {
                strip.logit_slope(&self.site_of(node)) * strip.doubling(growth).1.plus(1)
            }
        }
    }
}

/// A position `s` with the exponential that every formula at `s` starts from.
pub(crate) struct Node<T> {
    pub(crate) side: Side,
    /// `|s|`, or `π(|s| − ½)/α` for SE and SDE.
    exponent: T,
    /// `e^exponent`; under the Chebyshev map, the square root of the distance to the nearer end.
    growth: T,
}

/// `log(large/small)`, also where the quotient overflows.
fn log_ratio<T: Real>(large: T, small: &T) -> T {
    let ratio = large.clone() / small;
    if ratio.is_finite() { ratio.ln() } else { large.ln() - small.clone().ln() }
}
