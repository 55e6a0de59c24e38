//! The discrete cosine transform of type I, at any length and precision, in O(n log n).

mod bluestein;
mod cache;
mod fft;
#[cfg(feature = "rug")]
mod fixed;
mod halving;
mod machine;
mod number;
mod odd;
mod roots;
mod split_radix;

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::limits;
use crate::scalar::Real;

pub(crate) use cache::shared_plan;
pub(crate) use number::Number;
pub(crate) use roots::unit_roots;

/// A reusable plan for the DCT-I of `degree + 1` values. With `n` for the degree,
///
/// ```text
/// y[k] = x[0] + (−1)ᵏ x[n] + 2 Σ x[j] cos(πjk/n),    the sum over 0 < j < n.
/// ```
///
/// Transforming twice multiplies by `2n`. The error is a few units of rounding times `log n`,
/// relative to the Euclidean norm of the result. Degrees with only small odd factors are quickest.
/// At high precision the work runs on rayon's threads, and the result does not depend on their
/// number. Clones share their tables.
///
/// ```
/// use endfun::dct::Dct;
///
/// let plan = Dct::<f64>::new(2, 53)?;
/// let mut values = [1.0, 2.0, 5.0];
/// plan.transform(&mut values)?;
/// assert_eq!(values, [10.0, -4.0, 2.0]);
/// # Ok::<(), endfun::Error>(())
/// ```
#[derive(Clone)]
pub struct Dct<T: Real> {
    degree: usize,
    bits: u32,
    algorithm: Shared<T>,
}

type Shared<T> = Arc<dyn Algorithm<T>>;

/// Whether a sum is over cosines or sines: its symmetry about 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parity {
    Even,
    Odd,
}

/// One way to transform `n + 1` values. [`Parity::Odd`] asks for the sine transform
/// `y[k] = 2 Σ x[j] sin(πjk/n)`, which needs `x[0] = x[n] = 0`.
trait Algorithm<T>: Send + Sync {
    fn run(&self, values: &mut [T], parity: Parity);

    /// The same for values that have the plan's precision and need not stay where they are.
    fn run_owned(&self, mut values: Vec<T>, parity: Parity) -> Vec<T> {
        self.run(&mut values, parity);
        values
    }
}

impl<T: Real> Dct<T> {
    /// Plans a transform of `degree + 1` values at a precision of `bits`, which a type of fixed
    /// precision ignores.
    ///
    /// # Errors
    ///
    /// [`Error::Parameter`] for a degree of 0 or fewer than 16 bits, and [`Error::Limit`] past the
    /// [`limits`] on either.
    pub fn new(degree: usize, bits: u32) -> Result<Self> {
        let bits = match T::fixed_bits() {
            Some(fixed) => fixed,
            None => limits::check_bits(bits).map(|()| bits)?,
        };
        limits::check_degree(degree, bits)?;
        Ok(Self::unchecked(degree, bits))
    }

    fn unchecked(degree: usize, bits: u32) -> Self {
        let machine = || Arc::new(machine::Plan::new(degree, machine::quickest_arch()));
        let kernel = Self::if_type::<f64>(|| Some(machine()))
            .or_else(|| Self::if_type::<f32>(|| Some(machine())));
        #[cfg(feature = "rug")]
        let kernel = kernel.or_else(|| Self::if_type(|| fixed::plan(degree, bits)));
        let algorithm =
            kernel.unwrap_or_else(|| Arc::new(halving::Halving::<T>::new(degree, bits)));
        Dct { degree, bits, algorithm }
    }

    /// A kernel for the type `K`, if that is what `T` is.
    fn if_type<K: Real>(kernel: impl FnOnce() -> Option<Shared<K>>) -> Option<Shared<T>> {
        let mut slot: Option<Shared<T>> = None;
        // In one statement, the kernel would be made before the type is tested.
        let same = (&mut slot as &mut dyn Any).downcast_mut()?;
        *same = kernel();
        slot
    }

    /// The degree `n`: one less than the number of values.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The precision of the results.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// Replaces `values` by their transform. One value that is not finite may leave no result
    /// finite.
    ///
    /// # Errors
    ///
    /// [`Error::Parameter`] unless there are `degree + 1` values.
    pub fn transform(&self, values: &mut [T]) -> Result<()> {
        if values.len() != self.degree + 1 {
            let requirement = format!("{}, one more than the plan's degree", self.degree + 1);
            return Err(Error::parameter("the number of values", values.len(), requirement));
        }
        self.algorithm.run(values, Parity::Even);
        Ok(())
    }

    /// The cosine or sine transform of `degree + 1` values that have the plan's precision.
    pub(crate) fn apply(&self, values: Vec<T>, parity: Parity) -> Vec<T> {
        debug_assert_eq!(values.len(), self.degree + 1);
        self.algorithm.run_owned(values, parity)
    }
}

impl<T: Real> fmt::Debug for Dct<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Dct");
        fields.field("degree", &self.degree).field("bits", &self.bits).finish_non_exhaustive()
    }
}

/// The least degree from `at_least` on that transforms quickly: `m·2ᵏ` with `m < 16`. Twice such a
/// degree is another.
pub(crate) fn fast_degree<T: Real>(at_least: usize) -> usize {
    let step = 1 << at_least.max(1).ilog2().saturating_sub(3);
    match at_least.max(1).div_ceil(step) {
        // rustfft has no vector pass for a factor of 13.
        13 if !T::SLOW => 14 * step,
        factor => factor * step,
    }
}

/// Work that is estimated to take less than this stays on one thread.
const WAKING_NANOSECONDS: usize = 250_000;

/// Whether `products` multiplications, and the additions that go with them, repay waking a thread.
pub(crate) fn repays_threads<T: Real>(products: usize, bits: u32) -> bool {
    let limbs = bits.div_ceil(64) as usize;
    let nanoseconds = products.saturating_mul(60 + limbs * limbs / 2);
    T::SLOW && nanoseconds > WAKING_NANOSECONDS
}
