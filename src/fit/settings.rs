//! What the caller has asked for, and whether it makes sense.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::approximant::{Chart, Domain, End};
use crate::error::{Error, Result};
use crate::limits;
use crate::map::{Map, MapKind, Schedule, check_length, check_positive};
use crate::sample::{Budget, Watcher};
use crate::scalar::{Bits, Ratio, Real, RealExt};

#[derive(Clone)]
pub(crate) struct Settings<T> {
    pub(crate) intervals: Intervals<T>,
    pub(crate) tolerance: Option<Tolerance<T>>,
    pub(crate) bits: Option<u32>,
    pub(crate) kind: Option<MapKind>,
    pub(crate) alpha: Option<T>,
    pub(crate) lengths: Option<[T; 2]>,
    pub(crate) schedule: Option<Schedule<T>>,
    pub(crate) degree: Option<usize>,
    pub(crate) max_degree: Option<usize>,
    pub(crate) max_samples: usize,
    pub(crate) watcher: Option<Arc<Watcher>>,
    pub(crate) preference: Preference,
    /// Whether breakpoints may be added to the caller's.
    pub(crate) splits: bool,
    /// Whether an integral across a pole is its principal value.
    pub(crate) is_principal: bool,
}

/// What decides among the approximants that meet the tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Preference {
    /// The paper's method on the caller's pieces, wherever that succeeds.
    Paper,
    /// The first that is found.
    Quickest,
    Shortest,
}

type Pieces<T> = Result<Vec<Domain<T>>>;

#[derive(Clone)]
pub(crate) enum Intervals<T> {
    /// The ends with the breakpoints between them.
    Points(Vec<T>),
    /// The pieces at any working precision.
    Computed(Arc<dyn Fn(u32) -> Pieces<T> + Send + Sync>),
    /// Constant formulas, which only a later layer can read.
    #[cfg_attr(not(feature = "rug"), allow(dead_code))]
    Written(Written<T>),
}

#[derive(Clone)]
pub(crate) struct Written<T> {
    pub(crate) points: Vec<String>,
    pub(crate) order: fn(&str, &str) -> Result<Ordering>,
    pub(crate) pieces: fn(&[String], u32) -> Pieces<T>,
}

