//! Plans of random plants, held against the units' own equations.

use super::*;
use iesim_engine::Random;
use iesim_engine::parameters::Value;
use iesim_plant_models::Quantity::{AirTemperature, Cooling, Flow, Irradiance, Load, Power, Room, Soc};
use iesim_plant_models::records::UnitPlan;
use iesim_plant_models::{Billing, Market};
use iesim_plant_models::{Rig, Unit, Water};
use iesim_surrogates::{Library, Scale};

/// What the solver's tolerances leave, per unit.
const ROUNDING: f64 = 2e-5;
/// The networks know flows and cooling up to this, per unit. An oversized tank can give more.
const MOST_TRAINED: f64 = 1.45;
/// Parameters that are drawn from their whole range. The shipped networks serve any value of the first list.
const FREE: [&str; 7] =
    ["min_fuel", "min_speed", "min_load", "idle_fuel", "curvature", "self_discharge", "ramp_time"];
const PHYSICS: [&str; 10] = [
    "efficiency",
    "reformer_time",
    "shaft_time",
    "generator_time",
    "cop",
    "water_time",
    "resistance",
    "static_head",
    "envelope",
    "inertia",
];

/// Up to two of each type, each within a decade of `size` [kW].
fn random_plant(random: &mut Random, size: f64, varied: &[&str]) -> Plant {
    let mut units: Vec<(String, Unit)> = Vec::new();
    for &type_name in &Unit::TYPES[..10] {
        let mut unit = Unit::of_type(type_name).unwrap();
        let has_chiller = units.iter().any(|(_, unit)| unit.spec().is_on_water_as(Water::Chills));
        let count = match type_name {
            "cold_storage" | "pump" | "building" if !has_chiller => 0,
            "building" | "battery" => 1 + random.below(2),
            _ => random.below(3),
        };
        let rating = match type_name {
            "pump" | "building" => "",
            "electric_chiller" | "cold_storage" => "rated_cooling",
            _ => "rated_power",
        };
        for index in 0..count {
            for parameter in unit.parameters().table() {
                let value = match parameter.name {
                    name if name == rating => size * 10_f64.powf(random.uniform(-1.0, 0.5)),
                    // The square favours the low end, where the usual values are.
                    name if varied.contains(&name) => {
                        parameter.min + (parameter.max - parameter.min) * random.uniform(0.0, 1.0).powi(2)
                    }
                    _ => continue,
                };
                unit.parameters_mut().set(parameter.name, Value::Number(value)).unwrap();
            }
            units.push((format!("{type_name}{index}"), unit.clone()));
        }
    }
    Plant::new(units).unwrap()
}

