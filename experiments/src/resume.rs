//! Finding the checkpoint to continue from, and keeping what one holds that cannot be continued.

use crate::study::files_in;
use crate::{Error, Monitor};
use iesim_config::Fault;
use iesim_files::is_draft;
use iesim_results::{Checkpoint, Recording, Stamp, incomplete_path};
use std::path::{Path, PathBuf};

/// What becomes of a checkpoint that is there already.
#[derive(Clone, Copy, PartialEq)]
pub enum Earlier {
    Replaced,
    /// One that does not fit is refused.
    Continued,
    ContinuedIfFit,
}

pub struct Checkpoints {
    pub path: PathBuf,
    pub earlier: Earlier,
}

impl Checkpoints {
    pub fn beside(result: &Path, earlier: Earlier) -> Checkpoints {
        Checkpoints { path: result.with_added_extension("checkpoint"), earlier }
    }

    /// The checkpoint of this run, by whichever build. Its hashes count only if the run's are `all_known` yet.
    pub fn find(
        &self,
        own: &Stamp,
        all_known: bool,
        monitor: &dyn Monitor,
    ) -> Result<Option<Checkpoint>, Error> {
        if self.earlier == Earlier::Replaced {
            return Ok(None);
        }
        let (cause, help) = match Checkpoint::open(&self.path) {
            Ok(None) => return Ok(None),
            Ok(Some(found)) => match misfit(&found.stamp, own, all_known) {
                None => return Ok(Some(found)),
                Some(misfit) => misfit,
            },
            Err(cause) => (cause, "restore it"),
        };
        if self.earlier == Earlier::Continued {
            let help = format!("{help}, or leave out --resume to start from the beginning");
            return Err(Error::bad_path(&self.path, format!("cannot continue from this: {cause}"), &help));
        }
        if all_known {
            let cause = format!("the run starts again, as {cause}");
            monitor.warn(Fault::warning(self.path.display(), cause, ""));
        }
        Ok(None)
    }

    /// For a checkpoint of another build, whose numbers may differ from ours. Its rows go to an incomplete result
    /// beside `result`, through a `recording` of this run, and the run starts again.
    pub fn salvage(
        &self,
        found: &Checkpoint,
        recording: Recording,
        result: Option<&Path>,
        monitor: &dyn Monitor,
    ) -> Result<(), Error> {
        let build = &found.stamp.build;
        let has_rows = recording.salvage(found, &format!("it is from a checkpoint of iesim {build}"))?;
        let mut cause = format!(
            "the run starts again, as iesim {build} wrote this, and another build may not continue to the same bits"
        );
        if let Some(result) = result.filter(|_| has_rows) {
            cause += &format!("; its rows are now in {}", incomplete_path(result).display());
        }
        let mut help = String::new();
        if self.earlier == Earlier::Continued {
            let old = self.set_aside()?;
            help = format!("to continue with that build instead, give {} its name back", old.display());
        }
        monitor.warn(Fault::warning(self.path.display(), cause, help));
        Ok(())
    }

    /// Keeps the checkpoint from being replaced, and returns its new path.
    pub fn set_aside(&self) -> Result<PathBuf, Error> {
        let mut old = self.path.with_added_extension("old");
        // One that was set aside before may hold more than this one.
        for number in 2.. {
            if !old.exists() {
                break;
            }
            old.set_extension(format!("old{number}"));
        }
        std::fs::rename(&self.path, &old).map_err(|cause| {
            Error::bad_path(&self.path, format!("cannot move this aside: {cause}"), "choose another --out")
        })?;
        Ok(old)
    }

    /// Removes what killed processes have left of the checkpoint and of `result`.
    pub fn remove_drafts(&self, result: &Path) {
        let folder = result.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        for file in files_in(folder).unwrap_or_default() {
            if is_draft(&file, result) || is_draft(&file, &self.path) {
                // One that stays does no harm.
                let _ = std::fs::remove_file(file);
            }
        }
    }
}

/// The lines of a resolved scenario.
fn without_inputs(scenario: &str) -> impl Iterator<Item = &str> {
    let mut is_input = false;
    scenario.lines().filter(move |line| {
        is_input = line.starts_with("inputs:") || (is_input && line.starts_with(' '));
        !is_input
    })
}

/// The cause and the cure.
fn misfit(found: &Stamp, own: &Stamp, with_hashes: bool) -> Option<(String, &'static str)> {
    // Another build's built-in scenarios may have other profiles. Its run is never continued, only kept.
    let [theirs, ours] = [found, own].map(|stamp| match found.build == own.build {
        true => stamp.scenario.lines().collect::<Vec<_>>(),
        false => without_inputs(&stamp.scenario).collect(),
    });
    if theirs != ours {
        let mut lines = theirs.iter().zip(&ours);
        let detail = lines.find(|(found, own)| found != own).map_or(String::new(), |(found, own)| {
            format!(", with `{}` in place of `{}`", found.trim(), own.trim())
        });
        let cause = format!("it is of another scenario{detail}");
        return Some((cause, "give the scenario and each --set as before"));
    }
    // Another build may bring other weights, and its rows are kept with the hashes that they were made from.
    let with_hashes = with_hashes && found.build == own.build;
    let mut all = found.hashes.iter().chain(&own.hashes).filter(|_| with_hashes);
    if let Some((name, _)) = all.find(|hash| !found.hashes.contains(hash) || !own.hashes.contains(hash)) {
        let name = name.trim_start_matches("sha256.");
        let cause = format!("it is of another scenario, as the file of `{name}` has changed");
        return Some((cause, "restore that file"));
    }
    (found.has_signals != own.has_signals).then(|| ("it keeps other signals".into(), "keep the same"))
}
