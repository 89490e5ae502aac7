//! What the planners were told, under `/forecasts`.

use crate::Recording;
use crate::ResultError;
use crate::checkpoint::Entry;
use crate::file::create_streams;
use crate::stream::{Stream, make_axis};
use iesim_engine::Time;
use rust_hdf5::{H5File, Result};
use serde::{Deserialize, Serialize};

/// A signal's name, and its mean as expected at a first time, from a second to a third.
pub(crate) type Expectation = (String, Box<dyn Fn(Time, Time, Time) -> f64>);

/// What one plan or dispatch was made on. Its layout is a part of the checkpoint's format.
#[derive(Serialize, Deserialize)]
pub(crate) struct Forecast {
    pub made_at: Time,
    /// Of its steps, the first of which begins at `made_at`.
    pub ends: Vec<Time>,
    pub signals: Vec<ForecastSignal>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ForecastSignal {
    /// Such as `inputs.demand`.
    pub name: String,
    pub unit: String,
    /// One for each step.
    pub means: Vec<f64>,
}

impl Recording {
    /// Makes it store these signals' forecasts for each plan and dispatch. They must be those that the planner gets.
    pub fn with_forecasts(mut self, expectations: Vec<Expectation>) -> Recording {
        self.expectations = expectations;
        self
    }

    pub(crate) fn add_forecast(
        &mut self,
        made_at: Time,
        ends: &[Time],
    ) -> std::result::Result<(), ResultError> {
        if self.expectations.is_empty() || !self.keeps_plan_of(made_at) {
            return Ok(());
        }
        let mut signals = Vec::new();
        for (name, mean) in &self.expectations {
            let starts = [&made_at].into_iter().chain(ends);
            let means = starts.zip(ends).map(|(&from, &to)| mean(made_at, from, to)).collect();
            let unit = self.columns.all[self.columns.index(name)].unit.clone();
            signals.push(ForecastSignal { name: name.clone(), unit, means });
        }
        let forecast = Forecast { made_at, ends: ends.to_vec(), signals };
        self.diagnosis.add_forecast(&forecast, &mut self.progress.evidence);
        self.write(Entry::Forecast(forecast))
    }
}

/// One table with a row for each step of each forecast. A group for each would be slow for a year of hourly dispatches.
pub(crate) struct ForecastLog {
    /// The rows' dimension scale, since neither of their times is unique.
    row: Stream<i64>,
    rows: i64,
    made_at: Stream,
    time: Stream,
    signals: Vec<Stream>,
}

impl ForecastLog {
    /// For forecasts of the same signals as `first`.
    pub fn create(file: &H5File, first: &Forecast) -> Result<ForecastLog> {
        // A unit may be named `time`, so the signals have a group of their own.
        file.create_group("forecasts")?;
        file.create_group("forecasts/signals")?;
        let named = first.signals.iter().map(|signal| (signal.name.as_str(), signal.unit.as_str()));
        let log = ForecastLog {
            row: Stream::create(file, "forecasts/row", "1")?,
            rows: 0,
            made_at: Stream::create(file, "forecasts/made_at", "s")?,
            time: Stream::create(file, "forecasts/time", "s")?,
            signals: create_streams(file, "forecasts/signals", Vec::new(), named)?,
        };
        let columns = [&log.made_at, &log.time].into_iter().chain(&log.signals);
        make_axis(&log.row.dataset, "row", columns.map(|column| &column.dataset))?;
        Ok(log)
    }

    pub fn push(&mut self, forecast: &Forecast) -> Result<()> {
        for end in &forecast.ends {
            self.row.push(self.rows)?;
            self.rows += 1;
            self.made_at.push(forecast.made_at.seconds())?;
            self.time.push(end.seconds())?;
        }
        for (stream, signal) in self.signals.iter_mut().zip(&forecast.signals) {
            signal.means.iter().try_for_each(|&mean| stream.push(mean))?;
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        self.row.flush()?;
        [&mut self.made_at, &mut self.time].into_iter().chain(&mut self.signals).try_for_each(Stream::flush)
    }
}
