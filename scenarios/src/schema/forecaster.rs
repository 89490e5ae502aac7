//! A series' `forecast` where that is a forecaster: `lstm`, or `{method: lstm, history: 90d}`.

use super::timing::positive;
use iesim_config::Report;
use iesim_config::yaml::{Node, Section, values};
use iesim_engine::Time;
use iesim_forecasting::{Horizon, METHODS, PRESETS, Preset, Settings};

pub const KEYS: [&str; 4] = ["method", "history", "preset", "seed"];
const HISTORY: Time = Time::from_seconds(365 * 86_400);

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
    let method = |node: &Node| values::choice(node, &METHODS);
    let settings = |method, preset, seed| Settings { method, horizon: Horizon::Day, preset, seed };
    if series.get("forecast")?.scalar().is_some() {
        let method = series.optional("forecast", report, method)??;
        return Some(ForecasterSpec { settings: settings(method, Preset::Default, 1), history: HISTORY });
    }
    let section = series.child("forecast", report).allow(&KEYS, report);
    let method = section.optional("method", report, method);
    let history = section.read("history", HISTORY, report, positive);
    let preset = section.read("preset", Preset::Default, report, |node| values::choice(node, &PRESETS));
    let seed = section.read("seed", 1, report, values::whole_number);
    Some(ForecasterSpec { settings: settings(method??, preset?, seed?), history: history? })
}
