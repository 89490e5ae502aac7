//! Eq. 50 of Wu et al., and the metrics of building-control benchmarks.
//!
//! Each metric is one entry of [`METRICS`]. Result files, tables, reports and the manual all read it there.

mod carriers;
mod island;
mod meter;
mod peak;
mod revision;
mod tariff;
mod totals;
mod wear;

pub(crate) use island::IslandSums;
pub(crate) use meter::{Meter, Sums};
pub(crate) use peak::PeakImport;

use Better::{Higher, Lower, Neither};
use serde::Serialize;
use totals::Totals;

/// Stands for the scenario's currency.
const MONEY: &str = "money";

/// In the order of every table. A new metric goes last, so that the columns of a summary keep their places.
pub static METRICS: &[Definition] = &[
    metric("E_p", "kW·5s", Lower, |run| run.tracking())
        .defined("∫ |e| dt / 5 s").called("tracking"),
    metric("E_t", "K·5s", Lower, |run| run.comfort())
        .defined("∫ (kelvin outside the comfort band) dt / 5 s, over all buildings").called("comfort"),
    metric("E_e", MONEY, Higher, |run| run.profit())
        .defined("All revenues − all costs + `value_stored`").called("profit"),
    metric("E_o", "", Lower, |run| run.objective())
        .defined("0.05 `E_p` + 0.5 `E_t` − `E_e`").called("overall"),
    metric("revenue_local", MONEY, Higher, |run| run.hourly(run.sums.revenue_local))
        .defined("∫ local_price · demand dt. On an island, only the demand that is served counts. On a tariff it is 0"),
    metric("revenue_grid", MONEY, Higher, |run| run.hourly(run.sums.revenue_grid))
        .defined("∫ price · power dt. On a tariff, `revenue_export` − `cost_import`"),
    metric("revenue_regulation", MONEY, Higher, |run| run.hourly(run.sums.revenue_regulation))
        .defined("∫ subsidy_factor · max(price, 0) · |ξ| · max(baseline, 0) dt"),
    metric("cost_fuel", MONEY, Lower, |run| run.cost_fuel())
        .defined("∫ fuel_price · fuel dt; a unit may have its own `fuel_price`. Also ∫ price · `bought` dt of each bus of a fuel"),
    metric("cost_penalty", MONEY, Lower, |run| run.hourly(run.sums.cost_penalty))
        .defined("∫ penalty_factor · max(price, 0) · (e² / penalty_scale) dt. On an island and on each other bus, ∫ unserved_price · unserved dt. On a tariff, excess_price · `limit_excess` takes the place of the first"),
    metric("value_stored", MONEY, Higher, |run| run.value_stored())
        .defined("Σ over stores of a mean price · (last `stored` − `initial`). That price is electricity's, times `worth` for a `storage` of another carrier; or the mean of its bus's prices, if that has any. On a tariff, electricity's is the lowest import price, or 0 if that is negative"),
    metric("mean_tracking_error", "kW", Lower, |run| run.mean(run.sums.tracking_error))
        .defined("Mean of |e|").with_decimals(3),
    metric("scheduled_export", "kWh", Neither, |run| run.hourly(run.sums.scheduled_export))
        .defined("∫ max(baseline, 0) dt").with_decimals(1),
    metric("peak_import", "kW", Lower, |run| run.sums.peak_import.power())
        .defined("The largest mean of max(−power, 0) over a 15-minute window").with_decimals(1),
    metric("discomfort", "K·h", Lower, |run| run.hourly(run.sums.discomfort))
        .defined("∫ (kelvin outside the comfort band) dt, over all buildings").with_decimals(3),
    metric("fuel", "kg", Lower, |run| run.fuel())
        .defined("∫ fuel dt, over all that is bought").with_decimals(1),
    metric("co2", "kg", Lower, |run| run.co2())
        .defined("∫ fuel_co2 · fuel dt; a genset may have its own `fuel_co2`, and a bus its `co2`. On a tariff, also ∫ grid_co2 · import dt").with_decimals(1),
    metric("unserved_energy", "kWh", Lower, |run| run.hourly(run.sums.island.unserved))
        .defined("∫ `island/unserved` dt").with_decimals(1).of_islands(),
    metric("curtailed_energy", "kWh", Lower, |run| run.hourly(run.sums.island.curtailed))
        .defined("∫ `island/curtailed` dt").with_decimals(1).of_islands(),
    metric("starts", "", Lower, |run| run.sums.wear.starts)
        .defined("How often a unit's `on` rises after the first step").with_decimals(0).added(),
    metric("frequency_deviation", "Hz", Lower, |run| run.sums.island.deviation)
        .defined("The largest distance from nominal").called("worst").of_islands(),
    metric("E_p_sampled", "kW·5s", Lower, |run| run.sums.sampled_error * run.samples_per_step())
        .defined("Σ |e| · step / 5 s over the steps' ends. It is the paper's sum, and depends on `step`").added(),
    metric("fuel_energy", "kWh", Lower, |run| run.hourly(run.sums.fuel_power))
        .defined("∫ lower heating value · fuel dt, over all that is bought").with_decimals(1).added(),
    metric("battery_cycles", "", Lower, |run| run.sums.wear.cycling * run.step.seconds())
        .defined("Full equivalent cycles: the charge that went in and out, over twice the capacity of all batteries")
        .with_decimals(3).added(),
    metric("actuator_travel", "", Lower, |run| run.sums.wear.travel)
        .defined("Σ |change of a command| / the distance between its limits, over all commands but `on`")
        .with_decimals(1).added(),
    metric("baseline_revision", "kWh", Lower, |run| run.hourly(run.sums.revision))
        .defined("∫ |baseline − the baseline that was announced for that time| dt").with_decimals(1).added(),
    metric("revenue_carriers", MONEY, Higher, |run| run.hourly(run.sums.carriers.revenue))
        .defined("∫ export_price · `sold` dt, over the buses of other carriers").of(Group::Carriers),
    metric("cost_carriers", MONEY, Lower, |run| run.hourly(run.sums.carriers.cost))
        .defined("∫ price · `bought` dt, over those of them that carry no fuel").of(Group::Carriers),
    metric("cost_operation", MONEY, Lower, |run| run.hourly(run.sums.carriers.operation))
        .defined("∫ `cost` dt, over the units of equations").of(Group::Carriers),
    metric("unserved_carriers", "kWh", Lower, |run| run.hourly(run.sums.carriers.buses.iter().map(|bus| bus.unserved).sum()))
        .defined("∫ `unserved` dt, over the buses of other carriers").with_decimals(1).of(Group::Carriers),
    metric("spilled_carriers", "kWh", Neither, |run| run.hourly(run.sums.carriers.buses.iter().map(|bus| bus.spilled).sum()))
        .defined("∫ `spilled` dt, over the buses of other carriers").with_decimals(1).of(Group::Carriers),
    metric("bill", MONEY, Lower, |run| run.bill())
        .defined("`cost_import` − `revenue_export` + `cost_demand` + `cost_fuel` + `cost_wear` + `cost_co2`, and what other carriers and units of equations cost").of(Group::Tariffs),
    metric("cost_import", MONEY, Lower, |run| run.hourly(run.sums.tariff.cost_import))
        .defined("∫ price · import dt").of(Group::Tariffs),
    metric("revenue_export", MONEY, Higher, |run| run.hourly(run.sums.tariff.revenue_export))
        .defined("∫ export_price · export dt").of(Group::Tariffs),
    metric("cost_demand", MONEY, Lower, |run| run.sums.tariff.demand.cost)
        .defined("Σ over calendar months of demand_charge · the highest mean import of a clock quarter-hour · the share of the month that is scored").of(Group::Tariffs),
    metric("imported", "kWh", Lower, |run| run.hourly(run.sums.tariff.import))
        .defined("∫ max(−power, 0) dt").with_decimals(1).of(Group::Tariffs),
    metric("exported", "kWh", Neither, |run| run.hourly(run.sums.tariff.export))
        .defined("∫ max(power, 0) dt").with_decimals(1).of(Group::Tariffs),
    metric("self_consumption", "", Higher, |run| run.sums.tariff.self_consumption())
        .defined("1 − `exported` / what all units but the stores have generated; from 0 to 1").with_decimals(3).of(Group::Tariffs),
    metric("self_sufficiency", "", Higher, |run| run.sums.tariff.self_sufficiency())
        .defined("1 − `imported` / what the demand and all units but the stores have consumed; from 0 to 1").with_decimals(3).of(Group::Tariffs),
    metric("limit_excess", "kWh", Lower, |run| run.hourly(run.sums.tariff.excess))
        .defined("∫ (import beyond import_limit + export beyond export_limit) dt").of(Group::Tariffs),
    metric("total_cost", MONEY, Lower, |run| run.bill() + run.cost_capital())
        .defined("`bill` + `cost_capital`").of(Group::Tariffs),
    metric("cost_wear", MONEY, Lower, |run| run.hourly(run.sums.wear.cost))
        .defined("∫ wear_cost · max(power, 0) dt, over the batteries").of(Group::Costs),
    metric("cost_co2", MONEY, Lower, |run| run.cost_co2())
        .defined("co2_price · `co2`").of(Group::Costs),
    metric("cost_capital", MONEY, Lower, |run| run.cost_capital())
        .defined("The units' `capital_cost` · the scored time / 365 days").of(Group::Costs),
    metric("grid_downtime", "h", Neither, |run| run.hourly(run.sums.downtime))
        .defined("The time in which the grid was down").of(Group::Outages),
];

