//! Real and complex interval arithmetic.
