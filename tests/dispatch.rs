//! `iesim dispatch`

use crate::support::{Desk, beside_repository, number, repository, stderr};
use serde_json::{Value, json};

const PAIR: &str = "
generators:
  - {unit: north, pmin: 10, pmax: 100, a: 5, b: 2, c: 0.02, ramp_up: 40, ramp_down: 40}
  - {unit: south, pmin: 0, pmax: 100, a: 3, b: 3, c: 0.01}
load: [100, 130]
";

/// A desk on which `data` is the folder of the standard systems.
fn with_systems() -> Option<Desk> {
    let desk = Desk::new();
    std::os::unix::fs::symlink(beside_repository("data/dispatch")?, desk.path("data")).unwrap();
    Some(desk)
}

fn solve(desk: &Desk, case: &str, options: &str) -> Value {
    desk.write("case.yaml", case);
    desk.json(&format!("dispatch case.yaml {options}"))
}

#[test]
fn exact_gives_the_published_optima_and_closes_the_gap_at_other_loads() {
    let Some(desk) = with_systems() else { return };
    let six = "generators: data/eld6.csv\nzones: data/eld6_zones.csv\nload: 1263
losses: {B: data/eld6_B.csv, B0: data/eld6_B0.csv, B00: data/eld6_B00.csv}";
    let plain = |units: u32, load: u32| format!("generators: data/eld{units}.csv\nload: {load}");
    let known = [
        (plain(13, 1800), 17_963.83),
        (plain(13, 2520), 24_169.92),
        (plain(40, 10_500), 121_412.54),
        (six.into(), 15_449.90),
    ];
    for (case, optimum) in known {
        let found = solve(&desk, &case, "");
        assert!(
            ["cost", "lower_bound"].iter().all(|key| (number(&found[key]) - optimum).abs() < 0.02),
            "{found}"
        );
    }
    for (units, load) in [(13, 550), (13, 1111), (13, 2959), (40, 5003), (40, 8765), (40, 12_345)] {
        assert!(number(&solve(&desk, &plain(units, load), "")["gap"]) < 1e-4, "{units} units at {load}");
    }
    let swarm = solve(&desk, &plain(40, 10_500), "--method issa --seeds 4");
    assert!(number(&swarm["methods"]["issa"]["mean"]) < 1.03 * 121_412.54, "{}", swarm["methods"]);
}

#[test]
fn day_with_losses_and_ramps_is_solved_within_a_per_cent() {
    let Some(desk) = with_systems() else { return };
    let case = "generators: data/ded10.csv\nlosses: {B: data/ded10_B.csv}\nload: {file: data/ded10_load.csv, column: load_mw}";
    let found = solve(&desk, case, "");
    // Between a local solver's optimum without valve points, and that schedule's cost with them.
    assert!(number(&found["lower_bound"]) > 2_429_115.0 && number(&found["cost"]) < 2_472_492.0);
    assert!(number(&found["gap"]) < 0.01 && found["load"][0] == 1036.0 && found["load"][1] == 1110.0);
}

#[test]
fn results_agree_in_json_hdf5_csv_and_the_report() {
    let desk = Desk::new();
    let options = "--method exact,issa --seeds 3 --iterations 20 --set storage.power=5 --set storage.capacity=9 --out out";
    let found = solve(&desk, PAIR, options);
    let file = desk.execute(
        "import json
file = h5py.File('out/dispatch.h5')
print(json.dumps([int(file.attrs['format']), file['exact/power'][:].tolist(), file['issa/costs'][:].tolist()]))",
    );
    let costs: Vec<&Value> =
        found["methods"]["issa"]["runs"].as_array().unwrap().iter().map(|run| &run["cost"]).collect();
    assert_eq!(serde_json::from_str::<Value>(&file).unwrap(), json!([1, found["power"], costs]));
    assert_eq!(desk.table("out/exact.csv")[1]["south"].parse(), Ok(number(&found["power"][1][1])));
    assert_eq!(desk.table("out/summary.csv").len(), 4);
    let page = desk.read("out/report.html");
    assert!(
        ["Power", "State of charge", "of each run", "best so far"].iter().all(|plot| page.contains(plot))
            && !page.contains("NaN")
    );
    assert!(desk.refusal(&format!("dispatch case.yaml {options}")).contains("--force"));
    assert_eq!(
        solve(&desk, PAIR, &format!("{options} --force"))["methods"]["issa"]["mean"],
        found["methods"]["issa"]["mean"]
    );
}

