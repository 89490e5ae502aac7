//! Which networks a scenario needs, and getting them: shipped, from the user, from the cache, or by training.

use crate::threads::in_own_pool;
use crate::{Error, Monitor};
use iesim_config::Fault;
use iesim_controllers::custom::Layer;
use iesim_engine::Time;
use iesim_plant_models::signals::Source;
use iesim_results::TrainedRange;
use iesim_scenarios::{Scenario, SchedulerModel};
use iesim_surrogates::{Cache, Job, Library, Models, Scale, Surrogate, train};

/// Those on which our controllers use networks.
pub fn scales_in_use(scenario: &Scenario) -> Vec<Scale> {
    let control = &scenario.control;
    let has_relu = control.method.is_some_and(|method| method.scheduler == SchedulerModel::Relu);
    let scheduler = (has_relu && control.replacement(Layer::Scheduler).is_none()).then_some(Scale::Long);
    let realtime = control.layers().into_iter().filter_map(|layer| control.ours(layer)?.networks);
    let filters = control.layers().into_iter().filter_map(|layer| scenario.estimator_of(layer)?.networks);
    let mut scales = Vec::new();
    for scale in scheduler.into_iter().chain(realtime).chain(filters) {
        if !scales.contains(&scale) {
            scales.push(scale);
        }
    }
    scales
}

/// Every network on these scales that the user does not bring.
pub fn jobs(scenario: &Scenario, scales: &[Scale]) -> Vec<Job> {
    let scales: Vec<(Scale, Time)> =
        scales.iter().map(|&scale| (scale, scenario.control.step_of(scale))).collect();
    Job::all(&scenario.believed, &scales, &scenario.training)
}

pub fn models(scenario: &Scenario, library: &Library, scale: Scale) -> Result<Models, Error> {
    let models =
        library.models(&scenario.believed, scale, scenario.control.step_of(scale), &scenario.training);
    models.ok_or_else(|| Error::failed("a network that the controllers need has not been trained"))
}

/// Those of `jobs` that no earlier run has left in the cache.
pub fn uncached(jobs: &[Job]) -> Vec<Job> {
    let cache = Cache::of_user();
    jobs.iter().filter(|job| cache.as_ref().is_none_or(|cache| cache.find(job).is_none())).cloned().collect()
}

/// The units that `jobs` are for, each once.
pub fn unit_names(jobs: &[Job]) -> Vec<&str> {
    let mut names: Vec<&str> = jobs.iter().map(|job| job.unit_name.as_str()).collect();
    names.sort_unstable();
    names.dedup();
    names
}

pub fn training_note(jobs: &[Job]) -> String {
    let names = unit_names(jobs).join(", ");
    format!("note: training networks for {names}, as none at hand fits; later runs find them in the cache")
}

/// From the cache, or else trained and left there. Of several processes that need a network, one trains it.
pub fn obtain(jobs: &[Job], monitor: &dyn Monitor) -> Result<Vec<Surrogate>, Error> {
    let (cache, lacking) = (Cache::of_user(), uncached(jobs));
    let reserve = |cache: &Cache| cache.reserve(&lacking, |job| monitor.waiting_for(job));
    let _locks = cache.as_ref().filter(|_| !lacking.is_empty()).map(reserve);
    let (mut surrogates, mut missing) = (Vec::new(), Vec::new());
    for job in jobs {
        match cache.as_ref().and_then(|cache| cache.find(job)) {
            Some(surrogate) => surrogates.push(surrogate),
            None => missing.push(job.clone()),
        }
    }
    if !missing.is_empty() {
        monitor.training_starts(&missing);
        let trained =
            in_own_pool(|| train(&missing, &|effort| monitor.trained(effort)))?.map_err(Error::failed)?;
        let kept = cache.map_or(Err("there is no folder for it".into()), |cache| {
            cache.keep(&trained).map_err(|error| error.to_string())
        });
        if let Err(cause) = kept {
            let cause = format!("the next run must train again, as the cache cannot be written: {cause}");
            let help = "set the variable IESIM_CACHE to a folder that you may write to";
            monitor.warn(Fault::warning("", cause, help));
        }
        surrogates.extend(trained);
    }
    Ok(surrogates)
}

/// For each input of each unit, what all of its networks in use were trained on.
pub fn trained_ranges(scenario: &Scenario, library: &Library) -> Vec<TrainedRange> {
    let (plant, mut ranges) = (&scenario.believed, Vec::<TrainedRange>::new());
    let scales = scales_in_use(scenario).into_iter();
    for models in scales.filter_map(|scale| models(scenario, library, scale).ok()) {
        for (member, model) in plant.members().iter().zip(&models) {
            let inputs =
                model.iter().flat_map(|model| model.about.purpose.inputs.iter().zip(&model.about.ranges));
            for (&input, bounds) in inputs {
                let Some((signal, scale)) = member.shown_as(input, plant) else { continue };
                let name = format!("{}.{}", member.name, member.name_of(input));
                let [low, high] = bounds.map(|end| end * scale);
                let is_command = member.commands.iter().any(|command| command.quantity == input);
                match ranges.iter_mut().find(|known| known.name == name) {
                    Some(TrainedRange { bounds, .. }) => *bounds = [bounds[0].max(low), bounds[1].min(high)],
                    None => {
                        let switch = member.path_of(Source::On).filter(|_| is_command);
                        ranges.push(TrainedRange { name, signal, bounds: [low, high], switch });
                    }
                }
            }
        }
    }
    ranges
}
