//! What the real-time controllers do at the meter where there is no baseline to track: on a tariff, and while the grid is
//! down.
//!
//! The grid takes an error of the forecast as long as that costs what the plan reckoned with. The batteries take it where
//! the price would change: where a planned import would turn into an export or the reverse, and at the highest import.

use crate::estimation::QuarterHour;
use iesim_engine::{Context, Input, Ports, Time};
use iesim_plant_models::Quantity::{Curtailment, Outage, Power, Soc};
use iesim_plant_models::records::Plan;
use iesim_plant_models::signals::{MONTH_PEAK, PRICE};
use iesim_plant_models::units::STORE_TAPER;
use iesim_plant_models::{Billing, Disturbances, GridPrices, Market, Member, Plant, Values};

/// A planned exchange below this share of the plant's size is none.
const NO_EXCHANGE: f64 = 1e-4;

/// Control aims this share below the month's peak and the connection's limits. Else each small error would break a limit,
/// or raise the peak that it aims at next.
const PEAK_MARGIN: f64 = 0.005;
/// The same for the month's peak, where the rest of each quarter-hour makes up for the errors in its beginning.
const AVERAGED_PEAK_MARGIN: f64 = 0.0005;

/// A battery spends or restores its backup charge no faster than in this time [s].
const BACKUP_TIME: f64 = 120.0;

const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// What a site has agreed with the grid, and what it keeps for emergencies.
#[derive(Clone, Copy, Debug)]
pub struct Terms<'a> {
    pub market: &'a Market,
    pub billing: &'a Billing,
    /// The charge below which the batteries serve only the import limit and an outage.
    pub backup_soc: f64,
    /// Without a plan, the batteries keep the exchange at zero for as long as they can.
    pub has_plans: bool,
    /// Whether the lower controller holds the month's peak by the mean of each quarter-hour.
    pub averages_peak: bool,
}

impl Terms<'_> {
    /// The least and the most export that control aims at [kW].
    pub(crate) fn limits(&self) -> [f64; 2] {
        self.market.limits().map(|limit| limit * (1.0 - PEAK_MARGIN))
    }
}

/// Three ranges of the export, each within the next [kW].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Corridor {
    /// What the batteries hold.
    pub stores: [f64; 2],
    /// What generators and curtailment also hold.
    pub generators: [f64; 2],
    /// What loads are also turned down for.
    pub limits: [f64; 2],
    pub prices: GridPrices,
    /// What a kWh more or less is worth in the plan's present step.
    pub worth: f64,
    pub is_down: bool,
    backup_soc: f64,
}

/// Reads the meter of the month's peak, if there is one.
pub(crate) struct PaidPeak {
    meter: Option<Input>,
    margin: f64,
}

impl PaidPeak {
    pub fn connect(terms: Terms, ports: &mut Ports) -> PaidPeak {
        PaidPeak {
            meter: (!terms.billing.periods.is_empty()).then(|| ports.input(MONTH_PEAK)),
            margin: if terms.averages_peak { AVERAGED_PEAK_MARGIN } else { PEAK_MARGIN },
        }
    }

    /// The import that costs no further demand charge [kW].
    pub fn read(&self, context: &Context) -> f64 {
        self.meter.map_or(0.0, |peak| context.read(peak) * (1.0 - self.margin))
    }
}

/// Finds the present [`Corridor`].
pub(crate) struct Steering<'a> {
    plant: &'a Plant,
    terms: Terms<'a>,
    price: Input,
    paid_peak: PaidPeak,
}

impl<'a> Steering<'a> {
    pub fn connect(plant: &'a Plant, terms: Terms<'a>, ports: &mut Ports) -> Self {
        Steering { plant, terms, price: ports.input(PRICE), paid_peak: PaidPeak::connect(terms, ports) }
    }

    /// `None` while a baseline is to be tracked. With the `quarter_hour` so far, the peak is held by its mean.
    pub fn read(
        &self,
        context: &Context,
        plan: &Plan,
        present: &Disturbances,
        quarter_hour: Option<QuarterHour>,
    ) -> Option<Corridor> {
        let Terms { market, has_plans, .. } = self.terms;
        if self.plant.is_grid_down(present) {
            return Some(Corridor {
                limits: [0.0; 2],
                is_down: true,
                ..self.at_target(context, present, 0.0)
            });
        }
        if !market.is_tariff() {
            return None;
        }

        let (mut corridor, limits) = (self.at_target(context, present, 0.0), self.terms.limits());
        let GridPrices { import, export } = corridor.prices;
        let peak = self.highest_import(context, plan);
        let ceiling = limits[0].max(-peak);
        let lowest = quarter_hour.map_or(ceiling, |so_far| limits[0].max(-so_far.allowed_import(peak)));
        let highest = if export < 0.0 { 0.0 } else { limits[1] };
        let (planned, none) = (plan.baseline[plan.step_at(context.now())], NO_EXCHANGE * self.plant.size());
        (corridor.stores, corridor.worth) = match planned {
            _ if !has_plans => ([0.0; 2], corridor.worth),
            _ if ceiling < -none && planned < ceiling + none => ([lowest, lowest.max(ceiling)], import),
            _ if import == export => ([lowest, highest], import),
            _ if planned < -none => ([lowest, 0.0], import),
            _ if planned > none => ([0.0, highest], export),
            _ => ([0.0; 2], corridor.worth),
        };
        Some(Corridor { generators: [lowest, highest], limits, ..corridor })
    }

