//! How the charge of electrochemical cells moves once their converter has settled. Powers are shares of the rating.

use crate::Real;
use crate::units::STORE_TAPER;

/// Rise of the open-circuit voltage from empty to full, over its value at half charge.
pub(crate) const VOLTAGE_SPAN: f64 = 0.12;

pub(crate) fn open_circuit<T: Real>(soc: T) -> T {
    (soc - 0.5) * VOLTAGE_SPAN + 1.0
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cells {
    /// Share of the voltage lost at rated current.
    pub resistance: f64,
    /// Share of the charge lost in a day.
    pub self_discharge: f64,
    /// Time in which rated current empties them [s].
    pub autonomy: f64,
    /// Each way, for cells that have no resistance and one voltage at every charge.
    pub efficiency: Option<f64>,
}

/// What drains cells of this efficiency while they give `power`.
pub(crate) fn drain<T: Real>(power: T, efficiency: f64) -> T {
    if power.value() > 0.0 { power / efficiency } else { power * efficiency }
}

impl Cells {
    /// The current that gives `power` from a source of this voltage behind the whole resistance.
    pub(crate) fn current_for(&self, power: f64, voltage: f64) -> f64 {
        if let Some(efficiency) = self.efficiency {
            return drain(power, efficiency);
        }
        let root = (voltage * voltage - 4.0 * self.resistance * power).max(0.0).sqrt();
        2.0 * power / (voltage + root)
    }

    /// The inverse of [`Cells::current_for`].
    pub(crate) fn power_of(&self, current: f64, voltage: f64) -> f64 {
        match self.efficiency {
            Some(efficiency) => drain(current, 1.0 / efficiency),
            None => (voltage - current * self.resistance) * current,
        }
    }

    /// Each way, at about rated power.
    pub fn rated_efficiency(&self) -> f64 {
        self.efficiency.unwrap_or(1.0 - self.resistance)
    }

    /// The energy at a state of charge, as a share of the capacity.
    pub fn stored_at<T: Real>(&self, soc: T) -> T {
        if self.efficiency.is_some() { soc } else { soc * open_circuit(soc * 0.5) }
    }

    /// The inverse of [`Cells::stored_at`].
    pub fn soc_at(&self, stored: f64) -> f64 {
        if self.efficiency.is_some() {
            return stored;
        }
        let empty = open_circuit(0.0);
        2.0 * stored / (empty + (empty * empty + 2.0 * VOLTAGE_SPAN * stored).sqrt())
    }

    /// The constant power that takes the charge from one state to another in so many seconds.
    pub fn power_between(&self, from: f64, to: f64, seconds: f64) -> f64 {
        let middle = (from + to) / 2.0;
        let drawn = from - to - middle * self.self_discharge * seconds / 86_400.0;
        let current = (drawn * self.autonomy / seconds).clamp(-2.0, 2.0);
        self.power_of(current, open_circuit(middle))
    }

    /// The inverse of [`Cells::power_between`].
    pub fn soc_after(&self, from: f64, power: f64, seconds: f64) -> f64 {
        let mut to = from;
        // The voltage depends so little on the charge that each round gains more than a digit.
        for _ in 0..8 {
            let middle = (from + to) / 2.0;
            let drawn = self.current_for(power, open_circuit(middle)) * seconds / self.autonomy;
            to = (from - drawn - middle * self.self_discharge * seconds / 86_400.0).clamp(0.0, 1.0);
        }
        to
    }

    /// The least and the most power that its charge lets it keep up for so many seconds.
    pub fn power_range(&self, soc: f64, seconds: f64) -> [f64; 2] {
        let [filling, emptying] = [1.0, 0.0].map(|end| self.power_between(soc, end, STORE_TAPER + seconds));
        [filling.min(0.0), emptying.max(0.0)]
    }
}
