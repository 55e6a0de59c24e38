//! An approximant as polynomials in `f64`, and the way from a point to its polynomial.
//!
//! 1. A search among the breakpoints and midpoints finds the *half*: the points that are measured
//!    from one end of one piece. A half line is a single half.
//! 2. The exponent of the distance `d` to that end picks an *octave* of the half.
//! 3. An octave has `2^m` equal panels, so the next `m` bits of `d` pick the panel, and the rest
//!    give the place `τ` in it, exactly.
//!
//! Below the last octave there is either one more panel, which reaches to the end, or a *tail*: a
//! constant times a power of `d`. A half line has another tail above its first octave.
//!
//! Most points of a finite interval take a short cut through [`Cells`].

use pulp::Arch;

use crate::approximant::Accuracy;
use crate::error::{Error, Result, Side};
use crate::scalar::{Double, Kernel, Parts, Ratio, RealExt, Size};
use crate::series::panel::Panel;

/// The bits of an `f64` below its exponent.
pub(super) const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// What the exponent field of an `f64` holds for the octave from 1 to 2.
pub(super) const EXPONENT_BIAS: i64 = 1023;
/// Octaves below `2^TINY` are looked up at `2^LIFT` times the distance, where nothing is subnormal
/// and no scale overflows.
pub(super) const TINY: i64 = -960;
pub(super) const LIFT: i64 = 128;

pub(super) fn power_of_two(exponent: i64) -> f64 {
    1.0_f64.ldexp(exponent)
}

pub(super) struct Tables {
    pub(super) cells: Cells,
    /// The least `x` of each half but the first.
    pub(super) starts: Vec<f64>,
    pub(super) halves: Vec<Half>,
    /// One for each half.
    pub(super) fringes: Vec<Fringe>,
    pub(super) octaves: Vec<Octave>,
    pub(super) panels: Parts<Vec<Panel>>,
    pub(super) pieces: Vec<Outline>,
    /// Whether a distance is found to twice the precision, since its rounding would show.
    pub(super) compensated: bool,
    /// The least and the greatest `x` that have values.
    pub(super) limits: [f64; 2],
    /// The two ends, as text.
    pub(super) names: [String; 2],
    /// The largest number of the type that values are rounded to.
    pub(super) largest: f64,
    pub(super) arch: Arch,
}

/// Equal cells whose centres are multiples of their width, a power of 2. The last is void.
pub(super) struct Cells {
    /// Two over the width.
    scale: f64,
    /// The bits that rounding leaves for the first cell.
    first: u64,
    pub(super) panels: Parts<Vec<Panel>>,
}

impl Cells {
    /// Adding this rounds to an even number, which the low bits then count.
    const ROUNDER: f64 = (3_u64 << FRACTION_BITS) as f64;

    pub(super) fn new(scale: f64, first_centre: f64, panels: Parts<Vec<Panel>>) -> Self {
        Cells { scale, first: (first_centre * scale + Self::ROUNDER).to_bits(), panels }
    }

    pub(super) fn none() -> Self {
        Cells::new(0.0, 0.0, Parts::real(Vec::new()))
    }

    /// The cell of a point, which may be past the last.
    #[inline(always)]
    pub(super) fn spot(&self, x: f64) -> Spot {
        let scaled = x * self.scale;
        let rounded = scaled + Self::ROUNDER;
        Spot {
            index: rounded.to_bits().wrapping_sub(self.first),
            tau: scaled - (rounded - Self::ROUNDER),
        }
    }

    /// The value at a point in a cell that is not void.
    #[inline(always)]
    pub(super) fn eval(&self, x: f64, complex: bool) -> Option<Parts<f64>> {
        let spot = self.spot(x);
        let panel = self.panels.re.get(usize::try_from(spot.index).ok()?)?;
        if panel.is_void() { None } else { Some(spot.value(&self.panels, complex)) }
    }
}

/// What every point of a half needs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Half {
    /// The distance is `direction·x + origin`, and the direction is ±1.
    pub(super) direction: f64,
    pub(super) origin: Double,
    /// The bits of a distance that needs no special care are less than `usual_count` above these.
    pub(super) least_usual: u64,
    pub(super) usual_count: u64,
    /// The exponent field of the lowest octave, which is below 1 among subnormal numbers.
    pub(super) lowest: i64,
    /// An octave's index in the tables, less its exponent field.
    pub(super) offset: i64,
}

/// What only the points at the extremes of a half need.
#[derive(Clone, Debug)]
pub(super) struct Fringe {
    /// The panels cover the distances from `floor` to `ceiling`, both included.
    pub(super) floor: f64,
    pub(super) ceiling: f64,
    pub(super) near: Tail,
    /// Only a half line has distances beyond the ceiling.
    pub(super) far: Option<Tail>,
    pub(super) scale: Size,
}

