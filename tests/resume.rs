//! Checkpoints of single runs.

use crate::support::{Desk, signal, stderr};
use std::process::Stdio;

/// Over midnight, with all that gives the controllers something to remember.
const NIGHT: &str = "
extends: office
start: 2021-07-15T23:30:00-05:00
duration: 80min
events: [{at: 20min, unit: fuel_cell, available: 0.7}]
inputs: {price: {generate: price, forecast: {error: 0.2}}}
control:
  scheduler: {gap: 0.5}
  model: {chiller: {rated_cooling: 33}}
  sensor_noise: {power: 0.005, room_temperature: 0.05}
  failures: {solves: 0.05, measurements: 0.05}
";
const DAYS: &str = "run days.yaml --out run.h5";

/// Starts `command`, and signals it once the checkpoint's size has changed.
fn stop_after_checkpoint(desk: &Desk, command: &str, checkpoint: &str, with: i32) -> std::process::Output {
    let size = || std::fs::metadata(desk.path(checkpoint)).map(|file| file.len()).ok();
    let (before, mut run) =
        (size(), desk.command(command).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap());
    while size() == before && run.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    signal(run.id().into(), with);
    run.wait_with_output().unwrap()
}

/// With a run that was stopped on its second day or later, and has many more to go.
fn interrupted() -> Desk {
    let desk = Desk::new();
    desk.write("price.csv", "time,price\n00:00,30\n12:00,50\n");
    desk.write(
        "days.yaml",
        "extends: nominal\nduration: 6d\nstep: 1min\ninputs: {price: {file: price.csv, column: price}}",
    );
    let output = stop_after_checkpoint(&desk, DAYS, "run.h5.checkpoint", libc::SIGINT);
    assert!(output.status.code() == Some(1) && stderr(&output).contains("--resume"), "{}", stderr(&output));
    assert_eq!(desk.files(), ["days.yaml", "price.csv", "run.h5.checkpoint"]);
    desk
}

#[test]
fn every_scheme_continues_to_the_same_bits_also_from_within_a_search() {
    let desk = Desk::new();
    desk.write("night.yaml", NIGHT);
    for scheme in ["P1", "P4", "rules", "ideal", "robust"] {
        let run = format!("run night.yaml --set control.scheme={scheme} --out");
        let whole = desk.json(&format!("{run} whole.h5 --force"));
        // The first checkpoint is written just before midnight's search.
        let resume = format!("{run} {scheme}.h5 --resume");
        let stopped =
            stop_after_checkpoint(&desk, &resume, &format!("{scheme}.h5.checkpoint"), libc::SIGTERM);
        assert_eq!(stopped.status.code(), Some(1), "{}", stderr(&stopped));
        let output = desk.iesim(&format!("{resume} --json"));
        assert!(stderr(&output).contains("continuing from the checkpoint"), "{}", stderr(&output));
        let resumed: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(resumed["metrics"], whole["metrics"]);
        assert_eq!(resumed["warnings"], whole["warnings"]);
        let digests = desk.digests(".");
        assert_eq!(digests[&format!("{scheme}.h5")], digests["whole.h5"], "{scheme}");
    }
    assert!(desk.files().iter().all(|name| name.ends_with(".h5") || name == "night.yaml"));
}

/// `run` is a command that ends with `--out`.
fn assert_continues_to_the_same_bits(desk: &Desk, run: &str, name: &str) {
    desk.json(&format!("{run} whole.h5"));
    let resume = format!("{run} {name} --resume");
    let stopped = stop_after_checkpoint(desk, &resume, &format!("{name}.checkpoint"), libc::SIGTERM);
    assert_eq!(stopped.status.code(), Some(1), "{}", stderr(&stopped));
    assert!(stderr(&desk.iesim(&resume)).contains("continuing from the checkpoint"));
    let digests = desk.digests(".");
    assert_eq!(digests[name], digests["whole.h5"], "{name}");
}

#[test]
fn plants_of_other_carriers_continue_to_the_same_bits() {
    let desk = Desk::new();
    for (scenario, scheme) in
        [("winter", "reactive"), ("winter", "P1"), ("winter", "P4"), ("winter", "rules"), ("hydrogen", "P1")]
    {
        let run = format!(
            "run {scenario} --set start=2021-01-11T22:30:00-05:00 --set duration=5h --set control.scheme={scheme} \
             --force --out"
        );
        assert_continues_to_the_same_bits(&desk, &run, &format!("{scenario}_{scheme}.h5"));
    }
}

