//! Tests of the maps, fits, files and calculus, through the public API.

mod automatic;
mod calculus;
mod failures;
mod family;
mod files;
mod fixed;
mod maps;
mod roots;
mod scalars;
mod support;
