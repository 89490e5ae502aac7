"""Units against outside references. With `-s`, the tests print the figures of docs/data-sheets.md."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
import windpowerlib
from hplib import hplib
from support import binary, dataset, real_data

# The references use parts of pandas that are to go.
pytestmark = pytest.mark.filterwarnings("ignore::pandas.errors.Pandas4Warning")

WEATHER_FILES = {
    "Toronto": "CAN_ON_Toronto.716240_CWEC.epw",
    "Denver": "USA_CO_Denver.Intl.AP.725650_TMY3.epw",
    "Mannheim": "mannheim.epw",
}


def weather_file(site):
    return real_data(f"weather/{WEATHER_FILES[site]}")


def read_weather(site):
    """The rows and the header, by pvlib's reader. A row's time is the beginning of its hour."""
    with weather_file(site).open(encoding="latin-1") as file:
        return pvlib.iotools.read_epw(file, coerce_year=2021)


def simulate(scenario):
    Path("case.yaml").write_text(json.dumps(scenario))
    binary("run", "case.yaml", "--out=run.h5", "--force")


def signal(unit, name):
    """Of the last run."""
    return dataset("run.h5", f"signals/{unit}/{name}")


def year_at(site, step, plant, **inputs):
    offset = int(read_weather(site)[1]["TZ"])
    return {
        "start": f"2021-01-01T00:00:00{offset:+03}:00",
        "duration": "365d",
        "step": step,
        "plant": plant,
        "inputs": {"weather": str(weather_file(site)), **inputs},
        "control": {"scheme": "open_loop"},
    }


def hour_by_hour(values):
    return {"steps": [[f"{hour}h", value] for hour, value in enumerate(values)]}


def settle(plant, airs, commands=None, **inputs):
    """Runs for an hour at each air temperature, so that each row of the result is a steady state."""
    simulate(
        {
            "duration": f"{len(airs)}h",
            "step": "1h",
            "plant": plant,
            "inputs": {"air_temperature": hour_by_hour(airs), **inputs},
            "control": {"scheme": "open_loop", "commands": commands or {}},
        }
    )


def assert_as_stated(what, measured, stated, within):
    """For a figure of the manual that has no target, and is only to stay true."""
    print(f"{what}: {np.round(measured, 3)}")
    assert measured == pytest.approx(stated, abs=within), what


# Tilt and azimuth [°].
ORIENTATIONS = {"flat": (0, 180), "south": (30, 180), "west": (30, 270), "east_wall": (90, 90)}
PEAK_POWER = 120
INVERTER_POWER = 100


def pvlib_power(site, tilt, azimuth):
    """Hourly, by pvlib's chain for PVWatts [kW]. Its glass and its cell temperature follow other models."""
    rows, header = read_weather(site)
    weather = rows[["ghi", "dni", "dhi", "temp_air", "wind_speed"]].shift(freq="30min")
    system = pvlib.pvsystem.PVSystem(
        surface_tilt=tilt,
        surface_azimuth=azimuth,
        albedo=0.2,
        module_parameters={"pdc0": PEAK_POWER, "gamma_pdc": -0.0037},
        inverter_parameters={"pdc0": INVERTER_POWER / 0.96},
        module_type="glass_polymer",
        racking_model="open_rack",
    )
    location = pvlib.location.Location(header["latitude"], header["longitude"], altitude=header["altitude"])
    chain = pvlib.modelchain.ModelChain.with_pvwatts(system, location, transposition_model="perez")
    return chain.run_model(weather).results.ac.fillna(0).to_numpy()


@pytest.mark.parametrize("site", WEATHER_FILES)
def test_pv_follows_pvlib_over_a_year_and_by_the_hour(site):
    array = {"type": "pv", "peak_power": PEAK_POWER, "inverter_power": INVERTER_POWER}
    plant = {
        name: array | {"tilt": tilt, "azimuth": azimuth} for name, (tilt, azimuth) in ORIENTATIONS.items()
    }
    simulate(year_at(site, "15min", plant))

    for name, orientation in ORIENTATIONS.items():
        ours = signal(name, "power").reshape(8760, -1).mean(axis=1)
        theirs = pvlib_power(site, *orientation)
        rmse = np.sqrt(np.mean((ours - theirs) ** 2))
        print(
            f"{site}, {name}: {ours.sum() / PEAK_POWER:.0f} and {theirs.sum() / PEAK_POWER:.0f} kWh/kWp,",
            f"{ours.sum() / theirs.sum() - 1:+.2%}, RMSE {rmse / INVERTER_POWER:.2%}",
        )
        assert ours.sum() == pytest.approx(theirs.sum(), rel=0.03), name
        # Of the array's two ratings, the inverter's is the stricter.
        assert rmse <= 0.02 * INVERTER_POWER, name


