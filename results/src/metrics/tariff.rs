//! The metrics of a site on a tariff.

use super::Sums;
use crate::columns::Columns;
use iesim_engine::Time;
use iesim_plant_models::signals::{EXPORT_PRICE, GRID_CO2, PRICE};
use iesim_plant_models::{Billing, DemandRegister, Figure, Market, Plant};
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct TariffSums {
    /// This and the next four are [kW].
    pub import: f64,
    pub export: f64,
    pub excess: f64,
    generation: f64,
    consumption: f64,
    /// This and the next are [per h].
    pub cost_import: f64,
    pub revenue_export: f64,
    pub demand: DemandRegister,
    /// Of an import [per kWh].
    pub lowest_price: Option<f64>,
}

impl TariffSums {
    pub fn self_consumption(&self) -> f64 {
        kept(self.generation, self.export)
    }

    pub fn self_sufficiency(&self) -> f64 {
        kept(self.consumption, self.import)
    }
}

/// The share of `whole` that did not pass the meter. Of nothing, that is none.
fn kept(whole: f64, metered: f64) -> f64 {
    if whole > 0.0 { (1.0 - metered / whole).max(0.0) } else { 0.0 }
}

#[derive(Clone)]
pub(crate) struct TariffMeter {
    billing: Billing,
    /// [per kWh]
    cost_of_excess: f64,
    /// All that follow are columns.
    power: usize,
    import: usize,
    excess: usize,
    generation: usize,
    consumption: usize,
    prices: [usize; 2],
    co2: Option<usize>,
}

impl TariffMeter {
    pub fn new(plant: &Plant, market: &Market, billing: &Billing, columns: &Columns) -> Option<TariffMeter> {
        Some(TariffMeter {
            excess: columns.of_figure(Figure::Excess)?,
            billing: billing.clone(),
            cost_of_excess: market.cost_of_excess(),
            power: columns.of_grid(Figure::Export),
            import: columns.of_grid(Figure::Import),
            generation: columns.of_grid(Figure::Generation),
            consumption: columns.of_grid(Figure::Consumption),
            prices: [PRICE, EXPORT_PRICE].map(|price| columns.index(price)),
            co2: plant.input(GRID_CO2).map(|_| columns.index(GRID_CO2)),
        })
    }

    /// Takes the step `from` one time `to` another.
    pub fn add(&self, from: Time, to: Time, row: &[f64], sums: &mut Sums) {
        let (import, export) = (row[self.import], (row[self.power] + row[self.import]).max(0.0));
        let [price, export_price] = self.prices.map(|price| row[price] / 1000.0);
        sums.revenue_grid += export_price * export - price * import;
        sums.cost_penalty += self.cost_of_excess * row[self.excess];
        sums.extra_co2 += self.co2.map_or(0.0, |co2| row[co2]) * import / 3600.0;

        let own = &mut sums.tariff;
        own.import += import;
        own.export += export;
        own.excess += row[self.excess];
        own.generation += row[self.generation];
        own.consumption += row[self.consumption];
        own.cost_import += price * import;
        own.revenue_export += export_price * export;
        own.demand.add(&self.billing, import, from, to);
        own.lowest_price = Some(own.lowest_price.map_or(price, |lowest| lowest.min(price)));
    }
}
