//! Sharing work that needs no IO among the cores.

use std::num::NonZero;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::thread;

/// Fewer signatures than this are checked sooner than a thread is started.
const SHARE: usize = 16;

static CORES: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));

/// Applies `work` to each of `items`, and keeps their order.
pub fn map<T: Sync, U: Send>(items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    let mut results: Vec<Vec<U>> = items.chunks(SHARE).map(|_| Vec::new()).collect();
    // Each thread takes the next share, so none is idle while another has lost its core.
    let shares = Mutex::new(items.chunks(SHARE).zip(&mut results));
    let take = || shares.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work_off = || {
        while let Some((share, result)) = take() {
            result.extend(share.iter().map(&work));
        }
    };
    let helpers = if items.len() < 2 * SHARE { 0 } else { (*CORES).min(items.len() / SHARE) - 1 };
    thread::scope(|scope| {
        // One that cannot be started leaves its work to the others.
        (0..helpers).for_each(|_| _ = thread::Builder::new().spawn_scoped(scope, work_off));
        work_off();
    });
    results.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn results_are_in_the_order_of_their_items() {
        for count in [0, 1, 31, 32, 33, 1001] {
            let items = Vec::from_iter(0..count);
            assert_eq!(super::map(&items, |item| *item), items);
        }
    }
}
