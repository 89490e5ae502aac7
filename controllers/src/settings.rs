//! What a scenario can set about the controllers.
//!
//! Objectives are in currency per hour. The weights hold for the reference plant at the default prices, and
//! follow the size and the price level of any other.

use crate::{EstimatorSettings, SolveTimes};
use iesim_engine::{Time, parameters};
use iesim_solvers::{Ipopt, IpoptMissing, NlpSolver, Sqp};

/// Those of all controllers, whichever are in use.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The run's.
    pub step: Time,
    pub scheduler: SchedulerSettings,
    pub slow: SlowSettings,
    pub fast: FastSettings,
    pub rto: RtoSettings,
    pub tracking: TrackingSettings,
    pub output_limits: OutputLimits,
    pub rules: RulesSettings,
    pub dispatch: DispatchSettings,
    pub robust: RobustSettings,
    /// On the plant's equations.
    pub estimator: EstimatorSettings,
    /// On the networks.
    pub filter: EstimatorSettings,
    pub solve_time: SolveTimes,
}

parameters! {
    /// The day-ahead scheduler.
    pub struct SchedulerSettings {
        /// Time between plans, counted from midnight: whole hours that divide a day, or a divisor of an hour. By default
        /// 24h, but 1h on a tariff and under `rolling` and `robust`. With less than a day, an event also brings a new plan.
        period: Option<Time> = None, 300.0 => 86_400.0;
        /// Of a plan, a divisor of an hour such as 15min. By default 1h. It is never shorter than the run's `step`.
        step: Option<Time> = None, 300.0 => 3600.0;
        /// Hours that a day's first plan covers. Later ones end where it does, but on a tariff and under `rolling` each
        /// looks so far ahead.
        horizon: usize = 24, 24.0 => 72.0;
        /// How far inside the comfort band the plan keeps the room [K].
        comfort_margin: f64 = 0.3, 0.0 => 5.0;
        /// Lowest and highest planned charge of every store; the rest is kept for real time. On a tariff it is by default
        /// [0, 1], and so are those of `slow` and `rto`.
        soc: [f64; 2] = [0.15, 0.85], 0.0 => 1.0;
        /// Power kept free each way beyond the regulation capacity, as a share of demand plus PV and wind. On a
        /// tariff, generators keep as much free below the import limit.
        reserve: f64 = 0.08, 0.0 => 1.0;
        /// With `false`, no power is kept free, whether for regulation or as `reserve`.
        holds_reserve: Option<bool> = None, 0.0 => 1.0;
        /// With `true`, the `linear` model of each machine and pump is its tangent at nominal conditions.
        tangents: Option<bool> = None, 0.0 => 1.0;
        /// Cost of starting a unit, as hours of its rated power at the usual value of a kWh.
        start_cost: f64 = 0.15, 0.0 => 100.0;
        /// The search stops once the plan is proven this close to the best, as a share of its objective.
        gap: f64 = 0.02, 0.0 => 1.0;
        /// The search also stops after this many branch-and-bound nodes, or after the work of so many on the reference plant.
        max_nodes: usize = 5000, 1.0 => 1e9;
    }
}

parameters! {
    /// What the scheme `robust` adds to the scheduler and the MPCs. Each part can be left out, to see what it is worth.
    pub struct RobustSettings {
        /// Scales the lasting error of the net load that a baseline is chosen to survive. At 0 there is no hedge.
        hedge: f64 = 1.0, 0.0 => 10.0;
        /// The share of a plain plan's export that is promised even where the hedge would give it up.
        least_export: f64 = 0.85, 0.0 => 1.0;
        /// Whether plans pay for each change of the baseline, and more for each start.
        steady_plans: bool = true, 0.0 => 1.0;
        /// Whether forecasts are corrected by their latest errors, and PV and wind by their measured yield.
        corrects_forecasts: bool = true, 0.0 => 1.0;
        /// Whether the delays of meters and commands are found and made up for.
        compensates_delay: bool = true, 0.0 => 1.0;
        /// Whether the target is met in the middle of each sample, and not at its end.
        aims_ahead: bool = true, 0.0 => 1.0;
        /// Whether the batteries take all that passes within minutes, while the generators run steadily.
        batteries_first: bool = true, 0.0 => 1.0;
        /// On a tariff, whether the month's peak is held by the quarter-hour's mean, and not at every moment.
        averages_peak: bool = true, 0.0 => 1.0;
    }
}

parameters! {
    /// The dispatch methods as controllers.
    pub struct DispatchSettings {
        /// Time between dispatches, which must divide a day. By default 1h under droop, 24h for `exact` and the swarms,
        /// and 5min for learned methods.
        period: Option<Time> = None, 1.0 => 86_400.0;
        /// The share of their rating that the droop methods leave unplanned in the gensets that run, if they can.
        reserve: f64 = 0.1, 0.0 => 0.9;
        /// Another genset is started once less power is in hand than this share of demand plus PV and wind.
        headroom: f64 = 0.08, 0.0 => 1.0;
        /// Lowest and highest planned charge of the batteries.
        soc: [f64; 2] = [0.1, 0.95], 0.0 => 1.0;
        /// Of a swarm.
        iterations: usize = 1000, 1.0 => 1e6;
    }
}

