//! What is proved of a real function on a stretch of distances from an end.

use rug::Float;

use super::arm::{Arm, BOX_BITS};
use super::subject::{Place, Subject, values};
use crate::enclosure::{ComplexInterval, Expansion, Interval};
use crate::error::Result;
use crate::scalar::Real;

/// Where a stretch may be divided, in 1024ths: near the middle, and at no simple fraction.
pub(super) const DIVISIONS: [u32; 3] = [499, 547, 421];
/// An expansion is tried beside plain arithmetic within this distance of the end.
const NEAR: f64 = 0.0625;
/// The most bits that are spent on the nearness of a point to its end. Beyond, an expansion serves.
const MOST_NEARNESS: f64 = 4096.0;
/// `log₂` of the distance at which the way to an end is given up.
pub(super) const DEEPEST: f64 = -1e5;
/// The multiples of the precision at which a value is tried.
const PRECISION_STEPS: [u32; 4] = [1, 2, 4, 12];

/// The distances from `low` to `high`, without the end itself if `low` is zero.
#[derive(Clone, Debug)]
pub(super) struct Stretch {
    pub(super) low: Float,
    pub(super) high: Float,
}

impl Stretch {
    pub(super) fn up_to(high: Float) -> Self {
        Stretch { low: Float::new(2), high }
    }

    pub(super) fn interval(&self, bits: u32) -> Interval {
        Interval::exactly(&self.low, bits).hull(&Interval::exactly(&self.high, bits))
    }

    /// `log₂` of its distance over its length.
    pub(super) fn depth(&self) -> f64 {
        self.high.log2_abs() - self.interval(2).width().log2_abs()
    }

    /// A point so many 1024ths of the way along, or as far in the exponent if the stretch spans many
    /// octaves. One that reaches to the end is cut at about the square of its length.
    pub(super) fn point(&self, share: u32) -> Float {
        let Stretch { low, high } = self;
        let scaled = Float::with_val(32, high * share) >> 10_u32;
        match (low.get_exp(), high.get_exp()) {
            (None, Some(size)) => scaled << size.min(0),
            (Some(least), Some(size)) if size - least > 3 => scaled >> ((size - least) / 2 - 1),
            _ => {
                let bits = self.depth() as u32 + 32;
                let step = (Float::with_val(32, high - low) * share) >> 10_u32;
                Float::with_val(bits, low + &step)
            }
        }
    }

    pub(super) fn divided_at(&self, point: &Float) -> [Self; 2] {
        [(&self.low, point), (point, &self.high)]
            .map(|(low, high)| Stretch { low: low.clone(), high: high.clone() })
    }
}

pub(super) struct View {
    /// It holds every value.
    pub(super) range: Interval,
    /// The sign of every value, or 0.
    pub(super) sign: i32,
    /// The derivative by `d`, if the function is analytic on the closed stretch.
    pub(super) slope: Option<Interval>,
}

impl View {
    /// The sign of the derivative throughout, or 0.
    pub(super) fn trend(&self) -> i32 {
        self.slope.as_ref().map_or(0, sign)
    }
}

pub(super) fn sign(value: &Interval) -> i32 {
    i32::from(value.low() > &0) - i32::from(value.high() < &0)
}

fn real(value: ComplexInterval) -> Result<Interval, String> {
    if value.is_real() { Ok(value.re().clone()) } else { Err("f may not be real".into()) }
}

/// The common part of two enclosures of the same values.
pub(super) fn common(first: Interval, second: Interval) -> Interval {
    ComplexInterval::from(first).meet(second.into()).re().clone()
}

/// The two arms of each piece, from left to right.
pub(super) fn arms<'a>(subject: &'a dyn Subject, points: &'a [Place]) -> Result<Vec<[Arm<'a>; 2]>> {
    let piece = |pair: &'a [Place]| {
        let arm = |end, other| Arm::new(subject, end, other);
        let arms = arm(&pair[0], &pair[1])?.zip(arm(&pair[1], &pair[0])?).map(<[_; 2]>::from);
        let is_forwards = |[left, _]: &[Arm; 2]| {
            sign(&left.roughly().real.slope(&Interval::new(0.5, BOX_BITS))) > 0
        };
        let [left, right] = [0, 1].map(|k| pair[k].to_string());
        arms.filter(is_forwards).ok_or(crate::error::Error::Interval { left, right })
    };
    points.windows(2).map(piece).collect()
}

