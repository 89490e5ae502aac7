use crate::support::{Desk, number, stderr};
use std::process::{Command, Stdio};
use std::time::Duration;

#[test]
fn new_user_can_init_check_and_run() {
    let desk = Desk::new();
    desk.json("init study");
    assert!(desk.refusal("init study --from nominal").contains("--force"));
    assert_eq!(desk.json("check study/scenario.yaml")["warnings"], serde_json::json!([]));
    let [own, built_in] = ["study/scenario.yaml", "reference"]
        .map(|name| desk.json(&format!("run {name} --set duration=10min")));
    assert_eq!(own["metrics"], built_in["metrics"]);
    let table = String::from_utf8(desk.iesim("run reference --set duration=10min").stdout).unwrap();
    assert!(
        table.contains("E_p") && table.lines().any(|line| line.starts_with("fast") && line.contains(" 120 "))
    );
}

#[test]
fn scenario_stored_in_a_result_gives_that_result_again() {
    let desk = Desk::new();
    let run = desk.run("reference --set duration=30min --set seed=7 --set plant.battery.rated_power=33.3");
    desk.write("stored.yaml", run.file["@scenario"].as_str().unwrap());
    assert!(run.repeatable() == desk.run("stored.yaml").repeatable());
}

#[test]
fn changed_physics_gets_networks_of_its_own() {
    let desk = Desk::new();
    let changed = "reference --set duration=10min --set plant.pump.static_head=0.6";
    assert!(
        String::from_utf8(desk.iesim(&format!("check {changed}")).stdout)
            .unwrap()
            .contains("train networks for pump;")
    );
    let trained = desk.json(&format!("train {changed} --missing --out mine"));
    let networks = trained["nrmse"].as_object().unwrap();
    assert!(
        networks.len() == 3 && networks.values().all(|errors| number(&errors["power"]) < 0.01),
        "{trained}"
    );
    assert!(desk.refusal(&format!("train {changed} --missing --out mine")).contains("--force"));

    let from_folder = desk.iesim(&format!("run {changed} --set control.weights=mine --json"));
    assert_eq!(stderr(&from_folder), "");
    let from_folder: serde_json::Value = serde_json::from_slice(&from_folder.stdout).unwrap();
    assert_eq!(from_folder["metrics"], desk.json(&format!("run {changed}"))["metrics"]);
}

#[test]
fn interrupted_run_leaves_no_file_that_looks_finished() {
    let (stepping, searching) = (
        "nominal --set duration=3000d",
        "reference --set control.scheduler.gap=0 --set control.scheduler.horizon=72",
    );
    for (scenario, signal, status, leftover) in [
        (stepping, "-INT", Some(1), "run.h5.checkpoint"),
        (searching, "-TERM", Some(1), "run.h5.checkpoint"),
        (stepping, "-KILL", None, ".unfinished"),
    ] {
        let desk = Desk::new();
        let mut run =
            desk.command(&format!("run {scenario} --out run.h5")).stderr(Stdio::null()).spawn().unwrap();
        while desk.files().is_empty() && run.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(10));
        }
        Command::new("sh").arg("-c").arg(format!("kill {signal} {}", run.id())).status().unwrap();
        assert_eq!(run.wait().unwrap().code(), status, "{signal}");
        assert!(
            matches!(&desk.files()[..], files @ [_, ..] if files.iter().all(|name| name.ends_with(leftover) || name.ends_with(".checkpoint"))),
            "{signal}"
        );
    }
}

/// A script's background job starts with interrupts ignored, and `nohup` adds hang-ups.
#[test]
fn background_run_outlives_its_terminal_and_still_cleans_up_when_stopped() {
    let script = "nohup \"$0\" run nominal --set duration=100d --out run.h5 >/dev/null 2>&1 &
        while [ -z \"$(ls)\" ] && kill -0 $!; do sleep 0.01; done
        kill -HUP $!; sleep 0.3; [ -n \"$(ls)\" ] || exit 9
        kill -TERM $!; wait $!";
    let desk = Desk::new();
    let mut shell = Command::new("sh");
    let status = shell.args(["-c", script, env!("CARGO_BIN_EXE_iesim")]).current_dir(desk.path("")).status();
    assert_eq!((status.unwrap().code(), desk.files()), (Some(1), vec!["run.h5.checkpoint".to_owned()]));
}
