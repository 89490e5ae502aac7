//! The layout of a result file.

use crate::checkpoint::Entry;
use crate::columns::Columns;
use crate::figures::Figures;
use crate::forecasts::{Forecast, ForecastLog};
use crate::schedule::write_plan;
use crate::solves::SolveLog;
use crate::stream::{Stream, make_axis, set_initial};
use crate::unfinished::Unfinished;
use crate::{Extrapolation, Header, ResultError, incomplete_path};
use iesim_engine::Time;
use iesim_files::WriteError;
use iesim_plant_models::Member;
use rust_hdf5::{H5File, Result};
use std::path::{Path, PathBuf};

/// Goes up when a reader of older files would misread newer ones.
pub(crate) const FORMAT: i64 = 2;
/// Its metrics are sums over the steps' ends, and it has no `/within`.
pub(crate) const SAMPLED_FORMAT: i64 = 1;
/// The attribute that says why a run stopped early.
pub(crate) const INCOMPLETE: &str = "incomplete";
/// The attribute that holds the findings as JSON, if there are any.
pub(crate) const FINDINGS: &str = "findings";
/// [bytes]
const LONGEST_REASON: usize = 8000;

pub(crate) struct ResultFile {
    path: PathBuf,
    unfinished: Unfinished,
    members: Vec<Member>,
    streams: Streams,
    plans: u64,
}

struct Streams {
    time: Stream,
    /// One per logged column.
    signals: Vec<Stream>,
    /// One per logged figure. The rows of a checkpoint of format 1 have none.
    within: Option<Vec<Stream>>,
    /// One per controller.
    solves: Vec<SolveLog>,
    forecasts: Option<ForecastLog>,
}

type Written<T = ()> = std::result::Result<T, ResultError>;

impl ResultFile {
    pub fn create(
        path: &Path,
        header: &Header,
        columns: &Columns,
        controllers: &[&str],
    ) -> Written<ResultFile> {
        let members = header.believed.members().to_vec();
        let unusable = |name: &str| name.is_empty() || name.contains(['.', '/', '\0']);
        if let Some(Member { name, .. }) = members.iter().find(|member| unusable(&member.name)) {
            let cause = format!("{name:?} cannot name an HDF5 group");
            return Err(WriteError::new(path, cause, "give the unit a name without `.`, `/` or NUL").into());
        }
        let unfinished = Unfinished::create(path)?;
        let file = unfinished.file();
        let streams = write_header(file, header)
            .and_then(|()| Streams::create(file, columns, controllers))
            // A disk that is already full shows now, not after the run.
            .and_then(|streams| file.flush().map(|()| streams))
            .map_err(|error| ResultError::writing(path, error))?;
        Ok(ResultFile { path: path.to_owned(), unfinished, members, streams, plans: 0 })
    }

    pub fn write(&mut self, entry: &Entry, columns: &Columns) -> Written {
        let written = match entry {
            Entry::Start(row) => self.streams.note_initial(row, columns),
            Entry::Row(time, row) => self.streams.push(*time, row),
            Entry::Solve(controller, time, solve) => self.streams.solves[*controller].push(*time, solve),
            Entry::WithinNames(names) => self.streams.create_within(self.unfinished.file(), names),
            Entry::Within(row) => self.streams.push_within(row),
            Entry::Forecast(forecast) => self.streams.push_forecast(self.unfinished.file(), forecast),
            Entry::Unknown | Entry::PlanWithoutFlows(_) => Ok(()),
            Entry::Plan(plan) => {
                self.plans += 1;
                write_plan(self.unfinished.file(), self.plans - 1, plan, &self.members)
            }
        };
        written.map_err(|error| ResultError::writing(&self.path, error))
    }

    pub fn mark_incomplete(&mut self, reason: &str) -> Written {
        self.path = incomplete_path(&self.path);
        self.unfinished.draft.redirect(&self.path);
        let mut reason = reason.replace('\0', " ");
        reason.truncate(reason.floor_char_boundary(LONGEST_REASON));
        let written = self.unfinished.file().set_attr_string(INCOMPLETE, &reason);
        written.map_err(|error| ResultError::writing(&self.path, error))
    }

    pub fn publish(mut self, figures: &Figures) -> Written {
        let format = if self.streams.within.is_some() { FORMAT } else { SAMPLED_FORMAT };
        self.streams
            .flush()
            .and_then(|()| self.unfinished.file().set_attr_numeric("format", &format))
            .and_then(|()| write_figures(self.unfinished.file(), figures))
            .and_then(|()| self.unfinished.publish())
            .map_err(|error| ResultError::writing(&self.path, error))
    }
}

