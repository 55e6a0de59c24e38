//! The options that commands share, and the choice of a working precision.

use std::f64::consts::LOG2_10;

use endfun::rug::Float;
use endfun::{Error, Fit, Formula, MapKind, Real, Schedule, limits};

use crate::failure::{Failure, Outcome};
use crate::output::note;

/// Reads the function that a command works on, and passes its hints on.
pub fn function(text: &str) -> Outcome<Formula> {
    if text.starts_with('@') {
        return Err(Failure::Input(format!(
            "{text} is a saved approximant, but this needs a formula"
        )));
    }
    let function = formula(text)?;
    function.hints().iter().for_each(|hint| note(format!("note: {hint}")));
    Ok(function)
}

/// Reads a formula from an argument.
pub fn formula(text: &str) -> Outcome<Formula> {
    Ok(Formula::parse(text)?)
}

/// Reads a comma-separated list of formulas. A comma inside brackets belongs to its formula.
pub fn formulas(list: &str) -> Outcome<Vec<Formula>> {
    let mut depth = 0_i64;
    let separates = |character: char| {
        depth += i64::from(character == '(') - i64::from(character == ')');
        character == ',' && depth == 0
    };
    list.split(separates).map(formula).collect()
}

/// The value of an option that is a constant formula.
pub fn constant<T: Real>(text: Option<&str>, bits: u32) -> Outcome<Option<T>> {
    text.map(|text| Ok(formula(text)?.constant(bits)?)).transpose()
}

// Where to work, and how accurately.
#[derive(clap::Args, Clone)]
pub struct Problem {
    /// The ends, with any breakpoints between: constant formulas, or inf
    #[arg(long, value_name = "A,B", default_value = "0,1")]
    pub on: String,
    /// The tolerance, relative to max |f| [default: as far as the precision goes]
    #[arg(long, value_name = "T", conflicts_with = "digits")]
    pub tol: Option<String>,
    /// A tolerance of 10^-D
    #[arg(long, value_name = "D")]
    pub digits: Option<u32>,
    /// The working precision; 53 is f64 [default: chosen from the tolerance]
    #[arg(long, value_name = "B")]
    pub bits: Option<u32>,
}

/// The most digits that are first tried in `f64`.
const F64_DIGITS: f64 = 13.01;
/// The digits that stand in for no tolerance, where `f64` will not do.
pub const DEFAULT_DIGITS: f64 = 15.0;

impl Problem {
    /// The tolerance as a number of digits, if there is one.
    pub fn digits(&self) -> Outcome<Option<f64>> {
        let bad = |name: &str, value: &str, range: String| {
            Failure::Input(format!("{name} is {}, but must be {range}", value.trim()))
        };
        let most = limits::DIGITS;
        if let Some(bits) = self.bits.filter(|bits| !(16..=limits::BITS).contains(bits)) {
            return Err(bad(
                "--bits",
                &bits.to_string(),
                format!("from 16 to the limit of {}", limits::BITS),
            ));
        }
        match (self.digits, &self.tol) {
            (Some(digits @ 1..=limits::DIGITS), _) => Ok(Some(digits.into())),
            (Some(digits), _) => {
                Err(bad("--digits", &digits.to_string(), format!("from 1 to the limit of {most}")))
            }
            (None, None) => Ok(None),
            (None, Some(text)) => {
                let tolerance: Float = formula(text)?.constant(64)?;
                let digits = -tolerance.log2_abs() / LOG2_10;
                let sound = tolerance > 0 && digits > 0.0 && digits <= f64::from(most) + 1e-9;
                sound.then_some(Some(digits)).ok_or_else(|| {
                    bad("--tol", text, format!("below 1, and at least the limit of 1e-{most}"))
                })
            }
        }
    }

    /// A fit on this interval, at a precision and to a tolerance in digits.
    pub fn fit<T: Real>(&self, bits: u32, digits: Option<f64>) -> Outcome<Fit<T>> {
        Ok(self.fit_to(digits)?.bits(bits))
    }

    /// The same, with the precision left open.
    pub fn fit_to<T: Real>(&self, digits: Option<f64>) -> Outcome<Fit<T>> {
        let fit = Fit::on_exact(&formulas(&self.on)?);
        Ok(match digits.map(|digits| digits.min(limits::DIGITS.into())) {
            None => fit,
            // Whole digits go as they are, since the tolerance may be below the range of the type.
            Some(digits)
                if digits.fract() == 0.0 || digits > 300.0 && T::fixed_bits().is_some() =>
            {
                fit.digits(digits.ceil() as u32)
            }
            Some(digits) => fit.tolerance(T::from_int(10, 64).power(&T::from_f64(-digits, 64))),
        })
    }

    /// Runs `work(bits, digits)` at the user's precision; or else in `f64` if that is allowed and
    /// might do, and with more bits for as long as its failure could be the precision's fault.
    pub fn at_enough_bits<R>(
        &self,
        digits: Option<f64>,
        try_f64: bool,
        mut work: impl FnMut(u32, Option<f64>) -> Outcome<R>,
    ) -> Outcome<R> {
        if let Some(bits) = self.bits {
            return work(bits, digits);
        }
        if try_f64 && digits.is_none_or(|digits| digits <= F64_DIGITS) {
            match work(53, digits) {
                Err(Failure::Library(error)) if may_be_rounding(&error) => {}
                outcome => return outcome,
            }
        }
        let digits = digits.unwrap_or(DEFAULT_DIGITS);
        let bits = ((digits * LOG2_10 + 48.0) / 64.0).ceil() as u32 * 64;
        match work(bits, Some(digits)) {
            // The ends may differ only beyond the last bit.
            Err(Failure::Library(Error::Interval { .. } | Error::Inseparable { .. })) => {
                work(bits + 2048, Some(digits))
            }
            outcome => outcome,
        }
    }
}

