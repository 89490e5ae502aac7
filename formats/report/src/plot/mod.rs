//! The plotter. A [`Plot`] gathers shapes in the data's own units, and becomes SVG once its axes can be fitted.

mod axis;
mod svg;

pub use axis::{Axis, extremes, is_flat};
pub(crate) use svg::legend;
pub use svg::{letters_across, lines_up};

/// A scheme has the same colour on every page.
pub const SCHEME_COLOURS: [(&str, &str); 10] = [
    ("P1", "#0072b2"),
    ("P2", "#e69f00"),
    ("P3", "#009e73"),
    ("P4", "#d1352b"),
    ("rules", "#8e5cc2"),
    ("ideal", "#3cb8d9"),
    ("open_loop", "#8c6a4a"),
    ("rolling", "#c2185b"),
    ("reactive", "#66727f"),
    ("robust", "#6b7d00"),
];
pub const INK: &str = "#1d2733";

/// Any number of colours, each far from the one before.
pub fn colour(index: usize) -> String {
    format!("hsl({},55%,{}%)", (205 + 137 * index) % 360, [42, 58][index % 2])
}

/// Across, and up.
pub type Point = (f64, f64);

#[derive(Default)]
pub struct Plot {
    pub title: String,
    /// Stands beside the title, such as a unit.
    pub remark: String,
    pub across: Axis,
    pub up: Axis,
    /// Whether it is one of many, of which several fit side by side.
    pub is_small: bool,
    pub has_legend: bool,
    /// The later ones lie on top.
    pub series: Vec<Series>,
    pub tiles: Vec<Tile>,
}

impl Plot {
    pub fn large(title: impl ToString, across: Axis) -> Plot {
        Plot { title: title.to_string(), across, has_legend: true, ..Plot::default() }
    }

    pub fn small(title: impl ToString, remark: impl ToString, across: Axis) -> Plot {
        Plot {
            title: title.to_string(),
            remark: remark.to_string(),
            across,
            is_small: true,
            ..Plot::default()
        }
    }

    /// Returns the new series, so that it can be moved or given more shapes.
    pub fn add(&mut self, name: &str, colour: &str, shape: Shape) -> &mut Series {
        let series = Series { name: name.into(), colour: colour.into(), shift: 0.0, shapes: vec![shape] };
        self.series.push_mut(series)
    }
}

pub struct Series {
    pub name: String,
    pub colour: String,
    /// To the right, so that series at the same places do not hide each other [pixels].
    pub shift: f64,
    pub shapes: Vec<Shape>,
}

pub enum Shape {
    Line(Vec<Point>),
    /// For a line that others are drawn on.
    BroadLine(Vec<Point>),
    /// Within an outline.
    Area(Vec<Point>),
    Dots(Vec<Point>),
    /// For samples beside the mark of their mean.
    SmallDots(Vec<Point>),
    /// For many that may overlap.
    FaintDots(Vec<Point>),
    Mark(Mark),
}

/// A mean, with a bar for its interval.
pub struct Mark {
    pub point: Point,
    pub half_width: Option<f64>,
    pub is_hollow: bool,
    /// Shown under the pointer.
    pub title: String,
}

/// One cell of a heat map, between two axes of names.
pub struct Tile {
    pub point: Point,
    /// From 0 for the lightest to 1 for the darkest.
    pub shade: f64,
    pub text: String,
    /// Shown under the pointer.
    pub title: String,
}

impl Shape {
    /// All that the axes must reach.
    fn points(&self) -> Vec<Point> {
        match self {
            Shape::Line(points)
            | Shape::BroadLine(points)
            | Shape::Area(points)
            | Shape::Dots(points)
            | Shape::SmallDots(points)
            | Shape::FaintDots(points) => {
                points.iter().copied().filter(|point| point.1.is_finite()).collect()
            }
            &Shape::Mark(Mark { point: (x, y), half_width, .. }) => {
                let reach = half_width.unwrap_or(0.0);
                vec![(x, y - reach), (x, y + reach)]
            }
        }
    }
}
