//! Training, the cache, and validation.

use crate::support::{BRIEF, Desk, number, stderr};
use iesim_engine::Random;
use std::process::Stdio;

const QUICK_PUMP: &str =
    "--set training.units.pump.fast.samples=20000 --set training.units.pump.fast.iterations=30";

/// Tables 6 to 8 of Wu et al., with the assembled slow and fast figures halved. Also fails when a unit's equations
/// change and its shipped networks are not made again.
#[test]
fn shipped_networks_are_more_accurate_than_the_published_ones() {
    let published: [(&str, [Option<f64>; 3]); 16] = [
        ("plant.power", [Some(0.00945), Some(0.00175), Some(0.00175)]),
        ("plant.temperature", [Some(0.00993), Some(0.0129), Some(0.0157)]),
        ("pv.power", [Some(0.00367), Some(0.00157), Some(0.00182)]),
        ("fuel_cell.power", [Some(0.00113), Some(0.00459), Some(0.00514)]),
        ("battery.power", [Some(0.00168), Some(0.000761), Some(0.00114)]),
        ("battery.current", [Some(0.00654), Some(0.00172), Some(0.00138)]),
        ("turbine.power", [Some(0.00404), Some(0.00192), Some(0.00638)]),
        ("turbine.cooling", [Some(0.00424), None, None]),
        ("turbine.supply_temperature", [None, Some(0.00349), Some(0.0273)]),
        ("chiller.power", [Some(0.018), Some(0.00215), Some(0.00745)]),
        ("chiller.cooling", [Some(0.0118), None, None]),
        ("chiller.supply_temperature", [None, Some(0.00792), Some(0.00997)]),
        ("pump.power", [Some(0.0167), Some(0.00129), Some(0.00125)]),
        ("tank.cooling", [Some(0.000281), None, None]),
        ("building.temperature", [Some(0.0106), Some(0.0159), Some(0.0146)]),
        ("building.return_temperature", [None, Some(0.00481), Some(0.00721)]),
    ];
    let found = Desk::new().json("validate reference --set seed=7 --no-black-box");
    assert_eq!(found["horizon"], serde_json::json!({ "long": 24, "slow": 60, "fast": 60 }));
    for (signal, limits) in published {
        for (scale, limit) in ["long", "slow", "fast"].into_iter().zip(limits) {
            let error = found["nrmse"][scale][signal].as_f64();
            assert!(error.is_some() == limit.is_some() && error <= limit, "{scale} {signal}: {error:?}");
        }
    }
}

#[test]
#[ignore = "long; `make test-long` runs it"]
fn validation_shows_a_wrong_belief_and_sizes_its_black_box() {
    let desk = Desk::new();
    desk.write(
        "cell.yaml",
        "plant: {<b>: {type: fuel_cell}}\ninputs: {price: 40}\ncontrol: {model: {<b>: {efficiency: 0.55}}}",
    );
    let found = desk.json("validate cell.yaml --out page.html");
    for scale in ["long", "slow", "fast"] {
        // A tenth too much of an output whose root mean square is some two thirds of its range.
        for signal in ["<b>.power", "plant.power"] {
            assert!((0.04..0.09).contains(&number(&found["nrmse"][scale][signal])), "{found}");
        }
        let [hybrid, black_box] =
            ["hybrid", "black_box"].map(|model| number(&found["weights"][scale][model]));
        assert!((hybrid..1.4 * hybrid).contains(&black_box), "{found}");
        assert!(number(&found["black_box"][scale]["plant.power"]) < 0.01, "{found}");
    }
    let page = desk.read("page.html");
    assert!(page.matches("<polyline").count() == 10 * 6 && !page.contains("<b>"));
}

#[test]
fn runs_at_the_same_time_train_once_and_later_ones_not_at_all() {
    let (desk, arguments) = (Desk::new(), format!("run {BRIEF} {QUICK_PUMP} --json"));
    let start = |threads: &str| {
        let mut command = desk.command(&arguments);
        command
            .env("RAYON_NUM_THREADS", threads)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    };
    let finish = |run: std::process::Child| {
        let output = run.wait_with_output().unwrap();
        let summary: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        (stderr(&output).contains("training networks for pump"), summary["metrics"].clone())
    };
    let together = ["1", "1", "1"].map(start).map(finish);
    assert_eq!(together.iter().filter(|(trained, _)| *trained).count(), 1);
    let metrics = together[0].1.clone();
    assert!(
        together.iter().all(|run| run.1 == metrics)
            && metrics != desk.json(&format!("run {BRIEF}"))["metrics"]
    );
    assert_eq!(finish(start("1")), (false, metrics.clone()));

    let folder = std::fs::read_dir(desk.cache()).unwrap().next().unwrap().unwrap().path();
    std::fs::read_dir(folder)
        .unwrap()
        .for_each(|file| std::fs::write(file.unwrap().path(), "damaged").unwrap());
    assert_eq!(finish(start("3")), (true, metrics));
}

