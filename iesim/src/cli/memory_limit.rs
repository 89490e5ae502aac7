//! The most memory that this process could get, even if no other program ran.

use std::fs::read_to_string;
use std::path::Path;

/// In bytes. `None` on systems other than Linux, which do not have these files.
pub(super) fn memory_limit() -> Option<f64> {
    let machine = read_to_string("/proc/meminfo").ok()?;
    let bytes = |label: &str| number_after(&machine, label).map(|kibibytes| 1024.0 * kibibytes);
    let memory = group_limits().into_iter().fold(bytes("MemTotal:")?, f64::min);
    let process = read_to_string("/proc/self/limits").unwrap_or_default();
    let of_process = ["Max address space", "Max data size"].map(|label| number_after(&process, label));
    Some(of_process.into_iter().flatten().fold(memory + bytes("SwapTotal:")?, f64::min))
}

/// `None` also where the line says `unlimited` or `max`.
fn number_after(text: &str, label: &str) -> Option<f64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// Containers and Slurm set their limits on the process's control group, or on a group above it.
fn group_limits() -> Vec<f64> {
    let mut limits = Vec::new();
    for line in read_to_string("/proc/self/cgroup").unwrap_or_default().lines() {
        let (root, group, file) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", group, "memory.max"),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"),
            _ => continue,
        };
        for folder in Path::new(group.trim_start_matches('/')).ancestors() {
            let text = read_to_string(Path::new(root).join(folder).join(file)).unwrap_or_default();
            limits.extend(number_after(&text, ""));
        }
    }
    limits
}
