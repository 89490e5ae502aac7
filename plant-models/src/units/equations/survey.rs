//! What a built-in unit states about itself is found here by trial: the unit is led from one operating point to the
//! next, and left to settle at each. That gives its ratings, how quick and how stiff it is, and whether it settles at all.

use super::definition::Definition;
use super::expression::Variable;
use super::program::{Program, short};
use crate::stepping::is_finite;
use crate::stiff::{self, Path};
use crate::{Condition, Fault};
use std::cell::RefCell;

/// A state must rest after half of this time [s].
const LONGEST: f64 = 60.0 * 86_400.0;
/// A state rests once it is this share of its whole move from where it ends.
const AT_REST: f64 = 1e-4;
/// It has mostly moved once it is this share from there.
const MOSTLY: f64 = 0.05;
/// The sizes of the states are not known yet, so the absolute tolerance is far below any.
const FLOOR: f64 = 1e-10;
/// The main command's range is tried in so many equal pieces.
const PIECES: usize = 8;
/// Straight lines follow a flow well enough if they stay within this share of its rating.
const LINE_TOLERANCE: f64 = 0.04;

/// In the user's units.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Survey {
    /// The lowest and the highest value of each state, and of each flow at rest.
    pub states: Vec<[f64; 2]>,
    pub flows: Vec<[f64; 2]>,
    pub nominal_state: Vec<f64>,
    /// Empty if it has no switch.
    pub stopped_state: Vec<f64>,
    /// Until all states rest, and until they have mostly moved [s].
    pub settling_time: f64,
    pub response_time: f64,
    /// Each flow's time to 63 % of a step [s].
    pub lags: Vec<f64>,
    pub stiffness: f64,
    pub pieces: u32,
}

#[derive(Clone, PartialEq)]
struct Point {
    commands: Vec<f64>,
    inputs: Vec<f64>,
}

impl Point {
    fn given<'p>(&'p self, state: &'p [f64]) -> impl Fn(Variable) -> f64 + 'p {
        move |variable| match variable {
            Variable::Command(index) => self.commands[index],
            Variable::Input(index) => self.inputs[index],
            Variable::State(index) => state[index],
            Variable::Output(_) => unreachable!("the program knows its outputs"),
        }
    }
}

/// Why the unit did not come to rest at a point.
enum Failure {
    /// Its equations do not hold there. A run may never go there, so this counts only if they hold nowhere.
    Broken(Fault),
    Restless(Fault),
}

struct Surveyor<'s> {
    program: &'s Program,
    definition: &'s Definition,
    survey: Survey,
    /// Where the last point has left the unit.
    state: Vec<f64>,
    first_fault: Option<Fault>,
}

/// `inputs` has a condition for each input of the program.
pub(super) fn survey(
    program: &Program,
    definition: &Definition,
    inputs: &[Condition],
) -> Result<Survey, Fault> {
    let nominal = Point {
        commands: program.commands.iter().map(|command| command.nominal()).collect(),
        inputs: inputs.iter().map(|input| input.nominal).collect(),
    };
    let empty = [f64::INFINITY, f64::NEG_INFINITY];
    let survey = Survey {
        states: vec![empty; program.rates.len()],
        flows: vec![empty; program.flows.len()],
        lags: vec![0.0; program.flows.len()],
        ..Survey::default()
    };
    let mut surveyor =
        Surveyor { program, definition, survey, state: program.initial_state.clone(), first_fault: None };
    surveyor.visit(&nominal)?;
    surveyor.survey.nominal_state = surveyor.state.clone();
    let curve = surveyor.follow_main_command(&nominal)?;
    for point in corners(program, inputs, &nominal) {
        surveyor.visit(&point)?;
    }
    if program.commands.iter().any(|command| command.is_switched) {
        let commands = program.commands.iter().map(|own| if own.is_switched { 0.0 } else { own.nominal() });
        surveyor.visit(&Point { commands: commands.collect(), ..nominal })?;
        surveyor.survey.stopped_state = surveyor.state.clone();
    }
    let Surveyor { mut survey, first_fault, .. } = surveyor;
    if let Some(fault) = first_fault.filter(|_| survey.flows.contains(&empty)) {
        return Err(fault);
    }
    survey.pieces = pieces(&curve, &survey.flows);
    Ok(survey)
}

