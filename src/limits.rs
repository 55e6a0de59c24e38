//! Hard limits on input. Past one, a call fails at once with [`Error::Limit`].
//!
//! A later release may raise them.

use crate::error::{Error, Result};

/// The most characters in a formula.
pub const FORMULA_LENGTH: usize = 20_000;
/// The deepest nesting in a formula.
pub const FORMULA_DEPTH: usize = 200;
/// The most decimal digits in a tolerance.
pub const DIGITS: u32 = 10_000;
/// The highest working precision.
pub const BITS: u32 = 40_000;
/// The highest degree of a series.
pub const DEGREE: usize = 1 << 24;
/// The highest degree times working precision, each coefficient counted as at least 64 bits.
pub const DEGREE_TIMES_BITS: u64 = 1 << 30;
/// The most pieces in an approximant.
pub const PIECES: usize = 10_000;
/// The highest order of a fractional integral or derivative.
pub const ORDER: u32 = 100;
/// The most nodes in a Gauss rule.
pub const NODES: usize = 2_000;
/// The largest file that is read, in bytes.
pub const FILE_BYTES: u64 = 1 << 30;
/// The most bytes in the tables of a compiled approximant.
pub const TABLE_BYTES: usize = 1 << 28;
/// The most bytes of polynomials in exported code, whose text is about three times as long.
pub const EXPORTED_BYTES: usize = 1 << 23;

pub(crate) fn check_bits(bits: u32) -> Result<()> {
    match bits {
        0..16 => Err(Error::parameter("the precision in bits", bits, "at least 16")),
        16..=BITS => Ok(()),
        _ => Err(Error::limit("the precision in bits", bits, BITS)),
    }
}

/// The highest degree allowed at this precision.
pub(crate) fn highest_degree(bits: u32) -> usize {
    DEGREE.min((DEGREE_TIMES_BITS / u64::from(bits.max(64))) as usize)
}

pub(crate) fn check_degree(degree: usize, bits: u32) -> Result<()> {
    if degree == 0 {
        Err(Error::parameter("the degree n", 0, "at least 1"))
    } else if degree > DEGREE {
        Err(Error::limit("the degree n", degree, DEGREE))
    } else if degree > highest_degree(bits) {
        Err(Error::limit("n times the precision", format!("{degree} × {bits}"), DEGREE_TIMES_BITS))
    } else {
        Ok(())
    }
}

pub(crate) fn check_pieces(pieces: usize) -> Result<()> {
    if pieces > PIECES {
        return Err(Error::limit("the number of pieces", pieces, PIECES));
    }
    Ok(())
}

pub(crate) fn check_table_bytes(bytes: usize) -> Result<()> {
    if bytes > TABLE_BYTES {
        return Err(Error::TableSize { purpose: "a compiled approximant", limit: TABLE_BYTES });
    }
    Ok(())
}
