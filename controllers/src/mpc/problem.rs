//! One real-time problem, complete enough to be solved again anywhere.

use iesim_kernels::reorder;
use iesim_neural::trace::{Bends, Graph, Objective};
use iesim_solvers::{Curvature, Limits, Nlp, Stopping};
use serde::{Deserialize, Serialize};

const FORMAT: u32 = 1;

#[derive(Clone, Serialize, Deserialize)]
pub struct Problem {
    format: u32,
    pub start: Vec<f64>,
    pub stopping: Stopping,
    /// For each variable, its step of the horizon. Other solvers than ours work step by step.
    pub(super) steps: Vec<usize>,
    pub(super) limits: Limits,
    pub(super) graph: Graph,
    #[serde(skip)]
    pub(super) evaluator: Objective,
}

impl Problem {
    pub(super) fn new(stopping: Stopping) -> Problem {
        let (start, steps, limits, graph, evaluator) = Default::default();
        Problem { format: FORMAT, start, stopping, steps, limits, graph, evaluator }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a problem is plain data")
    }

    pub fn from_json(text: &str) -> Result<Problem, String> {
        let mut problem: Problem = serde_json::from_str(text).map_err(|error| error.to_string())?;
        if problem.format != FORMAT {
            return Err(format!("it has format {}, and this version reads format {FORMAT}", problem.format));
        }
        problem.evaluator.prepare(&problem.graph);
        Ok(problem)
    }

    /// Puts the variables in this order of their present indices; `places` is the way back.
    pub(super) fn reorder(&mut self, order: &[usize], places: &[usize]) {
        self.graph.reorder(order);
        self.limits.reorder(order, places);
        reorder(&mut self.start, order);
        reorder(&mut self.steps, order);
    }

    /// One of the graph's outputs at the last point evaluated.
    pub(super) fn output(&self, index: usize) -> f64 {
        self.evaluator.output(&self.graph, index)
    }
}

impl Nlp for Problem {
    fn limits(&self) -> &Limits {
        &self.limits
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.evaluator.value(&self.graph, x)
    }

    fn gradient(&mut self, gradient: &mut [f64]) {
        self.evaluator.gradient(&self.graph, gradient);
    }

    fn hessian(&mut self, curvature: Curvature, hessian: &mut [f64], _stride: usize) {
        let bends = match curvature {
            Curvature::GaussNewton => Bends::Ignored,
            Curvature::Exact => Bends::Exact,
            Curvature::Recent => Bends::Kept,
        };
        self.evaluator.hessian(&self.graph, bends, hessian);
    }
}
