//! The plot of a fit: the function, its coefficients, and its error towards each end.

use std::f64::consts::LOG10_2;

use endfun::rug::Float;
use endfun::rug::ops::Pow;
use endfun::study::{Profile, Study};
use endfun::{Approximant, Fit, Formula, Real};

use super::axis::Scale;
use super::figure::{BLACK, Figure, Panel, Style};
use super::request::Plot;
use crate::failure::Outcome;
use crate::numbers::{Number, float, significant};

/// Up to so many pieces get a colour each.
const COLOURED_PIECES: usize = 6;

impl Plot {
    /// Draws the approximant `p` that `fit` made of `formula`, if a plot was asked for.
    pub fn draw_fit<V: Number>(
        &self,
        fit: &Fit<V::Real>,
        formula: &Formula,
        p: &Approximant<V>,
    ) -> Outcome {
        self.draw(|| {
            let profile = Study::of_formula(fit.clone(), formula)?.profile(p)?;

            Ok(Figure {
                title: format!("n = {} at {} bits: {formula}", p.degree(), p.bits()),
                columns: 3,
                panels: vec![graph(&profile), coefficients(&profile), errors(&profile, p)],
            })
        })
    }

    /// Draws an approximant that has no formula to be held against.
    pub fn draw_alone<V: Number>(&self, p: &Approximant<V>) -> Outcome {
        self.draw(|| {
            let profile = Profile::of(p)?;
            Ok(Figure {
                title: format!("n = {} at {} bits", p.degree(), p.bits()),
                columns: 2,
                panels: vec![graph(&profile), coefficients(&profile)],
            })
        })
    }

    /// Draws a fit for a command that has no approximant. The best attempt at one will do.
    pub fn fit_and_draw<V: Number>(&self, fit: &Fit<V::Real>, formula: &Formula) -> Outcome {
        match self.plot.as_ref().map(|_| fit.run_formula::<V>(formula)) {
            None => Ok(()),
            Some(Ok(p)) => self.draw_fit(fit, formula, &p),
            Some(Err(failure)) => match failure.best() {
                Some(best) => self.draw_fit(fit, formula, best),
                None => Err(failure.into()),
            },
        }
    }
}

/// An origin and a power of ten that bring numbers within reach of `f64` and of short labels.
struct Units {
    origin: Float,
    decade: i32,
}

impl Units {
    /// `movable` says whether an origin other than 0 may be chosen.
    fn of(values: impl Iterator<Item = Float>, movable: bool) -> Self {
        let extremes = values.map(|value| (value.clone(), value));
        let extremes = extremes.reduce(|a, b| (a.0.min(&b.0), a.1.max(&b.1)));
        let (low, high) = extremes.unwrap_or_else(|| (Float::new(53), Float::new(53)));
        let (size, span) = (low.log2_abs().max(high.log2_abs()), (high - &low).log2_abs());
        let narrow = movable && span.is_finite() && span < size - 12.0;
        let decade = ((if narrow { span } else { size }) * LOG10_2).floor();
        Units {
            origin: if narrow { low } else { Float::new(53) },
            decade: if decade.is_finite() && !(-2.0..5.0).contains(&decade) {
                decade as i32
            } else {
                0
            },
        }
    }

    fn name(&self, variable: &str) -> String {
        let sign = if self.origin < 0 { '+' } else { '−' };
        let origin = significant(&self.origin.clone().abs(), 6, endfun::rug::float::Round::Nearest);
        match (self.origin.is_zero(), self.decade) {
            (true, 0) => variable.into(),
            (true, decade) => format!("{variable} / 1e{decade}"),
            (false, decade) => format!("({variable} {sign} {origin}…) / 1e{decade}"),
        }
    }

    fn convert(&self, value: &Float) -> f64 {
        (Float::with_val(64, value - &self.origin) / Float::with_val(64, 10).pow(self.decade))
            .to_f64()
    }
}

fn graph<V: Number>(profile: &Profile<V>) -> Panel {
    let points = profile.graph.iter().flatten();
    let across = Units::of(points.clone().map(|(x, _)| float(x)), true);
    let up = Units::of(points.clone().flat_map(|(_, value)| value.floats()), false);
    let axes = [across.name("x"), up.name("p(x)")];
    let mut panel =
        Panel::new("The function", (&axes[0], Scale::Linear), (&axes[1], Scale::Linear));
    let names = match points.map(|(_, value)| value.floats().len()).next() {
        Some(2) => &["real part", "imaginary part"][..],
        _ => &[""],
    };
    for (part, name) in names.iter().enumerate() {
        let place = |(x, value): &(V::Real, V)| {
            (across.convert(&float(x)), up.convert(&value.floats()[part]))
        };
        let gap = (f64::NAN, f64::NAN);
        let pieces = profile.graph.iter().flat_map(|piece| piece.iter().map(place).chain([gap]));
        panel.add(*name, (part, Style::Line), pieces);
    }
    panel
}

fn coefficients<V: Number>(profile: &Profile<V>) -> Panel {
    let mut panel = Panel::new("Its coefficients", ("k", Scale::Linear), ("|cₖ|", Scale::Log));
    let count = profile.coefficients.len();
    for (index, sizes) in profile.coefficients.iter().enumerate() {
        let (name, colour) = match count {
            2..=COLOURED_PIECES => (format!("piece {}", index + 1), index),
            _ => (String::new(), 0),
        };
        let points = sizes.iter().enumerate().map(|(k, size)| (k as f64, size.log10()));
        panel.add(name, (colour, Style::Line), points.filter(|point| point.1.is_finite()));
    }
    panel
}

fn errors<V: Number>(profile: &Profile<V>, p: &Approximant<V>) -> Panel {
    let pieces = p.pieces();
    let weighted = pieces.iter().flat_map(|piece| piece.exponents()).any(|e| e.to_f64() < 0.0);
    let distance = match p.interval().iter().all(|end| end.is_finite()) {
        true => "distance from the end, as a share of the width",
        false => "distance from the end; about 1/|x| from infinity",
    };
    let error = if weighted { "|f − p| / weight" } else { "|f − p|" };
    let mut panel = Panel::new("Its error", (distance, Scale::Log), (error, Scale::Log));
    let report = p.report();
    let estimate = (report.error().log2_abs() + report.scale().log2_abs()) * LOG10_2;
    let plural = if pieces.len() > 1 { "s" } else { "" };
    for (colour, (side, points)) in ["left", "right"].iter().zip(&profile.errors).enumerate() {
        let points = points.iter().map(|(distance, error)| (*distance, error.log10()));
        let measurable = points.filter(|point| point.1.is_finite());
        panel.add(format!("{side} end{plural}"), (colour, Style::Line), measurable);
    }
    let deepest = profile.errors.iter().flatten().map(|point| point.0).fold(-1.0, f64::min);
    panel.add("estimate", (BLACK, Style::Dashed), [(deepest, estimate), (0.0, estimate)]);
    panel
}
