//! The salp swarm (Eq. 19 to 23 of Mahmoud et al.), and its mutation (Eq. 24 and 25).

use super::{AGENTS, Agent, Search};

/// The front of the chain samples around the food. With a single leader, 29 of 30 evaluations would only average.
const LEADERS: usize = AGENTS / 2;

pub(super) fn swim(search: &mut Search, chain: &mut [Agent]) {
    let stage = 4.0 * search.progress();
    let reach = 2.0 * libm::exp(-stage * stage);
    for leader in &mut chain[..LEADERS] {
        for (coordinate, value) in leader.position.iter_mut().enumerate() {
            *value = search.near_best(coordinate, reach);
        }
    }
    for index in LEADERS..chain.len() {
        let (ahead, behind) = chain.split_at_mut(index);
        let pairs = behind[0].position.iter_mut().zip(&ahead[index - 1].position);
        pairs.for_each(|(own, ahead)| *own = (*own + ahead) / 2.0);
    }
}

/// The mutant of the best three takes the place of the worst salp, if it is better.
pub(super) fn mutate(search: &mut Search, chain: &mut [Agent]) {
    let mut order: Vec<usize> = (0..chain.len()).collect();
    order.sort_by(|&a, &b| chain[a].cost.total_cmp(&chain[b].cost));
    let mut mutant =
        Agent { position: mutant([0, 1, 2].map(|rank| &chain[order[rank]])), cost: f64::INFINITY };
    search.evaluate(&mut mutant);
    let worst = &mut chain[order[order.len() - 1]];
    if mutant.cost < worst.cost {
        *worst = mutant;
    }
}

fn mutant(parents: [&Agent; 3]) -> Vec<f64> {
    let sum = parents.iter().map(|parent| parent.cost).sum::<f64>().abs();
    let [u, v, w] = parents.map(|parent| if sum > 0.0 { parent.cost.abs() / sum } else { 0.0 });
    let coordinate = |index: usize| {
        let [x, y, z] = parents.map(|parent| parent.position[index]);
        (x + y + z) / 3.0 + (v - u) * (x - y) + (w - v) * (y - z) + (u - w) * (z - x)
    };
    (0..parents[0].position.len()).map(coordinate).collect()
}

#[test]
fn the_mutant_leans_from_the_centre_towards_the_best() {
    let parents = [(0.0, 1.0), (3.0, 2.0), (6.0, 5.0)].map(|(at, cost)| Agent { position: vec![at], cost });
    assert_eq!(mutant(parents.each_ref()), [3.0 - 3.0 / 8.0 - 9.0 / 8.0 - 3.0]);
}
