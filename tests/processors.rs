//! The binary on older processors, which QEMU stands in for.

#![cfg(all(target_arch = "x86_64", target_os = "linux"))]

use crate::support::{Desk, number, stderr};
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
        // The system's exponential and logarithm may round otherwise without fused multiply-add.
        for (name, value) in native["metrics"].as_object().unwrap() {
            assert!((number(value) - number(&summary["metrics"][name])).abs() < 1e-6, "{processor}: {name}");
        }
    }
}