/// Plans four hours of any weather and price, from any state, and checks each unit in each of them.
fn check_random_plan(seed: u64, networks: Option<&Library>) {
    let mut random = Random::new(seed, "physics");
    let size = 10_f64.powf(random.uniform(0.0, 4.0));
    let varied = if networks.is_some() { FREE.to_vec() } else { [&FREE[..], &PHYSICS].concat() };
    let plant = random_plant(&mut random, size, &varied);
    let rated_cooling = plant.rated_load();
    let (weather, most_load) = (random.at(1), random.uniform(0.0, 1.0));
    let forecast = |from: Time| {
        let mut random = weather.at((from / Time::HOUR) as u64);
        let disturbances = plant.disturbances([
            random.uniform(-40.0, 45.0).max(random.uniform(-40.0, 45.0)),
            random.uniform(-800.0, 1100.0).max(0.0),
            size * random.uniform(0.0, 1.5),
            rated_cooling * random.uniform(0.0, most_load),
            random.uniform(0.0, 30.0),
        ]);
        Outlook { disturbances, price: random.uniform(-150.0, 300.0), regulation: 0.0 }
    };
    let market = Market { min_baseline: -10.0 * size * (seed % 2) as f64, ..Market::default() };
    let settings = SchedulerSettings { horizon: 4, gap: 0.2, ..SchedulerSettings::default() };
    let scheduling = Scheduling {
        plant: &plant,
        terms: Terms {
            market: &market,
            billing: &Billing::default(),
            backup_soc: 0.0,
            has_plans: true,
            averages_peak: false,
        },
        settings: &settings,
        models: match networks {
            Some(library) => library.models(&plant, Scale::Long, Time::HOUR, &Default::default()).unwrap(),
            None => linear_models(&plant).unwrap(),
        },
        regulation_capacity: 0.1,
        timing: PlanTiming::daily(&settings, Time::ZERO, Time::MINUTE),
        robust: None,
        curve_cache: CurveCache::default(),
        interrupt: Arc::default(),
        forecast: Forecast::new(|_, from, _, outlook| *outlook = forecast(from)),
    };
    let mut measured = plant.nominal_commands();
    for (member, values) in plant.members().iter().zip(&mut measured) {
        values[Soc] = random.uniform(-0.1, 1.1).clamp(0.0, 1.0);
        values[Room] = random.uniform(21.0, 26.0);
        if member.can_fail && random.below(5) == 0 {
            values[Outage] = random.uniform(0.0, 1.5).min(1.0);
        }
    }
    let on: Vec<bool> = measured.iter().map(|_| random.below(2) == 1).collect();
    let time = Time::MINUTE * random.below(60) as i64;
    let start = Start {
        time,
        measured: &measured,
        on: &on,
        final_soc: &vec![0.5; on.len()],
        revision: None,
        hedge: None,
        paid_peak: 0.0,
    };
    let hours = scheduling.hours_from(time, &measured, None).unwrap();
    let planning::Made { plan, outcome, gap, .. } =
        planning::plan(&scheduling, &start, &hours, &Default::default());
    assert!(gap.is_some(), "seed {seed}: {outcome:?}");

    for (step, hour) in hours.iter().enumerate() {
        assert_water_loop_balances(&plant, &plan, step);
        for (unit, (member, planned)) in plant.members().iter().zip(&plan.units).enumerate() {
            let check = Check {
                place: format!("seed {seed}, step {step} of {member:?}: {planned:?}"),
                member,
                planned,
                step,
                seconds: hour.seconds,
                conditions: hour.conditions[unit],
                on_networks: networks.is_some(),
            };
            match member.level() {
                Some(Room) => check.room(),
                Some(_) => check.store(),
                None if member.follows_weather() => check.weather(),
                None if member.is_on_water_as(Water::Pumps) => check.pump(),
                None => check.machine(),
            }
        }
    }
}

/// The rooms get the cooling that is made, and every pump moves its share of all the water.
fn assert_water_loop_balances(plant: &Plant, plan: &Plan, step: usize) {
    let Some(pipes) = plant.water_loops().first() else { return };
    let (mut cooling, mut water) = (0.0, 0.0);
    for (member, planned) in plant.members().iter().zip(&plan.units) {
        let carried = planned.cooling.get(step).map_or(0.0, |cooling| cooling * member.ratings.cooling);
        cooling += pipes.per_unit_of_coils(if member.zone.is_some() { -carried } else { carried });
        water += match member.water.map(|port| port.kind) {
            Some(Water::Chills) => f64::from(planned.on[step]) * member.ratings.flow,
            Some(Water::Stores) => planned.command[step].abs() * member.ratings.flow,
            _ => 0.0,
        };
    }
    assert!(cooling.abs() < ROUNDING, "{plan:?}");
    for pump in pipes.units(Water::Pumps) {
        assert!((plan.units[pump].command[step] - water / pipes.rated_flow(Water::Pumps)).abs() < 1e-4);
    }
}

/// One unit in one step of a plan.
struct Check<'c> {
    place: String,
    member: &'c Member,
    planned: &'c UnitPlan,
    step: usize,
    seconds: f64,
    conditions: Values,
    on_networks: bool,
}

