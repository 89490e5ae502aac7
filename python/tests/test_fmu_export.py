"""Our plant as an FMU, under FMPy."""

from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.fmi2 import FMU2Slave
from fmpy.validation import validate_fmu
from support import BRIEF, binary, run


def instance(guid=None):
    description = fmpy.read_model_description("plant.fmu")
    slave = FMU2Slave(
        guid=guid or description.guid,
        unzipDirectory=fmpy.extract("plant.fmu", Path("a 100% folder").absolute()),
        modelIdentifier=description.coSimulation.modelIdentifier,
    )
    slave.instantiate()
    slave.setupExperiment(startTime=0)
    slave.enterInitializationMode()
    slave.exitInitializationMode()
    return slave, {variable.name: variable.valueReference for variable in description.modelVariables}


@pytest.mark.parametrize(
    ("scenario", "flags"),
    [
        ("reference", []),
        ("campus", ["--free-inputs"]),
        ("workshop", []),
        ("microgrid", []),
        ("winter", []),
        ("site", []),
        ("hydrogen", ["--free-inputs"]),
    ],
)
def test_fmpy_validates_it_and_replays_our_closed_loop(scenario, flags):
    changes = BRIEF | {"control.scheme": "droop" if scenario == "microgrid" else "rules"}
    if scenario == "reference":
        changes |= {
            "events": [{"at": "5min", "unit": "fuel_cell", "available": 0}],
            "plant.battery.capacity": 9,
        }
    if scenario == "site":
        changes |= {
            "events": [{"at": "5min", "unit": "grid", "available": 0}],
            "plant.mast": {"type": "wind_turbine", "power_curve": [[3, 0], [12, 50], [25, 50]]},
            "inputs.wind_speed": 5,
        }
    signals, made = (
        run(scenario, changes).signals,
        binary("fmu", scenario, "--out=plant.fmu", *flags, changes=changes),
    )
    assert validate_fmu("plant.fmu") == []
    slave, references = instance()
    outputs = [name for name in made["outputs"] if name in signals]
    assert {*made["inputs"], *outputs} >= {
        name for name in signals if not name.startswith(("grid", "inputs"))
    }
    for time, row in signals.iterrows():
        slave.setReal([references[name] for name in made["inputs"]], row[made["inputs"]])
        slave.doStep(time - 5, 5)
        assert slave.getReal([references[name] for name in outputs]) == pytest.approx(
            list(row[outputs]), abs=1e-9
        )


def test_fmpy_simulates_it_to_the_bits_of_our_open_loop_at_any_step():
    changes = BRIEF | {"control.scheme": "open_loop"}
    signals = run("reference", changes).signals
    binary("fmu", "reference", "--out=plant.fmu", changes=changes)
    for interval in (5, 60):
        rows = fmpy.simulate_fmu("plant.fmu", output_interval=interval)[1:]
        assert rows["time"][-1] == 1200
        for name in set(rows.dtype.names) & set(signals):
            assert list(rows[name]) == list(signals.loc[rows["time"], name]), name
    fine = fmpy.simulate_fmu("plant.fmu", output_interval=0.1, stop_time=60)
    assert fine["grid.power"][-1] == pytest.approx(signals.loc[60, "grid.power"], abs=1e-3)


def test_stiff_equations_with_an_input_of_their_own_are_exported():
    device = {
        "type": "equations",
        "commands": {"u": {"range": [0, 1]}},
        "states": {
            "quick": {"initial": 0, "rate": "(u * inputs.gain - quick) / 1e-6"},
            "slow": {"initial": 0, "rate": "(quick - slow) / 100"},
        },
        "ports": {"electricity": "slow"},
    }
    binary("fmu", "nominal", "--out=plant.fmu", changes={"plant.device": device, "inputs.gain": 10})
    rows = fmpy.simulate_fmu("plant.fmu", output_interval=5, stop_time=600)[1:]
    assert rows["device.power"] == pytest.approx(10 * (1 - np.exp(-rows["time"] / 100)), abs=1e-4)


def test_master_can_go_back_and_is_told_of_bad_input():
    binary("fmu", "reference", "--out=plant.fmu", changes=BRIEF)
    slave, references = instance()
    slave.doStep(0, 60)
    saved, ends = slave.serializeFMUstate(slave.getFMUstate()), []
    for _ in range(2):
        slave.setFMUstate(slave.deSerializeFMUstate(saved))
        slave.doStep(60, 60)
        ends.append(slave.getReal(list(references.values())))
    assert ends[0] == ends[1]
    for call in (
        lambda: slave.setReal([0], [np.nan]),
        lambda: slave.doStep(0, 5),
        lambda: slave.doStep(120, 2000),
    ):
        with pytest.raises(Exception, match="failed with status 3"):
            call()


def test_description_of_another_export_is_refused(capfd):
    binary("fmu", "nominal", "--out=other.fmu", changes={"duration": "1min"})
    binary("fmu", "nominal", "--out=plant.fmu", changes={"duration": "2min"})
    other = fmpy.read_model_description("other.fmu").guid
    with pytest.raises(Exception, match="Failed to instantiate"):
        instance(other)
    assert other in capfd.readouterr().out
