//! From a discrete measure to its Gauss rule.
//!
//! 1. The procedure of Stieltjes gives the recurrence of the orthonormal polynomials, in O(MN) for
//!    M atoms and N nodes. It works on `√mass·pₖ`, which never exceeds 1.
//! 2. The nodes are the eigenvalues of that tridiagonal matrix (Golub and Welsch, "Calculation of
//!    Gauss quadrature rules"), and the weights are `1/Σpₖ²`, which keeps tiny ones accurate.
//! 3. A change `δμ` of the measure moves node `j` by `∫(x − xⱼ)ℓⱼ² δμ/wⱼ`, and its weight by
//!    `∫(1 − 2ℓⱼ′(xⱼ)(x − xⱼ))ℓⱼ² δμ`, where `ℓⱼ` is its Lagrange polynomial.

use std::cmp::Ordering;

use crate::scalar::{Bits, Ratio, Real, RealExt, Size};

/// Guards correctness: rounding moves a node by at most so many last bits of the largest.
const NODE_ROUNDING: Bits = Bits(4.0);
/// Within this share of the spacing from its node, ℓⱼ is 1, and its formula would be 0/0.
const BESIDE_NODE: f64 = 1e-3;
/// The QL method takes two or three sweeps for an eigenvalue; this many mean that it has failed.
const MOST_SWEEPS: usize = 60;

pub(super) struct Atom<T> {
    pub(super) position: T,
    pub(super) mass: T,
    /// The relative error of the mass.
    pub(super) doubt: Ratio,
}

pub(super) struct Recurrence<T> {
    pub(super) mass: T,
    pub(super) diagonal: Vec<T>,
    /// One shorter than the diagonal.
    pub(super) beside: Vec<T>,
    /// `√mass` times the next polynomial at each atom, before its division by its norm.
    residual: Vec<T>,
    /// The mean distance of the mass from the origin.
    spread: Size,
}

/// A node, with its weight and the errors of both.
pub(super) struct Abscissa<T> {
    pub(super) node: T,
    pub(super) weight: T,
    pub(super) errors: [Size; 2],
}

/// A sum by halves, whose rounding grows only with the logarithm of the count.
fn sum<T: Real>(range: std::ops::Range<usize>, term: &impl Fn(usize) -> T) -> T {
    if range.len() > 8 {
        let middle = range.start.midpoint(range.end);
        return sum(range.start..middle, term) + sum(middle..range.end, term);
    }
    range.clone().skip(1).fold(term(range.start), |total, k| total + term(k))
}

impl<T: Real> Recurrence<T> {
    pub(super) fn new(atoms: &[Atom<T>], count: usize) -> Self {
        let all = 0..atoms.len();
        let mass = sum(all.clone(), &|m| atoms[m].mass.clone());
        let mut current: Vec<T> = atoms.iter().map(|atom| atom.mass.clone().sqrt()).collect();
        let mut previous = vec![mass.int(0); atoms.len()];
        let (mut diagonal, mut beside, mut norm) = (Vec::new(), Vec::new(), mass.clone().sqrt());
        let mut product = mass.clone();
        for k in 0..count {
            let reciprocal = norm.int(1) / &norm;
            for ((value, before), atom) in current.iter_mut().zip(&mut previous).zip(atoms) {
                *value *= &reciprocal;
                *before *= &norm;
                product.set_product(value, &atom.position);
                *before -= &product;
            }
            let centre = -sum(all.clone(), &|m| previous[m].clone() * &current[m]);
            for (value, next) in current.iter().zip(&mut previous) {
                product.set_product(value, &centre);
                product += &*next;
                *next = -product.clone();
            }
            std::mem::swap(&mut current, &mut previous);
            diagonal.push(centre);
            if k + 1 < count {
                norm = sum(all.clone(), &|m| current[m].clone() * &current[m]).sqrt();
                beside.push(norm.clone());
            }
        }
        let moments = atoms.iter().map(|atom| atom.mass.size() + atom.position.ratio());
        let spread = moments.fold(Size::ZERO, Size::plus) - mass.ratio();
        Recurrence { mass, diagonal, beside, residual: current, spread }
    }

    /// The length to which the errors of the nodes refer: the largest node, unless a lone one is near zero.
    pub(super) fn unit(&self, rule: &[Abscissa<T>]) -> Size {
        rule.iter().map(|at| at.node.size()).fold(self.spread, Size::max)
    }

