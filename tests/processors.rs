//! The binary on older processors, which QEMU stands in for, and with another mathematics library.

#![cfg(all(target_arch = "x86_64", target_os = "linux"))]

use crate::support::{Desk, repository, stderr};
use iesim_scenarios::BUILT_IN;
use serde_json::Value;
use std::process::Command;

#[test]
fn processors_without_avx_and_with_avx2_give_the_same_run() {
    let (desk, arguments) = (Desk::new(), "run office --set duration=2min");
    let native = desk.json(arguments);
    for processor in ["Nehalem", "Haswell"] {
        let mut emulated = Command::new("qemu-x86_64");
        emulated
            .args(["-cpu", processor, env!("CARGO_BIN_EXE_iesim")])
            .args(arguments.split(' '))
            .arg("--json");
        let output = emulated.output().expect("`make test` installs QEMU");
        assert!(output.status.success(), "{processor}: {}", stderr(&output));
        let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(summary["metrics"], native["metrics"], "{processor}");
    }
}

/// Each function of this library ends the program.
#[test]
fn a_run_calls_no_function_that_systems_round_differently() {
    let (desk, repository) = (Desk::new(), repository());
    let functions = "exp exp2 expm1 log log2 log10 log1p pow cbrt hypot sin cos tan sincos asin acos atan atan2 sinh cosh tanh asinh";
    let stub = |name| format!("void {name}(void) {{ write(2, \"{name}\", sizeof \"{name}\"); _exit(9); }}\n");
    desk.write(
        "traps.c",
        &format!("#include <unistd.h>\n{}", functions.split(' ').map(stub).collect::<String>()),
    );
    let mut compiler = Command::new("cc");
    compiler
        .args(["-shared", "-fPIC", "-fno-builtin", "-w", "-o"])
        .arg(desk.path("traps.so"))
        .arg(desk.path("traps.c"));
    assert!(compiler.status().unwrap().success());

    let equations =
        format!("{} --set control.scheme=P4", repository.join("examples/fuel_cell_equations.yaml").display());
    let schemes = ["P4", "ideal", "rolling"].map(|scheme| format!("reference --set control.scheme={scheme}"));
    for run in BUILT_IN.iter().map(|scenario| scenario.to_string()).chain(schemes).chain([equations]) {
        let mut command = desk.command(&format!("run {run} --set duration=20min"));
        let output = command.env("LD_PRELOAD", desk.path("traps.so")).output().unwrap();
        assert!(output.status.success(), "{run}: {}", stderr(&output));
    }
}
