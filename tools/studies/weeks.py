"""The reference plant on summer weeks of Toronto's typical weather, and Ontario's demand and price."""

import csv
import json
from collections.abc import Mapping
from statistics import mean
from typing import Any

from binary import ROOT, iesim

DATA = ROOT.parent / "shared/data"
WEATHER = str(DATA / "weather/CAN_ON_Toronto.716240_CWEC.epw")
INPUTS: dict[str, dict[str, Any]] = {
    "air_temperature": {"file": WEATHER, "column": "air_temperature"},
    "irradiance": {"file": WEATHER, "column": "ghi", "noise": 0.08},
    "demand": {"file": str(DATA / "load/PUB_Demand_2021.csv"), "column": "Ontario Demand", "scale": 0.004},
    "price": {"file": str(DATA / "prices/CA-ON_electricity_prices_2021.csv"), "column": "Price (CAD/MWh)"},
}
# Nothing was tuned on these.
WEEKS = {
    "21 June": "2021-06-21",
    "12 July": "2021-07-12",
    "19 July": "2021-07-19",
    "9 August": "2021-08-09",
    "16 August": "2021-08-16",
}

# A row of a sweep's summary.
Week = Mapping[str, str]


def all_by(method: str | None) -> dict[str, str | None]:
    return dict.fromkeys(INPUTS, method)


def run_weeks(forecasts: Mapping[str, str | None], settings: Mapping[str, object]) -> list[Week]:
    """Under a commitment of a day. Runs that this binary has made already are kept."""
    if not DATA.is_dir():
        raise SystemExit(f"the real series are not in {DATA}")
    folder = ROOT / "target/study/weeks"
    folder.mkdir(parents=True, exist_ok=True)
    inputs = {name: series | {"forecast": forecasts[name]} for name, series in INPUTS.items()}
    sweep = {
        "scenario": "reference",
        "keep": "metrics",
        "set": {"duration": "7d", "market.commitment": "24h", "inputs": inputs, **settings},
        "grid": {"start": [f"{day}T00:00:00-05:00" for day in WEEKS.values()]},
    }
    (folder / "sweep.yaml").write_text(json.dumps(sweep))
    iesim("sweep", str(folder / "sweep.yaml"), f"--out={folder / 'runs'}", "--force", settings={})
    with (folder / "runs/summary.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def mean_of(weeks: list[Week], metric: str) -> float:
    return mean(float(week[metric]) for week in weeks)
