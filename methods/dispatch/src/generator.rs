//! A generator's cost and the powers that it may give.

use crate::sine::rectified;
use std::f64::consts::PI;

/// Its cost per hour is a + b P + c P² + |e sin(f (pmin − P))|.
#[derive(Clone, Debug, PartialEq)]
pub struct Generator {
    pub name: String,
    pub pmin: f64,
    pub pmax: f64,
    pub a: f64,
    pub b: f64,
    pub c: f64,
    /// Neither this nor `f` is negative.
    pub e: f64,
    pub f: f64,
    /// The power in the period before the first.
    pub p0: Option<f64>,
    /// Per hour; infinite where there is no limit.
    pub ramp_up: f64,
    pub ramp_down: f64,
    /// The power may not lie strictly inside these. In rising order, without overlaps.
    pub zones: Vec<[f64; 2]>,
}

impl Generator {
    /// One whose cost is proportional to its power.
    pub fn linear(name: &str, [pmin, pmax]: [f64; 2], b: f64) -> Generator {
        let (name, ramp_up, ramp_down, zones) = (name.into(), f64::INFINITY, f64::INFINITY, Vec::new());
        Generator { name, pmin, pmax, a: 0.0, b, c: 0.0, e: 0.0, f: 0.0, p0: None, ramp_up, ramp_down, zones }
    }

    #[inline]
    pub fn cost(&self, power: f64) -> f64 {
        self.a + (self.b + self.c * power) * power + self.ripple(power)
    }

    #[inline]
    pub(crate) fn ripple(&self, power: f64) -> f64 {
        self.e * rectified(self.f * (power - self.pmin))
    }

    pub fn has_valve_points(&self) -> bool {
        self.e * self.f > 0.0
    }

    pub fn has_ramps(&self) -> bool {
        self.ramp_up.is_finite() || self.ramp_down.is_finite()
    }

    pub(crate) fn is_convex(&self) -> bool {
        !self.has_valve_points() && self.zones.is_empty() && self.c >= 0.0
    }

    /// From one valve point to the next.
    pub(crate) fn arch(&self) -> f64 {
        PI / self.f
    }

    /// The valve points, and the points that cut each arch between them into `parts`.
    pub(crate) fn knots(&self, parts: usize) -> impl Iterator<Item = f64> + '_ {
        let all = (0..).map(move |index| self.pmin + self.arch() * f64::from(index) / parts as f64);
        all.take_while(|&knot| self.has_valve_points() && knot <= self.pmax)
    }

    pub(crate) fn zone_around(&self, power: f64) -> Option<[f64; 2]> {
        self.zones.iter().copied().find(|&[low, high]| low < power && power < high)
    }

    /// What the zones leave of a range.
    pub fn allowed(&self, [mut low, high]: [f64; 2]) -> Vec<[f64; 2]> {
        let mut ranges = Vec::new();
        for &[from, to] in &self.zones {
            ranges.push([low, from.min(high)]);
            low = low.max(to);
        }
        ranges.push([low, high]);
        ranges.retain(|[low, high]| low <= high);
        ranges
    }

    /// The powers within its limits that it can reach from `power` in so many hours.
    #[inline]
    pub fn reach(&self, power: Option<f64>, hours: f64) -> [f64; 2] {
        power.map_or([self.pmin, self.pmax], |power| {
            [self.pmin.max(power - self.ramp_down * hours), self.pmax.min(power + self.ramp_up * hours)]
        })
    }
}
