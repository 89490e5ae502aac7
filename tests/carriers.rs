//! Buses of heat and other carriers, and the units on them, against closed forms.

use crate::support::{Desk, Run, run_yaml};

const SITE: &str = "start: 2021-01-11T00:00:00-05:00
inputs: {air_temperature: 7, irradiance: 0, demand: 10, cooling_load: 0, price: 50}
market: {min_baseline: -200}
";
const SCHEMES: [&str; 6] = ["P1", "P2", "P3", "P4", "rules", "ideal"];

fn open_loop(duration: &str, rest: &str, commands: &str) -> Run {
    run_yaml(&format!(
        "{SITE}duration: {duration}\n{rest}\ncontrol: {{scheme: open_loop, commands: {{{commands}}}}}"
    ))
}

fn desk_with(rest: &str) -> Desk {
    let desk = Desk::new();
    desk.write("site.yaml", &format!("{SITE}{rest}"));
    desk
}

fn last(run: &Run, signal: &str) -> f64 {
    *run.signal(signal).last().unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found}, but {expected}");
}

#[test]
fn heat_pump_meets_its_rating_and_loses_with_the_lift() {
    let desk = desk_with(
        "duration: 30min
carriers: {heat: {export_price: 10}}
plant: {pump: {type: heat_pump, rated_heat: 50, cop: 4.5}}
control: {scheme: open_loop, commands: {pump.speed: 1}}",
    );
    let at = |air: f64, supply: f64| {
        let run = desk.run(&format!(
            "site.yaml --set inputs.air_temperature={air} --set plant.pump.supply_temperature={supply}"
        ));
        let (heat, power) = (last(&run, "pump.heat"), last(&run, "pump.power"));
        assert!((1.0..(supply + 273.15) / (supply - air)).contains(&(heat / -power)), "beyond Carnot");
        [heat, heat / -power]
    };
    let [rated, cold, hot] = [at(7.0, 35.0), at(-15.0, 35.0), at(7.0, 55.0)];
    assert_near(rated[0], 50.0, 1e-6);
    assert_near(rated[1], 4.5, 1e-6);
    assert!(cold[0] < 35.0 && cold[1] < 3.0 && hot[0] < 48.0 && hot[1] < 3.3, "{cold:?} {hot:?}");
}

#[test]
fn boiler_and_engine_give_the_heat_that_their_fuel_leaves() {
    let run = open_loop(
        "1h",
        "carriers: {heat: {export_price: 30}}
plant:
  boiler: {type: boiler, efficiency: 0.9}
  engine: {type: genset, rated_power: 50, heat_recovery: 0.7}",
        "boiler.fuel: 0.001, engine.setpoint: 35",
    );
    assert_near(last(&run, "boiler.heat"), 0.9 * 47.1, 1e-6);
    let losses = last(&run, "engine.fuel") * 47_100.0 - 35.0;
    assert_near(last(&run, "engine.heat"), 0.7 * losses, 1e-6);
    assert_near(run.metric("revenue_carriers"), 0.03 * (0.9 * 47.1 + 0.7 * losses), 0.02);
}

#[test]
fn store_at_rest_decays_exponentially() {
    let store = "plant:
  store: {type: storage, carrier: heat, capacity: 200, initial_soc: 0.8, self_discharge: 2}
  tap: {type: load, carrier: heat, series: 0}";
    let run = open_loop("6h", store, "");
    assert_near(last(&run, "store.stored"), 160.0 * (-0.5_f64).exp(), 1e-6);
}

#[test]
fn short_bus_reports_what_it_does_not_serve() {
    let desk = desk_with(
        "duration: 1h
plant:
  boiler: {type: boiler, rated_heat: 30}
  showers: {type: load, carrier: heat, series: 50}",
    );
    for scheme in SCHEMES {
        let run = desk.run(&format!("site.yaml --set control.scheme={scheme}"));
        assert_near(run.metric("unserved_carriers"), 20.0, 0.02);
        assert!(run.summary["warnings"].to_string().contains("heat"), "{scheme}: {}", run.summary);
    }
}