#[test]
fn cache_that_cannot_be_written_costs_only_a_warning() {
    let desk = Desk::new();
    desk.write("file", "");
    let output =
        desk.command(&format!("run {BRIEF} {QUICK_PUMP}")).env("IESIM_CACHE", "file").output().unwrap();
    assert!(output.status.success() && stderr(&output).contains("IESIM_CACHE"), "{}", stderr(&output));
}

#[test]
fn network_has_the_layers_and_delays_that_the_scenario_asks_for() {
    let desk = Desk::new();
    desk.write(
        "mine.yaml",
        "plant: {cell: {type: fuel_cell}}\ninputs: {price: 40}
training:
  units:
    cell:
      long: {hidden: [3, 3], samples: 5000, starts: 3}
      fast: {hidden: [60, 40], input_delay: 4, output_delay: 2, samples: 20000, iterations: 40, noise: 0.01}",
    );
    let found = desk.json("validate mine.yaml --no-black-box");
    assert_eq!(
        [&found["weights"]["long"]["hybrid"], &found["weights"]["fast"]["hybrid"]],
        [22, 7 * 60 + 61 * 40 + 41]
    );
    assert!(
        ["long", "fast"].iter().all(|scale| number(&found["nrmse"][scale]["cell.power"]) < 0.03),
        "{found}"
    );
    desk.run("mine.yaml --set duration=5min").assert_well_controlled(1.0);
}

/// Exports an open-loop run of a fuel cell with a slow reformer as `log.csv`.
fn log(desk: &Desk, hours: usize, [low, high]: [f64; 2]) {
    let mut random = Random::new(1, "log");
    let step =
        |index: usize| format!("[{}s, {}]", 35 * index, random.uniform(low, high) * 40.0 / 0.5 / 47_100.0);
    let steps: Vec<String> = (0..hours * 100).map(step).collect();
    desk.write(
        "real.yaml",
        &format!(
            "duration: {hours}h\nplant: {{cell: {{type: fuel_cell, reformer_time: 25}}}}\ninputs: {{price: 40}}
control: {{scheme: open_loop, commands: {{cell.fuel: {{steps: [{}]}}}}}}",
            steps.join(", ")
        ),
    );
    desk.json("run real.yaml --out real.h5 --force");
    desk.json("export real.h5 --out log.csv --force");
}

#[test]
#[ignore = "long; `make test-long` runs it"]
fn network_fitted_to_a_log_predicts_that_unit_better_than_the_default() {
    let desk = Desk::new();
    log(&desk, 8, [0.0, 1.0]);
    desk.write("told.yaml", "extends: real.yaml\ncontrol: {model: {cell: {reformer_time: 6.1}}}");
    let output = desk.iesim("train told.yaml --data log.csv --out mine");
    assert!(stderr(&output).contains("gives no slow network, as it is too short"), "{}", stderr(&output));
    assert_eq!(desk.files_in("mine"), ["cell.fast.onnx"]);
    let [default, fitted] = ["", "--set control.networks.cell.fast.file=mine/cell.fast.onnx"].map(|change| {
        number(
            &desk.json(&format!("validate told.yaml --no-black-box {change}"))["nrmse"]["fast"]["cell.power"],
        )
    });
    assert!(default > 0.05 && fitted < 0.01, "{default} {fitted}");
}

#[test]
fn log_that_teaches_nothing_is_refused_by_name() {
    let (desk, train) = (Desk::new(), "train real.yaml --data log.csv");
    log(&desk, 1, [0.0, 1.0]);
    assert!(
        desk.refusal(train).contains("log.csv")
            && desk.refusal(train).contains("too short: 719 whole steps of 5 s")
    );
    log(&desk, 4, [0.5, 0.52]);
    assert!(desk.refusal(train).contains("too flat: `cell.fuel` hardly moves"));
    for (text, expected) in [
        ("time,fuel\n5,0.001\n", "no column `cell.power`"),
        ("time,fuel,power\n5,0.001,20\n5,0.001,20\n", "log.csv:3"),
        ("time,fuel,power\n5,0.001,twenty\n", "`twenty` is not a number"),
        ("time;fuel;power\n2021-07-15 12:00;0,001;20\n2021-07-15 12:07;0,001;20\n", "420 s apart"),
    ] {
        desk.write("log.csv", text);
        assert!(desk.refusal(train).contains(expected), "{}", desk.refusal(train));
    }
    assert!(desk.refusal("train reference --data log.csv").contains("--unit"));
}

#[test]
fn run_says_how_long_its_networks_were_outside_their_range() {
    let desk = Desk::new();
    assert_eq!(desk.run(BRIEF).summary["extrapolation"]["share"], 0.0);
    desk.write("hot.yaml", "extends: reference\nduration: 20min\ninputs: {air_temperature: {steps: [[0s, 30], [5min, 50], [10min, 30]]}}");
    let run = desk.run("hot.yaml");
    let shares = &run.summary["extrapolation"];
    assert_eq!(
        [&shares["share"], &shares["inputs"]["pv.air_temperature"], &run.file["extrapolation@share"]],
        [0.25; 3]
    );
    assert!(stderr(&desk.iesim("run hot.yaml")).contains("chiller.air_temperature was outside"));
}
