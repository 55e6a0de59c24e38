//! What can go wrong. Numbers in errors are text, since they may lie outside the range of `f64`.

use std::fmt;
use std::path::PathBuf;

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The name of the limit on calls to the function.
pub(crate) const SAMPLES: &str = "the samples";

/// An end of an interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The lower end.
    Left,
    /// The upper end.
    Right,
}

impl Side {
    pub(crate) const BOTH: [Side; 2] = [Side::Left, Side::Right];

    pub(crate) fn other(self) -> Side {
        if self == Side::Left { Side::Right } else { Side::Left }
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Side::Left => "left",
            Side::Right => "right",
        })
    }
}

/// Any failure of this crate. The message names the offending value and a remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An interval is empty or reversed, or its breakpoints are out of order.
    #[error(
        "the interval from {left} to {right} is empty or reversed; list its ends and breakpoints in increasing order"
    )]
    #[non_exhaustive]
    Interval {
        /// The end given first.
        left: String,
        /// The end given second.
        right: String,
    },

    /// An argument has a value that makes no sense.
    #[error("{name} is {value}, but must be {requirement}")]
    #[non_exhaustive]
    Parameter {
        /// The argument.
        name: &'static str,
        /// What it was.
        value: String,
        /// What it must be.
        requirement: String,
    },

    /// An input is past one of the [`limits`](crate::limits).
    #[error("{name} is {value}, past the limit of {limit}; ask for less")]
    #[non_exhaustive]
    Limit {
        /// The quantity that is limited.
        name: &'static str,
        /// What it was.
        value: String,
        /// The most that it may be.
        limit: String,
    },

    /// The tables of a compiled approximant are past one of the [`limits`](crate::limits).
    #[error(
        "the tables would take more than the limit of {limit} bytes for {purpose}; fit to a larger tolerance or on a shorter interval, or evaluate the approximant itself"
    )]
    #[non_exhaustive]
    TableSize {
        /// What the tables are for.
        purpose: &'static str,
        /// The most bytes that they may take.
        limit: usize,
    },

    /// A formula cannot be read.
    #[error("column {column}: {message}\n{excerpt}")]
    #[non_exhaustive]
    Syntax {
        /// Where, in characters from 1.
        column: usize,
        /// What is wrong, with a hint where there is one.
        message: String,
        /// The formula near that column, and a second line that points at it.
        excerpt: String,
    },

    /// The function has no finite value at a sample.
    #[error(
        "f is not finite at x = {x}: {reason}; shrink the interval, or put a breakpoint at the singularity"
    )]
    #[non_exhaustive]
    NotFinite {
        /// The sample.
        x: String,
        /// What was found there.
        reason: String,
    },

    /// The caller's closure failed; this is its error.
    #[error(transparent)]
    Function(Box<dyn std::error::Error + Send + Sync>),

    /// A point is not in the approximant's interval.
    #[error("x = {x} is outside [{left}, {right}]; evaluate inside it, or fit on a wider interval")]
    #[non_exhaustive]
    Outside {
        /// The point.
        x: String,
        /// The lower end.
        left: String,
        /// The upper end.
        right: String,
    },

    /// The function, or one of its derivatives, jumps or has a singularity inside the interval.
    #[error("f is not smooth near x = {x}; put a breakpoint there")]
    #[non_exhaustive]
    NotSmooth {
        /// The place, to the digits that are known.
        x: String,
        /// For a formula, the ends with all the breakpoints that it needs, as exact formulas.
        points: Vec<String>,
    },

    /// The function has more singular points than an approximant may have pieces.
    #[error(
        "f has too many kinks, jumps or poles: they are without end, or more than the limit of {limit}, and crowd near x = {x}; use an interval that stays away from there"
    )]
    #[non_exhaustive]
    Crowded {
        /// Where they are densest.
        x: String,
        /// The limit on pieces.
        limit: usize,
    },

    /// Two singular points of a formula, or one and an end, round to the same number.
    #[error(
        "f has a singular point at x = {x} that {bits} bits cannot tell from the next, or from an end; use more precision"
    )]
    #[non_exhaustive]
    Inseparable {
        /// The point.
        x: String,
        /// The working precision.
        bits: u32,
    },

    /// The function approaches no limit at an end, or does so too slowly for any precision.
    #[error(
        "f does not settle at the {side} end, x = {end}: it still changes by {change} of its size at a distance of {distance}; move that end inwards, or change the variable"
    )]
    #[non_exhaustive]
    Unsettled {
        /// Which end.
        side: Side,
        /// Its position.
        end: String,
        /// The change that remains, relative to max |f|.
        change: String,
        /// The least distance that was tried.
        distance: String,
    },

    /// The function has waves that crowd towards an end, too many for any grid.
    #[error(
        "f oscillates ever faster towards the {side} end, x = {end}, and is not resolved from about x = {x} on; move that end inwards, or change the variable"
    )]
    #[non_exhaustive]
    Oscillating {
        /// Which end.
        side: Side,
        /// Its position.
        end: String,
        /// Where the waves became too short for the last grid.
        x: String,
    },

    /// The function settles at an end, but only nearer to it than the scalar type can express.
    #[error(
        "f does not settle at the {side} end, x = {end}, within this type's range: it still changes by {change} of its size at a distance of {distance}; use more precision (rug::Float has the range), or a larger tolerance"
    )]
    #[non_exhaustive]
    Range {
        /// Which end.
        side: Side,
        /// Its position.
        end: String,
        /// The change that remains, relative to max |f|.
        change: String,
        /// The least distance that the type can express.
        distance: String,
    },

    /// A closure of plain `x` cannot see near enough to an end that is not zero.
    #[error(
        "f has not settled at the {side} end: it still changes by {change} of its size within one rounding step of {end}; use `run_at` and `Point::from_{side}` for the distance to that end, or more precision"
    )]
    #[non_exhaustive]
    EndRounding {
        /// Which end.
        side: Side,
        /// Its position.
        end: String,
        /// The change that remains, relative to max |f|.
        change: String,
    },

    /// The caller chose a map for a regular end, and the function is singular at or near that end.
    #[error(
        "f is singular at or near the {side} end, x = {end}, where the map {map} needs it to be analytic; leave the map to be chosen"
    )]
    #[non_exhaustive]
    SingularEnd {
        /// Which end.
        side: Side,
        /// Its position.
        end: String,
        /// The map.
        map: String,
    },

    /// The caller chose a cut beyond which the function still changes by more than the tolerance.
    #[error(
        "f still changes by {change} of its size beyond the {side} cut; use a greater length, or leave it to be chosen"
    )]
    #[non_exhaustive]
    ShortCut {
        /// Which cut.
        side: Side,
        /// The change that remains, relative to max |f|.
        change: String,
    },

    /// The samples are noisier than the tolerance.
    #[error(
        "f has noise of about {level} of its size, strongest near x = {x}, which the tolerance {tolerance} does not allow; use more precision, a form of f without cancellation, or a larger tolerance"
    )]
    #[non_exhaustive]
    Noise {
        /// The noise, relative to max |f|.
        level: String,
        /// Where it is strongest.
        x: String,
        /// The tolerance that was asked for.
        tolerance: String,
    },

    /// The tolerance needs a higher degree, or more samples, than is allowed.
    #[error(
        "f is not resolved within the limit of {limit} on {name}: the error is still {reached} of its size, largest near x = {x}; raise the limit, put a breakpoint there, or use a larger tolerance"
    )]
    #[non_exhaustive]
    Unresolved {
        /// What is limited.
        name: &'static str,
        /// The limit.
        limit: usize,
        /// The error of the best attempt, relative to max |f|.
        reached: String,
        /// Where that error is largest.
        x: String,
    },

    /// The caller's progress callback asked to stop.
    #[error("cancelled by the caller")]
    Cancelled,

    /// An integral does not exist, or converges too slowly to tell.
    #[error(
        "the integral diverges at x = {end}{}: {reason}; integrate over an interval that stops short of it",
        if *is_certain { "" } else { ", or converges too slowly to tell" }
    )]
    #[non_exhaustive]
    Divergent {
        /// The end at fault.
        end: String,
        /// How the function behaves there.
        reason: String,
        /// Whether slow convergence is ruled out, as far as samples reach.
        is_certain: bool,
    },

    /// An integrand's waves die out towards an end, but too irregularly to be summed.
    #[error(
        "f oscillates without end towards x = {end}, and its waves cannot be summed to the tolerance: they may have kinks or noise, very unlike frequencies or phases, or a peak far out; split it into simpler terms, put a breakpoint beyond the peak, or use more precision"
    )]
    #[non_exhaustive]
    Waves {
        /// The end.
        end: String,
    },

    /// A principal value could not be taken across a singular point.
    #[error(
        "no principal value was found across x = {x}: {reason}; use more precision or a larger tolerance, or give f as a formula"
    )]
    #[non_exhaustive]
    Principal {
        /// The point.
        x: String,
        /// What went wrong.
        reason: String,
    },

    /// A value was asked for at or too near a blow-up, where no digit of it is known.
    #[error(
        "no digit of the value at x = {x} is known, since the approximant's weight blows up there; stay further from that end, or fit to a smaller tolerance"
    )]
    #[non_exhaustive]
    Unbounded {
        /// The point.
        x: String,
    },

    /// Two approximants are on different intervals.
    #[error("the domains differ, {first} and {second}; fit both functions on one interval")]
    #[non_exhaustive]
    DomainMismatch {
        /// The interval of the left operand.
        first: String,
        /// The interval of the right operand.
        second: String,
    },

    /// A divisor is zero somewhere, to within its error.
    #[error(
        "division through zero: the divisor vanishes near x = {x}; fit the quotient itself, with a breakpoint there if that is inside the interval"
    )]
    #[non_exhaustive]
    DivisionByZero {
        /// The zero.
        x: String,
    },

    /// An operator makes no sense for this function.
    #[error("there is no {operation}: {reason} near x = {x}; {remedy}")]
    #[non_exhaustive]
    Undefined {
        /// What was asked for.
        operation: &'static str,
        /// The place at fault.
        x: String,
        /// What the function does there.
        reason: String,
        /// What would make sense.
        remedy: &'static str,
    },

    /// A bound could not be proved.
    #[error("no proof {place}: {reason}")]
    #[non_exhaustive]
    Unproved {
        /// Where the proof fails, such as `near x = 0.3`.
        place: String,
        /// Why, with a remedy where there is one.
        reason: String,
    },

    /// A saved approximant is cut, altered, inconsistent, or from a newer version.
    #[error("not a usable endfun file: {reason}")]
    #[non_exhaustive]
    Format {
        /// What is wrong, with a remedy.
        reason: String,
    },

    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
}

impl Error {
    /// Whether the input was at fault, as opposed to a sound request that could not be met.
    pub fn is_bad_input(&self) -> bool {
        matches!(
            self,
            Error::Interval { .. }
                | Error::Parameter { .. }
                | Error::Limit { .. }
                | Error::TableSize { .. }
                | Error::Syntax { .. }
                | Error::NotFinite { .. }
                | Error::Outside { .. }
                | Error::DomainMismatch { .. }
                | Error::Format { .. }
                | Error::Io { .. }
        )
    }

    /// Whether all work must stop, since the caller or the function says so, or no sample is left.
    pub(crate) fn is_final(&self) -> bool {
        matches!(
            self,
            Error::Cancelled | Error::Function(_) | Error::Unresolved { name: SAMPLES, .. }
        )
    }

    pub(crate) fn parameter(
        name: &'static str,
        value: impl fmt::Display,
        requirement: impl Into<String>,
    ) -> Self {
        Error::Parameter { name, value: value.to_string(), requirement: requirement.into() }
    }

    pub(crate) fn limit(
        name: &'static str,
        value: impl fmt::Display,
        limit: impl fmt::Display,
    ) -> Self {
        Error::Limit { name, value: value.to_string(), limit: limit.to_string() }
    }
}
