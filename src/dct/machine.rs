//! The transform in `f32` and `f64`: a real FFT of the symmetric extension.

use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};
use rustfft::FftNum;

use super::{Algorithm, Parity};

/// The types that rustfft serves.
pub(super) trait Machine: FftNum {}
impl Machine for f32 {}
impl Machine for f64 {}

pub(super) struct Plan<M> {
    fft: Arc<dyn RealToComplex<M>>,
}

impl<M: Machine> Plan<M> {
    pub(super) fn new(degree: usize) -> Self {
        Plan { fft: RealFftPlanner::new().plan_fft_forward(2 * degree) }
    }
}

impl<M: Machine> Algorithm<M> for Plan<M> {
    fn run(&self, values: &mut [M], parity: Parity) {
        let degree = values.len() - 1;
        let mut extension = Vec::with_capacity(2 * degree);
        extension.extend_from_slice(values);
        let mirrored = values[1..degree].iter().rev();
        match parity {
            Parity::Even => extension.extend(mirrored),
            Parity::Odd => extension.extend(mirrored.map(|&value| -value)),
        }
        let mut spectrum = self.fft.make_output_vec();
        self.fft.process(&mut extension, &mut spectrum).expect("the lengths are the plan's own");
        for (value, term) in values.iter_mut().zip(spectrum) {
            *value = if parity == Parity::Even { term.re } else { -term.im };
        }
    }
}