#[test]
fn pi_cnn_learns_the_month_and_its_saved_weights_give_the_same_dispatch() {
    let desk = Desk::new();
    let found = desk.json("dispatch microgrid --method pi-cnn --iterations 40 --out out");
    let scores = &found["scores"];
    assert!(scores["units"].as_array().unwrap().iter().all(|unit| number(&unit["r2"]) >= 0.99), "{scores}");
    assert!((0.0..0.005).contains(&number(&scores["extra_cost"])), "{scores}");
    let saved = "--weights out/pi-cnn.safetensors";
    assert_eq!(desk.json(&format!("dispatch microgrid --method pi-cnn {saved}"))["power"], found["power"]);
    assert!(desk.refusal(&format!("dispatch microgrid --method dnn {saved}")).contains("weights of pi-cnn"));
    desk.write("case.yaml", PAIR);
    assert!(
        desk.refusal(&format!("dispatch case.yaml --method pi-cnn {saved}"))
            .contains("the case has north, south")
    );
}

#[test]
fn faulty_case_is_refused_with_its_unit_or_period() {
    let desk = Desk::new();
    for (case, cause) in [
        (PAIR.replace("pmin: 10,", "pmin: 110,"), "`north` has pmin 110 above pmax 100"),
        (format!("{PAIR}losses: {{B: [[1e-4]]}}"), "there are 2 generators"),
        (
            format!("{PAIR}zones: [{{unit: south, low: -1, high: 60}}, {{unit: south, low: 50, high: 101}}]"),
            "`south` has zones that cover",
        ),
        (format!("{PAIR}zones: [{{unit: sout, low: 1, high: 2}}]"), "did you mean `south`"),
        (PAIR.replace("130", "230"), "in period 2 the supply falls short of the load of 230 by 30"),
        (PAIR.replace("[100, 130]", "[10, 160]"), "within the ramps"),
        (format!("{PAIR}pv: [1, 2, 3]"), "pv has 3 values, but the case has 2 periods"),
        (format!("{PAIR}sharing: droop"), "`north` must have no ramps"),
    ] {
        desk.write("case.yaml", &case);
        let message = desk.refusal("dispatch case.yaml");
        assert!(message.contains(cause), "{message}");
    }
    assert!(desk.refusal("dispatch valve-day --method tcn").contains("no storage"));
}

/// As after `ulimit -v`. Each further thread would reserve address space of its own.
#[cfg(target_os = "linux")]
fn within_memory(desk: &Desk, bytes: u64, arguments: &str) -> std::process::Output {
    use std::os::unix::process::CommandExt;
    let limit = move || {
        // SAFETY: the limit is a valid structure that outlives the call.
        unsafe { libc::setrlimit(libc::RLIMIT_AS, &libc::rlimit { rlim_cur: bytes, rlim_max: bytes }) };
        Ok(())
    };
    let mut command = desk.command(arguments);
    // SAFETY: between fork and exec it makes one system call, and allocates nothing.
    unsafe { command.env("RAYON_NUM_THREADS", "1").pre_exec(limit) }.output().unwrap()
}

