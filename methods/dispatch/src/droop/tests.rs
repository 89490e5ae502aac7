//! The shortlist and the bound against brute force, on fleets that are small enough to try every set.

use super::chooser::Chooser;
use super::fleet::Fleet;
use super::merit::MeritOrders;
use super::search;
use super::set::{Running, Set};
use super::shortlist::Shortlist;
use crate::Generator;
use iesim_engine::Random;

/// By the seed they differ in size alone or in everything, have straight or bent fuel curves, and include twins.
fn generators(seed: u64, count: usize) -> Vec<Generator> {
    let mut random = Random::new(seed, "generators");
    let spread = if seed.is_multiple_of(2) { 0.0 } else { 0.3 };
    let curvature = [0.0, 0.3, -0.1][seed as usize % 3];
    let mut generators: Vec<Generator> = Vec::new();
    for index in 0..count {
        let rating = random.uniform(100.0, 500.0);
        let mut near = |value: f64| value * (1.0 + spread * random.uniform(-1.0, 1.0));
        let straight = Generator::linear("", [near(0.25) * rating, rating], near(0.7));
        let own = Generator { a: near(0.12) * rating, c: near(curvature) / rating, ..straight };
        let is_twin = seed.is_multiple_of(5) && index >= 4;
        generators.push(if is_twin { generators[index % 4].clone() } else { own });
    }
    generators
}

/// The cost of a set at a share, and its power.
fn priced(generators: &[Generator], runs: impl Fn(usize) -> bool, share: f64) -> (f64, f64) {
    let running = generators.iter().enumerate().filter(|(index, _)| runs(*index));
    running.fold((0.0, 0.0), |(cost, power), (_, unit)| {
        (cost + unit.cost(share * unit.pmax), power + share * unit.pmax)
    })
}

fn brute_force(generators: &[Generator], [low, high]: [f64; 2]) -> f64 {
    let cost = |set: usize| {
        let runs = |index: usize| set >> index & 1 == 1;
        let least = |index: usize| generators[index].pmin / generators[index].pmax;
        let enough = low / priced(generators, runs, 1.0).1;
        let share = (0..generators.len()).filter(|&index| runs(index)).map(least).fold(enough, f64::max);
        let (cost, power) = priced(generators, runs, share);
        if share <= 1.0 && power <= high + 1e-9 { cost } else { f64::INFINITY }
    };
    (1..1 << generators.len()).map(cost).fold(f64::INFINITY, f64::min)
}

/// The cost of an answer that must be feasible. Infinite without one.
fn audit(generators: &[Generator], [low, high]: [f64; 2], found: Option<Running>) -> f64 {
    let Some(Running { set, share, cost }) = found else { return f64::INFINITY };
    let (true_cost, power) = priced(generators, |index| set.contains(index), share);
    assert!((true_cost - cost).abs() < 1e-9 * cost && (low - 1e-6..high + 1e-6).contains(&power));
    for (index, unit) in generators.iter().enumerate() {
        assert!(!set.contains(index) || (unit.pmin - 1e-6..unit.pmax + 1e-6).contains(&(share * unit.pmax)));
    }
    cost
}

/// Low loads are drawn more often, since few sets can meet them.
fn range(random: &mut Random, size: f64) -> [f64; 2] {
    let low = size * random.uniform(0.03, 1.0).powi(2);
    [low, low + [0.0, 50.0, f64::INFINITY][random.below(3)]]
}

#[test]
fn the_shortlist_is_near_brute_force_and_the_bound_is_below_it() {
    for seed in 0..60 {
        let generators = generators(seed, 9 + seed as usize % 7);
        let fleet = Fleet::new(&generators);
        let (shortlist, merit_orders) = (Shortlist::new(&fleet), MeritOrders::new(&fleet));
        let mut random = Random::new(seed, "ranges");
        for _ in 0..12 {
            let range = range(&mut random, fleet.size());
            let best = brute_force(&generators, range);
            let listed = audit(&generators, range, shortlist.cheapest(&fleet, range, None));
            let quick = audit(&generators, range, shortlist.cheap(&fleet, range));
            let bound = merit_orders.bound(range[0]);
            let is_ordered = bound <= best && best * (1.0 - 1e-12) <= listed && listed <= quick;
            assert!(
                is_ordered && listed <= 1.002 * best && quick <= 1.01 * best,
                "seed {seed}, {range:?}: {bound} {best} {listed} {quick}"
            );
        }
    }
}

#[test]
fn a_decision_that_is_cut_short_is_within_its_gap_of_the_best_set() {
    let mut cut_short = 0;
    for seed in 0..12 {
        let generators = generators(seed, 20);
        let fleet = Fleet::new(&generators);
        let mut random = Random::new(seed, "ranges");
        for _ in 0..6 {
            let range = range(&mut random, fleet.size());
            let best = audit(&generators, range, search::cheapest(&fleet, range, usize::MAX).best);
            let chooser = Chooser::new(&generators, 0, 1);
            let cost = audit(&generators, range, chooser.decide(range));
            let gap = chooser.worst_gap().unwrap_or(0.0);
            assert!(
                best * (1.0 - 1e-12) <= cost && cost * (1.0 - gap) <= best && gap < 0.005,
                "seed {seed}: {gap}"
            );
            assert!(chooser.lower_bound(range) <= best, "seed {seed}");
            cut_short += usize::from(chooser.worst_gap().is_some());
        }
    }
    assert!(cut_short >= 10, "{cut_short}");
}

#[test]
fn eight_generators_never_run_out_of_credit() {
    for seed in 0..30 {
        let generators = generators(seed, 8);
        let chooser = Chooser::new(&generators, 0, 1);
        let mut random = Random::new(seed, "ranges");
        for _ in 0..30 {
            let range = range(&mut random, Fleet::new(&generators).size());
            let best = brute_force(&generators, range);
            let bound = chooser.lower_bound(range);
            assert!(bound == best || (bound - best).abs() < 1e-9 * best, "seed {seed}: {bound} {best}");
        }
    }
}

#[test]
fn a_set_tells_apart_generators_that_are_a_word_apart() {
    let mut set = Set::default();
    for position in [1, 64, 200, 1999, 1] {
        set.toggle(position);
    }
    assert!((0..2100).filter(|&position| set.contains(position)).eq([64, 200, 1999]));
}
