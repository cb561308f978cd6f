"""The result of a solve, and the progress reports made during it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # they load Numba, and the command's --help imports this module
    from colorot.ot.kernels import Backend
    from colorot.ot.plan import FactoredPlan
    from colorot.ot.problem import Inputs


class Status(StrEnum):
    CONVERGED = "converged"
    RUNNING = "running"
    CANCELLED = "cancelled"
    TIME_LIMIT = "time limit"
    PASS_LIMIT = "pass limit"
    PRECISION_LIMIT = "precision limit"


@dataclass(frozen=True, slots=True)
class Step:
    """The state of a solve after one iteration."""

    gamma: float
    error: float  # L1 distance of the marginals from their smoothed targets
    tolerance: float  # the stage ends when the error is below this
    passes: int  # so far; a pass is one sum over all rows and one over all columns
    seconds: float
    points: int  # source points in this stage, fewer than n while it runs on coarse clouds
    # This is set only on the step that ends a stage. Calling it, from any thread, returns that
    # stage's rounded result.
    solution: Callable[[], "Solution"] | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True, eq=False)
class Solution:
    """A feasible transport plan, and how far from optimal it can be at most.

    Attributes:
        cost: The rounded plan's cost, in the points' own units. It is a float, and has no gradient:
            for training, use `loss`.
        lower_bound: No plan costs less than this.
        barycentric: (n, d), the mean destination of each point of x.
        status: "converged", or why the solve stopped short: "cancelled", "time limit",
            "pass limit" or "precision limit". "running" for a stage seen through `progress`.
        gamma: The plan's gamma: gamma_f, or that of the last finished stage (0 if none).
        passes: The number of sweeps over rows and columns that the stages took.
        seconds: The time of the stages, the rounding and the bound.
        backend: The back end that did the work.
        trace: One step for each iteration.

    Example:
        >>> import colorot
        >>> import numpy as np
        >>> x, y = np.random.default_rng(0).random((2, 100, 3))
        >>> solution = colorot.solve(x, y)
        >>> solution.converged, solution.lower_bound <= solution.cost, solution.gap < 0.05
        (True, True, True)
        >>> solution.plan().shape
        (100, 100)
    """

    cost: float
    lower_bound: float
    barycentric: Any = field(repr=False)
    status: str
    gamma: float
    passes: int
    seconds: float
    backend: str
    trace: tuple[Step, ...] = field(repr=False)
    _plan: "FactoredPlan" = field(repr=False)
    _ran_on: "Backend" = field(repr=False)
    _inputs: "Inputs" = field(repr=False)

    @property
    def converged(self) -> bool:
        return self.status == Status.CONVERGED

    @property
    def gap(self) -> float:
        """(cost - lower_bound) / cost: at most this share of the cost could be saved."""
        return (self.cost - self.lower_bound) / self.cost if self.cost > 0 else 0.0

    @property
    def potentials(self) -> tuple[Any, Any]:
        """The dual potentials (f, g) in the cost's units, with f[i] + g[j] <= C[i, j].

        Their weighted sums are equal, and add up to `lower_bound`.
        """
        from colorot.ot.problem import export

        f, g = self._plan.potentials()
        return export(f, self._plan.device), export(g, self._plan.device)

    @property
    def loss(self) -> Any:
        """The cost as a torch tensor, differentiable in the points and in the weights.

        Example:
            >>> import colorot
            >>> import torch
            >>> x = torch.tensor([[0.0], [1.0]], requires_grad=True)
            >>> colorot.solve(x, x.detach() + 2).loss.backward()
            >>> x.grad.round(decimals=3).tolist()
            [[-2.0], [-2.0]]
        """
        from colorot.ot.loss import loss

        return loss(self.cost, self._plan, self._inputs, self._ran_on.device)

    def plan(self) -> Any:
        """The dense (n, m) plan, which is built anew on each call."""
        return self._plan.dense()


def place_of(solution: Solution) -> str:
    """Return where the solve ran, in words, such as "the GPU with keops"."""
    return solution._ran_on.place
