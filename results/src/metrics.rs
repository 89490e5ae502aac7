//! Eq. 50 of Wu et al. and the metrics of building-control benchmarks, summed over the plant's steps.

use crate::columns::Columns;
use crate::island::{self, IslandMeter, IslandSums};
use crate::peak::PeakImport;
use iesim_engine::Time;
use iesim_plant_models::signals::{BASELINE, DISTURBANCES, GRID_POWER, PRICE, REGULATION, TARGET};
use iesim_plant_models::{Market, Member, Plant, Quantity};
use serde::{Deserialize, Serialize};

/// The paper sums its errors over samples this far apart.
const PAPER_STEP: Time = Time::from_seconds(5);
/// Of `E_p` in `E_o`.
const TRACKING_WEIGHT: f64 = 0.05;
/// Of `E_t` in `E_o`.
const COMFORT_WEIGHT: f64 = 0.5;

/// Every metric that all runs have, with its unit unless it is money.
const UNITS: [(&str, Option<&str>); 16] = [
    ("E_p", Some("kW·5s")),
    ("E_t", Some("K·5s")),
    ("E_e", None),
    ("E_o", Some("")),
    ("revenue_local", None),
    ("revenue_grid", None),
    ("revenue_regulation", None),
    ("cost_fuel", None),
    ("cost_penalty", None),
    ("value_stored", None),
    ("mean_tracking_error", Some("kW")),
    ("scheduled_export", Some("kWh")),
    ("peak_import", Some("kW")),
    ("discomfort", Some("K·h")),
    ("fuel", Some("kg")),
    ("co2", Some("kg")),
];

#[derive(Clone, Debug, PartialEq)]
pub struct Metric {
    pub name: &'static str,
    pub value: f64,
    pub unit: String,
}

impl Metric {
    /// In the order of [`crate::Summary::metrics`].
    pub fn names() -> impl Iterator<Item = &'static str> {
        UNITS.iter().map(|(name, _)| *name)
    }

    /// Those that follow them on an island.
    pub fn island_names() -> impl Iterator<Item = &'static str> {
        island::UNITS.iter().map(|(name, _)| *name)
    }

    pub fn new(name: &'static str, value: f64, currency: &str) -> Metric {
        let (_, unit) = UNITS
            .iter()
            .chain(&island::UNITS)
            .find(|(known, _)| *known == name)
            .expect("every metric has a unit");
        Metric { name, value, unit: unit.unwrap_or(currency).to_owned() }
    }
}

/// Rates added up over the steps so far. Times the step, they are amounts.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Sums {
    pub steps: u64,
    /// [kW]
    tracking_error: f64,
    /// [K]
    discomfort: f64,
    /// [kW]
    scheduled_export: f64,
    /// [kg/s]
    fuel: f64,
    /// Beyond what as much gas would emit [kg/s].
    extra_co2: f64,
    /// [per s]
    cost_fuel: f64,
    /// This and the next three are [per h].
    revenue_local: f64,
    revenue_grid: f64,
    revenue_regulation: f64,
    cost_penalty: f64,
    /// [per kWh]
    price: f64,
    /// In all stores at the start [kWh].
    stored_first: f64,
    /// In all stores now [kWh].
    stored_last: f64,
    peak_import: PeakImport,
    island: IslandSums,
}

/// Knows where in a row to find what the metrics need.
#[derive(Clone)]
pub(crate) struct Meter {
    market: Market,
    step: Time,
    power: usize,
    baseline: usize,
    target: usize,
    price: usize,
    regulation: usize,
    demand: usize,
    /// With the price and the CO₂ of a kg.
    fuels: Vec<(usize, f64, f64)>,
    /// With the comfort band.
    rooms: Vec<(usize, [f64; 2])>,
    stores: Vec<usize>,
    island: Option<IslandMeter>,
}

impl Meter {
    pub fn new(plant: &Plant, market: &Market, step: Time, columns: &Columns) -> Meter {
        let fuel = |member| {
            Some((
                columns.index_of(member, Quantity::Fuel)?,
                market.fuel_price_of(member),
                market.fuel_co2_of(member),
            ))
        };
        let room = |member: &Member| columns.index_of(member, Quantity::Room).zip(member.unit.comfort());
        let [_, _, (demand, _), ..] = DISTURBANCES;
        Meter {
            market: market.clone(),
            step,
            power: columns.index(GRID_POWER),
            baseline: columns.index(BASELINE),
            target: columns.index(TARGET),
            price: columns.index(PRICE),
            regulation: columns.index(REGULATION),
            demand: columns.index(demand),
            fuels: plant.members().iter().filter_map(fuel).collect(),
            rooms: plant.members().iter().filter_map(room).collect(),
            stores: columns.stores.clone(),
            island: IslandMeter::new(plant, columns),
        }
    }

