//! A run whose signals follow a script, so that every metric has a closed form.

#![allow(dead_code, reason = "each test file uses a part")]

use iesim_engine::{Clock, Context, Engine, EngineError, Module, ModuleError, Outcome, Ports, Status, Time};
use iesim_plant_models::records::{PLAN, Plan, Solve, UnitPlan, solve_signal};
use iesim_plant_models::signals::*;
use iesim_plant_models::{Figure, Market, Plant, Unit, Water};
use iesim_results::{Header, Recording, Summary};
use std::path::Path;

/// A signal's value, from its name and the second at which it is written.
pub type Script = fn(&str, f64) -> f64;

pub const CONTROLLERS: [&str; 2] = ["scheduler", "fast"];

pub fn time(text: &str) -> Time {
    text.parse().unwrap()
}

pub fn unit(name: &str, type_name: &str) -> (String, Unit) {
    (name.to_owned(), Unit::of_type(type_name).unwrap())
}

/// The reference plant's units, each named after its type.
pub fn every_unit() -> Vec<(String, Unit)> {
    Unit::TYPES[..8].iter().map(|name| unit(name, name)).collect()
}

pub struct Run {
    pub plant: Plant,
    pub market: Market,
    pub header: Header,
    pub duration: Time,
    pub script: Script,
    pub controllers: &'static [&'static str],
}

impl Run {
    pub fn new(duration: &str, step: &str, script: Script) -> Run {
        Run {
            plant: Plant::new(every_unit()).unwrap(),
            market: Market::default(),
            header: Header {
                period: time(step),
                plan_period: None,
                signals: None,
                others: Vec::new(),
                scenario: "format: 1\n".into(),
                scheme: "P1".into(),
                start: "2021-07-15T00:00:00-05:00".into(),
                step: time(step),
                seed: u64::MAX,
                currency: "CAD".into(),
                hashes: vec![("sha256:data/prices.csv".into(), "c0ffee".into())],
                believed: Plant::new(every_unit()).unwrap(),
                ranges: Vec::new(),
                scoring: Default::default(),
            },
            duration: time(duration),
            script,
            controllers: &[],
        }
    }

    pub fn controlled(self) -> Run {
        Run { controllers: &CONTROLLERS, ..self }
    }

    pub fn header(&self) -> Header {
        Header { believed: self.plant.clone(), ..self.header.clone() }
    }

    pub fn recording(&self, path: Option<&Path>) -> Recording {
        Recording::create(path, self.header(), &self.plant, &self.market, self.controllers).unwrap()
    }

    /// The recording comes first, so that only the wiring can put it after the signals' writers.
    pub fn engine<'m>(&'m self, recording: &'m mut Recording) -> Engine<'m> {
        let mut engine = Engine::new(self.duration);
        recording.attach(&mut engine);
        let clock = Clock::every(self.header.step);
        let members = self.plant.members().iter();
        let measured = members.flat_map(|member| member.signals().into_iter().map(|each| member.path(&each)));
        let measured = measured.chain([GRID_POWER.to_owned()]);
        engine.add("plant", clock.including_end(), |ports| scripted(ports, measured, self.script));
        engine.add("figures", clock.including_end(), |ports| self.figures(ports));
        engine.add("inputs", clock, |ports| scripted(ports, held_signals(), self.script));
        if !self.controllers.is_empty() {
            add_controllers(&mut engine, &self.plant, self.header.step);
        }
        engine
    }

