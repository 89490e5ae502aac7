//! The model's prediction over the horizon, as the kept part of the problem's graph.
//!
//! All that changes from sample to sample is an input of the graph. So the model is recorded again only when its *form*
//! changes: which units run, which commands are variables, which inputs are zero, and which branches the equations take.
//! The recording follows from that form alone, so a resumed run has the same one as an unbroken run.

use super::agent::Lever;
use super::commands::Commands;
use super::horizon::{Situation, Strategy};
use super::model::Model;
use crate::OutputLimits;
use crate::equations::{Dynamic, Fingerprint, Recipe, Steady, Traced};
use iesim_neural::trace::{Expr, Stored, Tape};
use iesim_plant_models::Quantity::{self, Charge, Current, Discharge, On, Outage, Outlet, Power, Room, Soc};
use iesim_plant_models::{Arithmetic, Plant, Values, Water};
use iesim_surrogates::Hybrid;

/// The numbers in a unit's [`Values`].
const QUANTITIES: usize = size_of::<Values>() / size_of::<f64>();

/// What a prediction starts from.
pub(super) struct Origin<'o> {
    pub model: &'o Model<'o>,
    pub situation: Situation<'o>,
    pub levers: &'o [Lever],
    pub commands: &'o Commands,
    /// The frames that the networks remember, or the states of the differential equations.
    pub past: &'o [Values],
    pub state: &'o [f64],
}

pub(super) struct Rollout {
    /// What the costs can read of each step.
    readable: Vec<(usize, Quantity)>,
    states: usize,
    /// What the networks read of the past: a place among its frames' units, and a quantity there.
    remembered: Vec<(usize, Quantity)>,
    /// Each unit's outage, disturbances and imposed commands: for all steps, or with foresight for each.
    conditions: Vec<Values>,
    /// The past, the state, the conditions, and for each choice its command, or zero if that is a variable.
    inputs: Vec<f64>,
    form: Vec<u64>,
    recorded_form: Vec<u64>,
    /// For each choice; and step by step, what is readable and then the states.
    commands: Vec<Stored>,
    predictions: Vec<Stored>,
}

impl Rollout {
    pub fn new(plant: &Plant, model: &Model, limits: &OutputLimits) -> Rollout {
        let mut remembered = Vec::new();
        if let Model::Networks(hybrid) = model {
            for (place, unit) in
                (0..plant.members().len()).cycle().take(hybrid.memory() * plant.members().len()).enumerate()
            {
                remembered.extend(hybrid.remembered(unit).map(|quantity| (place, quantity)));
            }
        }
        let mut readable = Vec::new();
        for (unit, member) in plant.members().iter().enumerate() {
            let commands = member.commands.iter().map(|command| command.quantity);
            let ports = member.ports.iter().map(|port| port.quantity);
            let limited =
                [Current, Outlet].into_iter().filter(|&output| limits.band(member, output).is_some());
            let levels = member.store.map(|_| Soc).into_iter().chain(member.zone.map(|_| Room));
            for quantity in
                commands.chain(ports).chain([Power]).chain(limited).chain(levels).chain(member.cost)
            {
                if !readable.contains(&(unit, quantity)) {
                    readable.push((unit, quantity));
                }
            }
        }
        let (conditions, inputs, form, recorded_form, commands, predictions) = Default::default();
        Rollout {
            readable,
            states: 0,
            remembered,
            conditions,
            inputs,
            form,
            recorded_form,
            commands,
            predictions,
        }
    }

    /// Leaves the prediction on the `tape`, which has reopened the last problem's graph.
    pub fn update(&mut self, tape: &Tape, strategy: &impl Strategy, origin: &Origin) {
        self.find_conditions(strategy, origin);
        if let Model::Steady(steady) = origin.model {
            return self.record_steady(tape, origin, steady);
        }
        self.gather_inputs(origin);
        self.find_form(tape, origin);
        if self.form != self.recorded_form {
            tape.start_over();
            self.record(tape, origin);
            tape.keep();
            self.recorded_form.clone_from(&self.form);
        }
        tape.set_inputs(&self.inputs);
    }

    /// How many [`Rollout::read`] gives.
    pub fn states(&self) -> usize {
        self.states
    }

