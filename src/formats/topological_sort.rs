//! Ordering the items of a list so that each comes after those that it depends on.
//!
//! Tasks must be made after their parents, and messages after those that they ref. Apart from that
//! the order of the file is kept. The search is depth first, with a stack of its own, so that a
//! long chain in a file cannot overflow the thread's stack.

/// Some items depend on each other.
pub struct Cycle {
    /// The index of one that depends on itself, directly or through others.
    pub member: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    NotBegun,
    /// It is on the path that the search is following.
    Begun,
    Finished,
}

/// Gives the indexes below `count` in rising order, except that each follows its `dependencies`.
pub fn topological_sort<D: IntoIterator<Item = usize>>(
    count: usize,
    dependencies: impl Fn(usize) -> D,
) -> Result<Vec<usize>, Cycle> {
    let mut order = Vec::with_capacity(count);
    let mut visits = vec![Visit::NotBegun; count];
    let mut stack: Vec<usize> = (0..count).rev().collect();
    while let Some(&index) = stack.last() {
        if visits[index] == Visit::Finished {
            stack.pop();
            continue;
        }
        visits[index] = Visit::Begun;
        match dependencies(index).into_iter().find(|other| visits[*other] != Visit::Finished) {
            Some(other) if visits[other] == Visit::Begun => return Err(Cycle { member: other }),
            Some(other) => stack.push(other),
            None => {
                visits[index] = Visit::Finished;
                order.push(index);
            }
        }
    }
    Ok(order)
}
