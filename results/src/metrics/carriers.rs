//! The metrics of the buses of other carriers, and of the units' own costs.

use super::Sums;
use crate::Finding;
use crate::columns::Columns;
use iesim_engine::Time;
use iesim_plant_models::{Bus, Figure, Market, Plant, Quantity, Remainder};
use serde::{Deserialize, Serialize};

/// A bus is said to have fallen short once it has lacked its size for so long [h].
const TELLING_SHORTAGE: f64 = 1e-3;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct CarrierSums {
    /// This and the next two are [per h].
    pub cost: f64,
    pub revenue: f64,
    pub operation: f64,
    pub buses: Vec<BusSums>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct BusSums {
    /// This and the next are [kW].
    pub unserved: f64,
    pub spilled: f64,
    /// The mean of its prices [per kWh].
    pub price: f64,
    /// In its stores at the start and now, if it has a price [kWh].
    pub stored: [f64; 2],
}

#[derive(Clone)]
struct MeteredBus {
    bus: Bus,
    /// The columns of the means of [`Remainder::ALL`].
    remainders: [usize; 4],
    /// The columns of the stores that are valued at its prices.
    stores: Vec<usize>,
}

#[derive(Clone)]
pub(crate) struct CarrierMeter {
    market: Market,
    buses: Vec<MeteredBus>,
    costs: Vec<usize>,
    /// The column of each of the plant's inputs.
    inputs: Vec<usize>,
}

impl CarrierMeter {
    /// `None` for a plant that has neither such a bus nor such a cost.
    pub fn new(plant: &Plant, market: &Market, columns: &Columns) -> Option<CarrierMeter> {
        let metered = |(index, bus): (usize, &Bus)| {
            let priced = bus.joints.iter().filter(|_| bus.price.or(bus.export_price).is_some());
            MeteredBus {
                bus: bus.clone(),
                remainders: Remainder::ALL.map(|kind| columns.of_grid(Figure::OfBus(index, kind))),
                stores: priced
                    .filter_map(|joint| columns.index_of(&plant.members()[joint.unit], Quantity::Stored))
                    .collect(),
            }
        };
        let meter = CarrierMeter {
            market: market.clone(),
            buses: plant.buses().iter().enumerate().map(metered).collect(),
            costs: (0..plant.members().len())
                .filter_map(|unit| columns.of_figure(Figure::Cost(unit)))
                .collect(),
            inputs: plant.inputs().iter().map(|input| columns.index(&input.signal)).collect(),
        };
        (!meter.buses.is_empty() || !meter.costs.is_empty()).then_some(meter)
    }

    /// Whether the store in this column is valued here.
    pub fn values(&self, store: usize) -> bool {
        self.buses.iter().any(|bus| bus.stores.contains(&store))
    }

    pub fn start(&self, row: &[f64]) -> CarrierSums {
        let start = |bus: &MeteredBus| BusSums { stored: [bus.stored(row); 2], ..BusSums::default() };
        CarrierSums { buses: self.buses.iter().map(start).collect(), ..CarrierSums::default() }
    }

    pub fn add(&self, row: &[f64], sums: &mut Sums) {
        sums.carriers.operation += self.costs.iter().map(|&cost| row[cost]).sum::<f64>();
        for (metered, own) in self.buses.iter().zip(&mut sums.carriers.buses) {
            let (bus, [bought, sold, unserved, spilled]) =
                (&metered.bus, metered.remainders.map(|column| row[column]));
            let [buying, selling] = [bus.price, bus.export_price]
                .map(|price| Some(self.market.value_of(price?, bus, |input| row[self.inputs[input]])));
            own.unserved += unserved;
            own.spilled += spilled;
            own.price += (buying.or(selling).unwrap_or(0.0) + selling.or(buying).unwrap_or(0.0)) / 2.0;
            own.stored[1] = metered.stored(row);
            sums.carriers.revenue += selling.unwrap_or(0.0) * sold;
            sums.cost_penalty += bus.carrier.unserved_price / 1000.0 * unserved;
            sums.extra_co2 += self.market.co2_of(bus) * bought / 3600.0;
            let cost = buying.unwrap_or(0.0) * bought;
            let Some(heating_value) = bus.carrier.heating_value else {
                sums.carriers.cost += cost;
                continue;
            };
            sums.fuel += bought / heating_value;
            sums.extra_co2 -= self.market.fuel_co2 * bought / heating_value;
            sums.fuel_power += bought;
            sums.cost_fuel += cost / 3600.0;
        }
    }

    pub fn shortages(&self, sums: &CarrierSums, step: Time) -> Vec<Finding> {
        let shortage = |(MeteredBus { bus, .. }, sums): (&MeteredBus, &BusSums)| {
            let (name, unserved) = (bus.name, sums.unserved * step.hours());
            (unserved > TELLING_SHORTAGE * bus.size).then(|| Finding {
                metric: "unserved_carriers".into(),
                cause: format!("the bus `{name}` fell short by {unserved:.3} kWh; `{name}/unserved` in the result says when"),
                help: format!("add a store or a larger source to it, or let it buy with carriers.{name}.price; a source that takes power may need a `market.min_baseline` below zero"),
            })
        };
        self.buses.iter().zip(&sums.buses).filter_map(shortage).collect()
    }
}

impl MeteredBus {
    fn stored(&self, row: &[f64]) -> f64 {
        self.stores.iter().map(|&store| row[store]).sum()
    }
}
