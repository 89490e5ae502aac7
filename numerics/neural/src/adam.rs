//! Adam (Kingma and Ba, 2015), at a rate that falls to zero along half a cosine.

use iesim_engine::elementary;
use std::f64::consts::PI;

/// The share of itself that the running mean of the gradient keeps in a step, and that of its square.
const MEAN_MEMORY: f64 = 0.9;
const SQUARE_MEMORY: f64 = 0.999;
/// A moment below this is zero. Those of dead weights would otherwise become subnormal, which is slow.
const NEGLIGIBLE: f64 = 1e-200;

pub(crate) struct Adam {
    first_rate: f64,
    steps: usize,
    taken: usize,
    means: Vec<f64>,
    squares: Vec<f64>,
}

impl Adam {
    /// For so many `weights`, and so many `steps` in all.
    pub fn new(weights: usize, first_rate: f64, steps: usize) -> Adam {
        Adam { first_rate, steps, taken: 0, means: vec![0.0; weights], squares: vec![0.0; weights] }
    }

    pub fn step(&mut self, weights: &mut [f64], gradient: &[f64]) {
        self.taken += 1;
        let progress = self.taken as f64 / self.steps as f64;
        let rate = self.first_rate * (1.0 + elementary::cos(PI * progress)) / 2.0;
        // The moments start at zero, and have filled so far.
        let mean_fill = 1.0 - elementary::pow(MEAN_MEMORY, self.taken as f64);
        let square_fill = 1.0 - elementary::pow(SQUARE_MEMORY, self.taken as f64);
        let flushed = |moment: f64| if moment.abs() < NEGLIGIBLE { 0.0 } else { moment };
        let moments = self.means.iter_mut().zip(&mut self.squares);
        for ((weight, slope), (mean, square)) in weights.iter_mut().zip(gradient).zip(moments) {
            *mean = flushed(*mean + (1.0 - MEAN_MEMORY) * (slope - *mean));
            *square = flushed(*square + (1.0 - SQUARE_MEMORY) * (slope * slope - *square));
            *weight -= rate * *mean / mean_fill / ((*square / square_fill).sqrt() + 1e-10);
        }
    }
}
