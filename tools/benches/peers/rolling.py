"""The built-in `site` at 15 minutes under `rolling`, beside PyPSA on the same windows.

Both know the true future. PyPSA would need hours for a year of hourly plans, so it gets a month of those,
and a year of daily ones. Usage: rolling.py IESIM
"""

import json
import logging
import subprocess
import sys
import time
import warnings
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import h5py
import numpy as np
import pandas as pd
import pypsa

START, HOURS = "2021-07-01", 0.25
# As in scenarios/library/site.yaml.
POWER, CAPACITY, EFFICIENCY, WEAR, FIRST_SOC, DAILY_LOSS = 100, 200, 0.95, 0.03, 0.1, 0.0005
DEMAND_CHARGE, IMPORT_LIMIT, EXPORT_LIMIT = 10, 150, 80


@dataclass
class Windows:
    days: int
    # In hours.
    period: int
    horizon: int

    def changes(self) -> list[str]:
        timing = [f"control.scheduler.period={self.period}h", f"control.scheduler.horizon={self.horizon}"]
        return [f"duration={self.days}d", "control.scheme=rolling", "control.foresight=true", *timing]


def simulate(binary: str, changes: list[str], out: Path) -> tuple[float, float]:
    """The seconds of the whole command, and the bill."""
    sets = [f"--set={change}" for change in [f"start={START}T00:00:00-05:00", "step=15min", *changes]]
    start = time.perf_counter()
    words = [binary, "run", "site", "--json", "--force", f"--out={out}", *sets]
    output = subprocess.run(words, check=True, capture_output=True).stdout
    return time.perf_counter() - start, json.loads(output)["metrics"]["bill"]


def network_of(result: Path) -> Any:
    """From a run that curtails nothing."""
    names = ["inputs/demand", "roof/power", "inputs/price", "inputs/export_price"]
    with h5py.File(result) as file:
        load, sun, price, export_price = (file[f"signals/{name}"][:] for name in names)
    network = pypsa.Network()
    snapshots = pd.date_range(START, periods=len(load), freq="15min")
    network.set_snapshots(snapshots, default_snapshot_weightings=HOURS)
    network.add("Bus", "site")
    network.add("Load", "load", bus="site", p_set=load)
    generators = {
        "roof": {"p_nom": sun.max(), "p_max_pu": sun / sun.max()},
        "import": {"marginal_cost": price / 1000, "p_nom_extendable": True, "p_nom_max": IMPORT_LIMIT},
        "export": {
            "marginal_cost": export_price / 1000,
            "p_nom": EXPORT_LIMIT,
            "p_min_pu": -1,
            "p_max_pu": 0,
        },
    }
    for name, keys in generators.items():
        network.add("Generator", name, bus="site", **keys)
    network.add(
        "StorageUnit",
        "battery",
        bus="site",
        p_nom=POWER,
        max_hours=CAPACITY / POWER,
        efficiency_store=EFFICIENCY,
        efficiency_dispatch=EFFICIENCY,
        standing_loss=DAILY_LOSS / 24,
        marginal_cost=WEAR,
        state_of_charge_initial=FIRST_SOC * CAPACITY,
    )
    return network


def roll(network: Any, windows: Windows) -> float:
    """The bill. This is the loop of `optimize_with_rolling_horizon`, which cannot carry a month's peak.

    As in `rolling`, a new peak costs the charge times the share of the month that the window completes.
    """
    snapshots, peak = network.snapshots, 0.0
    period, horizon = (round(hours / HOURS) for hours in (windows.period, windows.horizon))
    for first in range(0, len(snapshots), period):
        window = snapshots[first : first + horizon]
        peak = peak if first > 0 and snapshots[first - 1].month == window[0].month else 0.0
        seen = min(
            1.0, (window[0].day - 1 + (window[0].hour + windows.horizon) / 24) / window[0].days_in_month
        )
        network.generators.loc["import", ["p_nom_min", "capital_cost"]] = (
            peak,
            max(seen, 0.12) * DEMAND_CHARGE,
        )
        status = network.optimize(window, log_to_console=False, include_objective_constant=False)
        if status != ("ok", "optimal"):
            sys.exit(f"PyPSA ended with {status} at {window[0]}")
        peak = min(max(peak, network.generators_t.p.loc[window[:period], "import"].max()), IMPORT_LIMIT)
        charge = network.storage_units_t.state_of_charge.loc[window[period - 1], "battery"]
        network.storage_units.loc["battery", "state_of_charge_initial"] = charge

    flows, prices = network.generators_t.p, network.generators_t.marginal_cost
    energy = sum((flows[name] * prices[name]).sum() for name in ("import", "export"))
    wear = WEAR * np.maximum(network.storage_units_t.p["battery"], 0).sum()
    peaks = flows["import"].groupby(snapshots.month).max().sum()
    return float((energy + wear) * HOURS + DEMAND_CHARGE * peaks)


def main() -> None:
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)
    binary = sys.argv[1]
    with TemporaryDirectory() as folder:
        out = Path(folder, "run.h5")
        year, _ = simulate(binary, ["duration=365d", "control.scheme=rolling"], out)
        print(f"`site` at 15 minutes under `rolling`: a year takes {year:.1f} s")
        print("days  period  horizon     ours    PyPSA  times   our bill   PyPSA's")
        for windows in (Windows(365, 24, 48), Windows(31, 1, 24)):
            ours, our_bill = simulate(binary, windows.changes(), out)
            simulate(binary, [f"duration={windows.days}d", "control.scheme=open_loop"], out)
            network, start = network_of(out), time.perf_counter()
            bill = roll(network, windows)
            theirs = time.perf_counter() - start
            print(
                f"{windows.days:4} {windows.period:5} h {windows.horizon:6} h {ours:6.1f} s {theirs:6.0f} s "
                f"{theirs / ours:6.0f} {our_bill:10.1f} {bill:9.1f} ({our_bill / bill - 1:+.2%})",
                flush=True,
            )


if __name__ == "__main__":
    main()
