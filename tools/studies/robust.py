"""Rewrites the tables of docs/robust.md: real weeks, the three suites, and what each part is worth."""

import json
from collections.abc import Mapping
from typing import Any

from binary import ROOT, iesim
from pages import rewrite, shown, table
from ranking import Case, difference, shown_difference
from weeks import WEEKS, Week, all_by, mean_of, run_weeks

FOLDER = ROOT / "target/study/robust"
ROBUST = {"control.scheme": "robust"}
HOURLY = {"control.scheduler.period": "1h"}
RIVALS = ["P1", "P1-hourly", "P2", "P3", "P4", "rules"]
STRESS = "forecast,outage,mismatch,field"

# What leaves each part out.
PARTS: dict[str, dict[str, object]] = {
    "hedge": {"control.robust.hedge": 0},
    "steady_plans": {"control.robust.steady_plans": False},
    "hourly-plans": {"control.scheduler.period": "24h"},
    "corrects_forecasts": {"control.robust.corrects_forecasts": False},
    "compensates_delay": {"control.robust.compensates_delay": False},
    "aims_ahead": {"control.robust.aims_ahead": False},
    "batteries_first": {"control.robust.batteries_first": False},
    "averages_peak": {"control.robust.averages_peak": False},
}


def benchmark(suite: str, schemes: list[str], *options: str) -> Mapping[str, Case]:
    """Runs that this binary has made already are kept."""
    own = {part: {"base": "robust", "set": settings} for part, settings in PARTS.items()}
    FOLDER.mkdir(parents=True, exist_ok=True)
    file = FOLDER / f"{suite}.yaml"
    file.write_text(json.dumps({"extends": suite, "schemes": own | {"P1-hourly": {"set": HOURLY}}}))
    arguments = [
        f"--schemes={','.join(schemes)}",
        f"--out={FOLDER / suite}",
        "--metrics-only",
        "--force",
        *options,
    ]
    cases: Mapping[str, Case] = iesim("benchmark", str(file), *arguments, settings={})["cases"]
    return cases


def weeks_table() -> str:
    seasonal = all_by("seasonal")
    settings: list[Mapping[str, Any]] = [{}, HOURLY, ROBUST]
    runs = [run_weeks(all_by(None), {}), *(run_weeks(seasonal, own) for own in settings)]

    def row(label: str, chosen: list[list[Week]]) -> list[str]:
        perfect, plain, hourly, robust = (mean_of(weeks, "E_o") for weeks in chosen)
        profits = [shown(mean_of(chosen[scheme], "E_e"), 0) for scheme in [1, 3]]
        export = mean_of(chosen[3], "scheduled_export") / mean_of(chosen[1], "scheduled_export")
        objectives = [shown(value, 0) for value in [perfect, plain, hourly, robust]]
        won_back = (plain - robust) / (plain - perfect)
        return [label, *objectives, f"{100 * won_back:.1f} %", *profits, f"{100 * export:.0f} %"]

    rows = [row(label, [[weeks[index]] for weeks in runs]) for index, label in enumerate(WEEKS)]
    header = ["Week from", "P1, perfect", "P1", "P1, hourly", "`robust`", "Won back"]
    return table([*header, "P1's profit", "Its profit", "Its export"], [*rows, row("Mean", runs)])


def interval(case: Case, against: str, decimals: int, scheme: str = "robust") -> str:
    """Bold where it leaves out zero."""
    found = difference(case, scheme, against)
    return shown_difference(found, decimals, abs(found["mean"]) > found["high"] - found["mean"])


def stress_table() -> str:
    rows = []
    for days in [10, 40]:
        for name, case in benchmark(
            "standard", [*RIVALS, "robust"], f"--cases={STRESS}", f"--days={days}"
        ).items():
            own = shown(case["means"]["robust"]["E_o"], 0)
            rows.append([str(days), f"`{name}`", own, *(interval(case, rival, 0) for rival in RIVALS)])
    return table(["Days", "Case", "`robust`", *(f"less {rival}" for rival in RIVALS)], rows)


def suite_table(suite: str, rivals: list[str], decimals: int) -> str:
    rows = []
    for name, case in benchmark(suite, [*rivals, "robust"]).items():
        best = next(scheme for scheme in case["ranking"] if scheme != "robust")
        means = [shown(case["means"][scheme]["E_o"], decimals) for scheme in ["robust", "P1", best]]
        rows.append([f"`{name}`", *means[:2], f"{means[2]} ({best})", interval(case, best, decimals)])
    return table(["Case", "`robust`", "P1", "The best other", "`robust` less that"], rows)


def parts_table() -> str:
    schemes = ["robust", *PARTS]
    standard = benchmark("standard", schemes, "--cases=delay,forecast,field")
    site = benchmark("site", schemes, "--cases=mismatch")
    whole = mean_of(run_weeks(all_by("seasonal"), ROBUST), "E_o")
    rows = []
    for part, settings in PARTS.items():
        cells = [interval(case, "robust", 0, part) for case in standard.values()]
        on_tariff = interval(site["mismatch"], "robust", 2, part)
        weeks = shown(mean_of(run_weeks(all_by("seasonal"), ROBUST | settings), "E_o") - whole, 0, "+")
        rows.append([f"`{part}`" if "-" not in part else "Hourly plans", *cells, weeks, on_tariff])
    return table(["Without", *(f"`{name}`" for name in standard), "A real week", "`site`, `mismatch`"], rows)


def main() -> None:
    tables = {
        "weeks": weeks_table(),
        "stress": stress_table(),
        "winter": suite_table("winter", RIVALS, 0),
        "site": suite_table("site", ["P1", "P2", "P3", "P4", "rules", "rolling", "reactive"], 2),
        "parts": parts_table(),
    }
    rewrite(ROOT / "docs/robust.md", tables)


if __name__ == "__main__":
    main()
