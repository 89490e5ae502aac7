"""What the standard demands of a master, checked by the FMU of strict_fmu.c."""

import json
import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest
from support import (
    BRIEF,
    assert_same_bits,
    binary,
    compile_library,
    finish,
    own,
    refusal,
    run,
    start,
    stopped_and_resumed,
)

import iesim

PARAMETERS = ["zone_step", "fails_at", "ends_at", "discards_at", "crashes_at", "prints"]
# In the order of their value references, each with its attributes and its start value.
VARIABLES = [
    ("u", 'causality="input"', 0),
    ("v", 'causality="input"', 0),
    ("x", 'causality="local" initial="exact"', 0),
    ("y", 'causality="output"', None),
    ("clock", 'causality="output"', None),
    ("stop", 'causality="output"', None),
    ("pi", 'variability="constant" initial="exact"', 3),
    *((name, 'causality="parameter" variability="fixed"', 0) for name in PARAMETERS),
]
TEN_MINUTES = {"duration": "10min"}
SUNNY_DAY = {"inputs.irradiance.noise": 0.2, "duration": "24h", "step": "5min"}
only_2 = pytest.mark.parametrize("fmu", [2], indirect=True)


def pack(path, library, version, varies_step=True):
    lines = []
    for reference, (name, attributes, value) in enumerate(VARIABLES):
        about = f'name="{name}" valueReference="{reference}" {attributes}'
        first = "" if value is None else f'start="{value}"'
        two, three = (
            f"<ScalarVariable {about}><Real {first}/></ScalarVariable>",
            f"<Float64 {about} {first}/>",
        )
        lines.append(two if version == 2 else three)
    token, platform = ("guid", fmpy.platform) if version == 2 else ("instantiationToken", fmpy.platform_tuple)
    abilities = f'canHandleVariableCommunicationStepSize="{json.dumps(varies_step)}"'
    if version == 2:
        abilities += ' canGetAndSetFMUstate="true" canSerializeFMUstate="true"'
    with zipfile.ZipFile(path, "w") as archive:
        archive.write(library, f"binaries/{platform}/strict.so")
        archive.writestr(
            "modelDescription.xml",
            f"""<fmiModelDescription fmiVersion="{version}.0" modelName="strict" {token}="1">
            <CoSimulation modelIdentifier="strict" {abilities}/>
            <ModelVariables>{"".join(lines)}</ModelVariables></fmiModelDescription>""",
        )
    return str(path)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    source = Path(__file__).with_name("strict_fmu.c").read_text()
    return compile_library(tmp_path_factory.mktemp("strict") / "strict.so", source)


@pytest.fixture(params=[2, 3])
def fmu(request, library):
    return pack("strict.fmu", library, request.param)


def unit(fmu, keys=None, **parameters):
    """A source whose power grows by 1 kW in 1024 s."""
    outputs = {"power": {"from": "y", "scale": 1 / 1024}, "clock": "clock", "stop": "stop"}
    parameters = {"u": 3, "v": 2} | parameters
    return {
        "plant.own": {"type": "fmu", "file": fmu, "parameters": parameters, "outputs": outputs} | (keys or {})
    }


def test_states_are_set_before_initialisation_and_inputs_within_it(fmu):
    _, told = finish(start("run", "nominal", "--out=run.h5", changes=TEN_MINUTES | unit(fmu, x=512)))
    signals = iesim.load("run.h5").signals
    assert list(signals["own.power"]) == list((512 + signals.index) / 1024)
    assert told == "" and Path("terminated").exists()


@pytest.mark.parametrize("name", ["y", "pi"])
def test_what_is_calculated_or_constant_cannot_be_set(fmu, name):
    assert f"`{name}` is no parameter" in refusal("check", "nominal", changes=unit(fmu, **{name: 1}))


def test_failure_comes_with_the_message_of_an_fmu_that_logs_only_when_asked(fmu):
    told = refusal("run", "nominal", changes=unit(fmu, fails_at=60), status=1)
    assert "the tank is 100% empty" in told and "a trace" not in told and "illegal" not in told


@pytest.mark.parametrize(
    ("timing", "keys", "stop"),
    [
        (TEN_MINUTES, {}, 600),
        (TEN_MINUTES, {"period": "4min"}, 720),
        (TEN_MINUTES, {"start_time": "1d"}, 87_000),
        # In floating point, 0.2 + 0.1 is above 0.3.
        ({"duration": "0.3s", "step": "0.1s"}, {}, 0.3),
    ],
)
def test_unit_is_told_where_its_last_step_ends(fmu, timing, keys, stop):
    last = iesim.run("nominal", timing | unit(fmu, keys)).signals.iloc[-1]
    assert last["own.stop"] == last["own.clock"] == pytest.approx(stop)


