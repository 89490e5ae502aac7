//! The weights of ETD2RK, the second-order exponential Runge-Kutta method of Cox and Matthews (2002).
//!
//! For x' = f(x) and a matrix L near f's Jacobian, a step of length h is
//!
//! ```text
//! a = x + h φ₁(hL) f(x)
//! x⁺ = x + h (φ₁(hL) − φ₂(hL) e^(hL)) f(x) + h φ₂(hL) f(a)
//! ```
//!
//! It is exact for the linear part, however stiff, and leaves every steady state where it is.

/// Square matrices, row by row.
pub(super) struct Weights {
    /// Of f(x) in a.
    pub stage: Vec<f64>,
    /// Of f(x) and of f(a) in x⁺.
    pub first: Vec<f64>,
    pub second: Vec<f64>,
}

impl Weights {
    pub fn new(jacobian: &[f64], seconds: f64) -> Weights {
        let size = jacobian.len().isqrt();
        let product = |left: &[f64], right: &[f64]| -> Vec<f64> {
            let entry =
                |at: usize| (0..size).map(|k| left[at / size * size + k] * right[k * size + at % size]).sum();
            (0..size * size).map(entry).collect()
        };
        let mix = |a: f64, left: &[f64], b: f64, right: &[f64]| -> Vec<f64> {
            left.iter().zip(right).map(|(left, right)| a * left + b * right).collect()
        };
        let identity: Vec<f64> = (0..size * size).map(|at| f64::from(at % (size + 1) == 0)).collect();

        // Series for a step short enough that they converge at once, which is then doubled.
        let norm: f64 = jacobian.iter().map(|entry| entry.abs() * seconds).sum();
        let doublings =
            ((iesim_engine::elementary::ln(norm.max(1.0)) * std::f64::consts::LOG2_E).ceil() + 2.0) as i32;
        let z = mix(seconds / 2_f64.powi(doublings), jacobian, 0.0, jacobian);
        let horner =
            |sum: Vec<f64>, order: i32| mix(1.0, &identity, 1.0 / f64::from(order), &product(&z, &sum));
        let twice_phi2 = (3..15).rev().fold(identity.clone(), horner);
        let mut phi2 = mix(0.5, &twice_phi2, 0.0, &identity);
        let mut phi1 = horner(twice_phi2, 2);
        let mut exponential = horner(phi1.clone(), 1);
        for _ in 0..doublings {
            phi2 = mix(0.25, &product(&phi1, &phi1), 0.5, &phi2);
            phi1 = mix(0.5, &product(&exponential, &phi1), 0.5, &phi1);
            exponential = product(&exponential, &exponential);
        }
        Weights {
            stage: mix(seconds, &phi1, 0.0, &identity),
            first: mix(seconds, &phi1, -seconds, &product(&phi2, &exponential)),
            second: mix(seconds, &phi2, 0.0, &identity),
        }
    }
}
