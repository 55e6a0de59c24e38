//! Brings Arb's enclosures under the contract of this module.
//!
//! Arb gives a finite ball across a cut, and no reason with an infinite one. So the table's singular
//! points and cuts are checked here, before it is called.

use rug::{Float, Integer};

use super::functions;
use crate::enclosure::function::{Argument, Axis, Singularity};
use crate::enclosure::{ComplexInterval, Fault, Function, Interval};

/// The most bits in the whole part of any argument. Arb reduces an angle with as many more.
const ARGUMENT_BITS: i32 = 1 << 14;
/// Saves time: beyond this precision MPFR's elementary functions are about as quick as Arb's.
const ELEMENTARY_BITS: u32 = 1 << 12;

/// How the arguments lie to the singularities of a function.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Contact {
    Clear,
    /// Real, and on a cut. The value need not be real.
    AlongCut,
    /// Exactly a singular point, where the function may yet have a value.
    AtPoint,
    AcrossCut,
    RoundPoint,
}

fn contact(z: &ComplexInterval, singularity: &Singularity<Function>) -> Contact {
    let (holds, x) = (z.im.contains(&0), &z.re);
    let point = if z.is_real() && x.is_point() { Contact::AtPoint } else { Contact::RoundPoint };
    match *singularity {
        Singularity::Point(Axis::Real, place) if holds && x.contains(&place) => point,
        Singularity::IntegersUpTo(highest)
            if holds && x.low <= highest && x.low.clone().ceil() <= x.high =>
        {
            point
        }
        Singularity::Cut(Axis::Real, from, to) if holds && x.low <= to && x.high >= from => {
            if z.is_real() { Contact::AlongCut } else { Contact::AcrossCut }
        }
        _ => Contact::Clear,
    }
}

fn worst_contact(function: Function, arguments: &[&ComplexInterval]) -> Contact {
    let has_whole_order =
        arguments[0].is_real() && arguments[0].re.is_point() && arguments[0].re.low.is_integer();
    let contacts = function.row().arguments.iter().zip(arguments).flat_map(|(column, z)| {
        column.singularities(has_whole_order).iter().map(|singularity| contact(z, singularity))
    });
    contacts.fold(Contact::Clear, |worst, next| if next > worst { next } else { worst })
}

/// A fault if an argument is too large for Arb to be quick.
fn beyond_range(function: Function, arguments: &[&ComplexInterval]) -> Option<ComplexInterval> {
    arguments.iter().enumerate().find_map(|(index, z)| {
        let exceeds = |size: Float| match functions::largest_parameter(function, index) {
            Some(limit) => size > limit,
            None => !size.is_finite() || size.get_exp().is_some_and(|bits| bits > ARGUMENT_BITS),
        };
        exceeds(z.largest()).then(|| z.failing(Fault::Unsupported.certain_if(exceeds(z.least()))))
    })
}

impl ComplexInterval {
    /// One of the functions that only Arb has.
    pub(in crate::enclosure) fn by_arb(function: Function, arguments: &[&Self]) -> Self {
        let bits = arguments.iter().map(|z| z.bits()).max().unwrap_or(64);
        let fault = |fault: Fault, certain| Self::flawed(fault.certain_if(certain), bits);
        if let Some(flaw) = arguments.iter().find_map(|z| z.re.flaw) {
            return Self::flawed(flaw, bits);
        }
        let contact = worst_contact(function, arguments);
        match contact {
            Contact::RoundPoint => return fault(Fault::Pole, false),
            Contact::AcrossCut => return fault(Fault::BranchCut, false),
            _ => {}
        }
        if let Some(refusal) = beyond_range(function, arguments) {
            return refusal;
        }
        let is_on_cut = |(column, z): (&Argument<Function>, &&Self)| {
            let contacts = || column.singularities(false).iter().map(|each| self::contact(z, each));
            contacts().any(|it| it == Contact::AlongCut)
                && !contacts().any(|it| it == Contact::AtPoint)
        };
        let may_leave_axis = contact != Contact::Clear
            && function.row().arguments.iter().zip(arguments).any(is_on_cut);
        match functions::value(function, arguments, bits) {
            // Off its cuts each of these functions is real on the real axis.
            Some(value) if !may_leave_axis && arguments.iter().all(|z| z.is_real()) => {
                value.re.into()
            }
            Some(value) => value,
            None if contact == Contact::AtPoint => {
                fault(Fault::Pole, arguments.iter().all(|z| z.re.is_thin()))
            }
            None => fault(Fault::Unsupported, false),
        }
    }

