//! How `robust` chooses a baseline: one that survives a lasting error of the forecast either way, and changes little.
//!
//! Under such an error the generators would first use what they have to spare, since a later plan can start or stop them.
//! The batteries would give the rest, and run up a debt against their planned charge:
//!
//! ```text
//! debt ≥ debt before + (error − spare − missed) · length
//! 0 ≤ debt ≤ what the batteries hold, or have room for
//! ```

use super::curves::POWER;
use super::day::{Day, penalty};
use super::parts::Part;
use super::planning::{self, Made};
use super::{Hour, Scheduling, Start};
use iesim_engine::Time;
use iesim_neural::extremes;
use iesim_plant_models::{Bus, Joint, Plant};
use iesim_solvers::milp::{Linear, WarmStart};

/// The error that is hedged against is the sum of these shares: of the loads that nobody commands, of what PV and wind are
/// forecast to give, and of what the generators can.
const OF_LOADS: f64 = 0.2;
const OF_WEATHER: f64 = 0.4;
const OF_GENERATORS: f64 = 0.03;

/// A kW by which the baseline changes costs as much as so many kWh at the usual worth, and a start so many times its own
/// cost. Both leave a tracking error, and a baseline that swings takes the batteries' reserve.
const CHANGE_COST: f64 = 1.0;
const START_FACTOR: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Hedge<'h> {
    /// The baseline of this plan may come to bind until then.
    pub until: Time,
    /// The baseline that the same plan has without a hedge [kW].
    pub plain_baseline: Option<&'h [f64]>,
}

impl Hedge<'_> {
    fn is_promised_now(&self, hour: &Hour) -> bool {
        hour.committed.is_none() && hour.start < self.until
    }
}

/// What could answer an error in one direction.
#[derive(Default)]
struct Cover {
    /// Of generators, curtailment and flexible consumers [kW].
    spare: Linear,
    /// The batteries' charge, or their room for more [kWh].
    stored: Linear,
}

/// One step's exposure to errors.
#[derive(Default)]
struct Exposure {
    /// [kW]
    error: f64,
    shortage: Cover,
    surplus: Cover,
}

/// A plan that makes a new promise is first made without its hedge, to learn how much a plain scheduler would promise.
pub(super) fn plan(
    scheduling: &Scheduling,
    start: &Start,
    hours: &[Hour],
    warm_starts: &[WarmStart; 2],
) -> Made {
    let has_least_export = scheduling.robust.is_some_and(|robust| robust.least_export > 0.0);
    let promises = |hedge: &Hedge| hours.iter().any(|hour| hedge.is_promised_now(hour));
    let Some(hedge) = start.hedge.filter(|hedge| has_least_export && promises(hedge)) else {
        return planning::plan(scheduling, start, hours, warm_starts);
    };
    let plain = planning::plan(scheduling, &Start { hedge: None, ..*start }, hours, warm_starts);
    let has_solution = plain.gap.is_some();
    let hedge = Hedge { plain_baseline: has_solution.then_some(&plain.plan.baseline), ..hedge };
    planning::plan(scheduling, &Start { hedge: Some(hedge), ..*start }, hours, warm_starts)
}

/// Whether it supplies a load or a room on a bus that cannot buy. An electrolyser that fills a tank does not.
fn serves_a_need(plant: &Plant, unit: usize) -> bool {
    let is_needy = |joint: &Joint| {
        let member = &plant.members()[joint.unit];
        joint.port.can_take && (member.is_passive() || member.zone.is_some())
    };
    let is_supplied = |bus: &&Bus| bus.joints.iter().any(|joint| joint.unit == unit && joint.port.can_give);
    plant.buses().iter().filter(is_supplied).any(|bus| bus.price.is_none() && bus.joints.iter().any(is_needy))
}

impl Scheduling<'_> {
    /// As `control.scheduler.start_cost`.
    pub(super) fn start_cost(&self) -> f64 {
        let is_steady = self.robust_promise().is_some_and(|robust| robust.steady_plans);
        self.settings.start_cost * if is_steady { START_FACTOR } else { 1.0 }
    }
}

