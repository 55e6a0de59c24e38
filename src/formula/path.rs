//! Paths through complex points, as integrals over real intervals.
//!
//! The segment from `a` to `b` becomes `f(a + (b − a)x)·(b − a)` on `[0, 1]`, and a horizontal ray
//! from `a` becomes `f(a + x)` on a half line. Each is a formula like any other.

use std::cmp::Ordering;

use rug::Float;

use crate::error::{Error, Result};
use crate::expr::Formula;
use crate::integrate::runs;
use crate::scalar::{Real, RealExt};

/// The precision of a place in a message, and the digits that are shown of it.
const PLACE_BITS: u32 = 64;
const PLACE_DIGITS: usize = 15;

/// A formula to be integrated through increasing real points.
pub(crate) struct Leg {
    pub(crate) formula: Formula,
    pub(crate) points: Vec<Formula>,
    /// Whether that integral is to be subtracted.
    pub(crate) is_reversed: bool,
    /// The point of the path as a formula in the leg's own variable, unless it is that variable.
    position: Option<Formula>,
}

/// How two real constants, or infinities, compare.
pub(super) fn order(first: &Formula, second: &Formula) -> Result<Ordering> {
    let difference = match (first.program(), second.program()) {
        (Ok(_), Ok(_)) => first.minus(second, PLACE_BITS)?,
        _ => first.constant::<Float>(PLACE_BITS)? - second.constant::<Float>(PLACE_BITS)?,
    };
    // The difference of two equal infinities has no sign.
    Ok(difference.cmp0().unwrap_or(Ordering::Equal))
}

/// The legs whose integrals add up to that along straight lines through these constants. There is
/// none if the path has no length.
pub(crate) fn legs(formula: &Formula, points: &[Formula]) -> Result<Vec<Leg>> {
    let real = |formula: &Formula, points: &[Formula], position: Option<Formula>| {
        let leg = |run: crate::integrate::Run<Formula>| Leg {
            formula: formula.clone(),
            points: run.points,
            is_reversed: run.is_reversed,
            position: position.clone(),
        };
        Ok::<Vec<_>, Error>(runs(points, order)?.into_iter().map(leg).collect())
    };
    if points.len() < 2 || !points.iter().any(Formula::is_complex) {
        return real(formula, points, None);
    }
    if let Some(point) = points.iter().find(|point| !point.is_constant()) {
        return Err(Error::parameter("a point of the path", point, "a constant, without x"));
    }
    formula.program()?;
    let [zero, one] = [Formula::parse("0")?, Formula::parse("1")?];
    let mut legs = Vec::new();
    for [from, to] in points.array_windows() {
        let (position, slope, ends) = match (from.program(), to.program()) {
            _ if !from.is_complex() && !to.is_complex() => ("x".into(), "1".into(), [from, to]),
            (Ok(_), Err(_)) => (format!("({from})+x"), "1".into(), [&zero, to]),
            (Err(_), Ok(_)) => (format!("({to})+x"), "1".into(), [from, &zero]),
            _ => {
                let step = format!("({to})-({from})");
                if Formula::parse(&step)?.sample(&zero, &Float::new(2), PLACE_BITS)?.size().0
                    == f64::NEG_INFINITY
                {
                    continue;
                }
                (format!("({from})+({step})*x"), step, [&zero, &one])
            }
        };
        let pulled_back = format!("({})*({slope}+0*i)", formula.text_with(&position));
        let position = (position != "x").then(|| Formula::parse(&position)).transpose()?;
        legs.extend(real(&Formula::parse(&pulled_back)?, &ends.map(Formula::clone), position)?);
    }
    Ok(legs)
}

impl Leg {
    /// An error of this leg, with its place given as a point of the path.
    pub(crate) fn located(&self, mut error: Error) -> Error {
        if let Error::NotFinite { x: place, .. }
        | Error::NotSmooth { x: place, .. }
        | Error::Crowded { x: place, .. }
        | Error::Inseparable { x: place, .. }
        | Error::Noise { x: place, .. }
        | Error::Unresolved { x: place, .. }
        | Error::Unsettled { end: place, .. }
        | Error::Oscillating { end: place, .. }
        | Error::Range { end: place, .. }
        | Error::Waves { end: place }
        | Error::Principal { x: place, .. }
        | Error::Divergent { end: place, .. } = &mut error
            && let Some(point) = self.point_at(place)
        {
            *place = point;
        }
        if let Error::Unproved { place, .. } = &mut error
            && let Some((words, x)) = place.split_once("x = ")
            && let Some(point) = self.point_at(x)
        {
            *place = format!("{words}x = {point}");
        }
        error
    }

    fn point_at(&self, place: &str) -> Option<String> {
        let at = Formula::parse(place).ok()?;
        let point = self.position.as_ref()?.sample(&at, &Float::new(2), PLACE_BITS).ok()?;
        let size = point.size().0;
        let text = |part: &Float| {
            let rounded: f64 = format!("{:.*e}", PLACE_DIGITS - 1, part.to_f64()).parse().ok()?;
            (part.log2_abs() > size - 50.0).then(|| rounded.brief())
        };
        Some(match (text(&point.re), point.im.as_ref().and_then(text)) {
            (re, None) => re.unwrap_or_else(|| "0".into()),
            (None, Some(im)) => format!("{im}*i"),
            (Some(re), Some(im)) if im.starts_with('-') => format!("{re}{im}*i"),
            (Some(re), Some(im)) => format!("{re}+{im}*i"),
        })
    }
}