impl Streams {
    fn create(file: &H5File, columns: &Columns, controllers: &[&str]) -> Result<Streams> {
        for group in ["signals", "signals/inputs", "signals/grid", "schedule", "solves"] {
            file.create_group(group)?;
        }
        let logged = columns.logged.iter().map(|&column| &columns.all[column]);
        let named = logged.map(|column| (column.signal.as_str(), column.unit.as_str()));
        let signals = create_streams(file, "signals", vec!["inputs", "grid"], named)?;
        let time = Stream::create(file, "time", "s")?;
        make_axis(&time.dataset, "time", signals.iter().map(|signal| &signal.dataset))?;
        let solves = controllers.iter().map(|controller| SolveLog::create(file, controller));
        Ok(Streams { time, signals, within: None, forecasts: None, solves: solves.collect::<Result<_>>()? })
    }

    fn create_within(&mut self, file: &H5File, names: &[(String, String)]) -> Result<()> {
        file.create_group("within")?;
        let named = names.iter().map(|(name, unit)| (name.as_str(), unit.as_str()));
        let streams = create_streams(file, "within", Vec::new(), named)?;
        streams.iter().try_for_each(|stream| stream.dataset.attach_scale(0, &self.time.dataset))?;
        self.within = Some(streams);
        Ok(())
    }

    fn push_within(&mut self, row: &[f64]) -> Result<()> {
        self.within.iter_mut().flatten().zip(row).try_for_each(|(figure, &value)| figure.push(value))
    }

    fn push_forecast(&mut self, file: &H5File, forecast: &Forecast) -> Result<()> {
        match &mut self.forecasts {
            Some(log) => log.push(forecast),
            None => self.forecasts.insert(ForecastLog::create(file, forecast)?).push(forecast),
        }
    }

    /// Notes what each logged store holds at the start.
    fn note_initial(&self, row: &[f64], columns: &Columns) -> Result<()> {
        let logged = self.signals.iter().zip(&columns.logged);
        let mut stores = logged.filter(|(_, column)| columns.stores.contains(column));
        stores.try_for_each(|(signal, &store)| set_initial(&signal.dataset, row[store]))
    }

    fn push(&mut self, time: Time, row: &[f64]) -> Result<()> {
        self.time.push(time.seconds())?;
        self.signals.iter_mut().zip(row).try_for_each(|(signal, &value)| signal.push(value))
    }

    fn flush(&mut self) -> Result<()> {
        self.time.flush()?;
        self.signals.iter_mut().chain(self.within.iter_mut().flatten()).try_for_each(Stream::flush)?;
        self.forecasts.iter_mut().try_for_each(ForecastLog::flush)?;
        self.solves.iter_mut().try_for_each(SolveLog::flush)
    }
}

/// A dataset `parent/group/name` for each `group.name` and unit. The `groups` are there already.
pub(crate) fn create_streams<'n>(
    file: &H5File,
    parent: &str,
    mut groups: Vec<&'n str>,
    named: impl Iterator<Item = (&'n str, &'n str)>,
) -> Result<Vec<Stream>> {
    let mut streams = Vec::new();
    for (path, unit) in named {
        let (group, name) = path.split_once('.').unwrap_or_default();
        if !groups.contains(&group) {
            file.create_group(&format!("{parent}/{group}"))?;
            groups.push(group);
        }
        streams.push(Stream::create(file, &format!("{parent}/{group}/{name}"), unit)?);
    }
    Ok(streams)
}

fn write_header(file: &H5File, header: &Header) -> Result<()> {
    file.set_attr_string("version", env!("CARGO_PKG_VERSION"))?;
    file.set_attr_string("scenario", &header.scenario)?;
    file.set_attr_string("scheme", &header.scheme)?;
    file.set_attr_string("start", &header.start)?;
    file.set_attr_numeric("step", &header.step.seconds())?;
    file.set_attr_numeric("period", &header.period.seconds())?;
    file.set_attr_numeric("warm_up", &header.scoring.warm_up.seconds())?;
    file.set_attr_numeric("seed", &header.seed)?;
    file.set_attr_string("currency", &header.currency)?;
    header.hashes.iter().try_for_each(|(name, hash)| file.set_attr_string(name, hash))
}

fn write_figures(file: &H5File, figures: &Figures) -> Result<()> {
    if !figures.findings.is_empty() {
        file.set_attr_string(FINDINGS, &serde_json::to_string(&figures.findings).expect("plain data"))?;
    }
    let group = file.create_group("metrics")?;
    figures.metrics.iter().try_for_each(|(name, value)| group.set_attr_numeric(name, value))?;
    let Some(Extrapolation { share, inputs }) = &figures.extrapolation else { return Ok(()) };
    let group = file.create_group("extrapolation")?;
    group.set_attr_numeric("share", share)?;
    inputs.iter().try_for_each(|(name, share)| group.set_attr_numeric(name, share))
}
