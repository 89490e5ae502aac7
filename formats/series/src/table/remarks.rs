//! What the rows about a header, and the columns beside the values, say of a column.

use super::Table;
use crate::headings::{Sense, has, is_just, loosely, words};
use crate::numbers::{is_missing, is_number};
use crate::rows::Row;
use crate::times::zones;
use crate::units::{Measure, Unit};

const MOST_PHRASES: usize = 50;
const LONGEST_PHRASE: usize = 200;
/// Words that show a unit other than the kW which a load without one is taken in.
const TELLING_UNITS: [&str; 12] =
    ["wh", "kwh", "mwh", "gwh", "twh", "mw", "gw", "mva", "therms", "kcal", "gcal", "mbh"];

/// Text that may give the unit of a column, but was not understood as one.
#[derive(Clone)]
pub struct Remark {
    pub text: String,
    /// Otherwise it is about the file, and names a unit of power or energy.
    pub is_about_the_column: bool,
}

/// Each name with what stands below it, and with the unit or zone of a title such as `time in UTC, load in MW`.
pub fn headings(titles: &[Row], header: &Row, subheadings: &[Row]) -> Vec<String> {
    let phrases = titles.iter().flat_map(Row::cells).flat_map(|cell| cell.split([',', ';', ':', '#']));
    let statements: Vec<(&str, &str)> = phrases
        .filter(|phrase| phrase.len() <= LONGEST_PHRASE)
        .filter_map(|phrase| phrase.trim().split_once(" in "))
        .take(MOST_PHRASES)
        .filter(|(_, what)| Unit::parse(what).is_some() || zones::in_heading(what).is_some())
        .collect();
    let heading = |(index, name): (usize, &str)| {
        let stated = statements.iter().find(|(subject, _)| *subject == name).map(|&(_, what)| what);
        let remarks = subheadings.iter().map(|row| row.cell(index)).chain(stated);
        remarks.filter(|cell| !cell.is_empty()).fold(name.to_owned(), |heading, remark| {
            if heading.is_empty() { remark.into() } else { format!("{heading} ({remark})") }
        })
    };
    header.cells().enumerate().map(heading).collect()
}

impl Table<'_> {
    /// The unit that a cell of this column gives its row: `kWh`, or `Active import (kW)`.
    pub fn unit_in_cell(&self, index: usize, cell: &str) -> Option<Unit> {
        // `Zone (W)` is in the west, but `Power (W)` is in watts.
        let is_meant = |unit: &Unit| {
            unit.name.len() > 1 || Unit::in_heading(&cell.replace(['(', ')', '[', ']'], " ")).is_some()
        };
        let in_brackets = || Unit::in_first_bracket(&cell[cell.rfind(['(', '['])?..]).filter(is_meant);
        let unit = Unit::parse(cell).filter(|_| !cell.contains(' ') || self.heads_units(index));
        // Under another heading, a letter or two are more likely a flag or a region.
        let is_plain = |unit: &Unit| unit.measure == Measure::Price || (unit.is_total && cell.len() > 2);
        unit.filter(|unit| self.heads_units(index) || is_plain(unit)).or_else(in_brackets)
    }

    fn heads_units(&self, index: usize) -> bool {
        has(self.header.cell(index), Sense::Unit)
    }

    /// A cost beside the usage is not in its kWh.
    fn may_be_in(&self, unit: &Unit) -> bool {
        unit.measure == Measure::Price || !has(self.header.cell(self.wanted), Sense::Money)
    }

    /// The column that gives the unit of the wanted one: the nearest to its right, or else to its left. One that
    /// directly follows other values is theirs.
    pub fn unit_column(&self) -> Option<usize> {
        let timed: Vec<&Row> =
            self.specimen.iter().filter(|row| self.times.read(row, None).is_some()).take(8).collect();
        let values = self.value_columns();
        let gives_units = |&index: &usize| {
            let cells = || timed.iter().map(|row| row.cell(index)).filter(|cell| !is_missing(cell));
            let is_of_other_values =
                index > 0 && index != self.wanted + 1 && values.binary_search(&(index - 1)).is_ok();
            index != self.wanted
                && !is_of_other_values
                && !cells().any(is_number)
                && cells().filter_map(|cell| self.unit_in_cell(index, cell)).any(|unit| self.may_be_in(&unit))
        };
        (self.wanted..self.header.width()).chain((0..self.wanted).rev()).find(gives_units)
    }

    /// From a title such as `Unit: kWh`, or from a cell below `Unit` among the titles.
    pub fn unit_in_titles(&self) -> Option<Unit> {
        let beside = self.titles.iter().filter_map(|title| {
            let text = title.text();
            let (label, rest) = text.split_once([',', ':', '='])?;
            is_just(label, Sense::Unit).then(|| Unit::parse(rest.trim_matches([',', ' '])))?
        });
        let below = self.titles.windows(2).filter_map(|pair| {
            Unit::parse(pair[1].cell(pair[0].cells().position(|label| is_just(label, Sense::Unit))?))
        });
        beside.chain(below).find(|unit| self.may_be_in(unit))
    }

    /// For a wanted column in which no unit was found.
    pub fn remark(&self) -> Option<Remark> {
        let name = loosely(self.header.cell(self.wanted));
        let describes_column = |text: &String| {
            text.split_once([':', '=']).is_some_and(|(label, rest)| {
                loosely(label.trim_start_matches('#')) == name && rest.contains(['(', '['])
            })
        };
        let titles = || self.titles.iter().map(Row::text);
        if let Some(text) = titles().find(describes_column) {
            return Some(Remark { text, is_about_the_column: true });
        }
        let beside = self.header.cells().position(|heading| is_just(heading, Sense::Unit));
        let unknown = beside
            .and_then(|index| self.first_cells(index).find(|cell| !is_missing(cell) && !is_number(cell)));
        let names_unit = |text: &String| {
            let text = text.to_lowercase();
            words(&text).iter().any(|word| TELLING_UNITS.contains(&word.as_str()))
        };
        let mut texts = [self.heading(self.wanted).to_owned()].into_iter().chain(titles());
        let text = unknown.map(String::from).or_else(|| texts.find(names_unit))?;
        Some(Remark { text, is_about_the_column: false })
    }
}
