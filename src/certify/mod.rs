//! Proved error bounds.