# From windpowerlib's library of turbines, each with a hub height [m].
TURBINES = {"E-53/800": 60, "E-82/2300": 98, "V90/2000": 105, "E-126/4200": 135}


def windpowerlib_power(site, turbine):
    """Hourly, from the wind at 10 m by the logarithmic profile [kW]."""
    wind = read_weather(site)[0]["wind_speed"]
    weather = pd.DataFrame({("wind_speed", 10): wind, ("roughness_length", 0): 0.1})
    return windpowerlib.ModelChain(turbine).run_model(weather).power_output.to_numpy() / 1000


@pytest.mark.parametrize("wind", [{}, {"wind_speed": {"interpolate": "hold"}}], ids=["default", "held"])
@pytest.mark.parametrize("site", WEATHER_FILES)
def test_wind_follows_windpowerlib_over_a_year(site, wind):
    turbines = [windpowerlib.WindTurbine(height, turbine_type=name) for name, height in TURBINES.items()]
    plant = {
        f"turbine_{index}": {
            "type": "wind_turbine",
            "hub_height": turbine.hub_height,
            "power_curve": (turbine.power_curve[["wind_speed", "value"]].to_numpy() / [1, 1000]).tolist(),
        }
        for index, turbine in enumerate(turbines)
    }
    simulate(year_at(site, "1h", plant, **wind))

    ours = np.array([signal(name, "power").mean() for name in plant])
    theirs = np.array([windpowerlib_power(site, turbine).mean() for turbine in turbines])
    print(f"{site}, {wind}: {np.round(100 * (ours / theirs - 1), 2)} %")
    assert ours == pytest.approx(theirs, rel=0.03)


# [°C]
AIRS = [-15, -10, -7, -2, 2, 7, 12, 15, 20]
SUPPLIES = [30, 35, 45, 55]
HEAT_LOAD = {"type": "load", "carrier": "heat", "series": 100}
GENERIC = hplib.HeatPump(hplib.get_parameters("Generic", group_id=1, t_in=-7, t_out=52, p_th=10_000))


def hplib_cop(air, supply):
    """Of the generic air-to-water heat pump with a variable speed, which warms its water by 5 K."""
    return float(GENERIC.simulate(t_in_primary=air, t_in_secondary=supply - 5, t_amb=air)["COP"])


THREE_POINTS = {"cop": hplib_cop(7, 35), "cold_air_cop": hplib_cop(-7, 35), "hot_water_cop": hplib_cop(7, 55)}


def cop_of(unit):
    return -signal(unit, "heat") / signal(unit, "power")


def cop_errors(**parameters):
    """Our COP over hplib's, less 1. There is a row for each supply, and a column for each air."""
    unit = {"type": "heat_pump", **parameters}
    plant = {f"at_{supply}": unit | {"supply_temperature": supply} for supply in SUPPLIES}
    settle(plant | {"use": HEAT_LOAD}, AIRS)
    ours = np.array([cop_of(name) for name in plant])
    errors = ours / [[hplib_cop(air, supply) for air in AIRS] for supply in SUPPLIES] - 1
    print(f"COP of {parameters}:\n{np.round(ours, 2)}\nagainst hplib [%]:\n{np.round(100 * errors, 1)}")
    return errors


def test_a_heat_pump_from_three_points_follows_hplib():
    """hplib's model is a plane too, so this checks our arithmetic, and not the plane's truth."""
    errors = cop_errors(**THREE_POINTS)
    assert np.abs(errors).max() <= 0.10


def test_the_default_heat_pump_differs_from_hplib():
    errors = cop_errors()
    at_35, at_55 = errors[SUPPLIES.index(35)], errors[SUPPLIES.index(55)]
    assert [at_35.min(), at_35.max()] == pytest.approx([-0.13, 0.49], abs=0.01)
    assert [at_55.min(), at_55.max()] == pytest.approx([-0.24, 1.06], abs=0.01)