parameters! {
    /// The slow economic MPC, which runs heating, cooling and every other unit that is not quick.
    pub struct SlowSettings {
        /// Time between solves, and the step of its model.
        period: Time = Time::MINUTE, 10.0 => 900.0;
        /// Steps that it looks ahead.
        horizon: usize = 12, 2.0 => 60.0;
        /// On the squared error of the grid power [1/kW²].
        tracking_weight: f64 = 0.05, 0.0 => 1e6;
        /// On the squared distance of the room from its set-point in the comfort band [1/K²].
        comfort_weight: f64 = 1000.0, 0.0 => 1e9;
        /// How far inside the comfort band the set-point stays [K].
        comfort_margin: f64 = 0.15, 0.0 => 5.0;
        /// On the squared distance of the room from the schedule [1/K²].
        room_weight: f64 = 60.0, 0.0 => 1e9;
        /// On the squared distance of each store's charge from the schedule.
        storage_weight: f64 = 3000.0, 0.0 => 1e9;
        /// Soft limits of every store's charge.
        soc: [f64; 2] = [0.05, 0.95], 0.0 => 1.0;
        /// On the squared change of each command in a step, over its rated value.
        move_weight: f64 = 10.0, 1e-6 => 1e6;
        /// On the profit.
        profit_weight: f64 = 1.0, 0.0 => 1e6;
        /// Share of the last prediction error that is carried from each step of the horizon to the next.
        correction: f64 = 0.9, 0.0 => 1.0;
        /// With `true`, that error also corrects the stores' charge and every unit's outputs.
        correct_all: Option<bool> = None, 0.0 => 1.0;
        /// Optimality tolerance of the solver.
        tolerance: f64 = 1e-4, 1e-8 => 1.0;
        /// A solve that needs more iterations has failed.
        max_iterations: usize = 200, 1.0 => 1e5;
    }
}

parameters! {
    /// The fast economic MPC, which runs the units whose power follows within seconds.
    pub struct FastSettings {
        /// Time between solves, and the step of its model.
        period: Time = Time::from_seconds(5), 0.5 => 60.0;
        /// Steps that it looks ahead.
        horizon: usize = 10, 1.0 => 60.0;
        /// On the squared error of the grid power [1/kW²].
        tracking_weight: f64 = 10.0, 0.0 => 1e6;
        /// On the squared distance of each command from the slow controller's, over its rated value.
        input_weight: f64 = 2.0, 0.0 => 1e6;
        /// On the squared distance of each unit's power from the slow controller's, over its rated value.
        output_weight: f64 = 0.2, 0.0 => 1e6;
        /// On the squared change of each command in a step, over its rated value.
        move_weight: f64 = 1.0, 1e-6 => 1e6;
        /// On the profit. Within so short a horizon a battery's energy looks free, so this is kept low.
        profit_weight: f64 = 0.1, 0.0 => 1e6;
        /// Share of the last prediction error that is carried from each step of the horizon to the next.
        correction: f64 = 0.9, 0.0 => 1.0;
        /// With `true`, that error also corrects the stores' charge and every unit's outputs.
        correct_all: Option<bool> = None, 0.0 => 1.0;
        /// Optimality tolerance of the solver.
        tolerance: f64 = 1e-4, 1e-8 => 1.0;
        /// A solve that needs more iterations has failed.
        max_iterations: usize = 200, 1.0 => 1e5;
    }
}

parameters! {
    /// The steady-state optimiser, which sets the tracking MPC's references.
    pub struct RtoSettings {
        /// Time between solves.
        period: Time = Time::MINUTE, 10.0 => 900.0;
        /// Periods over which it steps the rooms and stores.
        horizon: usize = 12, 2.0 => 60.0;
        /// With `true`, each of those periods has commands and a steady state of its own.
        stepwise: Option<bool> = None, 0.0 => 1.0;
        /// On the squared error of the grid power [1/kW²].
        tracking_weight: f64 = 1.5, 0.0 => 1e6;
        /// On the squared distance of the room from its set-point in the comfort band [1/K²].
        comfort_weight: f64 = 1000.0, 0.0 => 1e9;
        /// How far inside the comfort band the set-point stays [K].
        comfort_margin: f64 = 0.15, 0.0 => 5.0;
        /// On the squared distance of the room from the schedule [1/K²].
        room_weight: f64 = 20.0, 0.0 => 1e9;
        /// On the squared distance of each store's charge from the schedule.
        storage_weight: f64 = 3000.0, 0.0 => 1e9;
        /// Soft limits of every store's charge.
        soc: [f64; 2] = [0.05, 0.95], 0.0 => 1.0;
        /// On the squared change of each command from the last solve, over its rated value.
        move_weight: f64 = 3.0, 1e-6 => 1e6;
        /// On the profit.
        profit_weight: f64 = 1.0, 0.0 => 1e6;
        /// Optimality tolerance of the solver.
        tolerance: f64 = 1e-4, 1e-8 => 1.0;
        /// A solve that needs more iterations has failed.
        max_iterations: usize = 200, 1.0 => 1e5;
    }
}

