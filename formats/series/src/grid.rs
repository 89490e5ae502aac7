//! Plain tables without times: records under named columns, and matrices.

use super::headings::{loosely, position, positions};
use super::numbers::{Mark, is_missing, is_number};
use super::rows::{Row, Separator, rows};
use super::{Column, source};
use iesim_config::names::{list, nearest, quote};
use iesim_config::yaml::{Node, values};
use iesim_config::{Fault, Report};

/// The column that holds names, not numbers.
const LABEL: &str = "unit";

pub struct Grid {
    file: Column,
    rows: Vec<Row>,
    separator: Separator,
    pub sha256: String,
}

pub struct Record {
    pub place: String,
    pub label: Option<String>,
    /// Those that are given.
    pub numbers: Vec<(&'static str, f64)>,
}

impl Record {
    pub fn get(&self, key: &str) -> Option<f64> {
        self.numbers.iter().find(|(own, _)| *own == key).map(|&(_, number)| number)
    }
}

/// Programs write the unit 1 as `1.0` too.
fn name(cell: &str) -> String {
    let number = cell.replace(',', ".").parse::<f64>().ok().filter(|_| cell.contains(['.', ',', 'E', 'e']));
    number.filter(|number| number.fract() == 0.0).map_or(cell.into(), |number| number.to_string())
}

impl Grid {
    /// The file that `node` names.
    pub fn read(node: &Node) -> Result<Grid, Fault> {
        let unnamed = Column::of_argument(&values::path(node)?, "");
        let file = Column { file: values::text(node)?, file_place: node.place.clone(), ..unnamed };
        let bytes = source::bytes(&file)?;
        let sha256 = iesim_files::sha256(&bytes);
        let text = source::first_table(bytes, &file)?;
        // Commas may be decimal marks, and spaces part of names, so the other marks come first.
        let [comma, semicolon, tab, bar, spaces, space] = Separator::ALL;
        let parts_most_rows = |separator: &Separator| {
            let rows =
                rows(&text, *separator).filter(|row| row.cells().any(|cell| cell.contains(char::is_numeric)));
            rows.map(|row| if row.length() > 1 && row.cells().any(is_number) { 1 } else { -1 }).sum::<i64>()
                >= 0
        };
        let separator =
            [semicolon, tab, bar, comma, space, spaces].into_iter().find(parts_most_rows).unwrap_or(comma);
        let rows = rows(&text, separator).filter(|row| !row.cell(0).starts_with('#')).collect();
        Ok(Grid { file, rows, separator, sha256 })
    }

