//! A sweep's report, as a browser shows it.

use crate::support::number;
use crate::sweep::{SWEEP, desk_with, tiny};
use serde_json::{Value, json};

/// scipy.stats.t.ppf(0.975, 2)
const T_OF_THREE_SEEDS: f64 = 4.3026527297;

/// The mean and the half width in a mark's title.
fn stated(mark: &Value) -> Vec<f64> {
    let text = mark["title"].as_str().unwrap().rsplit_once(": ").unwrap().1;
    text.trim_end_matches(" *").split(" ± ").map(|number| number.parse().unwrap()).collect()
}

#[test]
fn report_shows_the_summarys_means_with_intervals_over_seeds_and_the_failures() {
    let grid = "grid: {inputs.price: [90, 10, 40], inputs.irradiance: [0, 800], market.currency: ['<b>'], seed: [1, 2, 3]}";
    let desk = desk_with(&tiny(grid));
    let blocked = desk.json("sweep sweep.yaml --dry-run")["runs"][0]["run"].as_str().unwrap().to_owned();
    std::fs::create_dir_all(desk.path(&format!("study/runs/{blocked}.h5"))).unwrap();
    assert_eq!(desk.iesim(SWEEP).status.code(), Some(1));
    desk.json("report study --out again.html");
    assert_eq!(desk.read("again.html"), desk.read("study/report.html"));
    let (page, rows) = (desk.script("browse_sweep.py", "again.html"), desk.table("study/summary.csv"));
    assert_eq!(page["problems"], json!([]));

    let check = |mark: &Value, filter: &[(&str, &str)]| {
        let means = ["1", "2", "3"].map(|seed| {
            let own = rows
                .iter()
                .filter(|row| row["seed"] == seed && filter.iter().all(|(key, value)| row[*key] == *value));
            let values: Vec<f64> = own.map(|row| row["E_e"].parse().unwrap()).collect();
            values.iter().sum::<f64>() / values.len() as f64
        });
        let mean = means.iter().sum::<f64>() / 3.0;
        let deviation = (means.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 2.0).sqrt();
        let expected = [mean, T_OF_THREE_SEEDS * deviation / 3_f64.sqrt()];
        assert!(
            (0..2).all(|part| (stated(mark)[part] / expected[part] - 1.0).abs() < 1e-3),
            "{mark}: {expected:?}"
        );
    };
    let marks = page["sections"]["Against inputs.price"]["E_e"].as_array().unwrap();
    check(&marks[0], &[("inputs.price", "10")]);
    check(&marks[1], &[("inputs.price", "40")]);
    assert!(marks.len() == 3 && marks[2]["title"].as_str().unwrap().ends_with('*'));
    // Both axes are linear, and the higher mean stands higher.
    let share =
        |of: &dyn Fn(&Value) -> f64| (of(&marks[1]) - of(&marks[0])) / (of(&marks[2]) - of(&marks[0]));
    assert!((share(&|mark| number(&mark["x"])) - 30.0 / 80.0).abs() < 0.01);
    assert!((share(&|mark| number(&mark["y"])) - share(&|mark| stated(mark)[0])).abs() < 0.01);
    assert_eq!(stated(&marks[2])[0] > stated(&marks[0])[0], number(&marks[2]["y"]) < number(&marks[0]["y"]));

    let cells =
        page["sections"]["inputs.price (up) and inputs.irradiance (across)"]["E_e"].as_array().unwrap();
    check(&cells[2], &[("inputs.price", "40"), ("inputs.irradiance", "0")]);
    assert!(
        cells.len() == 6 && number(&cells[2]["y"]) < number(&cells[0]["y"]) && cells[2]["x"] == cells[0]["x"]
    );
    let highest = cells.iter().max_by(|a, b| stated(a)[0].total_cmp(&stated(b)[0])).unwrap();
    assert_eq!(highest["fill"], "#083c7d");

    let failure = &page["sections"]["Failures"]["rows"][1];
    assert_eq!(
        [&failure[0], &failure[1]],
        [&blocked, "inputs.price=90, inputs.irradiance=0, market.currency=<b>, seed=1"]
    );
    assert!(failure[2].as_str().unwrap().contains("Is a directory"), "{failure}");
}
