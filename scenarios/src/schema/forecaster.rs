//! A series' `forecast` where that is a forecaster: `lstm`, or `{method: lstm, history: 90d}`.

use crate::keys::FORECASTER;
use iesim_config::Report;
use iesim_config::yaml::{Node, Section};
use iesim_engine::Time;
use iesim_forecasting::{Horizon, Settings};

#[derive(Clone, Copy, Debug)]
pub struct ForecasterSpec {
    pub settings: Settings,
    /// The most that it learns from, before the run's start.
    pub history: Time,
}

pub fn is_named(node: &Node) -> bool {
    node.get("method").is_some() || node.scalar().is_some_and(|text| text.starts_with(char::is_alphabetic))
}

pub fn read(series: &Section, report: &mut Report) -> Option<ForecasterSpec> {
    let (method, section) = match series.get("forecast")?.scalar() {
        Some(_) => (series.optional("forecast", report, FORECASTER.method.read), series.without_keys()),
        None => {
            let section = series.child("forecast", report).allow(&FORECASTER, report);
            (section.given(&FORECASTER.method, report), section)
        }
    };
    let history = section.value(&FORECASTER.history, report);
    let preset = section.value(&FORECASTER.preset, report);
    let seed = section.value(&FORECASTER.seed, report);
    let settings = Settings { method: method??, horizon: Horizon::Day, preset: preset?, seed: seed? };
    Some(ForecasterSpec { settings, history: history? })
}
