//! Routes signals through the scenario's connections, and hides the FMUs on the bus in the demand.

use iesim_controllers::Belief;
use iesim_controllers::custom::Layer;
use iesim_engine::{Clock, Context, Engine, Input, Link, Module, ModuleError, Output, Random, Wire};
use iesim_plant_models::signals::MONTH_PEAK;
use iesim_plant_models::signals::{DEMAND, command_of};
use iesim_results::Column;
use iesim_scenarios::{Connection, FmuUnit, Scenario, is_of_plant};

pub struct Connections<'a> {
    pub scenario: &'a Scenario,
    pub belief: Belief<'a>,
}

/// What a result keeps of FMUs and connections.
pub fn columns(scenario: &Scenario) -> Vec<Column> {
    let outputs = scenario.fmus.iter().flat_map(|unit| &unit.wired.outputs);
    let outputs =
        outputs.map(|tie| Column { signal: tie.signal.clone(), unit: tie.unit.clone(), is_held: false });
    let received = scenario.connections.iter().flat_map(|connection| {
        connection.signals.iter().map(|(signal, unit)| Column {
            signal: connection.received(signal),
            unit: unit.clone(),
            is_held: true,
        })
    });
    let commands = scenario.fmus.iter().flat_map(|unit| &unit.commands);
    let commands =
        commands.map(|command| Column { signal: command.name.clone(), unit: String::new(), is_held: true });
    let has_demand_charge = !scenario.billing.periods.is_empty();
    let peak =
        has_demand_charge.then(|| Column { signal: MONTH_PEAK.into(), unit: "kW".into(), is_held: false });
    outputs.chain(commands).chain(received).chain(peak).collect()
}

impl<'a> Connections<'a> {
    /// The name under which `signal` enters `connection`.
    fn sent(&self, connection: &Connection, signal: &str) -> String {
        if connection.receivers.is_some() { self.belief.measured(signal) } else { command_of(signal) }
    }

    pub fn add(&self, engine: &mut Engine<'a>) {
        let Scenario { connections, seed, step, .. } = self.scenario;
        for connection in connections {
            let wire = |(signal, _): &(String, String)| Wire {
                from: self.sent(connection, signal),
                to: connection.received(signal),
                // A command begins as the one that the plant starts under.
                initial: connection.receivers.is_none().then(|| signal.clone()),
            };
            let wires: Vec<Wire> = connection.signals.iter().map(wire).collect();
            let random = Random::new(*seed, &format!("connections.{}", connection.name));
            engine.add(&format!("the connection `{}`", connection.name), Clock::every(*step), |ports| {
                Link::new(&connection.impairment, *step, random, &wires, ports)
            });
        }
    }

    /// For a controller, or with `None` for the plant.
    pub fn detours(&self, receiver: Option<Layer>) -> Vec<(String, String)> {
        let reaches = |connection: &&Connection| match (&connection.receivers, receiver) {
            (Some(layers), Some(layer)) => layers.contains(&layer),
            (layers, layer) => layers.is_none() && layer.is_none(),
        };
        let connections = self.scenario.connections.iter().filter(reaches);
        let sees_truth = receiver.is_some_and(|layer| self.scenario.sees_truth(layer));
        let detours = connections.flat_map(|connection| {
            connection
                .signals
                .iter()
                .filter(|(signal, _)| !(sees_truth && is_of_plant(signal)))
                .map(|(signal, _)| (self.sent(connection, signal), connection.received(signal)))
        });
        detours.collect()
    }

    /// Prepares `engine` for one of our real-time controllers, to which an FMU's power is so much less demand.
    /// Returns the detours that are then in force.
    pub fn route_to_ours(&self, engine: &mut Engine<'a>, layer: Layer) -> Vec<(String, String)> {
        let mut detours = self.detours(Some(layer));
        engine.reroute(detours.clone());
        let powers: Vec<String> = self.scenario.fmus.iter().filter_map(FmuUnit::power).collect();
        if !powers.is_empty() {
            let net = format!("{}/net demand", layer.name());
            engine.add("the net demand", Clock::every(self.scenario.step), |ports| NetDemand {
                demand: ports.input(DEMAND),
                sources: powers.iter().map(|power| ports.input(power)).collect(),
                net: ports.output(&net),
            });
            detours.insert(0, (DEMAND.into(), net));
            engine.reroute(detours.clone());
        }
        detours
    }
}

struct NetDemand {
    demand: Input,
    sources: Vec<Input>,
    net: Output,
}

impl Module for NetDemand {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let net =
            self.sources.iter().fold(*context.read(self.demand), |net, &power| net - context.read(power));
        context.write(self.net, net);
        Ok(())
    }
}
