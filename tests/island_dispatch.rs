//! The dispatch schemes in closed loop, on small islands whose right behaviour is plain.

use crate::islands::run;
use crate::support::{Desk, Run, number, stderr};

fn island(plant: &str, rest: &str) -> Run {
    let desk = Desk::new();
    desk.write("island.yaml", &format!("island: true\nplant: {{{plant}}}\n{rest}"));
    run(&desk, "island.yaml")
}

/// The largest distance between a battery's charge and a plan's, at the ends of the plan's periods.
fn distance_from_plan(run: &Run, plan: usize, battery: &str) -> f64 {
    let soc = run.signal(&format!("{battery}.soc"));
    let ends = run.dataset(&format!("schedule/{plan}/time"));
    let planned = run.dataset(&format!("schedule/{plan}/units/{battery}/soc"));
    ends.iter()
        .zip(planned)
        .map(|(end, level)| (soc[*end as usize / 5 - 1] - level).abs())
        .fold(0.0, f64::max)
}

fn largest_change(values: &[f64]) -> f64 {
    values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max)
}

#[test]
fn a_genset_holds_the_frequency_when_the_sun_covers_the_load() {
    let plant = "g: {type: genset, rated_power: 400}, pv: {type: pv, rated_power: 500}";
    let inputs = "duration: 1h\ninputs: {demand: 200, irradiance: 800, air_temperature: 25}";
    for scheme in ["droop", "look-ahead", "all-on", "exact"] {
        for battery in ["", ", b: {type: battery, rated_power: 1}"] {
            let noon =
                island(&format!("{plant}{battery}"), &format!("{inputs}\ncontrol: {{scheme: {scheme}}}"));
            assert_eq!(noon.metric("unserved_energy"), 0.0, "{scheme}");
            assert!(noon.metric("frequency_deviation") < 0.01, "{scheme}");
            assert!((noon.signal("g.power")[719] - 100.0).abs() < 1e-3, "{scheme}");
        }
    }
    assert_eq!(run(&Desk::new(), "island --set plant.battery=null").metric("unserved_energy"), 0.0);
}

#[test]
fn many_gensets_of_one_make_are_chosen_within_a_proven_gap() {
    let genset = |index: u32| format!("g{index}: {{type: genset, rated_power: {}}}, ", 100 + 7 * index);
    let plant = (0..70).map(genset).collect::<String>() + "battery: {type: battery, rated_power: 2000}";
    let day = "duration: 3h\ninputs: {demand: {steps: [[0s, 9000], [1h, 9500], [2h, 8000]]}}";
    for scheme in ["droop", "look-ahead"] {
        let large = island(&plant, &format!("{day}\ncontrol: {{scheme: {scheme}}}"));
        let solves = &large.summary["solves"]["dispatch"];
        assert!(number(&solves["worst_gap"]) < 1e-3 && solves["failed"] == 0, "{scheme}: {solves}");
        assert_eq!(large.metric("unserved_energy"), 0.0, "{scheme}");
    }
}

#[test]
fn a_search_that_ends_with_a_large_gap_is_used_with_a_warning() {
    // The bound may run a part of a genset, and the sets are too many to prove that none does as well.
    let genset =
        |index: u32| format!("g{index}: {{type: genset, rated_power: 100.{index:02}, idle_fuel: 0.5}}");
    let plant = (0..60).map(genset).collect::<Vec<_>>().join(", ");
    let run = island(&plant, "duration: 10min\ninputs: {demand: 645}\ncontrol: {scheme: droop}");
    let solves = &run.summary["solves"]["dispatch"];
    assert!(number(&solves["worst_gap"]) > 2e-3, "{solves}");
    assert_eq!(run.dataset("solves/dispatch/status"), [1.0]);
    assert!(run.summary["warnings"].to_string().contains("the best plan at hand"));
    // Without a plan all sixty would run.
    let running = (0..60).filter(|index| run.signal(&format!("g{index}.on"))[0] > 0.0).count();
    assert!(running <= 8 && run.metric("unserved_energy") == 0.0, "{running}");
}

#[test]
fn a_new_dispatch_within_a_period_sheds_nothing() {
    // The peak needs the battery, which must be charged before it. The small panel leaves the dispatch as it is.
    for (panel, dispatches) in [(0.01, 1.0), (50.0, 2.0)] {
        for at in ["5min", "55min", "175min"] {
            let night = island(
                &format!(
                    "g: {{type: genset, rated_power: 400, curvature: 0.3}}, pv: {{type: pv, rated_power: {panel}}}, \
                     battery: {{type: battery, rated_power: 300, capacity: 400, initial_soc: 0.1}}"
                ),
                &format!(
                    "duration: 4h\nevents: [{{at: {at}, unit: pv, available: 0}}]\ncontrol: {{scheme: exact}}\n\
                     inputs: {{demand: {{steps: [[0s, 100], [1h, 320], [3h, 680]]}}, irradiance: 0, air_temperature: 20}}"
                ),
            );
            assert_eq!(night.metric("unserved_energy"), 0.0, "{panel} kW at {at}");
            assert_eq!(number(&night.summary["solves"]["dispatch"]["count"]), dispatches);
            assert!(distance_from_plan(&night, 1, "battery") < 0.005, "{panel} kW at {at}");
        }
    }
}