impl Check<'_> {
    #[track_caller]
    fn assert_between(&self, low: f64, value: f64, high: f64) {
        let holds = low - ROUNDING <= value && value <= high + ROUNDING;
        assert!(holds, "{value} is not within {low} to {high}: {}", self.place);
    }

    /// What a network may promise beyond the truth. A line has no such allowance.
    fn network_error(&self, error: f64) -> f64 {
        if self.on_networks { error } else { 0.0 }
    }

    fn rig(&self) -> Rig<'_> {
        Rig::new(&self.member.unit, self.member)
    }

    fn level_before(&self) -> f64 {
        self.step.checked_sub(1).map_or(self.planned.initial_level, |step| self.planned.level[step])
    }

    /// The unit after `seconds` of the planned command.
    fn run(&self, mut rig: Rig, seconds: f64) -> Values {
        let argument = self.member.commands.first().map_or(Flow, |main| main.quantity);
        rig.values[argument] = self.planned.command[self.step];
        rig.values[AirTemperature] = self.conditions[AirTemperature];
        rig.advance(seconds).unwrap();
        rig.values
    }

    fn weather(&self) {
        let offered = self.member.unit.uncurtailed(&self.conditions);
        let is_dark = self.member.feels(Irradiance) && self.conditions[Irradiance] == 0.0;
        let error = if is_dark { 0.0 } else { self.network_error(0.1) };
        self.assert_between((offered - error).max(0.0), self.planned.power[self.step], offered + error);
    }

    fn machine(&self) {
        let Check { member, planned, step, .. } = *self;
        let (power, command) = (planned.power[step], planned.command[step]);
        let cooling = planned.cooling.get(step).copied().unwrap_or(0.0);
        if !planned.on[step] {
            return self.assert_between(0.0, power.abs() + cooling.abs() + command.abs(), 0.0);
        }
        let main = &member.commands[0];
        self.assert_between(main.range[0], command, 1.0 - self.conditions[Outage]);
        if step > 0 && planned.on[step - 1] {
            self.assert_between(0.0, (command - planned.command[step - 1]).abs(), main.rate * 3600.0);
        }
        let truth = self.run(self.rig(), 3.0 * 3600.0);
        let error = 0.005 + self.network_error(0.03);
        self.assert_between(0.0, cooling, truth[Cooling] + error);
        if member.ratings.power > 0.0 {
            self.assert_between(truth[Power] - 0.04, power, truth[Power] + error);
        } else {
            self.assert_between((truth[Power] - error).max(0.1 * cooling), power, truth[Power] + 0.15);
        }
    }

    fn pump(&self) {
        let truth = self.run(self.rig(), 0.0);
        let least =
            if self.on_networks { (0.9 * truth[Power] - 0.02).max(0.04 * truth[Flow]) } else { truth[Power] };
        if !self.on_networks || truth[Flow] < MOST_TRAINED {
            self.assert_between(least, self.planned.power[self.step], f64::INFINITY);
        }
    }

    fn store(&self) {
        let (before, after) = (self.level_before(), self.planned.level[self.step]);
        let given = self.planned.power.get(self.step).unwrap_or(&self.planned.command[self.step]);
        let moved = given * self.seconds / self.member.ratings.autonomy;
        // Nothing comes of nothing. What is drawn early in the step no longer leaks, which saves up to 1 % of it.
        self.assert_between(0.0, after, before - moved.min(0.989 * moved));
        let truth = self.run(self.rig().at_level(before.clamp(0.0, 1.0)), self.seconds);
        // The models leave out that a battery's voltage follows its charge, by 6 % each way. A line also
        // takes the share that is lost at rated power, up to 1.5 times the resistance, for any power.
        let resistance =
            if let Unit::Battery(battery) = &self.member.unit { battery.resistance } else { 0.0 };
        let error = 3e-4 + moved.abs() * (0.08 + 1.5 * resistance);
        self.assert_between(truth[Soc] - error, after, truth[Soc] + error);
    }

    /// A short step gets its share of an hour's change, which is only roughly right, and is not checked.
    fn room(&self) {
        let (before, cooling) = (self.level_before(), self.planned.cooling[self.step]);
        self.assert_between(0.0, cooling, f64::INFINITY);
        let is_extrapolated = self.on_networks && cooling > MOST_TRAINED;
        if self.seconds == 3600.0 && (10.0..32.0).contains(&before) && !is_extrapolated {
            let mut rig = self.rig().at_level(before);
            rig.values[AirTemperature] = self.conditions[AirTemperature];
            rig.values[Load] = self.conditions[Load];
            // The hour begins with the water in the coil at rest.
            let start = rig.values;
            for seconds in [200.0, 200.0, 200.0, self.seconds] {
                rig.move_to(&start);
                rig.advance_cooled(seconds, cooling).unwrap();
            }
            // That water is up to 4 % of the heat capacity, and drops out when the fan stops.
            let error = 0.02 + self.network_error(0.15) + 0.04 * (rig.values[Room] - before).abs();
            self.assert_between(
                rig.values[Room] - error,
                self.planned.level[self.step],
                rig.values[Room] + error,
            );
        }
    }
}

#[test]
fn linear_plans_have_no_output_without_its_input() {
    for seed in 0..40 {
        check_random_plan(seed, None);
    }
}

#[test]
fn neural_plans_have_no_output_without_its_input() {
    let library = Library::shipped();
    for seed in 0..20 {
        check_random_plan(seed, Some(&library));
    }
}
