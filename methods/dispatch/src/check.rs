//! The one feasibility check, which every reported dispatch has passed.

use crate::{Case, Sharing};
use std::fmt;
use std::sync::Arc;

/// Of the load.
const BALANCE: f64 = 1e-6;
/// Of the generators' total rating, and of the storage's capacity.
const ROUNDING: f64 = 1e-9;

/// A feasible dispatch. Only [`Case::check`] makes one.
#[derive(Clone, Debug, PartialEq)]
pub struct Checked {
    /// Clones share it, since it may take gigabytes.
    power: Arc<Vec<f64>>,
    cost: f64,
}

impl Checked {
    pub fn power(&self) -> &[f64] {
        &self.power
    }

    pub fn cost(&self) -> f64 {
        self.cost
    }
}

/// Why a method has no dispatch to report.
#[derive(Clone, Debug, PartialEq)]
pub enum Failure {
    /// The case has none.
    Infeasible(String),
    /// The method does not apply to such a case.
    Unsuited(String),
    /// The case may have one.
    NotFound(String),
}

impl Failure {
    pub fn interrupted() -> Failure {
        Failure::NotFound("it was interrupted".into())
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (Failure::Infeasible(why) | Failure::Unsuited(why) | Failure::NotFound(why)) = self;
        formatter.write_str(why)
    }
}

impl Case {
    pub fn check(&self, power: Vec<f64>) -> Result<Checked, Failure> {
        assert_eq!(power.len(), self.periods() * self.width());
        let (soc, mut before) = (self.soc(&power), None);
        for (period, row) in power.chunks(self.width()).enumerate() {
            let broken = self.broken_limit(period, row, before).or_else(|| self.broken_storage(period, &soc));
            if let Some(what) = broken {
                return Err(Failure::NotFound(format!("in period {} {what}", period + 1)));
            }
            if !self.is_balanced(period, self.surplus(period, row)) {
                return Err(Failure::NotFound(self.imbalance(period, self.surplus(period, row))));
            }
            before = Some(row);
        }
        Ok(Checked { cost: self.cost(&power), power: Arc::new(power) })
    }

    pub(crate) fn is_balanced(&self, period: usize, surplus: f64) -> bool {
        surplus.abs() <= (BALANCE * self.load[period].abs()).max(ROUNDING * self.size())
    }

    pub(crate) fn imbalance(&self, period: usize, surplus: f64) -> String {
        let verb = if surplus < 0.0 { "falls short of" } else { "exceeds" };
        let (load, amount) = (shown(self.load[period]), shown(surplus.abs()));
        format!("in period {} the supply {verb} the load of {load} by {amount}", period + 1)
    }

    /// Refuses a load that lies beyond all units together, whatever they do in other periods.
    pub fn check_capacity(&self) -> Result<(), Failure> {
        for period in 0..self.periods() {
            let [least, most] = [0, 1].map(|end| {
                let mut row: Vec<f64> =
                    (0..self.width()).map(|unit| self.limits(period, unit)[end]).collect();
                if end == 0 && self.sharing == Sharing::Droop {
                    row[..self.generators.len()].fill(0.0);
                }
                self.surplus(period, &row)
            });
            let surplus = least.max(0.0) + most.min(0.0);
            if surplus.abs() > ROUNDING * self.size() {
                return Err(Failure::Infeasible(self.imbalance(period, surplus)));
            }
        }
        Ok(())
    }

    fn broken_limit(&self, period: usize, row: &[f64], before: Option<&[f64]>) -> Option<String> {
        let (slack, is_droop, mut share) = (ROUNDING * self.size(), self.sharing == Sharing::Droop, None);
        for (column, &power) in row.iter().enumerate() {
            let says = |what: String| Some(format!("`{}` gives {power}, {what}", self.names()[column]));
            let [low, high] = match self.generators.get(column) {
                Some(_) if is_droop && power == 0.0 => continue,
                Some(generator) => {
                    if generator.zones.iter().any(|[low, high]| low + slack < power && power < high - slack) {
                        return says("inside a prohibited zone".into());
                    }
                    let own = power / generator.pmax;
                    if is_droop && (own - *share.get_or_insert(own)).abs() > ROUNDING {
                        return says("which is not the others' share".into());
                    }
                    generator.reach(before.map(|row| row[column]).or(generator.p0), self.hours)
                }
                None => self.limits(period, column),
            };
            if !(low - slack..=high + slack).contains(&power) {
                return says(format!("outside the {low} to {high} that its limits and ramps allow"));
            }
        }
        None
    }

    fn broken_storage(&self, period: usize, soc: &[f64]) -> Option<String> {
        let (storage, soc) = self.storage.as_ref().zip(soc.get(period))?;
        let low = storage.min_soc.max(if period + 1 == self.periods() { storage.final_soc } else { 0.0 });
        let is_within = (low - ROUNDING..=storage.max_soc + ROUNDING).contains(soc);
        (!is_within).then(|| format!("the state of charge is {soc}, outside {low} to {}", storage.max_soc))
    }
}

/// To six digits.
fn shown(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}
