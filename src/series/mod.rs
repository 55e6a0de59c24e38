//! Cosine series.
