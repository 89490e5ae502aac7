//! The bill of a site on a tariff against closed forms, and what each scheme makes of it.

use crate::support::{Desk, Run, number, run_yaml, stderr};

const PLANNING: [&str; 7] = ["P1", "P2", "P3", "P4", "rules", "rolling", "robust"];
const BATTERY: &str = "battery: {type: battery, rated_power: 50, capacity: 100, efficiency: 0.9, self_discharge: 0, initial_soc: 0.5}";

/// Starts on the first of June, which has 30 days.
fn site(rest: &str) -> Desk {
    let desk = Desk::new();
    desk.write("own.yaml", &format!("start: 2021-06-01T00:00:00+02:00\n{rest}"));
    desk
}

/// A day's values: `inside` in these hours, and `outside` in the others.
fn hourly(hours: std::ops::Range<usize>, inside: f64, outside: f64) -> String {
    let values: Vec<f64> = (0..24).map(|hour| if hours.contains(&hour) { inside } else { outside }).collect();
    format!("hourly: {values:?}, interpolate: hold")
}

/// At the longest step that suits the scheme.
fn under(desk: &Desk, scheme: &str) -> Run {
    let step = if ["rolling", "reactive"].contains(&scheme) { "15min" } else { "5s" };
    desk.run(&format!("own.yaml --set control.scheme={scheme} --set step={step}"))
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found}, but {expected}");
}

#[test]
fn bill_of_a_bare_load_is_the_one_by_hand() {
    let run = run_yaml(&format!(
        "start: 2021-06-30T00:00:00+02:00
duration: 2d
step: 15min
plant: {{}}
inputs: {{demand: {{{}}}, price: {{{}}}, grid_co2: 0.4}}
market: {{contract: tariff, demand_charge: 12, co2_price: 50, import_limit: 70}}
control: {{scheme: reactive}}",
        hourly(8..10, 80.0, 20.0),
        hourly(9..24, 300.0, 100.0),
    ));
    let energy = 2.0 * (22.0 * 20.0 + 2.0 * 80.0);
    let cost = 2.0 * (0.1 * (8.0 * 20.0 + 80.0) + 0.3 * (80.0 + 14.0 * 20.0));
    let demand = 12.0 * 80.0 * (1.0 / 30.0 + 1.0 / 31.0);
    for (metric, expected) in [
        ("imported", energy),
        ("cost_import", cost),
        ("cost_demand", demand),
        ("co2", 0.4 * energy),
        ("limit_excess", 40.0),
        ("bill", cost + demand + 0.05 * 0.4 * energy),
    ] {
        assert_near(run.metric(metric), expected, 1e-6);
    }
}

#[test]
fn prices_follow_the_clock_when_it_changes() {
    let run = run_yaml(&format!(
        "start: 2024-03-30T00:00:00+01:00
duration: 2d
step: 1h
plant: {{}}
inputs: {{demand: 1, price: {{{}, timezone: Europe/Berlin}}}}
market: {{contract: tariff}}
control: {{scheme: reactive}}",
        hourly(8..9, 300.0, 100.0),
    ));
    let prices = run.signal("inputs.price");
    assert_eq!((0..48).filter(|&hour| prices[hour] == 300.0).collect::<Vec<_>>(), [8, 24 + 7]);
}

#[test]
fn no_battery_cycles_at_a_flat_price_or_loops_through_the_meter() {
    for export_price in [200, 220] {
        let desk = site(&format!(
            "duration: 3h
plant: {{{BATTERY}}}
inputs: {{demand: 20, price: 200, export_price: {export_price}}}
market: {{contract: tariff}}"
        ));
        for scheme in PLANNING {
            let run = under(&desk, scheme);
            assert!(run.metric("battery_cycles") < 0.005, "{scheme} at {export_price}");
            assert_near(run.metric("bill"), 12.0, 0.05);
        }
    }
}

#[test]
fn battery_loses_its_efficiency_each_way_and_pays_its_wear() {
    let desk = site(&format!(
        "duration: 24h
plant: {{{BATTERY}}}
inputs: {{demand: 60, price: {{{}}}}}
market: {{contract: tariff}}",
        hourly(16..20, 300.0, 100.0),
    ));
    let bill = |wear: u32| {
        let arguments = format!(
            "own.yaml --set control.scheme=rolling --set step=15min --set plant.battery.wear_cost={wear}"
        );
        -desk.run(&arguments).metric("E_e")
    };
    let resting = 60.0 * (20.0 * 0.1 + 4.0 * 0.3);
    // It fills before the dear hours and empties in them. What it then lacks counts at the lowest price.
    assert_near(bill(40), resting + 0.1 * (50.0 / 0.9 + 50.0) - 90.0 * (0.3 - 0.04), 0.8);
    assert_near(bill(250), resting, 1e-3);
}

