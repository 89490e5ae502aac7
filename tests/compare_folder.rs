use crate::support::{BRIEF, Desk, stderr};
use serde_json::{Value, json};
use std::process::{Command, Stdio};

const OPEN_LOOP: &str = "compare nominal --schemes open_loop --out study";

#[test]
fn failed_run_is_a_failed_row_and_the_others_finish() {
    let desk = Desk::new();
    std::fs::create_dir_all(desk.path("study/runs/open_loop-seed2.h5")).unwrap();
    let output = desk.iesim(&format!("compare {BRIEF} --schemes open_loop,P1 --seeds 3 --out study --json"));
    assert_eq!(output.status.code(), Some(1));
    assert!(stderr(&output).contains("error: open_loop-seed2: "), "{}", stderr(&output));

    let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    let statuses: Vec<&Value> = answer["runs"].as_array().unwrap().iter().map(|run| &run["status"]).collect();
    assert_eq!(statuses, ["ok", "ok", "failed", "ok", "ok", "ok"]);
    assert!(answer["means"]["open_loop"].is_null() && answer["means"]["P1"]["E_p"].is_f64());
    assert_eq!(answer["pairs"][0]["seeds"], json!([1, 3]));
    assert!(desk.read("study/summary.csv").contains("\nopen_loop-seed2,failed,open_loop,2,,"));
    assert!(desk.read("study/table.md").contains("| open\\_loop | failed |"));

    let page = desk.browse("study/report.html");
    assert!(page["warnings"][0].as_str().unwrap().contains("missing from the report: open_loop-seed2"));
    let means = &page["tables"]["Means over 3 seeds; failed solves are their total."];
    assert_eq!([&means[1][0], &means[1][1]], ["open_loop", "failed"]);
}

#[test]
fn force_leaves_no_stale_run_and_keeps_what_is_not_ours() {
    let desk = Desk::new();
    desk.json(&format!("{OPEN_LOOP} --seeds 3"));
    assert_eq!(desk.files_in("study"), ["report.html", "runs", "summary.csv", "table.md", "table.tex"]);
    desk.json("run nominal --out study/runs/mine.h5");
    for name in ["notes.txt", "runs/notes.txt", "runs/P1-seed9.h5"] {
        desk.write(&format!("study/{name}"), "precious");
    }
    desk.write("study/runs/open_loop-seed3.h5.77-0.unfinished", "");
    let before = desk.files_in("study/runs");
    assert!(desk.refusal(OPEN_LOOP).contains("--force"));
    desk.refusal(&format!("{OPEN_LOOP} --force --set step=7s"));
    assert_eq!(desk.files_in("study/runs"), before);

    desk.json(&format!("{OPEN_LOOP} --seeds 2 --force"));
    let kept = |seed| {
        ["P1-seed9.h5".into(), "mine.h5".into(), "notes.txt".into(), format!("open_loop-seed{seed}.h5")]
    };
    assert_eq!(desk.files_in("study/runs"), [&kept(1)[..], &["open_loop-seed2.h5".to_owned()]].concat());

    // An interrupted comparison has no summary to list its runs.
    std::fs::remove_file(desk.path("study/summary.csv")).unwrap();
    desk.json(&format!("{OPEN_LOOP} --set seed=5 --force"));
    assert_eq!(desk.files_in("study/runs"), kept(5));
    assert_eq!(desk.read("study/notes.txt"), "precious");
}

#[test]
fn interrupted_comparison_stops_every_run_and_leaves_no_table() {
    let desk = Desk::new();
    std::fs::create_dir_all(desk.path("study/runs")).unwrap();
    let arguments = format!("{OPEN_LOOP} --set duration=3000d --seeds 4 --jobs 2");
    let mut comparison = desk.command(&arguments).stderr(Stdio::null()).spawn().unwrap();
    while desk.files_in("study/runs").len() < 2 && comparison.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    Command::new("sh").arg("-c").arg(format!("kill -INT {}", comparison.id())).status().unwrap();
    assert_eq!(comparison.wait().unwrap().code(), Some(1));
    assert!(desk.files_in("study") == ["runs"] && desk.files_in("study/runs").is_empty());
}
