"""What stepping the plant from Python at 5 s costs beyond the plant itself."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import gymnasium
import numpy as np

import iesim

STEPS = 17_280
ROUNDS = 5
# An open loop has no scheduler, and its nominal commands make the same work for the plant on every route.
DAY = {"duration": "24h"}
RESTING = "class Resting:\n    def step(self, view):\n        return {}\n"


def command(*changes: str) -> float:
    words = [sys.executable, "-m", "iesim", "run", "nominal", "--json", "--set=duration=24h"]
    output = subprocess.check_output(words + [f"--set={change}" for change in changes])
    return float(json.loads(output)["seconds"])


def gym() -> float:
    env = gymnasium.make("iesim/Plant-v0", scenario="nominal", set=DAY, period="5s")
    view = iesim.Simulation("nominal", DAY, replaces="realtime", period="5s").view
    assert view
    nominal = [
        2 * (view.reference[name] - low) / (high - low) - 1 for name, (low, high) in view.limits.items()
    ]
    action = np.array(nominal, np.float32)
    env.reset(seed=1)
    start = time.perf_counter()
    for _ in range(STEPS):
        env.step(action)
    return time.perf_counter() - start


def by_hand() -> float:
    simulation = iesim.Simulation("nominal", DAY, replaces="realtime", period="5s")
    start = time.perf_counter()
    while simulation.step({}):
        pass
    return time.perf_counter() - start


def main() -> None:
    with TemporaryDirectory() as folder:
        file = Path(folder, "resting.py")
        file.write_text(RESTING)
        own = {"base": "open_loop", "realtime": {"file": str(file), "class": "Resting", "period": "5s"}}
        routes: dict[str, Callable[[], float]] = {
            "the plant alone": command,
            "Gymnasium": gym,
            "Simulation.step": by_hand,
            "a class in the YAML": partial(
                command, f"control.schemes.own={json.dumps(own)}", "control.scheme=own"
            ),
        }
        # Taking turns, all meet the same load on the machine.
        rounds = [[route() for route in routes.values()] for _ in range(ROUNDS)]
    each = np.median(rounds, axis=0) * 1e6 / STEPS
    for name, cost in zip(routes, each, strict=True):
        print(f"{name:<22}{cost:6.1f} µs a step: {cost - each[0]:5.1f} µs more, {cost / each[0]:4.1f} times")


if __name__ == "__main__":
    main()
