//! Moth-flame optimisation: each moth spirals about one of the best positions so far, of which ever fewer count.

use super::{AGENTS, Agent, Search, sort};
use crate::sine::rectified;
use std::f64::consts::{FRAC_PI_2, TAU};

pub(super) fn fly(search: &mut Search, moths: &mut [Agent], flames: &mut Vec<Agent>) {
    let dimmest = flames.last().map_or(f64::INFINITY, |flame| flame.cost);
    flames.extend(moths.iter().filter(|moth| moth.cost <= dimmest).cloned());
    sort(flames);
    flames.truncate(AGENTS);
    let progress = search.progress();
    let burning = (AGENTS as f64 - progress * (AGENTS - 1) as f64).round() as usize;
    for (index, moth) in moths.iter_mut().enumerate() {
        for (value, flame) in moth.position.iter_mut().zip(&flames[index.min(burning - 1)].position) {
            let turn = search.random.uniform(-1.0 - progress, 1.0);
            *value = flame + (flame - *value).abs() * libm::exp(turn) * cosine_of_turns(turn);
        }
    }
}

/// From −2 turns on.
fn cosine_of_turns(turns: f64) -> f64 {
    let half_turns = (2.0 * turns + 4.5) as u32;
    rectified(TAU * turns + FRAC_PI_2) * (1.0 - 2.0 * f64::from(half_turns % 2))
}

#[test]
fn the_cosine_has_its_sign() {
    for turns in (-200..100).map(|step| f64::from(step) / 100.0) {
        assert!((cosine_of_turns(turns) - (TAU * turns).cos()).abs() < 1e-14, "{turns}");
    }
}
