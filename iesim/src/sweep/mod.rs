//! Many runs of a scenario, each in a process of its own. Their folder is all that the processes share.

mod effects;
mod folder;
mod locks;
mod outcomes;
pub(crate) mod page;
mod plan;
mod record;
mod runner;
mod shelf;
pub(crate) mod slurm;
mod worker;

pub(crate) use folder::Folder;
pub(crate) use outcomes::{Outcomes, gather};
pub(crate) use page::page;
pub(crate) use plan::{Plan, Run, Shard};
pub(crate) use record::Standing;
pub(crate) use runner::{Event, Runner};
pub(crate) use worker::serve;

/// Of the folder, with all that it holds.
const FORMAT: u32 = 1;