/// Each further command and each input at its ends, and then all of them together; with the main command at its ends.
fn corners(program: &Program, inputs: &[Condition], nominal: &Point) -> Vec<Point> {
    let mut others = Vec::new();
    for side in [0, 1] {
        let commands = program.commands.iter().map(|command| command.range[side]).collect();
        let all = Point { commands, inputs: inputs.iter().map(|input| input.range[side]).collect() };
        for index in 1..all.commands.len() {
            let mut point = nominal.clone();
            point.commands[index] = all.commands[index];
            others.push(point);
        }
        for index in 0..all.inputs.len() {
            let mut point = nominal.clone();
            point.inputs[index] = all.inputs[index];
            others.push(point);
        }
        others.push(all);
    }
    let mut corners: Vec<Point> = Vec::new();
    for (mut point, side) in others.into_iter().flat_map(|point| [(point.clone(), 0), (point, 1)]) {
        if let Some(main) = program.commands.first() {
            point.commands[0] = main.range[side];
        }
        if !corners.contains(&point) {
            corners.push(point);
        }
    }
    corners
}

/// The fewest equal pieces whose lines follow each flow. `curve` has the flows at the ends of [`PIECES`] pieces.
fn pieces(curve: &[Vec<f64>], spans: &[[f64; 2]]) -> u32 {
    let fits = |pieces: &usize| {
        let width = PIECES / pieces;
        (0..PIECES).all(|at| {
            let (first, share) = (at - at % width, (at % width) as f64 / width as f64);
            spans.iter().enumerate().all(|(flow, [low, high])| {
                let line = curve[first][flow] + share * (curve[first + width][flow] - curve[first][flow]);
                (line - curve[at][flow]).abs() <= LINE_TOLERANCE * low.abs().max(high.abs())
            })
        })
    };
    let enough = [1, 2, 4].into_iter().filter(|_| curve.len() == PIECES + 1).find(fits);
    enough.unwrap_or(PIECES) as u32
}

fn widen(span: &mut [f64; 2], value: f64) {
    *span = [span[0].min(value), span[1].max(value)];
}

impl Surveyor<'_> {
    fn follow_main_command(&mut self, nominal: &Point) -> Result<Vec<Vec<f64>>, Fault> {
        let mut curve = Vec::new();
        let Some(main) = self.program.commands.first() else { return Ok(curve) };
        for piece in 0..=PIECES {
            let mut point = nominal.clone();
            point.commands[0] =
                main.range[0] + (main.range[1] - main.range[0]) * piece as f64 / PIECES as f64;
            curve.extend(self.visit(&point)?);
        }
        Ok(curve)
    }

    /// Returns the flows at rest there, unless the equations do not hold.
    fn visit(&mut self, point: &Point) -> Result<Option<Vec<f64>>, Fault> {
        let path = match self.settle(point) {
            Ok(path) => path,
            Err(Failure::Restless(fault)) => return Err(fault),
            Err(Failure::Broken(fault)) => {
                self.first_fault.get_or_insert(fault);
                return Ok(None);
            }
        };
        for state in [&self.state, path.end()] {
            let slopes = stiff::jacobian(&|state, rates| self.rates(point, state, rates), state, FLOOR * 1e3);
            self.survey.stiffness = self.survey.stiffness.max(spectral_radius(slopes));
        }
        let flows = self.flows(point, path.end());
        self.note_path(point, &path, &flows);
        self.state = path.end().to_vec();
        Ok(Some(flows))
    }

    fn rates(&self, point: &Point, state: &[f64], rates: &mut [f64]) {
        let value_of = self.program.scope(point.given(state));
        for (rate, equation) in rates.iter_mut().zip(&self.program.rates) {
            *rate = equation.expression.evaluate(&value_of);
        }
    }

    fn flows(&self, point: &Point, state: &[f64]) -> Vec<f64> {
        let value_of = self.program.scope(point.given(state));
        self.program.flows.iter().map(|equation| equation.expression.evaluate(&value_of)).collect()
    }

    fn settle(&self, point: &Point) -> Result<Path, Failure> {
        let last_broken = RefCell::new(None);
        let derivatives = |state: &[f64], rates: &mut [f64]| {
            self.rates(point, state, rates);
            // A state that has run away breaks its equations too, but that is not the cause.
            if !is_finite(rates) && state.iter().all(|value| value.abs() < 1e100) {
                last_broken.replace(self.program.broken_equation(self.definition, point.given(state)));
            }
        };
        let broken = |equation: String, seconds: f64| {
            let cause = format!("{equation}, after {} s{}", short(seconds), self.describe(point));
            Failure::Broken(Fault::new(cause, "keep its arguments in range, as with `max(x, 0)`"))
        };
        let path =
            stiff::solve(&derivatives, &self.state, LONGEST, FLOOR).map_err(|path| {
                match last_broken.take() {
                    Some(equation) if !equation.contains("inf") || path.seconds() == 0.0 => {
                        broken(equation, path.seconds())
                    }
                    _ => self.restless(point, &path, restless_state(&path).unwrap_or(0)),
                }
            })?;
        if let Some(state) = restless_state(&path) {
            return Err(self.restless(point, &path, state));
        }
        match self.program.broken_equation(self.definition, point.given(path.end())) {
            Some(equation) => Err(broken(equation, time_to(&path, AT_REST))),
            None => Ok(path),
        }
    }

    fn describe(&self, point: &Point) -> String {
        let variables = (0..point.commands.len())
            .map(Variable::Command)
            .chain((0..point.inputs.len()).map(Variable::Input));
        let shown = |variable| {
            format!(
                "{} = {}",
                self.program.name_of(variable, self.definition),
                short(point.given(&[])(variable))
            )
        };
        let all: Vec<String> = variables.map(shown).collect();
        if all.is_empty() { String::new() } else { format!(" with {}", all.join(", ")) }
    }

    fn restless(&self, point: &Point, path: &Path, state: usize) -> Failure {
        let name = self.definition.states[state].name;
        let cause = format!(
            "the state `{name}` never settles{}: after {} s it is {}, and still moves",
            self.describe(point),
            short(path.seconds()),
            short(path.end()[state])
        );
        let cure = "each state must come to rest within 30 days under held commands, so check the sign of its rate; \
                    for a store, put a `storage` unit on the bus";
        Failure::Restless(Fault::new(cause, cure).at(&["states", &name, "rate"]))
    }

    fn note_path(&mut self, point: &Point, path: &Path, flows: &[f64]) {
        let along: Vec<(f64, Vec<f64>)> =
            path.knots().map(|(time, state)| (time, self.flows(point, state))).collect();
        let survey = &mut self.survey;
        survey.settling_time = survey.settling_time.max(time_to(path, AT_REST));
        survey.response_time = survey.response_time.max(time_to(path, MOSTLY));
        for (_, state) in path.knots() {
            for (span, &value) in survey.states.iter_mut().zip(state) {
                widen(span, value);
            }
        }
        for (index, &last) in flows.iter().enumerate() {
            widen(&mut survey.flows[index], last);
            let change = (along[0].1[index] - last).abs();
            let near = along
                .iter()
                .find(|(_, flows)| (flows[index] - last).abs() <= change * std::f64::consts::E.recip());
            if change > 1e-3 * last.abs() {
                survey.lags[index] = survey.lags[index].max(near.map_or(0.0, |(time, _)| *time));
            }
        }
    }
}

