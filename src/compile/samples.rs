//! The values of a piece at the nodes of panels, at a cost that does not grow with its degree.

use pulp::Arch;

use crate::approximant::{Evaluator, Piece};
use crate::error::Side;
use crate::map::Site;
use crate::scalar::{Parts, Real, map_indices};
use crate::series::Table;
use crate::series::panel::TERMS;

/// A piece at some sites.
pub(super) struct Samples<T> {
    pub(super) us: Vec<f64>,
    /// The series, without the weight.
    pub(super) bounded: Parts<Vec<T>>,
    pub(super) weights: Option<Vec<T>>,
}

pub(super) trait Sampler<T> {
    /// Whether the values have rounding errors that show in `f64`.
    const IS_NOISY: bool;

    /// At most a block of sites, which lie in an octave of `2^halvings` panels.
    fn sample(&mut self, sites: &[Site<T>], halvings: u32) -> Samples<T>;
}

/// A piece in `f64`.
pub(super) struct Machine<'a> {
    piece: &'a Piece<f64>,
    evaluator: Evaluator<'a>,
}

impl<'a> Machine<'a> {
    pub(super) fn new(piece: &'a Piece<f64>) -> Self {
        // About as many as the tables take.
        let count = 8 * piece.degree() + 500;
        let mut evaluator = Evaluator::new(piece, count, 0.5, Arch::new());
        if !Side::BOTH.into_iter().all(|side| piece.chart.is_regular_at(side)) {
            evaluator.tabulate_depths();
        }
        Machine { piece, evaluator }
    }
}

impl Sampler<f64> for Machine<'_> {
    const IS_NOISY: bool = true;

    fn sample(&mut self, sites: &[Site<f64>], halvings: u32) -> Samples<f64> {
        let (piece, evaluator) = (self.piece, &mut self.evaluator);
        // The map's own panels take as many calls as four of ours.
        if halvings > 2 && sites.len() > 4 * TERMS {
            let ends = [sites[0].distance, sites[sites.len() - 1].distance];
            evaluator.tabulate_down_to(ends[0].min(ends[1]) / 2.0_f64.sqrt());
        }
        evaluator.load(sites);
        evaluator.find_positions();
        evaluator.sum_series();
        let [re, im] = evaluator.values();
        Samples {
            us: evaluator.us().to_vec(),
            bounded: Parts { re: re.to_vec(), im: piece.series.im.as_ref().map(|_| im.to_vec()) },
            weights: (!piece.weight.is_one()).then(|| evaluator.weights().to_vec()),
        }
    }
}

/// A piece in a type that has bits to spare.
pub(super) struct Wide<'a, T> {
    piece: &'a Piece<T>,
    tables: Parts<Table<T>>,
}

impl<'a, T: Real> Wide<'a, T> {
    pub(super) fn new(piece: &'a Piece<T>) -> Self {
        Wide { piece, tables: piece.series.as_ref().map(Table::new) }
    }
}

impl<T: Real> Sampler<T> for Wide<'_, T> {
    const IS_NOISY: bool = false;

    fn sample(&mut self, sites: &[Site<T>], _: u32) -> Samples<T> {
        let Wide { piece, tables } = &*self;
        let rows = map_indices(sites.len(), T::SLOW, |k| {
            let u = piece.chart.u(&sites[k]);
            (u.to_f64(), (tables.as_ref().map(|table| table.eval(&u)), piece.weight.at(&sites[k])))
        });
        let (us, (bounded, weights)): (Vec<_>, (Vec<_>, Vec<_>)) = rows.into_iter().unzip();
        Samples { us, bounded: Parts::from_rows(bounded), weights: weights.into_iter().collect() }
    }
}