impl Day<'_> {
    pub fn add_hedge(&mut self, start: &Start, hours: &[Hour]) {
        let Some((hedge, robust)) = start.hedge.zip(self.scheduling.robust) else { return };
        if robust.hedge > 0.0 {
            self.add_debts(&hedge, robust.hedge, hours);
        }
        if robust.steady_plans {
            self.add_baseline_changes(hours);
        }
        self.add_least_export(&hedge, robust.least_export, hours);
    }

    fn add_debts(&mut self, hedge: &Hedge, scale: f64, hours: &[Hour]) {
        let plant = self.scheduling.plant;
        let mut debts = [Linear::default(), Linear::default()];
        for (step, hour) in hours.iter().enumerate() {
            if hour.start >= hedge.until || plant.is_grid_down(&hour.outlook.disturbances) {
                continue;
            }
            self.begin_at(hour.end, Part::Hedge);
            let Exposure { error, shortage, surplus } = self.exposure(step, hour);
            for (debt, Cover { spare, stored }) in debts.iter_mut().zip([shortage, surplus]) {
                let missed = self.slack(penalty::UNHEDGED * hour.length());
                let from_batteries = Linear::from(scale * error) - spare - missed;
                let before = std::mem::replace(debt, self.milp.continuous(0.0, f64::INFINITY));
                self.milp.at_most(before + from_batteries * hour.length(), &*debt);
                self.milp.at_most(&*debt, stored);
            }
        }
    }

    fn exposure(&self, step: usize, hour: &Hour) -> Exposure {
        let plant = self.scheduling.plant;
        let mut exposure = Exposure::default();
        let Exposure { error, shortage, surplus } = &mut exposure;
        *error = OF_LOADS * hour.outlook.disturbances.demand.abs();
        for unit in plant.units_that(|member| member.has_power()) {
            let (member, planned) = (&plant.members()[unit], &self.hours[step].units[unit]);
            let (rated, curve) = (member.ratings.power, hour.curves[unit].as_ref());
            if member.follows_weather() {
                let offered = self.scheduling.offered_power(unit, hour) * rated;
                let most_curtailment = member.commands.first().map_or(0.0, |command| command.range[1]);
                *error += OF_WEATHER * offered;
                shortage.spare += &planned.command * offered;
                surplus.spare += (Linear::from(most_curtailment) - &planned.command) * offered;
            } else if let Some(outputs) = hour.idle[unit].as_ref().filter(|_| member.is_passive()) {
                *error += OF_LOADS * (outputs[POWER] * rated).abs();
            } else if member.stores_power() && curve.is_some() {
                shortage.stored += &planned.level * member.ratings.energy;
                surplus.stored += (Linear::from(1.0) - &planned.level) * member.ratings.energy;
            } else if let Some(curve) = curve.filter(|_| rated > 0.0 || member.water.is_none()) {
                // A chiller or a pump must do what its rooms need. Any other consumer's bus can spill a surplus.
                let ends = curve.span(POWER).map(|power| power * rated);
                let [least, most] = extremes(ends.into_iter().chain([0.0]));
                let power = &planned.power * rated;
                *error += OF_GENERATORS * most;
                surplus.spare += &power - least;
                if rated > 0.0 || !serves_a_need(plant, unit) {
                    shortage.spare += Linear::from(most) - power;
                }
            }
        }
        exposure
    }

    /// A promise of nothing is always safe. So the net export may fall short of the plain plan's only by a part of all that
    /// this trades.
    fn add_least_export(&mut self, hedge: &Hedge, share: f64, hours: &[Hour]) {
        let Some(plain_baseline) = hedge.plain_baseline else { return };
        let (mut promised, mut least) = (Linear::default(), 0.0);
        for ((hour, planned), plain) in hours.iter().zip(&self.hours).zip(plain_baseline) {
            if hedge.is_promised_now(hour) {
                promised += &planned.baseline * hour.length();
                least += (plain - (1.0 - share) * plain.abs()) * hour.length();
            }
        }
        self.begin_at(Time::ZERO, Part::Hedge);
        let withheld = self.slack(penalty::WITHHELD);
        self.milp.at_most(least, promised + withheld);
    }

    fn add_baseline_changes(&mut self, hours: &[Hour]) {
        for (step, hour) in hours.iter().enumerate().skip(1).filter(|(_, hour)| hour.committed.is_none()) {
            self.begin_at(hour.end, Part::Change);
            let size = self.milp.continuous(0.0, f64::INFINITY);
            self.milp.add_cost(&size * (CHANGE_COST * self.usual_worth));
            let change = &self.hours[step].baseline - &self.hours[step - 1].baseline;
            self.milp.at_most(&change, &size);
            self.milp.at_most(change * -1.0, size);
        }
    }
}
