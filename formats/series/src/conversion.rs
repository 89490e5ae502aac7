//! From the unit of a file to that of the scenario.

use super::headings::{Sense, has};
use super::records::{Origin, Timeline};
use super::units::{Measure, Unit};
use super::{Alignment, Column, currency};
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
        origin: &Origin,
        timeline: &Timeline,
        alignment: &Alignment,
        column: &Column,
        report: &mut Report,
    ) -> Result<[f64; 2], Fault> {
        let (scale, as_given) = (self.scale.unwrap_or(1.0), Ok([self.scale.unwrap_or(1.0), self.offset]));
        let (Some(measure), true) = (self.measure, self.unit.is_some() || self.scale.is_none()) else {
            return as_given;
        };
        let step = timeline.samples.step;
        let Some(unit) = &timeline.unit else {
            let is_hourly = step == Time::HOUR || alignment.cumulative == Some(true);
            doubt_missing_unit(origin, measure, is_hourly, column)
                .into_iter()
                .for_each(|doubt| report.add(doubt));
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
        let [factor, shift] = unit.conversion(step);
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
            && !currency::may_be_same(currency, &self.currency)
        {
            report.add(column.warning(
                format!("has its prices in {currency}, but market.currency is {}; they are not exchanged", self.currency),
                format!("set market.currency and the market's other prices, or {set} to {name} and `scale` to the rate"),
            ));
        }
        Ok([factor * scale, shift * scale + self.offset])
    }
}

/// Values without a unit are taken to be in the scenario's. This is the warning if the file suggests another.
fn doubt_missing_unit(origin: &Origin, measure: Measure, is_hourly: bool, column: &Column) -> Option<Fault> {
    let is_energy = measure == Measure::Power;
    let why = match &origin.remark {
        Some(remark) if remark.is_about_the_column || is_energy => {
            format!("{} may give one", quote(&remark.text))
        }
        _ if is_energy && !is_hourly && has(&origin.column, Sense::Amount) => {
            "it may be the energy of each row".into()
        }
        _ => return None,
    };
    let cause = format!(
        "has no known unit for {}, so it is taken to be {}, but {why}",
        quote(&origin.column),
        measure.phrase()
    );
    Some(column.warning(cause, format!("{}, and `scale` for a multiple of that unit", column.set("unit"))))
}
