//! The binary on older processors, which QEMU stands in for, and with another mathematics library.

#![cfg(all(target_arch = "x86_64", target_os = "linux"))]

use crate::support::{Desk, stderr};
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

/// Each function of this library gives nonsense.
#[test]
fn no_figure_of_a_run_comes_from_the_systems_mathematics_library() {
    let desk = Desk::new();
    let functions = "exp exp2 expm1 log log2 log10 log1p pow cbrt hypot sin cos tan sincos asin acos atan atan2 sinh cosh tanh asinh";
    let stubs: String =
        functions.split(' ').map(|name| format!("double {name}(void) {{ return 0.5; }}\n")).collect();
    desk.write("nonsense.c", &stubs);
    let mut compiler = Command::new("cc");
    compiler
        .args(["-shared", "-fPIC", "-fno-builtin", "-w", "-o"])
        .arg(desk.path("nonsense.so"))
        .arg(desk.path("nonsense.c"));
    assert!(compiler.status().unwrap().success());

    // `diffsol` settles units from equations, and chooses its steps with the system's `pow`.
    let built_in = BUILT_IN.iter().filter(|&&name| name != "hydrogen");
    let schemes =
        ["P4", "ideal", "rolling", "robust"].map(|scheme| format!("reference --set control.scheme={scheme}"));
    for run in built_in.map(|name| name.to_string()).chain(schemes) {
        let arguments = format!("run {run} --set duration=20min");
        let mut command = desk.command(&format!("{arguments} --json"));
        let output = command.env("LD_PRELOAD", desk.path("nonsense.so")).output().unwrap();
        assert!(
            output.status.success() && !stderr(&output).contains("LD_PRELOAD"),
            "{run}: {}",
            stderr(&output)
        );
        let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(summary["metrics"], desk.json(&arguments)["metrics"], "{run}");
    }
}
