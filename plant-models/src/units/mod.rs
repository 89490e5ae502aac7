//! One file per unit type, and the list of them.

mod battery;
mod boiler;
mod building;
mod cold_storage;
mod electric_chiller;
pub mod equations;
mod fabric;
mod fuel_cell;
mod genset;
mod heat_pump;
mod laws;
mod load;
#[cfg(test)]
mod manual_example;
mod microturbine_absorption;
mod pump;
mod pv;
mod stand_in;
mod storage;
mod wind_turbine;

/// What the file of a unit type declares itself with.
pub(crate) mod prelude {
    pub(crate) use crate::model::{Model, Neighbours, SeriesKey};
    pub(crate) use crate::signals::{Signal, Source};
    pub(crate) use crate::spec::*;
    pub(crate) use crate::{Arithmetic, Fault, Quantity, Real, Values};
    pub(crate) use iesim_engine::{Name, Time};
}

pub use laws::STORE_TAPER;
pub use stand_in::StandIn;

use crate::Input;
use iesim_engine::parameters::Parameters;
use prelude::*;

macro_rules! register {
    ($($(#[$only:meta])? $file:ident::$model:ident),* $(,)?) => {
        $($(#[$only])? pub use $file::$model;)*

        /// A unit of any type. Its type's name in scenarios is its file's name.
        #[derive(Clone, Debug, PartialEq)]
        pub enum Unit {
            $($(#[$only])? $model($model),)*
            StandIn(StandIn),
        }

        macro_rules! each {
            ($unit:expr, $inner:ident => $body:expr) => {
                match $unit {
                    $($(#[$only])? Unit::$model($inner) => $body,)*
                    Unit::StandIn($inner) => $body,
                }
            };
        }

        impl Unit {
            pub const TYPES: &[&str] = &[$($(#[$only])? stringify!($file)),*];

            /// A unit of the named type with default parameters.
            pub fn of_type(name: &str) -> Option<Unit> {
                match name {
                    $($(#[$only])? stringify!($file) => Some(Unit::$model($model::default())),)*
                    _ => None,
                }
            }

            pub fn type_name(&self) -> &'static str {
                match self {
                    $($(#[$only])? Unit::$model(_) => stringify!($file),)*
                    Unit::StandIn(_) => "stand-in",
                }
            }

            /// A copy that keeps only what changes the per-unit dynamics, and allows the widest commands.
            pub fn physics(&self) -> Unit {
                match self {
                    $($(#[$only])? Unit::$model(model) => Unit::$model(model.physics()),)*
                    Unit::StandIn(model) => Unit::StandIn(model.physics()),
                }
            }

            /// Its keys that take a series.
            pub fn series_keys(&self) -> &'static [SeriesKey] {
                match self {
                    $($(#[$only])? Unit::$model(_) => $model::SERIES,)*
                    Unit::StandIn(_) => &[],
                }
            }
        }
    };
}

register! {
    pv::Pv,
    fuel_cell::FuelCell,
    microturbine_absorption::MicroturbineAbsorption,
    electric_chiller::ElectricChiller,
    battery::Battery,
    cold_storage::ColdStorage,
    pump::Pump,
    building::Building,
    genset::Genset,
    wind_turbine::WindTurbine,
    heat_pump::HeatPump,
    boiler::Boiler,
    storage::Storage,
    load::Load,
    equations::Equations,
    #[cfg(test)] manual_example::ManualExample,
}

/// `Model` says what each of these does.
impl Unit {
    pub fn parameters(&self) -> &dyn Parameters {
        each!(self, model => model)
    }

    pub fn parameters_mut(&mut self) -> &mut dyn Parameters {
        each!(self, model => model)
    }

    pub fn spec(&self) -> Spec {
        each!(self, model => model.spec())
    }

    pub fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        each!(self, model => model.observe(state, values))
    }

    pub fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        each!(self, model => model.derivatives(state, values, rates))
    }

    pub fn complete<T: Arithmetic>(&self, values: &mut Values<T>) {
        each!(self, model => model.complete(values))
    }

    /// What a unit that follows the weather could give, per unit.
    pub fn uncurtailed(&self, conditions: &Values) -> f64 {
        let mut values = *conditions;
        values[Quantity::Curtailment] = 0.0;
        self.observe(&[], &mut values);
        values[Quantity::Power]
    }

    /// The unit itself, if a scenario gives its equations.
    pub fn equations(&self) -> Option<&Equations> {
        if let Unit::Equations(equations) = self { Some(equations) } else { None }
    }

    pub fn equations_mut(&mut self) -> Option<&mut Equations> {
        if let Unit::Equations(equations) = self { Some(equations) } else { None }
    }

    pub fn step_coil<T: Arithmetic>(&self, before: &Values<T>, values: &mut Values<T>, seconds: f64) -> T {
        each!(self, model => model.step_coil(before, values, seconds))
    }

    pub fn note_keys(&mut self, is_given: &dyn Fn(&str) -> bool) {
        each!(self, model => model.note_keys(is_given))
    }

    pub fn superseded(&self) -> Option<(&'static str, &'static [&'static str])> {
        each!(self, model => model.superseded())
    }

    pub fn sunlit(&self) -> Option<Sunlit> {
        each!(self, model => model.sunlit())
    }

    pub fn hold_level(&mut self) {
        each!(self, model => model.hold_level())
    }

    pub fn doubt(&self) -> Option<(String, &'static str)> {
        each!(self, model => model.doubt())
    }

    pub fn lines(&self) -> Vec<String> {
        each!(self, model => model.lines())
    }

    pub fn read_lines(&mut self, lines: &[&str]) -> Option<()> {
        each!(self, model => model.read_lines(lines))
    }

    pub(crate) fn fault(&self) -> Option<Fault> {
        each!(self, model => model.fault())
    }

    pub(crate) fn prepare(&mut self, inputs: &[Input]) -> Result<(), Fault> {
        each!(self, model => model.prepare(inputs))
    }

    pub(crate) fn fill_in(&mut self, neighbours: Neighbours) {
        each!(self, model => model.fill_in(neighbours))
    }

    pub(crate) fn deliver(&self, power: f64, state: &[f64], values: &mut Values) {
        each!(self, model => model.deliver(power, state, values))
    }

    pub(crate) fn account_for_delivery(&self, state: &[f64], values: &Values, rates: &mut [f64]) {
        each!(self, model => model.account_for_delivery(state, values, rates))
    }

    pub(crate) fn reach(&self, state: &[f64]) -> [f64; 2] {
        each!(self, model => model.reach(state))
    }

    pub(crate) fn internal(&self, index: usize, state: &[f64], values: &Values) -> f64 {
        each!(self, model => model.internal(index, state, values))
    }

    pub(crate) fn broken_equation(&self, state: &[f64], values: &Values) -> Option<String> {
        each!(self, model => model.broken_equation(state, values))
    }
}