impl Arm<'_> {
    /// The precision that leaves `bits` for the place of a point at this distance.
    pub(super) fn bits_at(&self, bits: u32, d: &Float) -> u32 {
        let nearness = if self.loses_bits() { -d.log2_abs() } else { 0.0 };
        self.bits(bits, if nearness > MOST_NEARNESS { 0.0 } else { nearness })
    }

    /// `x` on a stretch. At an infinite end it has an infinite bound.
    pub(super) fn x(&self, stretch: &Stretch, bits: u32) -> Result<Interval, String> {
        let line = &self.lines(bits)?.real;
        let [near, far] =
            [&stretch.low, &stretch.high].map(|d| line.x(&Interval::exactly(d, bits)));
        Ok(match self.end.infinity().filter(|_| stretch.low.is_zero()) {
            Some(-1) => Interval::up_to(&far),
            Some(_) => -Interval::up_to(&-far),
            None => near.hull(&far),
        })
    }

    pub(super) fn expanded(
        &self,
        Stretch { low, high }: &Stretch,
        bits: u32,
    ) -> Result<Expansion, String> {
        let [_, x] = self.lines(bits)?.expand(self.frame(low, high, bits));
        let expansion = self.subject.expand(&x)?;
        real(values(&expansion)?).map(|_| expansion)
    }

    /// The value at the end itself, as [`Subject::at`] gives it.
    pub(super) fn at_end(&self, bits: u32) -> Option<Interval> {
        self.end.infinity().is_none().then_some(())?;
        let value = match self.end.at(self.bits(bits, 0.0)) {
            Ok(x) => real(self.subject.at(&x)?).ok(),
            Err(_) => None,
        };
        Some(value.unwrap_or_else(|| Interval::entire(bits)))
    }

    /// The value at a distance, at rising precisions until it `suits`. Zero is the end itself.
    pub(super) fn value(
        &self,
        d: &Float,
        bits: u32,
        suits: impl Fn(&Interval) -> bool,
    ) -> Result<Interval, String> {
        let attempt = |bits: u32| {
            if d.is_zero() {
                return self.at_end(bits).ok_or_else(|| "f has no value".to_owned());
            }
            let (bits, point) =
                (self.bits_at(bits, d), Stretch { low: d.clone(), high: d.clone() });
            let x = self.lines(bits)?.real.x(&Interval::exactly(d, bits));
            match self.subject.enclose(&x).and_then(real) {
                plain if *d > NEAR || plain.as_ref().is_ok_and(&suits) => plain,
                plain => self.expanded(&point, bits).map(|f| f.value().re().clone()).or(plain),
            }
        };
        let mut found = attempt(bits);
        for factor in &PRECISION_STEPS[1..] {
            if !found.as_ref().is_ok_and(&suits) {
                found = attempt(bits * factor).or(found);
            }
        }
        found
    }

    /// The values and the derivative by plain arithmetic, on the closed stretch.
    pub(super) fn plain_view(&self, stretch: &Stretch, bits: u32) -> Result<View, String> {
        let (bits, lines) = (self.bits_at(bits, &stretch.high), |bits| self.lines(bits));
        let slope = lines(bits)?.real.slope(&stretch.interval(bits));
        let f = self.subject.expand(&Expansion::sloped(self.x(stretch, bits)?, slope))?;
        let range = real(values(&f)?)?;
        let slope = real(f.slope()).ok().filter(Interval::is_finite);
        Ok(View { sign: sign(&range), range, slope })
    }

    /// All that is known of a stretch, or as much as it takes to be `enough`.
    pub(super) fn view(
        &self,
        stretch: &Stretch,
        bits: u32,
        enough: impl Fn(&View) -> bool,
    ) -> Result<View, String> {
        let mut plain = self.plain_view(stretch, bits);
        if plain.as_ref().is_ok_and(|view| enough(view) || view.trend() != 0) {
            return plain;
        }
        let precision = self.bits_at(bits, &stretch.high);
        if let Ok(View { range, sign: known, slope: Some(slope) }) = &mut plain {
            // The mean value theorem, whose excess falls with the square of the length.
            let d = stretch.interval(precision);
            let middle = d.midpoint();
            let centre = self.value(&middle, bits, |_| true)?;
            *range = common(
                range.clone(),
                centre + &*slope * (d - Interval::exactly(&middle, precision)),
            );
            *known = sign(range);
        }
        let is_near = stretch.low.is_zero() || stretch.high <= NEAR;
        if !is_near || plain.as_ref().is_ok_and(enough) {
            return plain;
        }
        match (self.expanded(stretch, precision), plain) {
            (Ok(f), Ok(View { range, slope, .. })) => {
                let range = common(range, f.value().re().clone());
                let sign =
                    Some(sign(&range)).filter(|sign| *sign != 0).unwrap_or(f.sign_throughout());
                Ok(View { range, sign, slope })
            }
            (Ok(f), Err(_)) => {
                Ok(View { range: f.value().re().clone(), sign: f.sign_throughout(), slope: None })
            }
            (Err(_), plain) => plain,
        }
    }

    /// The expansion on the last stretch before the end, which shows the limit there.
    pub(super) fn towards_end(&self, bits: u32) -> Option<Expansion> {
        let stretch = Stretch::up_to(Float::with_val(2, 1) << DEEPEST as i32);
        self.expanded(&stretch, self.bits(bits, 0.0)).ok()
    }
}
