//! Tests of the maps, fits, files and calculus, through the public API.

mod automatic;
mod support;
