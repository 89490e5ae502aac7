//! What controllers are told of the plant's surroundings.

use iesim_engine::Time;
use iesim_plant_models::Disturbances;

/// Means over some time.
#[derive(Clone, Debug, Default)]
pub struct Outlook {
    pub disturbances: Disturbances,
    /// [per MWh]
    pub price: f64,
    /// ξ
    pub regulation: f64,
}

type Fill<'a> = dyn Fn(Time, Time, Time, &mut Outlook) + 'a;

/// The outlook, as it is at a first time, from a second to a third.
pub struct Forecast<'a>(Box<Fill<'a>>);

impl<'a> Forecast<'a> {
    pub fn new(fill: impl Fn(Time, Time, Time, &mut Outlook) + 'a) -> Self {
        Forecast(Box::new(fill))
    }

    pub fn mean(&self, now: Time, from: Time, to: Time) -> Outlook {
        let mut outlook = Outlook::default();
        self.fill(now, from, to, &mut outlook);
        outlook
    }

    /// The same without allocating.
    pub(crate) fn fill(&self, now: Time, from: Time, to: Time, outlook: &mut Outlook) {
        (self.0)(now, from, to, outlook);
    }
}
