//! The arithmetic that a solve cannot do without, and how fast this core could do it.

use iesim_controllers::Problem;
use iesim_kernels::{LANES, ZERO, product, vectorised};
use serde_json::Value;
use std::hint::black_box;
use std::time::Instant;

/// Operations in our sigmoid.
const SIGMOID: f64 = 16.0;

/// Each network forward, and backward for each output, at every iterate; and a Cholesky factor for every step. It
/// leaves out the chain rule through the horizon, all second derivatives and the active set.
pub fn multiply_adds(problem: &Problem, iterations: u32) -> f64 {
    let recorded: Value = serde_json::from_str(&problem.to_plain_json()).expect("a problem is JSON");
    let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
    let passes = |network: &Value| {
        let sizes = |name: &str| -> Vec<f64> {
            list(&network["layers"]).iter().map(|layer| list(&layer[name]).len() as f64).collect()
        };
        let (weights, mut neurons) = (sizes("weights"), sizes("bias"));
        let outputs = neurons.pop().unwrap_or(0.0);
        (1.0 + outputs) * weights.iter().sum::<f64>() + SIGMOID * neurons.iter().sum::<f64>()
    };
    let networks: Vec<f64> = list(&recorded["graph"]["networks"]).iter().map(passes).collect();
    let operations = list(&recorded["graph"]["operations"]);
    let calls = operations.iter().filter_map(|operation| operation["kind"]["Network"].as_u64());
    let (iterations, variables) = (f64::from(iterations), problem.start.len() as f64);
    (iterations + 1.0) * calls.map(|network| networks[network as usize]).sum::<f64>()
        + iterations * variables.powi(3) / 6.0
}

/// Multiply-adds in a microsecond, of a matrix product that lies in the first cache.
pub fn peak() -> f64 {
    const DEPTH: usize = 128;
    const REPEATS: usize = 1000;
    let (row, column) = ([0.5; DEPTH], [[0.5; LANES]; DEPTH]);
    let round = |_| {
        let clock = Instant::now();
        vectorised!(|cpu| for _ in 0..REPEATS {
            black_box(product(cpu, [[ZERO; 2]; 3], black_box([&row[..]; 3]), black_box([&column[..]; 2])));
        });
        (REPEATS * DEPTH * 6 * LANES) as f64 / (clock.elapsed().as_secs_f64() * 1e6)
    };
    (0..100).map(round).fold(0.0, f64::max)
}
