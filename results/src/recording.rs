//! One run's record, from before its first step to the finished file.

use crate::checkpoint::{Entry, format_1};
use crate::columns::{Column, Columns};
use crate::diagnosis::{Diagnosis, Evidence, Finding};
use crate::extrapolation::{Counts, RangeMeter};
use crate::figures::Figures;
use crate::file::ResultFile;
use crate::forecasts::Expectation;
use crate::metrics::{Meter, Sums};
use crate::{Checkpoint, Extrapolation, Journal, Metric, Missed, ResultError, SolveSummary, TrainedRange};
use iesim_engine::{ModuleError, Saved, Time};
use iesim_plant_models::records::{Plan, Solve};
use iesim_plant_models::{Billing, Market, Plant};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::path::{Path, PathBuf};

/// What a result says about its run.
#[derive(Clone, Debug)]
pub struct Header {
    /// The resolved YAML, with every default filled in.
    pub scenario: String,
    /// The label under which tables and plots show the run.
    pub scheme: String,
    pub start: String,
    /// The plant's step.
    pub step: Time,
    /// Between the file's rows: a whole number of steps.
    pub period: Time,
    /// Between the plans that the file keeps, counted from midnight, if it does not keep all.
    pub plan_period: Option<Time>,
    /// The groups and signals that the file keeps, if not all.
    pub signals: Option<Vec<String>>,
    /// Signals beside the plant's, such as an FMU's.
    pub others: Vec<Column>,
    pub seed: u64,
    pub currency: String,
    /// Of data files and weights: the name of a root attribute, and its value.
    pub hashes: Vec<(String, String)>,
    /// The plant as the controllers are told it is, whose ratings their plans are in.
    pub believed: Plant,
    /// Of the networks in use.
    pub ranges: Vec<TrainedRange>,
    pub scoring: Scoring,
}

/// What the metrics and the findings need to know of a run, beside its plant and its market.
#[derive(Clone, Debug, Default)]
pub struct Scoring {
    /// The steps that end by then are not scored.
    pub warm_up: Time,
    /// Local time since midnight at the start.
    pub time_of_day: Time,
    pub billing: Billing,
    /// Of all units, if any has one [per year].
    pub capital_cost: Option<f64>,
    /// Whether any controller tries to keep the target and the comfort band.
    pub is_controlled: bool,
    /// What hinders the controllers in this scenario, such as "noisy meters (`control.sensor_noise`)".
    pub imperfections: Vec<&'static str>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Summary {
    pub metrics: Vec<Metric>,
    /// In the order in which the controllers were named.
    pub solves: Vec<SolveSummary>,
    pub missed: Missed,
    /// What went badly, and why.
    pub findings: Vec<Finding>,
    /// If the controllers use networks whose ranges are known.
    pub extrapolation: Option<Extrapolation>,
    /// The steps after which the controllers lacked a measurement.
    pub lost_measurements: u64,
    /// The most by which a commitment overrode the baseline of a user's scheduler [kW].
    pub overridden_baseline: f64,
}

/// All that a recording remembers beside its file.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Progress {
    pub steps: u64,
    pub sums: Sums,
    pub solves: Vec<SolveSummary>,
    pub missed: Missed,
    pub outside: Counts,
    pub evidence: Evidence,
    /// Whether every instant up to the run's end was recorded.
    pub is_complete: bool,
}

/// `run.incomplete.h5` for `run.h5`. Only a whole result takes the name that was asked for.
pub fn incomplete_path(result: &Path) -> PathBuf {
    match result.extension() {
        Some(extension) => result.with_extension("incomplete").with_added_extension(extension),
        None => result.with_extension("incomplete"),
    }
}

/// Sums a run's metrics and streams its file. Dropped before [`Recording::finish`], it leaves no file.
pub struct Recording {
    pub(crate) step: Time,
    pub(crate) columns: Columns,
    pub(crate) progress: Progress,
    pub(crate) file: Option<ResultFile>,
    /// Is told all that the file is.
    pub(crate) journal: Option<Journal>,
    /// The signals whose forecasts are stored.
    pub(crate) expectations: Vec<Expectation>,
    period: Time,
    plan_period: Option<Time>,
    time_of_day: Time,
    /// The number of those that report their solves.
    controllers: usize,
    /// The logged part of a row.
    logged: Vec<f64>,
    currency: String,
    pub(crate) meter: Meter,
    pub(crate) diagnosis: Diagnosis,
    ranges: RangeMeter,
    /// Each unit's band, if it is a building.
    comfort: Vec<Option<[f64; 2]>>,
}

