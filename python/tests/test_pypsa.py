"""PV and a battery on a tariff with real prices, against PyPSA's optimum of the same problem."""

import logging
from pathlib import Path

import h5py
import numpy as np
import pypsa
import pytest
import yaml
from support import binary, real_data

logging.disable(logging.WARNING)

BATTERY = {"rated_power": 100, "capacity": 200, "efficiency": 0.95, "wear_cost": 30, "initial_soc": 0.1}
DEMAND_CHARGE = 10
HOURS = 0.25


def office(start, duration, **market):
    """A medium office in Mannheim that pays the German day-ahead price and fees, and is paid that price."""
    spot = {
        "file": str(real_data("prices/Gro_handelspreise_202401010000_202501010000_Stunde.csv")),
        "column": "Deutschland/Luxemburg",
        "timezone": "Europe/Berlin",
    }
    load = real_data("load/RefBldgMediumOfficeNew2004_v1.3_7.1_4A_USA_MD_BALTIMORE.csv")
    return {
        "format": 1,
        "start": f"{start}T00:00:00+01:00",
        "duration": duration,
        "step": "15min",
        "plant": {
            "roof": {"type": "pv", "peak_power": 300, "tilt": 25, "azimuth": 200},
            "battery": {"type": "battery", "self_discharge": 0, **BATTERY},
        },
        "inputs": {
            "weather": str(real_data("weather/mannheim.epw")),
            "demand": {"file": str(load), "column": "Electricity:Facility"},
            "price": spot | {"offset": 150},
            "export_price": spot,
        },
        "market": {"contract": "tariff", "currency": "EUR", **market},
        "control": {"scheme": "rolling", "scheduler": {"step": "15min"}},
    }


def simulate(scenario):
    Path("office.yaml").write_text(yaml.safe_dump(scenario))
    return binary("run", "office.yaml", "--out=run.h5", "--force")


def conditions(scenario):
    """The load, the PV on offer and both prices per kWh, from a run that curtails nothing."""
    simulate(scenario | {"control": {"scheme": "open_loop"}})
    with h5py.File("run.h5") as file:
        load, price, export_price = (
            file[f"signals/inputs/{name}"][:] for name in ("demand", "price", "export_price")
        )
        return load, file["signals/roof/power"][:], price / 1000, export_price / 1000


def optimum(scenario, given, has_battery=True, final_soc=BATTERY["initial_soc"]):
    """The least bill of one who knows the whole future."""
    (load, sun, price, export_price), market = given, scenario["market"]
    network = pypsa.Network()
    network.set_snapshots(range(len(load)), default_snapshot_weightings=HOURS)
    network.add("Bus", "site")
    network.add("Load", "load", bus="site", p_set=load)
    network.add("Generator", "roof", bus="site", p_nom=sun.max(), p_max_pu=sun / sun.max())
    network.add(
        "Generator",
        "import",
        bus="site",
        marginal_cost=price,
        p_nom_extendable=True,
        p_nom_max=market.get("import_limit", np.inf),
        capital_cost=market.get("demand_charge", 0),
    )
    most = market.get("export_limit", 1e4)
    network.add(
        "Generator", "export", bus="site", p_nom=most, p_min_pu=-1, p_max_pu=0, marginal_cost=export_price
    )
    if has_battery:
        capacity = BATTERY["capacity"]
        network.add(
            "StorageUnit",
            "battery",
            bus="site",
            p_nom=BATTERY["rated_power"],
            max_hours=capacity / BATTERY["rated_power"],
            efficiency_store=BATTERY["efficiency"],
            efficiency_dispatch=BATTERY["efficiency"],
            marginal_cost=BATTERY["wear_cost"] / 1000,
            state_of_charge_initial=BATTERY["initial_soc"] * capacity,
            state_of_charge_set=[np.nan] * (len(load) - 1) + [final_soc * capacity],
        )
    assert network.optimize(log_to_console=False, include_objective_constant=False) == ("ok", "optimal")
    return network.objective


@pytest.mark.parametrize("day", ["2024-01-17", "2024-05-12", "2024-06-26", "2024-12-12"])
@pytest.mark.parametrize("limits", [{}, {"export_limit": 40}])
def test_a_plan_costs_what_pypsa_finds(day, limits):
    """Among the days are prices far below zero, and the year's highest."""
    scenario = office(day, "24h", **limits)
    given = conditions(scenario)
    simulate(scenario)
    with h5py.File("run.h5") as file:
        export, battery = file["schedule/0/baseline"][:], file["schedule/0/units/battery"]
        discharge, final_soc = np.maximum(battery["power"][:], 0), battery["soc"][-1]
    _, _, price, export_price = given
    rates = price * np.maximum(-export, 0) - export_price * np.maximum(export, 0)
    cost = (rates + BATTERY["wear_cost"] / 1000 * discharge).sum() * HOURS
    least = optimum(scenario, given, final_soc=final_soc)
    saving = optimum(scenario, given, has_battery=False) - least
    print(f"plan {cost:.3f}, PyPSA {least:.3f}, the battery saves {saving:.3f}")
    assert abs(cost - least) < 0.02 * saving


@pytest.mark.parametrize(("start", "duration"), [("2024-08-01", "31d"), ("2024-11-01", "30d")])
def test_rolling_wins_most_of_what_a_clairvoyant_month_saves(start, duration):
    scenario = office(start, duration, demand_charge=DEMAND_CHARGE)
    given = conditions(scenario)
    without, least = optimum(scenario, given, has_battery=False), optimum(scenario, given, final_soc=0)
    metrics = simulate(scenario)["metrics"]
    share = (without - metrics["bill"]) / (without - least)
    print(f"without {without:.1f}, rolling {metrics['bill']:.1f}, PyPSA {least:.1f}: {share:.1%}")
    assert 0.9 <= share <= 1
