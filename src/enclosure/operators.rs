//! `+ - * /` for every pairing of values, references and `i32`.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{ComplexInterval, Expansion, Interval};

macro_rules! operator {
    ($type:ty, $op:ident $method:ident $work:ident) => {
        operator!($type, $op $method: &$type, &$type, |a, b| a.$work(b));
        operator!($type, $op $method: &$type, $type, |a, b| a.$work(&b));
        operator!($type, $op $method: $type, &$type, |a, b| a.$work(b));
        operator!($type, $op $method: $type, $type, |a, b| a.$work(&b));
        operator!($type, $op $method: &$type, i32, |a, b| a.$work(&a.int(b.into())));
        operator!($type, $op $method: $type, i32, |a, b| a.$work(&a.int(b.into())));
        operator!($type, $op $method: i32, &$type, |a, b| b.int(a.into()).$work(b));
        operator!($type, $op $method: i32, $type, |a, b| b.int(a.into()).$work(&b));
    };
    ($type:ty, $op:ident $method:ident: $left:ty, $right:ty, |$a:ident, $b:ident| $body:expr) => {
        impl $op<$right> for $left {
            type Output = $type;
            fn $method(self, other: $right) -> $type {
                let ($a, $b) = (self, other);
                $body
            }
        }
    };
}

macro_rules! operators {
    ($($type:ty),*) => {$(
        operator!($type, Add add sum);
        operator!($type, Sub sub difference);
        operator!($type, Mul mul product);
        operator!($type, Div div quotient);

        impl Neg for $type {
            type Output = $type;
            fn neg(self) -> $type {
                self.negated()
            }
        }

        impl Neg for &$type {
            type Output = $type;
            fn neg(self) -> $type {
                self.clone().negated()
            }
        }
    )*};
}

operators!(Interval, ComplexInterval, Expansion);
