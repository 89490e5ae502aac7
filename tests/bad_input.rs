use crate::support::{Desk, stderr};

const FAULTY: &str = "extends: reference
duratoin: 2h
step: 7s
plant:
  battery: {capacity: -5}
inputs:
  price: {file: prices.csv, column: price}
  demand: {file: absent.csv, column: kW}
  cooling_load: {file: prices.csv, column: cooling}
control: {solver: ipopt}
";

#[test]
fn every_fault_comes_at_once_with_its_line_and_nothing_is_written() {
    let desk = Desk::new();
    desk.write("prices.csv", "time,price\n2021-07-15 00:00,30\n2021-07-15 01:00,31\n2021-07-15 02:00,32\n");
    desk.write("faulty.yaml", FAULTY);
    for command in ["check faulty.yaml", "run faulty.yaml --out run.h5"] {
        let output = desk.command(command).env("IESIM_IPOPT", "absent.so").output().unwrap();
        let message = stderr(&output);
        assert_eq!(output.status.code(), Some(2));
        let faults = [
            (2, "duratoin"),
            (3, "7s"),
            (5, "capacity"),
            (7, "ends"),
            (8, "absent.csv"),
            (9, "cooling"),
            (10, "IPOPT"),
        ];
        for (line, word) in faults {
            let names_both =
                |fault: &str| fault.contains(&format!("faulty.yaml:{line}:")) && fault.contains(word);
            assert!(message.split("error: ").any(names_both), "no {word} at line {line} in\n{message}");
        }
        assert!(message.contains("apt-get install"));
    }
    assert_eq!(desk.files().len(), 2);
    let listed: serde_json::Value =
        serde_json::from_slice(&desk.iesim("check faulty.yaml --json").stdout).unwrap();
    assert!(listed["errors"].as_array().unwrap().len() >= 6);
}

#[test]
fn existing_result_is_replaced_only_with_force() {
    let desk = Desk::new();
    desk.write("run.h5", "precious");
    assert!(desk.refusal("run nominal --out run.h5").contains("--force"));
    assert!(desk.refusal("run nominal --out absent/run.h5").contains("absent/run.h5"));
    assert_eq!(std::fs::read_to_string(desk.path("run.h5")).unwrap(), "precious");
    assert_eq!(desk.run("nominal").dataset("time").len(), 720);
}

#[test]
fn damaged_weights_are_refused_by_name() {
    let desk = Desk::new();
    desk.write("pump.safetensors", "not a network");
    assert!(desk.refusal("run reference --set control.weights=.").contains("pump.safetensors"));
}

#[test]
fn winter_gets_a_warning_that_there_is_no_heating() {
    let output = Desk::new().iesim("check reference --set inputs.air_temperature=-15");
    assert!(output.status.success() && stderr(&output).contains("heating"));
}