    /// A value that is beyond MPFR's range, as a box and a power of two.
    pub(in crate::enclosure) fn vast_by_arb(
        function: Function,
        arguments: &[&Self],
    ) -> Option<(Self, Integer)> {
        let bits = arguments.iter().map(|z| z.bits()).max()?;
        let is_fit = worst_contact(function, arguments) <= Contact::AlongCut
            && beyond_range(function, arguments).is_none();
        is_fit.then(|| functions::scaled(function, arguments, bits))?
    }

    /// A derivative that is no function of the language.
    pub(in crate::enclosure) fn slope_by_arb(function: Function, z: &Self) -> Self {
        let slope = beyond_range(function, &[z]).or_else(|| functions::slope(function, z));
        match slope {
            Some(slope) if z.is_real() => slope.re.into(),
            slope => slope.unwrap_or_else(|| z.unknown_for_now()),
        }
    }

    /// Any function, from Arb where that is quicker or reaches further.
    pub(in crate::enclosure) fn quickest(function: Function, arguments: &[&Self]) -> Self {
        if let Some(value) = narrow_by_arb(function, arguments) {
            return value;
        }
        match Self::enclose(function, arguments) {
            own if own.fault() == Some(Fault::Unsupported) && functions::is_shared(function) => {
                Self::by_arb(function, arguments)
            }
            own => own,
        }
    }
}

/// Arb's enclosure of a function that is here without it too, on narrow arguments.
fn narrow_by_arb(function: Function, arguments: &[&ComplexInterval]) -> Option<ComplexInterval> {
    let z = arguments[arguments.len() - 1];
    let is_elementary = function.row().cost <= 1.0;
    let is_narrow =
        |x: &Interval| x.is_thin() || x.width() << 20 < z.least().min(&Float::with_val(2, 1));
    let pays = functions::is_shared(function)
        && function != Function::Sn
        && (!is_elementary || z.bits() <= ELEMENTARY_BITS)
        && is_narrow(&z.re)
        && is_narrow(&z.im);
    let value = pays.then(|| ComplexInterval::by_arb(function, arguments))?;
    // Where Arb cannot tell much, as far out on the real axis, a plain bound may.
    let is_useful = value.is_finite()
        && (!z.is_real() || value.re.is_thin() || value.re.width() < value.least());
    is_useful.then_some(value)
}

/// The real value, or a fault if it may not be real.
fn real(value: ComplexInterval) -> Interval {
    value.only_real().re
}

fn on_axis<Y>(arguments: &[&Interval], work: impl FnOnce(&[&ComplexInterval]) -> Y) -> Y {
    let boxes: Vec<ComplexInterval> = arguments.iter().map(|&x| x.clone().into()).collect();
    work(&boxes.iter().collect::<Vec<_>>())
}

impl Interval {
    pub(in crate::enclosure) fn by_arb(function: Function, arguments: &[&Self]) -> Self {
        real(on_axis(arguments, |boxes| ComplexInterval::by_arb(function, boxes)))
    }

    pub(in crate::enclosure) fn slope_by_arb(function: Function, x: &Self) -> Self {
        real(ComplexInterval::slope_by_arb(function, &x.clone().into()))
    }

    pub(in crate::enclosure) fn quickest(function: Function, arguments: &[&Self]) -> Self {
        let by_arb = || on_axis(arguments, |boxes| narrow_by_arb(function, boxes));
        let value =
            functions::is_shared(function).then(by_arb).flatten().filter(ComplexInterval::is_real);
        value.map_or_else(|| Self::enclose(function, arguments), |value| value.re)
    }
}
