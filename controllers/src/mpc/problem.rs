//! One real-time problem, complete enough to be solved again anywhere.

use iesim_kernels::{BlockHessian, Groups};
use iesim_neural::trace::{Bends, EarlierBends, Graph, Objective};
use iesim_solvers::{Curvature, Limits, Nlp, Stopping};
use serde::{Deserialize, Serialize};

/// Format 2 adds the graph's inputs and its kept part, and the earlier curvature.
const FORMAT: u32 = 2;
const PLAIN_FORMAT: u32 = 1;

#[derive(Clone, Serialize, Deserialize)]
pub struct Problem {
    format: u32,
    pub start: Vec<f64>,
    pub stopping: Stopping,
    /// For each variable, its step of the horizon. Other solvers than ours work step by step.
    pub(super) steps: Vec<usize>,
    pub(super) limits: Limits,
    pub(super) graph: Graph,
    /// The model's curvature in the problems before, as a first guess for the SQP.
    #[serde(default)]
    pub(super) earlier: EarlierBends,
    #[serde(skip)]
    pub(super) evaluator: Objective,
}

impl Problem {
    pub(super) fn new(stopping: Stopping) -> Problem {
        let (start, steps, limits, graph, earlier, evaluator) = Default::default();
        Problem { format: FORMAT, start, stopping, steps, limits, graph, earlier, evaluator }
    }

    /// Is solved to the same bits when it is read back.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a problem is plain data")
    }

    /// For other tools: with all that is constant folded away, and the graph in the order of time.
    pub fn to_plain_json(&self) -> String {
        let (graph, earlier) = (self.graph.plain(&self.steps), EarlierBends::default());
        Problem { format: PLAIN_FORMAT, graph, earlier, ..self.clone() }.to_json()
    }

    /// Leaves our SQP no more to start from than any other solver has.
    pub fn forget_earlier_curvature(&mut self) {
        self.earlier.clear();
    }

    pub fn from_json(text: &str) -> Result<Problem, String> {
        let mut problem: Problem = serde_json::from_str(text).map_err(|error| error.to_string())?;
        if ![PLAIN_FORMAT, FORMAT].contains(&problem.format) {
            return Err(format!(
                "it has format {}, and this version reads formats up to {FORMAT}",
                problem.format
            ));
        }
        problem.evaluator.prepare(&problem.graph);
        Ok(problem)
    }

    /// Adds a variable to the limits and the start. It must also be made on the tape, in the same order.
    pub(super) fn add_variable(&mut self, [lower, upper]: [f64; 2], start: f64, step: usize) -> usize {
        self.start.push(start.max(lower).min(upper));
        self.steps.push(step);
        self.limits.add_variable(lower, upper)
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
        self.evaluator.hessian(&self.graph, bends(curvature, &self.earlier), hessian);
    }

    fn has_earlier_curvature(&self) -> bool {
        self.evaluator.fits(&self.earlier)
    }

    fn blocks(&self) -> Option<&Groups<usize>> {
        self.evaluator.blocks()
    }

    fn block_hessian(&mut self, curvature: Curvature) -> Option<&mut BlockHessian> {
        self.evaluator.block_hessian(&self.graph, bends(curvature, &self.earlier))
    }
}

fn bends(curvature: Curvature, earlier: &EarlierBends) -> Bends<'_> {
    match curvature {
        Curvature::GaussNewton => Bends::Ignored,
        Curvature::Exact => Bends::Exact,
        Curvature::Predicted => Bends::Predicted,
        Curvature::Recent => Bends::Kept,
        Curvature::Earlier => Bends::Earlier(earlier),
    }
}
