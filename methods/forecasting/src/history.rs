//! Values on a regular step.

use iesim_engine::Time;

#[derive(Clone, Debug)]
pub struct History {
    /// NaN where one is missing.
    pub values: Vec<f64>,
    pub step: Time,
    /// The local time since 1970 at which the first value's interval begins.
    pub first: Time,
}

impl History {
    pub fn time(&self, index: usize) -> Time {
        self.first + self.step * index as i64
    }

    /// What was known at `origin`.
    pub fn before(&self, origin: usize) -> History {
        History { values: self.values[..origin].to_vec(), ..*self }
    }

    /// So many values from `origin` on, if all are there and usable.
    pub(crate) fn unbroken(&self, origin: usize, count: usize, is_usable: fn(f64) -> bool) -> Option<&[f64]> {
        self.values.get(origin..origin + count).filter(|all| all.iter().copied().all(is_usable))
    }

    pub(crate) fn steps_a_day(&self) -> usize {
        (Time::DAY / self.step) as usize
    }

    /// The means of whole hours, where its step divides one.
    pub fn hourly(self) -> History {
        if self.step >= Time::HOUR || !Time::HOUR.is_multiple_of(self.step) {
            return self;
        }
        let size = (Time::HOUR / self.step) as usize;
        let skipped = ((Time::ZERO - self.first) % Time::HOUR / self.step) as usize;
        let hours = self.values.get(skipped..).unwrap_or_default().chunks_exact(size);
        let values = hours.map(|hour| hour.iter().sum::<f64>() / size as f64).collect();
        History { values, step: Time::HOUR, first: self.time(skipped) }
    }

    /// Each gap takes the last value before it.
    pub fn held(mut self) -> History {
        for index in 1..self.values.len() {
            if self.values[index].is_nan() {
                self.values[index] = self.values[index - 1];
            }
        }
        self
    }
}
