"""The Explore tab's curves, as the page's charts and legend and as CSV."""

import csv
from pathlib import Path
from typing import Any

from colorot.ui.charts import RUN_COLORS, gap_chart
from colorot.ui.hosting.visits import Run
from colorot.ui.picks import ROLES

MEASURES = ("gamma_f", "seconds", "passes", "gap", "transport_cost", "lower_bound")
_SETTINGS = ("method", "source", "target", "points", "cost", "q", "p", "warm_start", "multiscale")


def runs_frame(runs: list[Run]) -> dict[str, Any]:
    legend = [
        {
            "style": f"run{k % RUN_COLORS}",
            "method": run.settings["method"],
            "text": _describe(run),
        }
        for k, run in enumerate(runs)
    ]
    return {"legend": legend} | {key: gap_chart(runs, key) for key in ("seconds", "passes")}


def write_csv(runs: list[Run], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, _SETTINGS + MEASURES)
        writer.writeheader()
        for run in runs:
            names = {role: _as_text(run.settings[role]) for role in ROLES}
            writer.writerows(run.settings | names | row for row in run.rows)


def _as_text(cell: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _describe(run: Run) -> str:
    settings = run.settings
    parts = [f"p = {settings['p']:g}", {"l1": "L1", "l2sq": "L2²"}[settings["cost"]]]
    if settings["method"] != "Sinkhorn":  # which has one stage
        parts[:0] = [
            f"q = {settings['q']:g}",
            {"taylor": "Taylor", "scaling": "ε-scaling"}[settings["warm_start"]],
        ]
        parts += ["multiscale"] * settings["multiscale"]
    parts.append(f"{settings['points']:,} points")
    parts.append(f"{settings['source']} → {settings['target']}")
    return ", ".join(parts) + (f" · {run.ending}" if run.ending else "")
