//! One period on its own, and the prices that stand in for its ties to the others.

use crate::{Case, Generator};

/// Lagrange multipliers, in cost per unit of energy. Any values give a valid bound.
#[derive(Clone)]
pub struct Prices {
    /// For each period.
    pub balance: Vec<f64>,
    /// For each period and generator, of the step into that period. Positive where the ramp up binds.
    /// Empty if all are zero, since they would take as much memory as a dispatch.
    pub ramps: Vec<Vec<f64>>,
    /// For each period, of what is stored.
    pub stored: Vec<f64>,
}

/// Units whose powers must meet the load. The generators come first, and a storage is two units.
pub struct Period {
    pub units: Vec<Generator>,
    pub ranges: Vec<[f64; 2]>,
    pub load: f64,
    /// A guess at the marginal cost.
    pub price: f64,
}

impl Prices {
    pub fn zero(case: &Case) -> Prices {
        let zeros = vec![0.0; case.periods()];
        Prices { balance: zeros.clone(), ramps: Vec::new(), stored: zeros }
    }

    pub fn period(&self, case: &Case, period: usize) -> Period {
        let ranges = (0..case.width()).map(|column| case.limits(period, column)).collect();
        self.period_within(case, period, ranges)
    }

    pub fn period_within(&self, case: &Case, period: usize, mut ranges: Vec<[f64; 2]>) -> Period {
        let mut units = case.generators.clone();
        for (index, unit) in units.iter_mut().enumerate() {
            let into = |period: usize| self.ramps.get(period).map_or(0.0, |prices| prices[index]);
            unit.b += into(period) - into(period + 1);
        }
        for renewable in &case.renewables {
            units.push(Generator::linear("", ranges[units.len()], renewable.cost));
        }
        if let Some((storage, net)) = case.storage.as_ref().and_then(|own| Some((own, ranges.pop()?))) {
            let (discharge, charge) = (net.map(|end| end.max(0.0)), net.map(|end| end.min(0.0)));
            units.push(Generator::linear("", discharge, self.stored[period] / storage.efficiency));
            units.push(Generator::linear("", charge, self.stored[period] * storage.efficiency));
            ranges.extend([discharge, charge]);
        }
        Period { units, ranges, load: case.load[period], price: self.balance[period] }
    }

    /// The part of the Lagrangian that belongs to no period, per hour of a period.
    pub fn constant(&self, case: &Case) -> f64 {
        let mut sum = 0.0;
        for (generator, &price) in self.ramps.iter().flat_map(|prices| case.generators.iter().zip(prices)) {
            if price != 0.0 {
                sum -=
                    case.hours * price * if price > 0.0 { generator.ramp_up } else { -generator.ramp_down };
            }
        }
        if let Some(storage) = &case.storage {
            let full = storage.capacity / case.hours;
            sum -= self.stored[0] * storage.initial_soc * full;
            for (period, price) in self.stored.iter().enumerate() {
                let worth = price - self.stored.get(period + 1).unwrap_or(&0.0);
                let soc = if worth > 0.0 { storage.floor(case.hours_after(period)) } else { storage.max_soc };
                sum += worth * soc * full;
            }
        }
        sum
    }
}
