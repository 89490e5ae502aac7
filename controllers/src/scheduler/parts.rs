//! Names for the parts of the problem. By them a plan starts from the basis of the one before, wherever both have a part.

use super::day::Day;
use iesim_engine::Time;
use iesim_solvers::milp::Label;

/// A part of one step of the problem.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Unit(usize),
    Charge(usize),
    Ramp(usize),
    Fleet(usize),
    /// By the number of its loop.
    Water(usize),
    Modes,
    Moves,
    Buses,
    Grid,
    Switches,
    Peak,
    End,
    Hedge,
    Change,
}

impl Part {
    /// So many kinds belong to a unit.
    const OF_UNITS: u32 = 5;

    /// Its kind and its unit.
    fn numbers(self) -> (u32, usize) {
        match self {
            Part::Unit(unit) => (0, unit),
            Part::Charge(unit) => (1, unit),
            Part::Ramp(unit) => (2, unit),
            Part::Fleet(unit) => (3, unit),
            Part::Water(unit) => (4, unit),
            Part::Modes => (5, 0),
            Part::Moves => (6, 0),
            Part::Buses => (7, 0),
            Part::Grid => (8, 0),
            Part::Switches => (9, 0),
            Part::Peak => (10, 0),
            Part::End => (11, 0),
            Part::Hedge => (12, 0),
            Part::Change => (13, 0),
        }
    }
}

impl Day<'_> {
    /// In the step and the mode that are being written.
    pub fn begin(&mut self, part: Part) {
        let (end, (kind, unit)) = (self.step_end, part.numbers());
        self.milp.begin_section((end.nanos(), (unit as u32) << 5 | kind << 1 | u32::from(self.in_low_mode)));
        let family = if kind < Part::OF_UNITS { unit } else { self.scheduling.plant.members().len() };
        self.milp.label = Label { time: end.nanos(), family };
    }

    pub fn begin_at(&mut self, end: Time, part: Part) {
        (self.step_end, self.in_low_mode) = (end, false);
        self.begin(part);
    }
}
