"""Controllers that fail, or answer wrongly."""

import runpy
import signal
from pathlib import Path

import pytest
from support import BRIEF, binary, finish, own, refusal, start, wait_for, write_class

import iesim

FAILS = "print('noise')\nreturn {'battery.setpoint': 1 / (view.time - 60)}"


def test_exception_comes_back_with_its_traceback_and_time_and_the_rows_so_far():
    changes = BRIEF | own("fast", write_class(FAILS))
    told = refusal("run", "reference", "--out=run.h5", changes=changes, status=1)
    assert all(
        part in told
        for part in ['own.py", line 4, in step', "ZeroDivisionError", "60 s", "run.incomplete.h5"]
    )
    kept = iesim.load("run.incomplete.h5")
    assert (
        "ZeroDivisionError" in kept.incomplete
        and kept.signals.index[-1] == 60
        and not Path("run.h5").exists()
    )
    binary("report", "run.incomplete.h5", "--out=report.html")
    assert "incomplete" in Path("report.html").read_text()

    with pytest.raises(iesim.Error, match="60 s") as named:
        iesim.run("reference", changes)
    with pytest.raises(iesim.Error, match="60 s") as passed:
        iesim.run("reference", BRIEF, runpy.run_path("own.py")["Own"])
    assert isinstance(passed.value.__cause__, ZeroDivisionError)
    for error in (named, passed):
        assert error.value.result.signals.equals(kept.signals) and error.value.result.metrics == kept.metrics


def test_failed_run_costs_a_study_only_its_own_row():
    changes = BRIEF | own("fast", write_class(FAILS))
    del changes["control.scheme"]
    table = iesim.compare("reference", ["own", "rules"], set=changes, out="study")
    assert list(table["status"]) == ["failed", "ok"] and Path("study/runs/own-seed1.incomplete.h5").exists()
    Path("sweep.yaml").write_text("scenario: reference\ngrid: {control.scheme: [own, rules]}")
    assert list(iesim.sweep("sweep.yaml", "swept", set=changes)["status"]) == ["failed", "ok"]
    write_class("return {}")
    iesim.compare("reference", ["own"], set=changes, out="study", force=True)
    assert [path.name for path in Path("study/runs").iterdir()] == ["own-seed1.h5"]


@pytest.mark.parametrize(
    ("layer", "answer", "message"),
    [
        ("fast", "{'battery.setpoint': float('nan')}", "'battery.setpoint' is nan"),
        ("fast", "{'battery.setpoint': [1, 2]}", "'battery.setpoint' is a list of 2"),
        ("fast", "{'battery.setpoint': '3'}", "'battery.setpoint' is '3'"),
        ("fast", "{'battery.setpoint': None}", "'battery.setpoint' is None"),
        ("fast", "{'batery.setpoint': 1}", "did you mean 'battery.setpoint'"),
        ("fast", "{'chiller.speed': 1}", "replace `realtime`"),
        ("fast", "[1.0]", "must be a dict"),
        ("fast", "view.measured['soc']", "no measurement 'soc'"),
        ("scheduler", "{'grid.baseline': [1, 2]}", "one for each of 24 hours"),
        ("scheduler", "{}", "must give `grid.baseline`"),
    ],
)
def test_wrong_answer_is_refused_by_name(layer, answer, message):
    code = write_class(f"return {answer}")
    assert message in refusal("run", "reference", changes=BRIEF | own(layer, code), status=1)
    with pytest.raises(iesim.Error) as error:
        iesim.run("reference", BRIEF, runpy.run_path("own.py")["Own"], replaces=layer)
    assert message in str(error.value)


def test_refused_answer_can_be_given_again_by_hand():
    simulation = iesim.Simulation("nominal", replaces="realtime")
    with pytest.raises(ValueError, match="battery.setpoint"):
        simulation.step({"battery.setpoint": float("inf")})
    assert simulation.step({"battery.setpoint": 3}).time == 5
    result = simulation.result()
    assert list(result.signals["battery.setpoint"]) == [3] and result.incomplete


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("class Own(:", "SyntaxError"),
        ("import nowhere", "No module named 'nowhere'"),
        ("class Other:\n    def step(self, view): ...", "it has Other"),
        ("import os\nclass Own:\n    def step(self, view): os._exit(3)", "has ended (exit status: 3)"),
        ("class Own:\n    def step(self, view): exit()", "SystemExit"),
    ],
)
def test_file_that_cannot_serve_says_why(text, message):
    changes = own("realtime", write_class("pass"), "open_loop")
    Path("own.py").write_text(text)
    assert message in refusal("run", "nominal", changes=changes, status=1)


def test_checking_runs_no_code():
    changes = own("fast", write_class("pass"))
    Path("own.py").write_text("open('ran', 'w')")
    binary("check", "reference", changes=changes)
    assert not Path("ran").exists()


def test_controller_that_hangs_can_be_interrupted():
    code = write_class("open('hangs', 'w')\nwhile True: __import__('time').sleep(1)")
    process = start("run", "nominal", changes=own("realtime", code, "open_loop"))
    wait_for("hangs", process)
    process.send_signal(signal.SIGINT)
    assert "interrupted" in finish(process, 1)[1]
