//! The scheduling problem (Eq. 41 and 42 of Wu et al.): its hours, and what joins them.

use super::fleets::Fleet;
use super::mode::{Mode, UnitHour};
use super::parts::Part;
use super::pivot::Pivot;
use super::tariff::Direction;
use super::{Hour, Scheduling, Start};
use iesim_engine::Time;
use iesim_plant_models::Quantity::Walls;
use iesim_plant_models::{GAS_HEAT, Member};
use iesim_solvers::milp::{Linear, Milp};

/// What the soft limits cost, in kWh at the day's highest price. They rank the goals: the balances first,
/// then the comfort that the plant can give, the reserves, and an unheated room that is not too cold.
pub(super) mod penalty {
    /// For a kWh of imbalance.
    pub const IMBALANCE: f64 = 1000.0;
    /// For a kWh that a bus of another carrier lacks.
    pub const UNSERVED: f64 = 1000.0;
    /// For an hour one kelvin above the band, or below it in a heated room, per kW of the room's size.
    pub const TOO_WARM: f64 = 1.0;
    /// More for that beyond the band itself, while the baseline is committed. An imbalance is then a tracking error,
    /// and on the reference plant `E_o` counts a kelvin-hour like 10 kWh of that.
    pub const DISCOMFORT: f64 = 80.0;
    pub const TOO_COLD: f64 = 0.1;
    /// The same while the room would be too cold even without any cooling.
    pub const OUT_OF_SEASON: f64 = 0.01;
    /// For a kW of reserve that is missing for an hour.
    pub const RESERVE: f64 = 10.0;
    /// For a kWh outside a store's band for an hour, where it is only by starting or leaking there, or for a committed
    /// baseline.
    pub const OUT_OF_BAND: f64 = 2.0;
    /// For a kWh of a battery's backup charge that is missing for an hour.
    pub const BACKUP: f64 = 20.0;
    /// For a kWh that an island dumps.
    pub const DUMPED: f64 = 0.1;
    /// For a kWh that a store is short at the end.
    pub const STORED: f64 = 5.0;
    /// For a kWh of the baseline that would be missed under the error that `robust` hedges against.
    pub const UNHEDGED: f64 = 4.0;
    /// For a kWh that it promises less than its least export.
    pub const WITHHELD: f64 = 10.0;
}

pub(super) struct Day<'d> {
    pub scheduling: &'d Scheduling<'d>,
    pub milp: Milp,
    /// The end of the step that is being written, and whether in its low mode.
    pub step_end: Time,
    pub in_low_mode: bool,
    /// Each hour's modes added up.
    pub hours: Vec<Mode>,
    /// What a kWh is usually worth, and the most that it is worth today.
    pub usual_worth: f64,
    pub highest_worth: f64,
    /// Of an imported kWh. The mean is that of its size.
    pub mean_price: f64,
    pub lowest_price: f64,
    pub directions: Vec<Direction>,
    pub made_at: Time,
    pub end: Time,
    /// Of each unit: wear, and the fuel that it burns while it idles before it takes load.
    start_costs: Vec<f64>,
    pub pivot: Option<Pivot>,
}

impl<'d> Day<'d> {
    pub fn new(
        scheduling: &'d Scheduling<'d>,
        start: &Start,
        hours: &[Hour],
        pivot: Option<Pivot>,
        fleets: &[Fleet],
    ) -> Self {
        let members = scheduling.plant.members();
        let grid_prices = hours.iter().map(|hour| scheduling.grid_prices(hour));
        let prices = grid_prices.clone().map(|prices| prices.import.abs().max(prices.export.abs()));
        let mean_price = prices.clone().sum::<f64>() / hours.len() as f64;
        let from_gas = scheduling.terms.market.dearest_fuel(scheduling.plant) * 3600.0 / GAS_HEAT / 0.4;
        let usual_worth = from_gas.max(mean_price / 4.0).max(1e-3);
        let start_cost = |member: &Member| {
            let idle_fuel = member.burner.map_or(0.0, |burner| burner.curve.idle);
            let idle_hours = member.switch.and_then(|switch| switch.start_time).unwrap_or(0.0) / 3600.0;
            let full_fuel = scheduling.terms.market.hourly_fuel_worth(
                scheduling.plant,
                member,
                &hours[0].outlook.disturbances,
            );
            scheduling.start_cost() * member.ratings.power.abs() * usual_worth
                + idle_hours * idle_fuel * full_fuel
        };
        let mut day = Day {
            scheduling,
            milp: Milp::default(),
            step_end: start.time,
            in_low_mode: false,
            hours: Vec::new(),
            usual_worth,
            highest_worth: prices.fold(usual_worth, f64::max).max(scheduling.dearest_carrier(hours)),
            mean_price,
            lowest_price: grid_prices.map(|prices| prices.import).fold(f64::INFINITY, f64::min),
            directions: Vec::new(),
            made_at: start.time,
            end: hours[hours.len() - 1].end,
            start_costs: members.iter().map(start_cost).collect(),
            pivot,
        };

        day.milp.interrupt = scheduling.interrupt.clone();
        day.milp.leading_family = day.pivot.as_ref().map(|pivot| pivot.family());

        let initial = |(unit, member): (usize, &Member)| {
            let level = start.level(member, unit);
            UnitHour {
                on: f64::from(start.on[unit]).into(),
                level: level.into(),
                bounds: [level; 2],
                walls: start.measured[unit][Walls].into(),
                wall_bounds: [start.measured[unit][Walls]; 2],
                ..UnitHour::default()
            }
        };
        let units = members.iter().enumerate().map(initial).collect();
        let runs = day
            .pivot
            .as_ref()
            .is_none_or(|pivot| pivot.units.iter().filter(|&&unit| start.on[unit]).count() >= pivot.least);
        let mut before = vec![Mode { share: 1.0.into(), is_high: runs, units, ..Mode::default() }];
        let mut total_before = Mode::total(&before);
        for (step, hour) in hours.iter().enumerate() {
            day.begin_at(hour.end, Part::Modes);
            let (mut modes, pivot_starts) = day.enter_hour(&before);
            for mode in &mut modes {
                day.in_low_mode = !mode.is_high;
                day.begin(Part::Moves);
                mode.moves = day.moves(&mode.share, step + 1 == hours.len());
                day.fill(mode, hour);
                day.add_count(mode);
            }
            let mut total = Mode::total(&modes);
            day.begin_at(hour.end, Part::Switches);
            day.add_switches(&total_before, &mut total, pivot_starts, &modes[0].share);
            day.hours.push(total.clone());
            (before, total_before) = (modes, total);
        }
        day.add_ramps(start, hours);
        fleets.iter().for_each(|fleet| day.add_fleet(fleet, start, hours));
        day.begin_at(Time::ZERO, Part::End);
        day.add_end(start, &before);
        day.add_demand_charge(start, hours);
        day.add_hedge(start, hours);
        day
    }

