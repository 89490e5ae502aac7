//! Adam (Kingma and Ba, 2015), for networks with too many weights for Levenberg-Marquardt.

use super::Episode;
use super::model::Model;
use iesim_engine::Random;

/// Episodes in a step.
const BATCH: usize = 4;
/// It falls to zero along a cosine.
const FIRST_RATE: f64 = 5e-3;
const MEMORIES: [f64; 2] = [0.9, 0.999];
/// A free run that diverges has a gradient of any size, so none counts as longer than this.
const LONGEST_GRADIENT: f64 = 1.0;

/// Makes `passes` over the episodes, and calls `progress` after each.
pub(super) fn descend(
    model: &Model,
    weights: &mut [f64],
    episodes: &[Episode],
    passes: usize,
    random: &mut Random,
    progress: &dyn Fn(),
) {
    let (mut moments, batches) = (vec![[0.0; 2]; weights.len()], episodes.len().div_ceil(BATCH));
    for step in 1..=passes * batches {
        let batch = [(); BATCH].map(|()| &episodes[random.below(episodes.len())]);
        let gradient = model.gradient(weights, &batch);
        let length = gradient.iter().map(|slope| slope * slope).sum::<f64>().sqrt();
        let progress_so_far = step as f64 / (passes * batches) as f64;
        let rate = FIRST_RATE * (1.0 + (std::f64::consts::PI * progress_so_far).cos()) / 2.0;
        let [first_fill, second_fill] = MEMORIES.map(|memory| 1.0 - memory.powf(step as f64));
        for ((weight, [first, second]), slope) in weights.iter_mut().zip(&mut moments).zip(gradient) {
            let slope = slope * (LONGEST_GRADIENT / length).min(1.0);
            *first += (1.0 - MEMORIES[0]) * (slope - *first);
            *second += (1.0 - MEMORIES[1]) * (slope * slope - *second);
            *weight -= rate * *first / first_fill / ((*second / second_fill).sqrt() + 1e-10);
        }
        if step % batches == 0 {
            progress();
        }
    }
}
