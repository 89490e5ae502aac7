"""FMUs of pythonfmu and pythonfmu3 in the loop, and archives that are refused."""

import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
import yaml
from support import (
    BRIEF,
    assert_same_bits,
    binary,
    examples,
    own,
    refusal,
    run,
    stopped_and_resumed,
    write_class,
)

import iesim

PACKAGES = {2: ("pythonfmu", "Real"), 3: ("pythonfmu3", "Float64")}
# A first-order lag of gain * (u - v), or an integrator of it.
MODEL = """
import math
from {package} import Fmi{version}Causality as Causality, Fmi{version}Variability as Variability
from {package} import Fmi{version}Slave, {real} as Real

class Lag(Fmi{version}Slave):
    def __init__(self, **arguments):
        super().__init__(**arguments)
        self.u = self.v = self.y = self.tau = 0.0
        self.gain, self.fails_at = 1.0, 1e9
        for name in ["u", "v"]:
            self.register_variable(Real(name, causality=Causality.input))
        for name in ["gain", "tau", "fails_at"]:
            self.register_variable(Real(name, causality=Causality.parameter, variability=Variability.tunable))
        self.register_variable(Real("y", causality=Causality.output))

    def do_step(self, time, step):
        if time >= self.fails_at:
            raise RuntimeError("the model gives up")
        drive = self.gain * (self.u - self.v)
        self.y += (drive - self.y) * (1 - math.exp(-step / self.tau)) if self.tau else drive * step
        return True
"""
INTEGRAL = {
    "parameters": {"gain": 0.1},
    "inputs": {"u": "grid.target", "v": "grid.power"},
    "outputs": {"battery.setpoint": "y"},
}


@pytest.fixture(scope="module", params=[2, 3])
def fmu(request, tmp_path_factory):
    version, folder = request.param, tmp_path_factory.mktemp("fmu")
    package, real = PACKAGES[version]
    (folder / "lag.py").write_text(MODEL.format(version=version, package=package, real=real))
    builder = [sys.executable, "-m", package, "build"]
    subprocess.run([*builder, "-f", "lag.py", "--handle-state", "--serialize-state"], cwd=folder, check=True)
    return str(folder / "Lag.fmu")


def load(fmu, **parameters):
    """A load that follows the sun."""
    parameters = {"gain": -0.01, "tau": 60, "v": 0} | parameters
    wires = {"inputs": {"u": "inputs.irradiance"}, "outputs": {"power": "y"}}
    return {"type": "fmu", "file": fmu, "parameters": parameters, **wires}


def test_controller_gives_the_bits_of_the_same_law_in_python(fmu):
    changes = BRIEF | own("fast", {"file": fmu} | INTEGRAL)
    result = run("reference", changes)
    code = write_class("""
error = view.measured["grid.target"] - view.measured["grid.power"]
self.y = getattr(self, "y", 0) + 0.1 * error * 5
return {"battery.setpoint": self.y}""")
    assert_same_bits(result, run("reference", BRIEF | own("fast", code)))
    assert_same_bits(result, iesim.run("reference", changes))
    assert result.metrics["mean_tracking_error"] < 2
    assert (result.signals["grid.power"] - result.signals["grid.target"]).abs().mean() < 2


def test_load_follows_its_closed_form_and_counts_at_the_grid(fmu):
    alone = run("nominal").signals
    signals = run("nominal", {"plant.first": load(fmu), "plant.second": load(fmu, tau=600)}).signals
    for name, tau in [("first", 60), ("second", 600)]:
        assert list(signals[f"{name}.power"]) == pytest.approx(-10 * (1 - np.exp(-signals.index / tau)))
    added = signals["first.power"] + signals["second.power"]
    assert list(signals["grid.power"]) == pytest.approx(list(alone["grid.power"] + added))


def test_our_controllers_make_up_for_a_load(fmu):
    table = iesim.compare("reference", ["P1", "P3", "rules"], set=BRIEF | {"plant.heater": load(fmu)})
    without = iesim.compare("reference", ["P1", "P3", "rules"], set=BRIEF)
    assert (table["mean_tracking_error"] < without["mean_tracking_error"] + 0.1).all()
    assert (
        table["E_p_sampled"] < without["E_p_sampled"] + 0.1 * table["E_p"] / table["mean_tracking_error"]
    ).all()
    assert (table["E_e"] < without["E_e"]).all()


def stove(fmu):
    """It gives the heat bus 20 kW at full duty."""
    return {
        "type": "fmu",
        "file": fmu,
        "parameters": {"gain": 20, "tau": 60, "v": 0},
        "commands": {"duty": {"range": [0, 1], "nominal": 1}},
        "inputs": {"u": "stove.duty"},
        "outputs": {"heat": "y"},
    }


def test_users_controller_commands_an_fmu_on_the_heat_bus(fmu):
    code = write_class('return {"stove.duty": 0.5}')
    signals = run("winter", {"duration": "20min", "plant.stove": stove(fmu)} | own("fast", code)).signals
    assert (signals["stove.duty"] == 0.5).all()
    assert list(signals["stove.heat"]) == pytest.approx(10 * (1 - np.exp(-signals.index / 60)))