#[test]
fn plans_see_prices_within_the_hour_or_say_that_they_do_not() {
    let desk = site(&format!(
        "duration: 2h
step: 5min
plant: {{{BATTERY}}}
inputs: {{demand: 60, price: {{file: prices.csv, column: price}}}}
market: {{contract: tariff}}
control: {{scheme: rolling}}"
    ));
    let row = |quarter: usize| {
        format!(
            "2021-06-01T{:02}:{:02}:00+02:00,{}\n",
            quarter / 4,
            quarter % 4 * 15,
            [100, 400][quarter % 2]
        )
    };
    desk.write("prices.csv", &format!("time,price\n{}", (0..96).map(row).collect::<String>()));
    assert!(stderr(&desk.iesim("check own.yaml")).contains("scheduler.step"));

    let [coarse, fine] =
        ["1h", "15min"].map(|step| desk.run(&format!("own.yaml --set control.scheduler.step={step}")));
    assert!(fine.metric("E_e") > coarse.metric("E_e") + 10.0);
}

#[test]
fn every_scheme_holds_the_import_limit_and_those_that_plan_shave_the_peak() {
    let desk = site(&format!(
        "duration: 5h
plant: {{{BATTERY}}}
inputs: {{demand: {{{}}}, price: 200}}
market: {{contract: tariff, import_limit: 70, demand_charge: 100}}",
        hourly(3..4, 100.0, 20.0),
    ));
    for scheme in PLANNING.into_iter().chain(["reactive"]) {
        let run = under(&desk, scheme);
        assert!(run.metric("limit_excess") < 0.05, "{scheme}: {}", run.metric("limit_excess"));
        assert!(scheme == "reactive" || run.metric("peak_import") < 51.0, "{scheme}");
    }
}

#[test]
fn genset_holds_the_import_limit_without_a_battery() {
    let desk = Desk::new();
    desk.write(
        "own.yaml",
        "extends: site
duration: 1d
plant: {battery: null, genset: {type: genset, rated_power: 120, fuel_price: 2.5}}
market: {import_limit: 70}",
    );
    // A cloud may pass the limit for minutes while the genset is off, but no quarter-hour's mean does.
    for scheme in ["rolling", "P1"] {
        let summary = desk.json(&format!("run own.yaml --set control.scheme={scheme}"));
        assert!(number(&summary["metrics"]["peak_import"]) < 70.1, "{summary}");
    }
}

#[test]
fn site_rides_through_an_outage_for_as_long_as_its_battery_lasts() {
    let desk = site(&format!(
        "duration: 5h
plant: {{{BATTERY}}}
inputs: {{demand: 30, price: 200}}
market: {{contract: tariff}}
control: {{backup_soc: 0.5}}
events: [{{at: 1h, unit: grid, available: 0}}, {{at: 4h, unit: grid, available: 1}}]"
    ));
    for scheme in PLANNING.into_iter().chain(["reactive"]) {
        let run = under(&desk, scheme);
        assert_near(run.metric("grid_downtime"), 3.0, 1e-9);
        assert_near(run.metric("unserved_energy"), 90.0 - 0.9 * 50.0, 0.5);
        let grid = run.signal("grid.power");
        assert!(grid[grid.len() / 5..4 * grid.len() / 5].iter().all(|power| power.abs() < 1e-6), "{scheme}");
    }
}

/// The fuel cell is too dear to run, so all is imported, whatever an export would earn.
#[test]
fn idle_generator_does_not_make_a_plan_pay_the_export_price_for_imports() {
    let run = run_yaml(
        "duration: 5s
plant: {cell: {type: fuel_cell, rated_power: 100}}
inputs: {demand: 30, price: 100, export_price: 200}
market: {contract: tariff, fuel_price: 5}",
    );
    assert_near(run.dataset("solves/scheduler/objective")[0], 24.0 * 30.0 * 0.1, 0.1);
}

#[test]
fn export_price_above_the_import_price_keeps_the_search_short() {
    let summary = Desk::new()
        .json("run site --set duration=1d --set step=15min --set control.scheme=rolling --set inputs.export_price=400");
    let solves = &summary["solves"]["scheduler"];
    assert!(solves["failed"] == 0 && number(&solves["iterations"]) < 24.0 * 100.0, "{solves}");
}

#[test]
fn fuel_cell_reaches_its_plan_within_a_long_step() {
    let cost = |step: &str| {
        let arguments = format!(
            "run hydrogen --set market.contract=tariff --set control.scheme=rolling --set inputs.export_price=5 --set step={step}"
        );
        number(&Desk::new().json(&arguments)["metrics"]["bill"])
    };
    let fine = cost("5min");
    assert_near(cost("1h"), fine, 0.05 * fine);
}