    /// The figures of a plant that holds, all through each step, the outputs of that step's end.
    fn figures<'r>(&'r self, ports: &mut Ports) -> impl Module + use<'r> {
        let connect = |figure: Figure| (figure, ports.output(&figure.signal(&self.plant)));
        let outputs: Vec<_> = Figure::all(&self.plant).into_iter().map(connect).collect();
        let paths = |name: &str| -> Vec<String> {
            self.plant.members().iter().map(|member| format!("{}.{name}", member.name)).collect()
        };
        let (currents, rooms) = (paths("current"), paths("temperature"));
        Firing(move |context: &mut Context| {
            let now = context.now();
            let of = |name: &str| (self.script)(name, now.seconds());
            let power = of(GRID_POWER);
            let error = power - (self.script)(TARGET, (now - self.header.step).seconds());
            for &(figure, output) in &outputs {
                let value = match figure {
                    Figure::Export => power,
                    Figure::Import => (-power).max(0.0),
                    Figure::AbsoluteError => error.abs(),
                    Figure::SquaredError => error * error,
                    Figure::AbsoluteCurrent(unit) => of(&currents[unit]).abs(),
                    Figure::Discomfort(unit) => ((of(&rooms[unit]) - 23.0).abs() - 1.0).max(0.0),
                    _ => unreachable!("no script has a genset or an island"),
                };
                context.write(output, value);
            }
        })
    }

    pub fn record(&self, path: Option<&Path>) -> Summary {
        let mut recording = self.recording(path);
        run_out(self.engine(&mut recording)).unwrap();
        recording.finish().unwrap()
    }
}

pub fn run_out(mut engine: Engine) -> Result<(), EngineError> {
    while engine.step()?.is_some() {}
    Ok(())
}

pub fn metric(summary: &Summary, name: &str) -> f64 {
    summary.metrics.iter().find(|metric| metric.name == name).unwrap().value
}

/// Compresses no better than a measured signal.
pub fn noise(name: &str, seconds: f64) -> f64 {
    (seconds + name.len() as f64).sin()
}

pub fn held_signals() -> impl Iterator<Item = String> {
    let disturbances = [AIR_TEMPERATURE, IRRADIANCE, DEMAND, COOLING_LOAD, WIND_SPEED];
    disturbances.into_iter().chain([PRICE, REGULATION, BASELINE, TARGET]).map(String::from)
}

struct Firing<F>(F);

impl<F: FnMut(&mut Context)> Module for Firing<F> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        (self.0)(context);
        Ok(())
    }
}

pub fn scripted<N: Iterator<Item = String>>(
    ports: &mut Ports,
    names: N,
    script: Script,
) -> impl Module + use<N> {
    let outputs: Vec<_> = names.map(|name| (ports.output(&name), name)).collect();
    Firing(move |context: &mut Context| {
        for (output, name) in &outputs {
            context.write(*output, script(name, context.now().seconds()));
        }
    })
}

/// A daily scheduler that proves no gap on its second day, and a controller that fails every tenth step.
fn add_controllers<'m>(engine: &mut Engine<'m>, plant: &'m Plant, step: Time) {
    let solve = |status, gap| {
        Some(Solve { outcome: Outcome { status, iterations: 3, objective: -1.5 }, seconds: 0.25, gap })
    };
    engine.add("scheduler", Clock::every(Time::DAY), |ports| {
        let (report, schedule) = (ports.output(&solve_signal("scheduler")), ports.output(PLAN));
        Firing(move |context: &mut Context| {
            let gap = if context.now() == Time::DAY { f64::INFINITY } else { 0.01 };
            context.write(report, solve(Status::Solved, Some(gap)));
            context.write(schedule, plan(plant, context.now()));
        })
    });
    engine.add("fast", Clock::every(step), |ports| {
        let report = ports.output(&solve_signal("fast"));
        Firing(move |context: &mut Context| {
            let status = if context.now() / step % 10 == 9 { Status::Stalled } else { Status::Solved };
            context.write(report, solve(status, None));
        })
    });
}

fn plan(plant: &Plant, made_at: Time) -> Plan {
    let list = |applies: bool, value: f64| vec![value; if applies { 24 } else { 0 }];
    let units = plant.members().iter().map(|member| UnitPlan {
        on: vec![true; if member.is_switched() || member.is_on_water_as(Water::Stores) { 24 } else { 0 }],
        command: list(!member.commands.is_empty(), 0.5),
        power: list(member.has_power(), 0.25),
        cooling: list(member.has_cooling(), 0.75),
        level: if member.zone.is_some() { list(true, 23.5) } else { list(member.store.is_some(), 0.6) },
        initial_level: if member.zone.is_some() { 23.0 } else { 0.5 },
        flows: Vec::new(),
    });
    let ends = (1..=24).map(|hour| made_at + Time::HOUR * hour).collect();
    Plan { made_at, ends, baseline: list(true, 30.0), imbalance: Vec::new(), units: units.collect() }
}
