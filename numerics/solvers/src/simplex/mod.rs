//! The dual simplex method, for solving a sparse linear program again and again with other bounds.
//!
//! A search solves thousands of programs that each differ from another by one bound, and takes a few dozen steps for
//! each. A general solver spends more on starting than on those. Here any basis is a valid start, since every variable
//! has two bounds, and a solve can stop as soon as its objective is sure to be too high.

mod basis;
mod elimination;
mod factors;
mod program;
mod ratio;
mod sparse;
mod step;

pub use basis::Basis;
pub use program::Program;

use elimination::Elimination;
use factors::{Factors, Lanes};
use iesim_kernels::vectorised;
use program::FAR;
use sparse::BLOCK;
use std::sync::atomic::{AtomicBool, Ordering};
use step::{Basic, Memory, Step};

const MOST_UPDATES: usize = 64;
/// A factorisation takes as long as so many steps.
const FACTORISATION_STEPS: usize = 12;
/// By how much a variable may pass its bound.
const PRIMAL_TOLERANCE: f64 = 1e-9;
/// A reduced cost of the wrong sign that is smaller than this is taken for rounding.
const ROUNDING: f64 = 1e-7;

/// How a solve ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// With its objective.
    Optimal(f64),
    /// No point is below this, which is at least the cutoff. It is infinite if there is no point at all.
    Above(f64),
    /// The numbers went wrong, or the solve was interrupted.
    Failed,
}

impl Ending {
    pub fn optimum(self) -> Option<f64> {
        if let Ending::Optimal(objective) = self { Some(objective) } else { None }
    }
}

#[derive(Clone, Copy)]
struct Variable {
    value: f64,
    lower: f64,
    upper: f64,
    weight: f64,
}

/// All that a solve goes on from. A copy takes less time than to factorise a [`Basis`].
#[derive(Clone, Default)]
pub struct State {
    variables: Vec<Variable>,
    reduced_costs: Vec<f64>,
    factors: Factors,
}

/// Variables are numbered as in the program's limits, and its rows follow them.
pub struct Simplex<'p> {
    program: Program,
    interrupt: &'p AtomicBool,
    state: State,
    /// Where each variable can move: 1 from its lower bound, −1 from its upper one. Zero if it is basic or fixed.
    directions: Vec<f64>,
    ranges: Vec<f64>,
    basic: Basic,
    /// Scaled, and by the perturbed costs.
    objective: f64,
    elimination: Elimination,
    memory: Memory,
    /// About how many nonzeros have been handled. Time follows this count, on any size of program.
    pub work: usize,
}

impl<'p> Simplex<'p> {
    pub fn new(program: Program, interrupt: &'p AtomicBool, start: &Basis) -> Self {
        let variable = |&[lower, upper]: &[f64; 2]| Variable { value: lower, lower, upper, weight: 1.0 };
        let variables = program.bounds.iter().map(variable).collect();
        let zeros = vec![0.0; program.variables().next_multiple_of(BLOCK)];
        let mut simplex = Simplex {
            interrupt,
            state: State { variables, reduced_costs: zeros.clone(), factors: Factors::default() },
            directions: zeros.clone(),
            ranges: zeros,
            basic: Basic::new(program.row_count()),
            objective: 0.0,
            elimination: Elimination::default(),
            memory: Memory::new(&program),
            program,
            work: 0,
        };
        simplex.start_from(start);
        simplex
    }

    pub fn basis(&self) -> Basis {
        let mut codes = vec![0; self.state.variables.len()];
        for index in self.state.factors.basic() {
            codes[index] = basis::encode(self.state.variables[index].weight);
        }
        Basis(codes)
    }

    /// It may have too many or too few basic variables. The bounds stay as they are.
    pub fn start_from(&mut self, Basis(codes): &Basis) {
        let mut basic = Vec::with_capacity(self.program.row_count());
        for (index, (variable, &code)) in self.state.variables.iter_mut().zip(codes).enumerate() {
            variable.weight = if code > 0 { basis::decode(code) } else { 1.0 };
            basic.extend((code > 0).then_some(index));
        }
        self.factorise(&basic);
    }

    fn factorise(&mut self, basic: &[usize]) {
        self.elimination.run(&self.program, basic);
        self.state.factors.take_from(&self.elimination, self.program.variables());
        self.price();
        self.work += FACTORISATION_STEPS * (self.state.factors.size() + self.program.variables());
    }

    pub fn save(&self) -> State {
        self.state.clone()
    }

    /// With its bounds.
    pub fn restore(&mut self, from: &State) {
        self.state = from.clone();
    }

    /// If it is fixed at another value already, no point is left.
    pub fn fix(&mut self, index: usize, value: f64) {
        let (variable, scaled) = (&mut self.state.variables[index], value / self.program.scales[index]);
        (variable.lower, variable.upper) = (variable.lower.max(scaled), variable.upper.min(scaled));
    }

    /// Gives every variable the program's own bounds again.
    pub fn release_all(&mut self) {
        for (variable, &[lower, upper]) in self.state.variables.iter_mut().zip(&self.program.bounds) {
            (variable.lower, variable.upper) = (lower, upper);
        }
    }

    pub fn value(&self, index: usize) -> f64 {
        self.state.variables[index].value * self.program.scales[index]
    }

    /// Whether more of a variable would lower the optimum.
    pub fn would_rise(&self, index: usize) -> bool {
        self.state.reduced_costs[index] < -100.0 * ROUNDING
    }

    /// Without the rows.
    pub fn point(&self) -> Vec<f64> {
        (0..self.program.structurals).map(|index| self.value(index)).collect()
    }

