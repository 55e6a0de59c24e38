//! The plans used last, kept so that repeated fits do not plan again.

use std::any::Any;
use std::sync::{Mutex, PoisonError};

use super::Dct;
use crate::scalar::Real;

const MOST_PLANS: usize = 64;
const MOST_BYTES: usize = 32 << 20;

struct Entry {
    degree: usize,
    bits: u32,
    plan: Box<dyn Any + Send>,
}

impl Entry {
    /// An estimate: a plan holds about five numbers per value, or twenty for Bluestein's algorithm.
    fn bytes(&self) -> usize {
        let odd_part = self.degree >> self.degree.trailing_zeros();
        let number = self.bits as usize / 8 + if self.bits > 64 { 48 } else { 2 };
        (5 * self.degree + 20 * odd_part) * number
    }

    fn matching<T: Real>(&self, degree: usize, bits: u32) -> Option<Dct<T>> {
        if (self.degree, self.bits) == (degree, bits) {
            self.plan.downcast_ref().cloned()
        } else {
            None
        }
    }
}

/// Least recently used first.
static ENTRIES: Mutex<Vec<Entry>> = Mutex::new(Vec::new());

/// A plan for `degree ≥ 1`. The caller answers for the limits.
pub(crate) fn shared_plan<T: Real>(degree: usize, bits: u32) -> Dct<T> {
    let lock = || ENTRIES.lock().unwrap_or_else(PoisonError::into_inner);
    let mut entries = lock();
    for index in (0..entries.len()).rev() {
        if let Some(plan) = entries[index].matching(degree, bits) {
            entries[index..].rotate_left(1);
            return plan;
        }
    }
    drop(entries);

    let plan = Dct::unchecked(degree, bits);
    let entry = Entry { degree, bits, plan: Box::new(plan.clone()) };
    if entry.bytes() <= MOST_BYTES {
        let mut entries = lock();
        entries.push(entry);
        while entries.len() > MOST_PLANS
            || entries.iter().map(Entry::bytes).sum::<usize>() > MOST_BYTES
        {
            entries.remove(0);
        }
    }
    plan
}
