//! `iesim train --data`

use super::networks::file_name;
use super::outputs::Reserved;
use super::progress::bar;
use super::table::{fixed, table};
use super::train::Train;
use super::{Answer, tell};
use iesim_config::Fault;
use iesim_experiments::Error;
use iesim_files::write_whole;
use iesim_plant_models::Member;
use iesim_scenarios::Scenario;
use iesim_series::read_log;
use iesim_surrogates::{Job, Lesson, Log, Scale, training_effort};
use serde_json::{Map, json};
use std::path::Path;

/// Without a name, the plant's only unit that has networks.
fn choose<'s>(scenario: &'s Scenario, name: Option<&str>) -> Result<&'s Member, Error> {
    let modelled = scenario.believed.members().iter().filter(|member| member.has_network());
    let names: Vec<String> = modelled.clone().map(|member| format!("`{}`", member.name)).collect();
    let named: Vec<&Member> = modelled.filter(|member| name.is_none_or(|name| member.name == name)).collect();
    let cause = name.map_or("it is not said which unit the log is of".into(), |name| {
        format!("no unit `{name}` has networks")
    });
    match named[..] {
        [member] => Ok(member),
        _ => Err(Error::bad_input("--unit", cause, &format!("name one of {}", names.join(", ")))),
    }
}

fn read(scenario: &Scenario, member: &Member, job: &Job, data: &Path) -> Result<Log, Error> {
    let quantities = job.purpose.inputs.iter().chain(&job.purpose.outputs);
    let shown = quantities.map(|&quantity| member.shown_as(quantity, &scenario.believed));
    let (signals, scales): (Vec<String>, Vec<f64>) =
        shown.map(|shown| shown.expect("results show all")).unzip();
    let (times, mut columns) = read_log(data, &signals).map_err(|fault| Error::refused(vec![fault]))?;
    for (column, scale) in columns.iter_mut().zip(scales) {
        column.iter_mut().for_each(|value| *value /= scale);
    }
    Ok(Log { times, columns: signals.into_iter().zip(columns).collect() })
}

impl Train {
    /// Fits the slow and the fast network, as far as the log allows. An hourly one is of nominal conditions, which a
    /// log does not show.
    pub(super) fn fit_to_log(&self, scenario: &Scenario, data: &Path) -> Result<Answer, Error> {
        let member = choose(scenario, self.unit.as_deref())?;
        let job = |scale| Job::of(member, scale, scenario.control.step_of(scale), &scenario.training);
        let jobs: Vec<Job> = [Scale::Slow, Scale::Fast].into_iter().filter_map(job).collect();
        let log = read(scenario, member, &jobs[0], data)?;
        let mut lessons = Vec::new();
        let mut refusals = Vec::new();
        for job in jobs {
            let scale = job.purpose.scale.name();
            let file = file_name(member, job.purpose.scale, "onnx");
            match Lesson::new(job, &log) {
                Ok(lesson) => lessons.push((lesson, file)),
                Err((cause, cure)) => {
                    refusals.push((format!("this log gives no {scale} network, as {cause}"), cure))
                }
            }
        }
        if lessons.is_empty() {
            return Err(Error::refused(
                refusals.into_iter().map(|(cause, cure)| Fault::new(data.display(), cause, cure)).collect(),
            ));
        }
        refusals.into_iter().for_each(|(cause, cure)| tell(Fault::warning(data.display(), cause, cure)));
        let _reserved = Reserved::in_folder(&self.out, lessons.iter().map(|(_, file)| file), self.force)?;

        let jobs: Vec<Job> = lessons.iter().map(|(lesson, _)| lesson.job.clone()).collect();
        let bar = bar("training", training_effort(&jobs));
        let (mut rows, mut errors, mut usage) = (Vec::new(), Map::new(), String::new());
        for (lesson, file) in lessons {
            let path = self.out.join(file);
            let surrogate = lesson.learn(&|effort| bar.inc(effort));
            write_whole(&path, surrogate.to_onnx())?;
            let scale = surrogate.about.purpose.scale.name();
            let outputs = &log.columns[surrogate.narx.inputs()..];
            let tested = outputs.iter().map(|(name, _)| name.clone()).zip(surrogate.about.nrmse);
            rows.extend(tested.clone().map(|(name, error)| vec![scale.to_owned(), name, fixed(error, 5)]));
            errors.insert(scale.to_owned(), tested.collect());
            usage += &format!("      {scale}: {{file: {}}}\n", json!(path.display().to_string()));
        }
        let text = format!(
            "{}\nTo use them, add this to the scenario, with paths relative to it:\n\ncontrol:\n  networks:\n    {}:\n{usage}",
            table("llr", &["scale", "signal", "NRMSE on the log's last tenth"], rows),
            json!(member.name)
        );
        Ok(Answer { text, json: json!({ "nrmse": errors }) })
    }
}
