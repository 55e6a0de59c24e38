//! An axis: its range, and ticks at round numbers.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    /// Positions are decimal logarithms, so they may stand for numbers beyond the range of `f64`.
    Log,
}

#[derive(Clone)]
pub struct Axis {
    pub low: f64,
    pub high: f64,
    scale: Scale,
    step: f64,
}

impl Axis {
    /// An axis that holds all the finite values, with a margin.
    pub fn around(values: impl Iterator<Item = f64>, scale: Scale) -> Self {
        let extremes = values.filter(|value| value.is_finite()).map(|value| (value, value));
        let (low, high) =
            extremes.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
        let margin = match (high - low, scale) {
            // Wide enough for two ticks, which plain numbers have twice a decade.
            (span, Scale::Log) if low > -3.0 && high < 5.0 => {
                (0.03 * span).max((1.05 - span) / 2.0)
            }
            (span, Scale::Log) => (0.03 * span).max((2.05 - span) / 2.0),
            (span, _) if span > 1e-6 * high.abs() => 0.03 * span,
            _ => 0.5 * if high == 0.0 { 1.0 } else { high.abs() },
        };
        let (low, high) = (low - margin, high + margin);
        let rough = (high - low) / 7.0;
        let decade = 10_f64.powf(rough.log10().floor());
        let step =
            [1.0, 2.0, 5.0].into_iter().find(|k| k * decade >= rough).unwrap_or(10.0) * decade;
        Axis { low, high, scale, step: if scale == Scale::Log { step.max(1.0) } else { step } }
    }

    pub fn label(&self, value: f64) -> String {
        let decimals = (-self.step.log10() - 1e-9).ceil().max(0.0) as usize;
        let largest = self.low.abs().max(self.high.abs());
        match self.scale {
            Scale::Log if self.low > -3.9 && self.high < 5.9 => {
                format!("{:.*}", (-value).max(0.0).ceil() as usize, 10_f64.powf(value))
            }
            Scale::Log if value == 0.0 => "1".into(),
            Scale::Log => format!("1e{value:.0}"),
            Scale::Linear if value == 0.0 => "0".into(),
            Scale::Linear if largest >= 1e6 => {
                format!(
                    "{:.*e}",
                    (largest.log10().floor() - self.step.log10()).ceil() as usize,
                    value
                )
            }
            Scale::Linear => format!("{value:.decimals$}"),
        }
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let share = (value - self.low) / (self.high - self.low);
        from + (share * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            return Vec::new();
        }
        let steps = (self.low / self.step).ceil() as i64..=(self.high / self.step).floor() as i64;
        let whole = steps.map(|k| k as f64 * self.step);
        if self.scale == Scale::Linear
            || self.low < -3.9
            || self.high > 5.9
            || self.high - self.low > 3.0
        {
            return whole.collect();
        }
        // Over few decades there is also a tick at three times each power of ten.
        let decades = (self.low.floor() as i32..=self.high as i32).map(f64::from);
        let ticks = decades.flat_map(|decade| [decade, decade + 3_f64.log10()]);
        ticks.filter(|tick| self.range().contains(tick)).collect()
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}
