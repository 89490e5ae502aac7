//! Random cases, and their cost and constraints written out once more.

use iesim_dispatch::{Case, Generator, Losses, Renewable, Sharing, Storage};
use iesim_engine::Random;

pub fn chance(random: &mut Random, share: f64) -> bool {
    random.uniform(0.0, 1.0) < share
}

/// Its limits are whole numbers.
pub fn generator(random: &mut Random, span: f64) -> Generator {
    let pmin = random.uniform(0.0, 0.4 * span).round();
    let limits = [pmin, pmin + random.uniform(0.4 * span, span).round()];
    let mut unit = Generator::linear("unit", limits, random.uniform(2.0, 9.0));
    (unit.a, unit.c) = (random.uniform(0.0, span), random.uniform(0.0, 2.0) / span);
    unit
}

/// With valve points and zones at random.
pub fn rough_generator(random: &mut Random, span: f64) -> Generator {
    let mut unit = generator(random, span);
    if chance(random, 0.7) {
        (unit.e, unit.f) = (random.uniform(0.2, 1.5) * span, random.uniform(3.0, 12.0) / span);
    }
    if chance(random, 0.4) {
        let low = (unit.pmin + random.uniform(0.2, 0.6) * (unit.pmax - unit.pmin)).round();
        unit.zones.push([low, low + (0.1 * span).round()]);
    }
    unit
}

pub fn case(generators: Vec<Generator>, load: Vec<f64>) -> Case {
    let (renewables, sharing) = (Vec::new(), Sharing::Free);
    Case { generators, losses: None, load, renewables, storage: None, hours: 1.0, sharing }
}

/// So far from the generators' least total to their most.
pub fn load_at(generators: &[Generator], share: f64) -> f64 {
    generators.iter().map(|unit| unit.pmin + share * (unit.pmax - unit.pmin)).sum()
}

/// The matrix is not symmetric, and need not be definite.
pub fn losses(random: &mut Random, count: usize, span: f64) -> Losses {
    let mut entry = |own: bool| random.uniform(-0.01, if own { 0.04 } else { 0.01 }) / span;
    let matrix: Vec<Vec<f64>> = (0..count).map(|i| (0..count).map(|j| entry(i == j)).collect()).collect();
    Losses::new(&matrix, (0..count).map(|_| random.uniform(-0.01, 0.01)).collect(), 0.001 * span)
}

pub fn pv(available: Vec<f64>) -> Renewable {
    Renewable { name: "pv".into(), available, cost: 0.0, curtailment: 1.0 }
}

/// Half full.
pub fn storage(power: f64, capacity: f64, efficiency: f64) -> Storage {
    Storage { power, capacity, efficiency, min_soc: 0.0, max_soc: 1.0, initial_soc: 0.5, final_soc: 0.0 }
}

/// Per hour; infinite where the unit may not be.
pub fn rate(unit: &Generator, power: f64) -> f64 {
    let is_in_zone = unit.zones.iter().any(|zone| zone[0] + 1e-6 < power && power < zone[1] - 1e-6);
    if is_in_zone || power < unit.pmin - 1e-6 || power > unit.pmax + 1e-6 {
        return f64::INFINITY;
    }
    unit.a + unit.b * power + unit.c * power * power + (unit.e * (unit.f * (unit.pmin - power)).sin()).abs()
}

pub fn keeps_ramps(case: &Case, before: &[f64], row: &[f64]) -> bool {
    case.generators.iter().zip(before.iter().zip(row)).all(|(unit, (before, now))| {
        (-unit.ramp_down * case.hours - 1e-6..=unit.ramp_up * case.hours + 1e-6).contains(&(now - before))
    })
}

/// The cost of a dispatch that must be feasible.
pub fn audit(case: &Case, dispatch: &[f64]) -> f64 {
    let rows: Vec<&[f64]> = dispatch.chunks(case.width()).collect();
    let (mut cost, mut stored) =
        (0.0, case.storage.as_ref().map_or(0.0, |own| own.initial_soc * own.capacity));
    assert!(rows.len() == case.load.len() && rows.windows(2).all(|pair| keeps_ramps(case, pair[0], pair[1])));
    for (period, row) in rows.into_iter().enumerate() {
        assert!(
            (row.iter().sum::<f64>() - case.loss(row) - case.load[period]).abs() < 1e-6 * case.load[period]
        );
        let running =
            case.generators.iter().zip(row).filter(|(_, own)| case.sharing == Sharing::Free || **own != 0.0);
        cost += case.hours * running.map(|(unit, &power)| rate(unit, power)).sum::<f64>();
        for (own, &power) in case.renewables.iter().zip(&row[case.generators.len()..]) {
            let most = own.available[period];
            assert!(((1.0 - own.curtailment) * most - 1e-6..=most + 1e-6).contains(&power));
            cost += case.hours * own.cost * power;
        }
        if let Some((own, &power)) = case.storage.as_ref().zip(row.last()) {
            stored -= case.hours * (power * own.efficiency).max(power / own.efficiency);
            let least =
                if period + 1 == case.load.len() { own.final_soc.max(own.min_soc) } else { own.min_soc };
            assert!(power.abs() <= own.power + 1e-6);
            assert!((least - 1e-6..=own.max_soc + 1e-6).contains(&(stored / own.capacity)));
        }
    }
    assert!(cost.is_finite());
    cost
}
