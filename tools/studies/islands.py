"""Writes into the docs how the dispatch methods fare in closed loop, over a week of real weather and load."""

import json

from binary import ROOT, iesim
from pages import rewrite, table
from weeks import DATA, INPUTS, WEATHER

PAGE = ROOT / "docs/islands.md"
SCHEMES = ["all-on", "droop", "look-ahead", "exact", "issa", "pi-cnn"]
COLUMNS = {
    "fuel": ("Fuel [kg]", ",.0f"),
    "cost_fuel": ("Its cost [USD]", ",.0f"),
    "unserved_energy": ("Unserved [kWh]", ".1f"),
    "curtailed_energy": ("Curtailed [kWh]", ",.0f"),
    "starts": ("Starts", ".0f"),
    "frequency_deviation": ("Worst deviation [Hz]", ".2f"),
    "failed_solves": ("Failed solves", ".0f"),
}


def week(scenario: str, demand_scale: float, others: dict[str, dict[str, object]]) -> str:
    inputs = {name: INPUTS[name] for name in ["air_temperature", "irradiance"]} | others
    inputs["demand"] = INPUTS["demand"] | {"scale": demand_scale, "noise": 0.05}
    settings = {f"inputs.{name}": json.dumps(own | {"forecast": "lstm"}) for name, own in inputs.items()}
    settings |= {"start": "2021-07-12T00:00:00-05:00", "duration": "7d"}
    options = [f"--schemes={','.join(SCHEMES)}", f"--out={ROOT / 'target/study' / scenario}", "--force"]
    means = iesim("compare", scenario, *options, settings=settings)["means"]
    rows = [
        [f"`{scheme}`", *(format(means[scheme][name], form) for name, (_, form) in COLUMNS.items())]
        for scheme in SCHEMES
    ]
    return table(["Scheme", *(title for title, _ in COLUMNS.values())], rows)


if __name__ == "__main__":
    if not DATA.is_dir():
        raise SystemExit(f"the real series are not in {DATA}")
    wind: dict[str, object] = {"file": WEATHER, "column": "wind_speed", "scale": 1.5, "noise": 0.2}
    tables = {"island": week("island", 0.07, {}), "microgrid": week("microgrid", 0.014, {"wind_speed": wind})}
    rewrite(PAGE, tables)
