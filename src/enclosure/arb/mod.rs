//! Special functions from FLINT's Arb: Johansson, "Arb: efficient arbitrary-precision midpoint-radius
//! interval arithmetic".

#[cfg(not(feature = "flint"))]
mod absent;
#[cfg(feature = "flint")]
mod degenerate;
#[cfg(feature = "flint")]
mod foreign;
#[cfg(feature = "flint")]
mod functions;
#[cfg(feature = "flint")]
mod guard;
#[cfg(feature = "flint")]
mod routine;
