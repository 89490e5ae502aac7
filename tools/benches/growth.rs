//! How time and memory grow with the plant, the horizons and the length of a run.

mod binary;
#[path = "../../tests/larger_plant.rs"]
mod larger_plant;

use binary::{Fallible, run};
use larger_plant::larger_plant;

fn main() -> Fallible {
    let horizons = ["scheduler.horizon=48", "slow.horizon=24", "fast.horizon=20"];
    let plants = [1, 2, 4, 10].map(|copies| (format!("{} units", 8 * copies), larger_plant(copies)));
    let doubled = ("horizons × 2".to_owned(), horizons.map(|horizon| format!("control.{horizon}")).into());
    println!(
        "P1, two hours from noon  a schedule  a slow solve  a fast solve  a plant step    memory  failed"
    );
    for (name, mut changes) in plants.into_iter().chain([doubled]) {
        changes.extend(["start=2021-07-15T12:00:00-05:00", "duration=2h"].map(String::from));
        let run = run("reference", &changes, false)?;
        let (seconds, counts) = (run.by_layer("seconds"), run.by_layer("count"));
        let [scheduler, slow, fast] = [0, 1, 2].map(|layer| seconds[layer] / counts[layer] * 1e3);
        let (plant, memory, failed) = (run.rest() / counts[2] * 1e3, run.memory, run.failed());
        println!(
            "{name:<23} {scheduler:8.0} ms {slow:10.2} ms {fast:10.3} ms {plant:10.3} ms {memory:6.0} MB {failed:7}"
        );
    }
    // The short run is taken before and after the long one, since the machine's load changes.
    let [before, long, after] =
        ["3d", "30d", "3d"].map(|days| run("reference", &[format!("duration={days}")], true));
    let (before, long, after) = (before?, long?, after?);
    let short = (before.seconds + after.seconds) / 2.0;
    println!(
        "3 days take {short:.1} s and {:.0} MB; 30 days {:.1} times as long and {:.0} MB, with {} failed solves\n",
        before.memory,
        long.seconds / short,
        long.memory,
        long.failed()
    );
    Ok(())
}
