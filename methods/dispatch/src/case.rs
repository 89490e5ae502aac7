//! What is to be dispatched. Powers are in any one unit, and energies in that unit times an hour.

use crate::{Generator, Losses};

#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub generators: Vec<Generator>,
    pub losses: Option<Losses>,
    /// For each period.
    pub load: Vec<f64>,
    pub renewables: Vec<Renewable>,
    pub storage: Option<Storage>,
    /// The length of a period.
    pub hours: f64,
    pub sharing: Sharing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sharing {
    /// All generators run, each at any power.
    Free,
    /// A generator may be off, and those that run carry the same share of their `pmax`.
    Droop,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Renewable {
    pub name: String,
    /// For each period.
    pub available: Vec<f64>,
    /// Per unit of energy used.
    pub cost: f64,
    /// The largest share of the available power that may go unused.
    pub curtailment: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Storage {
    /// The limit at the bus, charging or discharging.
    pub power: f64,
    pub capacity: f64,
    /// Each way.
    pub efficiency: f64,
    /// Shares of the capacity.
    pub min_soc: f64,
    pub max_soc: f64,
    pub initial_soc: f64,
    /// The least at the end.
    pub final_soc: f64,
}

impl Storage {
    /// By how much a power lowers the state of charge.
    pub fn drain(&self, power: f64, hours: f64) -> f64 {
        (if power > 0.0 { power / self.efficiency } else { power * self.efficiency }) * hours / self.capacity
    }

    /// The inverse of [`Storage::drain`].
    pub(crate) fn power_for(&self, drain: f64, hours: f64) -> f64 {
        (if drain > 0.0 { drain * self.efficiency } else { drain / self.efficiency }) * self.capacity / hours
    }

    /// The least state of charge from which `final_soc` is within reach in so many hours.
    pub fn floor(&self, hours_left: f64) -> f64 {
        self.min_soc.max(self.final_soc + self.drain(-self.power, hours_left))
    }

    /// The powers that it can hold for a period that begins at `soc`, and after which so many hours are left.
    pub fn window(&self, soc: f64, hours: f64, hours_left: f64) -> [f64; 2] {
        [self.max_soc, self.floor(hours_left)]
            .map(|end| self.power_for(soc - end, hours).clamp(-self.power, self.power))
    }
}

impl Case {
    pub fn periods(&self) -> usize {
        self.load.len()
    }

    /// The numbers in one period of a dispatch.
    pub fn width(&self) -> usize {
        self.sources() + usize::from(self.storage.is_some())
    }

    /// Generators and renewables.
    pub fn sources(&self) -> usize {
        self.generators.len() + self.renewables.len()
    }

    /// Of the columns of a dispatch.
    pub fn names(&self) -> Vec<&str> {
        let generators = self.generators.iter().map(|generator| generator.name.as_str());
        let renewables = self.renewables.iter().map(|renewable| renewable.name.as_str());
        generators.chain(renewables).chain(self.storage.as_ref().map(|_| "storage")).collect()
    }

    /// A power against which tolerances are measured.
    pub(crate) fn size(&self) -> f64 {
        self.generators.iter().map(|generator| generator.pmax).sum()
    }

    /// Of one period: a cost against which others are measured.
    pub(crate) fn full_load_cost(&self) -> f64 {
        self.hours * self.generators.iter().map(|unit| unit.cost(unit.pmax).abs() + unit.e).sum::<f64>()
    }

    pub(crate) fn hours_after(&self, period: usize) -> f64 {
        (self.periods() - 1 - period) as f64 * self.hours
    }

    /// Whether what is done in one period limits another.
    pub(crate) fn is_coupled(&self) -> bool {
        self.periods() > 1 && (self.storage.is_some() || self.generators.iter().any(Generator::has_ramps))
    }

    /// No dispatch has a running unit outside these.
    pub(crate) fn limits(&self, period: usize, column: usize) -> [f64; 2] {
        if let Some(generator) = self.generators.get(column) {
            return generator.reach(generator.p0, (period + 1) as f64 * self.hours);
        }
        match (self.renewables.get(column - self.generators.len()), &self.storage) {
            (Some(renewable), _) => {
                [1.0 - renewable.curtailment, 1.0].map(|share| share * renewable.available[period])
            }
            (_, Some(storage)) if period == 0 => {
                storage.window(storage.initial_soc, self.hours, self.hours_after(0))
            }
            (_, Some(storage)) => [-storage.power, storage.power],
            (None, None) => [0.0; 2],
        }
    }

    /// Laid out as a dispatch.
    pub(crate) fn all_limits(&self) -> Vec<[f64; 2]> {
        let width = self.width();
        (0..self.periods() * width).map(|index| self.limits(index / width, index % width)).collect()
    }

    /// Per hour, of a unit that runs.
    #[inline]
    pub(crate) fn rate(&self, column: usize, power: f64) -> f64 {
        match self.generators.get(column) {
            Some(generator) => generator.cost(power),
            None => self.renewables.get(column - self.generators.len()).map_or(0.0, |own| own.cost * power),
        }
    }

    /// Of any whole periods. Under droop a generator without power is off, and costs nothing.
    pub fn cost(&self, dispatch: &[f64]) -> f64 {
        let is_droop = self.sharing == Sharing::Droop;
        let rate = |(column, power): (usize, f64)| {
            if is_droop && power == 0.0 { 0.0 } else { self.rate(column, power) }
        };
        let period = |row: &[f64]| row.iter().copied().enumerate().map(rate).sum::<f64>();
        self.hours * dispatch.chunks(self.width()).map(period).sum::<f64>()
    }

    /// In one period.
    pub fn loss(&self, row: &[f64]) -> f64 {
        self.losses.as_ref().map_or(0.0, |losses| losses.at(row))
    }

    pub(crate) fn loss_slope(&self, column: usize, row: &[f64]) -> f64 {
        self.losses.as_ref().map_or(0.0, |losses| losses.slope(column, row))
    }

    /// Supply less losses and load.
    pub(crate) fn surplus(&self, period: usize, row: &[f64]) -> f64 {
        row.iter().sum::<f64>() - self.loss(row) - self.load[period]
    }

    /// The state of charge at the end of each period; empty without storage.
    pub fn soc(&self, dispatch: &[f64]) -> Vec<f64> {
        let Some(storage) = &self.storage else { return Vec::new() };
        let step = |soc: &mut f64, row: &[f64]| {
            *soc -= storage.drain(row[self.sources()], self.hours);
            Some(*soc)
        };
        dispatch.chunks(self.width()).scan(storage.initial_soc, step).collect()
    }
}
