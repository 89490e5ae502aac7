//! What a nonlinear program is, and what solving one can end in.

use iesim_engine::Outcome;
use iesim_kernels::{BlockHessian, Groups};
use serde::{Deserialize, Serialize};

/// Which second derivatives a solver asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curvature {
    /// Leaves out the curvature of the model inside the objective. Never indefinite, and cheaper.
    GaussNewton,
    /// The true Hessian, which may be indefinite.
    Exact,
    /// The same, but the model's curvature is weighted by the residuals that the last Hessian's linear model predicted for
    /// this point. A step leaves a stiff residual far from where it will end, and the true Hessian is then a poor guide.
    /// The two agree once the steps are short.
    Predicted,
    /// Gauss-Newton here, with the model's curvature from the last of those two. Nearly as cheap as Gauss-Newton.
    Recent,
    /// The same with the curvature of an earlier problem, if this one [has that](Nlp::has_earlier_curvature).
    Earlier,
}

/// Minimise a smooth objective within linear [`Limits`]. Variables are scaled to about one.
pub trait Nlp {
    fn limits(&self) -> &Limits;

    /// The objective at `x`, which becomes the point that the derivatives below refer to.
    fn objective(&mut self, x: &[f64]) -> f64;

    /// The gradient at the last point given to [`Nlp::objective`].
    fn gradient(&mut self, gradient: &mut [f64]);

    /// The Hessian at that point, after [`Nlp::gradient`] was called there.
    ///
    /// Overwrites entry `(i, j)`, `j <= i`, at `hessian[i * stride + j]`. `stride` is the number of variables
    /// rounded up to a multiple of eight; the rest of each row may be overwritten with any finite values.
    fn hessian(&mut self, curvature: Curvature, hessian: &mut [f64], stride: usize);

    fn has_earlier_curvature(&self) -> bool {
        false
    }

    /// The variables of each block, if the problem can also give its Hessian in blocks.
    fn blocks(&self) -> Option<&Groups<usize>> {
        None
    }

    /// That form of [`Nlp::hessian`].
    fn block_hessian(&mut self, _: Curvature) -> Option<&mut BlockHessian> {
        None
    }
}

/// Bounds on the variables and on sparse linear combinations of them. Infinite bounds are absent ones.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Limits {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub row_lower: Vec<f64>,
    pub row_upper: Vec<f64>,
    row_ends: Vec<usize>,
    terms: Vec<(usize, f64)>,
}

impl Limits {
    /// Forgets all variables and rows, and keeps the memory.
    pub fn clear(&mut self) {
        self.lower.clear();
        self.upper.clear();
        self.row_lower.clear();
        self.row_upper.clear();
        self.row_ends.clear();
        self.terms.clear();
    }

    /// Adds a variable and returns its index.
    pub fn add_variable(&mut self, lower: f64, upper: f64) -> usize {
        self.lower.push(lower);
        self.upper.push(upper);
        self.lower.len() - 1
    }

    /// Adds `lower <= sum of coefficient * x[index] <= upper`. An index appears at most once.
    pub fn add_row(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, lower: f64, upper: f64) {
        self.terms.extend(terms);
        self.row_ends.push(self.terms.len());
        self.row_lower.push(lower);
        self.row_upper.push(upper);
    }

    pub fn variables(&self) -> usize {
        self.lower.len()
    }

    pub fn rows(&self) -> usize {
        self.row_ends.len()
    }

    pub fn row(&self, row: usize) -> &[(usize, f64)] {
        let start = row.checked_sub(1).map_or(0, |before| self.row_ends[before]);
        &self.terms[start..self.row_ends[row]]
    }

    pub fn row_value(&self, row: usize, x: &[f64]) -> f64 {
        self.row(row).iter().map(|&(index, coefficient)| coefficient * x[index]).sum()
    }

    /// Shows each variable and then each row at `x`: its index among them all, its value, and its lower and upper limit.
    #[inline(always)]
    pub(crate) fn visit(&self, x: &[f64], mut show: impl FnMut(usize, f64, f64, f64)) {
        for (index, (&value, (&lower, &upper))) in
            x.iter().zip(self.lower.iter().zip(&self.upper)).enumerate()
        {
            show(index, value, lower, upper);
        }
        let (ends, mut start) = (self.row_ends.iter().zip(self.row_lower.iter().zip(&self.row_upper)), 0);
        for (index, (&end, (&lower, &upper))) in (x.len()..).zip(ends) {
            let value = match self.terms[start..end] {
                [(first, a), (second, b)] => a * x[first] + b * x[second],
                ref terms => terms.iter().map(|&(index, coefficient)| coefficient * x[index]).sum(),
            };
            show(index, value, lower, upper);
            start = end;
        }
    }

    /// By how much `x` breaks its worst limit; zero if it breaks none.
    pub fn violation(&self, x: &[f64]) -> f64 {
        let mut worst = 0.0_f64;
        self.visit(x, |_, value, lower, upper| {
            if value < lower || value > upper {
                worst = worst.max(lower - value).max(value - upper);
            }
        });
        worst
    }
}

/// When to stop. Never the wall clock, so that runs repeat bit for bit.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Stopping {
    /// Largest entry of the Lagrangian's gradient, and largest complementarity product, that count as optimal.
    pub tolerance: f64,
    pub max_iterations: u32,
}

/// A solve depends on its arguments alone: solvers keep memory between calls, but no state.
pub trait NlpSolver {
    /// Starts from `x`, which may break the limits, and leaves the answer there.
    fn solve(&mut self, problem: &mut dyn Nlp, x: &mut [f64], stopping: Stopping) -> Outcome;
}
