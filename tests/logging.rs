//! A result with fewer rows or signals.

use crate::support::{BRIEF, Desk};
use serde_json::Value;

#[test]
fn thinned_file_holds_the_chosen_samples_and_the_same_metrics() {
    let desk = Desk::new();
    let whole = desk.run(BRIEF);
    desk.write("thin.yaml", "{extends: reference, logging: {period: 1min, signals: [grid.power, battery]}}");
    let thin = desk.json(&format!("run {} --out thin.h5", BRIEF.replace("reference", "thin.yaml")));
    assert_eq!(thin["metrics"], whole.summary["metrics"]);

    let file = desk.dump("thin.h5");
    let signals: Vec<&String> =
        file.keys().filter(|path| path.starts_with("signals/") && file[*path].is_array()).collect();
    let battery =
        ["current", "power", "setpoint", "soc", "stored"].map(|name| format!("signals/battery/{name}"));
    assert_eq!(signals, battery.iter().chain([&"signals/grid/power".to_owned()]).collect::<Vec<_>>());
    for path in signals.into_iter().map(String::as_str).chain(["time"]) {
        let every_minute: Vec<f64> = whole.dataset(path).into_iter().skip(11).step_by(12).collect();
        assert_eq!(file[path], Value::from(every_minute), "{path}");
    }
    assert_eq!(file["solves/fast/objective"], whole.file["solves/fast/objective"]);

    desk.json("export thin.h5 --out thin.csv");
    assert_eq!(desk.read("thin.csv").lines().nth(10).unwrap().split(',').next(), Some("600.0"));
    desk.json("report thin.h5 --out thin.html");
    desk.browse("thin.html");
    let stored = desk.execute("print(h5py.File('thin.h5').attrs['scenario'])");
    assert!(stored.contains("logging: {period: 1min, signals: [grid.power, battery]}"), "{stored}");
}

#[test]
fn unknown_signal_and_a_period_that_does_not_fit_are_refused() {
    let message =
        Desk::new().refusal("check reference --set logging.period=7s --set logging.signals=[batery.soc]");
    for expected in ["`step` (5s) does not divide `logging.period` (7s)", "`duration`", "battery.soc"] {
        assert!(message.contains(expected), "{message}");
    }
}
