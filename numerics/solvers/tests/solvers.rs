use iesim_engine::Random;
use iesim_solvers::milp::{Linear, Milp, Request, Search, Solution};
use iesim_solvers::{Curvature, Ipopt, Limits, Nlp, NlpSolver, Sqp, Status, Stopping};
use proptest::prelude::*;

const TIGHT: Stopping = Stopping { tolerance: 1e-8, max_iterations: 300 };
const EXACT: Search = Search { relative_gap: 0.0, absolute_gap: 1e-9, max_nodes: 100_000 };

/// Residuals and their first and second derivatives, at a point.
type Residuals = Vec<(f64, Vec<f64>, Vec<(usize, f64)>)>;

/// A sum of squares whose residuals have diagonal Hessians.
struct Squares<F> {
    limits: Limits,
    residuals: F,
    last: Residuals,
}

impl<F: Fn(&[f64]) -> Residuals> Nlp for Squares<F> {
    fn limits(&self) -> &Limits {
        &self.limits
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.last = (self.residuals)(x);
        self.last.iter().map(|(value, ..)| value * value).sum()
    }

    fn gradient(&mut self, gradient: &mut [f64]) {
        for (i, entry) in gradient.iter_mut().enumerate() {
            *entry = self.last.iter().map(|(value, slopes, _)| 2.0 * value * slopes[i]).sum();
        }
    }

    fn hessian(&mut self, curvature: Curvature, hessian: &mut [f64], stride: usize) {
        hessian.fill(0.0);
        for (value, slopes, bends) in &self.last {
            for i in 0..slopes.len() {
                (0..=i).for_each(|j| hessian[i * stride + j] += 2.0 * slopes[i] * slopes[j]);
            }
            for &(i, bend) in
                bends.iter().filter(|_| matches!(curvature, Curvature::Exact | Curvature::Predicted))
            {
                hessian[i * stride + i] += 2.0 * value * bend;
            }
        }
    }
}

fn rosenbrock(lower: [f64; 2], upper: [f64; 2]) -> Squares<impl Fn(&[f64]) -> Residuals> {
    let mut limits = Limits::default();
    lower.into_iter().zip(upper).for_each(|(lower, upper)| _ = limits.add_variable(lower, upper));
    let residuals = |x: &[f64]| {
        let valley = (10.0 * (x[1] - x[0] * x[0]), vec![-20.0 * x[0], 10.0], vec![(0, -20.0)]);
        vec![valley, (1.0 - x[0], vec![-1.0, 0.0], vec![])]
    };
    Squares { limits, residuals, last: vec![] }
}

fn both() -> [Box<dyn NlpSolver>; 2] {
    [Box::new(Sqp::default()), Box::new(Ipopt::load().expect("the tests need IPOPT: run `make test`"))]
}

#[test]
fn both_solvers_reach_the_optima_of_hock_and_schittkowski_1_and_2() {
    for mut solver in both() {
        for (floor, start, best) in [(-1.5, [-2.0, 1.0], 0.0), (1.5, [2.0, 1.0], 0.050_426_187_9)] {
            let mut problem = rosenbrock([f64::NEG_INFINITY, floor], [f64::INFINITY; 2]);
            let outcome = solver.solve(&mut problem, &mut start.clone(), TIGHT);
            assert!(
                outcome.status == Status::Solved && (outcome.objective - best).abs() < 1e-7,
                "{outcome:?}"
            );
        }
    }
}

