//! The order in which code is run: straight through, but for the branch that an `if` does not take.

use super::op::Op;
use crate::enclosure::Function;

/// The places in the code of one `if`.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    /// Where the condition and the two branches begin.
    pub(super) starts: [usize; 3],
    /// The operation itself.
    pub(super) end: usize,
}

/// Every `if`, in the order in which their conditions end.
pub(super) fn forks(code: &[Op]) -> Vec<Fork> {
    let (mut starts, mut forks) = (Vec::new(), Vec::new());
    if !code.contains(&Op::Call(Function::If)) {
        return forks;
    }
    for (index, op) in code.iter().enumerate() {
        let first = starts.len() - op.arity();
        if let (Op::Call(Function::If), &[condition, yes, no]) = (op, &starts[first..]) {
            forks.push(Fork { starts: [condition, yes, no], end: index });
        }
        starts.push(index);
        starts.truncate(first + 1);
    }
    forks.sort_by_key(|fork| fork.starts[1]);
    forks
}

/// Runs `step` on each operation that is needed, which replaces its operands on the stack by its result.
/// Its last argument says whether the operation lies in a branch that may not be taken after all.
pub(super) fn walk<V, E>(
    code: &[Op],
    truth: impl Fn(&V) -> Option<bool>,
    mut step: impl FnMut(&Op, &mut Vec<V>, bool) -> Result<(), E>,
) -> Result<V, E> {
    let forks = forks(code);
    let (mut stack, mut index) = (Vec::with_capacity(8), 0);
    // Where to jump from and to, at the end of each branch that was chosen.
    let mut exits: Vec<[usize; 2]> = Vec::new();
    let mut doubtful_until = 0;
    loop {
        while let Some([_, to]) = exits.pop_if(|exit| exit[0] == index) {
            index = to;
        }
        if let Ok(found) = forks.binary_search_by_key(&index, |fork| fork.starts[1]) {
            let Fork { starts: [_, _, no], end } = forks[found];
            match stack.last().and_then(&truth) {
                Some(is_true) => {
                    stack.pop();
                    exits.push([if is_true { no } else { end }, end + 1]);
                    index = if is_true { index } else { no };
                }
                None => doubtful_until = doubtful_until.max(end),
            }
        }
        let Some(op) = code.get(index) else {
            return Ok(stack.pop().expect("the parser balances the code"));
        };
        step(op, &mut stack, index < doubtful_until)?;
        index += 1;
    }
}
