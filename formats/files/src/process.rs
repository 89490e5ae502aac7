//! Names a process so that others can tell whether it still runs.

use std::fmt;
use std::fs;
use std::time::SystemTime;

/// Stands for what a system without Linux's `/proc` does not tell.
const UNKNOWN: &str = "unknown";

pub(crate) struct Process {
    id: u32,
    host: String,
    /// Processes with the same scope see each other in `/proc`.
    scope: String,
    /// Tells it from a later process with the same id.
    started: String,
}

impl Process {
    pub fn own() -> Process {
        let id = std::process::id();
        let host = fs::read_to_string("/proc/sys/kernel/hostname").map(|name| name.trim().to_owned());
        let (scope, started) = own_scope()
            .zip(start_of(id))
            .unwrap_or_else(|| (UNKNOWN.into(), format!("{:?}", SystemTime::now())));
        Process { id, host: host.unwrap_or(UNKNOWN.into()), scope, started }
    }

    /// Reads what `Display` writes.
    pub fn parse(text: &str) -> Option<Process> {
        let [id, host, scope, started, ""] = text.split('\n').collect::<Vec<_>>()[..] else { return None };
        Some(Process {
            id: id.parse().ok()?,
            host: host.into(),
            scope: scope.into(),
            started: started.into(),
        })
    }

    pub fn name(&self) -> String {
        match self.host.as_str() {
            UNKNOWN => format!("process {}", self.id),
            host => format!("process {} on {host}", self.id),
        }
    }

    /// `None` for a process that cannot be seen from here.
    pub fn is_alive(&self) -> Option<bool> {
        (own_scope()? == self.scope).then(|| start_of(self.id).as_ref() == Some(&self.started))
    }
}

impl fmt::Display for Process {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "{}\n{}\n{}\n{}", self.id, self.host, self.scope, self.started)
    }
}

/// This boot of this machine, this container, and this user, from whom others' processes may be hidden.
fn own_scope() -> Option<String> {
    let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
    let container = fs::read_link("/proc/self/ns/pid").ok()?;
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let user = status.lines().find_map(|line| line.strip_prefix("Uid:"))?.split_whitespace().next()?;
    // A container may show the `/proc` of its host, in which the ids are others.
    let is_own_view = fs::read_link("/proc/self").ok()?.to_str()? == std::process::id().to_string();
    is_own_view.then(|| format!("{} {} {user}", boot.trim(), container.display()))
}

/// In clock ticks since the boot, if the process still runs. The fields are those of proc_pid_stat(5).
fn start_of(id: u32) -> Option<String> {
    let stat = fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
    let mut fields = stat.rsplit_once(')')?.1.split_whitespace();
    let has_ended = matches!(fields.next()?, "Z" | "X");
    // That was field 3, and the start is field 22.
    fields.nth(18).filter(|_| !has_ended).map(str::to_owned)
}
