//! Support vector regression with a Gaussian kernel, one machine for each unit.

use super::samples::Samples;
use iesim_engine::Random;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// In the scaled targets.
const EPSILON: f64 = 0.01;
const C: f64 = 10.0;
/// The kernel matrix is held whole, so more samples are thinned evenly.
const MOST_SAMPLES: usize = 8000;

/// A constant in the kernel stands for the bias, so that each coefficient can be optimised alone.
fn kernel(a: &[f64], b: &[f64]) -> f64 {
    let distance: f64 = a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum();
    1.0 + libm::exp(-4.0 * distance / a.len() as f64)
}

/// For each support vector, its inputs and then its coefficient in each machine. By coordinate descent on the dual.
/// `None` if it is interrupted.
pub fn fit(
    samples: &Samples,
    passes: usize,
    random: &mut Random,
    interrupt: &AtomicBool,
) -> Option<Vec<f64>> {
    let stride = samples.count.div_ceil(MOST_SAMPLES);
    let inputs: Vec<&[f64]> = samples.inputs.chunks(samples.inputs_per_period()).step_by(stride).collect();
    let row =
        |a: &&[f64]| (!interrupt.load(Relaxed)).then(|| inputs.iter().map(|b| kernel(a, b) as f32).collect());
    let matrix: Vec<Vec<f32>> = inputs.iter().map(row).collect::<Option<_>>()?;
    let mut order: Vec<usize> = (0..inputs.len()).collect();
    let machine = |column: usize| {
        let targets = samples.targets[column..].iter().step_by(samples.width * stride);
        let (mut errors, mut coefficients): (Vec<f64>, Vec<f64>) =
            targets.map(|&target| (target, 0.0)).unzip();
        for _ in 0..passes {
            if interrupt.load(Relaxed) {
                return None;
            }
            random.shuffle(&mut order);
            for &index in &order {
                let diagonal = f64::from(matrix[index][index]);
                let free = coefficients[index] + errors[index] / diagonal;
                let change =
                    (free.abs() - EPSILON / diagonal).clamp(0.0, C).copysign(free) - coefficients[index];
                if change != 0.0 {
                    coefficients[index] += change;
                    iesim_kernels::vectorised!(|_cpu| for (error, &entry) in
                        errors.iter_mut().zip(&matrix[index])
                    {
                        *error -= change * f64::from(entry);
                    });
                }
            }
        }
        Some(coefficients)
    };
    let machines: Vec<Vec<f64>> = (0..samples.width).map(machine).collect::<Option<_>>()?;
    let supports = (0..inputs.len()).filter(|&index| machines.iter().any(|machine| machine[index] != 0.0));
    let weights =
        |index: usize| inputs[index].iter().copied().chain(machines.iter().map(move |own| own[index]));
    Some(supports.flat_map(weights).collect())
}

pub fn predict(supports: &[f64], inputs: &[f64], answer: &mut [f64]) {
    answer.fill(0.0);
    for support in supports.chunks(inputs.len() + answer.len()) {
        let (point, coefficients) = support.split_at(inputs.len());
        let weight = kernel(inputs, point);
        answer.iter_mut().zip(coefficients).for_each(|(sum, coefficient)| *sum += weight * coefficient);
    }
}
