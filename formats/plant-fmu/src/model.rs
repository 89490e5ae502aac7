//! What an exported FMU is of, its variables, and the file in its resources that says so.

use iesim_engine::parameters::{Parameters, Value};
use iesim_engine::{Name, Time};
use iesim_plant_models::signals::{GRID_AVAILABLE, HELD_BACK};
use iesim_plant_models::{Carrier, Event, Input, Island, OperatingPoint, Plant, Site, Unit};
use std::fmt::Write;

pub const PLANT_FILE: &str = "plant.txt";
/// For each step, its [`Model::series`] as little-endian doubles.
pub const SERIES_FILE: &str = "inputs.bin";
/// The GUID of the description that fits these resources.
pub const GUID_FILE: &str = "guid.txt";
const SIGNATURE: &str = "iesim plant 1";

pub struct Model {
    pub plant: Plant,
    pub step: Time,
    /// In the series file. Without any, the disturbances are inputs of the FMU.
    pub rows: i64,
    /// Of the FMU's inputs.
    pub starts: Vec<f64>,
    /// Where the plant has settled before its first step. Without one it starts at its nominal point.
    pub settled: Option<OperatingPoint>,
}

/// Its value reference is its place in [`Model::variables`].
pub struct Variable {
    pub name: String,
    pub unit: String,
    pub is_input: bool,
}

impl Model {
    /// How many there are: the disturbances, the price and ξ.
    pub fn series(&self) -> usize {
        self.plant.series("").len()
    }

    /// The commands, the surroundings, the grid's power, and the units' signals. The inputs come first.
    pub fn variables(&self) -> Vec<Variable> {
        let variable = |name: &str, unit: &str, is_input| Variable {
            name: name.to_owned(),
            unit: unit.to_owned(),
            is_input,
        };
        let commands = self.plant.signals().filter(|(_, signal)| signal.is_command);
        let mut all: Vec<Variable> =
            commands.map(|(path, signal)| variable(&path, signal.unit, true)).collect();
        all.extend(self.plant.can_hold_back.then(|| variable(HELD_BACK, "1", true)));
        let count = if self.rows > 0 { self.series() } else { self.plant.inputs().len() };
        all.extend(
            self.plant.series("")[..count].iter().map(|(name, unit)| variable(name, unit, self.rows == 0)),
        );
        for (name, unit) in self.plant.bus_signals() {
            all.push(variable(&if name == HELD_BACK { name + ".applied" } else { name }, unit, false));
        }
        all.extend(self.plant.signals().map(|(path, signal)| {
            variable(&if signal.is_command { path + ".applied" } else { path }, signal.unit, false)
        }));
        all
    }

    /// One fact a line. Numbers are written so that they read back to the same bits.
    pub fn to_text(&self) -> String {
        let mut text = format!("{SIGNATURE}\nstep {}\nrows {}\n", self.step, self.rows);
        let mut line = |line: String| writeln!(text, "{line}").expect("a string takes any text");
        self.starts.iter().for_each(|start| line(format!("start {start}")));
        if let Some(OperatingPoint { commands, disturbances }) = &self.settled {
            disturbances.values.iter().for_each(|value| line(format!("settled {value}")));
            commands.iter().for_each(|command| line(format!("command {command}")));
        }
        if let Some(island) = &self.plant.island {
            line(format!("bus island {}", self.plant.can_hold_back));
            facts(island).for_each(&mut line);
        } else if let Some(outage) = &self.plant.outage {
            line("outage island".into());
            facts(outage).for_each(&mut line);
        }
        for Input { signal, unit, range: [low, high], is_optional, .. } in &self.plant.site().inputs {
            line(format!("input {signal} {low} {high} {is_optional} {unit}"));
        }
        for (name, carrier) in &self.plant.site().carriers {
            line(format!("carrier {name}"));
            facts(carrier).for_each(&mut line);
        }
        for member in self.plant.members() {
            line(format!("unit {} {}", member.unit.type_name(), member.name));
            facts(member.unit.parameters()).for_each(&mut line);
            member.unit.lines().iter().for_each(|own| line(format!("line {own}")));
            member.events.iter().for_each(|event| line(format!("event {} {}", event.at, event.available)));
        }
        text
    }

