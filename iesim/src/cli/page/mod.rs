//! The parts of an HTML page of tables and SVG plots, which needs no script.

mod plot;

pub use plot::{Plot, Point};

use super::table::table;
use iesim_report::escaped;

pub const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>iesim</title>
<style>
body { font: 14px/1.45 system-ui, sans-serif; margin: 24px; color: #1d2733 }
h1 { font-size: 22px; overflow-wrap: anywhere }
h2 { font-size: 17px; margin: 28px 0 10px }
section { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 520px), 1fr)); gap: 20px 32px }
figure { margin: 0; overflow-x: auto }
figcaption { font-weight: 600; margin-bottom: 6px }
figure p { display: flex; flex-wrap: wrap; gap: 0 14px; margin: 0; font-size: 12px }
i { display: inline-block; width: 10px; height: 10px; margin-right: 4px }
text { fill: #5d6a78; font-size: 12px }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
td, th { padding: 2px 8px; border-bottom: 1px solid #dde2e8; text-align: right; white-space: nowrap }
td:first-child, th:first-child { text-align: left }
</style>
"#;
pub const INK: &str = "#1d2733";

pub fn colour(index: usize) -> String {
    format!("hsl({},55%,{}%)", (205 + 137 * index) % 360, [42, 58][index % 2])
}

/// The first column names the rows; the others hold numbers.
pub struct Table {
    pub caption: String,
    pub header: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn text(&self) -> String {
        let Table { caption, header, rows } = self;
        format!(
            "{caption}\n\n{}",
            table(&format!("l{}", "r".repeat(header.len() - 1)), header, rows.iter().cloned())
        )
    }

    pub fn html(&self) -> String {
        let (Table { header, rows, .. }, caption) = (self, escaped(&self.caption));
        let header: String = header.iter().map(|title| format!("<th>{title}</th>")).collect();
        let cells = |row: &Vec<String>| {
            row.iter().map(|cell| format!("<td>{}</td>", escaped(cell))).collect::<String>()
        };
        let rows: String = rows.iter().map(|row| format!("<tr>{}</tr>\n", cells(row))).collect();
        format!(
            "<figure><figcaption>{caption}</figcaption><table><tr>{header}</tr>\n{rows}</table></figure>\n"
        )
    }
}
