"""The binary, and what several tests run."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

import iesim

ROOT = Path(__file__).parents[2]
BINARY = ROOT / "target/release/iesim"
# Twenty minutes around noon, with a schedule that is quick to find.
BRIEF = {"start": "2021-07-15T11:50:00-05:00", "duration": "20min", "control.scheduler.gap": 0.5}


def real_data(name):
    """A file that is kept beside the repository. Tests skip without it, but never in CI."""
    path = ROOT.parent / "shared/data" / name
    if not path.exists():
        if "CI" in os.environ:
            pytest.fail(f"{path} is absent")
        pytest.skip(f"{path} is absent")
    return path


def start(*arguments, changes=None, program=(BINARY,)):
    settings = [f"--set={key}={json.dumps(value)}" for key, value in (changes or {}).items()]
    return subprocess.Popen(
        [*program, *arguments, *settings, "--json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"IESIM_PYTHON": sys.executable},
    )


def finish(process, status=0):
    """Its JSON, and what it has told on stderr."""
    output, told = process.communicate(timeout=180)
    assert process.returncode == status, told
    return json.loads(output), told


def binary(*arguments, changes=None):
    return finish(start(*arguments, changes=changes))[0]


def refusal(*arguments, changes=None, status=2):
    return finish(start(*arguments, changes=changes), status)[1]


def run(scenario, changes=None):
    """By the binary. The result is audited."""
    binary("run", scenario, "--out=run.h5", "--force", changes=changes)
    subprocess.run([sys.executable, ROOT / "tests/audit_result.py", "run.h5"], check=True)
    return iesim.load("run.h5")


def own(layer, code, base="P1"):
    """The changes that put `code` in the place of a layer."""
    return {"control.schemes.own": {"base": base, layer: code}, "control.scheme": "own"}


def write_class(body, name="own"):
    """A class `Own` whose `step` has this body."""
    lines = "".join(f"        {line}\n" for line in body.strip().splitlines())
    Path(f"{name}.py").write_text(f"class Own:\n    def step(self, view):\n{lines}")
    return {"file": f"{name}.py", "class": "Own"}


def compile_library(path, source, *flags):
    """A shared library, from the text of its C source."""
    command = ["cc", "-shared", "-fPIC", "-o", path, "-xc", "-", "-xnone", *flags]
    subprocess.run(command, input=source, text=True, check=True)
    return path


def assert_same_bits(first, second):
    assert first.metrics == second.metrics
    assert list(first.signals) == list(second.signals)
    assert first.signals.to_numpy().tobytes() == second.signals.to_numpy().tobytes()


def dataset(file, path):
    with h5py.File(file) as result:
        return np.array(result[path])


def wait_for(name, process):
    while not Path(name).exists():
        assert process.poll() is None, process.communicate()
        time.sleep(0.005)


def stopped_and_resumed(scenario, changes):
    """The result of a run that is stopped at its first checkpoint, and continued from there."""
    process = start("run", scenario, "--out=cut.h5", changes=changes)
    wait_for("cut.h5.checkpoint", process)
    process.send_signal(signal.SIGTERM)
    finish(process, 1)
    assert "continuing" in finish(start("run", scenario, "--out=cut.h5", "--resume", changes=changes))[1]
    return iesim.load("cut.h5")


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