    pub fn solve(&mut self, cutoff: f64) -> Ending {
        if self.state.variables.iter().any(|variable| variable.lower > variable.upper) {
            return Ending::Above(f64::INFINITY);
        }
        let Program { cost_scale, offset, .. } = self.program;
        let (mut scaled_cutoff, mut doubts) = ((cutoff - offset) / cost_scale, 0);
        self.place_variables();
        for _ in 0..100 * self.program.variables() + 100 {
            if self.objective >= scaled_cutoff {
                self.note_basic();
                let bound = self.proven_bound();
                if bound >= cutoff {
                    return Ending::Above(bound);
                }
                scaled_cutoff = self.objective + (cutoff - bound) / cost_scale;
            }
            let step = self.step();
            if matches!(step, Step::Made) && self.state.factors.updates() < MOST_UPDATES {
                continue;
            }
            self.note_basic();
            match step {
                Step::Made => {}
                Step::Infeasible => return Ending::Above(f64::INFINITY),
                Step::Optimal => match self.checked_objective() {
                    Some(objective) if objective >= cutoff => return Ending::Above(objective),
                    Some(objective) => return Ending::Optimal(objective),
                    None => doubts += 1,
                },
                Step::Doubtful => doubts += 1,
            }
            if doubts > 20 || self.interrupt.load(Ordering::Relaxed) {
                break;
            }
            let basic: Vec<usize> = self.state.factors.basic().collect();
            self.factorise(&basic);
            self.place_variables();
        }
        Ending::Failed
    }

    fn note_basic(&mut self) {
        for (row, index) in self.state.factors.basic().enumerate() {
            let variable = &mut self.state.variables[index];
            (variable.value, variable.weight) = (self.basic.values[row], self.basic.weights[row]);
        }
    }

    /// The reduced costs, from the rows' prices under this basis.
    fn price(&mut self) {
        let (costs, State { factors, reduced_costs, .. }) = (&self.program.perturbed_costs, &mut self.state);
        for (price, index) in self.memory.by_row.iter_mut().zip(factors.basic()) {
            *price = costs[index];
        }
        factors.solve_transposed(&mut self.memory.by_row);
        self.memory.multiply(&self.program);
        for ((reduced, cost), product) in reduced_costs.iter_mut().zip(costs).zip(&self.memory.products) {
            *reduced = cost - product;
        }
    }

    /// Puts each variable that is not basic at the bound which its reduced cost prefers, and solves for the others.
    fn place_variables(&mut self) {
        let State { variables, reduced_costs, factors } = &mut self.state;
        let costs = &self.program.perturbed_costs;
        self.memory.lanes[..self.basic.values.len()].fill(Lanes::default());
        self.objective = 0.0;
        for (index, (variable, cost)) in variables.iter_mut().zip(reduced_costs).enumerate() {
            (self.ranges[index], self.directions[index]) = (variable.upper - variable.lower, 0.0);
            if factors.is_basic(index) {
                continue;
            }
            let mut is_high = *cost < 0.0;
            if cost.abs() < ROUNDING {
                is_high =
                    variable.lower <= -FAR || (variable.value >= variable.upper && variable.upper < FAR);
                *cost = if is_high { cost.min(0.0) } else { cost.max(0.0) };
            }
            variable.value = if is_high { variable.upper } else { variable.lower };
            self.directions[index] =
                f64::from(variable.lower < variable.upper) * if is_high { -1.0 } else { 1.0 };
            if variable.value != 0.0 {
                self.memory.add_column(self.program.columns.get(index), 1, -variable.value);
                self.objective += costs[index] * variable.value;
            }
        }
        vectorised!(|_cpu| factors.solve(&mut self.memory.lanes, &mut self.memory.spike));
        for (row, index) in factors.basic().enumerate() {
            let Variable { lower, upper, weight, .. } = variables[index];
            self.basic.values[row] = self.memory.lanes[row].0[1] * factors.reciprocals[row];
            (self.basic.lower[row], self.basic.upper[row], self.basic.weights[row]) = (lower, upper, weight);
            self.objective += costs[index] * self.basic.values[row];
        }
        self.work += 4 * (factors.size() + variables.len());
    }

    /// Any prices of the rows give a bound, by Lagrange, however they were found. So this trusts neither the factors nor
    /// the steps so far. It holds to the size of the costs' perturbation.
    fn proven_bound(&mut self) -> f64 {
        self.price();
        let Program { costs, perturbed_costs, cost_scale, offset, .. } = &self.program;
        let mut bound = 0.0;
        for (index, (variable, &cost)) in
            self.state.variables.iter().zip(&self.state.reduced_costs).enumerate()
        {
            let preferred = if cost < 0.0 { variable.upper } else { variable.lower };
            let inside = variable.value.clamp(variable.lower, variable.upper);
            let best = if cost.abs() < ROUNDING { inside } else { preferred };
            bound += cost * best - (perturbed_costs[index] - costs[index]) * inside;
        }
        offset + cost_scale * bound
    }

    /// The objective, if the prices prove that it is the least, and it rests on no bound that stands for infinity.
    fn checked_objective(&mut self) -> Option<f64> {
        let Program { ref costs, cost_scale, offset, .. } = self.program;
        let (mut sum, mut size) = (0.0, 1.0);
        for (variable, cost) in self.state.variables.iter().zip(costs) {
            if variable.value.abs() >= FAR {
                return None;
            }
            sum += cost * variable.value;
            size += (cost * variable.value).abs();
        }
        let objective = offset + cost_scale * sum;
        ((objective - self.proven_bound()).abs() <= ROUNDING * size * cost_scale).then_some(objective)
    }
}
