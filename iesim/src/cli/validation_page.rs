//! Predictions against the plant, as one HTML page of small SVG plots.

use super::table::fixed;
use iesim_report::escaped;
use iesim_surrogates::Trace;

/// Free runs shown in each plot.
const RUNS: usize = 3;
const SIZE: [f64; 2] = [420.0, 150.0];
/// Room for the labels of the values.
const LEFT: f64 = 46.0;
const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>iesim validation</title>
<style>
body { font: 14px system-ui, sans-serif; margin: 24px; color: #222 }
h2 { font-size: 16px; margin: 28px 0 10px; white-space: pre-line }
div { display: grid; grid-template-columns: repeat(auto-fill, minmax(380px, 1fr)); gap: 16px }
figure { margin: 0 }
figcaption span, text { color: #666; fill: #666; font-size: 11px }
polyline { fill: none; stroke: #b8b8b8; stroke-width: 3.5; stroke-linejoin: round }
polyline + polyline { stroke: #0072b2; stroke-width: 1.2 }
rect { fill: none; stroke: #ddd }
</style>
<h1>iesim validation</h1>
<p>Grey: the plant. Blue: the prediction, which starts from the plant anew in each box and then runs free.
A plot shows the first three runs; its NRMSE is over all.</p>
"#;

pub(super) struct Plot<'p> {
    pub title: String,
    pub unit: &'static str,
    pub trace: &'p Trace,
}

/// Each section has a heading, the steps of a free run, and its plots.
pub(super) fn page(sections: &[(String, usize, Vec<Plot>)]) -> String {
    let section = |(heading, horizon, plots): &(String, usize, Vec<Plot>)| {
        let figures: String = plots.iter().map(|plot| figure(plot, *horizon)).collect();
        format!("<h2>{}</h2>\n<div>\n{figures}</div>\n", escaped(heading))
    };
    HEAD.to_owned() + &sections.iter().map(section).collect::<String>()
}

fn figure(Plot { title, unit, trace }: &Plot, horizon: usize) -> String {
    let ([width, height], lines) =
        (SIZE, [&trace.actual, &trace.predicted].map(|line| &line[..RUNS * horizon]));
    let shown = lines.iter().copied().flatten().copied().filter(|value| value.is_finite());
    let (low, high) = (shown.clone().fold(f64::MAX, f64::min), shown.fold(f64::MIN, f64::max));
    let (span, box_width) = ((high - low).max(1e-9), (width - LEFT - 1.0) / RUNS as f64);
    let y = |value: f64| 8.0 + (height - 16.0) * ((high - value) / span).clamp(0.0, 1.0);
    let decimals = (2.0 - span.log10().floor()).clamp(0.0, 6.0) as usize;
    let label = |value: f64| {
        let text = fixed(value, decimals);
        format!(r#"<text x="{}" y="{:.1}" text-anchor="end">{text}</text>"#, LEFT - 4.0, y(value) + 4.0)
    };
    let mut svg = [low, (low + high) / 2.0, high].map(label).concat();
    for run in 0..RUNS {
        let left = LEFT + box_width * run as f64;
        svg += &format!(r#"<rect x="{left:.1}" y="1" width="{box_width:.1}" height="{}"/>"#, height - 2.0);
        for line in lines {
            let point = |(step, &value): (usize, &f64)| {
                format!("{:.1},{:.1} ", left + box_width * (step as f64 + 0.5) / horizon as f64, y(value))
            };
            let points: String = line[run * horizon..][..horizon].iter().enumerate().map(point).collect();
            svg += &format!(r#"<polyline points="{points}"/>"#);
        }
    }
    format!(
        "<figure><figcaption>{} <span>[{unit}] · NRMSE {}</span></figcaption>\
         <svg viewBox=\"0 0 {width} {height}\">{svg}</svg></figure>\n",
        escaped(title),
        fixed(trace.nrmse(), 5)
    )
}
