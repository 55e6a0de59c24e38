//! The discrete cosine transform of type I.
