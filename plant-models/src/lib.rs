//! The units, their buses, and their integration.
//!
//! Each unit declares itself in a [`Spec`]. A [`Plant`] joins the units by the electric bus, by [`WaterLoop`]s, and by a
//! [`Bus`] for each other carrier.
//!
//! Internal to iesim: this API may change in any release.

mod assembly;
#[cfg(not(in_fmu))]
mod billing;
mod bus;
mod cells;
mod fault;
mod inputs;
mod integrate;
mod island;
#[cfg(not(in_fmu))]
mod linearise;
mod lu;
mod market;
mod member;
mod model;
#[cfg(not(in_fmu))]
mod module;
mod piece;
pub mod pipes;
mod plant;
mod quantity;
#[cfg(not(in_fmu))]
pub mod records;
#[cfg(not(in_fmu))]
mod rig;
mod running;
mod scalar;
mod settling;
pub mod signals;
mod spec;
mod starving;
#[cfg(not(in_fmu))]
mod step_test;
mod stepping;
mod stiff;
pub mod units;
mod within;

pub use assembly::Site;
#[cfg(not(in_fmu))]
pub use billing::{Billing, BillingPeriod, DemandMeter, DemandRegister, QUARTER_HOUR};
pub use bus::{Bus, Carrier, Joint, Price, Remainder};
pub use cells::Cells;
pub use fault::{Fault, Owner, PlantFault};
pub use inputs::{Disturbances, Input};
pub use integrate::{IntegrationError, TOLERANCE};
pub use island::Island;
#[cfg(not(in_fmu))]
pub use linearise::Linearised;
pub use market::{CONTRACTS, GridPrices, Market, Prices, Rates};
pub use member::{Event, Member};
pub use model::SeriesKey;
#[cfg(not(in_fmu))]
pub use module::PlantModule;
pub use pipes::WaterLoop;
pub use plant::Plant;
pub use quantity::{Quantity, Values};
#[cfg(not(in_fmu))]
pub use rig::Rig;
pub use running::Running;
pub use scalar::{Arithmetic, Real};
pub use settling::{OperatingPoint, settle};
pub use spec::*;
#[cfg(not(in_fmu))]
pub use step_test::{Response, step_test};
pub use units::Unit;
pub use within::{Exchange, Figure};

/// Lower heating value of hydrogen [kJ/kg].
pub const HYDROGEN_HEAT: f64 = 120_000.0;
/// A kWh of heat or of cold counts as this much electricity.
pub const THERMAL_WORTH: f64 = 0.25;
/// Specific heat of water, C_w [kJ/(kg K)].
pub const WATER_HEAT: f64 = 4.186;
/// Lower heating value of natural gas [kJ/kg].
pub const GAS_HEAT: f64 = 47_100.0;
/// Supply water at the nominal point [°C].
pub const NOMINAL_SUPPLY: f64 = 7.0;
/// Return water at the nominal point [°C].
pub const NOMINAL_RETURN: f64 = 12.0;
/// Return less supply at the nominal point [K]. Rated flow carries rated cooling across it.
pub const NOMINAL_SPREAD: f64 = NOMINAL_RETURN - NOMINAL_SUPPLY;
/// Outdoor air at the nominal point [°C].
pub const NOMINAL_AIR: f64 = 30.0;
/// Irradiance at the nominal point [W/m²].
pub const NOMINAL_IRRADIANCE: f64 = 1000.0;
/// Room air at the nominal point [°C].
pub const NOMINAL_ROOM: f64 = 23.0;
