//! The QP in blocks against the dense one, on the same problems.

use iesim_engine::Random;
use iesim_kernels::BlockHessian;
use iesim_solvers::{Curvature, Limits, Nlp, NlpSolver, Sqp, Status, Stopping};

/// A quadratic function whose Hessian is given in blocks.
struct Quadratic {
    limits: Limits,
    blocks: BlockHessian,
    /// Whether the solver is shown the blocks, and the copy that it may take.
    shows_blocks: bool,
    lent: BlockHessian,
    /// The whole symmetric matrix, found without the blocks' own means.
    matrix: Vec<Vec<f64>>,
    linear: Vec<f64>,
    point: Vec<f64>,
    dense_hessians: usize,
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

impl Nlp for Quadratic {
    fn limits(&self) -> &Limits {
        &self.limits
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.point = x.to_vec();
        self.matrix.iter().zip(x).map(|(row, own)| 0.5 * own * dot(row, x)).sum::<f64>()
            + dot(&self.linear, x)
    }

    fn gradient(&mut self, gradient: &mut [f64]) {
        for (entry, (row, linear)) in gradient.iter_mut().zip(self.matrix.iter().zip(&self.linear)) {
            *entry = linear + dot(row, &self.point);
        }
    }

    fn hessian(&mut self, _: Curvature, hessian: &mut [f64], stride: usize) {
        self.dense_hessians += 1;
        for (row, entries) in hessian.chunks_exact_mut(stride).zip(&self.matrix) {
            row[..entries.len()].copy_from_slice(entries);
        }
    }

    fn blocks(&self) -> Option<&iesim_kernels::Groups<usize>> {
        self.shows_blocks.then_some(&self.blocks.blocks)
    }

