//! Each unit alone, under signals like those of its training.

use super::Trial;
use crate::accuracy::{Trace, free_runs};
use crate::experiment::Experiment;
use crate::{Job, Scale, Training};
use iesim_plant_models::Quantity::{self, Cooling, Flow};
use iesim_plant_models::signals::Source;
use iesim_plant_models::{IntegrationError, Rig, Water};

const EPISODES: usize = 400;

impl Trial<'_> {
    pub(super) fn units(&self) -> Result<Vec<(String, &'static str, Trace)>, IntegrationError> {
        let mut found = Vec::new();
        for (unit, member) in self.plant.members().iter().enumerate() {
            let traces = match (Job::of(member, self.scale, self.step, &Training::default()), self.scale) {
                (Some(job), _) => self.network(unit, &job)?,
                (None, Scale::Long) if member.is_on_water_as(Water::Stores) => {
                    vec![(Cooling, self.tank(unit)?)]
                }
                (None, _) => Vec::new(),
            };
            for (quantity, mut trace) in traces {
                let signals = member.signals();
                let signal = signals.iter().find(|signal| signal.source == Source::Quantity(quantity));
                let signal = signal.expect("every output is a signal");
                let scale = member.ratings.scale(quantity);
                let believed = scale / self.to_believed(unit, quantity);
                trace.actual.iter_mut().chain(&mut trace.predicted).for_each(|value| *value *= believed);
                found.extend((scale != 0.0).then(|| (member.path(signal), signal.unit, trace)));
            }
        }
        Ok(found)
    }

    /// Per unit of the believed ratings.
    fn network(&self, unit: usize, job: &Job) -> Result<Vec<(Quantity, Trace)>, IntegrationError> {
        let (narx, purpose) = (&self.models[unit].as_ref().expect("it has a job").narx, &job.purpose);
        let mut experiment = Experiment::new(job);
        experiment.length = narx.delays.history() + self.horizon();
        let mut episodes = experiment.episodes(EPISODES, &self.random(&job.unit_name))?;
        for episode in &mut episodes {
            for (rows, quantities) in
                [(&mut episode.inputs, &purpose.inputs), (&mut episode.outputs, &purpose.outputs)]
            {
                let columns = rows.iter_mut().zip(quantities.iter().cycle());
                columns.for_each(|(value, &quantity)| *value *= self.to_believed(unit, quantity));
            }
        }
        Ok(purpose.outputs.iter().copied().zip(free_runs(narx, &episodes)).collect())
    }

    /// The scheduler takes a tank's cooling to be its flow.
    fn tank(&self, unit: usize) -> Result<Trace, IntegrationError> {
        let (member, mut trace) = (&self.plant.members()[unit], Trace::default());
        let (physics, mut random) = (member.unit.physics(), self.random(&member.name));
        for _ in 0..4 * self.horizon() {
            let flow = random.uniform(-1.0, 1.0);
            let settled = Rig::new(&physics, &physics.spec()).settled(&[(Flow, flow)])?;
            let actual = settled[Cooling] * self.to_believed(unit, Cooling);
            trace.push(actual, flow * self.to_believed(unit, Flow));
        }
        Ok(trace)
    }
}