#[test]
fn each_failure_has_its_status_and_the_next_solve_is_untouched() {
    for mut solver in both() {
        let healthy = |solver: &mut dyn NlpSolver, max_iterations| {
            let stopping = Stopping { max_iterations, ..TIGHT };
            solver.solve(&mut rosenbrock([-2.0; 2], [0.5; 2]), &mut [-1.2, 0.3], stopping)
        };
        let before = healthy(solver.as_mut(), 100);
        assert_eq!(healthy(solver.as_mut(), 1).status, Status::IterationLimit);
        let mut cornered = rosenbrock([0.0; 2], [1.0; 2]);
        cornered.limits.add_row([(0, 1.0), (1, 1.0)], 3.0, 4.0);
        assert_eq!(solver.solve(&mut cornered, &mut [0.5; 2], TIGHT).status, Status::Infeasible);
        let residuals = |_: &[f64]| vec![(f64::NAN, vec![f64::NAN; 2], vec![])];
        let mut poisoned = Squares { limits: rosenbrock([0.0; 2], [1.0; 2]).limits, residuals, last: vec![] };
        assert_eq!(solver.solve(&mut poisoned, &mut [0.5; 2], TIGHT).status, Status::NotFinite);
        assert!(before.status == Status::Solved && healthy(solver.as_mut(), 100) == before);
    }
}

#[test]
fn ipopt_gives_one_answer_on_many_threads() {
    let solve = || {
        let [_, mut ipopt] = both();
        [(); 5].map(|()| ipopt.solve(&mut rosenbrock([-2.0; 2], [0.5; 2]), &mut [-1.2, 0.3], TIGHT))
    };
    let alone = solve();
    assert_eq!(alone[0].status, Status::Solved);
    for thread in [(); 8].map(|()| std::thread::spawn(solve)) {
        assert_eq!(thread.join().unwrap(), alone);
    }
}

#[test]
fn milp_without_a_feasible_point_gives_no_plan() {
    let mut milp = Milp::default();
    let (a, b) = (milp.binary(), milp.binary());
    milp.between(0.4, a + b, 0.6);
    assert_eq!(milp.solve(EXACT, None).unwrap_err(), Status::Infeasible);
    assert_eq!(search(&milp, EXACT).unwrap_err(), Status::Infeasible);
    assert!(!milp.is_feasible(&[0.5, 0.0]) && !milp.is_feasible(&[0.0, 0.0]));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100, failure_persistence: None, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default()
    })]

    /// Limits on a coarse grid make corners where more of them meet than there are variables.
    #[test]
    fn convex_problem_takes_one_step_to_ipopts_optimum(seed: u64, size in 1..40_usize) {
        let mut random = Random::new(seed, "qp");
        let mut limits = Limits::default();
        (0..size).for_each(|_| _ = limits.add_variable(-0.25 * random.below(3) as f64, 0.5));
        (1..size).for_each(|i| limits.add_row([(i, 1.0), (i - 1, -1.0)], -0.25, 0.25));
        limits.add_row((0..size).map(|i| (i, 1.0)), f64::NEG_INFINITY, 0.25 * size as f64);
        let mut normals = |count: usize| (0..count).map(|_| random.normal()).collect::<Vec<f64>>();
        let rows: Vec<_> = (0..size + 3).map(|_| (10.0 * normals(1)[0], normals(size))).collect();
        let start = normals(size);
        let residuals = |x: &[f64]| {
            let value = |row: &[f64]| row.iter().zip(x).map(|(a, x)| a * x).sum::<f64>();
            rows.iter().map(|(offset, row)| (offset + value(row), row.clone(), vec![])).collect()
        };
        let mut problem = Squares { limits, residuals, last: vec![] };
        let [ours, reference] = both().map(|mut solver| {
            let mut x = start.clone();
            (solver.solve(&mut problem, &mut x, Stopping { tolerance: 1e-7, ..TIGHT }), problem.limits.violation(&x))
        });
        prop_assert!(ours.0.status == Status::Solved && ours.0.iterations <= 1 && ours.1 < 1e-9, "{ours:?}");
        prop_assert!((ours.0.objective - reference.0.objective).abs() < 1e-4, "{ours:?} {reference:?}");
    }

    #[test]
    fn knapsack_equals_brute_force(items in prop::collection::vec((1.0..10.0_f64, 1.0..10.0_f64), 1..11)) {
        let mut milp = Milp::default();
        let taken: Vec<Linear> = items.iter().map(|_| milp.binary()).collect();
        milp.at_most(taken.iter().zip(&items).map(|(taken, item)| taken * item.0).sum::<Linear>(), 17.0);
        milp.add_cost(taken.iter().zip(&items).map(|(taken, item)| taken * -item.1).sum::<Linear>() + 3.0);
        let totals = (0..1_u32 << items.len()).map(|choice| {
            let chosen = items.iter().enumerate().filter(|(index, _)| choice >> index & 1 == 1);
            chosen.fold((0.0, 3.0), |(weight, cost), (_, item)| (weight + item.0, cost - item.1))
        });
        let best = totals.filter(|total| total.0 <= 17.0).fold(f64::MAX, |best, total| best.min(total.1));
        let solution = milp.solve(EXACT, None).unwrap();
        prop_assert!((solution.objective - best).abs() < 1e-5 && (solution.bound - best).abs() < 1e-5);

        for allowed in [3.0, 1.0, 0.0] {
            let found = search(&milp, Search { absolute_gap: allowed, ..EXACT }).unwrap();
            prop_assert!(milp.is_feasible(&found.x) && (milp.objective(&found.x) - found.objective).abs() < 1e-9);
            prop_assert!(found.bound <= best + 1e-6 && found.objective - found.bound <= allowed + 1e-6);
        }
    }

    /// With none of its choices, it is a linear program.
    #[test]
    fn own_search_agrees_with_highs(seed: u64, size in 1..40_usize, choices in 0..12_usize) {
        let milp = random_problem(seed, size, choices);
        match (search(&milp, EXACT), milp.solve(EXACT, None)) {
            (Ok(ours), Ok(theirs)) => {
                let tolerance = 1e-5 * (1.0 + theirs.objective.abs());
                prop_assert!(milp.is_feasible(&ours.x) && (ours.objective - theirs.objective).abs() < tolerance);
                prop_assert!(ours.objective - ours.bound < tolerance);
                // A search that is cut short still tells the truth.
                if let Ok(short) = search(&milp, Search { max_nodes: 1, ..EXACT }) {
                    prop_assert!(short.nodes <= 1 && short.bound <= theirs.objective + tolerance);
                }
            }
            (ours, theirs) => prop_assert_eq!(ours.err(), theirs.err()),
        }
    }
}

