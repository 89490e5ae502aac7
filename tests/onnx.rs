//! Networks out to ONNX and in from it, against the `onnx` package and onnxruntime.

use crate::support::{BRIEF, Desk, number, stderr};

#[test]
fn onnxruntime_agrees_with_our_networks_and_every_spelling_imports_exactly() {
    let desk = Desk::new();
    let spellings = [
        "relu",
        "single",
        "external",
        "keras",
        "scaled",
        "columns",
        "linear",
        "square",
        "single_pipeline",
        "single_regressor",
        "normalized",
        "old_axes",
        "open_batch",
        "fixed_batch",
    ];
    desk.script("onnx_models.py", "build");
    let units = spellings.map(|name| format!("my_{name}: {{type: battery}}")).join(", ");
    let networks = spellings
        .map(|name| format!("my_{name}: {{fast: {{file: {name}.onnx, step: 5s, input_delay: 2}}}}"))
        .join(", ");
    desk.write(
        "mine.yaml",
        &format!("extends: reference\nplant: {{{units}}}\ncontrol: {{networks: {{{networks}}}}}"),
    );
    desk.write("listed.json", &desk.json("networks mine.yaml --out ours").to_string());
    let distances = desk.script("onnx_models.py", "compare");
    assert_eq!(distances.values().map(|each| each.as_array().unwrap().len()).sum::<usize>(), 3 * 21 + 14);
    for (file, distances) in distances {
        // The original is then computed in single precision.
        let tolerance = if file.contains("my_single") && file.contains(".fast") { 1e-5 } else { 1e-9 };
        assert!(
            distances.as_array().unwrap().iter().all(|each| number(each) < tolerance),
            "{file}: {distances}"
        );
    }
}

#[test]
fn exported_networks_come_back_as_the_same_run() {
    let desk = Desk::new();
    desk.json("networks reference --out ours");
    let changes = ["turbine", "building", "battery"].map(|unit| {
        ["long", "slow", "fast"]
            .map(|scale| format!("--set control.networks.{unit}.{scale}.file=ours/{unit}.{scale}.onnx"))
    });
    let (own, shipped) = (desk.run(&format!("{BRIEF} {}", changes.concat().join(" "))), desk.run(BRIEF));
    assert_eq!(own.signal("grid.power"), shipped.signal("grid.power"));
    assert!(own.file.contains_key("@sha256.control.networks.turbine.slow"));
    desk.write("stored.yaml", own.file["@scenario"].as_str().unwrap());
    assert!(own.repeatable() == desk.run("stored.yaml").repeatable());
}

/// The example in the docs, with a least-squares fit in place of a network.
#[test]
fn model_fitted_elsewhere_to_our_samples_controls_the_plant() {
    let desk = Desk::new();
    desk.json("networks office --out ours --samples 5000");
    desk.execute(
        "import onnx
from onnx import helper as h, numpy_helper as n
rows = np.loadtxt('ours/fuel_cell.long.csv', delimiter=',', skiprows=1)
slope, offset = np.polyfit(rows[:, 0], rows[:, 1], 1)
ports = [[h.make_tensor_value_info(name, 11, [1, 1])] for name in 'xy']
weights = [n.from_array(np.array([[slope]]), 'w'), n.from_array(np.array([offset]), 'b')]
onnx.save(h.make_model(h.make_graph([h.make_node('Gemm', list('xwb'), ['y'])], 'line', *ports, weights)), 'line.onnx')
np.savetxt('line.txt', [slope, offset])",
    );
    let run = desk.run("office --set duration=10min --set control.networks.fuel_cell.long.file=line.onnx");
    run.assert_well_controlled(0.1);
    let line: Vec<f64> = desk.read("line.txt").lines().map(|value| value.parse().unwrap()).collect();
    let planned = |name: &str| run.dataset(&format!("schedule/0/units/fuel_cell/{name}"))[14];
    let fuel = planned("fuel") * 0.5 * 47_100.0 / 25.0;
    assert!(fuel > 0.2 && (planned("power") / 25.0 - line[0] * fuel - line[1]).abs() < 1e-6);
}

#[test]
fn unfit_networks_are_refused_by_name_before_the_run() {
    let desk = Desk::new();
    desk.script("onnx_models.py", "build");
    desk.json("networks reference --out ours");
    desk.write("text.onnx", "not a model");
    for (unit, entry, expected) in [
        ("battery.fast", "file: softplus.onnx, step: 5s", "the operator `Softplus` is not supported"),
        ("battery.fast", "file: mixed.onnx, step: 5s", "mixes ReLU with sigmoid or tanh"),
        ("battery.fast", "file: halves.onnx", "take 2 features, but a sample has the shape [2, 2]"),
        ("battery.fast", "file: permuted.onnx", "changes the order of the features"),
        ("battery.fast", "file: outer.onnx", "does not fit values of shape [1, 2, 1]"),
        ("battery.fast", "file: root.onnx", "not for the network's own values"),
        ("battery.fast", "file: limited.onnx", "otherwise than ReLU"),
        ("battery.fast", "file: text.onnx", "not an ONNX model"),
        ("battery.fast", "file: absent.onnx", "absent.onnx"),
        ("battery.fast", "file: relu.onnx", "does not say which time step"),
        ("battery.fast", "file: relu.onnx, step: 10s", "its step is 10 s, but the controller's is 5 s"),
        ("battery.fast", "file: relu.onnx, step: 5s", "it maps 4 numbers to 2, not 2 to 2"),
        ("battery.fast", "file: relu.onnx, step: 5s, input_delay: 2, increments: true", "`increments`"),
        ("battery.long", "file: single.onnx", "the scheduler takes only ReLU"),
        ("battery.fast", "file: ours/battery.slow.onnx", "made for a battery on the slow scale"),
        ("pump.fast", "file: ours/pv.fast.onnx", "made for a pv"),
        ("tank.fast", "file: relu.onnx", "has no network"),
        ("batery.fast", "file: relu.onnx", "did you mean `battery`"),
    ] {
        let (unit, scale) = unit.split_once('.').unwrap();
        desk.write(
            "mine.yaml",
            &format!("extends: reference\ncontrol:\n  networks: {{{unit}: {{{scale}: {{{entry}}}}}}}"),
        );
        let refusal = desk.refusal("run mine.yaml");
        assert!(refusal.contains(expected) && refusal.contains("mine.yaml:3"), "{refusal}");
    }
    let ours = "check reference --set control.networks.pump.fast.file=ours/pump.fast.onnx --set";
    assert!(desk.refusal(&format!("{ours} control.fast.period=10s")).contains("its step is 5 s"));
    assert!(
        stderr(&desk.iesim(&format!("{ours} plant.pump.static_head=0.5")))
            .contains("made for other parameters")
    );
}