    /// The rows under the first that has all `required` of the `keys`.
    pub fn records(
        &self,
        keys: &[&'static str],
        required: &[&str],
        report: &mut Report,
    ) -> Result<Vec<Record>, Fault> {
        let lacking = |row: &Row| -> Vec<&str> {
            required.iter().copied().filter(|key| position(key, row).is_none()).collect()
        };
        let nearest_header = self.rows.iter().enumerate().min_by_key(|(_, row)| lacking(row).len());
        let help = format!("give it a header with the columns {}", list(keys));
        let (index, header) = nearest_header.ok_or_else(|| self.file.fault("is empty", &help))?;
        if !lacking(header).is_empty() {
            return Err(self.file.fault(format!("has no column {}", list(&lacking(header))), help));
        }
        let columns = self.columns(header, keys, report)?;
        let (body, label) = (&self.rows[index + 1..], columns.iter().find(|(key, _)| *key == LABEL));
        let numeric = columns.iter().filter(|(key, _)| *key != LABEL);
        let holds_units = |row: &Row| !numeric.clone().any(|&(_, index)| is_number(row.cell(index)));
        let body = &body[usize::from(body.len() > 1 && holds_units(&body[0]))..];
        let mark =
            self.mark(body.iter().flat_map(|row| numeric.clone().map(move |&(_, index)| (row, index))))?;
        let record = |row: &Row| {
            let label = label.map(|&(_, index)| name(row.cell(index))).filter(|label| !label.is_empty());
            if row.width() > header.width() || row.has_swallowed_rows(self.separator) {
                let help =
                    format!("check its quotes, and that {} stand between cells only", self.separator.name());
                return Err(self.file.fault_at(row.line, "this row has more cells than the header", help));
            }
            if row.cells().any(|cell| ["total", "totals", "sum"].contains(&loosely(cell).as_str())) {
                return Err(self.file.fault_at(row.line, "this row is a total", "remove it"));
            }
            let given = numeric
                .clone()
                .filter(|&&(_, index)| !is_missing(row.cell(index)) || row.cell(index).starts_with('#'));
            let numbers = given.map(|&(key, index)| Ok((key, self.number(row, index, mark)?)));
            let place = format!("{}:{}", self.file.path.display(), row.line);
            Ok(Record { place, label, numbers: numbers.collect::<Result<_, Fault>>()? })
        };
        body.iter().map(record).collect()
    }

    /// A heading that is likely a slip for an absent key is an error, since a limit would be lost with it.
    fn columns(
        &self,
        header: &Row,
        keys: &[&'static str],
        report: &mut Report,
    ) -> Result<Vec<(&'static str, usize)>, Fault> {
        let (mut columns, mut absent) = (Vec::new(), Vec::new());
        for &key in keys {
            match positions(key, header)[..] {
                [] => absent.push(key),
                [index] => columns.push((key, index)),
                _ => {
                    let cause = format!("`{key}` heads two columns");
                    return Err(self.file.fault_at(header.line, cause, "remove one"));
                }
            }
        }
        let others =
            header.cells().enumerate().filter(|(index, _)| columns.iter().all(|(_, own)| own != index));
        for (_, heading) in others.filter(|(_, heading)| !heading.is_empty()) {
            let cause = format!("has the unknown column {}", quote(heading));
            if let Some(key) = nearest(heading, &absent) {
                return Err(self.file.fault(cause, format!("did you mean `{key}`?")));
            }
            report.add(self.file.warning(cause, format!("it is ignored; the columns are {}", list(keys))));
        }
        Ok(columns)
    }

    /// Rows of numbers. Where the table names its rows and columns, they are put in the order of `names`.
    pub fn matrix(&self, names: &[&str]) -> Result<Vec<Vec<f64>>, Fault> {
        let is_header = |pair: &[Row]| {
            let names_next_row = |label: &str| !label.is_empty() && name(label) == name(pair[1].cell(0));
            !is_number(pair[0].cell(0)) && pair[0].cells().skip(1).any(names_next_row)
        };
        let header = self.rows.windows(2).position(is_header);
        let untitled = self.rows.iter().take_while(|row| !row.cells().any(is_number)).count();
        let body = &self.rows[header.map_or(untitled, |index| index + 1)..];
        let first = usize::from(header.is_some());
        let mark =
            self.mark(body.iter().flat_map(|row| (first..row.width()).map(move |index| (row, index))))?;
        let numbers = |row: &Row| (first..row.width()).map(|index| self.number(row, index, mark)).collect();
        let matrix: Vec<Vec<f64>> = body.iter().map(numbers).collect::<Result<_, _>>()?;
        let is_square = matrix.len() == names.len() && matrix.iter().all(|row| row.len() == names.len());
        let Some(header) = header.filter(|_| is_square) else { return Ok(matrix) };
        let place = |unit: &&str| {
            let across =
                self.rows[header].cells().skip(1).take(names.len()).position(|label| name(label) == *unit);
            let cause = format!("has no row and column for the unit {}", quote(unit));
            let found = body.iter().position(|row| name(row.cell(0)) == *unit).zip(across);
            found.ok_or_else(|| self.file.fault(cause, "name them as the generators are named"))
        };
        let places: Vec<(usize, usize)> = names.iter().map(place).collect::<Result<_, _>>()?;
        let in_order = |row: &[f64]| places.iter().map(|&(_, column)| row[column]).collect();
        Ok(places.iter().map(|&(row, _)| in_order(&matrix[row])).collect())
    }

    /// The decimal mark that some cell shows, or else the only one under which no cell is in doubt.
    fn mark<'a>(&self, mut cells: impl Iterator<Item = (&'a Row, usize)> + Clone) -> Result<Mark, Fault> {
        if let Some(mark) = cells.clone().find_map(|(row, index)| Mark::shown_by(row.cell(index))) {
            return Ok(mark);
        }
        let is_usual = |cell: &str| self.separator == Separator::COMMA && !cell.contains(',');
        let is_doubtful = |cell: &str| Mark::Point.read(cell) != Mark::Comma.read(cell) && !is_usual(cell);
        cells.find(|(row, index)| is_doubtful(row.cell(*index))).map_or(Ok(Mark::Point), |(row, index)| {
            let cause = format!("the mark in {} may part decimals or thousands", quote(row.cell(index)));
            Err(self.file.fault_at(row.line, cause, "write it with a fourth decimal, or without the mark"))
        })
    }

    fn number(&self, row: &Row, index: usize, mark: Mark) -> Result<f64, Fault> {
        let cell = row.cell(index);
        mark.read(cell).ok_or_else(|| {
            let (predicate, help) = match is_number(cell) {
                true => ("has another decimal mark than the rest", "use one mark"),
                false => ("is not a number", "write numbers alone, without units"),
            };
            self.file.fault_at(row.line, format!("{} {predicate}", quote(cell)), help)
        })
    }
}
