//! A seeded family of functions: nearly all fits converge, and none misses a tolerance that it claims.

use endfun::num_complex::Complex;
use endfun::{Approximant, Fit, FitError, MapKind, Real};

use crate::support::{Exact, Pair, Random, constant, true_error};

#[derive(Debug)]
enum Factor {
    One,
    Wave { frequency: f64, phase: f64 },
    Chirp { frequency: f64, power: f64 },
    Pole { centre: f64, distance: f64 },
    Exponential(f64),
}

/// `size · x^p log^j x · y^q log^k y · factor(x)`.
#[derive(Debug)]
struct Term {
    size: f64,
    ends: [(f64, u32); 2],
    factor: Factor,
}

#[derive(Debug)]
struct Member {
    terms: Vec<Term>,
    scale: f64,
    interval: [f64; 2],
}

impl Term {
    fn random(random: &mut Random) -> Self {
        let ends = [(); 2].map(|()| match random.below(5) {
            0 | 1 => (0.0, 0),
            2 => (random.log_between(0.1, 3.0), 1 + random.below(5) / 4),
            _ => (random.log_between(0.1, 3.0), 0),
        });
        let factor = match random.below(8) {
            0 | 1 => Factor::Wave {
                frequency: random.log_between(3.0, 1000.0),
                phase: random.between(0.0, 6.0),
            },
            2 => Factor::Chirp {
                frequency: random.log_between(3.0, 300.0),
                power: random.log_between(0.5, 3.0),
            },
            3 => Factor::Pole { centre: random.unit(), distance: random.log_between(0.01, 0.5) },
            4 => Factor::Pole {
                centre: random.below(2).into(),
                distance: random.log_between(1e-5, 0.1),
            },
            5 => Factor::Exponential(random.between(-20.0, 3.0)),
            _ => Factor::One,
        };
        Term {
            size: random.log_between(1e-4, 1.0) * if random.below(2) == 0 { 1.0 } else { -1.0 },
            ends,
            factor,
        }
    }

    fn at<T: Real>(&self, x: &T, y: &T) -> T {
        let number = |value: f64| constant(x, value);
        let mut value = match self.factor {
            Factor::One => number(1.0),
            Factor::Wave { frequency, phase } => (number(frequency) * x + number(phase)).cos(),
            Factor::Chirp { frequency, power } => {
                (x.clone().power(&number(power)) * number(frequency)).sin()
            }
            Factor::Pole { centre, distance } => {
                let offset = if centre == 1.0 { y.clone() } else { x.clone() - number(centre) }
                    / number(distance);
                number(1.0) / (offset.clone() * offset + number(1.0))
            }
            Factor::Exponential(rate) => (number(rate) * x).exp(),
        };
        for (distance, (power, logarithms)) in [x, y].into_iter().zip(self.ends) {
            if power > 0.0 {
                value *= &distance.clone().power(&number(power));
            }
            (0..logarithms).for_each(|_| value *= &distance.clone().ln());
        }
        value * number(self.size)
    }
}

impl Member {
    fn new(seed: u64) -> Self {
        let random = &mut Random(seed.wrapping_mul(0x2545_f491_4f6c_dd1d));
        let terms = (0..=random.below(3)).map(|_| Term::random(random)).collect();
        let scale = if random.below(2) == 0 { 1.0 } else { random.log_between(1e-200, 1e200) };
        let left = if random.below(2) == 0 {
            0.0
        } else {
            (random.between(-100.0, 100.0) * 64.0).round() / 64.0
        };
        let width = (random.log_between(1.0, 1e5)).round() / 1024.0;
        Member { terms, scale, interval: [left, left + width] }
    }

    fn fit<T: Real + Pair>(
        &self,
        settings: impl Fn(Fit<T>) -> Fit<T>,
    ) -> Result<Approximant<T>, FitError<T>> {
        let [left, right] = self.interval.map(|end| T::from_f64(end, 64));
        settings(Fit::on(left, right)).run_at(|point| {
            let (x, y) = (point.from_left(), point.from_right());
            let width = constant(&x, self.interval[1] - self.interval[0]);
            self.at(&(x / &width), &(y / &width)).re
        })
    }
}