/// Whether a failure in `f64` is worth another try with more bits.
pub fn may_be_rounding(error: &Error) -> bool {
    match error {
        Error::Noise { .. }
        | Error::Range { .. }
        | Error::Unsettled { .. }
        | Error::Inseparable { .. }
        | Error::ShortCut { .. } => true,
        Error::NotFinite { .. } | Error::Interval { .. } | Error::Parameter { .. } => true,
        // A short series costs little to try again.
        Error::Unresolved { limit, .. } => *limit < 1 << 16,
        _ => false,
    }
}

// The constants of the paper's schedules.
#[derive(clap::Args, Clone)]
pub struct Constants {
    /// The schedule's c, for e, de and sde
    #[arg(long, value_name = "C")]
    pub c: Option<String>,
    /// The schedule's L0, for se and sde
    #[arg(long, value_name = "L0")]
    pub l0: Option<String>,
    /// The schedule's alpha0, for se
    #[arg(long, value_name = "A0")]
    pub alpha0: Option<String>,
    /// Use the schedule of the paper's figure captions, not that of its theorems
    #[arg(long)]
    pub unshifted: bool,
}

impl Constants {
    pub fn any_given(&self) -> bool {
        self.c.is_some() || self.l0.is_some() || self.alpha0.is_some() || self.unshifted
    }

    /// The schedule of a map. Constants that are left out are c = 1, L₀ = 0.8 and α₀ = 0.8.
    pub fn schedule<T: Real>(&self, kind: MapKind, bits: u32) -> Outcome<Schedule<T>> {
        let value = |name: &str,
                     given: &Option<String>,
                     default: &str,
                     used_by: &[MapKind]|
         -> Outcome<T> {
            if given.is_some() && !used_by.contains(&kind) {
                return Err(Failure::Input(format!(
                    "the schedule of the map {kind} has no {name}; leave it out"
                )));
            }
            Ok(formula(given.as_deref().unwrap_or(default))?.constant(bits)?)
        };
        let c = value("--c", &self.c, "1", &[MapKind::E, MapKind::De, MapKind::Sde])?;
        let l0 = value("--l0", &self.l0, "0.8", &[MapKind::Se, MapKind::Sde])?;
        let alpha0 = value("--alpha0", &self.alpha0, "0.8", &[MapKind::Se])?;
        let schedule = match kind {
            MapKind::E => Schedule::e(c),
            MapKind::Se => Schedule::se(l0, alpha0),
            MapKind::De => Schedule::de(c),
            MapKind::Sde => Schedule::sde(l0, c),
            _ => {
                return Err(Failure::Input(format!(
                    "the map {kind} has no schedule; use e, se, de or sde"
                )));
            }
        }?;
        Ok(if self.unshifted { schedule.unshifted() } else { schedule })
    }
}

// What a user may fix of a fit.
#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Choices that are otherwise automatic")]
pub struct Choices {
    /// The map: e, se, de, sde, chebyshev, folded-left or folded-right
    #[arg(long, value_name = "M")]
    pub map: Option<MapKind>,
    /// The degree
    #[arg(long, value_name = "N")]
    pub n: Option<usize>,
    /// The cut L, or a left and a right one
    #[arg(long, value_name = "L")]
    pub length: Option<String>,
    /// The parameter of se, sde and the folded maps
    #[arg(long, value_name = "A")]
    pub alpha: Option<String>,
    /// Use the fewest coefficients, with any map and any breakpoints
    #[arg(long, conflicts_with_all = ["map", "n", "length", "alpha"])]
    pub shortest: bool,
    /// Add no breakpoints to those of --on
    #[arg(long)]
    pub no_split: bool,
    /// The highest degree to try
    #[arg(long, value_name = "N")]
    pub max_n: Option<usize>,
    #[command(flatten)]
    pub constants: Constants,
}

impl Choices {
    pub fn apply<T: Real>(&self, mut fit: Fit<T>, bits: u32) -> Outcome<Fit<T>> {
        if self.shortest {
            fit = fit.shortest();
        }
        if self.no_split {
            fit = fit.no_split();
        }
        if let Some(kind) = self.map {
            fit = fit.map(kind);
        }
        if let Some(degree) = self.n {
            fit = fit.degree(degree);
        }
        if let Some(degree) = self.max_n {
            fit = fit.max_degree(degree);
        }
        if let Some(alpha) = constant(self.alpha.as_deref(), bits)? {
            fit = fit.alpha(alpha);
        }
        if let Some(list) = &self.length {
            fit = match &formulas(list)?[..] {
                [both] => fit.length(both.constant(bits)?),
                [left, right] => fit.lengths(left.constant(bits)?, right.constant(bits)?),
                _ => {
                    return Err(Failure::Input(format!(
                        "--length is {list}, but must be one number or two"
                    )));
                }
            };
        }
        if self.constants.any_given() {
            let kind = self.map.ok_or_else(|| {
                Failure::Input("a schedule's constants need a map; add --map".into())
            })?;
            fit = fit.schedule(self.constants.schedule(kind, bits)?);
        }
        Ok(fit)
    }
}
