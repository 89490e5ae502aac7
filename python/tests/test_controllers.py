"""Python classes in the place of a layer: passed to `run`, stepped by hand, and named in the YAML."""

import runpy
import shutil
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from support import (
    BRIEF,
    ROOT,
    assert_same_bits,
    binary,
    dataset,
    examples,
    own,
    run,
    stopped_and_resumed,
    write_class,
)

import iesim

PI = runpy.run_path(ROOT / "examples/pi.py")["PI"]
EXAMPLE = ROOT / "examples/pi.yaml"


class Rest:
    def step(self, view):
        return {}


def test_pi_example_tracks_and_gives_the_same_bits_on_every_route():
    named = run(EXAMPLE, BRIEF)
    assert_same_bits(named, iesim.run("reference", BRIEF, PI))
    assert_same_bits(named, iesim.run(EXAMPLE, BRIEF))
    with iesim.Simulation("reference", BRIEF) as simulation:
        controller = PI()
        while simulation.view:
            simulation.step(controller.step(simulation.view))
    assert_same_bits(named, simulation.result())
    assert simulation.objective == named.metrics["E_o"]
    assert named.metrics["E_p"] < iesim.run("reference", BRIEF, Rest).metrics["E_p"] * 0.7


def test_pi_example_stands_beside_p1_in_a_report():
    binary("compare", EXAMPLE, "--schemes=P1,PI", "--out=study", changes=BRIEF)
    assert "| PI |" in Path("study/table.md").read_text() and "| P1 |" in Path("study/table.md").read_text()
    assert all(f'"{name}"' in Path("study/report.html").read_text() for name in ["P1", "PI"])
    assert_same_bits(iesim.load("study/runs/PI-seed1.h5"), iesim.run("reference", BRIEF, PI))
    assert_same_bits(iesim.load("study/runs/P1-seed1.h5"), iesim.run("reference", BRIEF))


@pytest.mark.parametrize("page", ["own-controller.md", "python.md"])
def test_the_docs_examples_run(page):
    shutil.copytree(ROOT / "examples", "examples")
    names = {}
    for example in examples(page, "python"):
        exec(example.replace('"24h"', '"10min"'), names)
    assert names


def test_comparison_takes_in_the_scenarios_own_schemes_unasked():
    table = iesim.compare(EXAMPLE, set=BRIEF | {"duration": "1min"})
    assert list(table["control.scheme"]) == ["P1", "P2", "P3", "P4", "PI"]


def test_the_docs_open_with_the_example():
    assert examples("own-controller.md", "python")[0] == (ROOT / "examples/pi.py").read_text()
    assert examples("own-controller.md", "yaml")[0] == EXAMPLE.read_text()


def test_sweep_varies_a_parameter_and_notices_an_edit():
    shutil.copytree(ROOT / "examples", ".", dirs_exist_ok=True)
    Path("sweep.yaml").write_text(
        "scenario: pi.yaml\ngrid: {control.schemes.PI.fast.parameters.gain: [0.1, 0.2]}"
    )
    table = iesim.sweep("sweep.yaml", "study", set=BRIEF)
    assert list(table["E_p"]) == [
        iesim.run("reference", BRIEF, PI(gain)).metrics["E_p"] for gain in (0.1, 0.2)
    ]
    assert binary("sweep", "sweep.yaml", "--out=study", changes=BRIEF)["ran"] == 0
    Path("pi.py").write_text(Path("pi.py").read_text() + "# edited\n")
    assert binary("sweep", "sweep.yaml", "--out=study", changes=BRIEF)["ran"] == 2


def test_view_shows_this_steps_inputs_and_the_last_rows_outputs():
    views = []

    class Watch:
        def step(self, view):
            views.append(view)
            return {"battery.setpoint": view.time / 100}

    signals = iesim.run("reference", BRIEF, Watch, period="10s").signals
    assert [view.time for view in views] == list(range(0, 1200, 10))
    for view in views[1:]:
        before, during = signals.loc[view.time], signals.loc[view.time + 5]
        assert all(view.measured[name] == before[name] for name in ["battery.soc", "grid.power", "pv.power"])
        assert all(view.measured[name] == during[name] for name in ["inputs.demand", "grid.target"])
        assert signals.loc[view.time + 10, "battery.setpoint"] == pytest.approx(view.time / 100)
        assert view.limits["battery.setpoint"] == (-40, 40)


