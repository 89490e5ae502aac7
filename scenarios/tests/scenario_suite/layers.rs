use crate::support::*;
use iesim_scenarios::Scenario;

fn names(scenario: &Scenario) -> Vec<&str> {
    scenario.plant.members().iter().map(|member| member.name.as_str()).collect()
}

fn commands(sets: &[&str]) -> Vec<(String, f64)> {
    let commands = load_with("nominal", sets).unwrap().control.commands;
    commands.into_iter().map(|(name, series)| (name, hourly(&series, 1)[0])).collect()
}

#[test]
fn maps_merge_in_order_and_null_removes() {
    let yaml = "extends: reference\nplant: {extra: {type: pv}, tank: null, fuel_cell: {efficiency: 0.6}}\nregulation: null";
    let scenario = Folder::new().load(yaml, &[]).unwrap();
    assert_eq!(
        names(&scenario),
        ["pv", "fuel_cell", "turbine", "chiller", "battery", "pump", "building", "extra"]
    );
    assert_eq!(scenario.regulation_capacity, 0.0);
    assert!(scenario.resolved.contains("efficiency: 0.6\n"));
}

#[test]
fn misspelt_removal_is_a_fault() {
    assert_refused(
        load_with("reference", &["plant.tnak=null"]),
        &["no unit `tnak` to remove", "did you mean `tank`?"],
    );
    assert_refused(load_with("reference", &["inputs.demand.nosie=null"]), &["did you mean `noise`?"]);
}

#[test]
fn empty_key_that_removes_something_warns() {
    let scenario = Folder::new().load("extends: reference\nregulation:\n  # capacity: 0.1\n", &[]).unwrap();
    assert_warned(&scenario, &["scenario.yaml:2:1", "`regulation` has no value"]);
}

#[test]
fn empty_key_that_falls_back_on_its_default_warns() {
    assert_warned(&Folder::new().load(format!("{BARE}seed:"), &[]).unwrap(), &["seed has no value"]);
}

#[test]
fn unit_of_another_type_starts_afresh() {
    let rated = |sets: &[&str]| load_with("reference", sets).unwrap().plant.members()[0].ratings.power;
    assert_eq!(rated(&["plant.pv.type=fuel_cell"]), 40.0);
    assert_eq!(rated(&["plant.pv.rated_power=7", "plant.pv.type=fuel_cell"]), 7.0);
}

#[test]
fn series_given_as_a_whole_is_replaced_whole() {
    let from_file =
        Folder::new().load("extends: reference\ninputs: {demand: {steps: [[0s, 60]]}}", &[]).unwrap();
    let from_set = load_with("reference", &["inputs.demand={value: 60}"]).unwrap();
    assert_eq!([from_file, from_set].map(|scenario| hourly(&scenario.inputs.demand, 1)[0]), [60.0; 2]);
    assert_refused(
        Folder::new().load("extends: reference\ninputs: {demand: {noise: 0}}", &[]),
        &["inputs.demand has no values", "--set"],
    );
}

#[test]
fn set_changes_one_option_of_a_series() {
    let demand = load_with("reference", &["inputs.demand.noise=0"]).unwrap().inputs.demand;
    assert_eq!(demand.actual(hours(3), hours(4)), demand.forecast(hours(3), hours(4)));
    assert_eq!(hourly(&load_with("nominal", &["inputs.price.scale=2"]).unwrap().inputs.price, 1), [80.0]);
    let price = load_with("reference", &["inputs.price.scale=2", "inputs.price.steps=[[0s, 4]]"])
        .unwrap()
        .inputs
        .price;
    assert_eq!(hourly(&price, 1), [8.0]);
}

#[test]
fn command_can_be_set_in_every_way() {
    let expected = [("grid.baseline".to_string(), 67.5), ("battery.setpoint".to_string(), 10.0)];
    for sets in [
        &["control.commands.battery.setpoint=10"][..],
        &["control.commands={battery.setpoint: 10}"],
        &["control.commands.battery={setpoint: 10}"],
        &["control={commands: {battery: {setpoint: 10}}}"],
        &["control.commands.battery.setpoint=5", "control.commands.battery.setpoint.scale=2"],
    ] {
        assert_eq!(commands(sets), expected, "{sets:?}");
    }
    assert_eq!(
        commands(&["control.commands.grid=null", "control.commands.turbine.on=false"]),
        [("turbine.on".into(), 0.0)]
    );
}

#[test]
fn paths_are_relative_to_the_file_that_names_them() {
    let folder = Folder::new()
        .with("base/prices.csv", ramp("2021-07-15", hours(1), 24))
        .with("base/first.yaml", "extends: nominal\ninputs: {price: {file: prices.csv, column: x}}")
        .with("base/second.yaml", "extends: first.yaml\nduration: 3h");
    let scenario = folder.load("extends: base/second.yaml", &["inputs.price.scale=2"]).unwrap();
    assert_eq!(hourly(&scenario.inputs.price, 3), [0.0, 2.0, 4.0]);
    assert_refused(
        folder.load("extends: base/second.yaml", &["inputs.price.file=base/prices.csv"]),
        &["working directory"],
    );
}

#[test]
fn new_values_do_not_inherit_a_built_ins_interpolation() {
    let values = format!("inputs.demand.hourly={:?}", [[0, 8]; 12].concat());
    let second_hour = |text: &str| hourly(&Folder::new().load(text, &[&values]).unwrap().inputs.demand, 2)[1];
    assert!(second_hour("extends: office") < 7.0);
    assert!(second_hour("extends: office\ninputs: {demand: {value: 1, interpolate: hold}}") == 8.0);
}

#[test]
fn file_wins_over_a_built_in_but_a_folder_does_not() {
    let folder = Folder::new().with("reference", "extends: reference\nseed: 9").with("nominal/notes.txt", "");
    assert_eq!(folder.load("extends: reference", &[]).unwrap().seed, 9);
    assert_eq!(folder.load("extends: nominal", &[]).unwrap().seed, 1);
}

#[test]
fn circle_of_extends_is_refused() {
    let folder = Folder::new().with("other.yaml", "extends: ./scenario.yaml");
    assert_refused(folder.load("extends: other.yaml", &[]), &["other.yaml:1:10", "circle"]);
}

#[test]
fn anchors_and_merge_keys_are_expanded() {
    let yaml = "control: {scheme: open_loop}\nplant:\n  a: &big {type: battery, rated_power: 90}\n  b: *big\n  c: {<<: *big, rated_power: 5}";
    let scenario = Folder::new().load(yaml, &[]).unwrap();
    assert_eq!(
        scenario.plant.members().iter().map(|member| member.ratings.power).collect::<Vec<_>>(),
        [90.0, 90.0, 5.0]
    );
}

#[test]
fn files_from_windows_editors_load_the_same() {
    let yaml = "# 30 °C\nextends: nominal\nseed: 7\n";
    let windows = format!("\u{FEFF}{}", yaml.replace('\n', "\r\n"));
    for bytes in [
        windows.clone().into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        yaml.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        yaml.chars().map(|c| c as u8).collect(),
    ] {
        assert_eq!(Folder::new().load(bytes, &[]).unwrap().seed, 7);
    }
}
