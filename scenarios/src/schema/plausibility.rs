//! Warns of inputs that are possible, but more likely in another unit or zone than meant.

use super::build::Built;
use crate::Scenario;
use iesim_config::Report;
use iesim_config::yaml::Section;
use iesim_engine::Time;
use iesim_plant_models::{Condition, Market, Plant, signals::COOLING_LOAD};
use iesim_series::track::cut;

/// A load this many times the plant's rating, or this many times less.
const TOO_LARGE: f64 = 20.0;
const TOO_SMALL: f64 = 200.0;
/// A mean over the two hours about midnight; well above what a sensor drifts [W/m²].
const MIDNIGHT_SUN: f64 = 20.0;
/// No day is so dark, but kW/m² look like it [W/m²].
const DIMMEST_PEAK: f64 = 1.5;
/// Prices per kWh stay below this, and hardly any per MWh do all day.
const LOWEST_PEAK_PRICE: f64 = 1.0;
/// No array gives this share of its peak power for an hour.
const HIGHEST_YIELD: f64 = 1.3;
const HOTTEST_NIGHT: f64 = 42.0;

pub struct Doubts<'a> {
    pub section: &'a Section<'a>,
    pub report: &'a mut Report,
}

impl Doubts<'_> {
    fn warn(&mut self, name: &str, what: &str, help: &str) {
        self.report.warn(self.section.place_of_key(name), format!("inputs.{name} {what}"), help);
    }

    pub fn weather(&mut self, air: &Built, sun: &Built) {
        if air.is_from_file && air.extremes[0] > HOTTEST_NIGHT && air.extremes[0].is_finite() {
            let what = format!("never falls below {:.0} °C", air.extremes[0]);
            self.warn("air_temperature", &what, "if the file is in °F, set `unit: degF`");
        }
        if let Some(mean) = sun.at_midnight.filter(|&mean| mean > MIDNIGHT_SUN) {
            let help = "check the offset of `start`, and `timezone` and `from` here; `iesim series` shows when the file's sun peaks";
            let what = format!("has sunshine at midnight by the clock of `start`: {mean:.0} W/m² on average");
            self.warn("irradiance", &what, help);
        }
        if let Some(peak) = sun.faint_peak(DIMMEST_PEAK) {
            let what = format!("reaches only {peak:.2} W/m²");
            self.warn("irradiance", &what, "if the file is in kW/m², set `unit: kW/m2`");
        }
    }

    pub fn price(&mut self, price: &Built, market: &Market) {
        if let Some(peak) = price.faint_peak(LOWEST_PEAK_PRICE) {
            let what = format!("reaches only {peak:.3} per MWh");
            self.warn("price", &what, "if the file's prices are per kWh, set `unit: per kWh`");
        } else if market.is_tariff() && price.peak() > 0.0 && price.peak() < LOWEST_PEAK_PRICE {
            let what = format!("reaches only {:.3} per MWh", price.peak());
            self.warn("price", &what, "prices are per MWh, so write 220 for 0.22 per kWh");
        }
    }

    pub fn loads(&mut self, plant: &Plant, demand: &Built, cooling_load: &Built) {
        let rescale = "it is in kW; `unit` converts other units, and `scale` a region's load to a site's";
        // A site on a tariff may have a small plant, or none.
        if demand.peak() > TOO_LARGE * plant.overall_size() && plant.connection.is_none() {
            let what = format!("reaches {:.0} kW, for a plant of {:.0} kW", demand.peak(), plant.size());
            self.warn("demand", &what, rescale);
        }
        if let Some(peak) = demand.faint_peak(plant.size() / TOO_SMALL) {
            let what = format!("reaches only {peak:.3} kW, for a plant of {:.0} kW", plant.size());
            self.warn("demand", &what, rescale);
        }
        let is_read_by_user = plant.site().inputs.iter().any(|input| input.signal == COOLING_LOAD);
        if plant.rated_load() == 0.0 && !is_read_by_user && cooling_load.peak() > 0.0 {
            let what = "has no effect, because the plant has no building";
            self.warn("cooling_load", what, "add a building, or set it to null");
        }
        if plant.rated_load() > 0.0 && cooling_load.peak() > TOO_LARGE * plant.rated_load() {
            let what =
                format!("reaches {:.0} kW, far beyond the buildings' rated cooling", cooling_load.peak());
            self.warn("cooling_load", &what, rescale);
        }
    }
}

/// Warns of a measured profile far above the peak power of its array, as one in watts is.
pub fn check_profiles(scenario: &Scenario, plant: &Section, report: &mut Report) {
    for member in scenario.plant.members().iter().filter(|member| member.follows_weather()) {
        let signal = format!("{}.profile", member.name);
        let is_profile = |condition: &&Condition| condition.signal(&member.name).as_ref() == Some(&signal);
        let Some(&Condition { range: [_, size], .. }) = member.surroundings().find(is_profile) else {
            continue;
        };
        let hours = cut(Time::ZERO, scenario.duration, Time::HOUR, scenario.time_of_day);
        let peak = hours
            .map(|(_, from, to)| scenario.inputs.of(&signal).without_noise(from, to))
            .fold(0.0, f64::max);
        if peak > HIGHEST_YIELD * size {
            let cause = format!("{signal} reaches {peak:.0} kW, for an array of {size:.0} kWp");
            let help = "if it is in watts, set `unit: W`; if it is of a larger array, give that one's `profile_peak_power`";
            report.warn(plant.place_of_key(&member.name), cause, help);
        }
    }
}

impl Built {
    fn peak(&self) -> f64 {
        (-self.extremes[0]).max(self.extremes[1]).max(0.0)
    }

    fn faint_peak(&self, threshold: f64) -> Option<f64> {
        self.unitless_peak.filter(|&peak| peak > 0.0 && peak < threshold)
    }
}