#[test]
fn a_plan_made_off_the_hour_is_kept_and_returns_the_battery() {
    for scheme in ["exact", "issa"] {
        let late = island(
            "g: {type: genset, rated_power: 400, curvature: 0.3}, battery: {type: battery, rated_power: 200, capacity: 400}",
            &format!(
                "start: 2021-07-15T00:55:00-05:00\nduration: 185min\ncontrol: {{scheme: {scheme}}}\n\
                 inputs: {{demand: {{steps: [[0s, 120], [5min, 440], [65min, 300]]}}}}"
            ),
        );
        assert_eq!(late.dataset("schedule/0/time"), [300.0, 3900.0, 7500.0, 11_100.0]);
        assert!(distance_from_plan(&late, 0, "battery") < 0.002, "{scheme}");
        // Five minutes at the battery's rating add a 24th of its capacity.
        assert!((0.53..0.5 + 1.0 / 24.0).contains(&late.signal("battery.soc")[59]), "{scheme}");
        assert!((late.signal("battery.soc")[2219] - 0.5).abs() < 0.002, "{scheme}");
    }
}

#[test]
fn each_battery_returns_to_its_own_charge_and_its_plan_has_its_self_discharge() {
    for scheme in ["exact", "issa"] {
        let trip = island(
            "g: {type: genset, rated_power: 600}, \
             full: {type: battery, rated_power: 100, capacity: 900, initial_soc: 0.9, self_discharge: 0.5}, \
             low: {type: battery, rated_power: 100, capacity: 300, initial_soc: 0.2, self_discharge: 0.5}",
            &format!(
                "duration: 6h\ninputs: {{demand: 300}}\nevents: [{{at: 1h, unit: full, available: 0}}]\n\
                 control: {{scheme: {scheme}}}"
            ),
        );
        assert!((trip.signal("low.soc")[4319] - 0.2).abs() < 0.005, "{scheme}");
        assert!(
            ["full", "low"].iter().all(|battery| distance_from_plan(&trip, 1, battery) < 0.002),
            "{scheme}"
        );
    }
}

#[test]
fn a_slow_genset_keeps_its_ramp_while_the_battery_takes_a_step() {
    for scheme in ["droop", "all-on", "look-ahead", "exact"] {
        let slow = island(
            "g: {type: genset, rated_power: 400, ramp_time: 36000}, \
             battery: {type: battery, rated_power: 400, capacity: 4000, initial_soc: 0.1}",
            &format!(
                "duration: 3h\ninputs: {{demand: {{steps: [[0s, 120], [1h, 340], [2h, 120]]}}}}\n\
                 control: {{scheme: {scheme}}}"
            ),
        );
        let online = slow.signal("g.online").iter().take_while(|&&online| online == 1.0).count();
        assert!(online > 720, "{scheme}");
        assert!(largest_change(&slow.signal("g.setpoint")[..online]) <= 40.0 / 720.0 + 1e-9, "{scheme}");
        // The first rows show the governor coming down from full power.
        assert!(largest_change(&slow.signal("g.power")[5..online]) < 0.5, "{scheme}");
        assert_eq!(slow.metric("unserved_energy"), 0.0);
    }
}

#[test]
fn injected_failures_bring_the_fallback_in_which_all_gensets_share_the_load() {
    let desk = Desk::new();
    for scheme in ["droop", "exact", "issa"] {
        let night = run(
            &desk,
            &format!(
                "island --set duration=3h --set control.failures.solves=1 --set control.scheme={scheme}"
            ),
        );
        assert_eq!(night.dataset("solves/dispatch/status"), [5.0; 3]);
        let shares = [("large", 880.0), ("medium", 620.0), ("small", 400.0)]
            .map(|(name, rated)| night.signal(&format!("{name}.power"))[1000] / rated);
        assert!(shares[0] > 0.4 && largest_change(&shares) < 1e-3, "{scheme}: {shares:?}");
        assert_eq!(night.metric("unserved_energy"), 0.0);
    }
}

#[test]
fn the_frequency_stays_nominal_and_exact_dispatch_switches_gensets_off() {
    let desk = Desk::new();
    let [droop, exact] =
        ["droop", "exact"].map(|scheme| run(&desk, &format!("island --set control.scheme={scheme}")));
    for day in [&droop, &exact] {
        // A cloud may outrun a genset's ramp for a step. PV and wind alone would curtail only from 1.2 Hz on.
        let off_nominal =
            day.signal("island.frequency").iter().filter(|hertz| (*hertz - 60.0).abs() > 0.05).count();
        let at_ends = day.signal("island.frequency").into_iter().map(|hertz| (hertz - 60.0).abs());
        assert!(off_nominal < 12 && at_ends.fold(0.0, f64::max) < 0.5, "{}", day.summary);
        assert!(day.metric("frequency_deviation") < 1.2, "{}", day.summary);
        assert!(day.metric("curtailed_energy") > 100.0, "{}", day.summary);
    }
    assert!(exact.metric("fuel") < droop.metric("fuel") && exact.metric("E_e") > droop.metric("E_e"));
    assert_eq!(exact.signal("large.on")[12 * 720], 0.0);
}

