//! A definition with every name resolved, ready to be evaluated in the user's units.

use super::definition::{CommandDefinition, Definition};
use super::expression::{Expression, Variable};
use super::parser::parse;
use crate::{Fault, Quantity, Real};
use iesim_engine::Name;

pub const MOST_STATES: usize = 24;
pub const MOST_OUTPUTS: usize = 32;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Equation {
    /// Its place in the unit, such as `states.x.rate`.
    pub key: String,
    pub expression: Expression,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Program {
    /// The first switched one is put first.
    pub commands: Vec<CommandDefinition>,
    /// The series that it reads, without `inputs.`.
    pub inputs: Vec<Name>,
    pub initial_state: Vec<f64>,
    pub outputs: Vec<Equation>,
    /// The outputs in an order in which each comes after those that it names.
    order: Vec<usize>,
    pub rates: Vec<Equation>,
    /// The ports, and then the cost.
    pub flows: Vec<Equation>,
}

impl Program {
    /// `known_inputs` are the series that it may read; with `None`, any.
    pub fn compile(definition: &Definition, known_inputs: Option<&[String]>) -> Result<Program, Vec<Fault>> {
        let mut program = Program { commands: definition.commands.clone(), ..Program::default() };
        if let Some(main) = program.commands.iter().position(|command| command.is_switched) {
            program.commands[..=main].rotate_right(1);
        }
        let mut faults = check_parts(definition);
        if !faults.is_empty() {
            return Err(faults);
        }
        for further in program.commands.iter_mut().skip(1) {
            further.nominal.get_or_insert(further.range[0].max(further.range[1].min(0.0)));
        }
        let mut scope = Scope { definition, commands: &program.commands, known_inputs, inputs: Vec::new() };
        let mut equation = |key: &[&str], text: &str| {
            let parsed = parse(text, &mut |name| scope.resolve(name));
            let expression =
                parsed.map_err(|fault| faults.push(fault.at(key))).unwrap_or(Expression::Number(0.0));
            Equation { key: key.join("."), expression }
        };
        let mut initial = Vec::new();
        for state in &definition.states {
            initial.push(equation(&["states", &state.name, "initial"], &state.initial));
            program.rates.push(equation(&["states", &state.name, "rate"], &state.rate));
        }
        program
            .outputs
            .extend(definition.outputs.iter().map(|(name, text)| equation(&["outputs", name], text)));
        program.flows.extend(definition.ports.iter().map(|(bus, text)| equation(&["ports", bus], text)));
        program.flows.extend(definition.cost.iter().map(|text| equation(&["cost"], text)));
        program.inputs = scope.inputs;
        for Equation { key, expression } in initial {
            match expression.number().filter(|number| number.is_finite()) {
                Some(number) => program.initial_state.push(number),
                None => faults.push(at_key(
                    &key,
                    Fault::new("it is no fixed number", "use only numbers and parameters"),
                )),
            }
        }
        faults.extend(program.order_outputs().err());
        if program.commands.len() + program.inputs.len() + program.flows.len() > Quantity::MOST_OWN {
            let cause =
                format!("it has more than {} commands, inputs, ports and costs together", Quantity::MOST_OWN);
            faults.push(Fault::new(cause, "split it into several units"));
        }
        if faults.is_empty() { Ok(program) } else { Err(faults) }
    }

    fn order_outputs(&mut self) -> Result<(), Fault> {
        while self.order.len() < self.outputs.len() {
            let waiting: Vec<usize> =
                (0..self.outputs.len()).filter(|index| !self.order.contains(index)).collect();
            let waits_for = |index: usize| {
                let mut needed = None;
                self.outputs[index].expression.variables(&mut |variable| match variable {
                    Variable::Output(other) if waiting.contains(&other) => needed = Some(other),
                    _ => {}
                });
                needed
            };
            let Some(&ready) = waiting.iter().find(|&&index| waits_for(index).is_none()) else {
                // Whoever follows the needs for long enough is within the loop.
                let looping =
                    (0..waiting.len()).fold(waiting[0], |index, _| waits_for(index).unwrap_or(index));
                let fault =
                    Fault::new("it depends on itself", "break the loop with a state, such as a short lag");
                return Err(at_key(&self.outputs[looping].key, fault));
            };
            self.order.push(ready);
        }
        Ok(())
    }

    /// Gives the value of any variable, from `given`, which knows all but the outputs.
    pub fn scope<T: Real>(&self, given: impl Fn(Variable) -> T) -> impl Fn(Variable) -> T {
        let mut outputs = [T::from(0.0); MOST_OUTPUTS];
        let value = |variable, outputs: &[T; MOST_OUTPUTS], given: &dyn Fn(Variable) -> T| match variable {
            Variable::Output(index) => outputs[index],
            _ => given(variable),
        };
        for &index in &self.order {
            outputs[index] =
                self.outputs[index].expression.evaluate(&|variable| value(variable, &outputs, &given));
        }
        move |variable| value(variable, &outputs, &given)
    }

    /// Whether an expression is affine in the commands, and depends on nothing else.
    pub fn is_affine_in_commands(&self, expression: &Expression) -> bool {
        let mut affine = [false; MOST_OUTPUTS];
        let is_allowed = |variable, affine: &[bool]| match variable {
            Variable::Command(_) => true,
            Variable::Output(index) => affine[index],
            Variable::State(_) | Variable::Input(_) => false,
        };
        for &index in &self.order {
            affine[index] =
                self.outputs[index].expression.is_affine(&|variable| is_allowed(variable, &affine));
        }
        expression.is_affine(&|variable| is_allowed(variable, &affine))
    }

    /// The first equation that gives no finite number, with the values of what it names.
    pub fn broken_equation(
        &self,
        definition: &Definition,
        given: impl Fn(Variable) -> f64,
    ) -> Option<String> {
        let value_of = self.scope(given);
        let mut equations =
            self.order.iter().map(|&index| &self.outputs[index]).chain(&self.rates).chain(&self.flows);
        let Equation { key, expression } =
            equations.find(|own| !own.expression.evaluate(&value_of).is_finite())?;
        let mut arguments = Vec::new();
        expression.variables(&mut |variable| {
            let shown = format!("{} = {}", self.name_of(variable, definition), short(value_of(variable)));
            if !arguments.contains(&shown) {
                arguments.push(shown);
            }
        });
        let place =
            if arguments.is_empty() { String::new() } else { format!(" at {}", arguments.join(", ")) };
        Some(format!("the equation `{key}` gives {}{place}", expression.evaluate(&value_of)))
    }

    pub fn name_of(&self, variable: Variable, definition: &Definition) -> String {
        match variable {
            Variable::Command(index) => self.commands[index].name.to_string(),
            Variable::State(index) => definition.states[index].name.to_string(),
            Variable::Input(index) => format!("inputs.{}", self.inputs[index]),
            Variable::Output(index) => definition.outputs[index].0.to_string(),
        }
    }
}

/// To four digits.
pub(super) fn short(number: f64) -> String {
    let rounded: f64 = format!("{number:.3e}").parse().unwrap_or(number);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

fn at_key(key: &str, fault: Fault) -> Fault {
    fault.at(&key.split('.').collect::<Vec<_>>())
}

fn check_parts(definition: &Definition) -> Vec<Fault> {
    let mut faults = Vec::new();
    let names = names(definition);
    for (index, (part, name)) in names.iter().enumerate() {
        if let Some((other, _)) = names[..index].iter().find(|(_, other)| other == name) {
            faults.push(
                Fault::new(format!("`{other}` has this name too"), "rename one of the two")
                    .at(&[*part, name]),
            );
        }
    }
    for (part, count, most) in [
        ("states", definition.states.len(), MOST_STATES),
        ("outputs", definition.outputs.len(), MOST_OUTPUTS),
    ] {
        if count > most {
            faults.push(
                Fault::new(format!("there are more than {most}"), "split it into several units").at(&[part]),
            );
        }
    }
    for command in &definition.commands {
        let [low, high] = command.range;
        let (key, cause, cure) = if low >= high {
            ("range", "its first value must be below its second", "write [lowest, highest]")
        } else if command.is_switched && low < 0.0 {
            (
                "range",
                "a switched command cannot be negative",
                "turn its sign in the equations, or leave out `switched`",
            )
        } else if !(low..=high).contains(&command.nominal()) {
            ("nominal", "it lies outside the range", "move it there, or leave it out")
        } else {
            continue;
        };
        faults.push(Fault::new(cause, cure).at(&["commands", &command.name, key]));
    }
    if definition.ports.is_empty() {
        faults.push(Fault::new(
            "it has no `ports`",
            "give its flow into a bus in kW, such as `ports: {electricity: -50 * x}`",
        ));
    }
    faults
}

/// Each name that a definition gives, with the part that gives it.
fn names(definition: &Definition) -> Vec<(&'static str, Name)> {
    let parameters = definition.parameters.iter().map(|(name, _)| ("parameters", *name));
    let commands = definition.commands.iter().map(|command| ("commands", command.name));
    let states = definition.states.iter().map(|state| ("states", state.name));
    parameters
        .chain(commands)
        .chain(states)
        .chain(definition.outputs.iter().map(|(name, _)| ("outputs", *name)))
        .collect()
}

struct Scope<'s> {
    definition: &'s Definition,
    commands: &'s [CommandDefinition],
    known_inputs: Option<&'s [String]>,
    /// Those that have been named so far.
    inputs: Vec<Name>,
}

impl Scope<'_> {
    fn resolve(&mut self, name: &str) -> Result<Expression, Vec<String>> {
        let Definition { parameters, states, outputs, .. } = self.definition;
        let is_it = |other: &Name| **other == *name;
        if let Some((_, value)) = parameters.iter().find(|(other, _)| is_it(other)) {
            return Ok(Expression::Number(*value));
        }
        let variable = (self.commands.iter().position(|command| is_it(&command.name)).map(Variable::Command))
            .or(states.iter().position(|state| is_it(&state.name)).map(Variable::State))
            .or(outputs.iter().position(|(other, _)| is_it(other)).map(Variable::Output))
            .or_else(|| self.input(name.strip_prefix("inputs.")?));
        match variable {
            Some(variable) => Ok(Expression::Variable(variable)),
            None if name == "pi" => Ok(Expression::Number(std::f64::consts::PI)),
            None => {
                let own = names(self.definition).into_iter().map(|(_, name)| name.to_string());
                Err(own
                    .chain(self.known_inputs.into_iter().flatten().map(|input| format!("inputs.{input}")))
                    .collect())
            }
        }
    }

    fn input(&mut self, name: &str) -> Option<Variable> {
        let is_known = self.known_inputs.is_none_or(|known| known.iter().any(|other| other == name));
        let name: Name = name.parse().ok().filter(|_| is_known)?;
        if !self.inputs.contains(&name) {
            self.inputs.push(name);
        }
        self.inputs.iter().position(|&other| other == name).map(Variable::Input)
    }
}