fn search(milp: &Milp, search: Search) -> Result<Solution, Status> {
    let request = Request { search, least_scale: 1.0, warm_starts: &Default::default(), guess: None };
    milp.search(&request, |_| None).map(|found| found.solution)
}

/// Small whole numbers make many ties, and the variables' sizes differ by up to a thousand times.
fn random_problem(seed: u64, size: usize, choices: usize) -> Milp {
    let (mut milp, mut random) = (Milp::default(), Random::new(seed, "milp"));
    let scaled = |_| {
        let scale = 10_f64.powi(random.below(4) as i32);
        milp.continuous(-scale * random.below(2) as f64, 2.0 * scale) * scale.recip()
    };
    let mut variables: Vec<Linear> = (0..size).map(scaled).collect();
    for choice in 0..choices {
        let shares: Vec<Linear> = (0..[0, 2, 4][choice % 3]).map(|_| milp.continuous(0.0, 1.0)).collect();
        match &shares[..] {
            [] => variables.push(milp.binary()),
            [one, other] => milp.either(one, other),
            _ => {
                milp.equal(shares.iter().cloned().sum::<Linear>(), 1.0);
                milp.neighbours(&shares, [0.0, 0.2, 0.7, 1.0].into_iter());
            }
        }
        variables.extend(shares);
    }
    variables.iter().for_each(|variable| milp.add_cost(variable * (random.below(9) as f64 - 4.0)));
    for _ in 0..size {
        let terms =
            (0..4).map(|_| &variables[random.below(variables.len())] * (random.below(7) as f64 - 3.0));
        let (row, low) = (terms.sum(), -(random.below(3) as f64));
        milp.between(low, row, low + [0.0, 2.0, 3.0, f64::INFINITY][random.below(4)]);
    }
    milp
}
