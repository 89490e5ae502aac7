//! Adds up, step by step, what the metrics are computed from.

use super::island::{IslandMeter, IslandSums};
use super::peak::PeakImport;
use super::{METRICS, Metric, Totals};
use crate::columns::Columns;
use iesim_engine::Time;
use iesim_plant_models::signals::{BASELINE, DISTURBANCES, GRID_POWER, PRICE, REGULATION, TARGET};
use iesim_plant_models::{Market, Member, Plant, Quantity};
use serde::{Deserialize, Serialize};

/// Rates added up over the steps so far. Times the step, they are amounts.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Sums {
    pub steps: u64,
    /// [kW]
    pub tracking_error: f64,
    /// [K]
    pub discomfort: f64,
    /// [kW]
    pub scheduled_export: f64,
    /// [kg/s]
    pub fuel: f64,
    /// Beyond what as much gas would emit [kg/s].
    pub extra_co2: f64,
    /// [per s]
    pub cost_fuel: f64,
    /// This and the next three are [per h].
    pub revenue_local: f64,
    pub revenue_grid: f64,
    pub revenue_regulation: f64,
    pub cost_penalty: f64,
    /// [per kWh]
    pub price: f64,
    /// In all stores at the start [kWh].
    pub stored_first: f64,
    /// In all stores now [kWh].
    pub stored_last: f64,
    pub peak_import: PeakImport,
    pub island: IslandSums,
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
        let totals = self.totals(sums);
        let own = METRICS.iter().filter(|metric| !metric.is_of_islands || self.island.is_some());
        // Adding zero turns -0, which a table would show, into 0.
        own.map(|metric| metric.with_value((metric.value)(&totals) + 0.0, currency)).collect()
    }

    pub fn totals<'s>(&self, sums: &'s Sums) -> Totals<'s> {
        Totals { sums, step: self.step, fuel_co2: self.market.fuel_co2 }
    }
}
