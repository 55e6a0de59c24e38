//! Accuracy studies: how the error of each map falls, measured and predicted.
//!
//! | Question | Call |
//! |---|---|
//! | How large is the error at one degree, and where? | [`Study::measure`] |
//! | How fast does it fall? | [`Study::convergence`] |
//! | What degree reaches a tolerance? | [`Study::least_degree`] |
//! | How many points does a wavelength take? | [`resolution`] |
//! | Which map is shortest, with its best constants? | [`Study::comparison`] |
//! | What do careless forms of the maps lose? | `Study::cancellation`, with the feature `rug` |
//! | What does a fitted approximant look like? | [`Study::profile`] |
//! | What should one expect? | [`theory`] |
//!
//! "The paper" is Adcock, Martín-Vaquero and Richardson, *Resolution-optimal exponential and
//! double-exponential transform methods for functions with endpoint singularities*.

#[cfg(feature = "rug")]
mod cancellation;
mod comparison;
mod convergence;
mod example;
#[cfg(feature = "rug")]
mod formula;
mod magnitude;
mod measure;
mod profile;
mod resolution;
mod search;
pub mod theory;

use std::fmt;

#[cfg(feature = "rug")]
pub use cancellation::{Cancellation, Form};
pub use comparison::Contender;
pub use convergence::Convergence;
pub use example::Example;
pub use magnitude::Magnitude;
pub use measure::{Basis, Measurement};
pub use profile::Profile;
pub use resolution::{Resolution, resolution};

use crate::approximant::Point;
use crate::builder::Fit;
use crate::error::{Error, Result, Side};
use crate::sample::{Access, Guide, Output, Reading, Sampler, Source, reading};
use crate::scalar::{Real, Size};
use measure::Bench;

/// The most values in a list of degrees or constants.
const LONGEST_LIST: usize = 1000;

type Call<'a, T> = Box<dyn Fn(&Point<T>) -> Result<Reading<T>> + Send + Sync + 'a>;

/// A function whose approximations are to be studied.
///
/// A [`Fit`] gives the interval, the precision, the tolerance, the limits and the progress
/// callback; its map, cuts and degree play no part. With breakpoints, every piece gets the same
/// map and degree, and an error is the largest over the pieces.
///
/// ```
/// use endfun::study::Study;
/// use endfun::{Fit, Schedule};
///
/// let study = Study::new(Fit::on(0.0, 1.0), f64::cbrt);
/// let measured = study.measure(&Schedule::e(3.5)?, 256)?;
/// assert_eq!(format!("{:.1}", measured.error()), "7.8e-9");
/// # Ok::<(), endfun::Error>(())
/// ```
pub struct Study<'a, T> {
    fit: Fit<T>,
    call: Call<'a, T>,
    access: Access,
    guide: Option<Box<dyn Guide<T>>>,
}

impl<'a, T: Real> Study<'a, T> {
    /// A study of a function of `x`, which is called as by [`Fit::run`].
    pub fn new<O: Output<T>>(
        fit: Fit<T>,
        function: impl Fn(T::Arg<'_>) -> O + Send + Sync + 'a,
    ) -> Self {
        let call = move |point: &Point<T>| reading(function(point.x.as_arg()));
        Self::of_call(fit, Box::new(call), Access::PlainX)
    }

    /// A study of a function of a [`Point`], which is called as by [`Fit::run_at`].
    pub fn new_at<O: Output<T>>(
        fit: Fit<T>,
        function: impl Fn(&Point<T>) -> O + Send + Sync + 'a,
    ) -> Self {
        let call = move |point: &Point<T>| reading(function(point));
        Self::of_call(fit, Box::new(call), Access::Distances)
    }

    #[cfg(feature = "rug")]
    pub(crate) fn with_access(self, access: Access) -> Self {
        Study { access, ..self }
    }

    fn of_call(fit: Fit<T>, call: Call<'a, T>, access: Access) -> Self {
        Study { fit, call, access, guide: None }
    }

    /// Runs `work` on the function at one precision.
    fn with_bench<Y>(&self, bits: u32, work: impl FnOnce(Bench<T>) -> Result<Y>) -> Result<Y> {
        let source = Source::new(&*self.call, self.access);
        let budget = self.fit.0.budget();
        let mut samplers = Vec::new();
        for (index, domain) in self.fit.clone().bits(bits).0.domains()?.into_iter().enumerate() {
            let mut sampler = Sampler::new(&source, &budget, domain, index);
            for side in Side::BOTH {
                sampler.calibrate(side, Size::ZERO)?;
            }
            samplers.push(sampler);
        }
        work(Bench { samplers, bits })
    }
}

impl<T: Real> fmt::Debug for Study<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Study").field("fit", &self.fit).finish_non_exhaustive()
    }
}

fn check_list<X>(name: &'static str, list: &[X]) -> Result<()> {
    match list.len() {
        0 => Err(Error::parameter(name, 0, "at least 1")),
        1..=LONGEST_LIST => Ok(()),
        length => Err(Error::limit(name, length, LONGEST_LIST)),
    }
}

/// The boundary between `low`, where `holds` is false, and `high`, where it is true, to a relative
/// accuracy of `slack`. Both are positive, and the result is on the true side.
fn boundary(
    [mut low, mut high]: [f64; 2],
    slack: f64,
    mut holds: impl FnMut(f64) -> Result<bool>,
) -> Result<f64> {
    while (high / low).ln().abs() > slack {
        let middle = low.sqrt() * high.sqrt();
        *(if holds(middle)? { &mut high } else { &mut low }) = middle;
    }
    Ok(high)
}
