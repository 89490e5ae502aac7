//! Our SQP against IPOPT on problems recorded from the reference day, and its QP solver against Clarabel.

#[path = "../tests/recorded.rs"]
mod recorded;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT};
use iesim_controllers::{Outcome, Problem, Status};
use iesim_solvers::{Curvature, DenseQp, Ipopt, Nlp, Sqp};
use std::time::Instant;

const PROBLEMS: i64 = 200;
const ROUNDS: usize = 3;

/// What `work` gives, and the least time that it takes [µs].
fn timed<T>(mut work: impl FnMut() -> T) -> (T, f64) {
    let round = |_| {
        let clock = Instant::now();
        (work(), clock.elapsed().as_secs_f64() * 1e6)
    };
    (0..ROUNDS).map(round).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

/// Prints one solver's figures, and returns its outcomes and mean time.
fn report(name: &str, solves: Vec<(Outcome, f64)>) -> (Vec<Outcome>, f64) {
    let (outcomes, times): (Vec<Outcome>, Vec<f64>) = solves.into_iter().unzip();
    let (count, worst) = (times.len() as f64, times.iter().copied().fold(0.0, f64::max));
    let mean = times.iter().sum::<f64>() / count;
    let iterations = outcomes.iter().map(|outcome| f64::from(outcome.iterations)).sum::<f64>() / count;
    let failed = outcomes.iter().filter(|outcome| outcome.status != Status::Solved).count();
    println!(
        "  {name:<6} mean {mean:8.0} µs, worst {worst:8.0} µs, {iterations:5.1} iterations, {failed} failed"
    );
    (outcomes, mean)
}

/// Times the first QP of a problem with our solver and with Clarabel, and gives how far their steps differ.
fn first_qp(problem: &mut Problem) -> [f64; 3] {
    let (from, limits) = (problem.start.clone(), problem.limits().clone());
    let (size, stride) = (from.len(), from.len().next_multiple_of(8));
    let (mut gradient, mut hessian) = (vec![0.0; size], vec![0.0; size * stride]);
    problem.objective(&from);
    problem.gradient(&mut gradient);
    problem.hessian(Curvature::GaussNewton, &mut hessian, stride);
    let (mut qp, mut x) = (DenseQp::default(), from.clone());
    let (_, ours) = timed(|| {
        assert!(qp.factorise(&hessian, size) && qp.solve(&gradient, &limits, &from, &mut x) == Status::Solved)
    });

    let upper = |row: usize| {
        (0..size).map(|column| if column < row { 0.0 } else { hessian[column * stride + row] }).collect()
    };
    let quadratic = CscMatrix::from(&(0..size).map(upper).collect::<Vec<Vec<f64>>>());
    let bounds = (0..size).map(|i| (vec![(i, 1.0)], limits.lower[i], limits.upper[i]));
    let rows = (0..limits.rows()).map(|r| (limits.row(r).to_vec(), limits.row_lower[r], limits.row_upper[r]));
    let (mut matrix, mut room) = (Vec::new(), Vec::new());
    for (terms, low, high) in bounds.chain(rows) {
        let value: f64 = terms.iter().map(|&(index, weight)| weight * from[index]).sum();
        for (sign, slack) in [(1.0, high - value), (-1.0, value - low)] {
            let mut row = vec![0.0; size];
            terms.iter().for_each(|&(index, weight)| row[index] = sign * weight);
            matrix.push(row);
            room.push(slack);
        }
    }
    let (matrix, settings) =
        (CscMatrix::from(&matrix), DefaultSettings { verbose: false, ..Default::default() });
    let mut solver =
        DefaultSolver::new(&quadratic, &gradient, &matrix, &room, &[NonnegativeConeT(room.len())], settings)
            .unwrap();
    let (_, library) = timed(|| solver.solve());
    let apart = (0..size).map(|i| (from[i] + solver.solution.x[i] - x[i]).abs()).fold(0.0, f64::max);
    [ours, library, apart]
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut sqp, mut ipopt) = (Sqp::default(), Ipopt::load()?);
    for (name, mut problems) in
        recorded::record(&iesim::Experiment::load("reference", &["seed=1"])?, PROBLEMS)
    {
        println!("{name}: {} problems from the reference day", problems.len());
        // Taking turns, both solvers meet the same load on the machine.
        let solve_twice = |problem: &mut Problem| {
            (timed(|| recorded::solve(&mut sqp, problem).0), timed(|| recorded::solve(&mut ipopt, problem).0))
        };
        let (ours, reference) = problems.iter_mut().map(solve_twice).unzip();
        let ((ours, our_time), (reference, reference_time)) =
            (report("sqp", ours), report("ipopt", reference));
        println!("  the SQP is {:.0} times as fast as IPOPT", reference_time / our_time);
        println!(
            "  its objective is at most {:+.1e} of the range above IPOPT's",
            recorded::worst_excess(&ours, &reference)
        );
        let add = |sum: [f64; 3], each: [f64; 3]| [sum[0] + each[0], sum[1] + each[1], sum[2].max(each[2])];
        let [ours, library, apart] = problems.iter_mut().map(first_qp).fold([0.0; 3], add);
        println!(
            "  its QP solver is {:.0} times as fast as Clarabel; their steps differ by {apart:.0e}\n",
            library / ours
        );
    }
    Ok(())
}
