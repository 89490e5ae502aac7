//! The hot loop takes no memory from the heap.

use iesim_engine::Time;
use iesim_experiments::Experiment;
use iesim_experiments::assemble::assemble;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// Tests run side by side, so each thread counts its own.
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: it hands every call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Buffers grow until they have met the largest problem, so this counts in the third hour. It leaves out the turn of
/// each hour, when the scheduler acts.
#[test]
fn steady_stepping_allocates_nothing_under_any_scheme() {
    let plain = ["P1", "P4", "rules", "ideal", "open_loop"].map(|scheme| (scheme, "control.solver=sqp"));
    let imperfect = [
        ("P1", "control.sensor_noise.power=0.005"),
        ("P4", "control.solve_time.rto=5s"),
        ("robust", "connections.late={from: controllers, to: plant, delay: 10s}"),
    ];
    let generated = [("open_loop", "regulation={capacity: 0.2, signal: {generate: regulation}}")];
    for (scheme, change) in plain.into_iter().chain(imperfect).chain(generated) {
        let changes = [format!("control.scheme={scheme}"), change.into(), "duration=3h".into()];
        let experiment = Experiment::load("nominal", &changes).unwrap();
        let Experiment { scenario, library } = &experiment;
        let mut engine = assemble(scenario, library, &|_, _, _, _| Ok(()), Default::default()).unwrap();
        let mut allocations_until = |minutes: i64| {
            let before = ALLOCATIONS.get();
            while engine.step().unwrap().unwrap() < Time::MINUTE * minutes {}
            ALLOCATIONS.get() - before
        };
        assert!(allocations_until(121) > 0);
        assert_eq!(allocations_until(179), 0, "{scheme}");
    }
}
