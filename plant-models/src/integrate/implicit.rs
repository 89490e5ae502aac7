//! One substep by Rodas5P, a Rosenbrock pair 5(4) that is stable at any length. Its coefficients are from Steinebach,
//! *Construction of Rosenbrock-Wanner method Rodas5P and numerical benchmarks within the Julia Differential Equations
//! package*, BIT Numerical Mathematics 63, 27 (2023).

use super::{Attempt, explicit};
use crate::lu::Lu;

const DIAGONAL: f64 = 0.21193756319429014;
/// The weights of the earlier increments in the point of each stage from the second to the sixth. Each later point, and the
/// substep's end, adds the last increment to the one before.
const POINTS: [&[f64]; 5] = [
    &[3.0],
    &[2.849394379747939, 0.45842242204463923],
    &[-6.954028509809101, 2.489845061869568, -10.358996098473584],
    &[2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641],
    &[-7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256, 0.030198172008377946],
];
/// Their weights in the right-hand side of each stage.
#[rustfmt::skip]
const FEEDBACK: [&[f64]; 8] = [
    &[],
    &[-14.155112264123755],
    &[-17.97296035885952, -2.859693295451294],
    &[147.12150275711716, -1.41221402718213, 71.68940251302358],
    &[165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306],
    &[24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125, -0.6610691825249471],
    &[30.91273214028599, -3.1208243349937974, 77.79954646070892, 34.28646028294783, -19.097331116725623,
        -28.087943162872662],
    &[37.80277123390563, -3.2571969029072276, 112.26918849496327, 66.9347231244047, -40.06618937091002,
        -54.66780262877968, -9.48861652309627],
];
/// Of the difference quotients, as a share of a state's size.
const NUDGE: f64 = 1e-8;

/// For equations that do not depend on the time.
#[derive(Default)]
pub(super) struct Implicit {
    /// The derivatives of the rates and the integrands by each state in turn.
    slopes: Vec<f64>,
    increments: Vec<f64>,
    lu: Lu,
}

/// How many explicit substeps take as long as one of these.
pub(super) fn cost(states: usize) -> f64 {
    (10.0 + 1.5 * states as f64) / 6.0
}

impl Implicit {
    /// At the start of the attempt.
    pub fn linearise(&mut self, derivatives: &mut dyn FnMut(&[f64], &mut [f64]), attempt: &mut Attempt) {
        let (states, size) = (attempt.state.len(), attempt.reached.len());
        let nudged = &mut attempt.reached[..states];
        nudged.copy_from_slice(attempt.state);
        self.slopes.resize(states * size, 0.0);
        for (index, (slopes, &value)) in self.slopes.chunks_exact_mut(size).zip(&*attempt.state).enumerate() {
            nudged[index] = value + NUDGE * (1.0 + value.abs());
            derivatives(nudged, slopes);
            let per_nudge = (std::mem::replace(&mut nudged[index], value) - value).recip();
            slopes
                .iter_mut()
                .zip(&*attempt.rates)
                .for_each(|(slope, rate)| *slope = (*slope - rate) * per_nudge);
        }
    }

    pub fn step(
        &mut self,
        derivatives: &mut dyn FnMut(&[f64], &mut [f64]),
        length: f64,
        attempt: &mut Attempt,
    ) {
        let Attempt { state, rates, reached, errors } = attempt;
        let (states, size, damped) = (state.len(), reached.len(), DIAGONAL * length);
        let entry =
            |row: usize, column: usize| f64::from(row == column) / damped - self.slopes[column * size + row];
        self.lu.factorise(states, entry);
        self.increments.resize(FEEDBACK.len() * size, 0.0);
        for (stage, feedback) in FEEDBACK.into_iter().enumerate() {
            let (known, rest) = self.increments.split_at_mut(stage * size);
            let increment = &mut rest[..size];
            if stage == 0 {
                increment.copy_from_slice(&rates[..size]);
            } else {
                if let Some(weights) = POINTS.get(stage - 1) {
                    reached[..states].copy_from_slice(state);
                    reached[states..].fill(0.0);
                    add_rows(reached, 1.0, weights, known);
                }
                derivatives(&reached[..states], increment);
            }
            add_rows(increment, length.recip(), feedback, known);
            let (of_states, of_integrals) = increment.split_at_mut(states);
            self.lu.solve(of_states);
            for (place, integral) in (states..).zip(of_integrals) {
                let through_states = of_states.iter().zip(self.slopes.chunks_exact(size));
                *integral = damped
                    * through_states.fold(*integral, |sum, (change, slopes)| sum + change * slopes[place]);
            }
            if stage >= POINTS.len() {
                add_rows(reached, 1.0, &[1.0], increment);
            }
        }
        errors.copy_from_slice(&self.increments[(FEEDBACK.len() - 1) * size..]);
        derivatives(&reached[..states], &mut rates[(explicit::ROWS - 1) * size..]);
    }
}

#[inline(always)]
fn add_rows(sum: &mut [f64], scale: f64, weights: &[f64], rows: &[f64]) {
    for (row, weight) in weights.iter().enumerate() {
        let (factor, row) = (scale * weight, &rows[row * sum.len()..]);
        sum.iter_mut().zip(row).for_each(|(sum, value)| *sum += factor * value);
    }
}
