//! A file's values as a forecaster learns of them: never interpolated, since that would show it the next one.

use super::records::Timeline;
use super::samples::{Calendar, Samples};
use iesim_engine::Time;

const MOST_STEPS: i64 = 20_000_000;

/// Values at even steps. A gap is NaN.
pub struct Regular {
    pub values: Vec<f64>,
    pub step: Time,
    /// When the first value's interval begins, on the local clock.
    pub first: Time,
}

/// The whole file, by its zone's standard time. `None` if its gaps make that too long.
pub fn whole(Timeline { samples, zone, .. }: &Timeline) -> Option<Regular> {
    let (&Samples { begin, step, .. }, count) = (samples, (samples.end - samples.begin) / samples.step);
    let mut values = vec![f64::NAN; Some(count).filter(|&count| count <= MOST_STEPS)? as usize];
    for &(time, value) in &samples.values {
        values.get_mut(((time - begin) / step) as usize).into_iter().for_each(|slot| *slot = value);
    }
    let offset =
        if matches!(samples.calendar, Calendar::Dated { .. }) { zone.standard_offset() } else { Time::ZERO };
    Some(Regular { values, step, first: begin + offset })
}

/// The mean of the values whose intervals end within the hour of the run that begins at `from`; NaN without any.
pub fn hour(samples: &Samples, from: Time) -> f64 {
    let (mut axis, mut sum, mut count) = (samples.axis(), 0.0, 0.0);
    // What repeats would otherwise be learned from before it has first happened.
    axis.cycle.take_if(|_| from < Time::ZERO && !matches!(samples.calendar, Calendar::Daily));
    let first = from - samples.step + Time::from_nanos(1);
    axis.unwrap(first, first + Time::HOUR, |from, to, shift| {
        let [from, to] =
            [from, to].map(|edge| samples.values.partition_point(|&(time, _)| time < edge + shift));
        sum += samples.values[from..to].iter().map(|(_, value)| value).sum::<f64>();
        count += (to - from) as f64;
    });
    sum / count
}
