"""The Python programs and the results of earlier releases."""

import re
import shutil
from pathlib import Path

import h5py
from support import ROOT

import iesim

RELEASE = ROOT / "tests/releases/6f41fd5"


def test_the_programs_of_its_manual_run(capsys):
    shutil.copytree(RELEASE / "programs", ".", dirs_exist_ok=True)
    programs = re.findall(r"```python\n(.*?)```", Path("manual.md").read_text(), re.DOTALL)
    names = {}
    for program in programs:
        exec(program.replace('"24h"', '"10min"'), names)
        assert capsys.readouterr().out, program
    assert len(programs) == 6


def test_its_results_load_with_their_metrics_and_signals():
    for name in ["p1.h5", "island.h5"]:
        result = iesim.load(RELEASE / name)
        with h5py.File(RELEASE / name) as file:
            assert result.metrics == dict(file["metrics"].attrs)
            assert list(result.signals["battery.soc"]) == list(file["signals/battery/soc"])
