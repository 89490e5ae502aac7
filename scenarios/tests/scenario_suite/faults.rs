use crate::support::*;

#[test]
fn unrelated_faults_come_together_each_with_its_line() {
    let yaml = "\
duration: 24h
step: 7s
sede: 3
plant:
  pv: {type: pv, rated_power: -4}
  store: {type: batery}
  grid: {type: fuel_cell}
inputs:
  air_temperature: 95
  irradiance: {file: absent.epw, column: ghi}
  demand: {file: short.csv, column: X}
  price: {file: short.csv, column: prize}
market: {fuel_price: .nan}
control:
  solver: ipot
duration: 2h
";
    let folder = Folder::new().with("short.csv", ramp("2021-07-15", hours(1), 5));
    let faults = folder.load(yaml, &["regulation.capacity=20"]).unwrap_err();
    let expected = [
        (":16:1", "given twice, first on line 1"),
        (":3:1", "did you mean `seed`?"),
        (":13:22", "market.fuel_price: expected a finite number"),
        (":5:31", "`rated_power` is -4"),
        (":6:17", "did you mean `battery`?"),
        (":7:3", "cannot be named `grid`"),
        (":15:11", "did you mean `ipopt`?"),
        (":2:7", "does not divide `duration`"),
        (":2:7", "does not divide `control.fast.period`"),
        (":9:20", "inputs.air_temperature is 95.0"),
        (":10:22", "absent.epw does not exist"),
        (":11:18", "short.csv ends at 2021-07-15 05:00"),
        (":12:36", "no column `prize`"),
        ("--set regulation.capacity=20", "a share from 0 to 1"),
    ];
    assert_eq!(faults.0.len(), expected.len(), "{faults}");
    for (fault, (place, words)) in faults.0.iter().zip(expected) {
        assert!(
            fault.place.ends_with(place) && fault.to_string().contains(words),
            "{place} {words}\n{fault}"
        );
    }
}

#[test]
fn fault_says_where_what_and_what_to_do() {
    let shown = load_with("nominal", &["durration=1h"]).unwrap_err().to_string();
    assert_eq!(shown, "error: --set durration=1h: unknown key `durration`\n  help: did you mean `duration`?");
}

#[test]
fn one_slip_in_an_argument_gives_one_fault() {
    for (set, words) in [
        ("seed", "no `=`"),
        ("seed=", "empty"),
        ("seed=-1", "whole number"),
        ("seed.x=1", "no keys inside"),
        ("seed=[", "not valid YAML"),
        ("extends=nominal", "cannot be set"),
        ("format=2", "newer"),
        ("start=2021-07-15T00:00:00", "offset"),
        ("start=2021-02-30T00:00:00Z", "date and time"),
        ("start=2021-07-15T00:00:02Z", "miss the clock hours"),
        ("duration=3600", "not a duration"),
        ("step=0s", "above zero"),
        ("plant=null", "no units"),
        ("plant=3", "expected a map"),
        ("plant.building.type=bilding", "did you mean `building`?"),
        ("plant.batery.capacity=3", "did you mean `battery`?"),
        ("plant.building.comfort=[24, 22]", "below its second"),
        ("plant={a/b: {type: pv}}", "neither `.` nor `/`"),
        ("plant.pv.rated_power=inf", "finite"),
        ("inputs=3", "expected a map"),
        ("inputs.irradiance=null", "the unit `pv` needs it"),
        ("inputs.price=null", "the scheme P1 needs it"),
        ("inputs.price={hourly: [1, 2]}", "24 values"),
        ("inputs.price={hourli: [1, 2]}", "did you mean `hourly`?"),
        ("inputs.price={steps: [[1h, 2]]}", "first step at 0s"),
        ("inputs.price={steps: [[0s, 2], [2h, 1], [1h, 3]]}", "a time after 2h"),
        ("inputs.price={value: 1, steps: [[0s, 2]]}", "both"),
        ("inputs.price={file: x.csv}", "names no column"),
        ("inputs.price.column=x", "`file` only"),
        ("inputs.price.scale=1e308", "must lie between"),
        ("inputs.price.noise=8", "0.08"),
        ("inputs.air_temperature.forecast=300", "inputs.air_temperature.forecast is 300"),
        ("control.scheme=idael", "`ideal`"),
        ("control.realtime=hierachy", "`hierarchy`"),
        ("control.scheduler.model=P2", "`relu`"),
        ("control.weights=no/such/folder", "iesim train"),
        ("control.save_failed=Cargo.toml", "is a file"),
        ("control.slow.period=7min", "does not divide an hour"),
        ("control.fast.period=25s", "does not divide `control.slow.period`"),
        ("control.fast.period=soon", "not a duration"),
        ("control.scheduler.horizon=2.5", "whole number"),
    ] {
        assert_refused(load_with("reference", &[set]), &[&format!("--set {set}: "), words]);
    }
}

#[test]
fn one_slip_in_a_file_gives_one_fault() {
    let laughs: String =
        (1..40).map(|n| format!("a{n}: &a{n} [*a{0}, *a{0}, *a{0}, *a{0}]\n", n - 1)).collect();
    for (yaml, words) in [
        ("", "empty"),
        ("# nothing\n", "empty"),
        ("- 1", "a map of keys"),
        ("format: 2\nnovel: 1", "newer"),
        ("extends: nominal\nplant:\n\tpv: null", "not tabs"),
        ("extends: nominal\n---\nseed: 2", "second YAML document"),
        ("extends: referense\nplant: {pv: {rated_power: 3}, tank: null}", "did you mean `reference`?"),
        ("extends: nominal\ncontrol.scheme: P1", "nest it"),
        ("extends: nominal\nseed: !include 3", "tag"),
        ("plant: {pv: {type: pv}}\ninput: {price: 1}", "did you mean `inputs`?"),
        (
            "plant: {pv: {type: pv}}\ninputs: {price: 1, air_temperature: 9, iradiance: 3}",
            "did you mean `irradiance`?",
        ),
        (
            "plant:\n  pump: {type: pump}\ninputs: {price: 1}",
            "scenario.yaml:2:3: plant.pump: the water loop has no chiller",
        ),
        ("a: &a [*a]", "alias"),
        (&format!("a0: &a0 x\n{laughs}"), "too much"),
        (&format!("a: {}", "- ".repeat(9999)), "not valid YAML"),
        (&"- ".repeat(9999), "nested"),
    ] {
        assert_refused(Folder::new().load(yaml, &[]), &[words]);
    }
}

#[test]
fn commands_are_checked_against_the_plant() {
    let with = |command: &str| load_with("nominal", &[&format!("control.commands.{command}")]);
    assert_refused(with("battery.setpiont=1"), &["did you mean `battery.setpoint`?"]);
    assert_refused(with("turbine.on=0.5"), &["0, 1, `true` or `false`"]);
    assert_refused(with("battery.setpoint=true"), &["a finite number"]);
    assert_refused(with("battery.setpoint={value: 1, forecast: 2}"), &["cannot have a forecast"]);
    assert_warned(&with("turbine.fuel=1").unwrap(), &["1 kg/s", "clip"]);
    assert_refused(
        load_with("nominal", &["plant.battery.type=x", "control.commands.battery.setpoint=1"]),
        &["unit type"],
    );
}

#[test]
fn loads_that_cannot_be_meant_warn() {
    assert_warned(&Folder::new().load(BARE, &["inputs.cooling_load=5"]).unwrap(), &["no building"]);
    assert_warned(&load_with("nominal", &["inputs.demand=15000"]).unwrap(), &["15000 kW", "`scale`"]);
}