    pub fn from_text(text: &str) -> Option<Model> {
        let mut lines = text.lines();
        lines.next().filter(|&first| first == SIGNATURE)?;
        let mut parts = Parts::default();
        for line in lines {
            parts.read(line)?;
        }
        let Parts { step, rows, starts, settled, commands, island, can_hold_back, site, units, events } =
            parts;
        let mut defined = Vec::new();
        for (name, mut unit, lines) in units {
            unit.read_lines(&lines)?;
            defined.push((name, unit));
        }
        let mut plant = Plant::on_site(defined, &site).ok()?;
        if plant.input(GRID_AVAILABLE).is_some() {
            plant.outage = island;
        } else {
            plant.island = island;
        }
        plant.can_hold_back = can_hold_back;
        events.into_iter().for_each(|(unit, event)| plant.add_event(unit, event));
        let is_whole =
            (settled.len(), commands.len()) == (plant.inputs().len(), plant.command_signals().len());
        let settled = match settled.is_empty() {
            true => None,
            false if is_whole => Some(OperatingPoint { commands, disturbances: plant.disturbances(settled) }),
            false => return None,
        };
        let model = Model { plant, step, rows, starts, settled };
        let inputs = model.variables().iter().filter(|variable| variable.is_input).count();
        (step > Time::ZERO && model.starts.len() == inputs).then_some(model)
    }
}

/// What the lines of a plant's file have said so far.
#[derive(Default)]
struct Parts<'t> {
    step: Time,
    rows: i64,
    starts: Vec<f64>,
    /// The inputs and the commands of the operating point.
    settled: Vec<f64>,
    commands: Vec<f64>,
    island: Option<Island>,
    can_hold_back: bool,
    site: Site,
    /// Each with its name and its own lines.
    units: Vec<(String, Unit, Vec<&'t str>)>,
    events: Vec<(usize, Event)>,
}

impl<'t> Parts<'t> {
    fn read(&mut self, line: &'t str) -> Option<()> {
        let (kind, rest) = line.split_once(' ')?;
        let (first, second) = rest.split_once(' ').unwrap_or((rest, ""));
        match kind {
            "number" => self.set(first, Value::Number(second.parse().ok()?))?,
            "count" => self.set(first, Value::Count(second.parse().ok()?))?,
            "duration" => self.set(first, Value::Duration(second.parse().ok()?))?,
            "flag" => self.set(first, Value::Flag(second.parse().ok()?))?,
            "name" => self.set(first, Value::Name(second.parse().ok()?))?,
            "band" => {
                let (low, high) = second.split_once(' ')?;
                self.set(first, Value::Band([low.parse().ok()?, high.parse().ok()?]))?;
            }
            "curve" => {
                let numbers: Vec<f64> =
                    second.split(' ').map(|number| number.parse().ok()).collect::<Option<_>>()?;
                self.set(first, Value::Curve(numbers.as_chunks().0.into()))?;
            }
            "outage" => self.island = Some(Island::default()),
            "bus" => {
                self.island = Some(Island::default());
                self.can_hold_back = second.parse().ok()?;
            }
            "step" => self.step = first.parse().ok()?,
            "rows" => self.rows = first.parse().ok()?,
            "start" => self.starts.push(first.parse().ok()?),
            "settled" => self.settled.push(first.parse().ok()?),
            "command" => self.commands.push(first.parse().ok()?),
            "input" => {
                let [low, high, is_optional, unit] = second.splitn(4, ' ').collect::<Vec<_>>()[..] else {
                    return None;
                };
                let (range, is_optional) =
                    ([low.parse().ok()?, high.parse().ok()?], is_optional.parse().ok()?);
                self.site.inputs.push(Input { range, is_optional, ..Input::new(first, unit) });
            }
            "carrier" => self.site.carriers.push((first.parse::<Name>().ok()?, Carrier::default())),
            "unit" => self.units.push((second.to_owned(), Unit::of_type(first)?, Vec::new())),
            "line" => self.units.last_mut()?.2.push(rest),
            "event" => {
                let event = Event { at: first.parse().ok()?, available: second.parse().ok()? };
                self.events.push((self.units.len().checked_sub(1)?, event));
            }
            _ => return None,
        }
        Some(())
    }

    /// A parameter of what was named last.
    fn set(&mut self, name: &str, value: Value) -> Option<()> {
        let owner: &mut dyn Parameters = match (self.units.last_mut(), self.site.carriers.last_mut()) {
            (Some((_, unit, _)), _) => unit.parameters_mut(),
            (None, Some((_, carrier))) => carrier,
            (None, None) => self.island.as_mut()?,
        };
        owner.set(name, value).ok()
    }
}

fn facts(parameters: &dyn Parameters) -> impl Iterator<Item = String> {
    parameters.table().iter().map(|parameter| parameter.name).filter_map(|name| {
        match parameters.get(name)? {
            Value::Number(number) => Some(format!("number {name} {number}")),
            Value::Count(count) => Some(format!("count {name} {count}")),
            Value::Duration(time) => Some(format!("duration {name} {time}")),
            Value::Band([low, high]) => Some(format!("band {name} {low} {high}")),
            Value::Flag(flag) => Some(format!("flag {name} {flag}")),
            Value::Name(word) => Some(format!("name {name} {word}")),
            Value::Curve(points) => {
                Some(points.iter().fold(format!("curve {name}"), |line, [x, y]| format!("{line} {x} {y}")))
            }
            Value::Unset => None,
        }
    })
}
