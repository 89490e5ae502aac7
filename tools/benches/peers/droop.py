"""Our droop dispatch beside SCIP on the MINLP of Torrizo and Africa (Eq. 2 to 8), hour by hour."""

import json
import random
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import pyscipopt

HOURS = 120
BATTERY, CAPACITY = 400.0, 1600.0


def scip(fleet: list[dict[str, float]], load: float, pv: float, discharge: float) -> tuple[float, float]:
    """The fuel, and the processor time of the solve alone. As in the paper, the battery takes any surplus."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("numerics/feastol", 1e-8)
    on = [model.addVar(vtype="B") for _ in fleet]
    share, battery, fuel = model.addVar(ub=1), model.addVar(lb=None, ub=discharge), model.addVar()
    powers = [running * share * unit["pmax"] for running, unit in zip(on, fleet, strict=True)]
    model.addCons(pyscipopt.quicksum(powers) + pv + battery == load)
    terms = zip(fleet, on, powers, strict=True)
    model.addCons(
        fuel >= pyscipopt.quicksum(unit["a"] * running + unit["b"] * power for unit, running, power in terms)
    )
    model.setObjective(fuel)
    start = time.process_time()
    model.optimize()
    return model.getObjVal(), time.process_time() - start


def compare(binary: str, count: int) -> None:
    draw = random.Random(count).uniform
    ratings = [draw(0.5, 1.5) * 1900 / count for _ in range(count)]
    fleet = [
        {"pmin": 0, "pmax": own, "a": draw(0.02, 0.05) * own, "b": draw(0.22, 0.27), "c": 0}
        for own in ratings
    ]
    load = [draw(0.2, 0.95) * sum(ratings) for _ in range(HOURS)]
    pv = [max(draw(-2000, 2000), 0) for _ in range(HOURS)]
    storage = {"power": BATTERY, "capacity": CAPACITY, "initial_soc": 0.5}
    case = {"sharing": "droop", "generators": fleet, "load": load, "pv": pv, "storage": storage}
    with TemporaryDirectory() as folder:
        file = Path(folder, "case.yaml")
        file.write_text(json.dumps(case))
        ours = json.loads(subprocess.check_output([binary, "dispatch", file, "--json"]))
    charges = [0.5, *ours["soc"]]
    solves = [
        scip(fleet, load[hour], pv[hour], min(BATTERY, CAPACITY * charges[hour])) for hour in range(HOURS)
    ]
    fuel, seconds = map(sum, zip(*solves, strict=True))
    if abs(fuel - ours["cost"]) > 1e-6 * fuel:
        raise SystemExit(f"SCIP needs {fuel} l, and we {ours['cost']} l")
    print(
        f"{count:2} generators: we {1e6 * ours['seconds'] / HOURS:.2g} µs an hour, "
        f"SCIP {1e3 * seconds / HOURS:.1f} ms, {seconds / ours['seconds']:,.0f} times as long; "
        f"the fuel differs by {abs(fuel / ours['cost'] - 1):.0e}"
    )


if __name__ == "__main__":
    for count in (3, 8, 20):
        compare(sys.argv[1], count)
