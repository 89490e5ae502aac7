//! One table as plain text, Markdown or LaTeX. Names in it stay text.

use super::table::{captioned, fixed};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum Markup {
    Text,
    Markdown,
    Latex,
}

pub(super) enum Cell {
    Text(String),
    /// Such as `E_p`, with its unit.
    Symbol(&'static str, String),
    /// With its decimals.
    Number(f64, usize),
    /// A mean and its half width, with their decimals.
    Interval(f64, f64, usize),
    /// One name less another.
    Difference(String, String),
}

/// The first column names the rows; the others hold numbers.
pub(super) struct Table {
    pub caption: String,
    pub header: Vec<Cell>,
    pub rows: Vec<Vec<Cell>>,
}

impl Markup {
    pub fn tables(self, tables: &[Table]) -> String {
        tables.iter().map(|table| self.table(table)).collect::<Vec<_>>().join("\n")
    }

    /// With every cell written in this markup.
    pub fn written(self, Table { caption, header, rows }: &Table) -> iesim_report::Table {
        let cells = |cells: &Vec<Cell>| cells.iter().map(|cell| self.cell(cell)).collect::<Vec<_>>();
        iesim_report::Table::new(self.escape(caption), &cells(header), rows.iter().map(cells))
    }

    fn table(self, table: &Table) -> String {
        let table = self.written(table);
        let iesim_report::Table { caption, header, rows, .. } = &table;
        let numbers = header.len() - 1;
        let alignment = format!("l{}", "r".repeat(numbers));
        match self {
            Markup::Text => captioned(&table),
            Markup::Markdown => {
                let line = |cells: &Vec<String>| format!("| {} |\n", cells.join(" | "));
                let (header, rows) = (line(header), rows.iter().map(line).collect::<String>());
                format!("{caption}\n\n{header}|:---|{}\n{rows}", "---:|".repeat(numbers))
            }
            Markup::Latex => {
                let line = |cells: &Vec<String>| format!("{} \\\\\n", cells.join(" & "));
                let (header, rows) = (line(header), rows.iter().map(line).collect::<String>());
                format!(
                    "\\begin{{table}}\n\\centering\n\\caption{{{caption}}}\n\\begin{{tabular}}{{{alignment}}}\n\
                     \\hline\n{header}\\hline\n{rows}\\hline\n\\end{{tabular}}\n\\end{{table}}\n"
                )
            }
        }
    }

    fn cell(self, cell: &Cell) -> String {
        let is_latex = self == Markup::Latex;
        let math = |text: String| if is_latex { format!("${text}$") } else { text };
        match cell {
            Cell::Text(text) => self.escape(text),
            Cell::Symbol(symbol, unit) if unit.is_empty() => math(symbol.to_string()),
            Cell::Symbol(symbol, unit) => format!("{} ({})", math(symbol.to_string()), self.escape(unit)),
            &Cell::Number(value, decimals) => math(fixed(value, decimals)),
            &Cell::Interval(mean, half_width, decimals) => {
                let sign = if is_latex { "\\pm" } else { "±" };
                math(format!("{} {sign} {}", fixed(mean, decimals), fixed(half_width, decimals)))
            }
            Cell::Difference(first, second) => {
                format!("{} {} {}", self.escape(first), math("-".into()), self.escape(second))
            }
        }
    }

    fn escape(self, text: &str) -> String {
        let escaped = |character: char| match (self, character) {
            (_, control) if control.is_control() => " ".to_owned(),
            (Markup::Markdown, '&') => "&amp;".into(),
            (Markup::Markdown, '<') => "&lt;".into(),
            (Markup::Markdown, '>') => "&gt;".into(),
            (
                Markup::Markdown,
                '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' | '!' | '@' | ':',
            )
            | (Markup::Latex, '&' | '%' | '$' | '#' | '_' | '{' | '}') => format!("\\{character}"),
            (Markup::Latex, '\\') => "\\textbackslash{}".into(),
            (Markup::Latex, '~') => "\\textasciitilde{}".into(),
            (Markup::Latex, '^') => "\\textasciicircum{}".into(),
            (Markup::Latex, '<') => "\\textless{}".into(),
            (Markup::Latex, '>') => "\\textgreater{}".into(),
            (Markup::Latex, '|') => "\\textbar{}".into(),
            (Markup::Latex, '·') => "$\\cdot$".into(),
            // At a row's start, these would be read as an argument of the `\\` before.
            (Markup::Latex, '[' | '*') => format!("{{{character}}}"),
            _ => character.into(),
        };
        text.chars().map(escaped).collect()
    }
}
