//! What controllers are told of the plant's surroundings.

use iesim_engine::Time;
use iesim_plant_models::Disturbances;

/// Means over some time.
#[derive(Clone, Copy, Debug)]
pub struct Outlook {
    pub disturbances: Disturbances,
    /// [per MWh]
    pub price: f64,
    /// ξ
    pub regulation: f64,
}

/// The outlook, as it is at a first time, from a second to a third.
pub type Forecast<'a> = Box<dyn Fn(Time, Time, Time) -> Outlook + 'a>;
