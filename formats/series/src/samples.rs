//! Values on a regular step, whatever layout they came from.

use crate::calendar::{Zone, show, show_clock};
use crate::track::{Axis, Cycle, Interpolation, Track};
use iesim_engine::Time;

/// A gap is filled if it is within both limits.
pub const LONGEST_FILL: Time = Time::from_seconds(3 * 3600);
pub const MOST_FILLED_ROWS: i64 = 60;

/// Where in its interval a linear series passes through a value.
#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    Beginning,
    Centre,
    /// So long after the beginning, as a weather format lays down.
    After(Time),
}

/// What the times of samples are.
pub enum Calendar {
    /// Instants; the zone is for messages.
    Dated { zone: Zone, repeat: bool },
    /// Clock times of one day that repeats.
    Daily,
    /// Local times of a typical year, or of the days of the run that it is laid over.
    Typical,
    /// Times since zero.
    Elapsed { repeat: bool },
}

pub struct Samples {
    /// Those present, each with the beginning of its interval.
    pub values: Vec<(Time, f64)>,
    pub step: Time,
    /// The span of the rows, with or without values.
    pub begin: Time,
    pub end: Time,
    pub anchor: Anchor,
    pub interpolation: Interpolation,
    pub calendar: Calendar,
    /// The time here at which the run starts.
    pub origin: Time,
}

/// Rows that are absent or have no value.
#[derive(Clone, Copy)]
pub struct Gap {
    pub from: Time,
    pub to: Time,
}

impl Samples {
    pub fn axis(&self) -> Axis {
        let repeats = matches!(
            self.calendar,
            Calendar::Daily | Calendar::Dated { repeat: true, .. } | Calendar::Elapsed { repeat: true }
        );
        Axis {
            origin: self.origin,
            cycle: repeats.then_some(Cycle { begin: self.begin, period: self.end - self.begin }),
        }
    }

    /// What the file's clock shows.
    pub fn local(&self, time: Time) -> Time {
        match &self.calendar {
            Calendar::Dated { zone, .. } => zone.local(time),
            _ => time,
        }
    }

    pub fn show(&self, time: Time) -> String {
        match self.calendar {
            Calendar::Daily => show_clock(time),
            Calendar::Elapsed { .. } => time.to_string(),
            _ => show(self.local(time)),
        }
    }

    /// Gives this value to every step of the span that has none, and returns their number.
    pub fn fill(&mut self, value: f64) -> usize {
        let (count, known) = ((self.end - self.begin) / self.step, self.values.len());
        let mut present = std::mem::take(&mut self.values).into_iter().peekable();
        let at = |time: Time| present.next_if(|&(own, _)| own <= time).unwrap_or((time, value));
        self.values = (0..count).map(|index| self.begin + self.step * index).map(at).collect();
        self.values.len() - known
    }

    /// How much of a value's own interval needs the next value too.
    pub fn shortfall(&self) -> Time {
        let is_instant = self.anchor == Anchor::Beginning && self.interpolation == Interpolation::Linear;
        if is_instant { self.step } else { Time::ZERO }
    }

    pub fn is_short(&self, gap: Gap) -> bool {
        gap.to - gap.from <= LONGEST_FILL && (gap.to - gap.from) / self.step <= MOST_FILLED_ROWS
    }

    /// Where a value's knot lies within its interval.
    pub fn knot_delay(&self) -> Time {
        match (self.interpolation, self.anchor) {
            (Interpolation::Hold, _) | (_, Anchor::Beginning) => Time::ZERO,
            (_, Anchor::Centre) => Time::from_nanos(self.step.nanos() / 2),
            (_, Anchor::After(delay)) => delay,
        }
    }

    /// The values, and where they repeat, the neighbours across the seam.
    fn with_neighbours(&self) -> impl Iterator<Item = (Time, f64)> {
        let moved = |sample: Option<&(Time, f64)>, periods: i64| {
            let &(time, value) = sample?;
            Some((time + self.axis().cycle?.period * periods, value))
        };
        let before = moved(self.values.last(), -1);
        before.into_iter().chain(self.values.iter().copied()).chain(moved(self.values.first(), 1))
    }

    pub fn gaps(&self) -> Vec<Gap> {
        self.gaps_among(self.axis().cycle.is_none().then_some(self.begin), self.with_neighbours())
    }

    /// From the first row to the last, whether or not they repeat.
    pub fn gaps_within(&self) -> Vec<Gap> {
        self.gaps_among(Some(self.begin), self.values.iter().copied())
    }

    fn gaps_among(&self, mut from: Option<Time>, values: impl Iterator<Item = (Time, f64)>) -> Vec<Gap> {
        let mut gaps = Vec::new();
        for to in values.map(|(time, _)| time).chain([self.end]) {
            gaps.extend(from.filter(|&from| from < to).map(|from| Gap { from, to }));
            from = Some(to + self.step);
        }
        gaps
    }

    /// A short gap is held or ramped across like any step. At a long one the values hold, as at the ends.
    pub fn track(&self) -> Track {
        let (mut knots, mut before) = (Vec::with_capacity(self.values.len() + 2), None::<(Time, f64)>);
        for (time, value) in self.with_neighbours() {
            if let Some((end, last)) = before.filter(|&(end, _)| !self.is_short(Gap { from: end, to: time }))
            {
                knots.extend([(end, last), (time, value)]);
            }
            knots.push((time + self.knot_delay(), value));
            before = Some((time + self.step, value));
        }
        if knots.is_empty() {
            return Track::constant(0.0);
        }
        Track { knots, interpolation: self.interpolation, axis: self.axis() }
    }
}
