//! Adds up, step by step, what the metrics are computed from.

use super::carriers::{CarrierMeter, CarrierSums};
use super::island::{IslandMeter, IslandSums};
use super::peak::PeakImport;
use super::revision::Announced;
use super::tariff::{TariffMeter, TariffSums};
use super::wear::{WearMeter, WearSums};
use super::{Definition, Group, METRICS, Metric, Totals};
use crate::columns::Columns;
use crate::{Finding, Header, Scoring};
use iesim_engine::Time;
use iesim_plant_models::signals::{BASELINE, DEMAND, GRID_AVAILABLE, GRID_POWER, PRICE, REGULATION, TARGET};
use iesim_plant_models::{Figure, Market, Plant, Quantity};
use serde::{Deserialize, Serialize};

/// The steps' mean rates, added up. Times the step, they are amounts.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Sums {
    pub steps: u64,
    /// [kW]
    pub tracking_error: f64,
    /// At the steps' ends [kW].
    pub sampled_error: f64,
    /// [K]
    pub discomfort: f64,
    /// [kW]
    pub scheduled_export: f64,
    /// [kg/s]
    pub fuel: f64,
    /// Of its lower heating value [kW].
    pub fuel_power: f64,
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
    pub wear: WearSums,
    /// The baseline's distance from what was announced [kW].
    pub revision: f64,
    pub announced: Announced,
    pub carriers: CarrierSums,
    pub tariff: TariffSums,
    /// The steps in which the grid was down.
    pub downtime: f64,
}

/// A unit that buys its own fuel. Its figures are of a kg.
#[derive(Clone)]
struct Burner {
    mean_fuel: usize,
    price: f64,
    /// [kg]
    co2: f64,
    /// [kJ]
    heat: f64,
}

/// Knows where in a row to find what the metrics need.
#[derive(Clone)]
pub(crate) struct Meter {
    market: Market,
    step: Time,
    scoring: Scoring,
    power: usize,
    mean_power: usize,
    mean_import: usize,
    absolute_error: usize,
    squared_error: usize,
    baseline: usize,
    target: usize,
    price: usize,
    regulation: usize,
    demand: usize,
    burners: Vec<Burner>,
    discomforts: Vec<usize>,
    /// Those that are valued as electricity, with how much of that a kWh of theirs counts as.
    stores: Vec<(usize, f64)>,
    carriers: Option<CarrierMeter>,
    island: Option<IslandMeter>,
    tariff: Option<TariffMeter>,
    grid_available: Option<usize>,
    wear: WearMeter,
}

impl Meter {
    pub fn new(plant: &Plant, market: &Market, header: &Header, columns: &Columns) -> Meter {
        let carriers = CarrierMeter::new(plant, market, columns);
        let (mut burners, mut discomforts, mut stores) = (Vec::new(), Vec::new(), Vec::new());
        for (unit, member) in plant.members().iter().enumerate() {
            let fuel = columns.of_figure(Figure::Fuel(unit)).or(columns.index_of(member, Quantity::Fuel));
            let burner = member.burner.filter(|burner| burner.bus.is_none());
            burners.extend(fuel.zip(burner).map(|(mean_fuel, burner)| Burner {
                mean_fuel,
                price: market.fuel_price_of(member),
                co2: market.fuel_co2_of(member),
                heat: burner.heating_value,
            }));
            discomforts.extend(columns.of_figure(Figure::Discomfort(unit)));
            let store = columns.index_of(member, Quantity::Stored);
            let store = store.filter(|&store| !carriers.as_ref().is_some_and(|meter| meter.values(store)));
            stores.extend(store.map(|store| (store, member.ratings.energy / member.ratings.stored)));
        }
        Meter {
            market: market.clone(),
            step: header.step,
            scoring: header.scoring.clone(),
            power: columns.index(GRID_POWER),
            mean_power: columns.of_grid(Figure::Export),
            mean_import: columns.of_grid(Figure::Import),
            absolute_error: columns.of_grid(Figure::AbsoluteError),
            squared_error: columns.of_grid(Figure::SquaredError),
            baseline: columns.index(BASELINE),
            target: columns.index(TARGET),
            price: columns.index(PRICE),
            regulation: columns.index(REGULATION),
            demand: columns.index(DEMAND),
            burners,
            discomforts,
            stores,
            carriers,
            island: IslandMeter::new(plant, columns),
            tariff: TariffMeter::new(plant, market, &header.scoring.billing, columns),
            grid_available: plant.input(GRID_AVAILABLE).map(|_| columns.index(GRID_AVAILABLE)),
            wear: WearMeter::new(plant, columns),
        }
    }

    fn stored(&self, row: &[f64]) -> f64 {
        self.stores.iter().map(|&(store, worth)| worth * row[store]).sum()
    }

    /// The sums of no steps, from the plant's initial state.
    pub fn start(&self, row: &[f64]) -> Sums {
        let stored = self.stored(row);
        let carriers = self.carriers.as_ref().map(|meter| meter.start(row)).unwrap_or_default();
        Sums { stored_first: stored, stored_last: stored, carriers, ..Sums::default() }
    }