/// `factor·(d/unit)^exponent`.
#[derive(Clone, Debug)]
pub(super) struct Tail {
    pub(super) unit: f64,
    pub(super) exponent: Double,
    pub(super) factor: Parts<Double>,
    /// The error at the distance `unit`.
    pub(super) error: Size,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Octave {
    /// Two over the width of a panel.
    pub(super) scale: f64,
    /// The bits of a distance below those that name its panel: 63 for a panel that starts at 0.
    pub(super) shift: u32,
    /// The index of a panel less the bits that name it, modulo 2³².
    pub(super) base: u32,
}

/// What remains of a piece.
#[derive(Clone, Debug)]
pub(super) struct Outline {
    /// The halves that are measured from its two ends; on a half line they are the same.
    pub(super) halves: [usize; 2],
    pub(super) width: Double,
    pub(super) exponents: [f64; 2],
    pub(super) infinite: Option<Side>,
    pub(super) accuracy: Accuracy,
}

/// A panel, and `τ` in it.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub(super) index: u64,
    pub(super) tau: f64,
}

impl Spot {
    /// The value; its imaginary part only if that is wanted.
    #[inline(always)]
    fn value(self, panels: &Parts<Vec<Panel>>, complex: bool) -> Parts<f64> {
        let (index, im) = (self.index as usize, panels.im.as_ref().filter(|_| complex));
        Parts { re: panels.re[index].eval(self.tau), im: im.map(|im| im[index].eval(self.tau)) }
    }
}

impl Octave {
    #[inline(always)]
    pub(super) fn spot(&self, distance: f64) -> Spot {
        let key = distance.to_bits().wrapping_shr(self.shift);
        let edge = f64::from_bits(key.wrapping_shl(self.shift));
        let index = (key as u32).wrapping_add(self.base).into();
        Spot { index, tau: (distance - edge) * self.scale - 1.0 }
    }

    #[inline(always)]
    fn compensated_spot(&self, distance: Double) -> Spot {
        let spot = self.spot(distance.high);
        Spot { tau: spot.tau + distance.low * self.scale, ..spot }
    }
}

impl Half {
    /// Whether the distance is a usual one. No negative number or NaN is.
    #[inline(always)]
    pub(super) fn is_usual(&self, distance: f64) -> bool {
        distance.to_bits().wrapping_sub(self.least_usual) < self.usual_count
    }

    /// The index of the octave of a distance that has been lifted by so many octaves.
    #[inline(always)]
    pub(super) fn octave(&self, distance: f64, lift: i64) -> usize {
        let field = (distance.to_bits() >> FRACTION_BITS) as i64 - lift;
        (field.max(self.lowest) + self.offset) as usize
    }

    /// Whether some of its octaves are looked up at a lifted distance.
    pub(super) fn lifts(&self) -> bool {
        self.lowest < TINY + EXPONENT_BIAS
    }
}

impl Tail {
    fn eval(&self, distance: Double) -> Parts<f64> {
        let (ratio, exponent) = (distance.high / self.unit, self.exponent);
        let power = ratio.powf(exponent.high);
        // The first order in the low parts.
        let change = exponent.low * ratio.ln() + exponent.high * (distance.low / distance.high);
        let change = if change.is_finite() { change } else { 0.0 };
        self.factor
            .as_ref()
            .map(|factor| power * (factor.high + (factor.low + factor.high * change)))
    }

    /// The error at a distance, if the tail is a blow-up and has lifted it.
    fn lifted_error(&self, distance: f64, sign: f64) -> Size {
        if sign * self.exponent.high <= 0.0 {
            return Size::ZERO;
        }
        self.error + Ratio(self.exponent.high * (distance.log2() - self.unit.log2()))
    }
}

impl Tables {
    pub(super) fn bytes(&self) -> usize {
        let panels: usize = self
            .panels
            .iter()
            .chain(self.cells.panels.iter())
            .map(|part| size_of_val(&part[..]))
            .sum();
        let halves = size_of_val(&self.halves[..]) + size_of_val(&self.fringes[..]);
        panels + halves + size_of_val(&self.octaves[..])
    }

    #[inline(always)]
    pub(super) fn half_of(&self, x: f64) -> usize {
        match self.starts[..] {
            [middle] => usize::from(middle <= x),
            _ => self.starts.partition_point(|&start| start <= x),
        }
    }

    /// The spot of a usual point.
    #[inline(always)]
    pub(super) fn find(&self, x: f64) -> Option<Spot> {
        let half = self.halves.get(self.half_of(x))?;
        let octave = |distance: f64| {
            if half.is_usual(distance) { self.octaves.get(half.octave(distance, 0)) } else { None }
        };
        if self.compensated {
            let distance = half.origin.plus(half.direction * x);
            return Some(octave(distance.high)?.compensated_spot(distance));
        }
        let distance = half.direction * x + half.origin.high;
        Some(octave(distance)?.spot(distance))
    }

