//! Work that is shared among threads.

use crate::Error;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

/// What a run has when it is alone [bytes].
const MAIN_STACK: usize = 8 << 20;

/// Works on so many `threads`, of which this is one. The results are in the order of `items`.
pub fn map_on<T: Sync, R: Send + Sync>(threads: usize, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let results: Vec<OnceLock<R>> = items.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work_off = || {
        loop {
            let index = next.fetch_add(1, Relaxed);
            let Some(item) = items.get(index) else { break };
            results[index].get_or_init(|| work(item));
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads.min(items.len()) {
            // Where the system refuses a thread, the others do its share.
            let _ = thread::Builder::new().stack_size(MAIN_STACK).spawn_scoped(scope, work_off);
        }
        work_off();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}

/// Gives `work` a pool of rayon's threads that ends with it.
///
/// Whatever a run does with rayon must go through this. A forked process, such as one of Gymnasium's vector environments,
/// inherits rayon's global pool without its threads, and would wait for them for ever.
pub fn in_own_pool<R: Send>(work: impl FnOnce() -> R + Send) -> Result<R, Error> {
    let refused = |cause| {
        Error::failed_with(
            format!("cannot start threads: {cause}"),
            "ask for fewer in the variable RAYON_NUM_THREADS",
        )
    };
    Ok(rayon::ThreadPoolBuilder::new().build().map_err(refused)?.install(work))
}
