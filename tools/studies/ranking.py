"""Runs the standard suite, and rewrites the tables of docs/ranking.md and the README's from it."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from binary import ROOT, iesim
from pages import rewrite, shown, table

# A case as `iesim benchmark --json` prints it.
Case = Mapping[str, Any]

# With their decimals.
METRICS = {
    "E_o": 0,
    "E_p": 0,
    "discomfort": 2,
    "E_e": 1,
    "peak_import": 1,
    "co2": 0,
    "battery_cycles": 2,
    "starts": 1,
    "actuator_travel": 0,
    "solve_seconds": 1,
}
# Each isolates one part of a scheme.
PAIRS = [("P2", "P1"), ("P3", "P1"), ("P4", "P2"), ("rules", "P2"), ("ideal", "P1"), ("robust", "P1")]
SCHEMES = "P1,P2,P3,P4,rules,ideal,robust"


def difference(case: Case, scheme: str, against: str) -> Mapping[str, Any]:
    """In E_o. The benchmark has each pair in one order only."""
    for pair in case["pairs"]:
        found: Mapping[str, Any] = pair["differences"]["E_o"]
        if (pair["scheme"], pair["against"]) == (scheme, against):
            return found
        if (pair["scheme"], pair["against"]) == (against, scheme):
            turned = {
                "mean": -found["mean"],
                "high": -found["low"],
                "won": found["lost"],
                "lost": found["won"],
            }
            return {**found, **turned}
    raise SystemExit(f"the benchmark does not pair {scheme} with {against}")


def ranking(case: Case) -> str:
    """Best first. `<` stands where every scheme before it is significantly better than every one after it."""
    order: list[str] = case["ranking"]
    text = order[0]
    for place in range(1, len(order)):
        across = product(order[:place], order[place:])
        is_apart = all(difference(case, *pair)["significant"] for pair in across)
        text += (" < " if is_apart else ", ") + order[place]
    return text


def shown_difference(found: Mapping[str, Any], decimals: int, is_bold: bool) -> str:
    """With its interval, and the days won and lost."""
    text = f"{shown(found['mean'], decimals, '+')} ± {shown(found['high'] - found['mean'], decimals)}"
    return f"{f'**{text}**' if is_bold else text} ({found['won']}:{found['lost']})"


def paired(case: Case, scheme: str, against: str) -> str:
    found = difference(case, scheme, against)
    return shown_difference(found, 1, found["significant"])


def main() -> None:
    out = f"--out={ROOT}/target/study/standard"
    benchmark = iesim("benchmark", out, f"--schemes={SCHEMES}", "--metrics-only", "--force", settings={})
    cases: Mapping[str, Case] = benchmark["cases"]
    schemes = benchmark["suite"]["schemes"]
    overall, differences, means = [], [], []
    for name, case in cases.items():
        objectives = [shown(case["means"][scheme]["E_o"], 0) for scheme in schemes]
        overall.append([f"`{name}`", *objectives, ranking(case)])
        differences.append([f"`{name}`", *(paired(case, *pair) for pair in PAIRS)])
        for scheme in schemes:
            values = [shown(case["means"][scheme][metric], decimals) for metric, decimals in METRICS.items()]
            means.append([f"`{name}`" if scheme == schemes[0] else "", scheme, *values])
    headline = {"overall": table(["Case", *schemes, "Best first"], overall)}
    details = {
        "differences": table(["Case", *(" − ".join(pair) for pair in PAIRS)], differences),
        "means": table(["Case", "Scheme", *(f"`{metric}`" for metric in METRICS)], means),
    }
    rewrite(ROOT / "docs/ranking.md", headline | details)
    rewrite(ROOT / "README.md", headline)
    failed = sum(metrics["failed_solves"] for case in cases.values() for metrics in case["means"].values())
    print(f"failed solves, as the sum of their means over the days: {failed}")


if __name__ == "__main__":
    main()