/// Which runs have a metric.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Group {
    All,
    /// Also a site whose grid fails.
    Islands,
    /// Plants with a bus of another carrier, or with a unit's own cost.
    Carriers,
    Tariffs,
    /// Runs on a tariff, or with a cost of wear, of CO₂ or of capital.
    Costs,
    /// Sites whose grid fails.
    Outages,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Better {
    Lower,
    Higher,
    Neither,
}

#[derive(Serialize)]
pub struct Definition {
    pub name: &'static str,
    pub unit: &'static str,
    pub better: Better,
    /// In the symbols of the manual's page on results.
    pub formula: &'static str,
    /// A word for a heading, where the name does not speak for itself.
    pub word: &'static str,
    /// In a report's table.
    pub decimals: usize,
    pub group: Group,
    /// Whether it came after format 1, so that a result may lack it.
    pub is_added: bool,
    #[serde(skip)]
    value: fn(&Totals) -> f64,
}

const fn metric(
    name: &'static str,
    unit: &'static str,
    better: Better,
    value: fn(&Totals) -> f64,
) -> Definition {
    Definition {
        name,
        unit,
        better,
        formula: "",
        word: "",
        decimals: 2,
        group: Group::All,
        is_added: false,
        value,
    }
}

impl Definition {
    const fn defined(self, formula: &'static str) -> Definition {
        Definition { formula, ..self }
    }

