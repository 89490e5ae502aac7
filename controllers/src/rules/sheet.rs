//! A unit's flow into a bus as a data sheet gives it: at two commands, and in a table by each input that it reads.

use iesim_plant_models::{Condition, Member, Port, Values};

const ROWS: usize = 8;

pub(super) struct Sheet {
    /// At the least and at the full command [kW].
    pub nominal: [f64; 2],
    /// The same in equal steps over the range of each condition, with the others nominal.
    tables: Vec<(Condition, [[f64; 2]; ROWS])>,
}

impl Sheet {
    /// `ends` are the unit at rest under those commands and nominal conditions.
    pub fn new(member: &Member, port: Port, ends: &[Values; 2]) -> Sheet {
        let (main, nominal) = (&member.commands[0], ends.map(|end| end[port.quantity] * port.rated));
        let row = |condition: &Condition, row: usize| {
            let [low, high] = condition.range;
            let input = (condition.quantity, low + (high - low) * row as f64 / (ROWS - 1) as f64);
            [0, 1].map(|end| {
                // A user's equations need not hold in weather that the run never has.
                let rested = member.at_rest(&[(main.quantity, main.range[end]), input]);
                rested.map_or(nominal[end], |values| values[port.quantity] * port.rated)
            })
        };
        let table = |condition: &Condition| (*condition, std::array::from_fn(|index| row(condition, index)));
        Sheet { nominal, tables: member.surroundings().map(table).collect() }
    }

    pub fn at(&self, conditions: &Values) -> [f64; 2] {
        let mut ends = self.nominal;
        for (Condition { quantity, range: [low, high], .. }, table) in &self.tables {
            let place = ((conditions[*quantity] - low) / (high - low)).clamp(0.0, 1.0) * (ROWS - 1) as f64;
            let row = (place as usize).min(ROWS - 2);
            for (end, flow) in ends.iter_mut().enumerate() {
                let listed = table[row][end] + (place - row as f64) * (table[row + 1][end] - table[row][end]);
                *flow += listed - self.nominal[end];
            }
        }
        ends
    }
}