    /// The end of the period of announcement that holds `time`.
    pub fn period_end(&self, time: Time) -> Time {
        let length = self.market.commitment.unwrap_or(Time::DAY);
        time + length - (time + self.scoring.time_of_day) % length
    }

    /// Takes the step that ends at `time`.
    pub fn add(&self, time: Time, row: &[f64], sums: &mut Sums) {
        let begin = time - self.step;
        let is_down = self.grid_available.is_some_and(|available| row[available] < 0.5);
        sums.downtime += f64::from(is_down);
        match &self.tariff {
            Some(meter) => meter.add(begin, time, row, sums),
            None => self.add_baseline(begin, is_down, row, sums),
        }
        self.add_rates(row, sums);
        if time <= self.scoring.warm_up {
            // Only what the next step is compared with stays.
            let Sums { wear, announced, .. } = std::mem::take(sums);
            *sums = Sums { wear: wear.cleared(), announced, ..self.start(row) };
        }
    }

    /// While the grid is down it asks for nothing, and pays for no regulation.
    fn add_baseline(&self, begin: Time, is_down: bool, row: &[f64], sums: &mut Sums) {
        if let Some(announced) = sums.announced.at(begin, self.period_end(begin)) {
            sums.revision += (row[self.baseline] - announced).abs();
        }
        let rates = self.market.rates(row[self.price]);
        let scheduled_export = if is_down { 0.0 } else { row[self.baseline].max(0.0) };
        sums.tracking_error += row[self.absolute_error];
        sums.sampled_error += (row[self.power] - row[self.target]).abs();
        sums.scheduled_export += scheduled_export;
        sums.revenue_local += rates.local * row[self.demand];
        sums.revenue_grid += rates.grid * row[self.mean_power];
        sums.revenue_regulation += rates.regulation * row[self.regulation].abs() * scheduled_export;
        sums.cost_penalty += rates.penalty * row[self.squared_error];
        sums.price += rates.grid;
    }

    fn add_rates(&self, row: &[f64], sums: &mut Sums) {
        sums.steps += 1;
        sums.stored_last = self.stored(row);
        sums.peak_import.add(row[self.mean_import], self.step);
        for burner in &self.burners {
            let fuel = row[burner.mean_fuel];
            sums.extra_co2 += (burner.co2 - self.market.fuel_co2) * fuel;
            sums.fuel += fuel;
            sums.fuel_power += burner.heat * fuel;
            sums.cost_fuel += burner.price * fuel;
        }
        if let Some(meter) = &self.island {
            let local_price = if self.tariff.is_some() { 0.0 } else { self.market.local_price / 1000.0 };
            let shedding = meter.add(row, local_price, &mut sums.island);
            sums.revenue_local -= shedding.lost_revenue;
            sums.cost_penalty += shedding.penalty;
        }
        if let Some(meter) = &self.carriers {
            meter.add(row, sums);
        }
        for &discomfort in &self.discomforts {
            sums.discomfort += row[discomfort];
        }
        self.wear.add(row, &mut sums.wear);
    }

    fn has(&self, group: Group) -> bool {
        match group {
            Group::All => true,
            Group::Islands => self.island.is_some(),
            Group::Carriers => self.carriers.is_some(),
            Group::Tariffs => self.tariff.is_some(),
            Group::Costs => {
                let has_price = self.market.co2_price.or(self.scoring.capital_cost).is_some();
                self.tariff.is_some() || has_price || !self.wear.discharges.is_empty()
            }
            Group::Outages => self.grid_available.is_some(),
        }
    }

    pub fn metrics(&self, sums: &Sums, currency: &str) -> Vec<Metric> {
        let totals = self.totals(sums);
        let own = METRICS.iter().filter(|metric| self.has(metric.group));
        // Adding zero turns -0, which a table would show, into 0.
        own.map(|metric| metric.with_value((metric.value)(&totals) + 0.0, currency)).collect()
    }

    /// A finding for each bus that has fallen short.
    pub fn shortages(&self, sums: &Sums) -> Vec<Finding> {
        self.carriers.as_ref().map_or(Vec::new(), |meter| meter.shortages(&sums.carriers, self.step))
    }

    /// Those that a result of format 1 has. It counted `starts` only on an island.
    pub fn metrics_of_format_1(&self, sums: &Sums, currency: &str) -> Vec<Metric> {
        let mut metrics = self.metrics(sums, currency);
        metrics.retain(|metric| {
            let is_old = Definition::named(metric.name).is_some_and(|definition| !definition.is_added);
            is_old || (metric.name == "starts" && self.island.is_some())
        });
        metrics
    }

    pub fn totals<'s>(&'s self, sums: &'s Sums) -> Totals<'s> {
        Totals {
            sums,
            step: self.step,
            market: &self.market,
            capital_cost: self.scoring.capital_cost.unwrap_or(0.0),
        }
    }
}
