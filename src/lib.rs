//! Approximation of functions with endpoint singularities, to any precision.
//!
//! A result is right to its stated tolerance, or it is an [`Error`] that names the cause.
//!
//! ```
//! use endfun::Fit;
//!
//! let p = Fit::on(0.0, 1.0).run(|x: f64| x.sqrt() * (100.0 * x).cos())?;
//! assert!((p.eval(0.25)? - 0.5 * 25.0_f64.cos()).abs() < 1e-12);
//! assert_eq!(p.roots()?.len(), 33);
//! println!("n = {}, integral {}, error {:e}", p.degree(), p.integral()?, p.report().error());
//! # Ok::<(), endfun::Error>(())
//! ```
//!
//! A [`Fit`] takes a function and gives an [`Approximant`], which can be evaluated, integrated,
//! differentiated, combined and saved. All of it is generic over [`Real`]. The module [`study`]
//! measures how the methods converge, and `certify` proves error bounds.
//!
//! | Feature | What it adds |
//! |---|---|
//! | `rug` (default) | Any precision, `Formula`, `enclosure` and `certify`. It links GMP, MPFR and MPC, which are under the LGPL and need a C compiler and `m4` to build. |
//! | `flint` | Bessel, Airy, zeta, hypergeometric and other special functions in formulas. It links FLINT, which is under the LGPL and needs autoconf, automake and libtool to build. |
//! | `cli` | The `endfun` program. |
//!
//! The method is that of Adcock, Martín-Vaquero and Richardson, *Resolution-optimal exponential
//! and double-exponential transform methods for functions with endpoint singularities*.

mod error;
pub mod limits;
// Shared with the program, and no part of the public API.
#[doc(hidden)]
pub mod storage;

mod scalar;

pub mod dct;

mod series;

mod map;

#[cfg(feature = "rug")]
pub mod enclosure;

mod approximant;

mod compile;

mod sample;

mod fit;

mod integrate;

mod calculus;

mod operator;

#[cfg(feature = "rug")]
pub mod certify;

#[cfg(feature = "rug")]
mod expr;

#[cfg(feature = "rug")]
mod formula;

mod builder;

pub mod study;

pub use approximant::{Approximant, Estimate, Piece, Point, Report};
pub use builder::Fit;
pub use compile::{Compiled, Language};
pub use error::{Error, Result, Side};
#[cfg(feature = "rug")]
pub use expr::Formula;
pub use fit::FitError;
#[cfg(feature = "rug")]
pub use formula::{Provable, Prover, Roots};
pub use map::{Map, MapKind, Schedule, lambert_w};
pub use num_complex;
pub use operator::GaussRule;
#[cfg(feature = "rug")]
pub use rug;
pub use sample::{Output, Progress};
pub use scalar::{Adapter, Real, Value, without_threads};

/// Runs the Rust in the README and in `docs/` as doctests.
#[cfg(all(doctest, feature = "rug"))]
mod manual {
    macro_rules! pages {
        ($($name:ident: $path:literal,)*) => {$(
            #[doc = include_str!(concat!("../", $path))]
            struct $name;
        )*};
    }

    pages! {
        Readme: "README.md",
        Architecture: "docs/architecture.md",
        Automatic: "docs/automatic.md",
        Calculus: "docs/calculus.md",
        Certificates: "docs/certificates.md",
        CommandLine: "docs/command-line.md",
        Evaluation: "docs/evaluation.md",
        FileFormat: "docs/file-format.md",
        Expansions: "docs/expansions.md",
        Fitting: "docs/fitting.md",
        Formulas: "docs/formulas.md",
        Integrals: "docs/integrals.md",
        Limits: "docs/limits.md",
        Method: "docs/method.md",
        Operators: "docs/operators.md",
        Performance: "docs/performance.md",
        Proofs: "docs/proofs.md",
        Pieces: "docs/pieces.md",
        Results: "docs/results.md",
    }
}
