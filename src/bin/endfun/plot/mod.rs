//! Figures as data, and as SVG files.

mod approximant;
mod axis;
mod draw;
mod figure;
mod request;

pub use axis::Scale;
pub use figure::{BLACK, Figure, Panel, Style, errors};
pub use request::Plot;
