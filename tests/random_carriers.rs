//! Random plants of several carriers under every scheme. The audit of each result closes every bus on every row.

use crate::support::{Desk, Run};
use iesim_engine::Random;
use iesim_scenarios::Scheme;
use serde_json::{Map, Value, json};

/// Draws units whose networks are shipped, or that need none.
struct Builder {
    random: Random,
    plant: Map<String, Value>,
    carriers: Map<String, Value>,
}

impl Builder {
    fn chance(&mut self, share: f64) -> bool {
        self.random.uniform(0.0, 1.0) < share
    }

    fn size(&mut self) -> f64 {
        self.random.uniform(10.0, 100.0).round()
    }

    fn maybe(&mut self, share: f64, name: &str, unit: Value) {
        if self.chance(share) {
            self.plant.insert(name.into(), unit);
        }
    }

    fn add_store_and_load(&mut self, carrier: &str) {
        let (rated, soc) = (self.size(), self.random.uniform(0.0, 1.0));
        // Some run full or empty within the hour.
        let hours = if self.chance(0.5) { 0.3 } else { 4.0 };
        let store = json!({
            "type": "storage", "carrier": carrier, "rated_power": rated, "capacity": hours * rated, "initial_soc": soc,
        });
        self.maybe(0.6, &format!("{carrier}_store"), store);
        let steps = json!([["0s", self.size() / 4.0], ["20min", self.size()], ["30min", self.size() / 4.0]]);
        let load = json!({"type": "load", "carrier": carrier, "series": {"steps": steps, "noise": 0.1}});
        self.maybe(1.0, &format!("{carrier}_load"), load);
    }

    fn add_prices(&mut self, carrier: &str) {
        let price = self.random.uniform(60.0, 300.0);
        let prices = match self.random.below(4) {
            0 => json!({"price": price}),
            1 => json!({"export_price": price}),
            2 => json!({"price": price, "export_price": 0.7 * price}),
            _ => return,
        };
        self.carriers.insert(carrier.into(), prices);
    }

    fn add_heat(&mut self) {
        let [pump, boiler, engine, turbine, house] = [(); 5].map(|()| self.size());
        let is_pumped = self.chance(0.6);
        let heat_pump = json!({"type": "heat_pump", "rated_heat": pump, "min_up_time": "20min"});
        self.maybe(f64::from(is_pumped), "heat_pump", heat_pump);
        self.maybe(
            if is_pumped { 0.5 } else { 1.0 },
            "boiler",
            json!({"type": "boiler", "rated_heat": boiler}),
        );
        self.maybe(0.5, "engine", json!({"type": "genset", "rated_power": engine, "heat_recovery": 0.7}));
        let turbine = json!({
            "type": "microturbine_absorption", "rated_power": turbine, "rated_cooling": 0, "heat_recovery": 0.5,
        });
        self.maybe(0.3, "turbine", turbine);
        if self.chance(0.5) {
            let building =
                json!({"type": "building", "rated_heat": house, "envelope": 0.016, "inertia": 700});
            self.maybe(1.0, "house", building);
            self.maybe(1.0, "chiller", json!({"type": "electric_chiller", "rated_cooling": house / 2.0}));
        }
        self.add_store_and_load("heat");
        self.add_prices("heat");
    }

    fn add_hydrogen(&mut self, has_heat: bool) {
        let electrolyser = json!({
            "type": "equations", "parameters": {"size": 50, "lag": 20},
            "commands": {"load": {"range": [0.1, 1], "switched": true}},
            "states": {"x": {"initial": 0, "rate": "(load - x) / lag"}},
            "ports": {"electricity": "-size * x", "hydrogen": "size * x * (0.72 - 0.1 * x)"},
            "cost": "0.5 * x",
        });
        self.maybe(1.0, "electrolyser", electrolyser);
        let mut cell = json!({"type": "fuel_cell", "rated_power": self.size() / 2.0, "fuel": "hydrogen"});
        if has_heat {
            cell["heat_recovery"] = json!(0.6);
        }
        self.maybe(0.7, "fuel_cell", cell);
        self.add_store_and_load("hydrogen");
        self.add_prices("hydrogen");
    }

    fn add_steam(&mut self) {
        let kettle = json!({
            "type": "equations", "parameters": {"size": self.size()}, "commands": {"duty": {"range": [0, 1]}},
            "ports": {"electricity": "-size * duty", "steam": "0.95 * size * duty"},
        });
        self.maybe(1.0, "kettle", kettle);
        self.add_store_and_load("steam");
        self.add_prices("steam");
    }
}

fn scenario(seed: u64) -> Value {
    let mut builder =
        Builder { random: Random::new(seed, "carriers"), plant: Map::new(), carriers: Map::new() };
    let [pv, battery] = [(); 2].map(|()| builder.size());
    builder.maybe(0.6, "pv", json!({"type": "pv", "rated_power": pv}));
    builder.maybe(0.7, "battery", json!({"type": "battery", "rated_power": battery}));
    // At least two of heat, hydrogen and steam.
    let left_out = seed % 4;
    if left_out != 0 {
        builder.add_heat();
    }
    if left_out != 1 {
        builder.add_hydrogen(left_out != 0);
    }
    if left_out != 2 {
        builder.add_steam();
    }
    let Builder { mut random, plant, carriers } = builder;
    let can_fail: Vec<&String> =
        plant.keys().filter(|name| !name.ends_with("_load") && *name != "house").collect();
    let trip = json!({"at": "35min", "unit": can_fail[random.below(can_fail.len())], "available": 0});
    let price =
        json!({"steps": [["0s", random.uniform(-10.0, 200.0)], ["15min", random.uniform(10.0, 200.0)]]});
    json!({
        "start": format!("2021-02-01T{:02}:45:00-05:00", random.below(24)), "duration": "45min", "seed": seed,
        "plant": plant, "carriers": carriers, "events": [trip],
        "inputs": {
            "air_temperature": random.uniform(-15.0, 20.0), "irradiance": random.uniform(0.0, 800.0),
            "demand": {"value": random.uniform(5.0, 40.0), "noise": 0.08}, "cooling_load": 5, "price": price,
        },
        "market": {"min_baseline": -400},
    })
}

fn check(seeds: std::ops::Range<u64>) -> Vec<Run> {
    let (desk, mut runs) = (Desk::new(), Vec::new());
    for seed in seeds {
        let scenario = scenario(seed);
        desk.write("plant.yaml", &scenario.to_string());
        for scheme in Scheme::BASES.map(Scheme::name) {
            println!("{scheme}: {scenario}");
            let run = desk.run(&format!("plant.yaml --set control.scheme={scheme}"));
            let buses = run.file.keys().filter(|path| path.ends_with("/spilled"));
            assert!(buses.count() >= 2, "the audit has too few buses to close");
            runs.push(run);
        }
    }
    runs
}

#[test]
fn every_bus_closes_on_every_row() {
    let runs = check(0..8);
    for remainder in ["/bought", "/sold", "/unserved", "/spilled"] {
        let occurs = |run: &Run| {
            let mut paths = run.file.keys().filter(|path| path.ends_with(remainder));
            paths.any(|path| run.dataset(path).iter().any(|&flow| flow > 1.0))
        };
        assert!(runs.iter().any(occurs), "no plant has {remainder}");
    }
}

#[test]
#[ignore = "takes minutes"]
fn every_bus_closes_on_many_more_plants() {
    (8..100).for_each(|seed| drop(check(seed..seed + 1)));
}
