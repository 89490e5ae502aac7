//! What a linear program cannot say: that a switch is on or off, and that a point lies on one side of each kink.

use super::Milp;
use crate::simplex::Simplex;
use std::collections::HashMap;

/// A point this near to one side of a choice is on it.
const SETTLED: f64 = 1e-6;
/// Over a smaller range, the rounding that the simplex method allows would count as an open choice.
const LEAST_RANGE: f64 = 0.01;

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Switch(usize),
    /// Only one of the two may be above zero.
    Pair([usize; 2]),
    /// The shares of a curve's corners, with their places from 0 to 1. Only two neighbours may be above zero.
    Corners(Vec<(usize, f64)>),
}

#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub kind: Kind,
    pub label: Label,
}

/// What tells a switch from the others, in any form of a problem.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Label {
    pub time: i64,
    /// The choices of a family act alike.
    pub family: usize,
}

/// One side of a choice: the switch is on, or the point lies beyond a curve's `corner`, or not.
#[derive(Clone, Copy, Debug)]
pub(super) struct Decision {
    pub choice: usize,
    pub corner: usize,
    pub is_high: bool,
}

/// A choice that a point leaves open.
#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    pub choice: usize,
    pub corner: usize,
    /// How far the point is from the low side, and from the high one.
    pub distances: [f64; 2],
}

impl Decision {
    pub fn switch(choice: usize, is_high: bool) -> Decision {
        Decision { choice, corner: 0, is_high }
    }

    pub fn reversed(self) -> Decision {
        Decision { is_high: !self.is_high, ..self }
    }
}

impl Split {
    pub fn side(&self, is_high: bool) -> Decision {
        Decision { choice: self.choice, corner: self.corner, is_high }
    }

    pub fn nearer_side(&self) -> Decision {
        self.side(self.distances[1] < self.distances[0])
    }

    pub fn doubt(&self) -> f64 {
        self.distances[0].min(self.distances[1])
    }
}

impl Milp {
    pub(super) fn is_switch(&self, choice: usize) -> bool {
        matches!(self.choices[choice].kind, Kind::Switch(_))
    }

    pub(super) fn switches(&self) -> impl Iterator<Item = usize> {
        (0..self.choices.len()).filter(|&choice| self.is_switch(choice))
    }

    pub(super) fn leads(&self, choice: usize) -> bool {
        self.is_switch(choice) && Some(self.choices[choice].label.family) == self.leading_family
    }

    pub(super) fn switch_values(&self, x: &[f64]) -> HashMap<Label, f64> {
        let value = |switch: usize| self.split_at(switch, 0, |variable| x[variable]).distances[0];
        self.switches().map(|switch| (self.choices[switch].label, value(switch))).collect()
    }

    pub(super) fn split_at(&self, choice: usize, corner: usize, value: impl Fn(usize) -> f64) -> Split {
        let distances = match self.choices[choice].kind {
            Kind::Switch(binary) => [value(binary), 1.0 - value(binary)],
            Kind::Pair([low, high]) => {
                let range = (self.limits.upper[low] + self.limits.upper[high]).max(LEAST_RANGE);
                [value(high) / range, value(low) / range]
            }
            Kind::Corners(ref corners) => [&corners[corner + 1..], &corners[..corner]].map(|beyond| {
                beyond.iter().map(|&(share, place)| value(share) * (place - corners[corner].1).abs()).sum()
            }),
        };
        Split { choice, corner, distances }
    }

    /// Of a curve, at the corner where it is most in doubt.
    pub(super) fn splits(&self, value: impl Fn(usize) -> f64 + Copy) -> Vec<Split> {
        let split = |(index, choice): (usize, &Choice)| {
            let corners = match &choice.kind {
                Kind::Corners(corners) => {
                    let is_used = |&(share, _): &(usize, f64)| value(share) > 0.0;
                    corners.iter().position(is_used)? + 1..corners.iter().rposition(is_used)?
                }
                _ => 0..1,
            };
            let splits = corners.map(|corner| self.split_at(index, corner, value));
            splits.max_by(|a, b| a.doubt().total_cmp(&b.doubt())).filter(|split| split.doubt() > SETTLED)
        };
        self.choices.iter().enumerate().filter_map(split).collect()
    }

    /// Visits the variables that a decision holds, with their values.
    pub(super) fn visit_held(&self, decision: Decision, mut visit: impl FnMut(usize, f64)) {
        let Decision { choice, corner, is_high } = decision;
        match self.choices[choice].kind {
            Kind::Switch(binary) => visit(binary, f64::from(is_high)),
            Kind::Pair([low, high]) => visit(if is_high { low } else { high }, 0.0),
            Kind::Corners(ref corners) => {
                let beyond = if is_high { &corners[..corner] } else { &corners[corner + 1..] };
                beyond.iter().for_each(|&(share, _)| visit(share, 0.0));
            }
        }
    }

    /// Whether the optimum sits on the kink that a decision holds it at, and would gain by crossing.
    pub(super) fn wants_to_cross(&self, decision: Decision, simplex: &Simplex) -> bool {
        let mut would_gain = false;
        self.visit_held(decision, |variable, _| would_gain |= simplex.would_rise(variable));
        let split = self.split_at(decision.choice, decision.corner, |variable| simplex.value(variable));
        would_gain && split.distances.iter().all(|&distance| distance <= SETTLED)
    }

    /// The same problem with a binary for each kink, as a general solver needs it. Those follow the other variables.
    pub(super) fn with_binaries_for_kinks(&self) -> Milp {
        let mut plain = self.clone();
        for (index, choice) in self.choices.iter().enumerate() {
            let corners = match &choice.kind {
                Kind::Switch(_) => 0..0,
                Kind::Pair(_) => 0..1,
                Kind::Corners(corners) => 1..corners.len() - 1,
            };
            for corner in corners {
                let is_high = plain.binary();
                for (side, allowed) in [(false, is_high.clone()), (true, &is_high * -1.0 + 1.0)] {
                    let mut held = super::Linear::default();
                    self.visit_held(Decision { choice: index, corner, is_high: side }, |variable, _| {
                        held.terms.push((variable, self.limits.upper[variable].recip()));
                    });
                    plain.at_most(held, allowed);
                }
            }
        }
        plain
    }
}