    fn stored(&self, row: &[f64]) -> f64 {
        self.stores.iter().map(|&store| row[store]).sum()
    }

    /// The sums of no steps, from the plant's initial state.
    pub fn start(&self, row: &[f64]) -> Sums {
        Sums { stored_first: self.stored(row), ..Sums::default() }
    }

    pub fn add(&self, row: &[f64], sums: &mut Sums) {
        let tariff = self.market.tariff(row[self.price]);
        let power = row[self.power];
        let error = power - row[self.target];
        let scheduled_export = row[self.baseline].max(0.0);
        sums.steps += 1;
        sums.tracking_error += error.abs();
        sums.scheduled_export += scheduled_export;
        sums.revenue_local += tariff.local * row[self.demand];
        sums.revenue_grid += tariff.grid * power;
        sums.revenue_regulation += tariff.regulation * row[self.regulation].abs() * scheduled_export;
        sums.cost_penalty += tariff.penalty * error * error;
        sums.price += tariff.grid;
        sums.stored_last = self.stored(row);
        sums.peak_import.add((-power).max(0.0), self.step);
        for &(fuel, price, co2) in &self.fuels {
            sums.extra_co2 += (co2 - self.market.fuel_co2) * row[fuel];
            sums.fuel += row[fuel];
            sums.cost_fuel += price * row[fuel];
        }
        if let Some(meter) = &self.island {
            let unserved = meter.add(row, &mut sums.island);
            sums.revenue_local -= tariff.local * unserved.min(row[self.demand]);
            sums.cost_penalty += meter.island.unserved_price / 1000.0 * unserved;
        }
        for &(room, [low, high]) in &self.rooms {
            sums.discomfort += (low - row[room]).max(row[room] - high).max(0.0);
        }
    }

    /// Needs at least one step.
    pub fn metrics(&self, sums: &Sums, currency: &str) -> Vec<Metric> {
        let island =
            Metric::island_names().zip(sums.island.values(self.step)).filter(|_| self.island.is_some());
        // Adding zero turns -0, which a table would show, into 0.
        self.values(sums)
            .into_iter()
            .chain(island)
            .map(|(name, value)| Metric::new(name, value + 0.0, currency))
            .collect()
    }

    /// `E_o`.
    pub fn objective(&self, sums: &Sums) -> f64 {
        let [_, _, _, (_, objective), ..] = self.values(sums);
        objective
    }

    fn values(&self, sums: &Sums) -> [(&'static str, f64); UNITS.len()] {
        let (seconds, hours, steps) = (self.step.seconds(), self.step.hours(), sums.steps as f64);
        let samples_per_step = seconds / PAPER_STEP.seconds();
        let tracking = sums.tracking_error * samples_per_step;
        let comfort = sums.discomfort * samples_per_step;
        let local = sums.revenue_local * hours;
        let grid = sums.revenue_grid * hours;
        let regulation = sums.revenue_regulation * hours;
        let cost_fuel = sums.cost_fuel * seconds;
        let penalty = sums.cost_penalty * hours;
        let stored = sums.price / steps * (sums.stored_last - sums.stored_first);
        let profit = local + grid + regulation - cost_fuel - penalty + stored;
        let fuel = sums.fuel * seconds;
        [
            ("E_p", tracking),
            ("E_t", comfort),
            ("E_e", profit),
            ("E_o", TRACKING_WEIGHT * tracking + COMFORT_WEIGHT * comfort - profit),
            ("revenue_local", local),
            ("revenue_grid", grid),
            ("revenue_regulation", regulation),
            ("cost_fuel", cost_fuel),
            ("cost_penalty", penalty),
            ("value_stored", stored),
            ("mean_tracking_error", sums.tracking_error / steps),
            ("scheduled_export", sums.scheduled_export * hours),
            ("peak_import", sums.peak_import.power()),
            ("discomfort", sums.discomfort * hours),
            ("fuel", fuel),
            ("co2", fuel * self.market.fuel_co2 + sums.extra_co2 * seconds),
        ]
    }
}