#[test]
fn the_frequency_returns_to_nominal_though_the_controller_is_wrong_about_the_sun() {
    let wrong = island(
        "g: {type: genset, rated_power: 400}, pv: {type: pv, rated_power: 100}",
        "duration: 20min\ninputs: {demand: 300, irradiance: 1000, air_temperature: 30}\n\
         control: {scheme: droop, model: {pv: {rated_power: 150}}}",
    );
    let frequency = wrong.signal("island.frequency");
    // Droop alone would leave 50 kW of 10,000 kW for the whole frequency.
    assert!(frequency[2] < 49.8 && (frequency[239] - 50.0).abs() < 1e-4, "{frequency:?}");
}

#[test]
fn a_quick_genset_is_started_while_a_slow_one_is_awaited() {
    let trip = island(
        "best: {type: genset, rated_power: 200, efficiency: 0.45}, slow: {type: genset, rated_power: 200, start_time: 1800}, \
         quick: {type: genset, rated_power: 200, efficiency: 0.2, start_time: 10}",
        "duration: 1h\ninputs: {demand: 100}\nevents: [{at: 10min, unit: best, available: 0}]\ncontrol: {scheme: exact}",
    );
    // One step passes before the trip is seen, and two in the start.
    assert!((trip.metric("unserved_energy") - 100.0 * 3.0 / 720.0).abs() < 1e-9, "{}", trip.summary);
}

#[test]
fn a_battery_that_runs_out_is_relieved_in_time_at_any_step() {
    let desk = Desk::new();
    desk.write(
        "low.yaml",
        "island: true\nduration: 6h\ninputs: {demand: {value: 100, forecast: 40}}\n\
         plant: {g: {type: genset, rated_power: 300}, b: {type: battery, rated_power: 200, capacity: 200, initial_soc: 0.9}}",
    );
    for step in ["5s", "5min", "15min"] {
        for scheme in ["droop", "exact"] {
            let summary = desk.json(&format!("run low.yaml --set step={step} --set control.scheme={scheme}"));
            assert_eq!(summary["metrics"]["unserved_energy"], 0.0, "{scheme} at {step}");
        }
    }
}

#[test]
fn gensets_that_a_high_forecast_has_started_for_nothing_are_stopped() {
    for scheme in ["droop", "all-on", "exact"] {
        let high = island(
            "a: {type: genset, rated_power: 400}, b: {type: genset, rated_power: 400}, c: {type: genset, rated_power: 400}",
            &format!(
                "duration: 3h\ninputs: {{demand: {{value: 250, forecast: 1000}}}}\ncontrol: {{scheme: {scheme}}}"
            ),
        );
        let off_nominal =
            high.signal("island.frequency").iter().filter(|hertz| (*hertz - 50.0).abs() > 0.05).count();
        assert!(off_nominal < 12 && high.metric("curtailed_energy") < 1.0, "{scheme}: {}", high.summary);
        assert_eq!(high.metric("unserved_energy"), 0.0, "{scheme}");
    }
}

#[test]
fn holding_back_is_a_command_that_is_stored_and_that_a_connection_delays() {
    let late = island(
        "g: {type: genset, rated_power: 400}, pv: {type: pv, rated_power: 400}",
        "duration: 20min\ncontrol: {scheme: droop}\n\
         inputs: {demand: 200, irradiance: {steps: [[0s, 0], [1min, 1000]], interpolate: hold}, air_temperature: 30}\n\
         connections: {link: {from: controllers, to: plant, delay: 20s}}",
    );
    let held_back = late.signal("island.held_back");
    // The genset's least load leaves 100 of the 400 kW to the sun.
    assert!(
        held_back[15] == 0.0 && held_back[16] > 0.7 && (held_back[239] - 0.75).abs() < 1e-4,
        "{held_back:?}"
    );
}

#[test]
fn on_a_grid_a_surplus_is_announced_and_a_large_penalty_is_explained() {
    let desk = Desk::new();
    let on_grid = "run island --set island=null --set control.scheme=exact";
    let exporting = desk.json(on_grid);
    assert!(
        number(&exporting["metrics"]["scheduled_export"]) > 100.0
            && number(&exporting["metrics"]["E_e"]) > 0.0
    );
    assert!(stderr(&desk.iesim(on_grid)).contains("max_curtailment"));

    let curtailing = format!("{on_grid} --set plant.pv.max_curtailment=1");
    let run = Run { summary: desk.json(&format!("{curtailing} --out run.h5")), file: desk.dump("run.h5") };
    // The units have caught up by each step's end, so the penalty on those errors is next to nothing.
    let errors = run.signal("grid.power").into_iter().zip(run.signal("grid.target"));
    assert!(1.5 * 0.24 * errors.map(|(power, target)| (power - target).powi(2)).sum::<f64>() / 720.0 < 1.0);
    assert_eq!(run.summary["warnings"], serde_json::json!([]));
}
