"""Writes into the docs how well each method forecasts the real series, and what that is worth to P1."""

from binary import ROOT, iesim
from pages import rewrite, shown, table
from weeks import INPUTS, all_by, mean_of, run_weeks

PAGE = ROOT / "docs/forecasting.md"
FORECASTS = {
    "perfect": all_by(None),
    "`seasonal`": all_by("seasonal"),
    "`lstm`": all_by("lstm"),
    "`lstm` for the price, else `seasonal`": all_by("seasonal") | {"price": "lstm"},
    "`seasonal` for the price, else `lstm`": all_by("lstm") | {"price": "seasonal"},
}
METRICS = ["E_p", "E_t", "E_e", "E_o", "scheduled_export", "failed_solves"]


def errors() -> str:
    rows = []
    for name, unit in [("irradiance", "W/m²"), ("demand", "MW")]:
        for label, option in [
            ("an hour", "--horizon=step"),
            ("an hour, `paper`", "--preset=paper"),
            ("a day", "--horizon=day"),
        ]:
            found = iesim(
                "forecast", INPUTS[name]["file"], f"--column={INPUTS[name]['column']}", option, settings={}
            )
            rmse = found["rmse"]
            cells = [f"**{own:.1f}**" if own == min(rmse.values()) else f"{own:.1f}" for own in rmse.values()]
            ratio, seconds = rmse["lstm"] / rmse["persistence"], found["training_seconds"]["lstm"]
            rows.append([f"{name} [{unit}]", label, *cells, f"{ratio:.2f}", f"{seconds:.1f} s"])
    return table(
        ["Series", "Ahead", *(f"`{name}`" for name in rmse), "LSTM over persistence", "Its training"], rows
    )


def worth() -> str:
    rows = []
    for label, forecasts in FORECASTS.items():
        weeks = run_weeks(forecasts, {})
        rows.append([label, *(shown(mean_of(weeks, metric), 0) for metric in METRICS)])
    header = ["Forecast", "`E_p`", "`E_t`", "`E_e` [CAD]", "`E_o`", "Promised [kWh]", "Failed solves"]
    return table(header, rows)


if __name__ == "__main__":
    rewrite(PAGE, {"worth": worth(), "errors": errors()})
