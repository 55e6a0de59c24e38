//! Jumps and kinks at an end: each function takes the branch that a strict sign chooses.

use super::{Expansion, Shape};
use crate::enclosure::{Function, Number};

use Function::*;

impl Expansion {
    /// A function that is analytic but for jumps or kinks, by its branch at the real distances.
    pub(super) fn branch(function: Function, arguments: &[&Self]) -> Option<Self> {
        let z = arguments[0];
        let at = |value: Self| Self::call(function, &[&value]);
        Some(match function {
            Sign | Heaviside | Above | NotBelow => z.on_right(|_, sign| at(z.int(sign.into()))),
            Floor | Ceiling => match z.limit().and_then(|limit| limit.whole()) {
                Some(whole) if (&*z.value() - whole).re.largest() < 1 => {
                    (z - whole).on_right(|_, sign| at(z.int(sign.into()) / 2 + whole))
                }
                // Nearer to the limit the stair would go by another sign than the rule above.
                Some(whole) if (&*z.value() - whole).re.least() < 1 => z.on_cut(),
                _ if z.is_large() && z.value().is_real() && !z.value().is_finite() => {
                    let gap = z.value().int(if function == Floor { -1 } else { 1 });
                    z + Self::plain(gap.hull(&gap.int(0)))
                }
                _ => Self::pointwise_call(function, arguments).settled(),
            },
            Min | Max => match z - arguments[1] {
                gap if gap.is_zero() => z.clone(),
                gap => gap.on_right(|_, sign| {
                    arguments[usize::from((sign > 0) == (function == Min))].clone()
                }),
            },
            Atan2 => z.angle(arguments[1]),
            _ => return None,
        })
    }

    /// The value of a stair, as a constant if it has one value.
    fn settled(self) -> Self {
        match self.0 {
            Shape::Plain(value) if value.is_real() && value.re.is_point() => value.into(),
            _ => self,
        }
    }

    /// The angle of the point `(x, self)`, from the arctangent of a quotient that stays bounded.
    fn angle(&self, x: &Self) -> Self {
        let pi = Self::pi(self.bits());
        if self.is_zero() {
            return x.on_right(|_, sign| pi * (1 - sign) / 2);
        } else if x.is_zero() || (self / x).is_large() {
            return self.on_right(|_, sign| pi * sign / 2 - (x / self).atan());
        }
        x.on_right(|_, sign| match sign {
            1 => (self / x).atan(),
            _ => self.on_right(|_, side| (self / x).atan() + pi * side),
        })
    }
}
