//! A unit's cost in one period, under-estimated by pieces whose minima have a closed form.

use crate::Generator;

/// Chords per arch. The rectified sine is concave on an arch, so each lies below it.
const CHORDS: usize = 6;

/// a + b P + c P² from `low` to `high`. It meets the true cost at both ends.
#[derive(Clone, Copy)]
pub struct Piece {
    pub low: f64,
    pub high: f64,
    a: f64,
    b: f64,
    c: f64,
}

/// A unit's power less its part of the losses: P − slope Δ − curvature Δ², with Δ = P − centre.
#[derive(Clone, Copy, Default)]
pub struct Delivery {
    pub centre: f64,
    pub slope: f64,
    pub curvature: f64,
}

impl Delivery {
    #[inline]
    pub fn at(&self, power: f64) -> f64 {
        let step = power - self.centre;
        power - (self.slope + self.curvature * step) * step
    }

    /// The power that delivers so much.
    pub fn inverse(&self, delivered: f64) -> f64 {
        let (rest, gain) = (delivered - self.centre, 1.0 - self.slope);
        self.centre + 2.0 * rest / (gain + (gain * gain - 4.0 * self.curvature * rest).sqrt())
    }
}

impl Piece {
    fn new(unit: &Generator, low: f64, high: f64) -> Piece {
        let first = unit.ripple(low);
        let rise = (unit.ripple(high) - first) / (high - low);
        // On a very short piece the quotient is all rounding.
        let slope = if high > low { rise.clamp(-unit.e * unit.f, unit.e * unit.f) } else { 0.0 };
        Piece { low, high, a: unit.a + first - slope * low, b: unit.b + slope, c: unit.c }
    }

    #[inline]
    pub fn at(&self, power: f64) -> f64 {
        self.a + (self.b + self.c * power) * power
    }

    /// The part within a range, with a chord of its own.
    pub fn within(&self, unit: &Generator, [low, high]: [f64; 2]) -> Option<Piece> {
        let (low, high) = (low.max(self.low), high.min(self.high));
        let is_whole = low == self.low && high == self.high;
        (low <= high).then(|| if is_whole { *self } else { Piece::new(unit, low, high) })
    }

    /// The least cost less `price` times the delivery, and the power there.
    #[inline]
    pub fn minimum(&self, price: f64, delivery: &Delivery) -> (f64, f64) {
        let quadratic = self.c + price * delivery.curvature;
        let linear = self.b - price * (1.0 - delivery.slope + 2.0 * delivery.curvature * delivery.centre);
        let power = match quadratic > 0.0 {
            true => (-0.5 * linear / quadratic).clamp(self.low, self.high),
            false if linear + quadratic * (self.low + self.high) < 0.0 => self.high,
            false => self.low,
        };
        (self.at(power) - price * delivery.at(power), power)
    }
}

/// Over all that the zones leave of a range, in rising order.
pub fn pieces(unit: &Generator, range: [f64; 2]) -> Vec<Piece> {
    let mut pieces = Vec::new();
    for [mut low, high] in unit.allowed(range) {
        let start = low;
        for knot in unit.knots(CHORDS).filter(|&knot| start < knot && knot < high).chain([high]) {
            pieces.push(Piece::new(unit, low, knot));
            low = knot;
        }
    }
    pieces
}

/// The lower convex hull of the cost at sample points, as slopes and intercepts. It guides, and proves nothing.
pub fn envelope(unit: &Generator, range: [f64; 2]) -> Vec<[f64; 2]> {
    let mut hull: Vec<[f64; 2]> = Vec::new();
    let slope = |from: [f64; 2], to: [f64; 2]| (to[1] - from[1]) / (to[0] - from[0]);
    let parts = if unit.has_valve_points() { 2 } else { 12 };
    for piece in pieces(unit, range) {
        for part in 0..=parts {
            let power = piece.low + (piece.high - piece.low) * f64::from(part) / f64::from(parts);
            let point = [power, unit.cost(power)];
            if hull.last().is_some_and(|last| power - last[0] < 1e-6 * unit.pmax) {
                continue;
            }
            while matches!(hull[..], [.., first, second] if slope(first, second) >= slope(second, point)) {
                hull.pop();
            }
            hull.push(point);
        }
    }
    let line = |pair: &[[f64; 2]]| {
        let slope = slope(pair[0], pair[1]);
        [slope, pair[0][1] - slope * pair[0][0]]
    };
    hull.windows(2).map(line).collect()
}
