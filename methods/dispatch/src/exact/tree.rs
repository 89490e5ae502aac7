//! Spatial branch and bound on one period.
//!
//! A node is a range for each unit. Its bound is the Lagrangian dual of the balance over the under-estimating
//! pieces, which holds at any price. Each branch adds a knot, so the under-estimate is refined where it matters.

use super::curve::{Delivery, Piece, pieces};
use super::period::Period;
use crate::{Generator, Losses};
use std::cell::OnceCell;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// A node this close to the best cost, as a share of it, is closed.
const GAP: f64 = 1e-8;
/// Of the units' total range.
const PRECISION: f64 = 1e-12;
/// A period that this price does not balance has no balance.
const HIGHEST_PRICE: f64 = 1e14;
/// The search stops when its open nodes hold so many bytes. It takes more than 160 units to reach that.
const MOST_OPEN_BYTES: usize = 2_000_000_000;

pub struct Solved {
    /// The cheapest powers found.
    pub power: Option<Vec<f64>>,
    /// On the cost per hour. Infinite if the load cannot be met.
    pub bound: f64,
}

struct Node {
    bound: f64,
    price: f64,
    ranges: Vec<[f64; 2]>,
    /// Where the losses are expanded; empty without them.
    centre: Vec<f64>,
}

/// What the units do at one price, each for itself.
#[derive(Clone)]
struct Response {
    price: f64,
    dual: f64,
    shortfall: f64,
    power: Vec<f64>,
}

struct Tree<'a> {
    period: &'a Period,
    losses: Option<&'a Losses>,
    whole: Vec<Vec<Piece>>,
    /// Of the present node.
    pieces: Vec<Vec<Piece>>,
    /// For positive prices the losses are under-estimated, and for negative ones over-estimated.
    deliveries: [Vec<Delivery>; 2],
    demand: f64,
    /// Found at the first branch, since that takes the square of the units and most periods need no branch.
    twins: OnceCell<Vec<[usize; 2]>>,
    precision: f64,
    best: Option<(f64, Vec<f64>)>,
}

pub fn solve(period: &Period, losses: Option<&Losses>, most_nodes: usize) -> Solved {
    let mut tree = Tree::new(period, losses);
    let centre = period.ranges.iter().filter(|_| losses.is_some()).map(|[low, high]| (low + high) / 2.0);
    let (ranges, centre) = (period.ranges.clone(), centre.collect());
    let root = Node { bound: f64::NEG_INFINITY, price: period.price, ranges, centre };
    let most_open = MOST_OPEN_BYTES / (size_of_val(&root.ranges[..]) + size_of_val(&root.centre[..]));
    let mut open = BinaryHeap::from([root]);
    let mut bound = f64::INFINITY;
    for _ in 0..most_nodes {
        let Some(mut node) = open.pop().filter(|node| node.bound < tree.cutoff()) else {
            open.clear();
            break;
        };
        let Some(relaxed) = tree.bound(&mut node) else { continue };
        match tree.branch(&node, &relaxed) {
            Some(children) => open.extend(children),
            None => bound = bound.min(node.bound),
        }
        if open.len() > most_open {
            break;
        }
    }
    let bound = open.peek().map_or(bound, |node| node.bound.min(bound)).min(tree.cutoff());
    Solved { power: tree.best.map(|(_, power)| power), bound }
}