impl<T> Written<T> {
    /// Other points in the same language.
    pub(crate) fn through(&self, points: Vec<String>) -> Intervals<T> {
        Intervals::Written(Written { points, ..*self })
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Tolerance<T> {
    Value(T),
    Digits(u32),
}

/// The bits beyond the tolerance that a type of free precision works with.
const GUARD: Bits = Bits(48.0);
/// A tolerance this near to the limit is the limit, but for its rounding.
const AT_THE_LIMIT: Bits = Bits(1e-6);

/// The working precision for a tolerance, in whole limbs.
pub(crate) fn bits_for(tolerance: Ratio) -> u32 {
    ((GUARD + tolerance.accuracy()).0 / 64.0).ceil() as u32 * 64
}

fn of_digits(digits: u32) -> Ratio {
    Bits(f64::from(digits) * std::f64::consts::LOG2_10).tolerance()
}

impl<T: Real> Settings<T> {
    pub(crate) fn new(intervals: Intervals<T>) -> Self {
        Settings {
            intervals,
            tolerance: None,
            bits: None,
            kind: None,
            alpha: None,
            lengths: None,
            schedule: None,
            degree: None,
            max_degree: None,
            max_samples: usize::MAX,
            watcher: None,
            preference: Preference::Paper,
            splits: true,
            is_principal: false,
        }
    }

    /// Nothing but these pieces, at their own precision.
    pub(crate) fn on_domains(domains: Vec<Domain<T>>) -> Self {
        let bits = Some(domains[0].bits());
        Settings { bits, ..Self::new(Intervals::Computed(Arc::new(move |_| Ok(domains.clone())))) }
    }

    /// The same settings, the precision included, on other pieces.
    #[cfg(feature = "rug")]
    pub(crate) fn with_domains(&self, domains: Vec<Domain<T>>) -> Self {
        Settings {
            bits: self.working_bits().ok(),
            intervals: Intervals::Computed(Arc::new(move |_| Ok(domains.clone()))),
            ..self.clone()
        }
    }

    pub(crate) fn tolerance(&self) -> Result<Option<Ratio>> {
        let least = of_digits(limits::DIGITS);
        match &self.tolerance {
            None => Ok(None),
            Some(Tolerance::Digits(0)) => {
                Err(Error::parameter("the number of digits", 0, "at least 1"))
            }
            Some(Tolerance::Digits(digits @ 1..=limits::DIGITS)) => Ok(Some(of_digits(*digits))),
            Some(Tolerance::Digits(digits)) => {
                Err(Error::limit("the number of digits", digits, limits::DIGITS))
            }
            Some(Tolerance::Value(value)) if !(value.is_above_zero() && *value < value.int(1)) => {
                Err(Error::parameter("the tolerance", value.brief(), "between 0 and 1"))
            }
            Some(Tolerance::Value(value)) if value.ratio() < least - AT_THE_LIMIT => {
                Err(Error::limit("the tolerance", value.ratio(), least))
            }
            Some(Tolerance::Value(value)) => Ok(Some(value.ratio())),
        }
    }

    /// The precision at which the fit will work.
    pub(crate) fn working_bits(&self) -> Result<u32> {
        let of_ends = match &self.intervals {
            Intervals::Points(points) => points.iter().map(T::bits).max(),
            Intervals::Computed(_) | Intervals::Written(_) => None,
        };
        let needed = self.tolerance()?.map_or(0, bits_for);
        let bits = T::fixed_bits().or(self.bits).unwrap_or(of_ends.unwrap_or(64).max(needed));
        limits::check_bits(bits).map(|()| bits)
    }

    /// The pieces, at the working precision.
    pub(crate) fn domains(&self) -> Result<Vec<Domain<T>>> {
        let bits = self.working_bits()?;
        match &self.intervals {
            Intervals::Points(points) => Domain::chain(
                points.iter().map(|point| End::new(point.with_bits(bits))).collect(),
                |_, _| Ok(None),
            ),
            Intervals::Computed(domains) => domains(bits),
            Intervals::Written(written) => (written.pieces)(&written.points, bits),
        }
    }

    /// Whether the caller has left the map and the degree open.
    pub(crate) fn is_free(&self) -> bool {
        self.kind.is_none()
            && self.alpha.is_none()
            && self.lengths.is_none()
            && self.schedule.is_none()
            && self.degree.is_none()
    }

    pub(crate) fn may_split(&self) -> bool {
        self.splits && self.is_free()
    }

    pub(crate) fn budget(&self) -> Budget<'_> {
        Budget::new(self.max_samples, self.watcher.as_deref())
    }

    /// The caller's chart for a degree, if a schedule or the cuts were given.
    pub(super) fn chart_at(&self, degree: usize, bits: u32) -> Result<Option<Chart<T>>> {
        if let Some(schedule) = &self.schedule {
            if self.lengths.is_some()
                || self.alpha.is_some()
                || self.kind.is_some_and(|kind| kind != schedule.kind())
            {
                return Err(Error::parameter(
                    "the schedule",
                    "given with another map, a length or alpha",
                    "given alone, since it sets those",
                ));
            }
            let (map, length) = schedule.at_precision(degree, bits)?;
            return Ok(Some(Chart { map, lengths: [length.clone(), length] }));
        }
        let alpha = self.alpha.as_ref().map(|alpha| alpha.with_bits(bits));
        let kind = self.kind.or(alpha.as_ref().map(|_| MapKind::Sde));
        let Some(lengths) = &self.lengths else {
            return kind
                .filter(|_| alpha.is_some())
                .map_or(Ok(()), |kind| Map::new(kind, alpha).map(drop))
                .map(|()| None);
        };
        if let Some(kind) = kind.filter(|kind| kind.has_regular_end()) {
            return Err(Error::parameter(
                "the length L",
                "given",
                format!("left out: the map {kind} sets its own"),
            ));
        }
        for length in lengths {
            check_positive("the length L", length)?;
            check_length(length)?;
        }
        let kind = kind.ok_or_else(|| {
            Error::parameter("the map", "missing", "named when a length is given")
        })?;
        Ok(Some(Chart {
            map: Map::new(kind, alpha)?,
            lengths: lengths.each_ref().map(|length| length.with_bits(bits)),
        }))
    }
}
