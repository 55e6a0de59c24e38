//! Accuracy studies.