def test_the_plane_is_below_certified_heat_pumps_with_cold_air_and_hot_water():
    """hplib's `COP_ref` is each model's measured COP with −7 °C air and 52 °C supply water."""
    models = hplib.load_database().query("Group == 1 and Model != 'Generic'")
    unit = {"type": "heat_pump", "supply_temperature": 52}
    settle({"default": unit, "plane": unit | THREE_POINTS, "use": HEAT_LOAD}, [-7])
    cops = [cop_of("default")[0], cop_of("plane")[0], models["COP_ref"].median()]
    assert_as_stated(f"COP, with the median of {len(models)} models", cops, [2.24, 1.41, 2.02], within=0.01)


# The room of ASHRAE 140's cases 600 and 900, as the Modelica Buildings library gives it for ISO 13790.
TEST_ROOM = {
    "type": "building",
    "floor_area": 48,
    "volume": 129.6,
    "air_changes": 0.414,
    "wall_area": 63.6,
    "wall_u": 0.53,
    "roof_u": 0.33,
    "floor_u": 0.038,
    "south_windows": 12,
    "window_u": 3.1,
    "solar_factor": 0.769,
    "comfort": [20, 27],
    "rated_heat": 10,
    "rated_cooling": 10,
}
# The cases ask for ideal cooling, which has no lag and no least load. What it runs on does not matter.
IDEAL_COOLER = {
    "type": "equations",
    "commands": {"load": {"range": [0, 1]}},
    "ports": {"cooling": "10 * load", "gas": "-load"},
}
# The mass [kJ/(m² K)], and the ranges of the reference programs for heating and for cooling [MWh].
CASES = {600: (42.2, [(3.99, 4.50), (5.43, 6.16)]), 900: (307.8, [(1.38, 1.81), (2.27, 2.71)])}


def heating_and_cooling(**parameters):
    """Of the test room over a year [MWh]."""
    plant = {
        "room": TEST_ROOM | parameters,
        "boiler": {"type": "boiler", "rated_heat": 10},
        "cooler": IDEAL_COOLER,
    }
    scenario = year_at("Denver", "15min", plant, cooling_load=0.2, price=100)
    control = {"scheme": "reactive", "scheduler": {"comfort_margin": 0}}
    simulate(scenario | {"market": {"contract": "tariff"}, "control": control})

    temperature = signal("room", "temperature")
    assert 19.8 < temperature.min() < temperature.max() < 27.2, "the thermostat is not ideal"
    energies = [-signal("room", "heat").mean() * 8.76, signal("room", "cooling").mean() * 8.76]
    print(f"{parameters}: heating {energies[0]:.3f} MWh, cooling {energies[1]:.3f} MWh")
    return energies


@pytest.mark.parametrize("case", CASES)
def test_a_building_is_near_the_ranges_of_ashrae_140(case):
    mass, ranges = CASES[case]
    energies = heating_and_cooling(heat_capacity=mass, surface_transfer=2.1)
    for energy, (low, high) in zip(energies, ranges, strict=True):
        assert 0.9 * low <= energy <= 1.1 * high


@pytest.mark.parametrize(("case", "stated"), [(600, [4.96, 6.62]), (900, [2.00, 2.90])])
def test_the_default_surface_transfer_needs_more_energy(case, stated):
    assert heating_and_cooling(heat_capacity=CASES[case][0]) == pytest.approx(stated, abs=0.01)


def test_the_yield_of_the_default_array():
    plant = {"array": {"type": "pv"}}
    # In this air and sun the cells are at 25 °C, so the power is the peak power.
    settle(plant, [-6.25], irradiance=1000)
    peak_power = signal("array", "power")[0]
    simulate(year_at("Toronto", "1h", plant))
    assert_as_stated("kWp", peak_power, 51.6, within=0.1)
    assert_as_stated("kWh/kWp", signal("array", "power").sum() / peak_power, 1259, within=2)


def test_the_yield_of_the_default_wind_turbine():
    plant = {"turbine": {"type": "wind_turbine", "rated_power": 1, "hub_height": 60}}
    simulate(year_at("Toronto", "1h", plant, wind_speed={"interpolate": "hold"}))
    real = [windpowerlib.WindTurbine(60, turbine_type=name) for name in ["E-53/800", "E-82/2300", "V90/2000"]]
    theirs = [windpowerlib_power("Toronto", turbine).sum() * 1000 / turbine.nominal_power for turbine in real]
    assert_as_stated(
        "full-load hours", [signal("turbine", "power").sum(), *theirs], [2991, 2517, 2224, 2450], within=2
    )


