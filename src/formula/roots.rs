//! The roots of a formula, also where it is far below its own maximum.

use std::collections::VecDeque;

use super::exact::exact_domains;
use super::function::fit;
use crate::approximant::{End, Estimate};
use crate::error::{Error, Result};
use crate::expr::Formula;
use crate::fit::{Preference, Settings};
use crate::scalar::Real;

/// How many faint stretches are fitted again. A tail that decays for ever needs a limit.
const MOST_REFITS: usize = 32;

/// What [`Fit::roots_formula`](crate::Fit::roots_formula) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Roots<T: Real> {
    /// The roots in increasing order, as from [`root_estimates`](crate::Approximant::root_estimates).
    pub found: Vec<Estimate<T>>,
    /// Stretches where the formula is too faint to have been searched.
    pub unsearched: Vec<[T; 2]>,
}

pub(crate) fn roots<T: Real>(settings: &Settings<T>, formula: &Formula) -> Result<Roots<T>> {
    let settings = &Settings { preference: Preference::Quickest, ..settings.clone() };
    let search = |settings: &Settings<T>| fit::<T>(settings, formula)?.roots_and_faint_stretches();
    let (mut found, faint) = search(settings)?;
    let (mut pending, mut unsearched) = (VecDeque::from(faint), Vec::new());
    let holds = |[from, to]: &[End<T>; 2], root: &Estimate<T>| {
        from.value <= root.value && root.value <= to.value
    };
    for _ in 0..MOST_REFITS {
        let Some(stretch) = pending.pop_front() else { break };
        let domains = exact_domains(stretch.to_vec(), settings.working_bits()?);
        match domains.and_then(|domains| search(&settings.with_domains(domains))) {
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
