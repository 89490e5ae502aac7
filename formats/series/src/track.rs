//! Values on a time axis, and their exact means.

use iesim_engine::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interpolation {
    Hold,
    Linear,
}

/// A weighted mean. It sums departures from the first value, so that a constant comes back bit for bit.
#[derive(Default)]
pub struct Mean {
    first: Option<f64>,
    departure: f64,
    weight: f64,
}

impl Mean {
    pub fn add(&mut self, value: f64, length: Time) {
        let weight = length.nanos() as f64;
        self.departure += (value - *self.first.get_or_insert(value)) * weight;
        self.weight += weight;
    }

    pub fn value(&self) -> f64 {
        self.first.map_or(0.0, |first| first + self.departure / self.weight)
    }
}

/// Cuts `[from, to)` wherever `time + phase` is a multiple of `period`; each piece has its period's number.
pub fn cut(from: Time, to: Time, period: Time, phase: Time) -> impl Iterator<Item = (i64, Time, Time)> {
    let mut begin = from;
    std::iter::from_fn(move || {
        let (number, end) = ((begin + phase) / period, to.min(begin + (period - (begin + phase) % period)));
        (begin < to).then(|| (number, std::mem::replace(&mut begin, end), end))
    })
}

/// A stretch over which a track is one straight line, in the run's time.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub from: Time,
    pub to: Time,
    pub first: f64,
    pub last: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Cycle {
    pub begin: Time,
    pub period: Time,
}

/// How the run's time maps to a track's own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Axis {
    /// The track's time at the start of the run.
    pub origin: Time,
    pub cycle: Option<Cycle>,
}

impl Axis {
    /// Visits the stretches of the run's `[from, to)` between wraps, each with what turns it into own time.
    pub fn unwrap(&self, from: Time, to: Time, mut visit: impl FnMut(Time, Time, Time)) {
        let Some(Cycle { begin, period }) = self.cycle else { return visit(from, to, self.origin) };
        let phase = (self.origin - begin) % period;
        for (_, from, to) in cut(from, to, period, phase) {
            visit(from, to, begin + (from + phase) % period - from);
        }
    }

    /// The part of `[0, end)` after which nothing new comes.
    pub fn first_round(&self, end: Time) -> Time {
        self.cycle.map_or(end, |cycle| end.min(cycle.period))
    }
}

/// Knots in order of time, at least one. The outer values hold beyond them.
#[derive(Clone, Debug)]
pub struct Track {
    pub knots: Vec<(Time, f64)>,
    pub interpolation: Interpolation,
    pub axis: Axis,
}

impl Track {
    pub fn constant(value: f64) -> Track {
        Track { knots: vec![(Time::ZERO, value)], interpolation: Interpolation::Hold, axis: Axis::default() }
    }

    /// One value for each clock hour of a day or a week that repeats. The run starts at `origin` within that.
    pub fn hourly(values: &[f64], interpolation: Interpolation, origin: Time) -> Track {
        let hours = values.len() as i64;
        let centre = if interpolation == Interpolation::Linear { Time::MINUTE * 30 } else { Time::ZERO };
        let knot = |hour: i64| (Time::HOUR * hour + centre, values[hour.rem_euclid(hours) as usize]);
        let cycle = Some(Cycle { begin: Time::ZERO, period: Time::HOUR * hours });
        Track { knots: (-1..=hours).map(knot).collect(), interpolation, axis: Axis { origin, cycle } }
    }

    /// The same on a clock that may change, over a `span` of the run. `clock` tells the time since a Monday's midnight.
    pub fn hourly_by(
        values: &[f64],
        interpolation: Interpolation,
        span: [Time; 2],
        clock: impl Fn(Time) -> Time,
    ) -> Track {
        let centre = if interpolation == Interpolation::Linear { Time::MINUTE * 30 } else { Time::ZERO };
        let (mut knots, mut time) = (Vec::new(), span[0] - clock(span[0]) % Time::HOUR);
        while time < span[1] {
            knots.push((
                time + centre,
                values[(clock(time) / Time::HOUR).rem_euclid(values.len() as i64) as usize],
            ));
            time = time + Time::HOUR - clock(time) % Time::HOUR;
        }
        Track { knots, interpolation, axis: Axis::default() }
    }

    pub fn transform(&mut self, scale: f64, offset: f64) {
        self.knots.iter_mut().for_each(|(_, value)| *value = *value * scale + offset);
    }

    pub fn mean(&self, from: Time, to: Time) -> f64 {
        let mut mean = Mean::default();
        self.pieces(from, to, |piece| mean.add(piece.first.midpoint(piece.last), piece.to - piece.from));
        mean.value()
    }

    pub fn pieces(&self, from: Time, to: Time, mut visit: impl FnMut(Piece)) {
        self.axis.unwrap(from, to, |from, to, shift| {
            let (mut begin, to) = (from + shift, to + shift);
            let mut next = self.knots.partition_point(|&(time, _)| time <= begin);
            while begin < to {
                let end = self.knots.get(next).map_or(to, |&(time, _)| time.min(to));
                if begin < end {
                    let (first, last) = (self.value_before(next, begin), self.value_before(next, end));
                    visit(Piece { from: begin - shift, to: end - shift, first, last });
                }
                (begin, next) = (end, next + 1);
            }
        });
    }

    /// The value at a time between the knot `next` and the one before it.
    fn value_before(&self, next: usize, time: Time) -> f64 {
        let (left_time, left) = self.knots[next.saturating_sub(1)];
        match self.knots.get(next) {
            Some(&(right_time, right)) if next > 0 && self.interpolation == Interpolation::Linear => {
                let share = (time - left_time).nanos() as f64 / (right_time - left_time).nanos() as f64;
                if time == right_time { right } else { left + (right - left) * share }
            }
            _ => left,
        }
    }
}
