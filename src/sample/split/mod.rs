//! The search for breakpoints, and the function on the parts between them.
//!
//! A formula names its own singular points, exactly. A closure is searched: `scan` finds the places
//! at which high differences do not die out, and `pinpoint` follows each to the last bit. Neither
//! bears on correctness, since every part is then fitted or integrated, and checked, on its own.

mod caller;
mod edge;
mod part;
mod pinpoint;
mod scan;
mod splitter;

pub(crate) use part::Part;
pub(crate) use splitter::Splitter;