/// The checkpoint falls after the peak of a month that ends within the run.
#[test]
fn site_on_a_tariff_continues_to_the_same_bits() {
    let desk = Desk::new();
    for scheme in ["P1", "rolling", "reactive", "robust"] {
        let run = format!(
            "run site --set start=2021-08-31T12:00:00-05:00 --set duration=60h --set control.scheme={scheme} \
             --set inputs.demand.forecast=seasonal --force --out"
        );
        assert_continues_to_the_same_bits(&desk, &run, &format!("{scheme}.h5"));
    }
}

/// By the checkpoint it has found both delays, and learned its forecasts' errors.
#[test]
fn robust_continues_to_the_same_bits_with_all_that_it_has_learned() {
    let desk = Desk::new();
    desk.write(
        "late.yaml",
        "extends: summer
start: 2021-07-15T19:00:00-05:00
duration: 20h
inputs: {demand: {generate: demand, scale: 50, forecast: {error: 0.1, bias: -0.1}}}
connections: {in: {from: plant, to: controllers, delay: 10s}, out: {from: controllers, to: plant, delay: 5s}}
control: {scheme: robust, model: {pv: {rated_power: 50}}}",
    );
    assert_continues_to_the_same_bits(&desk, "run late.yaml --force --out", "robust.h5");
}

/// The checkpoint falls within a period of the commitment, and the forecast is wrong all along.
#[test]
fn planning_within_the_day_continues_to_the_same_bits() {
    let desk = Desk::new();
    desk.write(
        "days.yaml",
        "duration: 3d
plant: {genset: {type: genset}, battery: {type: battery}}
inputs: {demand: {steps: [[0s, 60]], forecast: 50, noise: 0.1}, price: 60}
events: [{at: 1439min, unit: genset, available: 0.8}]
market: {commitment: 8h}
control: {scheme: rules, scheduler: {period: 6h}}",
    );
    desk.json("run days.yaml --out whole.h5");
    let resume = format!("{DAYS} --resume");
    let stopped = stop_after_checkpoint(&desk, &resume, "run.h5.checkpoint", libc::SIGTERM);
    assert_eq!(stopped.status.code(), Some(1));
    desk.json(&resume);
    let digests = desk.digests(".");
    assert_eq!(digests["run.h5"], digests["whole.h5"]);
}

/// Nearly all of this run's time is spent in its searches, so the signal falls within one.
#[test]
fn many_gensets_continue_to_the_same_bits_from_within_a_dispatch() {
    let genset = |index: u32| format!("g{index}: {{type: genset, rated_power: {}}}, ", 100 + 7 * index);
    let plant = (0..20).map(genset).collect::<String>() + "battery: {type: battery, rated_power: 300}";
    let desk = Desk::new();
    desk.write(
        "island.yaml",
        &format!(
            "start: 2021-07-15T22:00:00-05:00\nduration: 12h\nstep: 1min\nisland: true\nplant: {{{plant}}}\n\
             inputs: {{demand: 1700}}\ncontrol: {{scheme: look-ahead}}"
        ),
    );
    assert_continues_to_the_same_bits(&desk, "run island.yaml --out", "run.h5");
}

#[test]
fn island_continues_to_the_same_bits_from_within_a_start() {
    let desk = Desk::new();
    let events = "[{at: 20h, unit: large, available: 0.2}, {at: 21h, unit: large, available: 1}, \
        {at: 23h, unit: medium, available: 0}, {at: 1430min, unit: medium, available: 1}]";
    desk.write(
        "days.yaml",
        &format!("extends: island\nduration: 4d\nplant: {{medium: {{start_time: 900}}}}\nevents: {events}"),
    );
    let whole = desk.json("run days.yaml --set control.scheme=exact --out whole.h5");
    let resume = format!("{DAYS} --set control.scheme=exact --resume");
    assert_eq!(
        stop_after_checkpoint(&desk, &resume, "run.h5.checkpoint", libc::SIGTERM).status.code(),
        Some(1)
    );
    // The load is shed before the checkpoint, which must keep the evidence of why.
    assert!(whole["warnings"].to_string().contains("`large` was out of service"), "{whole}");
    assert_eq!(desk.json(&resume)["warnings"], whole["warnings"]);
    let digests = desk.digests(".");
    assert_eq!(digests["run.h5"], digests["whole.h5"]);
}

