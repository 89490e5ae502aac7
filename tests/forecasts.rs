//! `iesim forecast`, and forecasters in a scenario.

use crate::support::{Desk, beside_repository, number};
use iesim::Experiment;

/// The demand in an hour of July 2021, which no day repeats.
fn demand(hour: usize) -> f64 {
    50.0 + (hour % 24) as f64 + (hour * hour % 11) as f64
}

/// From the hour `changed` on, the demand is halved.
fn desk_with(method: &str, changed: usize) -> Desk {
    let desk = Desk::new();
    let row = |hour: usize| {
        let value = demand(hour) * if hour < changed { 1.0 } else { 0.5 };
        format!("2021-07-{:02} {:02}:00,{value}\n", 1 + hour / 24, hour % 24)
    };
    desk.write("load.csv", &format!("time,load\n{}", (0..24 * 18).map(row).collect::<String>()));
    let series = format!("{{file: load.csv, column: load, forecast: {method}}}");
    desk.write(
        "s.yaml",
        &format!(
            "extends: office\nstart: 2021-07-15T23:30:00-05:00\nduration: 1h\ninputs: {{demand: {series}}}"
        ),
    );
    desk
}

#[test]
fn lstm_beats_persistence_on_the_years_of_irradiance_and_demand() {
    let Some(data) = beside_repository("data") else { return };
    let desk = Desk::new();
    std::os::unix::fs::symlink(data, desk.path("data")).unwrap();
    for (file, column) in
        [("weather/CAN_ON_Toronto.716240_CWEC.epw", "ghi"), ("load/PUB_Demand_2021.csv", "Ontario Demand")]
    {
        let mut command = desk.command(&format!("forecast data/{file} --method lstm --json --column"));
        let found: serde_json::Value =
            serde_json::from_slice(&command.arg(column).output().unwrap().stdout).unwrap();
        assert!(number(&found["rmse"]["lstm"]) <= 0.85 * number(&found["rmse"]["persistence"]), "{found}");
    }
}

#[test]
fn written_forecasts_give_the_scores_and_saved_weights_give_them_again() {
    let desk = desk_with("seasonal", usize::MAX);
    let found = desk.json("forecast load.csv --column load --method mlr,brt --horizon day --out out");
    let rows = desk.table("out/forecasts.csv");
    assert_eq!((rows.len(), rows[0]["time"].as_str()), (120, "2021-07-14 00:00"));
    for method in ["mlr", "brt", "persistence", "seasonal"] {
        let errors = rows
            .iter()
            .map(|row| row[method].parse::<f64>().unwrap() - row["actual"].parse::<f64>().unwrap());
        assert!(
            ((errors.map(|error| error * error).sum::<f64>() / 120.0).sqrt()
                - number(&found["rmse"][method]))
            .abs()
                < 1e-9
        );
    }
    assert_eq!(
        desk.json("forecast load.csv --weights out/brt.safetensors")["rmse"]["brt"],
        found["rmse"]["brt"]
    );
    assert!(desk.refusal("forecast load.csv --weights load.csv").contains("holds no forecaster"));
    assert!(desk.refusal("forecast load.csv --method mlr --out out").contains("--force"));
}

#[test]
fn seasonal_forecast_is_of_the_last_hours_that_have_ended() {
    let desk = desk_with("seasonal", usize::MAX);
    let changes = ["control.caller={replaces: scheduler}"];
    let mut simulation =
        Experiment::load(desk.path("s.yaml").to_str().unwrap(), &changes).unwrap().simulate(None).unwrap();
    for origin in [14 * 24 + 23, 15 * 24] {
        let mut sample = simulation.next_sample().unwrap().unwrap();
        let known: Vec<f64> = (0..30).map(|hour| demand(origin - 24 + hour % 24)).collect();
        assert_eq!(sample.forecast("inputs.demand", 30).unwrap(), known);
        sample.set("grid.baseline", 0.0).unwrap();
    }
}

#[test]
fn plan_rests_on_nothing_after_its_time() {
    let plans = |changed: usize| {
        let run = desk_with("{method: mlr, history: 14d}", changed)
            .run("s.yaml --set control.scheduler.gap=0.5 --set plant.fuel_cell.rated_power=150");
        [0, 1].map(|plan| run.dataset(&format!("schedule/{plan}/units/fuel_cell/power")))
    };
    // The plans are made half an hour before midnight, and at midnight.
    let [unchanged, later, earlier] = [usize::MAX, 15 * 24, 15 * 24 - 1].map(plans);
    assert_eq!((&later[0], &earlier[0]), (&unchanged[0], &unchanged[0]));
    assert_ne!(earlier[1], unchanged[1]);
}

#[test]
fn too_little_history_is_refused_with_the_reason() {
    let desk = desk_with("lstm", usize::MAX);
    desk.json("check s.yaml");
    for change in ["start=2021-07-05T00:00:00-05:00", "inputs.demand.forecast.history=3d"] {
        let message = desk.refusal(&format!("check s.yaml --set {change}"));
        assert!(
            message.contains("inputs.demand.forecast") && message.contains("too little for `lstm`"),
            "{message}"
        );
    }
    assert!(desk.refusal("check s.yaml --set inputs.demand.forecast=lstn").contains("did you mean `lstm`"));
    desk.write("short.csv", "time,x\n2021-07-01 00:00,1\n2021-07-01 01:00,2\n2021-07-01 02:00,3\n");
    assert!(desk.refusal("forecast short.csv").contains("too little"));
}