    const fn called(self, word: &'static str) -> Definition {
        Definition { word, ..self }
    }

    const fn with_decimals(self, decimals: usize) -> Definition {
        Definition { decimals, ..self }
    }

    const fn of_islands(self) -> Definition {
        Definition { group: Group::Islands, ..self }
    }

    const fn of(self, group: Group) -> Definition {
        Definition { group, ..self.added() }
    }

    const fn added(self) -> Definition {
        Definition { is_added: true, ..self }
    }

    pub fn is_in_every_result(&self) -> bool {
        self.group == Group::All && !self.is_added
    }

    pub fn named(name: &str) -> Option<&'static Definition> {
        METRICS.iter().find(|definition| definition.name == name)
    }

    pub fn with_value(&self, value: f64, currency: &str) -> Metric {
        Metric {
            name: self.name,
            value,
            unit: if self.unit == MONEY { currency } else { self.unit }.to_owned(),
        }
    }
}

/// One figure of one run.
#[derive(Clone, Debug, PartialEq)]
pub struct Metric {
    pub name: &'static str,
    pub value: f64,
    pub unit: String,
}

impl Group {
    /// Of a metric with this name. Any other figure belongs to all runs.
    pub fn of(name: &str) -> Group {
        Definition::named(name).map_or(Group::All, |definition| definition.group)
    }

    /// Whether a run with these metrics has those of this group.
    pub fn is_among(self, metrics: &[Metric]) -> bool {
        metrics.iter().any(|metric| Group::of(metric.name) == self)
    }
}

/// Whether a run with these metrics never had a grid.
pub fn is_island(metrics: &[Metric]) -> bool {
    Group::Islands.is_among(metrics) && !Group::Outages.is_among(metrics)
}
