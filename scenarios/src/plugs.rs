//! What a scenario plugs into the loop: the user's controllers, FMUs on the bus, and imperfect connections.

use crate::{Control, Scenario, Series};
use iesim_controllers::custom::{External, Layer, Reading, Share, covers};
use iesim_controllers::kinds::Kind;
use iesim_engine::{Impairment, Time};
use iesim_fmi::{Fmu, Variable};
use iesim_plant_models::signals::MONTH_PEAK;
use serde_json::{Map, Value};
use std::path::PathBuf;
use std::sync::Arc;

/// Ends the name under which an FMU reads what the layers above it have decided.
pub const REFERENCE: &str = ".reference";

/// A user's controller in the place of a layer.
#[derive(Clone, Debug)]
pub struct Replacement {
    pub layer: Layer,
    pub period: Time,
    pub code: Code,
}

#[derive(Clone, Debug)]
pub enum Code {
    Python(PythonClass),
    Fmu(WiredFmu),
    /// The program that steps the run, and what it calls its controller.
    Caller(String),
}

#[derive(Clone, Debug)]
pub struct PythonClass {
    pub path: PathBuf,
    /// What was hashed, and is run whatever becomes of the file.
    pub source: Arc<[u8]>,
    pub name: String,
    pub parameters: Map<String, Value>,
}

#[derive(Clone, Debug)]
pub struct WiredFmu {
    pub fmu: Arc<Fmu>,
    /// Each a number, or text.
    pub parameters: Vec<(Variable, Value)>,
    pub inputs: Vec<Tie>,
    pub outputs: Vec<Tie>,
}

/// Joins a variable of an FMU to a signal.
#[derive(Clone, Debug)]
pub struct Tie {
    pub variable: Variable,
    pub signal: String,
    /// The signal's.
    pub unit: String,
    pub scale: f64,
    pub offset: f64,
}

impl Tie {
    /// From what is sent to what is received.
    pub fn carry(&self, value: f64) -> f64 {
        value * self.scale + self.offset
    }
}

/// A source or a load on any bus. The signals of its outputs are named `unit.name`.
#[derive(Clone, Debug)]
pub struct FmuUnit {
    pub name: String,
    pub wired: WiredFmu,
    /// The length of its steps, unless that is the run's.
    pub period: Option<Time>,
    /// What its own clock shows at the run's start.
    pub start_time: Time,
    /// The power that the scheduler expects of it [kW].
    pub forecast: Series,
    pub commands: Vec<External>,
}

impl FmuUnit {
    /// The signal of its power, if it is on the electric bus.
    pub fn power(&self) -> Option<String> {
        Some(format!("{}.power", self.name))
            .filter(|power| self.wired.outputs.iter().any(|tie| tie.signal == *power))
    }

    pub(crate) fn readings(&self, size: f64) -> impl Iterator<Item = Reading> {
        self.wired.outputs.iter().map(move |Tie { signal, unit, .. }| {
            let reach = if Some(signal) == self.power().as_ref() { size } else { 0.0 };
            Reading { name: signal.clone(), unit: unit.clone(), usual: [-reach, reach] }
        })
    }
}

#[derive(Clone, Debug)]
pub struct Connection {
    pub name: String,
    /// `from` and `to`, as written.
    pub ends: [String; 2],
    /// The controllers that it tells of its signals. `None` if it carries commands to the plant.
    pub receivers: Option<Vec<Layer>>,
    /// Each with its unit.
    pub signals: Vec<(String, String)>,
    pub impairment: Impairment,
}

impl Connection {
    /// The name of `signal` at the receiving end.
    pub fn received(&self, signal: &str) -> String {
        format!("{}.{}", self.name, signal.replace('.', "_"))
    }
}

impl Control {
    /// The controllers of this run, from the top down. One that is alone in real time is [`Layer::Realtime`].
    pub fn layers(&self) -> Vec<Layer> {
        let is_one = self.replacement(Layer::Realtime).is_some();
        match self.method {
            None => (is_one || self.dispatcher().is_some()).then_some(Layer::Realtime).into_iter().collect(),
            Some(_) if is_one => vec![Layer::Scheduler, Layer::Realtime],
            Some(_) => {
                [Layer::Scheduler].into_iter().chain(self.kinds().iter().map(|kind| kind.layer)).collect()
            }
        }
    }

    /// The scheme's real-time controllers, with any that the user replaces.
    fn kinds(&self) -> &'static [Kind] {
        self.method.map_or(&[], |method| method.realtime.controllers)
    }

    /// Our real-time controller that does the work of `layer` in this run.
    pub fn ours(&self, layer: Layer) -> Option<&'static Kind> {
        self.method?.realtime.at(layer).filter(|_| self.replacement(layer).is_none())
    }

    /// The user's controller that does the work of `layer`.
    pub fn replacement(&self, layer: Layer) -> Option<&Replacement> {
        self.replacements.iter().find(|replacement| covers(replacement.layer, layer))
    }

    /// Of the real-time controller in this layer: the name under which it reports its solves, and its period.
    pub fn name_and_period(&self, layer: Layer) -> Option<(&'static str, Time)> {
        match self.replacement(layer) {
            Some(own) => Some((layer.name(), own.period)),
            None => self.ours(layer).map(|kind| (kind.name, (kind.period)(&self.settings))),
        }
    }

    /// The name of the controller that lives in the calling program.
    pub fn caller(&self) -> Option<&str> {
        self.replacements.iter().find_map(|replacement| match &replacement.code {
            Code::Caller(name) => Some(name.as_str()),
            _ => None,
        })
    }
}

impl Scenario {
    pub fn share(&self) -> Share {
        let Scenario { control, fmus, .. } = self;
        let is_users = |layer: &Layer| *layer != Layer::Scheduler && control.replacement(*layer).is_some();
        Share {
            fast_takes_all: control.kinds().iter().any(|kind| kind.commands_all),
            played: control.commands.iter().map(|(name, _)| name.clone()).collect(),
            external: fmus.iter().flat_map(|unit| unit.commands.clone()).collect(),
            external_layer: control.layers().into_iter().rfind(is_users),
        }
    }

    /// That a user's scheduler may plan [kW]. On a tariff, it is the import limit, or more than the site ever takes.
    pub fn least_baseline(&self) -> f64 {
        if !self.market.is_tariff() {
            return self.market.min_baseline;
        }
        let hours = (0..=self.duration / Time::HOUR).map(|hour| Time::HOUR * hour);
        let peak = hours.map(|hour| self.inputs.demand.forecast(hour, hour + Time::HOUR)).fold(0.0, f64::max);
        -self.market.import_limit.unwrap_or(2.0 * peak + self.believed.size())
    }

    /// All that can be measured.
    pub fn readings(&self) -> Vec<Reading> {
        let hours = (0..=self.duration / Time::HOUR).map(|hour| Time::HOUR * hour);
        let prices = hours.map(|hour| self.inputs.price.forecast(hour, hour + Time::HOUR).abs());
        let mut all = Reading::all(&self.believed, &self.currency, prices.fold(1.0, f64::max));
        let peak = Reading { name: MONTH_PEAK.into(), unit: "kW".into(), usual: [0.0, self.believed.size()] };
        all.extend((!self.billing.periods.is_empty()).then_some(peak));
        all.extend(self.fmus.iter().flat_map(|unit| unit.readings(self.believed.size())));
        all
    }

    /// Whether a run of it runs code of the user's.
    pub fn has_foreign_code(&self) -> bool {
        !self.control.replacements.is_empty() || !self.fmus.is_empty()
    }
}