    fn block_hessian(&mut self, _: Curvature) -> Option<&mut BlockHessian> {
        self.lent = self.blocks.clone();
        self.shows_blocks.then_some(&mut self.lent)
    }
}

/// `bend` is the least curvature of the blocks. Some links depend on few variables, or on none.
fn random_blocks(size: usize, bend: f64, random: &mut Random) -> BlockHessian {
    let (mut hessian, count, used) = (BlockHessian::default(), 1 + random.below(8), random.below(12));
    let homes: Vec<usize> = (0..size).map(|_| random.below(count)).collect();
    hessian.blocks.sort(count, homes.into_iter().zip(0..));
    hessian.reset(used);
    let (links, stride) = (hessian.links, hessian.stride);
    for link in 0..used {
        (link + 1..used).for_each(|other| hessian.slopes[link * links + other] = 0.2 * random.normal());
        (0..link).for_each(|other| hessian.curvature[link * stride + other] = 0.05 * random.normal());
        hessian.curvature[link * stride + link] = random.uniform(1.0, 10.0);
        let share = [0.0, 0.05, 1.0][random.below(3)];
        for row in links..links + size {
            hessian.slopes[row * links + link] =
                f64::from(random.uniform(0.0, 1.0) < share) * 0.3 * random.normal();
            hessian.curvature[row * stride + link] = 0.03 * random.normal();
        }
    }
    for block in 0..count {
        for (own, place) in hessian.blocks.range(block).enumerate() {
            let row = &mut hessian.curvature[(links + place) * stride + links..];
            row[..own].iter_mut().for_each(|entry| *entry = 0.1 * random.normal());
            row[own] = bend + random.uniform(0.0, 4.0);
        }
    }
    hessian
}

/// By the definition of the blocks.
fn whole_matrix(hessian: &BlockHessian) -> Vec<Vec<f64>> {
    let (variables, links) = (hessian.blocks.all(), hessian.links);
    let moves = |place: usize| {
        let mut moves = hessian.slopes_of(place).to_vec();
        (0..links)
            .rev()
            .for_each(|link| moves[link] += dot(&hessian.slopes[link * links..][..links], &moves));
        moves
    };
    let moves: Vec<Vec<f64>> = (0..variables.len()).map(moves).collect();
    let mut matrix = vec![vec![0.0; variables.len()]; variables.len()];
    for places in (0..hessian.blocks.count()).map(|block| hessian.blocks.range(block)) {
        for (row, column) in places.clone().flat_map(|row| (0..=row).map(move |column| (row, column))) {
            let [(left, own), (right, _)] = [row, column].map(|place| hessian.curvature_of(place));
            let mut entry = dot(left, &moves[column]) + dot(right, &moves[row]);
            entry += column.checked_sub(places.start).map_or(0.0, |column| own[column]);
            for (link, other) in (0..links).flat_map(|link| (0..links).map(move |other| (link, other))) {
                entry += moves[row][link] * hessian.between_links(link, other) * moves[column][other];
            }
            matrix[variables[row]][variables[column]] = entry;
            matrix[variables[column]][variables[row]] = entry;
        }
    }
    matrix
}

/// With rate limits within the blocks, and rows across them.
fn random_problem(seed: u64, bend: f64) -> (Quadratic, Vec<f64>) {
    let mut random = Random::new(seed, "blocks");
    let size = 1 + random.below(60);
    let (blocks, mut limits) = (random_blocks(size, bend, &mut random), Limits::default());
    (0..size).for_each(|_| _ = limits.add_variable(-random.uniform(0.0, 0.6), random.uniform(0.1, 0.6)));
    for pair in (0..blocks.blocks.count()).flat_map(|block| blocks.blocks.group(block).windows(2)) {
        if random.below(2) == 0 {
            limits.add_row([(pair[0], -1.0), (pair[1], 1.0)], -0.3, 0.3);
        }
    }
    for first in 0..random.below(4) {
        limits.add_row((first..size).step_by(3).map(|variable| (variable, 0.5)), -0.1, 0.2);
    }
    let [linear, start] =
        [1.5, 0.3].map(|scale| (0..size).map(|_| scale * random.normal()).collect::<Vec<_>>());
    let (matrix, lent, point) = (whole_matrix(&blocks), BlockHessian::default(), Vec::new());
    (Quadratic { limits, blocks, shows_blocks: true, lent, matrix, linear, point, dense_hessians: 0 }, start)
}

const STOPPING: Stopping = Stopping { tolerance: 1e-6, max_iterations: 500 };

/// The links yield a little, so the first step may leave an error just above the tolerance.
#[test]
fn convex_problem_has_the_dense_solvers_answer_without_that_solver() {
    let mut sqp = Sqp::default();
    for seed in 0..300 {
        let (mut problem, start) = random_problem(seed, 3.0);
        let (mut ours, mut dense) = (start.clone(), start.clone());
        let one_step = Stopping { tolerance: 1e-5, max_iterations: 1 };
        assert_eq!(sqp.solve(&mut problem, &mut start.clone(), one_step).status, Status::Solved, "{seed}");
        let outcome = sqp.solve(&mut problem, &mut ours, STOPPING);
        assert!(outcome.status == Status::Solved && outcome.iterations <= 2, "{seed}: {outcome:?}");
        assert!(problem.limits.violation(&ours) <= 1e-9, "{seed}");
        assert_eq!(problem.dense_hessians, 0, "{seed}");
        assert_eq!(outcome, Sqp::default().solve(&mut problem, &mut start.clone(), STOPPING), "{seed}");

        problem.shows_blocks = false;
        assert_eq!(sqp.solve(&mut problem, &mut dense, STOPPING).status, Status::Solved);
        assert!(ours.iter().zip(&dense).all(|(ours, dense)| (ours - dense).abs() < 1e-6), "{seed}");
    }
}

#[test]
fn indefinite_problem_ends_where_the_dense_solver_finds_nothing_to_gain() {
    for seed in 0..100 {
        let (mut problem, mut x) = random_problem(seed, -1.0);
        let ours = Sqp::default().solve(&mut problem, &mut x, STOPPING);
        assert!(ours.status == Status::Solved && problem.limits.violation(&x) <= 1e-9, "{seed}: {ours:?}");
        problem.shows_blocks = false;
        let further = Sqp::default().solve(&mut problem, &mut x, STOPPING);
        assert!(further.status == Status::Solved && ours.objective - further.objective < 1e-8, "{seed}");
    }
}

#[test]
fn expanded_blocks_are_the_whole_matrix() {
    for seed in 0..50 {
        let (Quadratic { mut blocks, matrix, .. }, _) = random_problem(seed, 0.0);
        let stride = matrix.len().next_multiple_of(8);
        let mut expanded = vec![0.0; matrix.len() * stride];
        blocks.expand(&mut expanded);
        for (row, entries) in matrix.iter().enumerate() {
            assert!(
                (0..=row).all(|column| (expanded[row * stride + column] - entries[column]).abs() < 1e-11)
            );
        }
    }
}
