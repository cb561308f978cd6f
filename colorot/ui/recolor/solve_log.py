"""The steps of a match's solves, in the form that the page's chart draws."""

from dataclasses import dataclass, field
from typing import Any

from colorot.ot.solution import Solution, Step, place_of

# About this many steps of a solve are sent. More are finer than the chart's pixels, and sending
# them takes time from the solver.
DRAWN_STEPS = 300


@dataclass
class _Stage:
    gamma: float
    tolerance: float
    points: int
    steps: list[tuple[float, int, float]] = field(default_factory=list)  # seconds, passes and error


class SolveLog:
    """The solver's thread adds steps, while the server's thread reads them."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self._settings = settings
        self._solves: dict[int, list[_Stage]] = {}

    def add(self, step: Step, number: int) -> None:
        entry = step.seconds, step.passes, step.error
        stages = self._solves.get(number, [])
        if stages and (stages[-1].gamma, stages[-1].points) == (step.gamma, step.points):
            stages[-1].steps.append(entry)
        else:
            self._solves[number] = [
                *stages,
                _Stage(step.gamma, step.tolerance, step.points, [entry]),
            ]

    def so_far(self) -> dict[str, Any]:
        """The fields of a frame that shows the solve under way."""
        if not (solves := self._solves.copy()):
            return {}
        number = max(solves)
        seconds, passes, _ = solves[number][-1].steps[-1]
        return {"run": self._run(number, seconds, passes)}

    def finished(self, solution: Solution) -> dict[str, Any]:
        """The solve that gave this solution, and its place among the match's solves."""
        first_times = {stages[0].steps[0][0]: number for number, stages in self._solves.items()}
        number = first_times[solution.trace[0].seconds] if solution.trace else 1
        measures = "gap", "status", "gamma"
        return (
            self._run(number, solution.seconds, solution.passes)
            | {name: getattr(solution, name) for name in measures}
            | {"place": place_of(solution)}
            | {"points": len(solution.barycentric), "solves": max(self._solves, default=1)}
        )

    def _run(self, number: int, seconds: float, passes: int) -> dict[str, Any]:
        solves = self._solves.copy()
        stages = solves.pop(number, [])
        others = [each[-1].steps[-1] for each in solves.values()]
        stride = sum(len(stage.steps) for stage in stages) // DRAWN_STEPS + 1
        thinned = [
            vars(stage) | {"steps": [*stage.steps[:-1:stride], stage.steps[-1]]} for stage in stages
        ]
        return {
            "settings": self._settings,
            "number": number,
            "stages": thinned,
            "seconds": seconds,
            "passes": passes,
            "total": {
                "seconds": seconds + sum(step[0] for step in others),
                "passes": passes + sum(step[1] for step in others),
            },
        }
