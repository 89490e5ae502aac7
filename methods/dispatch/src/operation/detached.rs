//! Work that an interrupt need not wait for.
//!
//! HiGHS looks at the interrupt only between its heuristics, and one of those can take many seconds.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

/// An interrupt is noticed within this. It has no bearing on any result.
const PATIENCE: Duration = Duration::from_millis(20);
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Does `work` on a thread of its own. After an interrupt it returns `None`, and leaves that thread to end by itself.
pub fn unless_interrupted<T: Send + 'static>(
    interrupt: &AtomicBool,
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    let (sender, receiver) = channel();
    let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(sender.send(work())));
    let worker = worker.expect("the system can start a thread");
    while !interrupt.load(Relaxed) {
        let answer = receiver.recv_timeout(PATIENCE);
        if !matches!(answer, Err(RecvTimeoutError::Timeout)) {
            worker.join().unwrap_or_else(|panic| resume_unwind(panic));
            return answer.ok();
        }
    }
    None
}

#[test]
fn an_interrupt_does_not_wait_for_work_that_ignores_it() {
    let interrupt = std::sync::Arc::new(AtomicBool::new(false));
    assert_eq!(unless_interrupted(&interrupt, || 7), Some(7));

    let (_release, released) = channel::<()>();
    let flag = interrupt.clone();
    let endless = move || {
        flag.store(true, Relaxed);
        released.recv()
    };
    assert_eq!(unless_interrupted(&interrupt, endless), None);
}
