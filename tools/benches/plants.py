"""Seeded plants and price days for the scheduler's benchmark: cooled, heated and plain sites.

Prints so many scenarios, one on each line. Usage: plants.py COUNT
"""

import json
import math
import sys
from random import Random
from typing import Any

Json = dict[str, Any]
HOURS = range(24)


def daily(low: float, high: float, peak_hour: float) -> list[float]:
    return [low + (high - low) * (1 + math.cos((hour - peak_hour) * math.pi / 12)) / 2 for hour in HOURS]


def hourly(values: list[float]) -> Json:
    return {"hourly": [round(value, 3) for value in values]}


def prices(random: Random) -> list[float]:
    """A day that is usual, flat, negative at noon, or has a spike [currency/MWh]."""
    level = random.choice([20, 40, 70, 120, 200])
    shape = [price * random.uniform(0.85, 1.15) for price in daily(0.5 * level, 1.5 * level, 17)]
    kind = random.choice(["usual", "usual", "usual", "flat", "negative", "spike"])
    if kind == "flat":
        return [level] * 24
    if kind == "negative":
        shape[10:16] = [random.uniform(-40, 0) for _ in range(6)]
    if kind == "spike":
        shape[random.randrange(7, 21)] *= 15
    return shape


class Plant:
    def __init__(self, random: Random, size: float) -> None:
        self.random, self.size = random, size
        self.units: Json = {}

    def add(self, kind: str, counts: list[int], ratings: dict[str, float], **keys: Any) -> None:
        """One of `counts` units of a kind. Half of the time they are all alike."""
        count, are_alike = self.random.choice(counts), self.random.random() < 0.5
        for index in range(count):
            scale = self.size * (1 if are_alike else self.random.uniform(0.6, 1.4))
            rated = {key: round(rating * scale, 2) for key, rating in ratings.items()}
            self.units[f"{kind}_{index}"] = {"type": kind, **rated, **keys}

    def total(self, key: str, kinds: list[str]) -> float:
        return sum(unit.get(key, 0) for unit in self.units.values() if unit["type"] in kinds)

    def least_times(self) -> Json:
        return self.random.choice([{}, {}, {"min_up_time": "3h", "min_down_time": "2h"}])


def add_cooling(plant: Plant) -> Json:
    plant.add("microturbine_absorption", [1, 1, 2, 3], {"rated_power": 80, "rated_cooling": 75})
    plant.add("fuel_cell", [0, 1, 1, 2], {"rated_power": 40})
    plant.add("electric_chiller", [1, 1, 2, 3], {"rated_cooling": 50})
    plant.add("cold_storage", [0, 1, 1], {"rated_cooling": 21})
    plant.add("pump", [1], {})
    plant.add("building", [1, 1, 2], {})
    chillers = plant.total("rated_cooling", ["microturbine_absorption", "electric_chiller"])
    peak = chillers * plant.random.uniform(0.4, 0.8)
    return {"air_temperature": hourly(daily(18, 30, 15)), "cooling_load": hourly(daily(peak / 2, peak, 15))}


def add_heating(plant: Plant) -> Json:
    plant.add(
        "genset", [1, 2, 3], {"rated_power": 40}, heat_recovery=0.7, min_load=0.4, **plant.least_times()
    )
    plant.add("heat_pump", [1, 1, 2], {"rated_heat": 60}, **plant.least_times())
    plant.add("boiler", [1], {"rated_heat": 120})
    plant.add("storage", [0, 1, 1], {"rated_power": 40, "capacity": 200}, carrier="heat")
    plant.add("building", [1], {"rated_heat": 100}, envelope=0.016, comfort=[20, 25])
    coldest = plant.random.uniform(-12, 6)
    return {"air_temperature": hourly(daily(coldest, coldest + 8, 15)), "cooling_load": 0}


def add_generators(plant: Plant) -> Json:
    plant.add("genset", [2, 3, 4, 6], {"rated_power": 60}, **plant.least_times())
    plant.add("fuel_cell", [0, 0, 1], {"rated_power": 40})
    return {"air_temperature": 20}


def scenario(seed: int) -> Json:
    """One plan of the scheduler, since the run ends after its first step."""
    random = Random(seed)
    plant = Plant(random, size=random.choice([0.2, 1, 1, 5, 30]))
    inputs = random.choice([add_cooling, add_cooling, add_heating, add_generators])(plant)
    plant.add("pv", [0, 1, 1], {"rated_power": 60})
    plant.add("battery", [1, 1, 2], {"rated_power": 40, "capacity": random.choice([80, 160, 240])})

    generators = plant.total("rated_power", ["microturbine_absorption", "fuel_cell", "genset"])
    peak, clearness = generators * random.uniform(0.4, 0.8), random.uniform(0.3, 1)
    inputs["demand"] = hourly([load * random.uniform(0.95, 1.05) for load in daily(0.55 * peak, peak, 16)])
    inputs["irradiance"] = hourly([max(0, sun) * clearness for sun in daily(-700, 950, 12)])
    inputs["price"] = hourly(prices(random))

    market: Json = {"fuel_price": round(random.uniform(0.15, 0.7), 2)}
    whole: Json = {"duration": "5s", "plant": plant.units, "inputs": inputs, "market": market}
    if random.random() < 0.25:
        market |= {"contract": "tariff", "demand_charge": 10, "import_limit": round(0.8 * peak, 1)}
        inputs["export_price"] = 10
    else:
        market["min_baseline"] = random.choice([0, 0, -round(peak, 1)])
        whole["regulation"] = {"capacity": random.choice([0, 0.1, 0.2])}
    return whole


if __name__ == "__main__":
    for number in range(int(sys.argv[1])):
        print(json.dumps(scenario(number)))
