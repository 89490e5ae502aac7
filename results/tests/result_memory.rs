//! What recording costs in memory. Alone in its file, because it counts the whole process's allocations.

mod common;

use common::*;
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);
static BYTES: AtomicUsize = AtomicUsize::new(0);
static PEAK_BYTES: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Relaxed);
        PEAK_BYTES.fetch_max(BYTES.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        BYTES.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The peak of the heap [bytes], and the number of instants in which anything was allocated.
fn cost(run: Run) -> (usize, usize) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.h5");
    PEAK_BYTES.store(0, Relaxed);
    let started = Instant::now();
    let mut recording = run.recording(Some(&path));
    let mut engine = run.engine(&mut recording);
    let (mut allocating, mut seen) = (0, 0);
    while engine.step().unwrap().is_some() {
        let count = ALLOCATIONS.load(Relaxed);
        allocating += usize::from(std::mem::replace(&mut seen, count) != count);
    }
    drop(engine);
    recording.finish().unwrap();
    let (peak, size) = (PEAK_BYTES.load(Relaxed), path.metadata().unwrap().len());
    let (duration, step, took) = (run.duration, run.header.step, started.elapsed());
    println!("{duration} at {step}, {:?}: {took:.2?}, heap {peak} B, file {size} B", run.controllers);
    (peak, allocating)
}

#[test]
fn rows_allocate_nothing_and_a_long_run_needs_the_memory_of_a_short_one() {
    let (short, allocating) = cost(Run::new("3d", "5s", noise));
    assert!(allocating < 3 * 17_280 / 1000, "{allocating} instants allocated");
    let (long, _) = cost(Run::new("60d", "5s", noise));
    assert!(long < short + short / 10);

    // The HDF5 library holds every dataset's header until the file closes, so each plan leaves a little.
    let (short, _) = cost(Run::new("3d", "1min", noise).controlled());
    let (long, _) = cost(Run::new("60d", "1min", noise).controlled());
    assert!((long - short) / 57 < 100_000);
}