impl RtoSettings {
    /// The slow controller's problem. Unless it is `stepwise`, the whole horizon is its only step.
    pub(crate) fn as_slow(&self) -> SlowSettings {
        let steps = if self.stepwise == Some(true) { self.horizon } else { 1 };
        SlowSettings {
            period: self.period * (self.horizon / steps) as i64,
            horizon: steps,
            tracking_weight: self.tracking_weight,
            comfort_weight: self.comfort_weight,
            comfort_margin: self.comfort_margin,
            room_weight: self.room_weight,
            storage_weight: self.storage_weight,
            soc: self.soc,
            move_weight: self.move_weight,
            profit_weight: self.profit_weight,
            correction: 0.0,
            correct_all: None,
            tolerance: self.tolerance,
            max_iterations: self.max_iterations,
        }
    }
}

parameters! {
    /// The tracking MPC on the plant's differential equations, which runs every unit.
    pub struct TrackingSettings {
        /// Time between solves, and the step of its model.
        period: Time = Time::from_seconds(5), 0.5 => 60.0;
        /// Steps that it looks ahead.
        horizon: usize = 10, 1.0 => 60.0;
        /// On the squared error of the grid power; at zero it follows the references alone [1/kW²].
        tracking_weight: f64 = 10.0, 0.0 => 1e6;
        /// On the squared distance of each command from its reference, over its rated value.
        input_weight: f64 = 2.0, 0.0 => 1e6;
        /// On the squared distance of each state from its reference, over its usual span.
        state_weight: f64 = 1.0, 0.0 => 1e6;
        /// On the squared change of each command in a step, over its rated value.
        move_weight: f64 = 1.0, 1e-6 => 1e6;
        /// Under a mismatch, the share of the last prediction error that is carried from each step to the next.
        correction: f64 = 0.9, 0.0 => 1.0;
        /// Optimality tolerance of the solver.
        tolerance: f64 = 1e-4, 1e-8 => 1.0;
        /// A solve that needs more iterations has failed.
        max_iterations: usize = 200, 1.0 => 1e5;
    }
}

parameters! {
    /// What the MPCs keep the units' predicted outputs within. An output whose key is not given has no limit.
    pub struct OutputLimits {
        /// Most power that a unit gives or takes, over its rating.
        power: Option<f64> = None, 0.01 => 10.0;
        /// Most current of a battery either way, over its rated value.
        current: Option<f64> = None, 0.01 => 10.0;
        /// Lowest and highest charge of every store.
        soc: Option<[f64; 2]> = None, 0.0 => 1.0;
        /// Of the water that leaves a running chiller [°C].
        supply_temperature: Option<[f64; 2]> = None, 0.0 => 50.0;
        /// Of the water that leaves a building [°C].
        return_temperature: Option<[f64; 2]> = None, 0.0 => 50.0;
        /// Of every room [°C].
        room_temperature: Option<[f64; 2]> = None, 0.0 => 50.0;
        /// On each squared excess, over its span.
        weight: f64 = 1e6, 1.0 => 1e9;
    }
}

parameters! {
    /// The thermostat, the merit order and the batteries' PI loop.
    pub struct RulesSettings {
        /// Time between samples.
        period: Time = Time::from_seconds(5), 0.5 => 60.0;
        /// Cooling added for a room that is warmer than planned, or heat for a colder one, over its rating [1/K].
        thermostat_gain: f64 = 1.0, 0.0 => 100.0;
        /// The thermostat's integral time.
        thermostat_time: Time = Time::from_seconds(1200), 60.0 => 86_400.0;
        /// A chiller's water over its cooling, each as a share of rated.
        water_share: f64 = 0.95, 0.35 => 1.5;
        /// Time in which a store is brought back to its planned charge.
        recovery_time: Time = Time::from_seconds(1200), 60.0 => 86_400.0;
        /// Share of the tracking error that the batteries add to their power at each sample.
        battery_integral: f64 = 1.0, 0.0 => 2.0;
        /// Share of the error's change that they add.
        battery_gain: f64 = 0.0, 0.0 => 1.0;
    }
}

/// Which solver takes the real-time problems.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SolverChoice {
    #[default]
    Sqp,
    Ipopt,
}

impl SolverChoice {
    pub fn load(self) -> Result<Box<dyn NlpSolver>, IpoptMissing> {
        Ok(match self {
            SolverChoice::Sqp => Box::new(Sqp::default()),
            SolverChoice::Ipopt => Box::new(Ipopt::load()?),
        })
    }
}
