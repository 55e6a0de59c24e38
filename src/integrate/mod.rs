//! A source goes in, and a number comes out.
//!
//! | Files | Their job |
//! |---|---|
//! | `path`, `driver`, `function`, `closure` | From the caller's limits and function to stretches |
//! | `stretch`, `ends`, `total` | What every rule gets and gives |
//! | `rules`, `whole`, `rough`, `crests` | The choice among the rules, and of the next grid |
//! | `chebyshev`, `double_exponential`, `panels`, `waves`, `slow`, `principal`, `by_fit` | One rule each |
//! | `machine` | The commonest cases of two of them, for a real closure in `f64` |
//! | `fitted`, `trapezoid` | The integral of an approximant |

mod by_fit;
mod chebyshev;
mod clenshaw_curtis;
mod closure;
mod crests;
mod double_exponential;
mod driver;
mod ends;
mod fitted;
mod function;
mod machine;
mod nodes;
mod open;
mod panels;
mod path;
mod power;
mod principal;
mod rough;
mod rules;
mod slow;
mod stretch;
mod sums;
mod tables;
mod total;
mod trapezoid;
mod waves;
mod whole;

pub(crate) use closure::batch;
pub(crate) use driver::{integrate, integrate_closure};
pub(crate) use fitted::{Integrand, Sampled, integral_of_pieces};
pub(crate) use machine::integrate as integrate_quickly;
pub(crate) use total::Total;
#[cfg(feature = "rug")]
pub(crate) use {
    driver::integrate_function,
    function::Function,
    path::{Run, along_runs, runs},
    stretch::Reader,
};
