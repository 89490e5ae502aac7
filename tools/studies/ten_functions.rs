//! Table 3 of Mahmoud et al.: the swarm methods on ten test functions, as a Markdown table.

use iesim_dispatch::swarm::Swarm;
use iesim_engine::Random;
use rayon::prelude::*;
use std::f64::consts::{E, TAU};

const SEEDS: u64 = 30;
const ITERATIONS: usize = 1000;

type Function = fn(&[f64], &mut Random) -> f64;

fn sum(x: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    x.iter().map(|&x| term(x)).sum()
}

/// Each with its dimension and the limit of each coordinate.
const FUNCTIONS: [(&str, usize, f64, Function); 10] = [
    ("F1 sphere", 30, 100.0, |x, _| sum(x, |x| x * x)),
    ("F2 Schwefel 2.22", 10, 10.0, |x, _| sum(x, f64::abs) + x.iter().product::<f64>().abs()),
    ("F3 Schwefel 1.2", 10, 100.0, |x, _| (1..=x.len()).map(|end| sum(&x[..end], |x| x).powi(2)).sum()),
    ("F4 Schwefel 2.21", 10, 100.0, |x, _| x.iter().fold(0.0, |most, x| x.abs().max(most))),
    ("F5 Rosenbrock", 10, 30.0, |x, _| {
        x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (x[0] - 1.0).powi(2)).sum()
    }),
    ("F6 step", 10, 100.0, |x, _| sum(x, |x| (x + 0.5).floor().powi(2))),
    ("F7 noisy quartic", 10, 1.28, |x, noise| {
        x.iter().zip(1..).map(|(x, i)| f64::from(i) * x.powi(4)).sum::<f64>() + noise.uniform(0.0, 1.0)
    }),
    ("F8 Schwefel 2.26", 10, 500.0, |x, _| sum(x, |x| -x * libm::sin(x.abs().sqrt()))),
    ("F9 Rastrigin", 10, 5.12, |x, _| sum(x, |x| x * x - 10.0 * libm::cos(TAU * x) + 10.0)),
    ("F10 Ackley", 100, 32.0, |x, _| {
        let [square, wave] =
            [sum(x, |x| x * x), sum(x, |x| libm::cos(TAU * x))].map(|sum| sum / x.len() as f64);
        20.0 + E - 20.0 * libm::exp(-0.2 * square.sqrt()) - libm::exp(wave)
    }),
];

/// The means that the paper prints for each function: of ISSA, SSA, MFO and MVO, over ten runs.
const PRINTED: [[f64; 4]; 10] = [
    [0.0, 1e-05, 0.00014, 1.1969],
    [1e-05, 0.0, 0.0, 0.0357],
    [0.0, 0.0, 0.0, 0.1152],
    [2e-05, 2e-05, 0.6032, 0.0927],
    [4.165, 7.2112, 8.1502, 88.0909],
    [0.0, 0.0, 0.0, 0.0156],
    [0.0013, 0.0048, 0.0049, 0.0035],
    [-2955.8, -2746.9, -3305.9, -3006.0],
    [0.2985, 14.9244, 17.4118, 14.6334],
    [6.3844, 7.4999, 19.8439, 7.1737],
];

fn shown(value: f64) -> String {
    match value.abs() {
        0.0 | 100.0.. => format!("{value:.0}"),
        0.1.. => format!("{value:.2}"),
        _ => format!("{value:.1e}"),
    }
}

fn main() {
    println!(
        "| Function | Size | ISSA | SSA | MFO | MVO | ISSA better, worse than SSA | The paper's four means |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|---|");
    for ((name, size, limit, function), printed) in FUNCTIONS.into_iter().zip(PRINTED) {
        let run = |swarm: Swarm, seed: u64| {
            let mut noise = Random::new(seed, "noise");
            let bounds = vec![[-limit, limit]; size];
            swarm
                .minimise(&bounds, &mut |x| function(x, &mut noise), ITERATIONS, seed, &Default::default())
                .0
                .cost
        };
        let costs = [Swarm::Issa, Swarm::Ssa, Swarm::Mfo, Swarm::Mvo]
            .map(|swarm| (1..=SEEDS).into_par_iter().map(|seed| run(swarm, seed)).collect::<Vec<_>>());
        let cells = costs.each_ref().map(|costs| {
            let mean = sum(costs, |cost| cost) / SEEDS as f64;
            let deviation = (sum(costs, |cost| (cost - mean).powi(2)) / (SEEDS - 1) as f64).sqrt();
            format!("{} ± {}", shown(mean), shown(deviation))
        });
        let wins = |a: usize, b: usize| costs[a].iter().zip(&costs[b]).filter(|(a, b)| a < b).count();
        let printed = printed.map(|mean| mean.to_string()).join(", ");
        println!("| {name} | {size} | {} | {}, {} | {printed} |", cells.join(" | "), wins(0, 1), wins(1, 0));
    }
}
