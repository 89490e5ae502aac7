//! From the unit of a file to that of the scenario.

use super::Column;
use super::samples::Samples;
use super::units::{Measure, Unit};
use iesim_config::names::quote;
use iesim_config::{Fault, Report};
use iesim_engine::Time;

/// An offset below this on kelvins is meant as the conversion itself.
const KELVIN_BY_HAND: f64 = -200.0;

/// What the scenario says about a series' values.
#[derive(Clone, Debug)]
pub struct Scaling {
    /// `None` where nothing is ever converted.
    pub measure: Option<Measure>,
    pub currency: String,
    pub unit: Option<Unit>,
    pub scale: Option<f64>,
    pub offset: f64,
}

impl Scaling {
    /// The scale and the offset to apply. A `scale` without a `unit` is all the conversion there is.
    pub(super) fn settle(
        &self,
        heading: Option<&Unit>,
        samples: &Samples,
        column: &Column,
        report: &mut Report,
    ) -> Result<[f64; 2], Fault> {
        let (scale, as_given) = (self.scale.unwrap_or(1.0), Ok([self.scale.unwrap_or(1.0), self.offset]));
        let stated = heading.filter(|_| self.scale.is_none());
        let (Some(measure), Some(unit)) = (self.measure, self.unit.as_ref().or(stated)) else {
            return as_given;
        };
        let (name, set) = (quote(&unit.name), column.set("unit"));
        if unit.measure != measure {
            let cause = format!("has its values in {name}, but {} is {}", column.key, measure.phrase());
            let is_priced_energy =
                measure == Measure::Price && unit.is_total && unit.measure == Measure::Power;
            if !is_priced_energy {
                let help =
                    format!("they are taken as they are; choose another column, or {}", column.set("scale"));
                report.add(column.warning(cause, help));
                return as_given;
            }
            // `price_mwh` names what the price is for.
            if unit.conversion(Time::HOUR)[0] == 1e3 {
                return as_given;
            }
            return Err(column.fault(cause, format!("{set}, such as `EUR/kWh` or `ct/kWh`")));
        }
        let [factor, shift] = unit.conversion(samples.step);
        if self.unit.is_none() && shift < KELVIN_BY_HAND && self.offset < KELVIN_BY_HAND {
            return as_given;
        }
        if let Some(word) = &unit.doubtful_word {
            let cause = format!(
                "has its values taken in {name}, but the heading's {} may multiply that",
                quote(word)
            );
            report.add(column.warning(cause, format!("{set}, and `scale` for a multiple of that unit")));
        }
        if let Some(currency) = &unit.currency
            && self.scale.is_none()
            && !Unit::is_currency(currency, &self.currency)
        {
            report.add(column.warning(
                format!("has its prices in {currency}, but market.currency is {}; they are not exchanged", self.currency),
                format!("set market.currency and the market's other prices, or {set} to {name} and `scale` to the rate"),
            ));
        }
        if unit.is_total && only_rises(samples) {
            let cause = format!("has values in {name} that never fall, like a meter's readings");
            let help = "they are taken as the amounts of their rows; if they are not, give their differences";
            report.add(column.warning(cause, help));
        }
        Ok([factor * scale, shift * scale + self.offset])
    }
}

fn only_rises(samples: &Samples) -> bool {
    let changes = || samples.values.windows(2).map(|pair| pair[1].1 - pair[0].1);
    changes().all(|change| change >= 0.0) && changes().filter(|&change| change > 0.0).count() >= 20
}