    pub fn slack(&mut self, penalty: f64) -> Linear {
        let slack = self.milp.continuous(0.0, f64::INFINITY);
        self.milp.add_cost(&slack * (penalty * self.highest_worth));
        slack
    }

    /// A variable that lies within `bounds` times `share`.
    pub fn scaled(&mut self, share: &Linear, [low, high]: [f64; 2]) -> Linear {
        let above_low = self.milp.continuous(0.0, high - low);
        self.milp.at_most(&above_low, share * (high - low));
        above_low + share * low
    }

    /// A level within `bounds`, and its part in each of the mode's moves.
    pub fn carried(&mut self, mode: &Mode, bounds: [f64; 2]) -> (Linear, Vec<Linear>) {
        let parts: Vec<Linear> = mode.moves.iter().map(|share| self.scaled(share, bounds)).collect();
        (parts.iter().cloned().sum(), parts)
    }

    pub fn switch(&mut self, unit: usize) -> Linear {
        self.milp.label.family = unit;
        self.milp.binary()
    }

    /// Rate limits between the middles of the steps, for a unit too slow to cross its range in that time. As in
    /// real time, there is none at a switch, nor at the run's start.
    fn add_ramps(&mut self, start: &Start, hours: &[Hour]) {
        let members = self.scheduling.plant.members().iter().enumerate();
        for (unit, member) in members.filter(|(_, member)| member.is_switched() || member.is_users) {
            let Some(main) = member.commands.first() else { continue };
            let [low, high] = main.range;
            let was_running = start.on[unit] && start.time > Time::ZERO;
            let mut on = Linear::from(f64::from(was_running));
            let mut command = &on * start.measured[unit][main.quantity].clamp(low, high);
            let mut seconds = 0.0;
            for (step, hour) in hours.iter().enumerate() {
                let travel = main.rate * (seconds + hour.seconds) / 2.0;
                if travel < high - low {
                    self.begin_at(hour.end, Part::Ramp(unit));
                    let now = &self.hours[step].units[unit];
                    // A rise is limited only if the unit ran before, and a fall only if it still runs.
                    let allowed = |on: &Linear| on * (travel - high) + high;
                    self.milp.at_most(&now.command - &command, allowed(&on));
                    self.milp.at_most(&command - &now.command, allowed(&now.on));
                }
                on = self.hours[step].units[unit].on.clone();
                command = self.hours[step].units[unit].command.clone();
                seconds = hour.seconds;
            }
        }
    }

    /// The binaries of the switched units other than the pivot, and the cost of all starts.
    fn add_switches(&mut self, before: &Mode, now: &mut Mode, pivot_starts: Linear, is_high: &Linear) {
        for unit in self.scheduling.plant.units_that(|member| member.is_switched()) {
            let slot = &mut now.units[unit];
            if self.pivot.as_ref().is_some_and(|pivot| pivot.is_switch_of(unit)) {
                (slot.on, slot.started) = (is_high.clone(), pivot_starts.clone());
            } else {
                let on = self.switch(unit);
                self.milp.equal(&on, &slot.on);
                (slot.on, slot.started) = (on, self.milp.continuous(0.0, 1.0));
                self.milp.at_most(&slot.on - &before.units[unit].on, &slot.started);
            }
            self.milp.add_cost(&slot.started * self.start_costs[unit]);
        }
        if let Some(pivot) = &self.pivot {
            self.milp.at_most(
                pivot_starts,
                pivot.units.iter().map(|&unit| now.units[unit].started.clone()).sum::<Linear>(),
            );
        }
    }
}
