//! How the time of a day under the droop schemes grows with the number of gensets.

mod binary;

use binary::{Fallible, run};
use std::f64::consts::TAU;

/// An island whose gensets differ in size alone, which is the hardest kind. Its demand is 25 to 75 % of their ratings.
fn island(gensets: usize, scheme: &str) -> String {
    let rating = |index: usize| 100.0 + 7.0 * index as f64;
    let size: f64 = (0..gensets).map(rating).sum();
    let genset = |index: usize| format!("g{index}: {{type: genset, rated_power: {}}}", rating(index));
    let battery =
        format!("battery: {{type: battery, rated_power: {}, capacity: {}}}", 0.1 * size, 0.4 * size);
    let plant: Vec<String> = (0..gensets).map(genset).chain([battery]).collect();
    let step =
        |hour: u32| format!("[{hour}h, {:.1}]", size * (0.5 - 0.25 * (TAU * f64::from(hour) / 24.0).cos()));
    let demand: Vec<String> = (0..24).map(step).collect();
    let (plant, demand) = (plant.join(", "), demand.join(", "));
    format!(
        "duration: 24h\nstep: 1min\nisland: true\nplant: {{{plant}}}\ninputs: {{demand: {{steps: [{demand}]}}}}\n\
         control: {{scheme: {scheme}}}\n"
    )
}

fn main() -> Fallible {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("island.yaml");
    println!("A day on an island        the day  a dispatch    memory  worst gap");
    for scheme in ["droop", "look-ahead"] {
        for gensets in [8, 16, 32, 64] {
            std::fs::write(&path, island(gensets, scheme))?;
            let run = run(&path.to_string_lossy(), &[], false)?;
            let figure = |name: &str| run.summary["solves"]["dispatch"][name].as_f64().unwrap_or(0.0);
            let (dispatch, gap) = (1e3 * figure("seconds") / figure("count"), 100.0 * figure("worst_gap"));
            let (name, seconds, memory) = (format!("{scheme}, {gensets} gensets"), run.seconds, run.memory);
            println!("{name:<23} {seconds:7.2} s {dispatch:8.2} ms {memory:6.0} MB {gap:8.3} %");
        }
    }
    println!();
    Ok(())
}
