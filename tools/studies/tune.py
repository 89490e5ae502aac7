"""Tunes each real-time controller for the least E_o, with the same search and the same number of runs.

The days in `tuning/` appear in no reported result. docs/ranking.md holds what this prints.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from statistics import mean

from binary import ROOT, iesim

Value = float | str
# Each setting's candidates. The search starts in the middle.
Ladders = dict[str, list[Value]]

DAYS = sorted((ROOT / "tools/studies/tuning").glob("*.yaml"))
TRIALS = 25
# A smaller gain is within what another seed changes [CAD a day].
LEAST_GAIN = 0.02

LADDERS: dict[str, Ladders] = {
    "nempc": {
        "fast.tracking_weight": [0.1, 0.3, 1, 3, 10],
        "slow.tracking_weight": [0.05, 0.15, 0.5, 1.5, 5],
        "slow.storage_weight": [300, 1000, 3000, 10000, 30000],
        "slow.room_weight": [2, 6, 20, 60, 200],
        "slow.move_weight": [3, 10, 30, 100, 300],
        "fast.output_weight": [0.2, 0.6, 2, 6, 20],
    },
    "hierarchy": {
        "tracking.tracking_weight": [0.1, 0.3, 1, 3, 10],
        "rto.tracking_weight": [0.05, 0.15, 0.5, 1.5, 5],
        "rto.storage_weight": [300, 1000, 3000, 10000, 30000],
        "rto.room_weight": [2, 6, 20, 60, 200],
        "rto.move_weight": [0.3, 1, 3, 10, 30],
        "tracking.state_weight": [0.1, 0.3, 1, 3, 10],
    },
    "rules": {
        "rules.battery_integral": [0.6, 0.8, 1, 1.2, 1.4],
        "rules.battery_gain": [0, 0.1, 0.2, 0.3, 0.4],
        "rules.recovery_time": ["7min", "20min", "1h", "3h", "9h"],
        "rules.water_share": [0.5, 0.65, 0.8, 0.95, 1.1],
        "rules.thermostat_gain": [0.1, 0.3, 1, 3, 10],
        "rules.thermostat_time": ["7min", "20min", "1h", "3h", "9h"],
    },
}


def mean_objective(controller: str, values: dict[str, Value]) -> float:
    """Over the days. A setting under which any solve fails is ruled out."""
    settings = {f"control.{key}": value for key, value in (values | {"realtime": controller}).items()}
    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(lambda day: iesim("run", str(day), settings=settings), DAYS))
    failed = any(solves["failed"] for run in runs for solves in run["solves"].values())
    return float("inf") if failed else mean(float(run["metrics"]["E_o"]) for run in runs)


def tune(controller: str, ladders: Ladders) -> None:
    """Takes the settings in turn, each up or down its ladder while that pays, until none moves."""
    scores: dict[tuple[Value, ...], float] = {}

    def score(rungs: dict[str, int]) -> float:
        values = {key: ladders[key][rung] for key, rung in rungs.items()}
        trial = tuple(values.values())
        if trial not in scores and len(scores) < TRIALS:
            scores[trial] = mean_objective(controller, values)
            print(f"{controller} {trial}: {scores[trial]:.3f}", file=sys.stderr)
        return scores.get(trial, float("inf"))

    best, before = {key: len(ladder) // 2 for key, ladder in ladders.items()}, None
    first = score(best)
    while best != before:
        before = best
        for key, ladder in ladders.items():
            for step in (1, -1):
                while 0 <= best[key] + step < len(ladder):
                    moved = best | {key: best[key] + step}
                    if not score(moved) < score(best) - LEAST_GAIN:
                        break
                    best = moved
    print(f"{controller}: mean E_o from {first:.2f} to {score(best):.2f} in {len(scores)} trials")
    print(f"  with its defaults: {mean_objective(controller, {}):.2f}")
    for key, rung in best.items():
        print(f"  control.{key}: {ladders[key][rung]}")


if __name__ == "__main__":
    for name, candidates in LADDERS.items():
        tune(name, candidates)
