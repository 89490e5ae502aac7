//! The swarms and the learned methods.

use crate::oracle::*;
use iesim_dispatch::exact::{self, Effort};
use iesim_dispatch::learned::{Learner, Model, Scores};
use iesim_dispatch::swarm::{AGENTS, Swarm};
use iesim_dispatch::{Case, Failure, Generator};
use iesim_engine::Random;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const SWARMS: [Swarm; 4] = [Swarm::Issa, Swarm::Ssa, Swarm::Mfo, Swarm::Mvo];

#[test]
fn each_swarm_finds_a_shifted_bowl_on_the_same_budget() {
    for swarm in SWARMS {
        let mut count = 0;
        let mut bowl = |position: &mut [f64]| {
            count += 1;
            position.iter().map(|x| (x - 37.0) * (x - 37.0)).sum()
        };
        let (best, history) = swarm.minimise(&[[-100.0, 100.0]; 4], &mut bowl, 300, 1, &Default::default());
        assert!(best.cost < 0.1 && history.is_sorted_by(|a, b| a >= b), "{swarm:?} {}", best.cost);
        assert_eq!((count, history.len()), (300 * AGENTS, 300));
    }
}

#[test]
fn swarms_report_only_feasible_dispatches_which_no_bound_exceeds() {
    for seed in 0..16 {
        let random = &mut Random::new(seed, "swarm case");
        let ramped = |unit| Generator { ramp_up: 25.0, ramp_down: 25.0, ..unit };
        let generators: Vec<Generator> = (0..4).map(|_| ramped(rough_generator(random, 100.0))).collect();
        let load = (0..5).map(|_| load_at(&generators, random.uniform(0.4, 0.6))).collect();
        let mut case = Case { hours: [1.0, 2.0][random.below(2)], ..case(generators, load) };
        case.losses = chance(random, 0.5).then(|| losses(random, 4, 100.0));
        case.storage = chance(random, 0.5).then(|| storage(20.0, 60.0, 0.9));
        case.renewables = vec![pv((0..5).map(|_| random.uniform(0.0, 40.0)).collect())];
        let exact =
            exact::solve_with(&case, Effort { nodes: 5000, kicks: 50, cells: 200, visits: 100, branches: 5 })
                .unwrap();
        let swarm = SWARMS[seed as usize % 4];
        let [(found, _), (again, _)] = [(); 2].map(|()| swarm.dispatch(&case, 100, seed).unwrap());
        assert_eq!(found, again);
        let cost = audit(&case, found.power());
        assert!(
            exact.lower_bound <= cost && audit(&case, exact.dispatch.power()) < 1.005 * cost,
            "seed {seed}"
        );
    }
}

fn fortnight() -> Case {
    let unit = |b: f64| Generator {
        c: 0.02,
        ramp_up: 25.0,
        ramp_down: 25.0,
        ..Generator::linear("", [5.0, 100.0], b)
    };
    let wave =
        |period: f64| (0..336).map(move |hour| (f64::from(hour) * std::f64::consts::TAU / period).sin());
    let mut case = case(vec![unit(2.0), unit(3.0)], wave(24.0).map(|wave| 120.0 + 40.0 * wave).collect());
    case.renewables = vec![pv(wave(17.0).map(|wave| 20.0 + 15.0 * wave).collect())];
    case
}

#[test]
fn each_model_learns_is_feasible_after_projection_and_comes_back_from_its_file() {
    let case = fortnight();
    let exact = exact::solve(&case).unwrap().dispatch;
    for learner in [Learner::PiCnn, Learner::Cnn, Learner::Dnn, Learner::Tcn, Learner::Svr] {
        let model = learner.train(&case, &exact, 0.8, 150, 1, &Default::default()).unwrap();
        let rollout = model.dispatch(&case).unwrap();
        assert!(audit(&case, rollout.dispatch.power()) < 1.01 * exact.cost());
        let scores = Scores::new(&case, &rollout, &exact);
        assert!(scores.units.iter().all(|unit| unit.r2 > Some(0.9)), "{learner:?}");
        assert_eq!(Model::from_bytes(&model.to_bytes()).unwrap().dispatch(&case).unwrap().raw, rollout.raw);
    }
}

#[test]
fn training_sees_nothing_of_the_unseen_periods() {
    let (case, mut other) = (fortnight(), fortnight());
    other.load[300..].fill(170.0);
    other.renewables[0].available[300..].fill(60.0);
    let [one, two] = [case, other].map(|mut case| {
        // Ramps would let the labels foresee the change.
        case.generators.iter_mut().for_each(|unit| [unit.ramp_up, unit.ramp_down] = [f64::INFINITY; 2]);
        Learner::PiCnn
            .train(&case, &exact::solve(&case).unwrap().dispatch, 0.8, 2, 1, &Default::default())
            .unwrap()
            .to_bytes()
    });
    assert!(one == two);
}

#[test]
fn an_interrupt_ends_a_swarm_before_its_next_evaluation() {
    for swarm in SWARMS {
        let (interrupt, mut count) = (AtomicBool::default(), 0);
        let mut objective = |position: &mut [f64]| {
            count += 1;
            interrupt.store(count >= 100, Relaxed);
            position[0]
        };
        swarm.minimise(&[[0.0, 1.0]], &mut objective, 1_000_000, 1, &interrupt);
        assert_eq!(count, 100, "{swarm:?}");
    }
}

#[test]
fn an_interrupt_ends_a_training_that_would_take_days() {
    let case = fortnight();
    let exact = exact::solve(&case).unwrap().dispatch;
    for learner in [Learner::PiCnn, Learner::Cnn, Learner::Dnn, Learner::Tcn, Learner::Svr] {
        let trained = learner.train(&case, &exact, 0.8, 1 << 32, 1, &AtomicBool::new(true));
        assert_eq!(trained.err(), Some(Failure::interrupted()), "{learner:?}");
    }
}
