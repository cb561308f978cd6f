"""A small SVG plot. The page redraws it faster than Gradio's plots, and it has log axes."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

WIDTH = 400
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 20, 20, 34
_SUPERSCRIPTS = str.maketrans("-.0123456789", "⁻·⁰¹²³⁴⁵⁶⁷⁸⁹")

Point = tuple[float, float]


@dataclass(frozen=True)
class Axis:
    label: str
    ticks: Sequence[tuple[float, str]]  # the first and the last are the axis's ends
    logarithmic: bool

    def share(self, value: float) -> float:
        low, high = self.ticks[0][0], self.ticks[-1][0]
        value = min(max(value, low), high)
        if self.logarithmic:
            return math.log(value / low) / math.log(high / low)
        return (value - low) / (high - low)


def log_axis(label: str, values: Iterable[float], empty: Point) -> Axis:
    """Whole decades around the values, or around `empty` while there are none."""
    positive = [value for value in values if value > 0] or empty
    low = math.floor(math.log10(min(positive)))
    high = max(math.ceil(math.log10(max(positive))), low + 1)
    step = math.ceil((high - low) / 7)
    decades = range(high, low - step, -step)[::-1]
    plain = decades[0] >= -3 and high <= 3
    ticks = [(10.0**k, f"{10.0**k:g}" if plain else f"10{superscript(k)}") for k in decades]
    return Axis(label, ticks, logarithmic=True)


def superscript(number: float) -> str:
    return f"{number:g}".translate(_SUPERSCRIPTS)


class Plot:
    """Colors come from the style sheet, by class, so they follow the page's theme."""

    def __init__(self, x: Axis, y: Axis, height: int) -> None:
        self._x, self._y, self._height = x, y, height
        self._floor = height - _BOTTOM
        self._parts: list[str] = []
        for value, text in y.ticks:
            self.line([(x.ticks[0][0], value), (x.ticks[-1][0], value)], "grid")
            self._text(_LEFT - 6, self._down(value) + 4, text, "end")
        for value, text in x.ticks:
            self._text(self.across(value), self._floor + 15, text, "middle")
        self._text((_LEFT + WIDTH - _RIGHT) / 2, height - 3, x.label, "middle")
        turn = f"translate(10 {(_TOP + self._floor) / 2}) rotate(-90)"
        self._parts.append(f'<text transform="{turn}" text-anchor="middle">{y.label}</text>')

    def across(self, x: float) -> float:
        return _LEFT + self._x.share(x) * (WIDTH - _LEFT - _RIGHT)

    def line(self, points: Iterable[Point], style: str) -> None:
        path = " ".join(f"{self.across(x):.1f},{self._down(y):.1f}" for x, y in points)
        self._parts.append(f'<polyline class="{style}" points="{path}"/>')

    def dot(self, point: Point, style: str, tip: str) -> None:
        place = f'cx="{self.across(point[0]):.1f}" cy="{self._down(point[1]):.1f}"'
        self._parts.append(f'<circle class="{style}" {place} r="2.6"><title>{tip}</title></circle>')

    def band(self, start: float, end: float) -> None:
        left, right = self.across(start), self.across(end)
        size = f'width="{right - left:.1f}" height="{self._floor - _TOP}"'
        self._parts.append(f'<rect class="band" x="{left:.1f}" y="{_TOP}" {size}/>')

    def heading(self, x: float, text: str) -> None:
        self._text(self.across(x), _TOP - 6, text, "middle")

    def mark(self, x: float, text: str) -> None:
        self.line([(x, self._y.ticks[0][0]), (x, self._y.ticks[-1][0])], "mark")
        for row, word in enumerate(text.split(), 1):
            self._text(self.across(x) + 3, _TOP + 13 * row, word, "start")

    def svg(self) -> str:
        label = f"{self._y.label} against {self._x.label}"
        box = f'viewBox="0 0 {WIDTH} {self._height}"'
        return (
            f'<svg class="plot" {box} role="img" aria-label="{label}">{"".join(self._parts)}</svg>'
        )

    def _down(self, y: float) -> float:
        return self._floor - self._y.share(y) * (self._floor - _TOP)

    def _text(self, x: float, y: float, text: str, anchor: str) -> None:
        self._parts.append(f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{text}</text>')
