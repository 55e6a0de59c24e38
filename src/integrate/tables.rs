//! The nodes and weights used last, kept for each thread so that repeated integrals find them.

use std::any::Any;
use std::cell::RefCell;
use std::sync::Arc;

const MOST_TABLES: usize = 48;
const MOST_BYTES: usize = 16 << 20;

/// What tells one table from another of its type.
pub(super) type Key = [usize; 3];

struct Entry {
    key: Key,
    bytes: usize,
    table: Arc<dyn Any + Send + Sync>,
}

thread_local! {
    /// Oldest first.
    static ENTRIES: RefCell<Vec<Entry>> = const { RefCell::new(Vec::new()) };
}

/// A table that `serves`, or else a new one, which `make` gives with the count of its numbers.
pub(super) fn cached<X: Any + Send + Sync>(
    key: Key,
    bits: u32,
    serves: impl Fn(&X) -> bool,
    make: impl FnOnce() -> (X, usize),
) -> Arc<X> {
    let key = [key[0], key[1], key[2] << 20 | bits as usize];
    let is_it = |entry: &Entry| entry.key == key && entry.table.is::<X>();
    // The lookups fail only on a thread that is ending.
    let known = ENTRIES.try_with(|entries| {
        entries.borrow().iter().rfind(|entry| is_it(entry))?.table.clone().downcast().ok()
    });
    if let Some(table) = known.ok().flatten().filter(|table| serves(table)) {
        return table;
    }
    let (table, numbers) = make();
    let bytes = numbers * (bits as usize / 8 + if bits > 64 { 48 } else { 2 });
    let table = Arc::new(table);
    let _ = ENTRIES.try_with(|entries| {
        let mut entries = entries.borrow_mut();
        entries.retain(|entry| !is_it(entry));
        entries.push(Entry { key, bytes, table: table.clone() });
        let total = |entries: &[Entry]| entries.iter().map(|entry| entry.bytes).sum::<usize>();
        while entries.len() > MOST_TABLES || total(&entries) > MOST_BYTES {
            entries.remove(0);
        }
    });
    table
}