#[test]
fn buses_of_one_carrier_do_not_help_each_other() {
    let desk = desk_with(
        "duration: 1h
plant:
  east_boiler: {type: boiler, rated_heat: 30, heat_bus: east}
  west_boiler: {type: boiler, rated_heat: 100, heat_bus: west}
  east_load: {type: load, carrier: east, series: 40}
  west_load: {type: load, carrier: west, series: 40}",
    );
    for scheme in SCHEMES {
        let run = desk.run(&format!("site.yaml --set control.scheme={scheme}"));
        assert_near(last(&run, "east.unserved"), 10.0, 0.02);
        assert_near(last(&run, "west_boiler.west"), 40.0, 0.06);
        assert!(last(&run, "west.unserved") < 0.01, "{scheme}");
    }
}

#[test]
fn every_scheme_takes_the_cheaper_heat() {
    let desk = desk_with(
        "duration: 2h
plant:
  pump: {type: heat_pump, rated_heat: 60}
  boiler: {type: boiler, fuel_price: 0.5}
  battery: {type: battery}
  showers: {type: load, carrier: heat, series: 40}",
    );
    // The boiler's heat costs 42 a MWh, and the heat pump's the price over 4.6.
    for (price, cheaper) in [(100, "pump.heat"), (400, "boiler.heat")] {
        for scheme in SCHEMES {
            let run =
                desk.run(&format!("site.yaml --set control.scheme={scheme} --set inputs.price={price}"));
            let heat = run.signal(cheaper);
            let mean = heat.iter().sum::<f64>() / heat.len() as f64;
            assert!(mean > 34.0, "{scheme} at {price}: {cheaper} is {mean}");
        }
    }
}

#[test]
fn building_without_cooling_is_held_in_its_band() {
    let desk = desk_with(
        "duration: 6h
plant:
  boiler: {type: boiler}
  house: {type: building, rated_heat: 100, initial_temperature: 21, comfort: {min: 20, max: 24}}",
    );
    for scheme in SCHEMES {
        let run =
            desk.run(&format!("site.yaml --set control.scheme={scheme} --set inputs.air_temperature=-10"));
        assert!(run.metric("discomfort") < 0.1 && last(&run, "boiler.heat") > 10.0, "{}", run.summary);
    }
}

/// The lengths of the spells in which `on` is off, and on, that begin and end within the run [s].
fn spells(on: &[f64]) -> [Vec<f64>; 2] {
    let all: Vec<&[f64]> = on.chunk_by(|a, b| a == b).collect();
    let whole = || all.iter().take(all.len() - 1).skip(1);
    [0.0, 1.0].map(|state| {
        whole().filter(|spell| spell[0] == state).map(|spell| 5.0 * spell.len() as f64).collect()
    })
}

#[test]
fn least_times_hold_under_every_scheme() {
    let desk = desk_with(
        "duration: 10h
plant:
  engine: {type: genset, rated_power: 50, min_load: 0.5, fuel_price: 1}
  battery: {type: battery}",
    );
    let prices: Vec<&str> = (0..24).map(|hour| if hour % 2 == 0 { "1" } else { "900" }).collect();
    let site =
        desk.read("site.yaml").replace("price: 50", &format!("price: {{hourly: [{}]}}", prices.join(", ")));
    desk.write("site.yaml", &site);
    let [off, on] = spells(&desk.run("site.yaml").signal("engine.on"));
    assert!(off.iter().chain(&on).any(|&spell| spell < 5400.0), "nothing tempts it: {off:?} {on:?}");
    for scheme in SCHEMES {
        let run = desk.run(&format!(
            "site.yaml --set control.scheme={scheme} --set plant.engine.min_up_time=150min \
             --set plant.engine.min_down_time=30min"
        ));
        let [off, on] = spells(&run.signal("engine.on"));
        assert!(!on.is_empty() && on.iter().all(|&spell| spell >= 9000.0), "{scheme}: {on:?}");
        assert!(off.iter().all(|&spell| spell >= 1800.0), "{scheme}: {off:?}");
    }
}

#[test]
fn least_times_hold_under_dispatch() {
    let desk = Desk::new();
    let steps: Vec<String> = (0..12).map(|at| format!("[{at}h, {}]", [60, 60, 60, 160][at % 4])).collect();
    let scenario = format!(
        "start: 2021-01-11T00:00:00-05:00
duration: 12h
island: true
inputs: {{air_temperature: 7, irradiance: 0, demand: {{steps: [{}], interpolate: hold}}}}
plant:
  first: {{type: genset, rated_power: 100, efficiency: 0.4}}
  second: {{type: genset, rated_power: 100, efficiency: 0.3}}
control: {{scheme: exact}}",
        steps.join(", ")
    );
    desk.write("island.yaml", &scenario);
    let on_spells =
        |more: &str| spells(&desk.run(&format!("island.yaml {more}")).signal("second.on"))[1].clone();
    assert!(on_spells("").iter().any(|&spell| spell < 9000.0));
    let held = on_spells("--set plant.second.min_up_time=150min");
    assert!(!held.is_empty() && held.iter().all(|&spell| spell >= 9000.0), "{held:?}");
}

