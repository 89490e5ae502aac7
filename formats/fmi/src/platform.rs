//! The folders under `binaries` in an FMU.

use crate::Version;
use std::env::consts::{ARCH, OS};

/// Those whose library may run on this machine. The first is the one that the standard prescribes.
pub(crate) fn platforms(version: Version) -> Vec<String> {
    folders(version, ARCH, OS, usize::BITS)
}

/// FMI 2.0.5 keeps names such as `linux64` for x86, and gives all other processors the tuples of FMI 3.0. Tools such as
/// OpenModelica still write `linux64` on ARM, so both are read.
fn folders(version: Version, processor: &str, system: &str, bits: u32) -> Vec<String> {
    let processor = if processor == "arm" { "aarch32" } else { processor };
    let system = if system == "macos" { "darwin" } else { system };
    let tuple = format!("{processor}-{system}");
    let short = format!("{}{bits}", system.replace("windows", "win"));
    match (version, processor) {
        (Version::Two, "x86" | "x86_64") => vec![short, tuple],
        (Version::Two, _) => vec![tuple, short],
        (Version::Three, _) => vec![tuple],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_x86_is_written_under_the_short_names() {
        assert_eq!(folders(Version::Two, "x86_64", "linux", 64), ["linux64", "x86_64-linux"]);
        assert_eq!(folders(Version::Two, "x86", "windows", 32), ["win32", "x86-windows"]);
        assert_eq!(folders(Version::Two, "aarch64", "linux", 64), ["aarch64-linux", "linux64"]);
        assert_eq!(folders(Version::Two, "aarch64", "macos", 64), ["aarch64-darwin", "darwin64"]);
        assert_eq!(folders(Version::Three, "arm", "linux", 32), ["aarch32-linux"]);
    }
}
