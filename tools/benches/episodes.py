"""Gymnasium's steps a second at 15 minutes, resets included, beside the first release and pymgrid.

Usage: episodes.py PACKAGE RELEASED_PACKAGE PYTHON_WITH_PYMGRID. The first two are folders that hold `iesim`.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import median

SECONDS, ROUNDS = 3, 3
# Each package needs a process of its own. The agent acts at random, and each episode has a new seed.
EPISODES = """
import json, sys, time, gymnasium, numpy, iesim
env = gymnasium.make("iesim/Plant-v0", period="15min", **json.loads(sys.argv[2]))
actions = numpy.random.default_rng(1).uniform(-1, 1, (1000, *env.action_space.shape)).astype(numpy.float32)
steps, start = 0, time.process_time()
while time.process_time() - start < float(sys.argv[1]):
    env.reset(seed=steps)
    while not env.step(actions[(steps := steps + 1) % 1000])[3]:
        pass
print(steps / (time.process_time() - start))
"""
LONG = {"step": "15min"}
CASES = {
    "reference": ("reference", {}),
    "reference, step 15min": ("reference", LONG),
    "the same without regulation": ("reference", LONG | {"regulation.capacity": 0}),
    "site, step 15min, hourly plans": ("site", LONG),
    "site, step 15min, no plans": ("site", LONG | {"control.scheme": "reactive"}),
}


def rate(words: list[str], package: str = "") -> float:
    variables = os.environ | {"PYTHONPATH": package, "PYTHONWARNINGS": "ignore", "OPENBLAS_NUM_THREADS": "1"}
    return float(subprocess.run(words, env=variables, check=True, capture_output=True).stdout)


def main() -> None:
    package, released, peers_python = sys.argv[1:]

    def ours(folder: str, scenario: str, changes: object) -> tuple[list[str], str]:
        keys = json.dumps({"scenario": scenario, "set": changes})
        return [sys.executable, "-c", EPISODES, str(SECONDS), keys], folder

    rivals = {
        "the release on reference": ours(released, "reference", {}),
        "pymgrid": ([peers_python, str(Path(__file__).parent / "peers/microgrid.py"), str(SECONDS)], ""),
    } | {name: ours(package, *case) for name, case in CASES.items()}
    # Taking turns, all meet the same load on the machine.
    rounds = [[rate(*rival) for rival in rivals.values()] for _ in range(ROUNDS)]
    rates = [median(each) for each in zip(*rounds, strict=True)]
    print(f"{'Gymnasium at 15 minutes':<32} steps a second  over the release  over pymgrid")
    for name, own in zip(rivals, rates, strict=True):
        print(f"{name:<32} {own:14.0f} {own / rates[0]:17.1f} {own / rates[1]:13.1f}")


if __name__ == "__main__":
    main()
