//! A function as a source of values: where it may be called, how often, and what a first look shows.

mod budget;
mod ladder;
mod probe;
mod regularity;
mod sampler;
mod source;
mod split;
mod survey;
mod tail;

pub use budget::Progress;
pub(crate) use budget::{Budget, Watcher};
pub(crate) use probe::{Probe, differences};
pub(crate) use sampler::{Sampler, optional};

pub use source::Output;
pub(crate) use source::{Access, Call, Guide, Reading, Source, reading};
pub(crate) use split::{Part, Splitter};
pub(crate) use survey::{Survey, Weighting};
pub(crate) use tail::Tail;
