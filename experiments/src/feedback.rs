//! What stands between the plant and a controller, beside the connections: an estimator, and the time of a solve.

use crate::Error;
use crate::assemble::{LoopBuilder, sample_clock};
use crate::networks::models;
use iesim_controllers::custom::Layer;
use iesim_controllers::kinds::Kind;
use iesim_controllers::{Belief, DIRECTIVE, ESTIMATE, Estimating, Estimator, Late, SensorNoise};
use iesim_engine::{Engine, Time};
use iesim_plant_models::signals::{STATE, Source, command_of};
use iesim_scenarios::{FmuUnit, Scenario};

/// A signal, and the name under which a controller writes it while its solve takes time.
fn early(controller: &str, signal: String) -> (String, String) {
    let name = format!("{controller}/early {signal}");
    (signal, name)
}

impl<'a> LoopBuilder<'a> {
    /// Prepares `engine` for our controller in this layer, and returns what that controller is told.
    pub(crate) fn add_feedback(&self, engine: &mut Engine<'a>, layer: Layer) -> Result<Belief<'a>, Error> {
        let (scenario, connections) = (self.scenario, self.connections());
        let mut detours = connections.route_to_ours(engine, layer);
        if scenario.sees_truth(layer) {
            return Ok(Belief { noise: &SensorNoise::NONE, sees_truth: true, ..self.belief() });
        }
        let Some(kind) = scenario.estimator_of(layer) else { return Ok(self.belief()) };
        // Two layers share an estimator if they have the same meters.
        let is_shared = connections.detours(Some(Layer::Slow)) == connections.detours(Some(Layer::Fast))
            && kind.layer == Layer::Fast;
        let owner = if is_shared { Layer::Realtime } else { layer };
        let [estimate, states] = [ESTIMATE, STATE].map(|signal| format!("{}/{signal}", owner.name()));
        if !engine.has_signal(&estimate) {
            engine.reroute([detours.clone(), self.commands_as_issued()].concat());
            self.add_estimator(engine, layer, kind, [estimate.clone(), states.clone()])?;
        }
        detours.extend([(ESTIMATE.into(), estimate), (STATE.into(), states)]);
        engine.reroute(detours);
        Ok(self.belief())
    }

    /// Detours to the lower controller's commands before the time of its solve has passed. To an estimator that compares
    /// them with the meters, that time is then a delay like any other.
    fn commands_as_issued(&self) -> Vec<(String, String)> {
        let Scenario { plant, control, .. } = self.scenario;
        let is_late = |kind: &&Kind| control.settings.solve_time.of(kind.name).is_some();
        let Some(kind) = control.ours(Layer::Fast).filter(is_late) else { return Vec::new() };
        let mut detours = Vec::new();
        for member in plant.members().iter().filter(|member| member.is_quick || kind.commands_all) {
            for signal in
                member.signals().iter().filter(|signal| signal.is_command && signal.source != Source::On)
            {
                detours.push(early(kind.name, command_of(&member.path(signal))));
            }
        }
        detours
    }

    /// With the model and the period of `kind`, and the meters of `layer`.
    fn add_estimator(
        &self,
        engine: &mut Engine<'a>,
        layer: Layer,
        kind: &Kind,
        [estimate, states]: [String; 2],
    ) -> Result<(), Error> {
        let (scenario, settings) = (self.scenario, &self.scenario.control.settings);
        let mut link_noise = Vec::new();
        for link in &scenario.connections {
            if link.receivers.as_ref().is_some_and(|layers| layers.contains(&layer)) {
                link_noise
                    .extend(link.signals.iter().map(|(signal, _)| (signal.clone(), link.impairment.noise)));
            }
        }
        let period = (kind.period)(settings);
        let work = Estimating {
            belief: self.belief(),
            settings: if kind.is_on_equations() { &settings.estimator } else { &settings.filter },
            period,
            networks: kind.networks.map(|scale| models(scenario, self.library, scale)).transpose()?,
            link_noise,
            robust: scenario.control.robust(),
            fmu_powers: scenario.fmus.iter().filter_map(FmuUnit::power).collect(),
            time_of_day: scenario.time_of_day,
            estimate,
            states,
        };
        let clock = sample_clock(scenario, period, Time::ZERO);
        engine.add("the estimator", clock, |ports| Estimator::new(work, ports));
        Ok(())
    }

    /// Lets `add` put the controller of this layer into `engine`, and delays its answers by the time of its solves.
    pub(crate) fn charge_solve_time<T>(
        &self,
        engine: &mut Engine<'a>,
        layer: Layer,
        add: impl FnOnce(&mut Engine<'a>) -> T,
    ) -> T {
        let (scenario, control) = (self.scenario, &self.scenario.control);
        let Some((name, period)) = control.name_and_period(layer) else { return add(engine) };
        let Some(delay) = control.settings.solve_time.of(name) else { return add(engine) };
        let commands = scenario.plant.command_signals().into_iter().map(|(path, _)| path);
        let commands = commands
            .chain(scenario.share().external.into_iter().map(|own| own.name))
            .map(|path| command_of(&path));
        let mut answers: Vec<_> =
            commands.chain([DIRECTIVE.into()]).map(|signal| early(name, signal)).collect();
        engine.divert(answers.clone());
        let added = add(engine);
        engine.divert(Vec::new());
        answers.retain(|(_, early)| engine.has_signal(early));
        let clock = sample_clock(scenario, period, delay);
        engine.add(&format!("the solve time of `{name}`"), clock, |ports| Late::new(&answers, ports));
        added
    }
}
