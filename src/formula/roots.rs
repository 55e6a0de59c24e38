//! The roots of a formula, also where it is far below its own maximum.

use std::collections::VecDeque;

use super::exact::exact_domains;
use crate::approximant::{Domain, End, Estimate};
use crate::error::{Error, Result};
use crate::expr::Formula;
use crate::fit::Fit;
use crate::scalar::Real;

/// How many faint stretches are fitted again. A tail that decays for ever needs a limit.
const MOST_REFITS: usize = 32;

/// What [`Fit::roots_formula`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Roots<T: Real> {
    /// The roots in increasing order, as from [`root_estimates`](crate::Approximant::root_estimates).
    pub found: Vec<Estimate<T>>,
    /// Stretches where the formula is too faint to have been searched.
    pub unsearched: Vec<[T; 2]>,
}

impl<T: Real> Fit<T> {
    /// The roots of a real formula. A fit hides whatever is below its tolerance, so each long stretch
    /// where the formula is that faint is fitted again at its own scale, up to 32 of them.
    ///
    /// ```
    /// let roots = endfun::Fit::on(0.0, 100.0).roots_formula(&"exp(x) - 2".parse()?)?;
    /// assert!((roots.found[0].value - 2.0_f64.ln()).abs() <= roots.found[0].error);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`run_formula`](Fit::run_formula) and [`roots`](crate::Approximant::roots).
    pub fn roots_formula(&self, formula: &Formula) -> Result<Roots<T>> {
        let search = |fit: &Fit<T>| fit.run_formula::<T>(formula)?.roots_and_faint_stretches();
        let (mut found, faint) = search(self)?;
        let (mut pending, mut unsearched) = (VecDeque::from(faint), Vec::new());
        let holds = |[from, to]: &[End<T>; 2], root: &Estimate<T>| {
            from.value <= root.value && root.value <= to.value
        };
        for _ in 0..MOST_REFITS {
            let Some(stretch) = pending.pop_front() else { break };
            let ends = stretch.clone();
            let domains =
                move |bits| -> Result<Vec<Domain<T>>> { exact_domains(ends.to_vec(), bits) };
            match search(&self.clone().with_domains(domains)) {
                Ok((roots, fainter)) => {
                    found.retain(|root| !holds(&stretch, root));
                    found.extend(roots);
                    pending.extend(fainter);
                }
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(_) => unsearched.push(stretch),
            }
        }
        found.sort_by(|a, b| a.value.partial_cmp(&b.value).unwrap_or(std::cmp::Ordering::Equal));
        // Round a multiple root the formula is faint at every scale, and the root's error says so.
        let rootless = unsearched
            .into_iter()
            .chain(pending)
            .filter(|stretch| !found.iter().any(|root| holds(stretch, root)));
        let unsearched = rootless.map(|stretch| stretch.map(|end| end.value)).collect();
        Ok(Roots { found, unsearched })
    }
}
