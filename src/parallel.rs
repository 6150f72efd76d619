//! Sharing work that needs no IO among the cores, such as checking the signatures of a catch-up.
//!
//! The items are cut into small chunks, and each thread takes the next chunk whenever it has
//! finished one. No thread is thus left idle while another, which has lost its core, still has a
//! long share to do. The calling thread works too, and small inputs start no thread at all.

use std::num::NonZero;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::thread;

/// Fewer signatures than this are checked sooner than a thread is started.
const CHUNK_ITEMS: usize = 16;

static CORES: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));

/// Applies `work` to each of `items`, and keeps their order.
pub fn map<T: Sync, U: Send>(items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    let mut results: Vec<Vec<U>> = items.chunks(CHUNK_ITEMS).map(|_| Vec::new()).collect();
    let chunks = Mutex::new(items.chunks(CHUNK_ITEMS).zip(&mut results));
    // The lock is released when this returns, and so is not held during the work.
    let next_chunk = || chunks.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work_until_done = || {
        while let Some((chunk, chunk_results)) = next_chunk() {
            chunk_results.extend(chunk.iter().map(&work));
        }
    };
    thread::scope(|scope| {
        for _ in 0..extra_threads(items.len()) {
            // A thread that cannot be started leaves its work to the others.
            _ = thread::Builder::new().spawn_scoped(scope, work_until_done);
        }
        work_until_done();
    });
    results.into_iter().flatten().collect()
}

/// How many threads to start beside the calling one.
fn extra_threads(items: usize) -> usize {
    let full_chunks = items / CHUNK_ITEMS;
    if full_chunks < 2 { 0 } else { full_chunks.min(*CORES) - 1 }
}

#[cfg(test)]
mod tests {
    #[test]
    fn results_are_in_the_order_of_their_items() {
        for count in [0, 1, 31, 32, 33, 1001] {
            let items: Vec<usize> = (0..count).collect();
            assert_eq!(super::map(&items, |item| *item), items);
        }
    }
}
