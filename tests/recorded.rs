//! Real-time problems as they arise in a run. The benchmarks use this too.

use iesim_controllers::Problem;
use iesim_engine::{Outcome, Time};
use iesim_experiments::Experiment;
use iesim_experiments::assemble::assemble;
use iesim_solvers::NlpSolver;
use std::cell::RefCell;

/// About `count` problems of each real-time controller, spread evenly over the run.
pub fn record(experiment: &Experiment, count: i64) -> Vec<(&'static str, Vec<Problem>)> {
    let Experiment { scenario, library } = experiment;
    let recorded = RefCell::new(Vec::<(&str, Vec<Problem>)>::new());
    let watcher = |name, time: Time, problem: &Problem, _| {
        let mut recorded = recorded.borrow_mut();
        if recorded.iter().all(|(known, _)| *known != name) {
            recorded.push((name, Vec::new()));
        }
        let (_, problems) = recorded.iter_mut().find(|(known, _)| *known == name).unwrap();
        if time.nanos() >= scenario.duration.nanos() / count * problems.len() as i64 {
            problems.push(problem.clone());
        }
        Ok(())
    };
    let mut engine = assemble(scenario, library, &watcher, Default::default()).unwrap();
    while engine.step().unwrap().is_some() {}
    recorded.take()
}

/// Solves from the start that the run had.
pub fn solve(solver: &mut dyn NlpSolver, problem: &mut Problem) -> (Outcome, Vec<f64>) {
    let (mut x, stopping) = (problem.start.clone(), problem.stopping);
    (solver.solve(problem, &mut x, stopping), x)
}

/// By how much each of our objectives is above the reference's, over the range of the reference's.
pub fn excesses(ours: &[Outcome], reference: &[Outcome]) -> Vec<f64> {
    let objectives = reference.iter().map(|outcome| outcome.objective);
    let range = objectives.clone().fold(f64::MIN, f64::max) - objectives.clone().fold(f64::MAX, f64::min);
    ours.iter().zip(objectives).map(|(ours, reference)| (ours.objective - reference) / range).collect()
}
