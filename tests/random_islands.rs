//! What must hold on any island under any dispatch scheme, with random starts and trips.

use crate::support::Desk;
use iesim_controllers::Dispatcher;
use iesim_engine::Random;
use iesim_results::Reader;
use serde_json::{Map, Value, json};

const MINUTES: usize = 300;
const STEP: f64 = 5.0;

struct Genset {
    name: String,
    rated: f64,
    min_load: f64,
    ramp_time: f64,
    start_time: f64,
}

struct Island {
    scenario: Value,
    gensets: Vec<Genset>,
    batteries: Vec<String>,
    /// The trip of the unit `tiny`, of 10 W.
    tiny_trip: Value,
}

fn pick<T: Clone>(random: &mut Random, choices: &[T]) -> T {
    choices[random.below(choices.len())].clone()
}

impl Island {
    /// Its load and sun change only on the hour, so its forecasts are exact. With `keeps_plans`, the scheme
    /// dispatches seldom enough for its plans to be stored.
    fn random(seed: u64, scheme: &str, keeps_plans: bool) -> Island {
        let random = &mut Random::new(seed, scheme);
        let mut plant = Map::new();
        let gensets: Vec<Genset> =
            (0..1 + random.below(4)).map(|index| add_genset(index, random, &mut plant)).collect();
        let size: f64 = gensets.iter().map(|genset| genset.rated).sum();
        let count = random.below(3).max(usize::from(keeps_plans));
        let batteries = (0..count).map(|index| add_battery(index, size, random, &mut plant)).collect();
        let (rated, most) = (size * random.uniform(0.1, 1.5), pick(random, &[None, Some(0.6)]));
        plant.insert("pv".into(), json!({"type": "pv", "rated_power": rated}));
        most.into_iter().for_each(|most| plant["pv"]["max_curtailment"] = json!(most));
        let events = events(&plant.keys().collect::<Vec<_>>(), random);
        let tiny = pick(random, &["pv", "battery", "genset"]);
        plant.insert("tiny".into(), json!({"type": tiny, "rated_power": 0.01}));

        let (hour, minute) = (pick(random, &[0, 10, 22]), random.below(60));
        let changes = (0..=MINUTES / 60 + 1).map(|index| (index * 60).saturating_sub(minute));
        let mut steps = |low: f64, high: f64| {
            let step = |at: usize| json!([format!("{at}min"), random.uniform(low, high).max(0.0)]);
            json!({"steps": changes.clone().map(step).collect::<Value>(), "interpolate": "hold"})
        };
        let mut scenario = json!({
            "start": format!("2021-07-15T{hour:02}:{minute:02}:00-05:00"),
            "duration": format!("{MINUTES}min"),
            "island": true,
            "plant": plant,
            "events": events,
            "inputs": {"air_temperature": 25, "demand": steps(0.1 * size, 1.1 * size), "irradiance": steps(-500.0, 1000.0)},
            "control": {"scheme": scheme},
        });
        if keeps_plans {
            scenario["control"]["dispatch"] = json!({"period": "2h"});
        }
        let at = format!("{}min", 1 + random.below(MINUTES - 1));
        Island { scenario, gensets, batteries, tiny_trip: json!({"at": at, "unit": "tiny", "available": 0}) }
    }
}

fn add_genset(index: usize, random: &mut Random, plant: &mut Map<String, Value>) -> Genset {
    let genset = Genset {
        name: format!("g{index}"),
        rated: random.uniform(50.0, 400.0),
        min_load: random.uniform(0.05, 0.5),
        ramp_time: pick(random, &[30.0, 30.0, 120.0, 600.0, 3600.0, 10_000.0, 36_000.0]),
        start_time: pick(random, &[0.0, 10.0, 30.0, 30.0, 120.0, 600.0, 2000.0]),
    };
    let keys = json!({
        "type": "genset", "rated_power": genset.rated, "min_load": genset.min_load, "ramp_time": genset.ramp_time,
        "start_time": genset.start_time, "droop": pick(random, &[0.02, 0.04, 0.08]),
        "curvature": pick(random, &[0.0, 0.3]), "efficiency": random.uniform(0.3, 0.4),
    });
    plant.insert(genset.name.clone(), keys);
    genset
}

