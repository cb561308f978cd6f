"""Markdown tables, and the verdict of a figure against its target."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Target:
    least: float = -math.inf
    most: float = math.inf

    def __str__(self) -> str:
        if self.most == math.inf:
            return f"≥ {self.least:g}"
        return f"≤ {self.most:g}" if self.least == -math.inf else f"{self.least:g} to {self.most:g}"


@dataclass(frozen=True)
class Row:
    """The target applies to the ratio if there is a peer, and otherwise to the measured figure."""

    case: str
    measured: float
    unit: str = ""
    peer: float | None = None
    ratio: float | None = None  # measured / peer unless given
    target: Target | None = None
    over: bool = False  # the peer was stopped, so its figure and the ratio are lower bounds

    def cells(self) -> list[str]:
        peer = ratio = target = verdict = ""
        judged = self.measured
        if self.peer is not None:
            judged = self.measured / self.peer if self.ratio is None else self.ratio
            peer, ratio = number(self.peer, self.unit, self.over), number(judged, "×", self.over)
        if self.target is not None:
            target = f"{self.target} {self.unit if self.peer is None else '×'}".strip()
            met = self.target.least <= judged <= self.target.most
            verdict = "met" if met else "undecided" if self.over else "missed"
        return [self.case, number(self.measured, self.unit), peer, ratio, target, verdict]


def number(value: float, unit: str = "", over: bool = False) -> str:
    """Three significant digits, or all of a whole number's."""
    digits = f"{value:,.0f}" if isinstance(value, int) or abs(value) >= 99.95 else f"{value:#.3g}"
    return f"{'over ' * over}{digits} {unit}".strip()


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
    lines = [f"### {title}", ""]
    for row in (header, ["---"] * len(header), *rows):
        lines.append(f"| {' | '.join(c if isinstance(c, str) else number(c) for c in row)} |")
    note("\n".join(lines))


def compare(title: str, rows: Iterable[Row], peer: str = "peer") -> None:
    """A table of figures against their targets, without the columns that no row fills."""
    header = ["case", "measured", peer, "ratio", "target", "verdict"]
    cells = [row.cells() for row in rows]
    filled = [k for k in range(len(header)) if any(row[k] for row in cells)]
    table(title, [header[k] for k in filled], [[row[k] for k in filled] for row in cells])


def note(text: str) -> None:
    print(text, end="\n\n", flush=True)


def problem_name(cost: str, gamma_f: float) -> str:
    return f"{cost_name(cost)}, γ_f = 2^{math.log2(gamma_f):g}"


def cost_name(cost: str) -> str:
    return {"l1": "L1", "l2sq": "L2²"}[cost]