impl Recording {
    /// Without a `path`, keeps the summary only. `controllers` names those that report their solves.
    pub fn create(
        path: Option<&Path>,
        header: Header,
        plant: &Plant,
        market: &Market,
        controllers: &[&str],
    ) -> Result<Recording, ResultError> {
        let columns = Columns::new(plant, &header);
        let file = path.map(|path| ResultFile::create(path, &header, &columns, controllers));
        let summary = |&name: &&str| SolveSummary { controller: name.into(), ..SolveSummary::default() };
        let solves = controllers.iter().map(summary).collect();
        Ok(Recording {
            step: header.step,
            file: file.transpose()?,
            journal: None,
            expectations: Vec::new(),
            period: header.period,
            plan_period: header.plan_period,
            time_of_day: header.scoring.time_of_day,
            controllers: controllers.len(),
            logged: Vec::new(),
            meter: Meter::new(plant, market, &header, &columns),
            diagnosis: Diagnosis::new(plant, &header, &columns),
            ranges: RangeMeter::new(header.ranges, &columns),
            columns,
            progress: Progress { solves, ..Progress::default() },
            currency: header.currency,
            comfort: header
                .believed
                .members()
                .iter()
                .map(|member| member.zone.map(|zone| zone.band))
                .collect(),
        })
    }

    /// Fills the file with what the `earlier` checkpoint holds, and keeps `journal` from then on.
    pub fn keep_journal(
        &mut self,
        journal: Journal,
        earlier: Option<&Checkpoint>,
    ) -> Result<(), ResultError> {
        self.journal = Some(journal);
        earlier.map_or(Ok(()), |earlier| earlier.replay(|entry| self.write(entry)))
    }

    /// Writes what a checkpoint of any build holds as an incomplete result. False if it holds no row.
    pub fn salvage(mut self, checkpoint: &Checkpoint, reason: &str) -> Result<bool, ResultError> {
        let Some((_, snapshot)) = checkpoint.state()? else { return Ok(false) };
        let recorder = snapshot.last_module().ok_or_else(|| checkpoint.lost("it holds no metrics"))?;
        let figures =
            self.figures_in(recorder, checkpoint.is_of_format_1).map_err(|cause| checkpoint.lost(cause))?;
        checkpoint.replay(|entry| match self.fits(&entry) {
            true => self.write(entry),
            false => Err(checkpoint.lost("it holds other signals or controllers")),
        })?;
        if !self.has_row(figures.steps) {
            return Ok(false);
        }
        if let Some(mut file) = self.file {
            file.mark_incomplete(reason)?;
            file.publish(&figures)?;
        }
        Ok(true)
    }

    /// The figures so far, for any later build, and then what this build needs to go on.
    pub(crate) fn save(&self) -> Result<Saved, ModuleError> {
        let figures = Figures::new(self.progress.steps, &self.summary());
        Saved::of(&(serde_json::to_string(&figures)?, &self.progress))
    }

    pub(crate) fn restore(&mut self, saved: &Saved) -> Result<(), ModuleError> {
        (_, self.progress) = saved.read::<(String, Progress)>()?;
        Ok(())
    }

    fn figures_in(&self, saved: &Saved, is_of_format_1: bool) -> Result<Figures, ModuleError> {
        if !is_of_format_1 {
            return Ok(serde_json::from_str(&saved.read::<String>()?)?);
        }
        let format_1::Progress { sums, outside, .. } = saved.read()?;
        let steps = sums.steps;
        let metrics = self.meter.metrics_of_format_1(&sums.into(), &self.currency);
        let extrapolation = self.ranges.shares(&outside, steps);
        Ok(Figures::new(steps, &Summary { metrics, extrapolation, ..Summary::default() }))
    }

    fn has_row(&self, steps: u64) -> bool {
        steps >= (self.period / self.step) as u64
    }

    /// Whether a checkpoint has this recording's signals and controllers.
    pub fn can_salvage(&self, checkpoint: &Checkpoint) -> bool {
        let mut all_fit = true;
        let replayed = checkpoint.replay(|entry| {
            all_fit &= self.fits(&entry);
            Ok(())
        });
        replayed.is_ok() && all_fit
    }

    fn fits(&self, entry: &Entry) -> bool {
        match entry {
            Entry::WithinNames(_) | Entry::Within(_) | Entry::Forecast(_) | Entry::Unknown => true,
            Entry::Start(row) => row.len() == self.columns.signals,
            Entry::Row(_, row) => row.len() == self.columns.logged.len(),
            Entry::Solve(controller, ..) => *controller < self.controllers,
            Entry::PlanWithoutFlows(_) => unreachable!("a replay gives it as a plan"),
            Entry::Plan(plan) => plan.units.len() == self.comfort.len(),
        }
    }

