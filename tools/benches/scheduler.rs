//! The scheduler: on the real days of 2021 beside the first release, on seeded plants beside plain HiGHS, and within a day.

mod binary;
#[path = "../../tests/toronto.rs"]
mod toronto;

use binary::{Fallible, Run, run, run_release};
use iesim_controllers::{Planned, Shelf};
use iesim_experiments::Experiment;
use iesim_solvers::milp::{Milp, Search};
use std::cell::RefCell;
use std::path::Path;
use std::process::Command;
use std::sync::{Arc, atomic::Ordering, mpsc};
use std::time::{Duration, Instant};

const PLANTS: &str = "50";
const PATIENCE: Duration = Duration::from_secs(20);
const MONTHS: [u32; 12] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

fn seconds(run: &Run) -> f64 {
    run.of_solves("scheduler", "seconds")
}

fn gap(run: &Run) -> f64 {
    100.0 * run.summary["solves"]["scheduler"]["worst_gap"].as_f64().unwrap_or(f64::INFINITY)
}

/// The mean and the most.
fn spread(values: impl ExactSizeIterator<Item = f64>) -> [f64; 2] {
    let count = values.len() as f64;
    values.fold([0.0, 0.0], |[mean, most], value| [mean + value / count, value.max(most)])
}

fn one_plan() -> [String; 1] {
    ["duration=5s".into()]
}

/// The mean of the plans that are made again each hour, and the day's first plan alone.
fn replanning(scenario: &str, changes: &[&str]) -> Fallible<[f64; 2]> {
    let changes = changes.iter().chain(&["control.scheduler.period=1h"]).map(|&change| change.to_owned());
    let changes: Vec<String> = changes.collect();
    let cold = seconds(&run(scenario, &[&changes[..], &one_plan()].concat(), false)?);
    let day = run(scenario, &changes, false)?;
    Ok([(seconds(&day) - cold) / (day.count("scheduler") - 1.0), cold])
}

fn report_replanning(name: &str, days: &[[f64; 2]]) {
    let [again, cold] = [0, 1].map(|side| spread(days.iter().map(|day| day[side]))[0] * 1e3);
    println!(
        "  {name}: a plan made again takes {again:.1} ms, which is {:.2} of a cold one's {cold:.0} ms",
        again / cold
    );
}

fn real_days(file: &str) -> Fallible {
    let Ok(data) = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data").canonicalize() else {
        println!("The real days are skipped: there is no ../shared/data");
        return Ok(());
    };
    let (mut plans, mut replans) = (Vec::new(), Vec::new());
    for (month, day) in (1..).zip(MONTHS).flat_map(|(month, days)| (1..=days).map(move |day| (month, day))) {
        std::fs::write(file, toronto::scenario(&data, &format!("2021-{month:02}-{day:02}")))?;
        plans.push([run(file, &one_plan(), false)?, run_release(file, &one_plan(), false)?]);
        if day % 14 == 1 {
            replans.push(replanning(file, &[])?);
        }
    }
    let [ours, released] = [0, 1].map(|side| spread(plans.iter().map(|pair| seconds(&pair[side]))));
    let gaps = [0, 1].map(|side| spread(plans.iter().map(|pair| gap(&pair[side]))));
    println!("{} real days    mean    worst  mean gap  worst gap", plans.len());
    for (name, [mean, worst], [mean_gap, worst_gap]) in
        [("ours", ours, gaps[0]), ("the release", released, gaps[1])]
    {
        println!("  {name:<12}{mean:5.2} s {worst:6.2} s {mean_gap:7.2} % {worst_gap:8.2} %");
    }
    println!("  the release takes {:.1} times as long", released[0] / ours[0]);
    report_replanning(&format!("{} of them", replans.len()), &replans);
    Ok(())
}

/// Keeps the problem of a run's first plan.
#[derive(Default)]
struct Inspector(RefCell<Option<(Milp, Search)>>);

impl Shelf for Inspector {
    fn find_or_make(&self, _: &str, make: &dyn Fn() -> Planned) -> Planned {
        make()
    }

    fn inspect(&self, model: &dyn Fn() -> (Milp, Search)) {
        self.0.replace(Some(model()));
    }
}

/// Its seconds on the plain form of the problem, and whether it proved the same gap.
fn by_highs(file: &str) -> Fallible<(f64, bool)> {
    let inspector = Inspector::default();
    let experiment = Experiment::load(file, &["control.scheduler.period=24h"])?;
    experiment.run_resumably(None, None, Some(&inspector), &())?;
    let (mut milp, search) = inspector.0.take().ok_or("the run made no plan")?;
    milp.interrupt = Arc::default();
    let ((finished, waiting), interrupt) = (mpsc::channel::<()>(), milp.interrupt.clone());
    std::thread::spawn(move || {
        let _ = waiting.recv_timeout(PATIENCE);
        interrupt.store(true, Ordering::Relaxed);
    });
    let clock = Instant::now();
    let solution = milp.solve(Search { max_nodes: 1 << 30, ..search }, None);
    drop(finished);
    Ok((clock.elapsed().as_secs_f64(), solution.is_ok_and(|solution| search.is_met_by(&solution))))
}

fn seeded_plants(file: &str) -> Fallible {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../tools/benches/plants.py");
    let scenarios = String::from_utf8(Command::new("python3").args(["-B", script, PLANTS]).output()?.stdout)?;
    let (mut ours, mut highs, mut reference) = (Vec::new(), Vec::new(), Vec::new());
    for scenario in scenarios.lines() {
        std::fs::write(file, scenario)?;
        ours.push(run(file, &[], false)?);
        reference.push(seconds(&run_release("reference", &one_plan(), false)?));
        highs.push(by_highs(file)?);
    }
    let ([mean, worst], [_, worst_gap]) = (spread(ours.iter().map(seconds)), spread(ours.iter().map(gap)));
    let ([reference, _], [by_highs, _]) =
        (spread(reference.into_iter()), spread(highs.iter().map(|solve| solve.0)));
    println!("{} seeded plants: {mean:.3} s in the mean; the worst gap is {worst_gap:.2} %", ours.len());
    println!(
        "  the worst takes {worst:.2} s, {:.1} times the release's reference plan of {reference:.3} s",
        worst / reference
    );
    let unproven = highs.iter().filter(|solve| !solve.1).count();
    println!(
        "  plain HiGHS takes {by_highs:.2} s in the mean, {:.0} times as long, and has not proven {unproven} after {PATIENCE:?}",
        by_highs / mean
    );
    Ok(())
}

fn main() -> Fallible {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("scenario.yaml").display().to_string();
    seeded_plants(&file)?;
    real_days(&file)?;
    report_replanning("reference", &[replanning("reference", &[])?]);
    let short_of_power = replanning("reference", &["inputs.demand.forecast={error: 0, bias: -0.1}"])?;
    report_replanning("with a baseline out of reach", &[short_of_power]);
    println!();
    Ok(())
}
