//! The multi-verse optimiser: poor universes take coordinates from good ones, and all jump to near the best.

use super::{Agent, Search, sort};

pub(super) fn exchange(search: &mut Search, universes: &mut [Agent]) {
    sort(universes);
    let (progress, before) = (search.progress(), universes.to_vec());
    let (wormholes, reach) = (0.2 + 0.8 * progress, 1.0 - libm::pow(progress, 1.0 / 6.0));
    let norm = before.iter().map(|universe| universe.cost * universe.cost).sum::<f64>().sqrt();
    for universe in &mut universes[1..] {
        let inflation = universe.cost.abs() / norm;
        for (coordinate, value) in universe.position.iter_mut().enumerate() {
            if search.random.uniform(0.0, 1.0) < wormholes {
                *value = search.near_best(coordinate, reach);
            } else if search.random.uniform(0.0, 1.0) < inflation {
                // A roulette by rank, since costs may have any sign and offset.
                let donor = search.random.below(before.len()).min(search.random.below(before.len()));
                *value = before[donor].position[coordinate];
            }
        }
    }
}
