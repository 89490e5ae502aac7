//! A scenario that has passed every check.

use crate::{Connection, FmuUnit, Method, Replacement, Scheme, Series};
use iesim_config::Fault;
use iesim_controllers::custom::Layer;
use iesim_controllers::{
    Dispatcher, Failures, PlanTiming, SensorNoise, Settings, SolverChoice, States, Terms,
};
use iesim_engine::Time;
use iesim_plant_models::{Billing, Market, Plant, signals};
use iesim_series::Summary;
use iesim_surrogates::{Scale, Training};
use std::path::PathBuf;

#[derive(Clone, Debug)]
pub struct Scenario {
    /// RFC 3339, with its offset.
    pub start: String,
    /// Local time since midnight at the start. The offset of `start` holds for the whole run.
    pub time_of_day: Time,
    pub duration: Time,
    /// The first part of `duration`, which is not scored.
    pub warm_up: Time,
    pub step: Time,
    pub seed: u64,
    pub plant: Plant,
    /// The plant as the controllers are told it is.
    pub believed: Plant,
    /// On the bus, beside the plant's own units.
    pub fmus: Vec<FmuUnit>,
    pub connections: Vec<Connection>,
    pub sensor_noise: SensorNoise,
    pub failures: Failures,
    pub inputs: Inputs,
    /// The share of the baseline that the grid may ask for, up or down.
    pub regulation_capacity: f64,
    pub currency: String,
    pub market: Market,
    pub billing: Billing,
    /// Of all units, if any has one [per year].
    pub capital_cost: Option<f64>,
    /// `control.backup_soc`, or its default.
    pub backup_soc: f64,
    pub plan_timing: PlanTiming,
    /// Whether a sweep has left out a unit of size zero.
    pub lacks_units: bool,
    pub control: Control,
    pub training: Training,
    pub logging: Logging,
    /// YAML with every default filled in, which loads to this same scenario.
    pub resolved: String,
    /// The key of each series or piece of code that is read from a file, and that file's SHA-256 in hex.
    pub data_hashes: Vec<(String, String)>,
    /// The key of each series that is read from a file, and what was understood of that.
    pub data_summaries: Vec<(String, Summary)>,
    pub warnings: Vec<Fault>,
}

impl Scenario {
    pub fn terms(&self) -> Terms<'_> {
        let has_plans = self.control.method.is_none_or(Method::has_plans);
        let averages_peak = self.control.robust().is_some_and(|robust| robust.averages_peak)
            && self.estimator_of(Layer::Fast).is_some();
        Terms {
            market: &self.market,
            billing: &self.billing,
            backup_soc: self.backup_soc,
            has_plans,
            averages_peak,
        }
    }

    /// The resolved YAML less its paths, which stays the same when a study is moved.
    pub fn without_paths(&self) -> String {
        let (mut kept, mut rest) = (String::new(), self.resolved.as_str());
        while let Some((before, path)) = rest.split_once(": \"/") {
            kept += before;
            kept += ": \"/";
            let is_path =
                [" file", "{file", " weights", " save_failed"].iter().any(|key| before.ends_with(key));
            let mut is_escaped = false;
            let closes = |character| {
                let closes = character == '"' && !is_escaped;
                is_escaped = character == '\\' && !is_escaped;
                closes
            };
            rest = &path[path.find(closes).filter(|_| is_path).unwrap_or(0)..];
        }
        kept + rest
    }
}

/// What the result file keeps. `None` is every step, every plan, and every signal.
#[derive(Clone, Debug)]
pub struct Logging {
    pub period: Option<Time>,
    pub plans: Option<Time>,
    /// Each a `group.name`, or a whole group.
    pub signals: Option<Vec<String>>,
}

#[derive(Clone, Debug)]
pub struct Inputs {
    /// [°C]
    pub air_temperature: Series,
    /// [W/m²]
    pub irradiance: Series,
    /// [kW]
    pub demand: Series,
    /// [kW]
    pub cooling_load: Series,
    /// [m/s]
    pub wind_speed: Series,
    /// Wholesale, or of an import on a tariff [per MWh].
    pub price: Series,
    /// ξ: the share of the baseline that the grid asks for on top of it.
    pub regulation: Series,
    /// By signal: the user's own, those of units and of carriers, and the forecasts of the FMUs' flows into those.
    pub others: Vec<(String, Series)>,
}

impl Inputs {
    /// The series of one of a plant's inputs, or of the market's.
    pub fn of(&self, signal: &str) -> &Series {
        match signal {
            signals::AIR_TEMPERATURE => &self.air_temperature,
            signals::IRRADIANCE => &self.irradiance,
            signals::DEMAND => &self.demand,
            signals::COOLING_LOAD => &self.cooling_load,
            signals::WIND_SPEED => &self.wind_speed,
            signals::PRICE => &self.price,
            signals::REGULATION => &self.regulation,
            _ => &self.others.iter().find(|(name, _)| name == signal).expect("each input has a series").1,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Control {
    /// The one that stands for `method`; if there is none, the one that `method` was made from.
    pub scheme: Scheme,
    /// `None` for the open loop and for dispatch.
    pub method: Option<Method>,
    /// The user's scheme that is built on `scheme`, if that is what runs.
    pub own_scheme: Option<String>,
    /// All that the scenario defines.
    pub own_schemes: Vec<String>,
    pub replacements: Vec<Replacement>,
    /// As it was given. [`Scenario::states`] has the default.
    pub states: Option<States>,
    pub solver: SolverChoice,
    /// A folder made by `iesim train --out`.
    pub weights: Option<PathBuf>,
    /// The folder to which failed solver problems are saved. It need not exist yet.
    pub save_failed: Option<PathBuf>,
    pub settings: Settings,
    /// Keyed `unit.command` or `grid.baseline`; only those given, and none unless the loop is open.
    pub commands: Vec<(String, Series)>,
}

impl Control {
    /// The dispatch method, unless a user's controller takes its place.
    pub fn dispatcher(&self) -> Option<Dispatcher> {
        match self.scheme {
            Scheme::Dispatch(method) if self.replacements.is_empty() => Some(method),
            _ => None,
        }
    }

    /// Whether there is a scheduler or a dispatch method.
    pub fn is_closed_loop(&self) -> bool {
        self.method.is_some() || self.dispatcher().is_some()
    }

    /// The time step of the networks on a scale.
    pub fn step_of(&self, scale: Scale) -> Time {
        match scale {
            Scale::Long => Time::HOUR,
            Scale::Slow => self.settings.slow.period,
            Scale::Fast => self.settings.fast.period,
        }
    }

    /// What results call this way of control.
    pub fn label(&self) -> String {
        let is_ours =
            |name: &str| Scheme::RESERVED.iter().any(|scheme| scheme.name().eq_ignore_ascii_case(name));
        match self.caller().or(self.own_scheme.as_deref()) {
            Some(name) if is_ours(name) => format!("own {name}"),
            Some(name) => name.to_owned(),
            None => self.method.map_or(self.scheme.name().to_owned(), Method::label),
        }
    }
}
