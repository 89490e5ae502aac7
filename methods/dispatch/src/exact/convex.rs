//! All periods together under convex costs, as a sequence of quadratic programs.

use super::curve::envelope;
use super::period::Prices;
use super::qp::Program;
use crate::{Case, Generator};

/// The price of an imbalance, in marginal costs. Allowing one lets an infeasible case show where it fails.
const IMBALANCE: f64 = 1e4;
/// The price of using the storage, so that it does not charge and discharge at once for nothing.
const WEAR: f64 = 1e-7;
const MOST_LINEARISATIONS: usize = 12;
const UNBOUNDED: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// c P² plus the greatest of some lines, each a slope and an intercept.
#[derive(Clone)]
pub struct Convex {
    pub range: [f64; 2],
    c: f64,
    lines: Vec<[f64; 2]>,
}

pub struct Relaxed {
    pub power: Vec<f64>,
    pub prices: Prices,
    /// For each period, the power that the storage takes and gives at once.
    pub circling: Vec<f64>,
    /// The worst period, with its surplus, if any does not balance.
    pub imbalance: Option<(usize, f64)>,
}

impl Relaxed {
    /// The zone in which a unit stands, or zero for a storage that charges and discharges at once.
    pub fn forbidden(&self, case: &Case, index: usize, slack: f64) -> Option<[f64; 2]> {
        let (period, column, power) = (index / case.width(), index % case.width(), self.power[index]);
        match case.generators.get(column) {
            Some(unit) => unit.zone_around(power - slack).and(unit.zone_around(power + slack)),
            None => (column == case.sources() && self.circling[period] > slack).then_some([0.0; 2]),
        }
    }
}

impl Convex {
    /// How far an envelope lies from its unit's cost.
    pub fn error(&self, unit: &Generator, power: f64) -> f64 {
        let own = self.lines.iter().map(|[slope, intercept]| slope * power + intercept).reduce(f64::max);
        own.map_or(0.0, |own| (unit.cost(power) - own - self.c * power * power).abs())
    }

    /// The convex envelope of a column's cost over a range.
    pub fn below(case: &Case, column: usize, range: [f64; 2]) -> Convex {
        match case.generators.get(column) {
            Some(unit) if unit.has_valve_points() || unit.c < 0.0 => {
                Convex { range, c: 0.0, lines: envelope(unit, range) }
            }
            Some(unit) => Convex { range, c: unit.c, lines: vec![[unit.b, unit.a]] },
            None => Convex { range, c: 0.0, lines: vec![[case.rate(column, 1.0), 0.0]] },
        }
    }

    /// An over-estimate that touches the cost at `power`, on the smooth stretch around that.
    pub fn above(unit: &Generator, range: [f64; 2], power: f64) -> Convex {
        let distance = |[low, high]: &[f64; 2]| (low - power).max(power - high);
        let nearest = unit.allowed(range).into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let mut range = nearest.unwrap_or(range);
        let mut slope = unit.b + 2.0 * unit.c.min(0.0) * power;
        if unit.has_valve_points() {
            let start = unit.pmin + ((power - unit.pmin) / unit.arch()).floor() * unit.arch();
            range = [start, start + unit.arch()].map(|end| end.clamp(range[0], range[1]));
            slope += unit.e * unit.f * libm::cos(unit.f * (power - start));
        }
        Convex { range, c: unit.c.max(0.0), lines: vec![[slope, 0.0]] }
    }
}

/// `costs` and `start` are laid out as a dispatch. The losses are linearised anew until they settle.
pub fn solve(case: &Case, costs: &[Convex], start: &[f64]) -> Option<Relaxed> {
    let mut relaxed = linearised(case, costs, start, &vec![0.0; case.periods()])?;
    for _ in 0..if case.losses.is_some() { MOST_LINEARISATIONS } else { 0 } {
        let next = linearised(case, costs, &relaxed.power, &relaxed.prices.balance)?;
        let change = next.power.iter().zip(&relaxed.power).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        relaxed = next;
        if change < 1e-6 * case.size() {
            break;
        }
    }
    Some(relaxed)
}

/// The rows of the program in one period. The terms of the losses count by the memory that they take.
pub fn constraints_per_period(case: &Case) -> usize {
    let of_generator = |(column, unit): (usize, &Generator)| {
        let lines = Convex::below(case, column, [unit.pmin, unit.pmax]).lines.len();
        let ramps = usize::from(unit.ramp_up.is_finite()) + usize::from(unit.ramp_down.is_finite());
        2 + ramps + if lines > 1 { lines } else { 0 }
    };
    let generators: usize = case.generators.iter().enumerate().map(of_generator).sum();
    let storage = if case.storage.is_some() { 7 } else { 0 };
    let losses = if case.losses.is_some() { case.generators.len().pow(2) / 4 } else { 0 };
    let balance = 3;
    generators + 2 * case.renewables.len() + storage + losses + balance
}

/// One period's variables and rows.
#[derive(Default)]
struct Stage {
    /// The sources, then discharge and charge.
    powers: Vec<usize>,
    imbalance: [usize; 2],
    balance: usize,
    ramps: Vec<[Option<usize>; 2]>,
    /// The energy's variable, and its row.
    stored: Option<[usize; 2]>,
}

/// The program's units of power and of price, which bring its numbers near 1.
struct Builder<'a> {
    case: &'a Case,
    program: Program,
    power: f64,
    price: f64,
}

