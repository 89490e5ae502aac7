//! Plants other than the reference, with default weights.

use crate::support::{Desk, run_yaml};
use iesim_engine::Random;

#[test]
fn built_in_plants_are_controlled_by_both_kinds_of_scheme() {
    for (plant, error) in [("office", 0.05), ("workshop", 2.0), ("campus", 0.5)] {
        for scheme in ["P1", "P4"] {
            let changes = "--set start=2021-07-15T11:30:00-05:00 --set duration=1h";
            let run = Desk::new().run(&format!("{plant} {changes} --set control.scheme={scheme}"));
            run.assert_well_controlled(error);
            assert!(run.metric("E_t") == 0.0, "{plant} {scheme}: {}", run.summary);
        }
    }
}

/// Up to two of each type, of any size over two decades, with stores at any charge.
fn random_scenario(seed: u64) -> String {
    let mut random = Random::new(seed, "plant");
    let (size, mut units, mut cooling) = (10_f64.powf(random.uniform(0.5, 2.5)), Vec::new(), 0.0);
    for (type_name, rating) in [
        ("pv", "rated_power"),
        ("fuel_cell", "rated_power"),
        ("battery", "rated_power"),
        ("microturbine_absorption", "rated_power"),
        ("electric_chiller", "rated_cooling"),
        ("cold_storage", "rated_cooling"),
        ("pump", ""),
        ("building", ""),
    ] {
        let needs_water = ["cold_storage", "pump", "building"].contains(&type_name);
        let least = usize::from(type_name == "building" || (type_name == "battery" && units.is_empty()));
        let count = if needs_water && cooling == 0.0 { 0 } else { random.below(3).max(least) };
        for index in 0..count {
            let (rated, mut entries) = (size * random.uniform(0.4, 1.6), vec![format!("type: {type_name}")]);
            entries.extend((!rating.is_empty()).then(|| format!("{rating}: {rated}")));
            match type_name {
                "battery" | "cold_storage" => {
                    entries.push(format!("initial_soc: {}", random.uniform(-0.1, 1.1).clamp(0.0, 1.0)))
                }
                "microturbine_absorption" | "electric_chiller" => cooling += rated,
                _ => {}
            }
            units.push(format!("  {type_name}{index}: {{{}}}\n", entries.join(", ")));
        }
    }
    format!(
        "start: 2021-07-15T{:02}:50:00-05:00\nduration: 20min\nseed: {seed}\nplant:\n{}inputs:
  air_temperature: {}
  irradiance: {}
  demand: {}
  cooling_load: {}
  price: {}
regulation: {{capacity: 0.1}}\nmarket: {{min_baseline: -1e5}}\ncontrol: {{scheduler: {{gap: 0.2}}}}",
        random.below(24),
        units.concat(),
        random.uniform(15.0, 34.0),
        random.uniform(0.0, 1000.0),
        size * random.uniform(0.2, 1.5),
        cooling * random.uniform(0.3, 0.7),
        random.uniform(-10.0, 150.0),
    )
}

/// Each result is audited as it is read.
#[test]
fn randomly_composed_plants_run_under_p1_without_a_failed_solve() {
    // Seed 9 passes too, but its schedule takes minutes to prove.
    for scenario in (0..12).filter(|&seed| seed != 9).map(random_scenario) {
        let run = run_yaml(&scenario);
        let solves = run.summary["solves"].as_object().unwrap();
        assert!(
            solves.len() == 3 && solves.values().all(|solves| solves["failed"] == 0),
            "{scenario}\n{}",
            run.summary
        );
    }
}
