"""A solution's cost as a node of PyTorch's graph.

The optimal cost is a minimum over plans, so its gradient is that of the cost with the plan held
fixed (the envelope theorem). No iteration of the solver is differentiated.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.autograd.function import once_differentiable

from colorot.arrays import Floats
from colorot.native import one_blas_thread
from colorot.ot.costs import mean_slopes
from colorot.ot.kernels.tensors.kernel import TorchKernel
from colorot.ot.plan import FactoredPlan
from colorot.ot.problem import Inputs

ACCURACY = 1e-9  # the share of a point's weight that its gradient may leave out


def loss(cost: float, plan: FactoredPlan, inputs: Inputs, device: str) -> Tensor:
    """Return the cost as a tensor, whose gradient is computed on `device` when it is asked for."""
    dtype = torch.float32 if inputs.is_narrow else torch.float64
    value = torch.tensor(cost, dtype=dtype, device=plan.device or "cpu")
    if not inputs.tracked:
        return value

    def gradients() -> list[Floats]:
        found = {}
        if inputs.tracked.keys() & {"x", "y"}:
            found["x"], found["y"] = _of_points(plan, device)
        if inputs.tracked.keys() & {"r", "c"}:
            f, g = plan.potentials()
            # Weights that were left out are uniform, and their sum follows that of the others.
            found["r"] = f + (g.mean() if "c" in inputs.left_out else 0)
            found["c"] = g + (f.mean() if "r" in inputs.left_out else 0)
        return [found[name] for name in inputs.tracked]

    result: Tensor = _KnownGradient.apply(value, gradients, *inputs.tracked.values())  # type: ignore[no-untyped-call]
    return result


class _KnownGradient(torch.autograd.Function):
    @staticmethod
    def forward(
        context: Any, value: Tensor, gradients: Callable[[], Sequence[Floats]], *inputs: Tensor
    ) -> Tensor:
        context.gradients = gradients
        context.kinds = [(each.device, each.dtype) for each in inputs]
        return value.clone()

    @staticmethod
    @once_differentiable
    def backward(context: Any, outer: Tensor) -> tuple[Tensor | None, ...]:
        # The product comes before the cast, so that a scaled loss does not underflow in float16.
        scaled = (torch.from_numpy(outer.item() * each) for each in context.gradients())
        return None, None, *(g.to(*kind) for g, kind in zip(scaled, context.kinds, strict=True))


@one_blas_thread()
def _of_points(plan: FactoredPlan, device: str) -> tuple[Floats, Floats]:
    """Return the gradients (n, d) and (m, d) of the rounded plan's cost, in the caller's order."""
    (x, y), n = plan.given, len(plan.x)
    weights = np.append(plan.r, plan.c)
    kernel = TorchKernel(plan.x, plan.y, plan.cost, device)
    # No entry matters to a point without weight, so it gets the highest threshold.
    sums = kernel.sums(plan.gamma, np.log(np.where(weights > 0, weights, 1)), ACCURACY)
    placed, slopes = sums.slopes(np.append(plan.u, plan.v), x, y)
    rows, columns = np.split(np.maximum(weights - placed, 0), [n])
    if rows.any() and columns.any():  # the rank-one term of the rounding
        slopes[:n] += rows[:, None] * mean_slopes(x, y, columns / columns.sum(), plan.cost)
        slopes[n:] += columns[:, None] * mean_slopes(y, x, rows / rows.sum(), plan.cost)
    return plan.mass * slopes[:n][plan.ranks[0]], plan.mass * slopes[n:][plan.ranks[1]]
