use crate::support::{BRIEF, Desk, Run, number, stderr, stdout};
use serde_json::{Value, json};

/// The 97.5 % point of Student's t with 2 degrees of freedom, from its closed form.
fn critical_t_of_three_samples() -> f64 {
    0.95 * (2.0_f64 / (1.0 - 0.95 * 0.95)).sqrt()
}

fn assert_close(found: &Value, expected: f64) {
    assert!((number(found) - expected).abs() <= 1e-9 * (1.0 + expected.abs()), "{found} is not {expected}");
}

#[test]
fn parallel_runs_are_those_of_run_bit_for_bit() {
    let desk = Desk::new();
    for solver in ["sqp", "ipopt"] {
        let scenario = format!("{BRIEF} --set control.solver={solver}");
        desk.json(&format!(
            "compare {scenario} --set seed=7 --schemes P1,open_loop --seeds 2 --jobs 4 --out {solver}"
        ));
        for (scheme, seed) in [("P1", 7), ("P1", 8), ("open_loop", 8)] {
            let alone = desk.run(&format!("{scenario} --set control.scheme={scheme} --set seed={seed}"));
            let file = desk.result(&format!("{solver}/runs/{scheme}-seed{seed}.h5"));
            assert_eq!(file["@scheme"], scheme);
            assert!(
                Run { file, summary: Value::Null }.repeatable() == alone.repeatable(),
                "{solver} {scheme} {seed}"
            );
        }
    }
}

#[test]
fn means_and_paired_intervals_follow_from_the_result_files() {
    let desk = Desk::new();
    let answer = desk.json(&format!("compare {BRIEF} --schemes open_loop,P1 --seeds 3 --out study"));
    let files = |scheme| [1, 2, 3].map(|seed| desk.result(&format!("study/runs/{scheme}-seed{seed}.h5")));
    let (closed, open) = (files("P1"), files("open_loop"));
    for (closed, open) in closed.iter().zip(&open) {
        let inputs = closed.keys().filter(|path| path.starts_with("signals/inputs/"));
        assert!(inputs.clone().count() >= 6 && inputs.into_iter().all(|path| closed[path] == open[path]));
    }
    assert_ne!(open[0]["signals/inputs/demand"], open[1]["signals/inputs/demand"]);

    let pair = &answer["pairs"][0];
    assert_eq!(
        [&pair["scheme"], &pair["against"], &pair["seeds"]],
        [&json!("P1"), &json!("open_loop"), &json!([1, 2, 3])]
    );
    for metric in ["E_p", "E_t", "E_e", "E_o", "fuel"] {
        let [own, other] = [&closed, &open]
            .map(|files| files.each_ref().map(|file| number(&file[&format!("metrics@{metric}")])));
        assert_close(&answer["means"]["P1"][metric], own.iter().sum::<f64>() / 3.0);
        let [a, b, c] = [0, 1, 2].map(|seed| own[seed] - other[seed]);
        let variance = ((a - b).powi(2) + (b - c).powi(2) + (c - a).powi(2)) / 6.0;
        let (mean, half_width) = ((a + b + c) / 3.0, critical_t_of_three_samples() * (variance / 3.0).sqrt());
        for (key, expected) in [("mean", mean), ("low", mean - half_width), ("high", mean + half_width)] {
            assert_close(&pair["differences"][metric][key], expected);
        }
        if metric == "E_p" {
            assert!(
                desk.read("study/table.md")
                    .contains(&format!("| P1 - open\\_loop | {mean:.2} ± {half_width:.2} |"))
            );
            assert!(desk.read("study/table.tex").contains(&format!("& ${mean:.2} \\pm {half_width:.2}$ &")));
        }
    }

    let rows =
        desk.execute("import csv, json\nprint(json.dumps(list(csv.DictReader(open('study/summary.csv')))))");
    let rows: Vec<Value> = serde_json::from_str(&rows).unwrap();
    assert_eq!((rows.len(), answer["runs"].as_array().unwrap().len()), (6, 6));
    let (row, file) = (&rows[3], &closed[1]);
    let cell = |name: &str| row[name].as_str().unwrap();
    assert_eq!(["run", "status", "control.scheme", "seed"].map(cell), ["P1-seed2", "ok", "P1", "2"]);
    for (path, value) in file.iter().filter(|(path, _)| path.starts_with("metrics@")) {
        assert_eq!(cell(&path["metrics@".len()..]).parse::<f64>().unwrap(), number(value), "{path}");
    }
    let seconds = file.iter().filter(|(path, _)| path.ends_with("/seconds"));
    let seconds = seconds.flat_map(|(_, seconds)| seconds.as_array().unwrap()).map(number).sum();
    assert_close(&json!(cell("solve_seconds").parse::<f64>().unwrap()), seconds);
}

