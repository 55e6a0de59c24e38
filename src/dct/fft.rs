//! A complex FFT of any length: split radix, over the cheaper transform of the odd factor.

use num_complex::Complex;

use super::bluestein::Bluestein;
use super::number::{Number, Scratch};
use super::odd::{DirectSum, LONGEST_DIRECT};
use super::split_radix::{OddDft, SplitRadix};

pub(super) type Fft<T> = SplitRadix<T, OddFactor<T>>;

pub(super) enum OddFactor<T> {
    Short(DirectSum<T>),
    Long(Box<Bluestein<T>>),
}

impl<T: Number> OddDft<T> for OddFactor<T> {
    fn new(length: usize, bits: u32) -> Self {
        if length <= LONGEST_DIRECT {
            OddFactor::Short(DirectSum::new(length, bits))
        } else {
            OddFactor::Long(Box::new(Bluestein::new(length, bits)))
        }
    }

    #[inline]
    fn run(&self, z: &mut [Complex<T>], scratch: &mut Scratch<T>) {
        match self {
            _ if z.len() == 1 => {}
            OddFactor::Short(sum) => sum.run(z, scratch),
            OddFactor::Long(convolution) => convolution.run(z, scratch),
        }
    }
}
