//! Roots of unity at any precision.

use std::mem::swap;

use num_complex::Complex;

use crate::scalar::Real;

/// `e^(iπj/half_turn)` for `j < count ≤ half_turn + 1`, each part within a unit of rounding.
pub(crate) fn unit_roots<T: Real>(half_turn: usize, count: usize, bits: u32) -> Vec<Complex<T>> {
    let mut roots: Vec<Complex<T>> = Vec::with_capacity(count);
    let recurs = T::fixed_bits().is_none() && count > 1;
    let mut recurrence = recurs.then(|| Recurrence::new(half_turn, bits));
    let angle = |halves: usize| T::pi(bits).times(halves as i64).over(2 * half_turn as i64);
    for j in 0..count {
        roots.push(if 2 * j > half_turn {
            let mirror = roots[half_turn - j].clone();
            Complex::new(-mirror.re, mirror.im)
        } else if 4 * j > half_turn && half_turn.is_multiple_of(2) {
            let mirror = roots[half_turn / 2 - j].clone();
            Complex::new(mirror.im, mirror.re)
        } else if let Some(recurrence) = &mut recurrence {
            recurrence.advance(bits)
        } else if 4 * j > half_turn {
            let (sin, cos) = angle(half_turn - 2 * j).sin_and_cos();
            Complex::new(sin, cos)
        } else {
            let (sin, cos) = angle(2 * j).sin_and_cos();
            Complex::new(cos, sin)
        });
    }
    roots
}

/// `z[j+1] = 2 cos θ · z[j] − z[j−1]`, whose error grows as `j²` and is absorbed by guard bits.
struct Recurrence<T> {
    twice_cos: T,
    previous: Complex<T>,
    current: Complex<T>,
    product: T,
}

impl<T: Real> Recurrence<T> {
    fn new(half_turn: usize, bits: u32) -> Self {
        let wide = bits + 2 * half_turn.ilog2() + 8;
        let (sin, cos) = T::pi(wide).over(half_turn as i64).sin_and_cos();
        Recurrence {
            twice_cos: cos.clone().ldexp(1),
            previous: Complex::new(cos, -sin),
            current: Complex::new(T::from_int(1, wide), T::from_int(0, wide)),
            product: T::from_int(0, wide),
        }
    }

    fn advance(&mut self, bits: u32) -> Complex<T> {
        let Recurrence { twice_cos, previous, current, product } = self;
        let root = Complex::new(current.re.with_bits(bits), current.im.with_bits(bits));
        for (old, new) in [(&mut previous.re, &mut current.re), (&mut previous.im, &mut current.im)]
        {
            product.set_product(twice_cos, new);
            *product -= old;
            swap(old, new);
            swap(new, product);
        }
        root
    }
}