    /// The corridor in which all but the loads hold this export.
    pub fn at_target(&self, context: &Context, present: &Disturbances, target: f64) -> Corridor {
        let prices = self.terms.market.grid_prices(self.plant, *context.read(self.price), present);
        Corridor {
            stores: [target; 2],
            generators: [target; 2],
            limits: ANY,
            prices,
            worth: (prices.import + prices.export) / 2.0,
            is_down: false,
            backup_soc: self.terms.backup_soc,
        }
    }

    /// What is paid for already, or what the plan has found worth paying for in this month [kW].
    fn highest_import(&self, context: &Context, plan: &Plan) -> f64 {
        let Terms { billing, has_plans, .. } = self.terms;
        let period = billing.periods.get(billing.period_at(context.now()));
        let Some(period) = period.filter(|_| has_plans) else { return f64::INFINITY };
        let steps = plan.step_at(context.now())..=plan.step_at(period.end - Time::from_nanos(1));
        plan.baseline[steps].iter().fold(self.paid_peak.read(context), |highest, export| highest.max(-export))
    }
}

impl Corridor {
    /// What the batteries together are to give for so many `seconds`, if all else exports `others`, and the layer above has
    /// `decided` on so much [kW].
    pub fn battery_power(
        &self,
        plant: &Plant,
        measured: &[Values],
        others: f64,
        decided: f64,
        seconds: f64,
    ) -> f64 {
        let (mut least, mut most, mut spare) = (0.0, 0.0, 0.0);
        for (member, measured) in
            plant.members().iter().zip(measured).filter(|(member, _)| member.stores_power())
        {
            let [low, high] = reach(member, measured, seconds);
            least += low;
            most += high;
            spare +=
                (measured[Soc] - self.backup_soc) * member.ratings.energy * 3600.0 / seconds.max(BACKUP_TIME);
        }
        let spare = if self.backup_soc > 0.0 { spare } else { f64::INFINITY };

        let [stores, generators, limits] =
            [self.stores, self.generators, self.limits].map(|range| range.map(|export| export - others));
        let wanted = decided.clamp(stores[0], stores[1]).min(spare);
        let wanted = wanted.max(generators[0].min(spare.max(0.0))).min(generators[1]);
        wanted.clamp(limits[0], limits[1]).clamp(least, most)
    }
}

/// The least and the most power that a store can keep up for so many seconds [kW].
pub(crate) fn reach(member: &Member, measured: &Values, seconds: f64) -> [f64; 2] {
    let (soc, available) = (measured[Soc], 1.0 - measured[Outage]);
    let without_losses =
        || [soc - 1.0, soc].map(|charge| charge * member.ratings.autonomy / (seconds + STORE_TAPER));
    let range = member.cells().map_or_else(without_losses, |cells| cells.power_range(soc, seconds));
    range.map(|end| end.clamp(-available, available) * member.ratings.power)
}

/// What PV or wind offers in this `weather` by its data sheet, per unit. `measured` tells its outage.
pub(crate) fn offered_in(member: &Member, weather: &Disturbances, measured: &Values) -> f64 {
    let mut conditions = *measured;
    member.expose(weather, &mut conditions);
    member.unit.uncurtailed(&conditions)
}

/// Turns the readings of the step that has ended, with the `past` inputs, into what PV, wind and loads offer in the
/// `present` one. The error of their data sheets is taken to last, unless an island's frequency has held them back.
pub(crate) fn bring_up_to_date(
    plant: &Plant,
    readings: &mut [Values],
    past: &Disturbances,
    present: &Disturbances,
) {
    for (member, values) in plant.members().iter().zip(readings) {
        if member.follows_weather()
            || (member.is_passive() && member.states.is_empty() && !member.is_stand_in)
        {
            let measured = values[Power];
            member.expose(past, values);
            member.unit.observe(&[], values);
            let error = if plant.is_grid_down(past) { 0.0 } else { measured - values[Power] };

            values[Curtailment] = 0.0;
            member.expose(present, values);
            member.unit.observe(&[], values);
            if values[Power] != 0.0 {
                values[Power] += error;
            }
        }
    }
}

/// What all units but the stores give beyond the `demand`, from readings that are [up to date](bring_up_to_date) [kW].
pub(crate) fn export_without_stores(
    plant: &Plant,
    readings: &[Values],
    demand: f64,
    curtailment: impl Fn(usize) -> f64,
) -> f64 {
    let mut export = -demand;
    for (unit, member) in plant.members().iter().enumerate().filter(|(_, member)| !member.stores_power()) {
        let used = if member.follows_weather() { 1.0 - curtailment(unit) } else { 1.0 };
        export += readings[unit][Power] * used * member.ratings.power;
    }
    export
}