impl Exact for Member {
    fn at<T: Real>(&self, x: &T, y: &T) -> Complex<T> {
        let sum = self.terms.iter().fold(constant(x, 0.0), |sum, term| sum + term.at(x, y));
        Complex::new(sum * constant(x, self.scale), constant(x, 0.0))
    }
}

/// Fits members at the digits that `digits` gives for their seeds, and prints how it went.
fn sweep<T: Real + Pair>(count: u64, points: usize, digits: impl Fn(u64) -> Option<u32>) {
    let (mut failures, mut ratios, mut costs) = (0, Vec::new(), Vec::new());
    for seed in 0..count {
        let member = Member::new(seed);
        let p = match member.fit::<T>(|fit| digits(seed).into_iter().fold(fit, Fit::digits)) {
            Ok(p) => p,
            Err(failure) => {
                println!("{seed} at {:?} digits: {failure}, for {member:?}", digits(seed));
                failures += 1;
                continue;
            }
        };
        let (error, estimate) = (true_error(&p, &member, points), p.report().error().to_f64());
        let claim = digits(seed).map_or(estimate, |digits| 0.1_f64.powi(digits as i32));
        assert!(
            error <= claim && estimate <= claim,
            "{seed}: {error:e} and {estimate:e}, for {member:?}, {p:?}"
        );
        ratios.push(error / estimate);
        costs.push(p.report().samples() as f64 / (8 * p.degree() + 200) as f64);
    }
    let [ratios, costs] = [ratios, costs].map(|mut all| {
        all.sort_by(f64::total_cmp);
        (all[all.len() / 2], all[all.len() - 1])
    });
    println!(
        "{failures} of {count} failed; median and worst of true/estimated error {ratios:.2?}, of samples/(8n + 200) {costs:.2?}"
    );
    assert!(failures <= count / 100);
}

fn f64_digits(seed: u64) -> Option<u32> {
    [Some(4), Some(8), Some(11), None][seed as usize % 4]
}

#[test]
fn quick_part_in_f64() {
    sweep::<f64>(100, 150, f64_digits);
}

#[test]
#[ignore = "takes a minute"]
fn whole_in_f64() {
    sweep::<f64>(1000, 1000, f64_digits);
}

#[cfg(feature = "rug")]
#[test]
fn quick_part_at_40_digits() {
    sweep::<endfun::rug::Float>(12, 100, |_| Some(40));
}

#[cfg(feature = "rug")]
#[test]
#[ignore = "takes minutes"]
fn whole_at_40_digits() {
    sweep::<endfun::rug::Float>(1000, 300, |_| Some(40));
}

/// Compares the automatic degree with the least that any α on a fine scale gives: nearly all must be
/// within 15% of it, plus 4.
fn compare_with_a_search(count: u64) {
    let (mut excesses, mut misses) = (Vec::new(), 0);
    for member in (0..count).map(Member::new) {
        let degree = |settings: &dyn Fn(Fit<f64>) -> Fit<f64>| {
            member.fit::<f64>(|fit| settings(fit.digits(10))).map(|p| p.degree())
        };
        let automatic = degree(&|fit| fit).unwrap();
        let with =
            |alpha: f64| degree(&|fit| fit.alpha(alpha).max_degree(4 * automatic + 256)).ok();
        let searched = (-20..8).filter_map(|k| with((f64::from(k) / 3.0).exp2()));
        let least = searched.chain(degree(&|fit| fit.map(MapKind::De)).ok()).min().unwrap() as f64;
        misses += u64::from(automatic as f64 > 1.15 * least + 4.0);
        excesses.push(automatic as f64 / least);
    }
    excesses.sort_by(f64::total_cmp);
    let (median, worst) = (excesses[excesses.len() / 2], excesses[excesses.len() - 1]);
    println!("{misses} of {count} are too long; median excess {median:.3}, worst {worst:.3}");
    assert!(misses <= count / 100 && median < 1.05);
}

#[test]
fn quick_part_is_nearly_as_short_as_a_search_over_alpha() {
    compare_with_a_search(20);
}

#[test]
#[ignore = "takes a minute"]
fn whole_is_nearly_as_short_as_a_search_over_alpha() {
    compare_with_a_search(1000);
}