impl<'a> Tree<'a> {
    fn new(period: &'a Period, losses: Option<&'a Losses>) -> Tree<'a> {
        let (units, ranges, count) = (&period.units, &period.ranges, period.units.len());
        Tree {
            period,
            losses,
            whole: units.iter().zip(ranges).map(|(unit, &range)| pieces(unit, range)).collect(),
            pieces: vec![Vec::new(); count],
            deliveries: [(); 2].map(|()| vec![Delivery::default(); count]),
            demand: period.load,
            twins: OnceCell::new(),
            precision: PRECISION * ranges.iter().map(|[low, high]| high.max(-low)).sum::<f64>(),
            best: None,
        }
    }

    /// Each unit with the next that equals it. Only the order in which the first gives less is searched.
    fn find_twins(&self) -> Vec<[usize; 2]> {
        let Period { units, ranges, .. } = self.period;
        let shape = |unit: &'a Generator| (unit.pmin, unit.b, unit.c, unit.e, unit.f, &unit.zones);
        let are_twins = |i: usize, j: usize| {
            self.losses.is_none() && ranges[i] == ranges[j] && shape(&units[i]) == shape(&units[j])
        };
        let count = units.len();
        (0..count).filter_map(|i| Some([i, (i + 1..count).find(|&j| are_twins(i, j))?])).collect()
    }

    fn cutoff(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |(cost, _)| cost - GAP * cost.abs())
    }

    /// Raises the node's bound and narrows its ranges. Returns the relaxation's powers, unless that closes it.
    fn bound(&mut self, node: &mut Node) -> Option<Vec<f64>> {
        for (index, unit) in self.period.units.iter().enumerate() {
            let within = self.whole[index].iter().filter_map(|piece| piece.within(unit, node.ranges[index]));
            self.pieces[index].clear();
            self.pieces[index].extend(within);
            self.pieces[index].first()?;
        }
        let mut relaxed = Vec::new();
        for _ in 0..if self.losses.is_some() { 4 } else { 1 } {
            self.expand_losses(&node.centre);
            let [short, ample] = self.best_prices(node.price)?;
            let best = if short.dual > ample.dual { &short } else { &ample };
            (node.price, node.bound) = (best.price, node.bound.max(best.dual));
            relaxed = self.blend(&short, &ample);
            self.offer(&relaxed, &node.ranges);
            if node.bound >= self.cutoff() {
                return None;
            }
            self.narrow(best, &mut node.ranges);
            node.centre.iter_mut().zip(&relaxed).for_each(|(centre, &power)| *centre = power);
        }
        Some(relaxed)
    }

    fn expand_losses(&mut self, centre: &[f64]) {
        let Some(losses) = self.losses else { return };
        self.demand = self.period.load + losses.at(centre);
        for (deliveries, curvature) in self.deliveries.iter_mut().zip(losses.spectrum) {
            for (unit, delivery) in deliveries.iter_mut().enumerate().take(losses.matrix.len()) {
                *delivery = Delivery { centre: centre[unit], slope: losses.slope(unit, centre), curvature };
            }
        }
    }

    fn deliveries(&self, price: f64) -> &[Delivery] {
        &self.deliveries[usize::from(price < 0.0)]
    }

    fn respond(&self, price: f64) -> Response {
        let power = Vec::with_capacity(self.pieces.len());
        let mut response = Response { price, dual: price * self.demand, shortfall: self.demand, power };
        for (pieces, delivery) in self.pieces.iter().zip(self.deliveries(price)) {
            let minima = pieces.iter().map(|piece| piece.minimum(price, delivery));
            let (value, power) = minima.fold((f64::INFINITY, 0.0), |a, b| if b.0 < a.0 { b } else { a });
            response.dual += value;
            response.shortfall -= delivery.at(power);
            response.power.push(power);
        }
        response
    }

    /// The responses just below and just above the price at which the dual peaks, by cutting planes.
    fn best_prices(&self, guess: f64) -> Option<[Response; 2]> {
        let (mut price, mut stride, mut sides) = (guess, 0.02 * guess.abs() + 1e-3, [None, None]);
        for _ in 0..120 {
            let response = self.respond(price);
            if response.shortfall.abs() <= self.precision {
                return Some([response.clone(), response]);
            }
            if response.dual >= self.cutoff() || price.abs() > HIGHEST_PRICE {
                return None;
            }
            let direction = response.shortfall.signum();
            sides[usize::from(direction < 0.0)] = Some(response);
            let [Some(short), Some(ample)] = &sides else {
                (price, stride) = (price + direction * stride, 4.0 * stride);
                continue;
            };
            let rise = ample.dual - short.dual - ample.shortfall * (ample.price - short.price);
            let step = rise / (short.shortfall - ample.shortfall);
            let (peak, best) = (short.dual + step * short.shortfall, short.dual.max(ample.dual));
            price = short.price + step;
            if peak - best <= 1e-4 * GAP * best.abs() || price <= short.price || price >= ample.price {
                break;
            }
        }
        let [short, ample] = sides;
        Some([short?, ample?])
    }

    /// Moves the units from one response to the other until the load is met, so that at most one is in between.
    fn blend(&self, short: &Response, ample: &Response) -> Vec<f64> {
        let (mut power, mut shortfall) = (short.power.clone(), short.shortfall);
        for ((power, &to), delivery) in
            power.iter_mut().zip(&ample.power).zip(self.deliveries(short.price)).rev()
        {
            let gain = delivery.at(to) - delivery.at(*power);
            let share = if gain > 0.0 { (shortfall / gain).clamp(0.0, 1.0) } else { 0.0 };
            *power = if share == 1.0 { to } else { *power + share * (to - *power) };
            shortfall -= share * gain;
        }
        power
    }

    fn shortfall(&self, power: &[f64]) -> f64 {
        self.period.load + self.losses.map_or(0.0, |losses| losses.at(power)) - power.iter().sum::<f64>()
    }

    /// Keeps the powers if they are the best yet, once some unit has taken up what the true losses leave.
    fn offer(&mut self, relaxed: &[f64], ranges: &[[f64; 2]]) {
        let mut power = relaxed.to_vec();
        if self.shortfall(&power).abs() <= 2.0 * self.precision {
            return self.keep(&power);
        }
        for (unit, &[low, high]) in ranges.iter().enumerate() {
            for _ in 0..4 {
                let gain = 1.0 - self.losses.map_or(0.0, |losses| losses.slope(unit, &power));
                power[unit] = (power[unit] + self.shortfall(&power) / gain).clamp(low, high);
            }
            if self.shortfall(&power).abs() <= self.precision {
                self.keep(&power);
            }
            power[unit] = relaxed[unit];
        }
    }

    fn keep(&mut self, power: &[f64]) {
        let mut units = self.period.units.iter().zip(power);
        let cost: f64 = units.clone().map(|(unit, &power)| unit.cost(power)).sum();
        if self.best.as_ref().is_none_or(|(best, _)| cost < *best)
            && units.all(|(unit, &power)| unit.zone_around(power).is_none())
        {
            self.best = Some((cost, power.to_vec()));
        }
    }

    /// Drops the pieces that alone would lift the dual to the cutoff.
    fn narrow(&mut self, response: &Response, ranges: &mut [[f64; 2]]) {
        let room = self.cutoff() - response.dual;
        let deliveries = &self.deliveries[usize::from(response.price < 0.0)];
        for ((pieces, delivery), range) in self.pieces.iter_mut().zip(deliveries).zip(ranges) {
            let value = |piece: &Piece| piece.minimum(response.price, delivery).0;
            let least = pieces.iter().map(value).fold(f64::INFINITY, f64::min);
            pieces.retain(|piece| value(piece) - least <= room);
            *range = [pieces[0].low, pieces[pieces.len() - 1].high];
        }
    }

    /// Splits the unit that the relaxation misjudges most. `None` if none can be split.
    fn branch(&self, node: &Node, relaxed: &[f64]) -> Option<[Node; 2]> {
        let (units, deliveries) = (&self.period.units, self.deliveries(node.price));
        let doubt = self.losses.map_or(0.0, |losses| losses.spectrum[1] - losses.spectrum[0]);
        let error = |index: usize| {
            let (power, delivery) = (relaxed[index], &deliveries[index]);
            let minima = self.pieces[index].iter().map(|piece| piece.minimum(node.price, delivery).0);
            let excess = units[index].cost(power) - node.price * delivery.at(power);
            let width = node.ranges[index][1] - node.ranges[index][0];
            match units[index].zone_around(power) {
                Some([low, high]) if node.ranges[index][0] <= low && high <= node.ranges[index][1] => {
                    f64::MAX
                }
                _ => {
                    let of_losses = 1e-3 * doubt * (node.price.abs() + 1e-6) * width * width;
                    excess - minima.fold(f64::INFINITY, f64::min) + of_losses
                }
            }
        };
        let wide =
            (0..units.len()).filter(|&unit| node.ranges[unit][1] - node.ranges[unit][0] > self.precision);
        let (_, unit) = wide.map(|unit| (error(unit), unit)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let [low, high] = node.ranges[unit];
        let margin = 0.1 * (high - low);
        let cut = relaxed[unit].clamp(low + margin, high - margin);
        let [below, above] = units[unit]
            .zone_around(relaxed[unit])
            .filter(|zone| low <= zone[0] && zone[1] <= high)
            .unwrap_or([cut; 2]);
        let twins = self.twins.get_or_init(|| self.find_twins());
        Some([[low, below], [above, high]].map(|range| {
            let mut ranges = node.ranges.clone();
            ranges[unit] = range;
            twins.iter().for_each(|&[i, j]| ranges[j][0] = ranges[j][0].max(ranges[i][0]));
            twins.iter().rev().for_each(|&[i, j]| ranges[i][1] = ranges[i][1].min(ranges[j][1]));
            Node { ranges, centre: node.centre.clone(), ..*node }
        }))
    }
}

/// The least bound is the greatest node.
impl Ord for Node {
    fn cmp(&self, other: &Node) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Node) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}
