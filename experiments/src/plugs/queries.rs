//! What a Python controller is told, and what it may ask. `python/iesim/_view.py` is the other end.

use crate::networks::{jobs, obtain};
use iesim_controllers::custom::{Layer, Turn};
use iesim_engine::Time;
use iesim_plant_models::{Member, Quantity};
use iesim_scenarios::Scenario;
use iesim_surrogates::{Library, Purpose, Scale, Surrogate};
use serde::Deserialize;
use serde_json::{Value, json};
use std::cell::RefCell;
use std::collections::HashMap;

/// What stays the same from sample to sample.
pub fn describe(turn: &Turn, scenario: &Scenario) -> Value {
    json!({
        "period": turn.period.seconds(),
        "duration": scenario.duration.seconds(),
        "time_of_day": scenario.time_of_day.seconds(),
        "seed": scenario.seed,
        "layer": turn.layer.name(),
        "hours": (turn.layer == Layer::Scheduler).then_some(turn.width),
        "measured": turn.readings.iter().map(|reading| (&reading.name, reading.usual)).collect::<Vec<_>>(),
        "reference": turn.referenced.iter().map(|item| (&item.name, item.usual(&scenario.believed))).collect::<Vec<_>>(),
        "commands": turn.items.iter().map(|item| (&item.name, Some(item.rate()).filter(|rate| rate.is_finite()))).collect::<Vec<_>>(),
    })
}

/// The time, the measurements, the references and the limits, as doubles.
pub fn flatten(turn: &Turn, bytes: &mut Vec<u8>) {
    let numbers = turn.measured.iter().chain(&turn.references).chain(turn.limits.as_flattened());
    bytes.clear();
    bytes.extend([&turn.time.seconds()].into_iter().chain(numbers).flat_map(|number| number.to_ne_bytes()));
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Query {
    Forecast {
        name: String,
        steps: usize,
        step: Option<Length>,
    },
    Committed {},
    Surrogate {
        unit: String,
        scale: String,
    },
    /// Row by row, in the user's units.
    Simulate {
        unit: String,
        scale: String,
        inputs: Vec<Vec<f64>>,
        outputs: Vec<Vec<f64>>,
    },
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Length {
    Seconds(f64),
    /// Such as `15min`.
    Text(String),
}

impl Length {
    fn time(self) -> Result<Time, String> {
        match self {
            Length::Seconds(seconds) => {
                Time::nearest(seconds).ok_or(format!("{seconds} s is no length of a step"))
            }
            Length::Text(text) => match text.trim().parse::<f64>() {
                Ok(seconds) => Length::Seconds(seconds).time(),
                Err(_) => text.parse(),
            },
        }
    }
}

/// Answers queries.
pub struct Desk<'a> {
    pub scenario: &'a Scenario,
    library: &'a Library,
    /// By unit and scale.
    found: RefCell<HashMap<(String, String), Surrogate>>,
}

impl<'a> Desk<'a> {
    pub fn new(scenario: &'a Scenario, library: &'a Library) -> Self {
        Desk { scenario, library, found: RefCell::default() }
    }

    /// JSON with either `answer` or `error`.
    pub fn answer(&self, query: &[u8], turn: &Turn) -> String {
        let query = serde_json::from_slice(query)
            .map_err(|cause| format!("the arguments are not understood: {cause}"));
        match query.and_then(|query| self.consider(query, turn)) {
            Ok(answer) => json!({ "answer": answer }),
            Err(error) => json!({ "error": error }),
        }
        .to_string()
    }

    fn consider(&self, query: Query, turn: &Turn) -> Result<Value, String> {
        match query {
            Query::Forecast { name, steps, step } => {
                Ok(turn.forecast(&name, steps, step.map(Length::time).transpose()?)?.into())
            }
            Query::Committed {} => Ok(turn.committed.as_slice().into()),
            Query::Surrogate { unit, scale } => {
                let (_, Surrogate { about, narx }) = self.surrogate(&unit, &scale)?;
                let [inputs, outputs] = [&about.purpose.inputs, &about.purpose.outputs]
                    .map(|all| all.iter().map(|&each| about.purpose.name_of(each)).collect::<Vec<_>>());
                Ok(
                    json!({ "inputs": inputs, "outputs": outputs, "step": about.purpose.step, "history": narx.delays.history() }),
                )
            }
            Query::Simulate { unit, scale, inputs, outputs } => {
                self.simulate(&unit, &scale, &inputs, &outputs)
            }
        }
    }

    fn simulate(
        &self,
        unit: &str,
        scale: &str,
        inputs: &[Vec<f64>],
        past: &[Vec<f64>],
    ) -> Result<Value, String> {
        let (member, Surrogate { about, narx }) = self.surrogate(unit, scale)?;
        let factor = |&quantity: &Quantity| {
            member
                .shown_as(quantity, &self.scenario.believed)
                .map_or(member.ratings.scale(quantity), |(_, factor)| factor)
        };
        let [from, to] = [&about.purpose.inputs, &about.purpose.outputs]
            .map(|all| all.iter().map(factor).collect::<Vec<f64>>());
        let history = narx.delays.history();
        let fits = |rows: &[Vec<f64>], width: usize| rows.iter().all(|row| row.len() == width);
        let are_rows_whole = fits(inputs, from.len()) && fits(past, to.len());
        if past.len() != history || inputs.len() <= history || !are_rows_whole {
            return Err(format!(
                "this network needs {history} past rows of {} outputs, and at least {} rows of {} inputs: those of the \
                 past steps, and one for each step to predict; it was given {} rows of inputs and {} of outputs",
                to.len(),
                history + 1,
                from.len(),
                inputs.len(),
                past.len()
            ));
        }
        let per_unit = |rows: &[Vec<f64>], factors: &[f64]| -> Vec<f64> {
            rows.iter()
                .flat_map(|row| row.iter().zip(factors).map(|(value, factor)| value / factor))
                .collect()
        };
        let mut outputs = per_unit(past, &to);
        outputs.resize(inputs.len() * to.len(), 0.0);
        narx.simulate(&per_unit(inputs, &from), &mut outputs);
        let predicted = outputs.chunks(to.len()).skip(history);
        Ok(predicted
            .map(|row| row.iter().zip(&to).map(|(value, factor)| value * factor).collect::<Value>())
            .collect())
    }

    /// Trains it if need be.
    fn surrogate(&self, unit: &str, scale: &str) -> Result<(&'a Member, Surrogate), String> {
        let Scenario { believed, control, training, .. } = self.scenario;
        let mut members = believed.members().iter().enumerate();
        let named = members.find(|(_, member)| member.name == unit);
        let (index, member) = named.ok_or(format!("the plant has no unit `{unit}`"))?;
        let key = (unit.to_owned(), scale.to_owned());
        if let Some(found) = self.found.borrow().get(&key) {
            return Ok((member, found.clone()));
        }
        let scale = Scale::ALL
            .into_iter()
            .find(|known| known.name() == scale)
            .ok_or(format!("`{scale}` is none of `long`, `slow` and `fast`"))?;
        let (mut library, step) = (self.library.clone(), control.step_of(scale));
        Purpose::of(&member.unit, scale, step).ok_or(format!("`{unit}` has no network"))?;
        let missing = library.missing(&jobs(self.scenario, &[scale]));
        library.extend(obtain(&missing, &()).map_err(|error| error.to_string())?);
        let found =
            library.models(believed, scale, step, training).and_then(|mut models| models.swap_remove(index));
        let found = found.ok_or(format!("`{unit}` has no network"))?;
        self.found.borrow_mut().insert(key, found.clone());
        Ok((member, found))
    }
}
