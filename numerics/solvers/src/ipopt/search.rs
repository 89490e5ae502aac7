//! Where IPOPT's library is looked for, and why it did not load.

use super::library::Api;
use std::env;
use std::error::Error;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// Names the library to load, in place of the search.
const VARIABLE: &str = "IESIM_IPOPT";
const NAMES: [&str; 5] =
    ["libipopt.so.3", "libipopt.so.1", "libipopt.so", "libipopt.3.dylib", "libipopt.dylib"];
const CPP_LIBRARY: &str = "libstdc++.so.6";

#[derive(Clone, Debug, thiserror::Error)]
#[error("the IPOPT library could not be loaded ({cause})")]
pub struct IpoptMissing {
    cause: String,
    pub cure: String,
}

/// It is loaded once in a process.
pub(super) fn api() -> Result<&'static Api, IpoptMissing> {
    static API: OnceLock<Result<Api, IpoptMissing>> = OnceLock::new();
    API.get_or_init(search).as_ref().map_err(Clone::clone)
}

fn search() -> Result<Api, IpoptMissing> {
    if let Some(path) = path_in(VARIABLE) {
        return open(&path).map_err(|IpoptMissing { cause, cure }| IpoptMissing {
            cause: format!("{VARIABLE} names {}: {cause}", path.display()),
            cure,
        });
    }
    let Some(path) = in_conda_environment() else { return on_system() };
    open(&path).or_else(|missing| {
        let api = on_system().map_err(|_| missing.clone())?;
        let IpoptMissing { cause, cure } = missing;
        let warning =
            format!("the system's IPOPT is used, as the conda environment's does not load ({cause})");
        let _ = writeln!(io::stderr(), "warning: {warning}\n  help: {cure}");
        Ok(api)
    })
}

fn path_in(variable: &str) -> Option<PathBuf> {
    env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// Activating an environment does not add it to the loader's path.
fn in_conda_environment() -> Option<PathBuf> {
    let folder = path_in("CONDA_PREFIX")?.join("lib");
    NAMES.iter().map(|name| folder.join(name)).find(|path| path.exists())
}

fn on_system() -> Result<Api, IpoptMissing> {
    let mut broken = None;
    for name in NAMES {
        match open(Path::new(name)) {
            Ok(api) => return Ok(api),
            Err(missing) if is_absent(name, &missing.cause) => {}
            Err(missing) => _ = broken.get_or_insert((name, missing)),
        }
    }
    Err(match broken {
        Some((name, missing)) => IpoptMissing { cause: format!("{name}: {}", missing.cause), ..missing },
        None => IpoptMissing { cause: format!("found none of {}", NAMES.join(", ")), cure: usual_cure() },
    })
}

/// glibc's loader begins its message with the name that it did not find.
fn is_absent(name: &str, message: &str) -> bool {
    message.starts_with(&format!("{name}: "))
}

fn open(path: &Path) -> Result<Api, IpoptMissing> {
    Api::open(path).map_err(|error| {
        // The loader's own words.
        let cause = error.source().unwrap_or(&error).to_string();
        let own = path.with_file_name(CPP_LIBRARY);
        let cure = match cause.contains(CPP_LIBRARY) && own.exists() {
            true => format!(
                "it needs its own C++ library, and this process holds another; start the program with LD_PRELOAD={}, \
                 or use the Python of its conda environment",
                own.display()
            ),
            false => usual_cure(),
        };
        IpoptMissing { cause, cure }
    })
}

fn usual_cure() -> String {
    format!(
        "install it (Debian or Ubuntu: `apt-get install coinor-libipopt-dev`; conda: `conda install -c conda-forge \
         ipopt`, and activate that environment), name its file in the variable {VARIABLE}, or use `control.solver: sqp`"
    )
}
