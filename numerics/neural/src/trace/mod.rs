//! Objectives made of networks, arithmetic and implicit equations, with exact first and second derivatives.
//!
//! Running a model on [`Expr`]s records a [`Graph`]. An [`Objective`] simplifies it, and compiles it into flat lists of
//! work. It does so again only when the graph's shape changes, and not when its numbers do.
//!
//! Recording takes longer than a solve. So a model's part of a graph can be [kept](Graph::keep), with
//! [inputs](Tape::input) for the numbers that change from one problem to the next.

mod columns;
mod earlier;
mod evaluator;
mod expr;
mod function;
mod graph;
mod lu;
mod objective;
mod plain;
mod program;
mod rows;
mod shape;
mod simplify;
mod squares;
mod tangents;
mod tape;

pub use earlier::EarlierBends;
pub use expr::Expr;
pub use function::Function;
pub use graph::Graph;
pub use objective::Objective;
pub use tangents::Bends;
pub use tape::{Stored, Tape};
