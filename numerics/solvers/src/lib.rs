//! Nonlinear programs on our SQP or on IPOPT, and mixed-integer programs on our search or on HiGHS.
//!
//! Internal to iesim: this API may change in any release.

mod ipopt;
pub mod milp;
mod nlp;
mod qp;
mod simplex;
mod sqp;

pub use iesim_engine::{Outcome, Status};
pub use ipopt::{Ipopt, IpoptMissing};
pub use nlp::{Curvature, Limits, Nlp, NlpSolver, Stopping};
pub use qp::DenseQp;
pub use sqp::Sqp;
