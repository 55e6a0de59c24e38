//! Tests of the library through its public API, each under the name of the module that it tests.

mod approximant {
    mod batch;
    mod files;
}
mod calculus {
    mod operations;
    mod roots;
}
#[cfg(feature = "rug")]
mod certify;
mod compile {
    mod family;
    mod machine;
    #[cfg(feature = "rug")]
    mod wide;
}
mod dct;
#[cfg(feature = "rug")]
mod enclosure;
#[cfg(feature = "rug")]
mod expr;
mod fit {
    mod automatic;
    mod failures;
    mod family;
    mod fixed;
    mod piecewise;
    mod regular;
    mod rough;
    mod waves;
}
mod integrate {
    mod closures;
    #[cfg(feature = "rug")]
    mod family;
    mod fitted;
    #[cfg(feature = "rug")]
    mod rules;
}
mod map;
mod operator {
    #[cfg(feature = "rug")]
    mod closed_forms;
    #[cfg(feature = "rug")]
    mod hard_cases;
    mod identities;
}
#[cfg(feature = "rug")]
mod prover {
    mod cases;
    mod family;
}
mod sample;
mod scalar;
mod study;
mod support;
