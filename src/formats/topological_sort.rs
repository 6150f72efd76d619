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
    // Each item on the path, with those of its dependencies that have not been looked at.
    let mut path = Vec::new();
    for start in 0..count {
        if visits[start] == Visit::NotBegun {
            visits[start] = Visit::Begun;
            path.push((start, dependencies(start).into_iter()));
        }
        while let Some((index, rest)) = path.last_mut() {
            let Some(other) = rest.next() else {
                visits[*index] = Visit::Finished;
                order.push(*index);
                path.pop();
                continue;
            };
            match visits[other] {
                Visit::NotBegun => {
                    visits[other] = Visit::Begun;
                    path.push((other, dependencies(other).into_iter()));
                }
                Visit::Begun => return Err(Cycle { member: other }),
                Visit::Finished => {}
            }
        }
    }
    Ok(order)
}
