//! A real series cut into stretches on which it is monotone wherever it comes near to zero.
//!
//! A grid four times finer than the nodes rules out most cells. In the rest, the zeros of each
//! derivative lie between those of the next (Rolle), down to one that cannot vanish in the cell.
//! Each value costs O(1) from a table, so the whole takes O(n log n).

use std::cell::OnceCell;

use crate::dct::fast_degree;
use crate::scalar::{Bits, Real, RealExt, Size};
use crate::series::{Series, SineSeries, Table, differentiated};

/// More zeros than this in one cell are not told apart.
const HIGHEST_ORDER: usize = 10;

/// A zero is followed until the series is this far below its error.
pub(super) const SOLVED: Bits = Bits(10.0);

/// A position `u` with the value there.
pub(super) type Knot<T> = (T, T);

/// A derivative in `u`, scaled to about the size of the series.
struct Order<T> {
    terms: Vec<T>,
    values: Vec<T>,
    table: OnceCell<Table<T>>,
}

pub(super) struct Profile<T> {
    orders: [OnceCell<Order<T>>; HIGHEST_ORDER + 1],
    series: Series<T>,
    count: usize,
    /// The error of the series.
    error: Size,
}

impl<T: Real> Profile<T> {
    pub(super) fn new(series: &Series<T>, error: Size) -> Self {
        let count = fast_degree::<T>(4 * series.degree() + 16);
        Profile { orders: Default::default(), series: series.clone(), count, error }
    }

    /// Signs do not matter for zeros, so odd orders are sine series and even ones cosine series.
    fn order(&self, k: usize) -> &Order<T> {
        self.orders[k].get_or_init(|| {
            let terms: Vec<T> = match k.checked_sub(1) {
                None => self.series.coefficients().to_vec(),
                Some(lower) => differentiated(&self.order(lower).terms)
                    .into_iter()
                    .map(|term| term.over(self.count as i64))
                    .collect(),
            };
            let values = match k % 2 {
                0 => Series::new(terms.clone()).values(self.count),
                _ => SineSeries::new(terms.clone()).values(self.count),
            };
            Order { terms, values, table: OnceCell::new() }
        })
    }

    pub(super) fn table(&self, k: usize) -> &Table<T> {
        let order = self.order(k);
        order.table.get_or_init(|| match k % 2 {
            0 => Table::new(&Series::new(order.terms.clone())),
            _ => Table::of_sines(&SineSeries::new(order.terms.clone())),
        })
    }

    fn node(&self, k: usize, j: usize) -> Knot<T> {
        let value = self.order(k).values[j].clone();
        (value.int(j as i64).over(self.count as i64), value)
    }

    /// Whether an order can come within `margin` of zero in a cell. It strays from its
    /// chord by about an eighth of its second difference; half of that difference is allowed for.
    fn may_vanish(&self, k: usize, cell: usize, margin: Size) -> bool {
        let values = &self.order(k).values;
        let (low, high) = (&values[cell], &values[cell + 1]);
        let bends = (cell.max(2) - 1..=(cell + 2).min(self.count - 1)).map(|j| {
            (values[j - 1].clone() - &values[j] + (values[j + 1].clone() - &values[j])).size()
        });
        let reach = bends.fold(margin + Bits(2.0), Size::max) - Bits(1.0);
        low.is_below_zero() != high.is_below_zero() || low.size().min(high.size()) <= reach
    }

    /// The knots of a cell, its two ends included, between which order `k` is monotone.
    fn monotone(&self, k: usize, cell: usize) -> Vec<Knot<T>> {
        let mut knots = vec![self.node(k, cell)];
        if k < HIGHEST_ORDER && self.may_vanish(k + 1, cell, Size::ZERO) {
            for pair in self.monotone(k + 1, cell).windows(2) {
                if pair[0].1.is_below_zero() != pair[1].1.is_below_zero() {
                    let u = solve(self.table(k + 1), &pair[0], &pair[1], self.error - SOLVED);
                    knots.push((u.clone(), self.table(k).eval(&u)));
                }
            }
        }
        knots.push(self.node(k, cell + 1));
        knots
    }

    /// All grid points, and the turning points that may be near to zero.
    pub(super) fn knots(&self) -> Vec<Knot<T>> {
        let mut knots = vec![self.node(0, 0)];
        for cell in 0..self.count {
            let around = &self.order(0).values[cell.saturating_sub(1)..=(cell + 2).min(self.count)];
            let is_noise = around.iter().all(|value| value.size() <= self.error + Bits(1.0));
            if !is_noise && self.may_vanish(0, cell, self.error + Bits(2.0)) {
                knots.extend(self.monotone(0, cell).into_iter().skip(1));
            } else {
                knots.push(self.node(0, cell + 1));
            }
        }
        knots
    }
}

/// A zero between two knots of opposite sign, by secants, with a bisection whenever they stall.
/// Values below `negligible` count as zero.
pub(super) fn solve<T: Real>(
    table: &Table<T>,
    from: &Knot<T>,
    to: &Knot<T>,
    negligible: Size,
) -> T {
    let bits = from.0.bits();
    let (mut low, mut high) = (from.0.clone(), to.0.clone());
    let (mut older, mut newer) = if from.1.size() < to.1.size() {
        (to.clone(), from.clone())
    } else {
        (from.clone(), to.clone())
    };
    let mut stalled = false;
    for _ in 0..3 * bits {
        let step = (older.0.clone() - &newer.0) * (newer.1.clone() / (newer.1.clone() - &older.1));
        let last_bit = newer.0.size() + Bits(1.0) - Bits::of(bits);
        if newer.1.size() <= negligible || (high.clone() - &low).size() <= last_bit {
            break;
        } else if !stalled && step.size() <= last_bit {
            return newer.0 + step;
        }
        let secant = step + &newer.0;
        let bisects = stalled || !(low < secant && secant < high);
        let u = if bisects { (low.clone() + &high).ldexp(-1) } else { secant };
        let value = table.eval(&u);
        stalled = !bisects && value.size() > newer.1.size() - Bits(1.0);
        *(if value.is_below_zero() == from.1.is_below_zero() { &mut low } else { &mut high }) =
            u.clone();
        older = std::mem::replace(&mut newer, (u, value));
    }
    newer.0
}