def chiller_at(air, parameters):
    """The cooling and the power at full speed [kW], as a warming room lifts its water through 7 °C."""
    room = {"type": "building", "envelope": 0, "inertia": 2000, "initial_temperature": 16}
    simulate(
        {
            "duration": "6h",
            "step": "1min",
            "plant": {"chiller": {"type": "electric_chiller", **parameters}, "room": room},
            "inputs": {"air_temperature": air, "cooling_load": 100},
            "control": {"scheme": "open_loop"},
        }
    )
    settled = slice(30, None)
    water = signal("chiller", "supply_temperature")[settled]
    assert water[0] < 7 < water[-1]
    return [np.interp(7, water, np.abs(signal("chiller", name)[settled])) for name in ["cooling", "power"]]


@pytest.mark.parametrize(
    ("parameters", "cops", "loss"),
    [
        ({}, [4.53, 3.98, 3.60, 3.29], 0.033),
        ({"cop": 3.3, "derating": 0.01}, [3.77, 3.31, 2.88, 2.52], 0.115),
    ],
)
def test_a_chiller_in_warm_air(parameters, cops, loss):
    cooling, power = np.transpose([chiller_at(air, parameters) for air in [24, 30, 35, 40]])
    assert_as_stated("COP", cooling / power, cops, within=0.01)
    assert_as_stated("cooling lost from 30 to 40 °C", 1 - cooling[3] / cooling[1], loss, within=0.001)


TURBINE = {"type": "microturbine_absorption", "rated_power": 80, "rated_cooling": 0}
# [kJ/kg]
GAS_HEAT = 47_100


def test_a_turbine_in_warm_air():
    settle({"plain": TURBINE, "derated": TURBINE | {"derating": 0.01}}, [30, 35, 40])
    assert_as_stated("power", signal("plain", "power") / 80, [1, 1, 1], within=0.001)
    assert_as_stated("derated power", signal("derated", "power") / 80, [0.91, 0.86, 0.81], within=0.001)


def test_a_turbine_at_part_load():
    fuels = np.linspace(0.3, 1, 36) * 80 / 0.29 / GAS_HEAT
    settle({"turbine": TURBINE}, [15] * len(fuels), {"turbine.fuel": hour_by_hour(fuels)})
    power = signal("turbine", "power")
    efficiencies = np.interp([0.72, 0.43, 0.25], power / 80, power / (fuels * GAS_HEAT))
    assert_as_stated("efficiency", efficiencies, [0.279, 0.250, 0.207], within=0.001)


@pytest.mark.parametrize(
    ("parameters", "stated"),
    [({}, [0.12, 0.38, 0.56, 0.78]), ({"idle_fuel": 0.17}, [0.17, 0.42, 0.585, 0.79])],
)
def test_a_genset_at_part_load(parameters, stated):
    setpoints = [0, 30, 50, 75, 100]
    plant = {"engine": {"type": "genset", **parameters}}
    settle(plant, [15] * len(setpoints), {"engine.setpoint": hour_by_hour(setpoints)})
    fuel = signal("engine", "fuel")
    assert_as_stated("fuel", fuel[:-1] / fuel[-1], stated, within=0.005)


@pytest.mark.parametrize(
    ("parameters", "power", "stated"), [({}, 40, 0.941), ({}, 10, 0.985), ({"efficiency": 0.948}, 40, 0.899)]
)
def test_the_round_trip_of_a_battery(parameters, power, stated):
    """From empty to full and back."""
    hours = 1 + 200 // power
    plant = {"battery": {"type": "battery", "initial_soc": 0, **parameters}}
    settle(plant, [15] * 2 * hours, {"battery.setpoint": hour_by_hour([-power] * hours + [power] * hours)})
    exported = dataset("run.h5", "within/grid/mean_power")
    assert_as_stated("round trip", -exported[hours:].sum() / exported[:hours].sum(), stated, within=0.002)


def test_the_efficiencies_of_a_boiler_and_of_an_engine_that_recovers_heat():
    plant = {
        "boiler": {"type": "boiler"},
        "engine": {"type": "genset", "efficiency": 0.346, "heat_recovery": 0.822},
        "use": HEAT_LOAD,
    }
    settle(plant, [15], {"engine.setpoint": 100})
    # The outside figures are on the higher heating value of gas, which is 1.108 times the lower one.
    flows = [("boiler", "heat"), ("engine", "power"), ("engine", "heat")]
    shares = [signal(unit, flow)[0] / (-1.108 * signal(unit, "gas")[0]) for unit, flow in flows]
    assert_as_stated("efficiencies", shares, [0.83, 0.312, 0.485], within=0.001)
