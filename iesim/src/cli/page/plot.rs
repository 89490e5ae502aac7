//! An SVG plot with two axes and a legend.

use iesim_experiments::sweep::page::axis::Scale;
use iesim_report::escaped;

const SIZE: [f64; 2] = [620.0, 270.0];
const ACROSS: [f64; 2] = [68.0, 610.0];
const UP: [f64; 2] = [230.0, 8.0];
/// A longer legend would be larger than its plot. Each shape still shows its name under the pointer.
const LONGEST_LEGEND: usize = 16;

pub type Point = (f64, f64);

pub struct Plot {
    scales: [Scale; 2],
    shapes: String,
    legend: Vec<String>,
}

impl Plot {
    /// Around these points.
    pub fn new(points: &[Point]) -> Plot {
        let across = Scale::around(points.iter().map(|point| point.0), ACROSS, false);
        let up = Scale::around(points.iter().map(|point| point.1), UP, false);
        Plot { scales: [across, up], shapes: String::new(), legend: Vec::new() }
    }

    pub fn line(&mut self, name: &str, colour: &str, points: &[Point]) {
        self.add(name, colour, format!(r#"fill="none" stroke="{colour}" stroke-width="1.5""#), points, "L");
    }

    pub fn area(&mut self, name: &str, colour: &str, outline: &[Point]) {
        self.add(name, colour, format!(r#"fill="{colour}""#), outline, "L");
    }

    pub fn dots(&mut self, name: &str, colour: &str, points: &[Point]) {
        let style = format!(r#"stroke="{colour}" stroke-width="8" stroke-linecap="round" opacity="0.6""#);
        self.add(name, colour, style, &[points, &points[..1]].concat(), "h0M");
    }

    fn add(&mut self, name: &str, colour: &str, style: String, points: &[Point], joint: &str) {
        let place =
            |&(x, y): &Point| format!("{:.1},{:.1}", self.scales[0].place(x), self.scales[1].place(y));
        let (path, name) = (points.iter().map(place).collect::<Vec<_>>().join(joint), escaped(name));
        self.shapes += &format!(r#"<path {style} d="M{path}"><title>{name}</title></path>"#);
        self.legend.push(format!(r#"<span><i style="background:{colour}"></i>{name}</span>"#));
    }

    /// With `categories`, those label the places 0, 1, ... across, and there is no legend.
    pub fn figure(self, caption: &str, across: &str, categories: &[String]) -> String {
        let ([width, height], [left, right], [x_scale, y_scale]) = (SIZE, ACROSS, &self.scales);
        let mut svg = String::new();
        for (y, label) in y_scale.ticks() {
            svg += &format!(r##"<path stroke="#dde2e8" d="M{left},{y:.1}H{right}"/>"##);
            svg +=
                &format!(r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#, left - 6.0, y + 4.0);
        }
        let named =
            categories.iter().enumerate().map(|(index, name)| (x_scale.place(index as f64), name.clone()));
        for (x, label) in if categories.is_empty() { x_scale.ticks() } else { named.collect() } {
            svg += &format!(r#"<text x="{x:.1}" y="{}" text-anchor="middle">{label}</text>"#, UP[0] + 14.0);
        }
        svg += &format!(
            r#"<text x="{}" y="{}" text-anchor="middle">{across}</text>"#,
            (left + right) / 2.0,
            height - 8.0
        );
        let skipped = if categories.is_empty() {
            self.legend.len().saturating_sub(LONGEST_LEGEND)
        } else {
            self.legend.len()
        };
        let more = if skipped > 0 && categories.is_empty() {
            format!("<span>{skipped} more, then</span>")
        } else {
            String::new()
        };
        format!(
            "<figure><figcaption>{caption}</figcaption><svg viewBox=\"0 0 {width} {height}\">{svg}{}</svg><p>{more}{}</p></figure>\n",
            self.shapes,
            self.legend[skipped..].concat()
        )
    }
}
