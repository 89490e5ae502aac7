//! Forecasters of a time series: the LSTM of Mahmoud et al., its rivals there, and two that learn nothing.
//!
//! A forecast is made at an *origin*, the index of the first value that is not yet known. Nothing from there on is read.
//!
//! Internal to iesim: this API may change in any release.

mod design;
mod file;
mod forecaster;
mod history;
mod linear;
mod networks;
mod trees;
mod trial;

pub use forecaster::Forecaster;
pub use history::History;
pub use trial::{TRAINING_SHARE, Trial};

use serde::{Deserialize, Serialize};

/// Goes up with any change to what training gives, so that no cache hands out older forecasters.
pub const RECIPE: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    Lstm,
    /// Multiple linear regression.
    Mlr,
    /// Bagged regression trees.
    Brt,
    /// One hidden layer.
    Ann,
    /// The last value.
    Persistence,
    /// The value a day earlier.
    Seasonal,
}

pub const METHODS: [(&str, Method); 6] = [
    ("lstm", Method::Lstm),
    ("mlr", Method::Mlr),
    ("brt", Method::Brt),
    ("ann", Method::Ann),
    ("persistence", Method::Persistence),
    ("seasonal", Method::Seasonal),
];

impl Method {
    pub fn name(self) -> &'static str {
        METHODS[self as usize].0
    }

    pub fn learns(self) -> bool {
        !matches!(self, Method::Persistence | Method::Seasonal)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Horizon {
    Step,
    Day,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Preset {
    Default,
    /// Four lags and nothing else; the LSTM has four cells, and learns from one sample at a time.
    Paper,
}

pub const PRESETS: [(&str, Preset); 2] = [("default", Preset::Default), ("paper", Preset::Paper)];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub method: Method,
    pub horizon: Horizon,
    pub preset: Preset,
    pub seed: u64,
}
