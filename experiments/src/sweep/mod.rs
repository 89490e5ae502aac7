//! Many runs of a scenario, each in a process of its own. Their folder is all that the processes share.

mod best;
mod effects;
mod folder;
mod outcomes;
pub mod page;
mod plan;
mod record;
mod runner;
mod shelf;
pub mod slurm;
mod worker;

pub use best::BestPoints;
pub use folder::Folder;
pub use outcomes::{Builds, Outcomes, gather};
pub use page::page;
pub use plan::{Plan, Run, Shard};
pub use record::Standing;
pub use runner::{Event, Runner};
pub use worker::serve;

pub(crate) use page::remarks;

/// Of the folder, with all that it holds.
const FORMAT: u32 = 1;
