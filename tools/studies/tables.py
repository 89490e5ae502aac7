"""Writes our counterpart of Tables 10 to 12 of Wu et al. into the docs, with the evidence on it.

Every comparison keeps its runs and its report in a folder of `target/study`.
"""

from collections.abc import Iterable, Mapping, Sequence
from statistics import mean
from typing import Any

from binary import ROOT, iesim
from pages import rewrite, table

PAGE = ROOT / "docs/ranking.md"
SEEDS = 5
SCHEMES = ["P1", "P2", "P3", "P4", "rules", "ideal"]
TIMED = ["P1", "P4"]
METRICS = ["E_p", "E_t", "E_e", "E_o"]
# Well below the differences in profit between the schemes.
GAP = 0.005

# Tables 10 and 11, by regulation capacity [%]: the four metrics of P1 to P4.
PAPER = {
    0: [
        (7095.9, 40.1, 71.7, 303.145),
        (15480.2, 116.8, 68.6, 763.81),
        (24535.4, 356.6, 65.7, 1339.37),
        (37692.6, 392.5, 61.4, 2019.48),
    ],
    10: [
        (8114.8, 43, 76.7, 350.54),
        (21988.3, 161, 70.1, 1109.82),
        (26183.8, 345.4, 70.6, 1411.29),
        (41933.4, 385, 64.9, 2224.27),
    ],
    20: [
        (11193.3, 67.3, 81.4, 511.915),
        (28517.3, 174, 74.2, 1438.66),
        (33348.4, 413.6, 74.5, 1799.72),
        (46133.8, 505.7, 70.7, 2488.84),
    ],
    30: [
        (17804, 229.8, 83.1, 922),
        (33447.3, 369.3, 77.9, 1779.12),
        (41145.2, 509.5, 76.2, 2235.81),
        (54941.8, 458.9, 70.4, 2906.14),
    ],
}
# Table 12: seconds for a solve of the upper and of the lower controller, and for an hour.
PAPER_TIMES = {"P1": (5.74, 0.63, 798), "P4": (0.91, 4.27, 3129)}
PAIRS = [("P2", "P1"), ("P3", "P1"), ("P4", "P2"), ("P4", "P3"), ("ideal", "P1")]

# One change each to the study at 20 %: its folder, what it is, the schemes, and the settings.
VARIATIONS: list[tuple[str, str, list[str], dict[str, object]]] = [
    ("references", "The tracking MPC follows its references alone", ["P3", "P4"],
     {"control.tracking.tracking_weight": 0}),
    ("no-foresight", "No foresight", ["ideal"], {"control.foresight": "false"}),
    ("no-pump", "No pump", ["P1", "P2"], {"plant.pump": "null"}),
]  # fmt: skip


def options(folder: str, schemes: Sequence[str]) -> list[str]:
    return [f"--schemes={','.join(schemes)}", f"--out={ROOT / 'target/study' / folder}", "--force"]


def compare(folder: str, schemes: Sequence[str], capacity: int, changes: Mapping[str, object]) -> Any:
    settings = {"regulation.capacity": capacity / 100, "control.scheduler.gap": GAP, **changes}
    return iesim("compare", "reference", *options(folder, schemes), f"--seeds={SEEDS}", settings=settings)


def figures(values: Iterable[float]) -> list[str]:
    return [
        f"{value:,.{digits}f}".replace("-", "−") for value, digits in zip(values, [0, 1, 1, 1], strict=True)
    ]


def runs_of(comparison: Any, scheme: str) -> list[Any]:
    return [run for run in comparison["runs"] if run["scheme"] == scheme]


def mean_metric(comparison: Any, scheme: str, name: str) -> float:
    return mean(float(run["metrics"][name]) for run in runs_of(comparison, scheme))


def row(comparison: Any, scheme: str) -> list[str]:
    failed = sum(solves["failed"] for run in runs_of(comparison, scheme) for solves in run["solves"].values())
    means = figures(mean_metric(comparison, scheme, name) for name in METRICS)
    return [scheme, *means, f"{mean_metric(comparison, scheme, 'scheduled_export'):.0f}", str(failed)]


HEADER = ["Scheme", *(f"`{name}`" for name in METRICS), "Export [kWh]", "Failed solves"]


def metrics_table(studies: Mapping[int, Any]) -> str:
    rows = []
    for capacity, comparison in studies.items():
        published = [figures(values) for values in PAPER[capacity]] + [[""] * 4] * 2
        for scheme, paper in zip(SCHEMES, published, strict=True):
            rows.append([f"**{capacity} %**" if scheme == "P1" else "", *row(comparison, scheme), *paper])
    return table(["Capacity", *HEADER, *(f"Paper's `{name}`" for name in METRICS)], rows)


def differences_table(studies: Mapping[int, Any]) -> str:
    def interval(comparison: Any, wanted: tuple[str, str]) -> str:
        (pair,) = (pair for pair in comparison["pairs"] if (pair["scheme"], pair["against"]) == wanted)
        difference = pair["differences"]["E_o"]
        return f"{difference['mean']:+.2f} ± {difference['high'] - difference['mean']:.2f}".replace("-", "−")

    def ranking(comparison: Any) -> str:
        return ", ".join(sorted(SCHEMES, key=lambda scheme: mean_metric(comparison, scheme, "E_o")))

    rows = [
        [f"{capacity} %", ranking(comparison), *(interval(comparison, pair) for pair in PAIRS)]
        for capacity, comparison in studies.items()
    ]
    return table(["Capacity", "Best first", *(" − ".join(pair) for pair in PAIRS)], rows)


def times_table(comparison: Any) -> str:
    rows = []
    for scheme in TIMED:
        solves = [list(run["solves"].values()) for run in runs_of(comparison, scheme)]
        each = [mean(run[index]["seconds"] / run[index]["count"] for run in solves) for index in range(3)]
        hourly = mean(run[1]["seconds"] + run[2]["seconds"] for run in solves) / 24
        ours = [f"{each[0]:.1f} s", f"{1000 * each[1]:.2f} ms", f"{1000 * each[2]:.2f} ms", f"{hourly:.2f} s"]
        paper = [f"{seconds} s" for seconds in PAPER_TIMES.get(scheme, ())] or [""] * 3
        rows.append([scheme, *ours, *paper])
    columns = ["Slow or optimiser", "Fast or tracking", "Both, an hour"]
    return table(["Scheme", "Scheduler", *columns, *(f"Paper's: {name.lower()}" for name in columns)], rows)


def variations_table() -> str:
    rows = []
    for folder, change, schemes, settings in VARIATIONS:
        comparison = compare(folder, schemes, 20, settings)
        rows += [[change, *row(comparison, label)] for label in comparison["means"]]
    return table(["Change", *HEADER], rows)


def main() -> None:
    # Runs at the same time would slow each other.
    alone = iesim("compare", "reference", *options("times", TIMED), "--jobs=1", settings={})
    studies = {capacity: compare(f"capacity-{capacity}", SCHEMES, capacity, {}) for capacity in PAPER}
    tables = {
        "metrics": metrics_table(studies),
        "differences": differences_table(studies),
        "times": times_table(alone),
        "variations": variations_table(),
    }
    rewrite(PAGE, tables)


if __name__ == "__main__":
    main()
