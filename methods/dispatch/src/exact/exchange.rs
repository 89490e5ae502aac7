//! Local search: two sources trade power over many periods at once, by dynamic programming.

use crate::Case;
use iesim_engine::Random;
use std::ops::Range;

/// Evenly spaced powers that are tried in each period, beside the promising ones.
const GRID: usize = 12;
const MOST_SWEEPS: usize = 8;
/// What one kick disturbs at most.
const KICKED_UNITS: usize = 5;
const KICKED_PERIODS: usize = 12;

#[derive(Clone, Copy)]
struct State {
    powers: [f64; 2],
    /// Of the cheapest way here.
    cost: f64,
    from: usize,
}

pub struct Exchange<'a> {
    case: &'a Case,
    /// For each source: its limits, valve points and zone edges, and what lies one ramp from those.
    anchors: Vec<Vec<f64>>,
    /// For each source, the greatest step down and up.
    ramps: Vec<[f64; 2]>,
    /// What a kick adds to each source's marginal cost.
    bias: Vec<f64>,
    states: Vec<State>,
    random: Random,
    slack: f64,
}

impl<'a> Exchange<'a> {
    pub fn new(case: &'a Case) -> Exchange<'a> {
        let mut anchors = vec![Vec::new(); case.sources()];
        let mut ramps = vec![[f64::INFINITY; 2]; case.sources()];
        for (column, unit) in case.generators.iter().enumerate() {
            let [down, up] = [unit.ramp_down, unit.ramp_up].map(|ramp| ramp * case.hours);
            let points =
                unit.knots(1).chain([unit.pmin, unit.pmax]).chain(unit.zones.iter().flatten().copied());
            let mut all: Vec<f64> =
                points.flat_map(|at| [at, at - down, at + up, at + down, at - up]).collect();
            all.retain(|power| (unit.pmin..=unit.pmax).contains(power));
            all.sort_by(f64::total_cmp);
            all.dedup();
            (anchors[column], ramps[column]) = (all, [down, up]);
        }
        let (bias, random) = (vec![0.0; case.sources()], Random::new(0, "exchange"));
        Exchange { case, anchors, ramps, bias, states: Vec::new(), random, slack: 1e-12 * case.size() }
    }

    /// Trades between all pairs until that gains no more.
    pub fn descend(&mut self, dispatch: &mut [f64]) {
        self.settle(dispatch, &(0..self.case.sources()).collect::<Vec<_>>(), 0..self.case.periods());
    }

    /// Annealing, whose move is to trade under false prices and then under the true ones.
    pub fn anneal(&mut self, best: &mut [f64], kicks: usize) {
        let (case, mut units) = (self.case, (0..self.case.sources()).collect::<Vec<_>>());
        let mean = |of: fn(&crate::Generator) -> f64| {
            case.generators.iter().map(of).sum::<f64>() / case.generators.len() as f64
        };
        let strength = mean(|unit| unit.e * unit.f + 0.1 * unit.b.abs());
        let heat = 0.3 * case.hours * mean(|unit| unit.e);
        let (mut present, mut excess) = (best.to_vec(), 0.0);
        for kick in 0..kicks {
            let count = KICKED_UNITS.min(units.len());
            for index in 0..count {
                let other = index + self.random.below(units.len() - index);
                units.swap(index, other);
            }
            let length = 1 + self.random.below(KICKED_PERIODS.min(case.periods()));
            let first = self.random.below(case.periods() - length + 1);
            let around = first.saturating_sub(2)..case.periods().min(first + length + 2);
            let span = around.start * case.width()..around.end * case.width();
            let before = present[span.clone()].to_vec();
            units[..count].iter().for_each(|&unit| self.bias[unit] = 0.5 * strength * self.random.normal());
            self.sweep(&mut present, &units[..count], first..first + length);
            self.bias.fill(0.0);
            self.settle(&mut present, &units[..count], around);
            let rise = case.cost(&present[span.clone()]) - case.cost(&before);
            let temperature = heat * (1.0 - kick as f64 / kicks as f64);
            if rise > -temperature * libm::log(1.0 - self.random.uniform(0.0, 1.0)) {
                present[span].copy_from_slice(&before);
                continue;
            }
            excess += rise;
            if excess < 0.0 {
                best.copy_from_slice(&present);
                excess = 0.0;
            }
        }
    }

    fn settle(&mut self, dispatch: &mut [f64], units: &[usize], periods: Range<usize>) {
        let span = periods.start * self.case.width()..periods.end * self.case.width();
        let mut cost = self.case.cost(&dispatch[span.clone()]);
        for _ in 0..MOST_SWEEPS {
            self.sweep(dispatch, units, periods.clone());
            let before = std::mem::replace(&mut cost, self.case.cost(&dispatch[span.clone()]));
            if before - cost <= 1e-5 * cost.abs() {
                break;
            }
        }
    }

    fn sweep(&mut self, dispatch: &mut [f64], units: &[usize], periods: Range<usize>) {
        for (index, &first) in units.iter().enumerate() {
            units[..index].iter().for_each(|&second| self.trade(dispatch, [first, second], periods.clone()));
        }
    }

    /// The present powers are among those tried, so the cost never rises.
    fn trade(&mut self, dispatch: &mut [f64], pair: [usize; 2], periods: Range<usize>) {
        let (width, ramps, slack) = (self.case.width(), pair.map(|unit| self.ramps[unit]), self.slack);
        let fixed = |period: usize| State {
            powers: pair.map(|unit| dispatch[period * width + unit]),
            cost: 0.0,
            from: 0,
        };
        let mut previous = 0..0;
        self.states.clear();
        for period in periods.start.saturating_sub(1)..self.case.periods().min(periods.end + 1) {
            let start = self.states.len();
            self.states.push(fixed(period));
            if periods.contains(&period) {
                self.propose(dispatch, pair, period);
            }
            let (earlier, own) = self.states.split_at_mut(start);
            own.sort_unstable_by(|a, b| a.powers[0].total_cmp(&b.powers[0]));
            let mut lowest = previous.start;
            for state in own.iter_mut().filter(|_| start > 0) {
                let [first, second] = [0, 1].map(|side| {
                    [state.powers[side] - ramps[side][1] - slack, state.powers[side] + ramps[side][0] + slack]
                });
                while lowest < previous.end && earlier[lowest].powers[0] < first[0] {
                    lowest += 1;
                }
                let mut least = f64::INFINITY;
                for (index, from) in earlier.iter().enumerate().skip(lowest) {
                    if from.powers[0] > first[1] {
                        break;
                    }
                    if (from.cost < least) & (second[0] <= from.powers[1]) & (from.powers[1] <= second[1]) {
                        (least, state.from) = (from.cost, index);
                    }
                }
                state.cost += least;
            }
            previous = start..self.states.len();
        }
        let ends = previous.filter(|&index| self.states[index].cost.is_finite());
        let Some(mut index) = ends.min_by(|&a, &b| self.states[a].cost.total_cmp(&self.states[b].cost))
        else {
            return;
        };
        for period in (periods.start..self.case.periods().min(periods.end + 1)).rev() {
            let State { powers, from, .. } = self.states[index];
            (dispatch[period * width + pair[0]], dispatch[period * width + pair[1]]) = powers.into();
            index = from;
        }
    }

    /// Prices the last state, and adds others that keep the period's balance.
    fn propose(&mut self, dispatch: &[f64], pair: [usize; 2], period: usize) {
        let (case, width, bias) = (self.case, self.case.width(), pair.map(|unit| self.bias[unit]));
        let row = &dispatch[period * width..][..width];
        let cost = |powers: [f64; 2]| {
            [0, 1].map(|side| case.rate(pair[side], powers[side]) + bias[side] * powers[side]).iter().sum()
        };
        self.states.last_mut().into_iter().for_each(|state| state.cost = cost(state.powers));
        let limits = pair.map(|unit| case.limits(period, unit));
        let gains = pair.map(|unit| 1.0 - case.loss_slope(unit, row));
        let entry =
            |i: usize, j: usize| case.losses.as_ref().map_or(0.0, |losses| losses.entry(pair[i], pair[j]));
        let is_allowed = |side: usize, power: f64| {
            (limits[side][0]..=limits[side][1]).contains(&power)
                && case.generators.get(pair[side]).is_none_or(|unit| unit.zone_around(power).is_none())
        };
        let offset = self.random.uniform(0.0, 1.0);
        for [own, other] in [[0, 1], [1, 0]] {
            let (unit, [low, high], [down, up]) = (pair[own], limits[own], self.ramps[pair[own]]);
            let beside = |period: usize| {
                dispatch.get(period.saturating_mul(width).saturating_add(unit)).copied().unwrap_or(f64::NAN)
            };
            let (before, after) = (beside(period.wrapping_sub(1)), beside(period + 1));
            let grid = (0..GRID * own).map(|step| low + (high - low) * (step as f64 + offset) / GRID as f64);
            let near = [before - down, before + up, after + down, after - up];
            let ends = [low, high].into_iter().filter(|end| !self.anchors[unit].contains(end));
            let [square, cross, others] = [entry(own, own), entry(own, other), entry(other, other)];
            let tried = self.anchors[unit].iter().copied().chain(near).chain(ends).chain(grid);
            for power in tried.filter(|&power| is_allowed(own, power)) {
                let step = power - row[unit];
                let (gain, lack) = (gains[other] - 2.0 * cross * step, (square * step - gains[own]) * step);
                let mut powers = [power; 2];
                powers[other] =
                    row[pair[other]] + 2.0 * lack / (gain + (gain * gain - 4.0 * others * lack).sqrt());
                if is_allowed(other, powers[other]) {
                    self.states.push(State { powers, cost: cost(powers), from: 0 });
                }
            }
        }
    }
}