# From 11:50 to 12:10, samples fall at 11:50, 11:54, 12:01 and 12:08.
@pytest.mark.parametrize(("varies_step", "stop"), [(True, 25 * 60), (False, 28 * 60)])
def test_controller_is_told_where_its_last_step_ends(library, varies_step, stop):
    outputs = {"battery.setpoint": {"from": "stop", "scale": 1 / 1024}}
    code = {"file": pack("strict.fmu", library, 2, varies_step), "period": "7min", "outputs": outputs}
    changes = BRIEF | own("realtime", code | {"parameters": {"u": 0, "v": 0}}, "open_loop")
    assert list(iesim.run("reference", changes).signals["battery.setpoint"]) == pytest.approx(
        [stop / 1024] * 240
    )


def building(fmu, **keys):
    """It integrates the irradiance, in the steps of 15 minutes that it insists on."""
    wires = {
        "parameters": {"v": 0, "zone_step": 900},
        "inputs": {"u": "inputs.irradiance"},
        "outputs": {"power": {"from": "y", "scale": -1e-6}, "exposure": "y", "clock": "clock"},
    }
    return SUNNY_DAY | unit(fmu, wires | keys)


@only_2
def test_building_takes_its_own_steps_and_what_it_gives_holds_through_each(fmu):
    result = run("nominal", building(fmu, period="15min", start_time="195d"))
    signals, alone = result.signals, iesim.run("nominal", SUNNY_DAY).signals
    exposure = np.repeat(np.cumsum(900 * signals["inputs.irradiance"].to_numpy()[::3]), 3)
    assert list(signals["own.exposure"]) == pytest.approx(list(exposure))
    assert list(signals["grid.power"]) == pytest.approx(list(alone["grid.power"] - 1e-6 * exposure))
    assert signals["own.clock"].iloc[0] == 195 * 86_400 + 900
    Path("resolved.yaml").write_text(result.scenario)
    assert_same_bits(result, iesim.run("resolved.yaml"))


@only_2
def test_building_says_what_it_lacks(fmu):
    assert "the step is not the zone's" in refusal("run", "nominal", changes=building(fmu), status=1)
    hour = building(fmu, period="15min") | {"duration": "1h"}
    assert "it must run for whole days" in refusal("run", "nominal", changes=hour, status=1)
    told = refusal("check", "nominal", changes=building(fmu, period="7min"))
    assert "make `plant.own.period` a whole multiple of `step`" in told


@only_2
def test_run_continues_from_a_checkpoint_within_a_period(fmu):
    days = building(fmu, period="15min") | {"duration": "8d", "step": "1min"}
    assert_same_bits(stopped_and_resumed("nominal", days), iesim.run("nominal", days))


def test_fmu_may_end_the_simulation_at_its_stop_time_but_not_before(fmu):
    told = refusal("run", "nominal", changes=TEN_MINUTES | unit(fmu, ends_at=598), status=1)
    assert "asks to end the simulation at 598 s" in told and "illegal" not in told
    assert Path("terminated").exists()
    assert run("nominal", TEN_MINUTES | unit(fmu, ends_at=600)).signals["own.power"].iloc[-1] == 600 / 1024


def test_discarded_step_is_told_apart_from_the_wish_to_end(fmu):
    told = refusal("run", "nominal", changes=unit(fmu, discards_at=60), status=1)
    assert "answered Discard" in told and "asks to end" not in told and "illegal" not in told


@only_2
def test_what_an_fmu_prints_goes_to_stderr(fmu):
    answer, told = finish(start("run", "nominal", changes=TEN_MINUTES | unit(fmu, prints=1)))
    assert "metrics" in answer and "step from 595;" in told and told.count("buffered;") == 120


@only_2
def test_what_an_fmu_prints_does_not_disturb_a_sweep_and_explains_a_crash(fmu):
    changes = TEN_MINUTES | unit(fmu, prints=1)
    Path("base.yaml").write_text(iesim.run("nominal", changes | unit(fmu, prints=0)).scenario)
    grid = {"plant.own.parameters.crashes_at": [1e9, 590]}
    Path("sweep.yaml").write_text(json.dumps({"scenario": "base.yaml", "grid": grid}))
    answer, told = finish(start("sweep", "sweep.yaml", "--out=out", changes=changes), 1)
    assert len(answer["errors"]) == 1 and "step from 590;" in told and "step from 0;" not in told
    assert binary("compare", "nominal", "--schemes=open_loop", "--out=both", changes=changes)["seconds"] > 0