#[test]
fn checkpoint_of_another_scenario_or_format_is_refused_and_kept() {
    let desk = interrupted();
    let (path, resume) = (desk.path("run.h5.checkpoint"), format!("{DAYS} --resume"));
    let kept = std::fs::read(&path).unwrap();
    let message = desk.refusal(&format!("{resume} --set seed=2"));
    assert!(message.contains("another scenario, with `seed: 1` in place of `seed: 2`"), "{message}");
    desk.write("price.csv", "time,price\n00:00,30\n12:00,51\n");
    assert!(desk.refusal(&resume).contains("the file of `inputs.price` has changed"));
    assert!(std::fs::read(&path).unwrap() == kept);

    for (content, cause) in
        [(&b"iesim checkpoint 3\n"[..], "newer"), (&kept[..40], "damaged"), (b"", "no checkpoint")]
    {
        std::fs::write(&path, content).unwrap();
        assert!(desk.refusal(&resume).contains(cause), "{cause}");
    }
}

#[test]
fn checkpoint_of_another_build_becomes_an_incomplete_result_and_the_run_starts_again() {
    let desk = interrupted();
    // After the first line comes a frame: its kind, its length, a checksum that starts from the kind, and JSON.
    desk.execute(
        "import re, zlib
data = open('run.h5.checkpoint', 'rb').read()
start = data.index(b'\\n') + 10
end = start + int.from_bytes(data[start - 8:start - 4], 'little')
stamp = re.sub(rb'\\+[0-9a-f]{16}', b'+' + b'0' * 16, data[start:end], count=1)
open('run.h5.checkpoint', 'wb').write(data[:start - 4] + zlib.crc32(stamp, 1).to_bytes(4, 'little') + stamp + data[end:])",
    );
    let kept = std::fs::read(desk.path("run.h5.checkpoint")).unwrap();
    desk.write("run.h5.checkpoint.old", "of a third build");
    let output = desk.iesim(&format!("{DAYS} --resume"));
    assert!(output.status.success() && stderr(&output).contains("its rows are now in run.incomplete.h5"));
    assert!(std::fs::read(desk.path("run.h5.checkpoint.old2")).unwrap() == kept);
    assert_eq!(desk.read("run.h5.checkpoint.old"), "of a third build");

    // The audit computes the incomplete result's metrics from its rows.
    let (part, whole) = (desk.result("run.incomplete.h5"), desk.result("run.h5"));
    let [part, whole] = [&part, &whole].map(|file| file["signals/grid/power"].as_array().unwrap());
    assert!(!part.is_empty() && part.len() < whole.len() && whole.starts_with(part));
}

#[test]
fn damaged_checkpoint_counts_up_to_the_damage() {
    let desk = interrupted();
    let (path, mut random) = (desk.path("run.h5.checkpoint"), iesim_engine::Random::new(1, "damage"));
    let whole = std::fs::read(&path).unwrap();
    desk.json("run days.yaml --out whole.h5");
    for is_cut in [true, false] {
        let (mut damaged, place) = (whole.clone(), whole.len() - 1 - random.below(whole.len() / 2));
        if is_cut {
            damaged.truncate(place)
        } else {
            damaged[place] ^= 4
        }
        std::fs::write(&path, damaged).unwrap();
        desk.json(&format!("{DAYS} --resume --force"));
        let digests = desk.digests(".");
        assert_eq!(digests["run.h5"], digests["whole.h5"]);
    }
}

#[test]
fn forgotten_resume_loses_nothing_and_a_repeated_one_changes_nothing() {
    let desk = interrupted();
    let kept = std::fs::read(desk.path("run.h5.checkpoint")).unwrap();
    let short = format!("{DAYS} --set duration=1h");
    let first = desk.json(&short);
    assert!(std::fs::read(desk.path("run.h5.checkpoint.old")).unwrap() == kept);

    let result = std::fs::read(desk.path("run.h5")).unwrap();
    desk.write("run.h5.77-0.unfinished", "");
    std::fs::write(desk.path("run.h5.checkpoint"), &kept).unwrap();
    assert_eq!(desk.json(&format!("{short} --resume"))["metrics"], first["metrics"]);
    // That checkpoint is of the longer run.
    assert!(desk.path("run.h5.checkpoint").exists() && !desk.path("run.h5.77-0.unfinished").exists());
    assert!(desk.refusal(&format!("{DAYS} --resume")).contains("--force"));
    assert!(std::fs::read(desk.path("run.h5")).unwrap() == result);
}
