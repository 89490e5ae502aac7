//! Our SQP against IPOPT and CasADi on problems recorded from the reference day, and its QP solver against Clarabel.

mod binary;
mod casadi;
mod floor;
#[path = "../../tests/recorded.rs"]
mod recorded;

use casadi::Casadi;
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT};
use iesim_controllers::Problem;
use iesim_engine::{Outcome, Status};
use iesim_solvers::{Curvature, DenseQp, Ipopt, Nlp, Sqp};
use std::time::Instant;

const PROBLEMS: i64 = 200;
const ROUNDS: usize = 3;
/// Objectives that differ by more than this share of their range are counted, beside the largest difference.
const AGREEMENT: f64 = 1e-4;

/// What `work` gives, and the least time that it takes [µs].
fn timed<T>(mut work: impl FnMut() -> T) -> (T, f64) {
    let round = |_| {
        let clock = Instant::now();
        (work(), clock.elapsed().as_secs_f64() * 1e6)
    };
    (0..ROUNDS).map(round).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// The mean, the 99th percentile and the worst.
fn spread(solves: &[(Outcome, f64)]) -> [f64; 3] {
    let mut times: Vec<f64> = solves.iter().map(|&(_, time)| time).collect();
    times.sort_by(f64::total_cmp);
    [mean(times.iter().copied()), times[(times.len() * 99).div_ceil(100) - 1], times[times.len() - 1]]
}

/// One solver's figures beside those of `ours`.
fn report(name: &str, solves: &[(Outcome, f64)], ours: &[(Outcome, f64)]) {
    let [theirs, own] = [solves, ours].map(|solves| solves.iter().map(|solve| solve.0).collect::<Vec<_>>());
    let times = spread(solves).into_iter().zip(spread(ours));
    let times: String = times.map(|(time, own)| format!("{time:8.1} µs {:4.0}×", time / own)).collect();
    let iterations = mean(theirs.iter().map(|outcome| f64::from(outcome.iterations)));
    let failed = theirs.iter().filter(|outcome| outcome.status != Status::Solved).count();
    let excesses = recorded::excesses(&own, &theirs);
    let [higher, lower] = [1.0, -1.0].map(|sign| {
        let apart = || excesses.iter().map(|excess| sign * excess);
        format!(
            "{:3}, {:7.0e}",
            apart().filter(|&excess| excess > AGREEMENT).count(),
            apart().fold(0.0, f64::max)
        )
    });
    println!("  {name:<14}{times} {iterations:11.1} {failed:7} {higher:>15} {lower:>15}");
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
    let matrix = CscMatrix::from(&matrix);
    let settings = DefaultSettings { verbose: false, ..Default::default() };
    let mut solver =
        DefaultSolver::new(&quadratic, &gradient, &matrix, &room, &[NonnegativeConeT(room.len())], settings)
            .unwrap();
    let (_, library) = timed(|| solver.solve());
    let apart = (0..size).map(|i| (from[i] + solver.solution.x[i] - x[i]).abs()).fold(0.0, f64::max);
    [ours, library, apart]
}

fn main() -> binary::Fallible {
    let (mut sqp, mut ipopt) = (Sqp::default(), Ipopt::load()?);
    let (mut days, mut casadi_day) = (Vec::new(), 0.0);
    for (name, mut problems) in
        recorded::record(&iesim_experiments::Experiment::load("reference", &["seed=1"])?, PROBLEMS)
    {
        println!("{name}: {} problems from the reference day", problems.len());
        problems.iter_mut().for_each(Problem::forget_earlier_curvature);
        let (mut casadi, mut solves) = (Casadi::start(&problems)?, [const { Vec::new() }; 4]);
        // Taking turns, all meet the same load on the machine.
        for (index, problem) in problems.iter_mut().enumerate() {
            solves[0].push(timed(|| recorded::solve(&mut sqp, problem).0));
            solves[1].push(timed(|| recorded::solve(&mut ipopt, problem).0));
            solves[2..].iter_mut().zip(casadi.solve(index)?).for_each(|(all, solve)| all.push(solve));
            if index % 50 == 25 {
                days.push(binary::run("reference", &[], true)?);
            }
        }
        casadi
            .set_ups
            .iter()
            .for_each(|(solver, set_up)| println!("  CasADi's best with {solver}: {set_up}"));
        println!(
            "{:>33}{:>17}{:>17}  iterations  failed     ours higher      ours lower",
            "mean", "99 %", "worst"
        );
        for (solver, theirs) in
            ["our SQP", "our IPOPT path", "CasADi, IPOPT", "CasADi, fatrop"].iter().zip(&solves)
        {
            report(solver, theirs, &solves[0]);
        }
        casadi_day += spread(&solves[2])[0] / 1e6 * days[0].count(name);
        let iterations = solves[0].iter().map(|solve| solve.0.iterations);
        let floor = mean(
            problems.iter().zip(iterations).map(|(problem, count)| floor::multiply_adds(problem, count)),
        );
        println!(
            "  the floor is {floor:.0} multiply-adds a solve, {:.1} µs at this core's peak",
            floor / floor::peak()
        );
        let add = |sum: [f64; 3], each: [f64; 3]| [sum[0] + each[0], sum[1] + each[1], sum[2].max(each[2])];
        let [ours, library, apart] = problems.iter_mut().map(first_qp).fold([0.0; 3], add);
        println!(
            "  its QP solver is {:.0} times as fast as Clarabel; their steps differ by {apart:.0e}\n",
            library / ours
        );
    }
    let day = mean(days.iter().map(|day| day.seconds));
    println!(
        "a whole day takes {day:.2} s; CasADi with IPOPT needs {casadi_day:.0} s for its solves, {:.0} times that\n",
        casadi_day / day
    );
    Ok(())
}
