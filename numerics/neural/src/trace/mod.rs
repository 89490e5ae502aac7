//! Objectives made of networks, arithmetic and implicit equations, with exact first and second derivatives.
//!
//! Running a model on [`Expr`]s records a [`Graph`]. Whatever does not depend on a variable is computed on the
//! spot and never recorded, so a solver repeats only the work that its variables touch.

mod evaluator;
mod expr;
mod function;
mod graph;
mod lu;
mod objective;
mod tangents;
mod tape;

pub use expr::Expr;
pub use function::Function;
pub use graph::Graph;
pub use objective::Objective;
pub use tangents::Bends;
pub use tape::Tape;
