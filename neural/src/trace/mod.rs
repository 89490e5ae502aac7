//! Objectives made of networks and arithmetic, with exact first and second derivatives.
//!
//! Running a model on [`Expr`]s records a [`Graph`]. Whatever does not depend on a variable is computed on the
//! spot and never recorded, so a solver repeats only the work that its variables touch.

mod evaluator;
mod graph;
mod tape;

pub use evaluator::Evaluator;
pub use graph::{Graph, Term};
pub use tape::{Expr, Tape};