#[test]
fn unit_on_a_bus_that_nothing_balances_is_refused() {
    for (unit, carrier) in [
        ("{type: load, carrier: steam, series: 5}", "steam"),
        ("{type: fuel_cell, fuel: hydrogen}", "hydrogen"),
        ("{type: boiler}", "heat"),
    ] {
        let desk =
            desk_with(&format!("duration: 1h\nplant:\n  battery: {{type: battery}}\n  lonely: {unit}"));
        let message = desk.refusal("check site.yaml");
        assert!(message.contains("site.yaml:7") && message.contains(carrier), "{message}");
    }
}

#[test]
fn engine_makes_no_more_than_the_fuel_in_its_tank() {
    let desk = desk_with(
        "duration: 3h
carriers: {heat: {export_price: 50}}
plant:
  tank: {type: storage, carrier: hydrogen, rated_power: 200, capacity: 100, self_discharge: 0}
  engine: {type: genset, rated_power: 50, fuel: hydrogen, heat_recovery: 1}
control: {scheme: open_loop, commands: {engine.setpoint: 25}}",
    );
    for more in ["", "--set island=true --set inputs.demand=30", "--set plant.tank.rated_power=40"] {
        // The audit knows of no island that sheds load.
        let summary = desk.json(&format!("run site.yaml {more} --out run.h5 --force"));
        let run = Run { summary, file: desk.dump("run.h5") };
        let energy = |signal: &str| run.signal(signal).iter().sum::<f64>() * 5.0 / 3600.0;
        // With all losses recovered, power and heat add up to the 50 kWh in the tank.
        assert_near(energy("engine.power") + energy("engine.heat"), 50.0, 0.005);
        assert!(energy("engine.power") < 0.36 * 50.0 && last(&run, "engine.power") == 0.0, "{more}");
        if more.contains("island") {
            assert_near(run.metric("unserved_energy"), 90.0 - energy("engine.power"), 0.005);
        }
    }
}

#[test]
fn engine_that_follows_its_heat_keeps_to_the_plan() {
    let desk = desk_with(
        "duration: 2h
plant:
  engine: {type: equations, commands: {u: {range: [0, 1]}}, ports: {electricity: 30 * u, gas: -200 * u, heat: 55 * u}}
  showers: {type: load, carrier: heat, series: 30}",
    );
    for scheme in SCHEMES {
        let run = desk.run(&format!("site.yaml --set control.scheme={scheme}"));
        assert!(run.metric("mean_tracking_error") < 0.05, "{}", run.summary);
        assert_eq!(run.metric("unserved_carriers"), 0.0, "{scheme}");
    }
}

#[test]
fn rules_let_a_boiler_follow_what_an_exchanger_draws() {
    let desk = desk_with(
        "duration: 2h
plant:
  exchanger: {type: equations, commands: {q: {range: [0, 50]}}, ports: {north: -q, south: q}}
  boiler: {type: boiler, heat_bus: north}
  near: {type: load, carrier: north, series: 20}
  far: {type: load, carrier: south, series: {value: 30, forecast: 10}}
control: {scheme: rules}",
    );
    let run = desk.run("site.yaml");
    assert!(run.metric("unserved_carriers") < 1.0, "{}", run.summary);
    assert_near(last(&run, "boiler.north"), 50.0, 0.05);
}

#[test]
fn heat_on_a_bus_of_cooling_or_fuel_and_gas_sold_above_its_price_are_refused() {
    let desk = Desk::new();
    for (change, words) in [
        ("plant.boiler.heat_bus=cooling", "carries cooling"),
        ("plant.chp.heat_bus=gas", "carries a fuel"),
        ("carriers.gas.export_price=100", "market.fuel_price"),
        ("control.model.building.comfort=[22,25]", "building.comfort_min"),
    ] {
        let message = desk.refusal(&format!("check winter --set {change}"));
        assert!(message.contains(words), "{message}");
    }
}