    /// The eigenvalues in increasing order, by the QL method with implicit shifts.
    fn eigenvalues(&self) -> Option<Vec<T>> {
        let (mut d, zero, one) = (self.diagonal.clone(), self.mass.int(0), self.mass.int(1));
        let mut e: Vec<T> = self.beside.iter().cloned().chain([zero.clone()]).collect();
        let hypot = |a: &T, b: &T| (a.clone() * a + b.clone() * b).sqrt();
        let largest = d.iter().chain(&e).fold(zero.clone(), |most, x| most.larger(x.clone().abs()));
        let negligible = largest.ldexp(-i64::from(one.bits()) - 1);
        for l in 0..d.len() {
            for sweep in 0.. {
                let m = (l..d.len()).find(|&m| e[m].clone().abs() <= negligible)?;
                if m == l {
                    break;
                } else if sweep == MOST_SWEEPS {
                    return None;
                }
                let half_gap = (d[l + 1].clone() - &d[l]) / e[l].clone().ldexp(1);
                let root =
                    hypot(&half_gap, &one).times(if half_gap.is_below_zero() { -1 } else { 1 });
                let mut g = d[m].clone() - &d[l] + e[l].clone() / (half_gap + root);
                let (mut sine, mut cosine, mut moved) = (one.clone(), one.clone(), zero.clone());
                for i in (l..m).rev() {
                    let (bulge, kept) = (sine * &e[i], cosine * &e[i]);
                    e[i + 1] = hypot(&bulge, &g);
                    (sine, cosine) = (bulge / &e[i + 1], g / &e[i + 1]);
                    let lower = d[i + 1].clone() - &moved;
                    let turned =
                        (d[i].clone() - &lower) * &sine + (kept.clone() * &cosine).ldexp(1);
                    moved = sine.clone() * &turned;
                    d[i + 1] = lower + &moved;
                    g = turned * &cosine - kept;
                }
                d[l] -= &moved;
                (e[l], e[m]) = (g, zero.clone());
            }
        }
        d.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        Some(d)
    }

    /// The weight of a node, and the square of the last entry of its unit eigenvector.
    fn weight(&self, node: &T) -> (T, Size) {
        let (mut before, mut value, mut squares) = (node.int(0), node.int(1), node.int(1));
        for (k, next) in self.beside.iter().enumerate() {
            let lower = k.checked_sub(1).map_or_else(|| node.int(0), |k| before * &self.beside[k]);
            let higher = ((node.clone() - &self.diagonal[k]) * &value - lower) / next;
            before = std::mem::replace(&mut value, higher);
            squares += &(value.clone() * &value);
        }
        (self.mass.clone() / &squares, value.size().times(value.size()) - squares.ratio())
    }

    /// The nodes and the weights, with no errors yet; `None` if they leave the range of the type.
    pub(super) fn rule(&self) -> Option<Vec<Abscissa<T>>> {
        let abscissa = |node: T| {
            let weight = self.weight(&node).0;
            let is_normal = weight.is_finite() && weight.log2_abs() > T::log2_least();
            is_normal.then_some(Abscissa { node, weight, errors: [Size::ZERO; 2] })
        };
        self.eigenvalues()?.into_iter().map(abscissa).collect()
    }

    /// Gives a rule the errors that the doubts of the atoms and rounding cause. Returns the atom
    /// that does most harm.
    pub(super) fn add_errors(&self, atoms: &[Atom<T>], rule: &mut [Abscissa<T>]) -> usize {
        let bits = Bits::of(self.mass.bits());
        // Sums are in f64: lengths as shares of the largest node, and doubts as shares of the worst harm.
        let unit = self.unit(rule);
        let length = T::from_log2(unit.0, self.mass.bits());
        let share = |x: &T| (x.clone() / &length).to_f64();
        let nodes: Vec<f64> = rule.iter().map(|at| share(&at.node)).collect();
        let places: Vec<f64> = atoms.iter().map(|atom| share(&atom.position)).collect();
        let harms: Vec<Size> = (atoms.iter().zip(&self.residual).zip(&places))
            .map(|((atom, r), x)| {
                Size(2.0 * ((r.size() - unit).0 - x.abs().max(1.0).log2())) + atom.doubt
            })
            .collect();
        let (culprit, worst) = Size::worst(0, harms.iter().copied().enumerate());
        let worst = worst.max(Size(0.0) - bits);
        let scaled = |size: Size| size.relative_to(worst).factor();
        let harms: Vec<f64> = harms.into_iter().map(scaled).collect();

        for (j, at) in rule.iter_mut().enumerate() {
            let last_entry = self.weight(&at.node).1.0.exp2();
            let others = nodes.iter().enumerate().filter(|&(i, _)| i != j);
            let crowding: f64 = others.map(|(_, other)| 1.0 / (nodes[j] - other).abs()).sum();
            let (mut of_mass, mut of_node) = (0.0, 0.0);
            for ((x, harm), atom) in places.iter().zip(&harms).zip(atoms) {
                let (distance, far) = ((x - nodes[j]).abs(), x.abs().max(1.0));
                let part = match distance * (crowding + 1.0) < BESIDE_NODE {
                    true => scaled(atom.mass.size() + atom.doubt - at.weight.ratio()),
                    false => last_entry * harm * (far / distance).powi(2),
                };
                (of_mass, of_node) = (of_mass + part, of_node + part * distance);
            }
            let moved = (worst + Ratio::of(of_node)).plus(Size(0.0) + NODE_ROUNDING - bits);
            let changed =
                (worst + Ratio::of(of_mass)).plus(moved + Ratio::of(2.0 * crowding + 1.0));
            at.errors = [moved.times(unit), changed.times(at.weight.size())];
        }
        culprit
    }
}
