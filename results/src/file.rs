//! The layout of a result file.

use crate::checkpoint::Entry;
use crate::columns::Columns;
use crate::schedule::write_plan;
use crate::solves::SolveLog;
use crate::stream::{Stream, make_axis, set_initial};
use crate::unfinished::Unfinished;
use crate::{Extrapolation, Header, Metric, ResultError, incomplete_path};
use iesim_engine::Time;
use iesim_files::WriteError;
use iesim_plant_models::Member;
use rust_hdf5::{H5File, Result};
use std::path::{Path, PathBuf};

/// Goes up when a reader of older files would misread newer ones.
pub(crate) const FORMAT: i64 = 1;
/// The attribute that says why a run stopped early.
pub(crate) const INCOMPLETE: &str = "incomplete";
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
    /// One per controller.
    solves: Vec<SolveLog>,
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

    pub fn publish(mut self, metrics: &[Metric], extrapolation: Option<&Extrapolation>) -> Written {
        self.streams
            .flush()
            .and_then(|()| write_figures(self.unfinished.file(), metrics, extrapolation))
            .and_then(|()| self.unfinished.publish())
            .map_err(|error| ResultError::writing(&self.path, error))
    }
}

impl Streams {
    fn create(file: &H5File, columns: &Columns, controllers: &[&str]) -> Result<Streams> {
        for group in ["signals", "signals/inputs", "signals/grid", "schedule", "solves"] {
            file.create_group(group)?;
        }
        let mut groups = vec!["inputs", "grid"];
        let mut signals = Vec::new();
        for column in columns.logged.iter().map(|&column| &columns.all[column]) {
            let (group, name) = column.signal.split_once('.').expect("signals are named `group.name`");
            if !groups.contains(&group) {
                file.create_group(&format!("signals/{group}"))?;
                groups.push(group);
            }
            signals.push(Stream::create(file, &format!("signals/{group}/{name}"), &column.unit)?);
        }
        let time = Stream::create(file, "time", "s")?;
        make_axis(&time.dataset, "time", signals.iter().map(|signal| &signal.dataset))?;
        let solves = controllers.iter().map(|controller| SolveLog::create(file, controller));
        Ok(Streams { time, signals, solves: solves.collect::<Result<_>>()? })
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
        self.signals.iter_mut().try_for_each(Stream::flush)?;
        self.solves.iter_mut().try_for_each(SolveLog::flush)
    }
}

fn write_header(file: &H5File, header: &Header) -> Result<()> {
    file.set_attr_numeric("format", &FORMAT)?;
    file.set_attr_string("version", env!("CARGO_PKG_VERSION"))?;
    file.set_attr_string("scenario", &header.scenario)?;
    file.set_attr_string("scheme", &header.scheme)?;
    file.set_attr_string("start", &header.start)?;
    file.set_attr_numeric("step", &header.step.seconds())?;
    file.set_attr_numeric("period", &header.period.seconds())?;
    file.set_attr_numeric("seed", &header.seed)?;
    file.set_attr_string("currency", &header.currency)?;
    header.hashes.iter().try_for_each(|(name, hash)| file.set_attr_string(name, hash))
}

fn write_figures(file: &H5File, metrics: &[Metric], extrapolation: Option<&Extrapolation>) -> Result<()> {
    let group = file.create_group("metrics")?;
    metrics.iter().try_for_each(|metric| group.set_attr_numeric(metric.name, &metric.value))?;
    let Some(Extrapolation { share, inputs }) = extrapolation else { return Ok(()) };
    let group = file.create_group("extrapolation")?;
    group.set_attr_numeric("share", share)?;
    inputs.iter().try_for_each(|(name, share)| group.set_attr_numeric(name, share))
}