    pub fn blank_frame<'t>(tape: &'t Tape, plant: &Plant) -> &'t mut [Values<Expr<'t>>] {
        tape.slice(plant.members().len(), |_| blank())
    }

    /// A step's commands, and the outputs and states at its end.
    pub fn read<'t>(
        &self,
        tape: &'t Tape,
        step: usize,
        frame: &mut [Values<Expr<'t>>],
        state: &mut [Expr<'t>],
    ) {
        let (outputs, states) =
            self.predictions[step * (self.readable.len() + self.states)..].split_at(self.readable.len());
        for (&(unit, quantity), &stored) in self.readable.iter().zip(outputs) {
            frame[unit][quantity] = tape.restore(stored);
        }
        for (state, &stored) in state.iter_mut().zip(states) {
            *state = tape.restore(stored);
        }
    }

    /// By its index among the choices.
    pub fn command<'t>(&self, tape: &'t Tape, choice: usize) -> Expr<'t> {
        tape.restore(self.commands[choice])
    }

    fn find_conditions(&mut self, strategy: &impl Strategy, origin: &Origin) {
        let Situation { plant, measured, foreseen, .. } = origin.situation;
        self.conditions.clear();
        self.conditions.resize(foreseen.len().max(1) * measured.len(), Values::default());
        for (step, frame) in self.conditions.chunks_exact_mut(measured.len()).enumerate() {
            let (situation, on) = (origin.situation.in_step(step), origin.on(step));
            for (unit, values) in frame.iter_mut().enumerate() {
                values[Outage] = measured[unit][Outage];
                values[On] = f64::from(on[unit]);
            }
            plant.expose(&situation.outlook.disturbances, frame);
            strategy.impose(&situation, frame);
            if let Model::Networks(hybrid) = origin.model {
                hybrid.expose(frame);
            }
        }
    }

    fn gather_inputs(&mut self, origin: &Origin) {
        self.inputs.clear();
        self.inputs.extend(self.remembered.iter().map(|&(place, quantity)| origin.past[place][quantity]));
        self.inputs.extend_from_slice(origin.state);
        for values in &self.conditions {
            self.inputs.extend_from_slice(&numbers(values));
        }
        let choices = origin.commands.choices.iter();
        self.inputs.extend(choices.map(|choice| if choice.variable.is_some() { 0.0 } else { choice.value }));
    }

    fn find_form(&mut self, tape: &Tape, origin: &Origin) {
        self.form.clear();
        add_flags(&mut self.form, &self.inputs[self.remembered.len()..], |&input| input == 0.0);
        add_flags(&mut self.form, &origin.commands.on, |&on| on);
        add_flags(&mut self.form, &origin.commands.choices, |choice| choice.variable.is_some());
        if let Model::Dynamic(dynamic, _) = origin.model {
            let mut all = Fingerprint(0);
            let command = |choice: usize| Fingerprint::unknown(self.inputs.len() + choice);
            self.run_dynamic(tape, origin, dynamic, (Fingerprint::unknown, command), |each| {
                all = all.join(7, each)
            });
            self.form.push(all.0);
        }
    }

    fn record(&mut self, tape: &Tape, origin: &Origin) {
        // A zero is a constant, which spares all the work on a unit that is off.
        let inputs = &*tape.slice(self.inputs.len(), |index| {
            let (input, is_past) = (tape.input(), index < self.remembered.len());
            if is_past || self.inputs[index] != 0.0 { input } else { 0.0.into() }
        });
        let choices = origin.commands.choices.len();
        let commands = tape.slice(choices, |choice| inputs[inputs.len() - choices + choice]);
        for &choice in &origin.commands.variables {
            commands[choice] = tape.variable_in(origin.lever(choice).unit);
        }
        self.commands.clear();
        self.commands.extend(commands.iter().copied().map(Tape::store));

        let mut predictions = std::mem::take(&mut self.predictions);
        predictions.clear();
        let store = |each| predictions.push(Tape::store(each));
        match origin.model {
            Model::Networks(hybrid) => self.run_networks(tape, origin, hybrid, [inputs, commands], store),
            Model::Dynamic(dynamic, _) => {
                self.run_dynamic(
                    tape,
                    origin,
                    dynamic,
                    (|input| inputs[input], |choice| commands[choice]),
                    store,
                );
            }
            Model::Steady(_) => unreachable!("a steady model is not kept"),
        }
        (self.predictions, self.states) = (predictions, origin.state.len());
    }

    /// Each of these `run` methods hands every prediction to `take`.
    fn run_networks<'t>(
        &self,
        tape: &'t Tape,
        origin: &Origin,
        hybrid: &Hybrid,
        [inputs, commands]: [&[Expr<'t>]; 2],
        mut take: impl FnMut(Expr<'t>),
    ) {
        let (units, known) = (origin.situation.measured.len(), origin.past.len());
        let (past, conditions) = inputs.split_at(self.remembered.len());
        let conditions = frames(tape, self.conditions.len(), |input| conditions[input]);
        let all = tape.slice(known + origin.steps() * units, |index| match index.checked_sub(known) {
            None => blank(),
            Some(ahead) => conditions[ahead % conditions.len()],
        });
        for (&(place, quantity), &input) in self.remembered.iter().zip(past) {
            all[place][quantity] = input;
        }
        for step in 0..origin.steps() {
            let (past, frame) = all[..known + (step + 1) * units].split_at_mut(known + step * units);
            origin.put_commands(step, frame, |choice| commands[choice]);
            hybrid.advance(tape, past, frame);
            self.readable.iter().for_each(|&(unit, quantity)| take(frame[unit][quantity]));
        }
    }

    /// `input` and `command` give the recipes of those, by their indices.
    #[inline(always)]
    fn run_dynamic<R: Recipe>(
        &self,
        tape: &Tape,
        origin: &Origin,
        dynamic: &Dynamic,
        (input, command): (impl Fn(usize) -> R, impl Fn(usize) -> R),
        mut take: impl FnMut(R),
    ) {
        let input = |index: usize| Traced::new(input(index), self.inputs[index]);
        let (units, state) = (origin.situation.measured.len(), tape.slice(origin.state.len(), &input));
        let conditions = frames(tape, self.conditions.len(), |index| input(origin.state.len() + index));
        let frame = tape.slice(units, |_| Values::default());
        for step in 0..origin.steps() {
            frame.copy_from_slice(&conditions[step * units % conditions.len()..][..units]);
            origin.put_commands(step, frame, |choice| origin.traced(choice, command(choice)));
            dynamic.advance(tape, state, frame);
            self.readable.iter().for_each(|&(unit, quantity)| take(frame[unit][quantity].recipe));
            state.iter().for_each(|state| take(state.recipe));
        }
    }

    /// Its unknowns cannot be kept, and it is small. So it is recorded each time, with constants for inputs.
    fn record_steady(&mut self, tape: &Tape, origin: &Origin, steady: &Steady) {
        let Situation { plant, measured, .. } = origin.situation;
        let state = tape.slice(plant.states(), |_| Traced::from(0.0));
        let mut before = &[][..];
        self.states = state.len();
        self.commands.clear();
        self.predictions.clear();
        for step in 0..origin.steps() {
            let conditions = &self.conditions[step * measured.len() % self.conditions.len()..];
            let frame = tape.slice(measured.len(), |unit| conditions[unit].map(Traced::from));
            origin.put_commands(step, frame, |index| {
                let choice = &origin.commands.choices[index];
                let command = if choice.variable.is_some() { tape.variable() } else { choice.value.into() };
                self.commands.push(Tape::store(command));
                origin.traced(index, command)
            });
            steady.settle(tape, measured, state, frame, |unit| origin.on(step)[unit]);
            if step > 0 {
                steady.add_earlier_drift(measured, before, frame);
            }
            let outputs = self.readable.iter().map(|&(unit, quantity)| &frame[unit][quantity]);
            self.predictions.extend(outputs.chain(&*state).map(|each| Tape::store(each.recipe)));
            before = frame;
        }
    }
}

impl Origin<'_> {
    fn steps(&self) -> usize {
        self.commands.on.len() / self.situation.measured.len()
    }

    /// For each unit.
    fn on(&self, step: usize) -> &[bool] {
        let units = self.situation.measured.len();
        &self.commands.on[step * units..][..units]
    }

    fn lever(&self, choice: usize) -> &Lever {
        &self.levers[choice % self.levers.len()]
    }

    /// A choice's command, with the value that the equations' branches go by.
    fn traced<R: Recipe>(&self, index: usize, command: R) -> Traced<R> {
        let (choice, member) =
            (&self.commands.choices[index], &self.situation.plant.members()[self.lever(index).unit]);
        match choice.variable.is_some() && member.is_on_water_as(Water::Stores) {
            true => Traced::tank_flow(command, choice.on),
            false => Traced::new(command, choice.value),
        }
    }

    /// Adds a step's switches and commands to the conditions in `frame`.
    fn put_commands<T: Arithmetic>(
        &self,
        step: usize,
        frame: &mut [Values<T>],
        mut command: impl FnMut(usize) -> T,
    ) {
        let on = self.on(step);
        for (values, &on) in frame.iter_mut().zip(on) {
            values[On] = f64::from(on).into();
        }
        for (lever, choice) in self.levers.iter().zip(step * self.levers.len()..) {
            let (values, command) = (&mut frame[lever.unit], command(choice));
            values[lever.command.quantity] = command;
            match (self.situation.plant.members()[lever.unit].is_on_water_as(Water::Stores), on[lever.unit]) {
                (true, true) => values[Discharge] = command,
                (true, false) => values[Charge] = command * -1.0,
                (false, _) => {}
            }
        }
    }
}

/// What is never filled in stays NaN, so that reading it cannot go unnoticed.
#[inline(always)]
fn blank<'t>() -> Values<Expr<'t>> {
    Values::<f64>::default().map(|_| f64::NAN.into())
}

#[inline(always)]
fn numbers(values: &Values) -> [f64; QUANTITIES] {
    let (mut numbers, mut place) = ([0.0; QUANTITIES], 0);
    values.map(|number| {
        numbers[place] = number;
        place += 1;
    });
    numbers
}

/// The way back from [`numbers`], for so many units.
fn frames<T: Copy>(tape: &Tape, units: usize, number: impl Fn(usize) -> T) -> &[Values<T>] {
    let mut index = 0;
    tape.slice(units, |_| {
        Values::<f64>::default().map(|_| {
            index += 1;
            number(index - 1)
        })
    })
}

fn add_flags<T>(form: &mut Vec<u64>, items: &[T], test: impl Fn(&T) -> bool) {
    form.push(items.len() as u64);
    for word in items.chunks(u64::BITS as usize) {
        form.push(word.iter().fold(0, |bits, item| bits << 1 | u64::from(test(item))));
    }
}
