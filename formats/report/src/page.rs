//! A page of tables and plots, which needs no script. All that it is given is plain text.

use crate::plot::{Plot, legend};
use crate::{STYLE, escaped};
use serde::Serialize;

const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
"#;

pub struct Page {
    title: String,
    header: String,
    sections: String,
}

impl Page {
    pub fn new(title: &str) -> Page {
        Page { title: escaped(title), header: String::new(), sections: String::new() }
    }

    /// Adds a paragraph under the title.
    pub fn remark(&mut self, text: &str) {
        self.header += &format!("<p class=\"about\">{}</p>\n", escaped(text));
    }

    pub fn warn(&mut self, cause: &str, help: &str) {
        self.header +=
            &format!("<p class=\"warning\">Warning: {}<span>{}</span></p>\n", escaped(cause), escaped(help));
    }

    pub fn add(&mut self, section: Section) {
        let Section { title, about, legends, tables, plots } = section;
        let (title, about) = (escaped(&title), escaped(&about));
        let legends: String = legends.iter().map(|(subject, entries)| legend(subject, entries)).collect();
        let tables: String = tables.iter().map(Table::html).collect();
        let size = if plots.iter().all(|plot| plot.is_small) { "small" } else { "large" };
        let plots: String = plots.iter().map(Plot::html).collect();
        self.sections += &format!(
            "<section><h2>{title}</h2><span class=\"about\">{about}</span>\n\
             {legends}{tables}<div class=\"charts {size}\">\n{plots}</div></section>\n"
        );
    }

    pub fn html(&self) -> String {
        let Page { title, header, sections } = self;
        let plot_style = include_str!("plot/plot.css");
        format!(
            "{HEAD}<title>{title}</title>\n<style>\n{STYLE}{plot_style}</style>\n<body aria-busy=\"false\">\n\
             <header>\n<h1>{title}</h1>\n{header}</header>\n<main>\n{sections}</main>\n"
        )
    }
}

#[derive(Default)]
pub struct Section {
    pub title: String,
    pub about: String,
    /// Those that hold for all its plots. Each has its subject, and its names with their colours, if any.
    pub legends: Vec<(String, Vec<(String, String)>)>,
    pub tables: Vec<Table>,
    pub plots: Vec<Plot>,
}

impl Section {
    pub fn new(title: impl ToString, about: impl ToString) -> Section {
        Section { title: title.to_string(), about: about.to_string(), ..Section::default() }
    }
}

/// The first column names the rows.
#[derive(Serialize)]
pub struct Table {
    pub caption: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// Whether the other columns hold sentences. Otherwise they hold numbers.
    pub is_prose: bool,
}

impl Table {
    pub fn new(
        caption: impl ToString,
        header: &[impl ToString],
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Table {
        let header = header.iter().map(ToString::to_string).collect();
        Table { caption: caption.to_string(), header, rows: rows.into_iter().collect(), is_prose: false }
    }

    fn html(&self) -> String {
        let line = |tag: &str, cells: &[String]| {
            let cells: String =
                cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))).collect();
            format!("<tr>{cells}</tr>\n")
        };
        let (caption, header) = (escaped(&self.caption), line("th", &self.header));
        let rows: String = self.rows.iter().map(|row| line("td", row)).collect();
        let class = if self.is_prose { "scroll prose" } else { "scroll" };
        format!("<div class=\"{class}\"><table><caption>{caption}</caption>\n{header}{rows}</table></div>\n")
    }
}
