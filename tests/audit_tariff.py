"""The part of audit_result.py that knows a tariff: its meter, its demand charge and its limits."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

Signals = dict[str, np.ndarray]

QUARTER_HOUR = 900  # s


def is_tariff(scenario: dict) -> bool:
    return scenario["market"].get("contract") == "tariff"


def mean_export(s: Signals) -> np.ndarray:
    return np.maximum(s["grid.mean_power"] + s["grid.mean_import"], 0)


def site_clock(scenario: dict, start: datetime) -> tzinfo:
    name = scenario.get("site", {}).get("timezone")
    if name is None:
        return start.tzinfo or UTC
    return datetime.strptime(name, "%z").tzinfo if name[0] in "+-" else ZoneInfo(name)


def months(begin: datetime, seconds: float) -> Iterator[tuple[float, float]]:
    """The ends of each calendar month that so many seconds touch, counted from `begin`."""
    first = begin.replace(day=1, hour=0, minute=0, second=0, microsecond=0, fold=0)
    while (since := first.timestamp() - begin.timestamp()) < seconds:
        first = (first + timedelta(days=31)).replace(day=1)
        yield since, first.timestamp() - begin.timestamp()


def billed_demand(imported: np.ndarray, dt: float, begin: datetime) -> float:
    """Each month's highest import over a clock quarter-hour, times its share that is scored, in kW."""
    ends = dt * np.arange(len(imported) + 1)
    energy = np.concatenate([[0], np.cumsum(imported) * dt])
    total = 0.0
    for since, until in months(begin, ends[-1]):
        quarters = np.diff(np.interp(np.arange(since, until + 1, QUARTER_HOUR), ends, energy))
        share = (min(until, ends[-1]) - max(since, 0)) / (until - since)
        total += share * quarters.max() / QUARTER_HOUR
    return total


def unmetered_share(whole: np.ndarray, metered: np.ndarray) -> float:
    return max(1 - metered.sum() / whole.sum(), 0) if whole.sum() > 0 else 0


def tariff_metrics(scenario: dict, s: Signals, dt: float, start: datetime, warm_up: float) -> dict:
    """What the meter alone gives. `s` has the scored steps, which begin `warm_up` seconds after `start`."""
    market, hours = scenario["market"], dt / 3600
    imported, exported = s["grid.mean_import"], mean_export(s)
    scored_from = start.replace(tzinfo=start.tzinfo or UTC) + timedelta(seconds=warm_up)
    demand = billed_demand(imported, dt, scored_from.astimezone(site_clock(scenario, start)))
    m = {
        "imported": imported.sum() * hours,
        "exported": exported.sum() * hours,
        "cost_import": (s["inputs.price"] / 1000 * imported).sum() * hours,
        "revenue_export": (s["inputs.export_price"] / 1000 * exported).sum() * hours,
        "cost_demand": market.get("demand_charge", 0) * demand,
        "limit_excess": s["grid.mean_excess"].sum() * hours,
        "self_consumption": unmetered_share(s["grid.mean_generation"], exported),
        "self_sufficiency": unmetered_share(s["grid.mean_consumption"], imported),
        "co2": (s.get("inputs.grid_co2", 0) * imported).sum() * hours,
    }
    of_baseline = ["E_p", "E_p_sampled", "mean_tracking_error", "scheduled_export", "baseline_revision"]
    return m | {
        **dict.fromkeys([*of_baseline, "revenue_local", "revenue_regulation"], 0),
        "revenue_grid": m["revenue_export"] - m["cost_import"],
        "cost_penalty": market.get("excess_price", 10_000) / 1000 * m["limit_excess"],
    }


def meter_faults(scenario: dict, s: Signals) -> Iterator[str]:
    """What no flows, however they move within a step, can give."""
    market, excess = scenario["market"], s["grid.mean_excess"]
    flows = {"import_limit": s["grid.mean_import"], "export_limit": mean_export(s)}
    limited = [(flow, market[key]) for key, flow in flows.items() if key in market]
    served = s["inputs.demand"] - s.get("island.mean_unserved", 0)
    for fault, amount in {
        "mean_excess is too small": sum(np.maximum(flow - limit, 0) for flow, limit in limited) - excess,
        "mean_excess is too large": excess - sum(flow for flow, _ in limited),
        "mean_generation is too small": np.maximum(-s["inputs.demand"], 0) - s["grid.mean_generation"],
        "mean_consumption is too small": np.maximum(served, 0) - s["grid.mean_consumption"],
    }.items():
        if amount.max() > 1e-6:
            yield f"grid.{fault} by {amount.max():.3g} kW"
