//! A unit whose equations a scenario gives.
//!
//! ```text
//! Definition --parser--> Program --survey--> Spec
//! ```

mod declaration;
mod definition;
mod expression;
mod parser;
mod program;
mod survey;

pub use definition::{CommandDefinition, Definition, StateDefinition};

use super::laws::LONGEST_LEAST_TIME;
use super::prelude::*;
use crate::Input;
use crate::Quantity::Own;
use expression::Variable;
use iesim_engine::parameters::{Parameter, Parameters, Value};
use program::Program;
use survey::Survey;

iesim_engine::parameters! {
    /// The parameters that a unit of equations has like any other.
    pub struct LeastTimes {
        /// Once started, it runs for at least this time.
        min_up_time: Option<Time> = None, 0.0 => LONGEST_LEAST_TIME;
        /// Once stopped, it rests for at least this time.
        min_down_time: Option<Time> = None, 0.0 => LONGEST_LEAST_TIME;
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Equations {
    times: LeastTimes,
    definition: Definition,
    program: Program,
    /// One for each input of the program.
    conditions: Vec<Condition>,
    survey: Survey,
    is_surveyed: bool,
    /// What one per unit is, of each state and each flow.
    state_scales: Vec<f64>,
    ratings: Vec<f64>,
    /// For each flow that is affine in the commands: its slope by each, and then its constant, all per unit. Such a flow
    /// needs no network.
    affine: Vec<Option<Vec<f64>>>,
    /// In the place of the user's initial state.
    starts_at_rest: bool,
}

impl Equations {
    pub fn definition(&self) -> &Definition {
        &self.definition
    }

    /// `known_inputs` are the series that it may read as `inputs.NAME`; with `None`, any.
    pub fn define(
        &mut self,
        definition: Definition,
        known_inputs: Option<&[String]>,
    ) -> Result<(), Vec<Fault>> {
        let program = Program::compile(&definition, known_inputs)?;
        let (states, flows) = (program.rates.len(), program.flows.len());
        *self = Equations { times: self.times.clone(), definition, program, ..Equations::default() };
        self.conditions = self.conditions_on(&[]);
        // Until its survey, it has a declaration without sizes.
        let whole = [0.0, 1.0];
        self.adopt(Survey {
            states: vec![whole; states],
            flows: vec![whole; flows],
            lags: vec![0.0; flows],
            ..Survey::default()
        });
        Ok(())
    }

    fn conditions_on(&self, inputs: &[Input]) -> Vec<Condition> {
        let places = (self.program.commands.len() as u8..).map(Own);
        self.program
            .inputs
            .iter()
            .zip(places)
            .map(|(&name, place)| declaration::condition(name, place, inputs))
            .collect()
    }

    fn adopt(&mut self, survey: Survey) {
        self.state_scales = survey.states.iter().map(|&span| declaration::state_scale(span)).collect();
        self.ratings = survey.flows.iter().map(|&span| declaration::rating(span)).collect();
        self.survey = survey;
        self.affine = (0..self.ratings.len()).map(|flow| self.affine_terms(flow)).collect();
    }

    fn affine_terms(&self, flow: usize) -> Option<Vec<f64>> {
        let expression = &self.program.flows[flow].expression;
        let with_one = |command: Option<usize>| {
            let given = |variable| match variable {
                Variable::Command(index) if Some(index) == command => self.program.commands[index].scale(),
                _ => 0.0,
            };
            expression.evaluate(&self.program.scope(given)) / self.ratings[flow]
        };
        let constant = self.program.is_affine_in_commands(expression).then(|| with_one(None))?;
        let slopes = (0..self.program.commands.len()).map(|command| with_one(Some(command)) - constant);
        Some(slopes.chain([constant]).collect())
    }

    /// The value of each variable but the outputs, in the user's units.
    fn given<T: Real>(&self, state: &[T], values: &Values<T>) -> impl Fn(Variable) -> T {
        move |variable| match variable {
            Variable::State(index) => state[index] * self.state_scales[index],
            Variable::Command(index) => values[Own(index as u8)] * self.program.commands[index].scale(),
            Variable::Input(index) => values[self.conditions[index].quantity],
            Variable::Output(_) => unreachable!("the program knows its outputs"),
        }
    }
}

impl Model for Equations {
    fn spec(&self) -> Spec {
        self.declare()
    }

    fn prepare(&mut self, inputs: &[Input]) -> Result<(), Fault> {
        let conditions = self.conditions_on(inputs);
        if !self.is_surveyed || conditions != self.conditions {
            self.adopt(survey::survey(&self.program, &self.definition, &conditions)?);
            self.conditions = conditions;
            self.is_surveyed = true;
        }
        Ok(())
    }

    fn physics(&self) -> Self {
        Equations { times: LeastTimes::default(), starts_at_rest: true, ..self.clone() }
    }

    fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        let mut flows = [T::from(0.0); Quantity::MOST_OWN];
        let value_of = self.program.scope(self.given(state, values));
        for (flow, equation) in flows.iter_mut().zip(&self.program.flows) {
            *flow = equation.expression.evaluate(&value_of);
        }
        drop(value_of);
        for (index, &rated) in self.ratings.iter().enumerate() {
            values[self.flow_quantity(index)] = flows[index] / rated;
        }
    }

    fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        let value_of = self.program.scope(self.given(state, values));
        for ((rate, equation), &scale) in rates.iter_mut().zip(&self.program.rates).zip(&self.state_scales) {
            *rate = equation.expression.evaluate(&value_of) / scale;
        }
    }

    fn complete<T: Arithmetic>(&self, values: &mut Values<T>) {
        for (flow, terms) in self.affine.iter().enumerate() {
            let Some([slopes @ .., constant]) = terms.as_deref() else { continue };
            let terms = (0..).zip(slopes).map(|(command, &slope)| values[Own(command)] * slope);
            values[self.flow_quantity(flow)] = terms.fold((*constant).into(), T::add);
        }
    }

    fn fault(&self) -> Option<Fault> {
        let is_switched = self.program.commands.iter().any(|command| command.is_switched);
        let cure = "give a command `switched: true`, or remove the least time";
        (!is_switched && self.times != LeastTimes::default())
            .then(|| Fault::new("it has a least time, but no switch", cure))
    }

    fn doubt(&self) -> Option<(String, &'static str)> {
        let is_unstated = |command: &&CommandDefinition| {
            self.definition.commands.iter().any(|own| own.name == command.name && own.nominal.is_none())
        };
        let (main, further) = self.program.commands.split_first()?;
        let held = further.iter().find(is_unstated)?;
        let cause = format!(
            "plans move only `{}`, and take `{}` to stay at {}",
            main.name,
            held.name,
            held.nominal()
        );
        Some((
            cause,
            "give that command the `nominal` that plans should assume, or make it a unit of its own",
        ))
    }

    fn internal(&self, index: usize, state: &[f64], values: &Values) -> f64 {
        match index.checked_sub(state.len()) {
            None => state[index] * self.state_scales[index],
            Some(output) => self.program.scope(self.given(state, values))(Variable::Output(output)),
        }
    }

    fn broken_equation(&self, state: &[f64], values: &Values) -> Option<String> {
        self.program.broken_equation(&self.definition, self.given(state, values))
    }

    fn lines(&self) -> Vec<String> {
        self.definition.lines()
    }

    fn read_lines(&mut self, lines: &[&str]) -> Option<()> {
        self.define(Definition::from_lines(lines)?, None).ok()
    }
}

impl Parameters for Equations {
    fn table(&self) -> &'static [Parameter] {
        self.times.table()
    }

    fn get(&self, name: &str) -> Option<Value> {
        self.times.get(name)
    }

    fn set(&mut self, name: &str, value: Value) -> Result<(), String> {
        self.times.set(name, value)
    }
}
