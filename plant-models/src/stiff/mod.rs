//! Integration of a few stiff equations, by the BDF method of `diffsol`.
//!
//! An exported FMU can hold no outside crate, so it has a Rosenbrock method in that place.

#[cfg(not(in_fmu))]
mod bdf;
#[cfg(any(in_fmu, test))]
mod rosenbrock;

#[cfg(not(in_fmu))]
pub(crate) use bdf::solve;
#[cfg(in_fmu)]
pub(crate) use rosenbrock::solve;

/// Sets the rates at a state.
pub(crate) type Derivatives<'d> = &'d dyn Fn(&[f64], &mut [f64]);

/// A solve that needs more steps is taken for an oscillation that never ends.
const MOST_STEPS: usize = 20_000;

/// A solution: over each of the solver's steps, the parabola through its states at the start, the middle and the end.
pub(crate) struct Path {
    size: usize,
    /// The start, and each step's end [s].
    times: Vec<f64>,
    states: Vec<f64>,
}

impl Path {
    fn starting_at(state: &[f64]) -> Path {
        Path { size: state.len(), times: vec![0.0], states: state.to_vec() }
    }

    fn add_step(&mut self, time: f64, middle: &[f64], end: &[f64]) {
        self.times.push(time);
        self.states.extend(middle.iter().chain(end));
    }

    fn point(&self, index: usize) -> &[f64] {
        &self.states[index * self.size..][..self.size]
    }

    /// How far it reaches.
    pub fn seconds(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    pub fn end(&self) -> &[f64] {
        self.point(2 * (self.times.len() - 1))
    }

    /// The time and the state at the start, and at each step's end.
    pub fn knots(&self) -> impl DoubleEndedIterator<Item = (f64, &[f64])> + Clone {
        self.times.iter().enumerate().map(|(index, &time)| (time, self.point(2 * index)))
    }

    pub fn at(&self, time: f64, state: &mut [f64]) {
        let next = self.times.partition_point(|&end| end <= time).max(1);
        if next == self.times.len() {
            return state.copy_from_slice(self.end());
        }
        let share = (time - self.times[next - 1]) / (self.times[next] - self.times[next - 1]);
        let [start, middle, end] = [0, 1, 2].map(|offset| self.point(2 * (next - 1) + offset));
        for (index, value) in state.iter_mut().enumerate() {
            let bulge = middle[index] - (start[index] + end[index]) / 2.0;
            *value = start[index] + share * (end[index] - start[index] + 4.0 * (1.0 - share) * bulge);
        }
    }
}

/// The derivatives of the rates by the states, row by row. `floor` is the size below which a state counts as zero.
pub(crate) fn jacobian(derivatives: Derivatives, state: &[f64], floor: f64) -> Vec<f64> {
    let size = state.len();
    let (mut here, mut there, mut moved) = (vec![0.0; size], vec![0.0; size], state.to_vec());
    let mut matrix = vec![0.0; size * size];
    derivatives(state, &mut here);
    for column in 0..size {
        let step = 1e-7 * state[column].abs() + 1e-3 * floor;
        moved[column] += step;
        derivatives(&moved, &mut there);
        moved[column] = state[column];
        for row in 0..size {
            let slope = (there[row] - here[row]) / step;
            matrix[row * size + column] = if slope.is_finite() { slope } else { 0.0 };
        }
    }
    matrix
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A lag of a microsecond in front of one of 20 s.
    fn lags(state: &[f64], rates: &mut [f64]) {
        rates[0] = (1.0 - state[0]) / 1e-6;
        rates[1] = (state[0] - state[1]) / 20.0;
    }

    #[test]
    fn both_methods_follow_the_closed_form_in_few_steps() {
        for solve in [bdf::solve, rosenbrock::solve] {
            let Ok(path) = solve(&lags, &[0.0, 0.0], 60.0, 1e-6) else { panic!("it failed") };
            let mut state = [0.0; 2];
            for time in [0.5, 7.0, 33.3, 60.0] {
                path.at(time, &mut state);
                let exact = 1.0 - (-time / 20.0).exp();
                assert!(
                    (state[0] - 1.0).abs() < 1e-5 && (state[1] - exact).abs() < 5e-5,
                    "{time}: {state:?}"
                );
            }
            assert!(path.knots().count() < 500);
        }
    }

    #[test]
    fn both_methods_stop_where_the_equations_end() {
        let draining = |state: &[f64], rates: &mut [f64]| rates[0] = -1.0 + 0.0 * state[0].sqrt();
        for solve in [bdf::solve, rosenbrock::solve] {
            let Err(path) = solve(&draining, &[2.0], 60.0, 1e-6) else { panic!("it went on") };
            assert!((path.seconds() - 2.0).abs() < 0.1, "{}", path.seconds());
        }
    }
}
