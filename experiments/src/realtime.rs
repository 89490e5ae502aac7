//! The wall clock, for runs that keep to it.

use iesim_engine::Wall;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// An interrupt is noticed within this.
const LONGEST_SLEEP: Duration = Duration::from_millis(50);

pub struct WallClock<'i> {
    pub start: Instant,
    pub interrupt: &'i AtomicBool,
}

impl Wall for WallClock<'_> {
    fn wait_until(&mut self, time: Duration) -> Duration {
        let called = self.start.elapsed();
        while let Some(left) =
            time.checked_sub(self.start.elapsed()).filter(|_| !self.interrupt.load(Relaxed))
        {
            std::thread::sleep(left.min(LONGEST_SLEEP));
        }
        called
    }
}