    fn outside(&self, x: String) -> Error {
        let [left, right] = self.names.clone();
        Error::Outside { x, left, right }
    }

    /// The value at any point, by way of the octaves.
    #[inline(never)]
    pub(super) fn eval(&self, x: f64) -> Result<Parts<f64>> {
        match self.find(x) {
            Some(spot) => Ok(spot.value(&self.panels, true)),
            None => self.eval_double(Double::of(x)),
        }
    }

    #[cold]
    fn eval_double(&self, x: Double) -> Result<Parts<f64>> {
        if !(self.limits[0]..=self.limits[1]).contains(&x.high) {
            return Err(self.outside(x.high.brief()));
        }
        let index = self.half_of(x.high);
        let Half { direction, origin, .. } = self.halves[index];
        let rough = direction * x.high + origin.high;
        let distance = match self.compensated && rough.is_finite() {
            true => {
                Double { low: origin.low + direction * x.low, ..origin }.plus(direction * x.high)
            }
            false => Double::of(rough),
        };
        self.at_distance(index, distance)
    }

    pub(super) fn eval_near(&self, side: Side, distance: f64) -> Result<Parts<f64>> {
        let (name, index) = (&self.names[side as usize], side as usize * (self.pieces.len() - 1));
        let piece = &self.pieces[index];
        if piece.infinite == Some(side) {
            return Err(Error::parameter("the end", name, "finite to measure from it"));
        }
        let Half { direction, origin, .. } = self.halves[piece.halves[side as usize]];
        if distance < 0.0 {
            return Err(self.outside(format!("{name} + {}", (direction * distance).brief())));
        } else if distance <= piece.width.high / 2.0
            || (piece.infinite.is_some() && !distance.is_nan())
        {
            return self.at_distance(piece.halves[side as usize], Double::of(distance));
        } else if !distance.is_finite() {
            return Err(self.outside((direction * distance).brief()));
        }
        match piece.width.plus(-distance) {
            rest if rest.high >= 0.0 => self.at_distance(piece.halves[1 - side as usize], rest),
            _ => self.eval_double(origin.times(-1.0).plus(distance).times(direction)),
        }
    }

    /// The value at a share of the way from one end of a piece, in the sense of a site.
    pub(super) fn at_site(&self, index: usize, side: Side, share: f64) -> Result<Parts<f64>> {
        let piece = &self.pieces[index];
        let widths = match piece.infinite {
            None => share,
            Some(infinite) if infinite == side => (1.0 - share) / share,
            Some(_) => share / (1.0 - share),
        };
        self.at_distance(piece.halves[side as usize], Double::of(widths * piece.width.high))
    }

    /// The value at any distance in a half. A negative one, from an end that was rounded outwards,
    /// counts as 0.
    pub(super) fn at_distance(&self, index: usize, distance: Double) -> Result<Parts<f64>> {
        let (half, fringe) = (&self.halves[index], &self.fringes[index]);
        let distance = if distance.high > 0.0 { distance } else { Double::of(0.0) };
        let on_panel = |distance: Double| {
            let is_tiny = half.lifts() && distance.high < power_of_two(TINY);
            let lift = if is_tiny { LIFT } else { 0 };
            let lifted = distance.times(power_of_two(lift));
            // Only a panel that starts at 0 holds that distance.
            let octave = &self.octaves[half.octave(lifted.high, lift)];
            octave.compensated_spot(lifted).value(&self.panels, true)
        };
        if half.is_usual(distance.high) {
            return Ok(on_panel(distance));
        }
        let value = match &fringe.far {
            _ if distance.high < fringe.floor => fringe.near.eval(distance),
            _ if distance.high <= fringe.ceiling => on_panel(distance),
            Some(far) => far.eval(distance),
            None => on_panel(Double::of(fringe.ceiling)),
        };
        let far_error = fringe.far.as_ref().map(|far| far.lifted_error(distance.high, 1.0));
        let error =
            fringe.near.lifted_error(distance.high, -1.0).max(far_error.unwrap_or(Size::ZERO));
        if value.iter().all(|part| part.abs() <= self.largest)
            && error <= fringe.scale.max(value.size())
        {
            return Ok(value);
        }
        Err(Error::Unbounded { x: describe(half, distance.high) })
    }
}

/// A point as text for a message, such as `0.3` or `1 - 2.5e-40`.
fn describe(half: &Half, distance: f64) -> String {
    let end = 0.0 - half.direction * half.origin.high;
    if distance > 0.0 && distance < end.abs().ldexp(-30) {
        let sign = if half.direction > 0.0 { '+' } else { '-' };
        return format!("{} {sign} {}", end.brief(), distance.brief());
    }
    (end + half.direction * distance).brief()
}
