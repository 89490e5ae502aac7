//! The solvers on the controllers' own problems.

use crate::recorded::{excesses, record, solve};
use iesim_controllers::Problem;
use iesim_engine::{Random, Status};
use iesim_experiments::Experiment;
use iesim_solvers::{Curvature, Ipopt, Nlp, Sqp};

#[test]
fn sqp_matches_ipopt_on_the_problems_of_a_day_and_their_derivatives_are_right() {
    check_problems(&["seed=2"], 200);
}

#[test]
fn so_it_does_on_the_plants_own_equations() {
    check_problems(&["control.scheme=P4", "duration=12h"], 60);
    check_problems(&["control.scheme=ideal", "duration=2h"], 20);
}

#[test]
fn so_it_does_on_the_optimisers_twelve_steps_against_a_limit() {
    let limits = "control.output_limits={supply_temperature: [4, 12]}";
    check_problems(&["control.scheme=P4", "duration=10min", "control.rto.stepwise=true", limits], 5);
}

#[test]
fn so_it_does_on_a_plant_so_large_that_its_hessian_is_held_in_blocks() {
    let larger = crate::larger_plant::larger_plant(3);
    let day = ["start=2021-07-15T12:00:00-05:00", "duration=10min", "control.scheduler.gap=0.5"];
    let changes: Vec<&str> = larger.iter().map(String::as_str).chain(day).collect();
    let recorded = record(&Experiment::load("reference", &changes).unwrap(), 1);
    assert!(recorded.iter().any(|(name, problems)| *name == "slow" && problems[0].blocks().is_some()));
    check_problems(&changes, 3);
}

#[test]
fn plain_form_of_a_problem_has_the_same_answer() {
    for scheme in ["control.scheme=P1", "control.scheme=P4"] {
        for (name, problems) in record(&Experiment::load("reference", &[scheme, "duration=1h"]).unwrap(), 5) {
            for mut problem in problems {
                let mut plain = Problem::from_json(&problem.to_plain_json()).unwrap();
                let [ours, theirs] =
                    [&mut problem, &mut plain].map(|each| solve(&mut Sqp::default(), each).0);
                assert!((ours.objective - theirs.objective).abs() < 1e-7, "{name}: {ours:?} {theirs:?}");
            }
        }
    }
}

fn check_problems(changes: &[&str], count: usize) {
    let (mut sqp, mut ipopt) = (Sqp::default(), Ipopt::load().unwrap());
    let recorded = record(&Experiment::load("reference", changes).unwrap(), count as i64);
    assert_eq!(recorded.len(), 2);
    for (name, mut problems) in recorded {
        assert_eq!(problems.len(), count);
        let (mut ours, mut reference) = (Vec::new(), Vec::new());
        for problem in &mut problems {
            let (outcome, x) = solve(&mut sqp, problem);
            assert!(outcome.status == Status::Solved && problem.limits().violation(&x) < 1e-8);
            ours.push(outcome);
            reference.push(solve(&mut ipopt, problem).0);
        }
        assert!(reference.iter().all(|outcome| outcome.status == Status::Solved));
        excesses(&ours, &reference).into_iter().for_each(|excess| assert!(excess < 1e-4, "{name}: {excess}"));
        let mut random = Random::new(1, name);
        problems.iter_mut().for_each(|problem| check_derivatives(problem, &mut random));
    }
}

/// Along a random direction, against central differences.
fn check_derivatives(problem: &mut Problem, random: &mut Random) {
    const STEP: f64 = 1e-6;
    let (size, stride) = (problem.start.len(), problem.start.len().next_multiple_of(8));
    let direction: Vec<f64> = (0..size).map(|_| random.normal()).collect();
    let [(above, gradient_above), (below, gradient_below), (_, gradient)] = [STEP, -STEP, 0.0].map(|step| {
        let x: Vec<f64> =
            problem.start.iter().zip(&direction).map(|(x, towards)| x + step * towards).collect();
        let (objective, mut gradient) = (problem.objective(&x), vec![0.0; size]);
        problem.gradient(&mut gradient);
        (objective, gradient)
    });
    let mut hessian = vec![0.0; size * stride];
    problem.hessian(Curvature::Exact, &mut hessian, stride);
    let assert_close = |exact: f64, change: f64| {
        let difference = change / (2.0 * STEP);
        assert!((exact - difference).abs() < 1e-4 * (10.0 + exact.abs()), "{exact} {difference}");
    };
    assert_close(
        gradient.iter().zip(&direction).map(|(slope, towards)| slope * towards).sum(),
        above - below,
    );
    for i in 0..size {
        let product = (0..size).map(|j| hessian[i.max(j) * stride + i.min(j)] * direction[j]).sum();
        assert_close(product, gradient_above[i] - gradient_below[i]);
    }
}