/// How far each state has been from where it ends, but no less than what the solver can tell.
fn moves(path: &Path) -> Vec<f64> {
    let furthest = |(index, &last): (usize, &f64)| {
        path.knots()
            .map(|(_, state)| (state[index] - last).abs())
            .fold(0.1 * last.abs() + 1e5 * FLOOR, f64::max)
    };
    path.end().iter().enumerate().map(furthest).collect()
}

/// When the last state is within this share of its move for good [s].
fn time_to(path: &Path, share: f64) -> f64 {
    let moves = moves(path);
    let is_near =
        |state: &[f64]| (0..state.len()).all(|i| (state[i] - path.end()[i]).abs() <= share * moves[i]);
    path.knots().rev().take_while(|(_, state)| is_near(state)).last().map_or(0.0, |(time, _)| time)
}

/// The first state that still moves in the second half of a path.
fn restless_state(path: &Path) -> Option<usize> {
    let (moves, mut halfway) = (moves(path), path.end().to_vec());
    path.at(path.seconds() / 2.0, &mut halfway);
    let late = path.knots().filter(|(time, _)| *time > path.seconds() / 2.0).map(|(_, state)| state);
    let late: Vec<&[f64]> = late.chain([&halfway[..]]).collect();
    (0..moves.len()).find(|&i| late.iter().any(|state| (state[i] - path.end()[i]).abs() > AT_REST * moves[i]))
}

/// By the norm of a high power of the matrix, which does not depend much on the states' units.
fn spectral_radius(mut matrix: Vec<f64>) -> f64 {
    const SQUARINGS: i32 = 6;
    let (size, mut radius) = (matrix.len().isqrt(), 1.0);
    for squarings in 0..=SQUARINGS {
        let norm = matrix.iter().map(|entry| entry.abs()).fold(0.0, f64::max);
        if norm == 0.0 {
            return 0.0;
        }
        radius *= iesim_engine::elementary::pow(norm, 0.5_f64.powi(squarings));
        let entry = |at: usize| {
            (0..size).map(|k| matrix[at / size * size + k] / norm * matrix[k * size + at % size] / norm).sum()
        };
        matrix = (0..size * size).map(entry).collect();
    }
    radius
}