fn linearised(case: &Case, costs: &[Convex], centre: &[f64], prices: &[f64]) -> Option<Relaxed> {
    let marginal = |unit: &Generator| unit.b.abs() + 2.0 * unit.c.abs() * unit.pmax + unit.e * unit.f;
    let renewables = case.renewables.iter().map(|renewable| renewable.cost.abs());
    let price = case.generators.iter().map(marginal).chain(renewables).fold(1e-9, f64::max);
    let power = case.size() / case.generators.len() as f64;
    let (mut builder, mut stages) = (Builder { case, program: Program::default(), power, price }, Vec::new());
    for (period, (costs, centre)) in costs.chunks(case.width()).zip(centre.chunks(case.width())).enumerate() {
        let powers = costs[..case.sources()].iter().map(|cost| builder.source(cost)).collect();
        let mut stage = Stage { powers, ..Stage::default() };
        builder.ramps(&mut stage, stages.last());
        builder.storage(&mut stage, stages.last(), period, costs[case.width() - 1].range);
        builder.balance(&mut stage, period, centre, prices[period]);
        stages.push(stage);
    }
    let solution = builder.program.solve()?;
    let mut relaxed =
        Relaxed { power: Vec::new(), prices: Prices::zero(case), circling: Vec::new(), imbalance: None };
    relaxed.prices.ramps = vec![vec![0.0; case.generators.len()]; case.periods()];
    for (period, stage) in stages.iter().enumerate() {
        let mut row: Vec<f64> =
            stage.powers.iter().map(|&variable| power * solution.values[variable]).collect();
        if let Some([_, energy_row]) = stage.stored {
            let charge = row.pop()?;
            relaxed.circling.push(row[case.sources()].min(-charge));
            row[case.sources()] += charge;
            relaxed.prices.stored[period] = price * solution.equalities[energy_row];
        }
        relaxed.power.extend(row);
        relaxed.prices.balance[period] = price * solution.equalities[stage.balance];
        for (net, rows) in relaxed.prices.ramps[period].iter_mut().zip(&stage.ramps) {
            let [up, down] = rows.map(|row| row.map_or(0.0, |row| solution.inequalities[row].max(0.0)));
            *net = price * (up - down);
        }
        let [short, over] = stage.imbalance.map(|variable| power * solution.values[variable]);
        let worst = relaxed.imbalance.map_or(0.0, |(_, surplus)| f64::abs(surplus));
        if !case.is_balanced(period, over - short) && (over - short).abs() > worst {
            relaxed.imbalance = Some((period, over - short));
        }
    }
    Some(relaxed)
}

impl Builder<'_> {
    fn source(&mut self, Convex { range, c, lines }: &Convex) -> usize {
        let variable = self.program.variable(0.0, range.map(|end| end / self.power));
        self.program.product(variable, variable, c * self.power / self.price);
        match lines[..] {
            [] => {}
            [[slope, _]] => self.program.linear[variable] = slope / self.price,
            _ => {
                let cost = self.program.variable(1.0, UNBOUNDED);
                for [slope, intercept] in lines {
                    let side = -intercept / self.price / self.power;
                    self.program.at_most(&[(variable, slope / self.price), (cost, -1.0)], side);
                }
            }
        }
        variable
    }

    /// The ranges hold the step into the first period.
    fn ramps(&mut self, stage: &mut Stage, before: Option<&Stage>) {
        let Some(before) = before else { return };
        for ((unit, &now), &then) in self.case.generators.iter().zip(&stage.powers).zip(&before.powers) {
            stage.ramps.push([(1.0, unit.ramp_up), (-1.0, unit.ramp_down)].map(|(sign, ramp)| {
                self.program.at_most(&[(now, sign), (then, -sign)], ramp * self.case.hours / self.power)
            }));
        }
    }

    fn storage(&mut self, stage: &mut Stage, before: Option<&Stage>, period: usize, range: [f64; 2]) {
        let Some(storage) = &self.case.storage else { return };
        let full = storage.capacity / self.case.hours / self.power;
        let discharge = self.program.variable(WEAR, range.map(|end| end.max(0.0) / self.power));
        let charge = self.program.variable(-WEAR, range.map(|end| end.min(0.0) / self.power));
        let socs = [storage.floor(self.case.hours_after(period)), storage.max_soc];
        let energy = self.program.variable(0.0, socs.map(|soc| soc * full));
        let mut terms =
            vec![(energy, 1.0), (discharge, 1.0 / storage.efficiency), (charge, storage.efficiency)];
        terms.extend(before.and_then(|before| before.stored).map(|[energy, _]| (energy, -1.0)));
        let row = self.program.equal(&terms, if period == 0 { storage.initial_soc * full } else { 0.0 });
        stage.powers.extend([discharge, charge]);
        stage.stored = Some([energy, row]);
    }

    fn balance(&mut self, stage: &mut Stage, period: usize, centre: &[f64], price: f64) {
        let case = self.case;
        stage.imbalance = [(); 2].map(|()| self.program.variable(IMBALANCE, [0.0, f64::INFINITY]));
        let mut terms = vec![(stage.imbalance[0], -1.0), (stage.imbalance[1], 1.0)];
        let mut demand = case.load[period] + case.loss(centre);
        for (column, &variable) in stage.powers.iter().enumerate() {
            let slope = case.loss_slope(column, centre);
            terms.push((variable, slope - 1.0));
            demand -= slope * centre.get(column).unwrap_or(&0.0);
        }
        stage.balance = self.program.equal(&terms, -demand / self.power);
        // The losses' curvature, at the last price, makes this Newton's method.
        let Some(losses) = case.losses.as_ref().filter(|_| price > 0.0) else { return };
        for (i, row) in losses.matrix.iter().enumerate() {
            for (j, entry) in row.iter().enumerate() {
                let convex = entry - if i == j { losses.spectrum[0].min(0.0) } else { 0.0 };
                let factor = convex * price / self.price;
                self.program.product(stage.powers[i], stage.powers[j], factor * self.power);
                self.program.linear[stage.powers[i]] -= 2.0 * factor * centre[j];
            }
        }
    }
}