#[cfg(target_os = "linux")]
#[test]
fn case_that_cannot_fit_in_memory_is_refused_with_a_size_that_does() {
    let desk = Desk::new();
    let rows = |row: &str| row.repeat(2000);
    desk.write("units.csv", &format!("pmin,pmax,a,b,c\n{}", rows("10,100,5,2,0.02\n")));
    desk.write("ramps.csv", &format!("pmin,pmax,a,b,c,ramp_up\n{}", rows("10,100,5,2,0.02,40\n")));
    desk.write("case.yaml", "generators: units.csv\nload: 100000\nperiod: 5min");
    for (options, cure) in [
        ("--set duration=366d", "give at most 31250 periods"),
        ("--set duration=30d --json", "take the results from --out"),
        ("--set duration=10d --set generators=ramps.csv", "with `start` and `duration`"),
        ("--set duration=10d --method issa", "with `start` and `duration`"),
        ("--set duration=1d --method issa --seeds 1000", "fewer --seeds"),
    ] {
        let output = within_memory(&desk, 1_000_000_000, &format!("dispatch case.yaml {options}"));
        let message = stderr(&output);
        assert_eq!(output.status.code(), Some(2), "{message}");
        for part in ["case.yaml", "2000 generators in", "can have 1.00 GB", cure] {
            assert!(message.contains(part), "{message}");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn periods_that_nothing_ties_need_the_memory_of_one_dispatch() {
    let desk = Desk::new();
    desk.write("units.csv", &format!("pmin,pmax,a,b,c\n{}", "10,100,5,2,0\n".repeat(2000)));
    desk.write("case.yaml", "generators: units.csv\nload: 20000\nperiod: 5min\nduration: 60d");
    // The dispatch takes 276 MB, so a second copy would not fit.
    let output = within_memory(&desk, 550_000_000, "dispatch case.yaml");
    assert!(output.status.success(), "{}", stderr(&output));
    // Each generator costs 25 an hour at its least power, for 1440 hours.
    assert!(String::from_utf8_lossy(&output.stdout).contains("72000000.00"));
}

#[test]
fn search_that_ends_with_a_large_gap_warns_of_it() {
    // Only the sets of 20 generators can run near this load, and the search cannot try them all.
    let unit = |index: u32| {
        let rating = 100.0 + 0.01 * f64::from(index);
        format!("  - {{pmin: 0, pmax: {rating}, a: {}, b: 1, c: 0}}\n", 0.5 * rating)
    };
    let desk = Desk::new();
    let units: String = (0..40).map(unit).collect();
    desk.write("case.yaml", &format!("sharing: droop\nload: 1950\ngenerators:\n{units}"));
    let output = desk.iesim("dispatch case.yaml --method look-ahead --json");
    let cost = number(&serde_json::from_slice::<Value>(&output.stdout).unwrap()["cost"]);
    // The twenty smallest are the best set, and the bound is the cost of the load at full-load efficiency.
    let (best, bound) = (0.5 * 2001.9 + 1950.0, 1.5 * 1950.0);
    assert!(best - 1e-6 <= cost && cost < 1.0005 * best, "{cost}");
    let warning = format!("up to {:.2} % less", 100.0 * (cost - bound) / cost);
    assert!(output.status.success() && stderr(&output).contains(&warning), "{}", stderr(&output));
}

#[test]
fn tables_as_people_save_them_give_the_same_case() {
    let desk = Desk::new();
    desk.write(
        "units.csv",
        "Our plant\nUnit;Pmin;Pmax;a;b;c\n;MW;MW;$;$/MW;\n1,0;10;100;5;2;0,02\n2,0;0;100;3;3;0,01\n",
    );
    desk.write("b.csv", "unit,2,1\n1.0,0.00001,0.0001\n2.0,0.0002,0.00001\n");
    let listed =
        "generators: [{pmin: 10, pmax: 100, a: 5, b: 2, c: 0.02}, {pmin: 0, pmax: 100, a: 3, b: 3, c: 0.01}]
losses: {B: [[1e-4, 1e-5], [1e-5, 2e-4]]}";
    let [listed, saved] = [listed, "generators: units.csv\nlosses: {B: b.csv}"]
        .map(|units| solve(&desk, &format!("{units}\nload: 100"), "")["power"].clone());
    assert_eq!(listed, saved);
}

#[test]
fn the_docs_example_is_solved() {
    let page = std::fs::read_to_string(repository().join("docs/dispatch.md")).unwrap();
    let example = page.split("```yaml\n").nth(1).unwrap().split("```").next().unwrap();
    assert!(number(&solve(&Desk::new(), example, "")["gap"]) < 0.01);
}