#[test]
fn printed_table_is_the_one_in_the_folder_and_counts_failed_solves() {
    let desk = Desk::new();
    for (markup, file) in [("markdown", "table.md"), ("latex", "table.tex")] {
        let output =
            desk.iesim(&format!("compare nominal --schemes open_loop --table {markup} --out {markup}"));
        assert_eq!(stdout(&output), desk.read(&format!("{markup}/{file}")));
    }
    let starved = "--set control.slow.max_iterations=1 --set control.save_failed=failed";
    let output = desk.iesim(&format!("compare {BRIEF} {starved} --schemes P1 --seeds 2 --out study"));
    let failed = |seed| {
        let file = desk.result(&format!("study/runs/P1-seed{seed}.h5"));
        let statuses = file.iter().filter(|(path, _)| path.ends_with("/status"));
        let failed =
            statuses.flat_map(|(_, list)| list.as_array().unwrap()).filter(|status| **status != 0).count();
        assert_eq!(desk.files_in(&format!("failed/P1-seed{seed}")).len(), failed);
        failed
    };
    let text = stdout(&output);
    let row: Vec<&str> =
        text.lines().find(|line| line.starts_with("P1")).unwrap().split_whitespace().collect();
    assert_eq!(row[5], (failed(1) + failed(2)).to_string());
    assert!(output.status.success() && stderr(&output).contains("warning: P1-seed2: "));
}

#[test]
fn missing_networks_are_trained_once_for_all_runs() {
    let desk = Desk::new();
    let changed = format!("{BRIEF} --set plant.pump.static_head=0.6");
    let output = desk.iesim(&format!("compare {changed} --schemes P1 --seeds 2 --out study"));
    assert_eq!(stderr(&output).matches("training networks").count(), 1);
    let together = Run { file: desk.result("study/runs/P1-seed2.h5"), summary: Value::Null };
    assert!(together.repeatable() == desk.run(&format!("{changed} --set seed=2")).repeatable());
}

#[test]
fn bad_input_is_refused_before_anything_runs() {
    let desk = Desk::new();
    for (arguments, words) in [
        ("--schemes open_loop,P9", "error: --schemes: "),
        ("--schemes open_loop,null", "`null`"),
        ("--schemes open_loop,", "error: --schemes: "),
        ("--schemes P1,open_loop,P1", "`P1` is named twice"),
        ("--schemes P1 --set control.scheme=P1", "after --schemes"),
        ("--schemes P1 --seeds 0", "--seeds"),
        ("--schemes P1 --jobs 0", "--jobs"),
        ("--schemes P1 --seeds 2 --set seed=18446744073709551615", "not so many seeds"),
        ("--schemes P1,open_loop --set control.commands.nothing.fuel=1", "nothing.fuel"),
        ("--schemes P1,open_loop --seeds 3 --set duratoin=1h", "did you mean `duration`"),
    ] {
        let message = desk.refusal(&format!("compare reference {arguments} --out study"));
        assert_eq!((message.contains(words), message.matches("error: ").count()), (true, 1), "{message}");
    }
    assert!(desk.files().is_empty());
}

#[test]
fn all_six_schemes_meet_the_same_disturbances_and_fail_no_solve() {
    let (desk, schemes) = (Desk::new(), ["P1", "P2", "P3", "P4", "rules", "ideal"]);
    let answer = desk.json(&format!("compare {BRIEF} --schemes {} --out study", schemes.join(",")));
    let files = schemes.map(|scheme| desk.result(&format!("study/runs/{scheme}-seed1.h5")));
    for (scheme, file) in schemes.iter().zip(&files) {
        assert!(file["@scheme"] == *scheme && answer["means"][scheme]["failed_solves"] == 0.0);
        assert!(["demand", "regulation"].iter().all(|name| {
            let path = format!("signals/inputs/{name}");
            file[&path] == files[0][&path]
        }));
    }
    let plan = |index: usize| &files[index]["schedule/0/baseline"];
    assert!(plan(0) == plan(2) && plan(1) == plan(3) && plan(1) == plan(4) && plan(0) != plan(1));
}

#[test]
fn controller_that_the_scenario_chooses_shows_in_the_labels() {
    let (desk, chosen) = (Desk::new(), format!("compare {BRIEF} --set control.realtime=rules --out study"));
    assert!(
        desk.refusal(&format!("{chosen} --schemes P1,P3")).contains("both `P1` and `P3` run as `relu+rules`")
    );
    let output = desk.iesim(&format!("{chosen} --schemes P1,P2"));
    assert!(stderr(&output).contains("makes `P2` run as `rules`") && stdout(&output).contains("relu+rules"));
}
