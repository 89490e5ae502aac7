//! What `--out` writes.

use super::Dispatch;
use super::runs::{Runs, Study};
use iesim_controllers::Dispatcher;
use iesim_experiments::Error;
use iesim_files::{spreadsheet_text, write_whole};
use iesim_results::arrays::{self, Group};
use iesim_scenarios::case::Loaded;
use std::path::Path;

/// Goes up when a reader of older files would misread newer ones.
const FORMAT: u64 = 1;
const COMMON: [&str; 3] = ["dispatch.h5", "summary.csv", "report.html"];

impl Dispatch {
    pub(super) fn file_names(&self) -> Vec<String> {
        let mut names = COMMON.map(String::from).to_vec();
        names.extend(self.methods.iter().map(|method| format!("{method}.csv")));
        if self.weights.is_none() {
            let trained = self.methods.iter().filter(|method| matches!(method, Dispatcher::Learned(_)));
            names.extend(trained.map(|method| format!("{method}.safetensors")));
        }
        names
    }

    pub(super) fn write(&self, folder: &Path, loaded: &Loaded, study: &Study) -> Result<(), Error> {
        let [hdf5, summary, report] = COMMON.map(|name| folder.join(name));
        let groups =
            [self.root(loaded, study)].into_iter().chain(study.methods.iter().map(|runs| group(study, runs)));
        arrays::write(&hdf5, &groups.collect::<Vec<_>>())?;
        write_whole(&summary, summary_table(study))?;
        for runs in &study.methods {
            write_whole(&folder.join(format!("{}.csv", runs.method)), periods_table(study, runs))?;
            if let Some((model, _)) = &runs.best().trained {
                write_whole(&folder.join(format!("{}.safetensors", runs.method)), model.to_bytes())?;
            }
        }
        Ok(write_whole(&report, super::page::page(&self.case, study))?)
    }

    fn root(&self, Loaded { case, text, data_hashes, .. }: &Loaded, study: &Study) -> Group {
        let list = |names: &[&str]| serde_json::json!(names).to_string();
        let texts = [
            ("version", env!("CARGO_PKG_VERSION").into()),
            ("case", text.clone()),
            ("changes", list(&self.changes.iter().map(String::as_str).collect::<Vec<_>>())),
            ("generators", list(&case.names()[..case.generators.len()])),
        ];
        let hashes = data_hashes.iter().map(|(key, hash)| (format!("sha256:{key}"), hash.clone()));
        let numbers = [
            ("period", Some(3600.0 * case.hours)),
            ("train_share", Some(self.train_share)),
            ("lower_bound", study.lower_bound),
        ];
        let available =
            case.renewables.iter().map(|own| (format!("{}_available", own.name), own.available.clone()));
        let series = [("load".into(), case.load.clone())].into_iter().chain(available);
        Group {
            path: String::new(),
            texts: texts.map(|(name, text)| (name.to_owned(), text)).into_iter().chain(hashes).collect(),
            counts: [("format", FORMAT)]
                .into_iter()
                .chain(self.iterations.map(|count| ("iterations", count.into())))
                .collect(),
            numbers: numbers.into_iter().filter_map(|(name, number)| Some((name, number?))).collect(),
            arrays: series.map(|(name, values)| (name, vec![values.len()], values)).collect(),
        }
    }
}

fn group(study: &Study, runs: &Runs) -> Group {
    let (best, periods, count) = (runs.best(), study.case.periods(), study.case.generators.len());
    let histories = runs.all.iter().flat_map(|run| run.history.clone()).collect();
    let mut arrays = vec![
        ("power".into(), vec![periods, count], study.power(best).concat()),
        ("costs".into(), vec![runs.all.len()], runs.costs().collect()),
        ("convergence".into(), vec![runs.all.len(), best.history.len()], histories),
    ];
    for (name, values) in study.columns(best).into_iter().skip(count) {
        arrays.push((name.into(), vec![periods], values));
    }
    let seeds = [("seed", best.seed), ("first_seed", runs.all[0].seed)];
    Group {
        path: runs.method.to_string(),
        texts: Vec::new(),
        counts: seeds.into_iter().filter_map(|(name, seed)| Some((name, seed?))).collect(),
        numbers: vec![("cost", best.dispatch.cost()), ("seconds", best.seconds)],
        arrays,
    }
}

fn csv<'h>(header: impl IntoIterator<Item = &'h str>, rows: impl Iterator<Item = Vec<String>>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header.into_iter().map(spreadsheet_text)).expect("memory can be written");
    rows.for_each(|row| writer.write_record(row).expect("the rows are equally long"));
    writer.into_inner().expect("memory can be written")
}

fn summary_table(study: &Study) -> Vec<u8> {
    let runs = study.methods.iter().flat_map(|runs| runs.all.iter().map(move |run| (runs.method, run)));
    let rows = runs.map(|(method, run)| {
        let cost = run.dispatch.cost();
        let seed = run.seed.map(|seed| seed as f64);
        let numbers = [seed, Some(cost), study.lower_bound, study.gap(cost), Some(run.seconds)];
        let cells = numbers.map(|number| number.map_or(String::new(), |number| number.to_string()));
        [method.to_string()].into_iter().chain(cells).collect()
    });
    csv(["method", "seed", "cost", "lower_bound", "gap", "seconds"], rows)
}

fn periods_table(study: &Study, runs: &Runs) -> Vec<u8> {
    let numbers = (1..=study.case.periods()).map(|period| period as f64).collect();
    let mut columns = vec![("period", numbers), ("load", study.case.load.clone())];
    columns.extend(study.columns(runs.best()));
    let row = |period: usize| columns.iter().map(|(_, values)| values[period].to_string()).collect();
    csv(columns.iter().map(|(name, _)| *name), (0..study.case.periods()).map(row))
}
