//! One file per unit type, and the list of them.

mod battery;
mod building;
mod cold_storage;
mod electric_chiller;
mod fuel_cell;
mod genset;
mod laws;
mod microturbine_absorption;
mod pump;
mod pv;
mod wind_turbine;

use crate::unit::{Command, FuelCurve, Model, Ratings, Role, State};
use crate::{Quantity, Real, Values};
use iesim_engine::parameters::Parameters;

macro_rules! register {
    ($($file:ident::$model:ident),* $(,)?) => {
        $(pub use $file::$model;)*

        /// A unit of any type. Its type's name in scenarios is its file's name.
        #[derive(Clone, Debug, PartialEq)]
        pub enum Unit {
            $($model($model),)*
        }

        macro_rules! each {
            ($unit:expr, $inner:ident => $body:expr) => {
                match $unit { $(Unit::$model($inner) => $body,)* }
            };
        }

        impl Unit {
            pub const TYPES: &[&str] = &[$(stringify!($file)),*];

            /// A unit of the named type with default parameters.
            pub fn of_type(name: &str) -> Option<Unit> {
                match name {
                    $(stringify!($file) => Some(Unit::$model($model::default())),)*
                    _ => None,
                }
            }

            pub fn type_name(&self) -> &'static str {
                match self { $(Unit::$model(_) => stringify!($file),)* }
            }

            /// A copy that keeps only what changes the per-unit dynamics, and allows the widest commands.
            pub fn physics(&self) -> Unit {
                match self { $(Unit::$model(model) => Unit::$model(model.physics()),)* }
            }

            pub fn role(&self) -> Role {
                match self { $(Unit::$model(_) => $model::ROLE,)* }
            }

            /// Whether it has an `on` command.
            pub fn is_switched(&self) -> bool {
                match self { $(Unit::$model(_) => $model::SWITCHED,)* }
            }

            /// What its outputs depend on, beside its commands and its own past.
            pub fn conditions(&self) -> &'static [Quantity] {
                match self { $(Unit::$model(_) => $model::CONDITIONS,)* }
            }

            /// The outputs that a surrogate predicts.
            pub fn outputs(&self) -> &'static [Quantity] {
                match self { $(Unit::$model(_) => $model::OUTPUTS,)* }
            }

            pub fn states(&self) -> &'static [State] {
                match self { $(Unit::$model(_) => $model::STATES,)* }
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
}

pub use laws::STORE_TAPER;

impl Unit {
    pub fn parameters(&self) -> &dyn Parameters {
        each!(self, model => model)
    }

    pub fn parameters_mut(&mut self) -> &mut dyn Parameters {
        each!(self, model => model)
    }

    pub fn commands(&self) -> Vec<Command> {
        each!(self, model => model.commands())
    }

    pub fn fuel_curve(&self) -> FuelCurve {
        each!(self, model => model.fuel_curve())
    }

    /// If not, controllers work with its equations.
    pub fn has_network(&self) -> bool {
        each!(self, model => model.has_network())
    }

    pub(crate) fn fault(&self) -> Option<[&'static str; 2]> {
        each!(self, model => model.fault())
    }

    pub fn genset(&self) -> Option<&Genset> {
        if let Unit::Genset(genset) = self { Some(genset) } else { None }
    }

    /// As PV and wind do, which have no state, and at most the command to curtail.
    pub fn follows_weather(&self) -> bool {
        self.role() == Role::Generator && !self.is_switched() && self.states().is_empty()
    }

    /// What a unit that follows the weather could give, per unit.
    pub fn uncurtailed(&self, conditions: &Values) -> f64 {
        let mut values = *conditions;
        values[Quantity::Curtailment] = 0.0;
        self.observe(&[], &mut values);
        values[Quantity::Power]
    }

    /// Its own price of gas, if it has one.
    pub fn fuel_price(&self) -> Option<f64> {
        each!(self, model => model.fuel_price())
    }

    /// A building's comfort band [°C].
    pub fn comfort(&self) -> Option<[f64; 2]> {
        each!(self, model => model.comfort())
    }

    /// What is possible to simulate but unlikely to be meant.
    pub fn doubt(&self) -> Option<String> {
        each!(self, model => model.doubt())
    }

    pub(crate) fn ratings(&self, share: f64) -> Ratings {
        each!(self, model => model.ratings(share))
    }

    pub(crate) fn fill_in(&mut self, share: f64) {
        each!(self, model => model.fill_in(share))
    }

    pub(crate) fn initial_state(&self) -> Vec<f64> {
        each!(self, model => model.initial_state())
    }

    pub(crate) fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        each!(self, model => model.observe(state, values))
    }

    pub(crate) fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        each!(self, model => model.derivatives(state, values, rates))
    }
}
