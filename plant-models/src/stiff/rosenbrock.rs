//! The L-stable Rosenbrock pair 2(3) of Shampine and Reichelt (1997), SIAM Journal on Scientific Computing 18, 1 to 22.

use super::{Derivatives, MOST_STEPS, Path, jacobian};
use crate::TOLERANCE;
use crate::lu::Lu;
use iesim_engine::elementary;
use std::f64::consts::SQRT_2;

const DIAGONAL: f64 = 1.0 / (2.0 + SQRT_2);
const FIRST_STEP: f64 = 1e-6;
const SHORTEST_STEP: f64 = 1e-14;

/// As [`bdf::solve`](super::solve).
pub(crate) fn solve(derivatives: Derivatives, state: &[f64], seconds: f64, floor: f64) -> Result<Path, Path> {
    let (mut path, mut longest) = (Path::starting_at(state), FIRST_STEP);
    // A method of low order needs more steps than that one.
    for _ in 0..10 * MOST_STEPS {
        let left = seconds - path.seconds();
        if left <= 0.0 || state.is_empty() {
            return Ok(path);
        }
        if longest < SHORTEST_STEP * (1.0 + path.seconds()) {
            break;
        }
        let length = longest.min(left);
        let Step { middle, end, error } = step(derivatives, path.end(), length, floor);
        if error <= 1.0 {
            path.add_step(if length == left { seconds } else { path.seconds() + length }, &middle, &end);
        }
        longest = length
            * if error.is_nan() { 0.2 } else { (0.8 / elementary::pow(error, 1.0 / 3.0)).clamp(0.2, 5.0) };
    }
    Err(path)
}

struct Step {
    middle: Vec<f64>,
    end: Vec<f64>,
    /// Over the tolerance.
    error: f64,
}

fn step(derivatives: Derivatives, start: &[f64], length: f64, floor: f64) -> Step {
    let size = start.len();
    let each = |value: &dyn Fn(usize) -> f64| (0..size).map(value).collect::<Vec<f64>>();
    let rates_at = |state: &[f64]| {
        let mut rates = vec![0.0; size];
        derivatives(state, &mut rates);
        rates
    };
    let slopes = jacobian(derivatives, start, floor);
    let mut lu = Lu::default();
    lu.factorise(size, |row, column| {
        f64::from(row == column) - length * DIAGONAL * slopes[row * size + column]
    });
    let solved = |mut vector: Vec<f64>| {
        lu.solve(&mut vector);
        vector
    };

    let at_start = rates_at(start);
    let first = solved(at_start.clone());
    let halfway = rates_at(&each(&|i| start[i] + 0.5 * length * first[i]));
    let change = solved(each(&|i| halfway[i] - first[i]));
    let second = each(&|i| change[i] + first[i]);
    let end = each(&|i| start[i] + length * second[i]);
    let at_end = rates_at(&end);
    let rest =
        each(&|i| at_end[i] - (6.0 + SQRT_2) * (second[i] - halfway[i]) - 2.0 * (first[i] - at_start[i]));
    let third = solved(rest);

    let errors = each(&|i| {
        length / 6.0 * (first[i] - 2.0 * second[i] + third[i]) / (floor + TOLERANCE * end[i].abs())
    });
    let weight = 0.25 / (1.0 - 2.0 * DIAGONAL);
    let middle = each(&|i| start[i] + length * (weight * first[i] + (0.5 - weight) * second[i]));
    Step { middle, end, error: errors.iter().map(|error| error * error).sum::<f64>().sqrt() }
}