fn add_battery(index: usize, size: f64, random: &mut Random, plant: &mut Map<String, Value>) -> String {
    let rated = size * random.uniform(0.1, 0.8);
    let keys = json!({
        "type": "battery", "rated_power": rated, "capacity": rated * random.uniform(0.5, 4.0),
        "initial_soc": random.uniform(0.0, 1.0), "self_discharge": pick(random, &[0.0005, 0.3]),
        "resistance": pick(random, &[0.0, 0.03, 0.1]),
    });
    plant.insert(format!("b{index}"), keys);
    format!("b{index}")
}

/// One or two units trip or are derated, and may return.
fn events(units: &[&String], random: &mut Random) -> Vec<Value> {
    let first = random.below(units.len());
    let mut events = Vec::new();
    for unit in units.iter().cycle().skip(first).take(1 + random.below(2)) {
        let at = 1 + random.below(MINUTES - 61);
        events.push(
            json!({"at": format!("{at}min"), "unit": unit, "available": pick(random, &[0.0, 0.0, 0.6])}),
        );
        let back = json!({"at": format!("{}min", at + 1 + random.below(59)), "unit": unit, "available": 1});
        events.extend(pick(random, &[None, Some(back)]));
    }
    events
}

struct Outcome(Reader);

impl Outcome {
    fn of(desk: &Desk, scenario: &Value, name: &str) -> Outcome {
        desk.write("island.yaml", &scenario.to_string());
        let summary = desk.json(&format!("run island.yaml --out {name}"));
        assert_eq!(summary["solves"]["dispatch"]["failed"], 0, "{scenario}");
        Outcome(Reader::open(&desk.path(name)).unwrap())
    }

    fn signal(&self, group: &str, name: &str) -> Vec<f64> {
        self.0.rows(&format!("signals/{group}/{name}"), 0..self.0.overview.rows).unwrap()
    }

    fn available(&self, unit: &str) -> Vec<f64> {
        match self.0.signals().unwrap().contains(&(unit.into(), "available".into())) {
            true => self.signal(unit, "available"),
            false => vec![1.0; self.0.overview.rows],
        }
    }

    fn metric(&self, name: &str) -> f64 {
        self.0.overview.metrics.iter().find(|metric| metric.name == name).unwrap().value
    }

    /// The longest time for which load was shed while this genset could run and was not on the bus.
    fn longest_idle_while_shedding(&self, genset: &Genset) -> f64 {
        let shed = self.signal("island", "unserved");
        let (online, available) = (self.signal(&genset.name, "online"), self.available(&genset.name));
        let (mut idle, mut longest) = (0.0, 0.0_f64);
        for row in 0..shed.len() {
            let is_idle = shed[row] > 1e-6 && online[row] == 0.0 && available[row] >= genset.min_load;
            idle = if is_idle { idle + STEP } else { 0.0 };
            longest = longest.max(idle);
        }
        longest
    }

    /// Of the set-point in a step, over what the ramp allows. A genset joins and leaves the bus at its least load.
    fn steepest_ramp(&self, genset: &Genset) -> f64 {
        let least = genset.min_load * genset.rated;
        let setpoints: Vec<f64> =
            self.signal(&genset.name, "setpoint").iter().map(|own| own.max(least)).collect();
        let available = self.available(&genset.name);
        let without_events = (1..setpoints.len()).filter(|&row| available[row] >= available[row - 1]);
        let change =
            without_events.map(|row| (setpoints[row] - setpoints[row - 1]).abs()).fold(0.0, f64::max);
        change / (genset.rated * STEP / genset.ramp_time)
    }