@pytest.mark.parametrize("scheme", ["P1", "P3", "rules"])
def test_our_controllers_make_use_of_an_fmus_heat(fmu, scheme):
    plant = {"boiler": {"type": "boiler"}, "showers": {"type": "load", "carrier": "heat", "series": 50}}
    inputs = {"air_temperature": 5, "irradiance": 0, "demand": 10, "price": 50}
    scenario = {"start": "2021-01-11T00:00:00-05:00", "duration": "1h", "inputs": inputs}
    Path("site.yaml").write_text(yaml.safe_dump(scenario | {"plant": plant | {"stove": stove(fmu)}}))
    last = run("site.yaml", {"control.scheme": scheme}).signals.iloc[-1]
    assert last["boiler.heat"] == pytest.approx(30, abs=2.5) and last["heat.unserved"] < 0.01


def test_failure_in_an_fmu_is_told_and_the_rows_so_far_are_kept(fmu):
    told = refusal(
        "run", "nominal", "--out=run.h5", changes={"plant.heater": load(fmu, fails_at=60)}, status=1
    )
    assert "`heater`" in told and "the model gives up" in told
    assert iesim.load("run.incomplete.h5").signals.index[-1] == 60


def test_fmu_continues_from_a_checkpoint_to_the_same_bits(fmu):
    days = {
        "duration": "8d",
        "step": "1min",
        "inputs.irradiance.noise": 0.2,
        "plant.heater": load(fmu, tau=600),
    }
    assert_same_bits(stopped_and_resumed("nominal", days), run("nominal", days))


def test_the_docs_examples_run(fmu):
    Path("lag.fmu").symlink_to(fmu)
    for example in examples("fmi.md", "yaml"):
        assert "extends" in yaml.safe_load(example)
        Path("example.yaml").write_text(example)
        run("example.yaml", BRIEF)


@pytest.mark.parametrize(
    ("wires", "ends"),
    [
        ({"inputs": {"u": "grid.targt"}}, ["`grid.targt`", "the FMU's `u`", "did you mean `grid.target`"]),
        ({"inputs": {"y": "grid.target"}}, ["`grid.target`", "the FMU's `y`", "no numeric input"]),
        ({"outputs": {"chiller.speed": "y"}}, ["the FMU's `y`", "`chiller.speed`"]),
        ({"outputs": {"battery.setpoint": "z"}}, ["the FMU's `z`", "`battery.setpoint`"]),
    ],
)
def test_bad_wire_names_both_ends(fmu, wires, ends):
    told = refusal("check", "reference", changes=own("fast", {"file": fmu} | INTEGRAL | wires))
    assert all(end in told for end in ends), told


def repacked(fmu, rename=lambda name: name, extra=None):
    with zipfile.ZipFile(fmu) as source, zipfile.ZipFile("changed.fmu", "w") as target:
        for name in source.namelist():
            target.writestr(rename(name), source.read(name))
        if extra:
            target.writestr(*extra)
    return {"plant.heater": load("changed.fmu")}


def test_fmu_for_another_platform_is_refused(fmu):
    told = refusal("run", "nominal", changes=repacked(fmu, lambda name: name.replace("linux", "darwin")))
    assert "has binaries for" in told and "darwin" in told and "this platform needs" in told


def test_archive_that_points_outside_its_folder_is_refused(fmu):
    link = zipfile.ZipInfo("resources/link")
    link.create_system, link.external_attr = 3, 0o120777 << 16
    outside = str(Path("escaped").absolute())
    for entry in ["../escaped", "resources/../../escaped", "..\\escaped", outside, link]:
        told = refusal("run", "nominal", changes=repacked(fmu, extra=(entry, str(Path.cwd()))))
        assert "points outside its folder" in told and not Path(outside).exists()


def test_robust_tells_late_meters_from_late_commands_beside_an_fmu(fmu):
    changes = {
        "start": "2021-07-15T13:00:00-05:00",
        "duration": "1h",
        "plant.heater": load(fmu, tau=5) | {"forecast": -7},
        "connections.meters": {"from": "plant", "to": "controllers", "delay": "10s"},
        "control.scheme": "robust",
    }
    made_up, left = (
        run("summer", changes | {"control.robust.compensates_delay": is_on}).metrics["E_p"]
        for is_on in [True, False]
    )
    assert made_up < 0.9 * left


def test_our_own_plant_is_a_source_on_the_bus_of_another():
    made = binary("fmu", "nominal", "--out=plant.fmu", changes={"inputs.irradiance.noise": 0.3})
    neighbour = {"type": "fmu", "file": "plant.fmu", "outputs": {"power": "grid.power"}}
    assert "inputs.demand" in made["outputs"]
    alone = run("nominal", {"inputs.irradiance.noise": 0.3}).signals["grid.power"]
    assert list(run("nominal", {"plant.neighbour": neighbour}).signals["neighbour.power"]) == list(alone)
    neighbour["outputs"]["power"] = "battery.stored"
    assert "unit is `kWh`, and ours is `kW`" in refusal(
        "check", "nominal", changes={"plant.neighbour": neighbour}
    )
