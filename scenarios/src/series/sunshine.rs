//! The sun on a unit's surfaces, as a series that follows from `inputs.irradiance`, with its noise and its forecast.

use super::sky::Sun;
use super::{Forecast, Given, Series, Values, mean_by};
use iesim_engine::Time;
use iesim_plant_models::{QUARTER_HOUR, Sunlit};
use iesim_series::Location;
use iesim_series::calendar::Start;
use iesim_series::track::{Axis, Interpolation, Track, cut};

/// What all units of a site share.
#[derive(Clone, Debug)]
pub struct Daylight {
    pub location: Location,
    pub albedo: f64,
    pub start: Start,
    pub global: Series,
    /// The direct normal and the diffuse horizontal irradiance, where they are known.
    pub beam: Option<Series>,
    pub diffuse: Option<Series>,
    /// If the global irradiance is a file's, or the two others are known: how far the run reads it.
    pub sampled_until: Option<Time>,
}

#[derive(Debug)]
pub struct Sunshine {
    daylight: Daylight,
    sunlit: Sunlit,
    /// Found at the samples of the data, before noise. Without it, each mean is found when it is asked for.
    track: Option<Track>,
}

impl Daylight {
    pub fn sun(&self, time: Time) -> Sun {
        Sun::at(self.location, self.start.instant() + time)
    }

    fn given(&self) -> &Given {
        self.global.as_given().expect("the irradiance is given")
    }

    /// The times that the samples of the global irradiance stand for, at most an hour apart.
    fn sample_times(&self) -> Option<(Vec<Time>, Interpolation)> {
        let (Values::Track(track), Some(until)) = (&self.given().values, self.sampled_until) else {
            return None;
        };
        let mut times = Vec::new();
        let margin = Time::HOUR * 3;
        track.pieces(Time::ZERO - margin, until + margin, |piece| {
            for (_, from, to) in cut(piece.from, piece.to, Time::HOUR, Time::ZERO - piece.from) {
                times.push(if track.interpolation == Interpolation::Linear {
                    from
                } else {
                    middle(from, to)
                });
            }
        });
        Some((times, track.interpolation))
    }
}

fn middle(from: Time, to: Time) -> Time {
    from + Time::from_nanos((to - from).nanos() / 2)
}

/// A line that is never negative, and whose mean about each sample is that sample's value. A line through the samples
/// themselves would move a part of each hour's energy to its neighbours.
fn keeping_means(samples: &[(Time, f64)], interpolation: Interpolation) -> Track {
    let between = |(before, after): (&(Time, f64), &(Time, f64))| {
        (middle(before.0, after.0), before.1.midpoint(after.1).min(3.0 * before.1.min(after.1)))
    };
    let edges: Vec<(Time, f64)> = samples.iter().zip(&samples[1..]).map(between).collect();
    let mut knots = Vec::new();
    for (&[(from, first), (to, last)], &(_, mean)) in edges.array_windows().zip(&samples[1..]) {
        if interpolation == Interpolation::Hold {
            knots.push((from, mean));
            continue;
        }
        // The middle half of the line between the edges is lifted.
        let (quarter, lift) =
            (Time::from_nanos((to - from).nanos() / 4), (mean - first.midpoint(last)) / 0.75);
        knots.push((from, first));
        knots.push((from + quarter, 0.75 * first + 0.25 * last + lift));
        knots.push((to - quarter, 0.25 * first + 0.75 * last + lift));
    }
    Track { knots, interpolation, axis: Axis::default() }
}

impl Sunshine {
    pub fn new(daylight: &Daylight, sunlit: Sunlit) -> Sunshine {
        let sample = |time: Time| {
            let (sun, value) = (daylight.sun(time), |series: &Series| {
                series.without_noise(time, time + Time::from_nanos(1))
            });
            let light = sun.light(
                value(&daylight.global),
                daylight.beam.as_ref().map(value),
                daylight.diffuse.as_ref().map(value),
            );
            (time, sun.on(&sunlit.surfaces, light, daylight.albedo))
        };
        let track = daylight.sample_times().map(|(times, interpolation)| {
            keeping_means(&times.into_iter().map(sample).collect::<Vec<_>>(), interpolation)
        });
        Sunshine { daylight: daylight.clone(), sunlit, track }
    }

    pub fn actual(&self, from: Time, to: Time) -> f64 {
        let given = self.daylight.given();
        if self.track.is_some() && given.noise.is_none() {
            return self.without_noise(from, to);
        }
        self.following(from, to, |from, to| given.actual(from, to))
    }

    pub fn without_noise(&self, from: Time, to: Time) -> f64 {
        match &self.track {
            Some(track) => track.mean(from, to) + self.sunlit.offset,
            None => self.following(from, to, |from, to| self.daylight.global.without_noise(from, to)),
        }
    }

    /// From what is `expected` of the global irradiance. Only one that is made from the truth knows the share of the beam.
    pub fn forecast(&self, from: Time, to: Time, expected: impl Fn(&Series, Time, Time) -> f64) -> f64 {
        let global = |from, to| expected(&self.daylight.global, from, to);
        match (&self.daylight.given().forecast, &self.daylight.given().values) {
            (Forecast::Itself, Values::Track(_)) => self.without_noise(from, to),
            (Forecast::Erring(_), Values::Track(_)) => self.following(from, to, global),
            _ => self.by_hour(from, to, global),
        }
    }

    pub fn is_foreseen(&self) -> bool {
        self.daylight.global.is_foreseen()
    }

    fn by_quarter(&self, from: Time, to: Time, value: impl Fn(Time, Time) -> f64) -> f64 {
        mean_by(from, to, QUARTER_HOUR, self.daylight.start.time_of_day(), |_, from, to| value(from, to))
    }

    fn transposed(&self, sun: Sun, global: f64) -> f64 {
        sun.on(&self.sunlit.surfaces, sun.light(global, None, None), self.daylight.albedo)
    }

    /// The mean under a `global` irradiance that is the series times some factor.
    fn following(&self, from: Time, to: Time, global: impl Fn(Time, Time) -> f64) -> f64 {
        let value = |from: Time, to: Time| match &self.track {
            Some(track) => {
                let plain = self.daylight.global.without_noise(from, to);
                track.mean(from, to) * if plain > 0.0 { global(from, to) / plain } else { 1.0 }
            }
            None => self.transposed(self.daylight.sun(middle(from, to)), global(from, to)),
        };
        self.by_quarter(from, to, value) + self.sunlit.offset
    }

    /// The same under one that is known by its hourly means, which are spread over each hour as the sun climbs or sinks.
    fn by_hour(&self, from: Time, to: Time, global: impl Fn(Time, Time) -> f64) -> f64 {
        // Twilight gets an even share [W/m²].
        let weight = |sun: Sun| sun.without_air() + 1.0;
        let time_of_day = self.daylight.start.time_of_day();
        let of_hour = |hour: i64, from: Time, to: Time| {
            let (begin, end) = (Time::HOUR * hour - time_of_day, Time::HOUR * (hour + 1) - time_of_day);
            let (begin, sun) =
                (begin.max(from.min(Time::ZERO)), |from, to| self.daylight.sun(middle(from, to)));
            let mean = global(begin, end);
            if mean <= 0.0 {
                return 0.0;
            }
            let clearness = mean / self.by_quarter(begin, end, |from, to| weight(sun(from, to)));
            self.by_quarter(from, to, |from, to| {
                self.transposed(sun(from, to), clearness * weight(sun(from, to)))
            })
        };
        mean_by(from, to, Time::HOUR, time_of_day, of_hour) + self.sunlit.offset
    }
}