    /// Closes the file and gives it its name. Refuses a run that did not reach its end.
    pub fn finish(self) -> Result<Summary, ResultError> {
        if self.progress.is_complete { self.close() } else { Err(ResultError::Incomplete) }
    }

    /// Closes the record of a run that has stopped early, with the metrics so far. Its file is marked with the
    /// `reason`, and takes the name [`incomplete_path`]. Refuses a record without a row.
    pub fn finish_incomplete(mut self, reason: &str) -> Result<Summary, ResultError> {
        if !self.has_row(self.progress.steps) {
            return Err(ResultError::Incomplete);
        }
        self.file.iter_mut().try_for_each(|file| file.mark_incomplete(reason))?;
        self.close()
    }

    fn summary(&self) -> Summary {
        let Progress { steps, sums, solves, missed, outside, evidence, .. } = &self.progress;
        let metrics = self.meter.metrics(sums, &self.currency);
        Summary {
            findings: [self.meter.shortages(sums), self.diagnosis.findings(evidence, &metrics, sums.steps)]
                .concat(),
            metrics,
            solves: solves.clone(),
            missed: *missed,
            extrapolation: self.ranges.shares(outside, *steps),
            ..Summary::default()
        }
    }

    fn close(self) -> Result<Summary, ResultError> {
        let summary = self.summary();
        let figures = Figures::new(self.progress.steps, &summary);
        self.file.map_or(Ok(()), |file| file.publish(&figures))?;
        Ok(summary)
    }

    /// Takes the plant's initial state from `row`.
    pub(crate) fn start(&mut self, row: &[f64]) -> Result<(), ResultError> {
        self.check(row)?;
        self.progress.sums = self.meter.start(row);
        self.progress.evidence = self.diagnosis.start();
        self.write(Entry::Start(row[..self.columns.signals].into()))?;
        let Columns { all, logged_figures, .. } = &self.columns;
        let names = logged_figures.iter().map(|(column, name)| (name.clone(), all[*column].unit.clone()));
        self.write(Entry::WithinNames(names.collect()))
    }

    /// Records the step that ends at `time`.
    pub(crate) fn add_row(&mut self, time: Time, row: &[f64]) -> Result<(), ResultError> {
        self.check(row)?;
        self.progress.steps += 1;
        self.meter.add(time, row, &mut self.progress.sums);
        self.diagnosis.add(time, self.meter.period_end(time - self.step), row, &mut self.progress.evidence);
        self.ranges.add(row, &mut self.progress.outside);
        if !time.is_multiple_of(self.period) {
            return Ok(());
        }
        let mut logged = std::mem::take(&mut self.logged);
        logged.clear();
        logged.extend(self.columns.logged.iter().map(|&column| row[column]));
        logged.extend(self.columns.logged_figures.iter().map(|&(column, _)| row[column]));
        let (signals, figures) = logged.split_at(self.columns.logged.len());
        let written = self
            .write(Entry::Row(time, signals.into()))
            .and_then(|()| self.write(Entry::Within(figures.into())));
        self.logged = logged;
        written
    }

    pub(crate) fn add_solve(
        &mut self,
        controller: usize,
        time: Time,
        solve: &Solve,
    ) -> Result<(), ResultError> {
        self.progress.solves[controller].add(solve);
        self.write(Entry::Solve(controller, time, *solve))
    }

    pub(crate) fn add_plan(&mut self, plan: &Plan) -> Result<(), ResultError> {
        self.progress.sums.announced.add(plan);
        self.progress.evidence.add_plan(plan);
        self.progress.missed.add(plan, &self.comfort);
        if self.keeps_plan_of(plan.made_at) { self.write(Entry::Plan(Cow::Borrowed(plan))) } else { Ok(()) }
    }

    pub(crate) fn keeps_plan_of(&self, time: Time) -> bool {
        time == Time::ZERO
            || self.plan_period.is_none_or(|period| (time + self.time_of_day).is_multiple_of(period))
    }

    pub(crate) fn write(&mut self, entry: Entry) -> Result<(), ResultError> {
        let Some(file) = &mut self.file else { return Ok(()) };
        self.journal.iter().try_for_each(|journal| journal.add(&entry))?;
        file.write(&entry, &self.columns)
    }

    fn check(&self, row: &[f64]) -> Result<(), ResultError> {
        match self.columns.all.iter().zip(row).find(|(_, value)| !value.is_finite()) {
            Some((column, &value)) => Err(ResultError::NotFinite { signal: column.signal.clone(), value }),
            None => Ok(()),
        }
    }
}