def test_forecast_is_what_the_scheduler_is_told():
    price = {"steps": [["0s", 20], ["90min", 60]]}
    changes = {"inputs.price": {"value": 5, "forecast": price}, "duration": "3h"}
    view = iesim.Simulation("reference", changes, replaces="scheduler").view
    assert view.forecast("inputs.price", 3) == pytest.approx([20, 40, 60])
    assert view.measured["inputs.price"] == 5
    with pytest.raises(ValueError, match="no forecast of `price`"):
        view.forecast("price", 1)
    for step in (7200, "120min", "2h", timedelta(hours=2)):
        assert view.forecast("inputs.price", 1, step) == pytest.approx([30])
    with pytest.raises(ValueError, match="`soon` is not a duration such as"):
        view.forecast("inputs.price", 1, "soon")


def test_surrogate_predicts_the_plant():
    steps = {"control.commands.fuel_cell.fuel": {"steps": [["0s", 0.0015], ["10min", 0.001]]}}
    signals = iesim.run("nominal", steps).signals.loc[60::12]
    network = iesim.Simulation("nominal", replaces="realtime").view.surrogate("fuel_cell", "slow")
    assert (network.inputs, network.outputs, network.step) == (["fuel"], ["power"], 60)
    fuel, power = signals[["fuel_cell.fuel"]].to_numpy(), signals[["fuel_cell.power"]].to_numpy()
    predicted = network.simulate(fuel, power[: network.history])
    assert np.ptp(power) > 8 and np.abs(predicted - power[network.history :]).max() < 0.5
    past = network.history
    assert len(network.simulate(fuel[: past + 1], power[:past])) == 1
    with pytest.raises(ValueError, match=f"at least {past + 1} rows .* was given {past}"):
        network.simulate(fuel[:past], power[:past])


def test_simulation_can_be_left_before_its_first_row():
    with iesim.Simulation("nominal", replaces="realtime", out="run.h5") as simulation:
        assert simulation.view.time == 0
    assert simulation.view is None and list(Path().iterdir()) == []
    with pytest.raises(iesim.Error, match="before its first row"):
        simulation.result()


@pytest.mark.parametrize("base", ["P1", "P3", "rules"])
def test_scheduler_sets_the_baseline_that_our_controllers_then_follow(base):
    code = write_class("return {'grid.baseline': [30 + 5 * hour for hour in range(view.hours)]}")
    result = run("reference", BRIEF | own("scheduler", code, base))
    assert list(result.signals["grid.baseline"]) == [30] * 120 + [35] * 120
    assert list(dataset("run.h5", "schedule/0/baseline")[:3]) == [30, 35, 40]
    assert abs(result.signals["grid.power"] - result.signals["grid.target"]).iloc[-60:].mean() < 1


@pytest.mark.parametrize(("layer", "base"), [("slow", "P1"), ("realtime", "P1"), ("fast", "P3")])
def test_layer_commands_its_units(layer, base):
    low, high = iesim.Simulation("nominal", replaces="realtime").view.limits["turbine.fuel"]
    code = write_class("return {'turbine.fuel': sum(view.limits['turbine.fuel']) / 2}")
    signals = run("reference", BRIEF | own(layer, code | {"period": "1min"}, base)).signals
    assert list(signals["turbine.fuel"]) == pytest.approx([(low + high) / 2] * 240)
    assert len(dataset("run.h5", f"solves/{layer}/time")) == 20


def test_class_continues_from_a_checkpoint_to_the_same_bits():
    code = write_class(
        "self.sum = getattr(self, 'sum', 0) + view.measured['pv.power']\n"
        "return {'battery.setpoint': self.sum % 3 - 1.5}"
    )
    days = {"duration": "8d", "step": "1min", "inputs.irradiance.noise": 0.2}
    days |= own("realtime", code | {"period": "1min"}, "open_loop")
    assert_same_bits(stopped_and_resumed("nominal", days), iesim.run("nominal", days))
