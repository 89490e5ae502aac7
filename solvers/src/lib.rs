//! Nonlinear programs on our SQP or on IPOPT, and mixed-integer programs on HiGHS.
//!
//! Internal to iesim: this API may change in any release.

mod nlp;

pub use nlp::{Curvature, Limits, Nlp, NlpSolver, Outcome, Status, Stopping};
