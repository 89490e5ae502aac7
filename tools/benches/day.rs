//! The reference day as a user runs it, under each scheme and on each solver: where the time goes, and the most memory held.

mod binary;

use binary::{Fallible, run, run_release};

const ROUNDS: usize = 5;

fn main() -> Fallible {
    let schemes = ["P1", "P2", "P3", "P4", "rules", "ideal", "robust"];
    // Taking turns, all meet the same load on the machine.
    let (mut days, mut parts) = (schemes.map(|_| Vec::new()), [0.0; 3]);
    let mut released = Vec::new();
    for _ in 0..ROUNDS {
        for (scheme, days) in schemes.iter().zip(&mut days) {
            if ["P1", "P4"].contains(scheme) {
                released.push((
                    *scheme,
                    run_release("reference", &[format!("control.scheme={scheme}")], true)?.seconds,
                ));
            }
            days.push(run("reference", &[format!("control.scheme={scheme}")], true)?);
        }
        let start_up = run("reference", &["duration=5s".into()], false)?.rest();
        let (unlogged, logged) = (run("reference", &[], false)?.rest(), run("reference", &[], true)?.rest());
        for (sum, part) in parts.iter_mut().zip([start_up, unlogged - start_up, logged - unlogged]) {
            *sum += part / ROUNDS as f64;
        }
    }
    let ipopt = ("P1 on IPOPT", vec![run("reference", &["control.solver=ipopt".into()], true)?]);
    println!("scheme       whole day  over P1  scheduler    upper    lower     rest    memory  the release");
    let mut first = None;
    for (scheme, runs) in schemes.into_iter().zip(days).chain([ipopt]) {
        let mean = |of: &dyn Fn(&binary::Run) -> f64| runs.iter().map(of).sum::<f64>() / runs.len() as f64;
        let [scheduler, upper, lower] = [0, 1, 2].map(|layer| mean(&|run| run.by_layer("seconds")[layer]));
        let whole = mean(&|run| run.seconds);
        let rest = mean(&|run| run.rest());
        let memory = mean(&|run| run.memory);
        let ratio = whole / *first.get_or_insert(whole);
        let before: f64 =
            released.iter().filter(|day| day.0 == scheme).map(|day| day.1 / ROUNDS as f64).sum();
        let release =
            if before > 0.0 { format!("{before:6.2} s, {:.1} times", before / whole) } else { String::new() };
        println!(
            "{scheme:<12}{whole:8.2} s {ratio:8.1} {scheduler:8.2} s {upper:6.2} s {lower:6.2} s {rest:6.2} s \
             {memory:6.0} MB {release}"
        );
    }
    let [start_up, plant, logging] = parts;
    println!(
        "P1's rest: start-up {start_up:.2} s; plant, inputs and metrics {plant:.2} s; the file {logging:.2} s\n"
    );
    Ok(())
}