#[test]
fn compare_chooses_the_schemes_that_suit_a_long_step() {
    let desk = Desk::new();
    desk.json("compare site --set duration=2h --set step=15min --out both");
    let schemes: Vec<String> =
        desk.table("both/summary.csv").iter().map(|row| row["control.scheme"].clone()).collect();
    assert_eq!(schemes, ["rolling", "reactive"]);
}

#[test]
fn week_in_open_loop_costs_the_same_at_long_steps() {
    let desk = Desk::new();
    let cycle: Vec<f64> = (0..24).map(|hour| 40.0 * f64::from(hour / 3 % 2) - 21.0).collect();
    desk.write(
        "week.yaml",
        &format!(
            "extends: site
control: {{scheme: open_loop, commands: {{battery.setpoint: {{hourly: {cycle:?}, interpolate: hold}}}}}}"
        ),
    );
    let cost = |step: &str| {
        -number(&desk.json(&format!("run week.yaml --set step={step}"))["metrics"]["revenue_grid"])
    };
    let fine = cost("5s");
    println!("{fine} {} {}", cost("15min"), cost("1h"));
    assert_near(cost("15min"), fine, 0.005 * fine);
}

fn assert_planning_pays(duration: &str) {
    let desk = Desk::new();
    // Without a `forecast`, it is perfect.
    for forecast in ["null", "seasonal"] {
        let bill = |scheme: &str| {
            let forecasts =
                ["demand", "irradiance"].map(|input| format!("--set inputs.{input}.forecast={forecast}"));
            let arguments = format!(
                "run site --set duration={duration} --set control.scheme={scheme} {}",
                forecasts.join(" ")
            );
            let summary = desk.json(&arguments);
            assert!(number(&summary["metrics"]["limit_excess"]) < 0.01, "{summary}");
            number(&summary["metrics"]["bill"])
        };
        let reactive = bill("reactive");
        assert!(bill("P1") < reactive && bill("rolling") < reactive, "on {forecast} forecasts");
    }
}

#[test]
fn planning_pays_on_two_days_of_site() {
    assert_planning_pays("2d");
}

#[test]
#[ignore = "takes half a minute"]
fn planning_pays_on_the_week_of_site() {
    assert_planning_pays("7d");
}

#[test]
fn messages_name_a_tilt_without_a_site_and_a_limit_that_must_break() {
    let desk = site(
        "duration: 1h
plant: {roof: {type: pv, peak_power: 10}}
inputs: {demand: 90, price: 200, irradiance: 500, air_temperature: 20}
market: {contract: tariff}",
    );
    let tilted = desk.refusal("check own.yaml --set plant.roof.tilt=30");
    assert!(tilted.contains("roof") && tilted.contains("latitude"), "{tilted}");
    assert!(stderr(&desk.iesim("check own.yaml --set inputs.price=0.22")).contains("prices are per MWh"));
    let limited = stderr(&desk.iesim("check own.yaml --set market.import_limit=50"));
    assert!(limited.contains("import_limit") && limited.contains("raise the limit"), "{limited}");
}

#[test]
fn sweep_names_the_size_that_just_covers_the_dear_hours() {
    let desk = site(&format!(
        "duration: 24h
step: 1h
plant:
  battery: {{type: battery, rated_power: 50, efficiency: 1, initial_soc: 0, capital_cost: {{capacity: 20}}}}
inputs: {{demand: 25, price: {{{}}}, export_price: 0}}
market: {{contract: tariff}}
control: {{scheme: rolling}}",
        hourly(16..20, 300.0, 100.0),
    ));
    desk.write(
        "sizes.yaml",
        "scenario: own.yaml
grid:
  plant.battery.capacity: [0, 50, 100, 200]
  plant.battery.rated_power: [40, 50]
  start: [2021-06-01T00:00:00+02:00, 2021-06-02T00:00:00+02:00]",
    );
    let summary = desk.json("sweep sizes.yaml --out sizes");
    assert_eq!(summary["best"]["point"]["plant.battery.capacity"], "100", "{summary}");
    let total = 25.0 * 24.0 * 0.1 + 20.0 * 100.0 / 365.0;
    assert_near(number(&summary["best"]["means"]["total_cost"]), total, 0.2);
    assert!(desk.read("sizes/report.html").contains("The best point is plant.battery.capacity=100"));

    let rows = desk.table("sizes/summary.csv");
    assert_eq!((rows.len(), number(&summary["total"])), (16, 14.0));
    assert_near(rows[0]["total_cost"].parse().unwrap(), 25.0 * (20.0 * 0.1 + 4.0 * 0.3), 1e-6);
}