    /// At the ends of the periods of the plans in force, with the number of those.
    fn distance_from_plan(&self, battery: &str) -> (f64, usize) {
        let soc = self.signal(battery, "soc");
        let mut planned = self.0.planned_charge(battery).unwrap();
        // Events fall on whole minutes, and the plans that they bring are made a step later.
        planned.retain(|[time, _]| *time > 0.0 && time % 60.0 == 0.0);
        let distance = |[time, level]: &[f64; 2]| (soc[(time / STEP) as usize - 1] - level).abs();
        (planned.iter().map(distance).fold(0.0, f64::max), planned.len())
    }
}

fn check(seed: u64, scheme: &str) {
    let keeps_plans = seed % 2 == 1;
    let Island { mut scenario, gensets, batteries, tiny_trip } = Island::random(seed, scheme, keeps_plans);
    let desk = Desk::new();
    let outcome = Outcome::of(&desk, &scenario, "first.h5");
    for genset in &gensets {
        // A trip is seen one step late.
        let idle = outcome.longest_idle_while_shedding(genset);
        assert!(idle <= genset.start_time + STEP, "{} stood idle for {idle} s in {scenario}", genset.name);
        let ramp = outcome.steepest_ramp(genset);
        assert!(ramp <= 1.0 + 1e-6, "{} ramped {ramp} times as fast as it may in {scenario}", genset.name);
    }
    for battery in &batteries {
        let (distance, points) = outcome.distance_from_plan(battery);
        assert!(distance < 0.02, "{battery} was {distance} from its plan in {scenario}");
        assert!(points >= 2 || !keeps_plans);
    }

    scenario["events"].as_array_mut().unwrap().push(tiny_trip);
    let tripped = Outcome::of(&desk, &scenario, "second.h5");
    let energy = outcome.signal("inputs", "demand").iter().sum::<f64>() * STEP / 3600.0;
    // A kWh takes about 0.2 kg. Were the tiny unit the last on the bus, it would let in 1 kW of sun.
    for (metric, allowed) in
        [("fuel", 0.002 * 0.2 * energy), ("unserved_energy", 1e-4 * energy + MINUTES as f64 / 60.0)]
    {
        let change = tripped.metric(metric) - outcome.metric(metric);
        assert!(change.abs() <= allowed, "the last trip changed {metric} by {change} in {scenario}");
    }
}

fn check_schemes(is_meant: impl Fn(Dispatcher) -> bool, seeds: impl Fn(u64) -> std::ops::Range<u64>) {
    let schemes = Dispatcher::ALL.into_iter().filter(|(method, ..)| is_meant(*method));
    for (index, (_, scheme, _)) in (0..).zip(schemes) {
        seeds(index).for_each(|seed| check(seed, scheme));
    }
}

#[test]
fn under_droop() {
    check_schemes(Dispatcher::is_droop, |_| 0..12);
}

#[test]
fn under_exact_dispatch() {
    check_schemes(|method| method == Dispatcher::Exact, |_| 0..16);
}

#[test]
fn under_swarms() {
    check_schemes(|method| matches!(method, Dispatcher::Swarm(_)), |_| 0..6);
}

/// Each run trains for some seconds, so each method gets one island.
#[test]
fn under_learned_methods() {
    check_schemes(|method| matches!(method, Dispatcher::Learned(_)), |index| index..index + 1);
}

/// Situations that the seeds above do not reach.
#[test]
fn in_rare_situations() {
    // Load is shed, and the genset that seemed to be enough falls short.
    check(1777, "droop");
    check(1862, "droop");
    // Load is shed up to a period's end, or as the plan must foresee.
    check(1347, "droop");
    check(1521, "droop");
    // A battery runs empty, or is at its limit, while there is barely enough headroom.
    check(1795, "look-ahead");
    check(2203, "exact");
    check(5381, "look-ahead");
    // A genset is derated below its output.
    check(5009, "droop");
    check(5159, "droop");
    // A genset is switched at a moment that a coarser rehearsal would miss.
    check(1071, "droop");
}
