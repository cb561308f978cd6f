"""The solver's entry point."""

import logging
from collections.abc import Callable

from colorot.arrays import Array
from colorot.native import one_blas_thread
from colorot.ot.devices.choice import backends_for
from colorot.ot.kernels.base import DeviceError
from colorot.ot.monitor import Monitor
from colorot.ot.options import Options
from colorot.ot.problem import Inputs, make_problem
from colorot.ot.run import run
from colorot.ot.solution import Solution, Step


@one_blas_thread()
def solve(
    x: Array,
    y: Array,
    r: Array | None = None,
    c: Array | None = None,
    *,
    cost: str = Options.cost,
    gamma_f: float = Options.gamma_f,
    q: float = Options.q,
    p: float = Options.p,
    gamma_i: float = Options.gamma_i,
    projector: str = Options.projector,
    backend: str = Options.backend,
    warm_start: str = Options.warm_start,
    multiscale: bool = Options.multiscale,
    time_limit: float | None = None,
    progress: Callable[[Step], object] | None = None,
) -> Solution:
    """Transport the points x onto the points y by MDOT, in memory linear in their number.

    Args:
        x, y: (n, d) and (m, d), NumPy arrays or torch tensors. Results are of the same kind.
        r, c: Non-negative weights with equal sums; uniform by default.
        cost: "l2sq" (squared Euclidean) or "l1".
        gamma_f: The final inverse temperature, for the cost divided by its largest entry.
            Higher is more exact and slower.
        q: The factor by which gamma grows from stage to stage.
        p: A stage ends when the marginals are within H_min / (2 gamma^p).
        gamma_i: The first gamma. With gamma_i = gamma_f there is one stage.
        projector: "pncg" or "sinkhorn".
        backend: "cpu", "keops", "torch", or "auto", which takes a GPU for tensors that lie on
            it and for clouds of 32,768 points or more.
        warm_start: "taylor" (the paper's) or "scaling" (epsilon-scaling).
        multiscale: Run early stages on coarser clouds and give PNCG a better preconditioner.
            False runs the paper's algorithm as printed.
        time_limit: Seconds after which the solve returns its last finished stage.
        progress: Called with each step. Raise StopIteration in it to cancel the solve.

    Returns:
        A `Solution`, whose `barycentric` is (n, d). Its plan is feasible even if the solve stopped
        early, which its `status` tells.

    Raises:
        TypeError: An argument has the wrong type.
        ValueError: The points are empty, not finite or of different dimensions, the weights are
            negative or have different sums, or an option is out of range.
        RuntimeError: The back end that was asked for cannot run on this machine.

    Example:
        >>> import colorot
        >>> import numpy as np
        >>> x = np.array([[0.0], [1.0]])
        >>> solution = colorot.solve(x, x + 2)
        >>> round(solution.cost, 3), solution.barycentric.round(3).tolist()
        (4.0, [[2.0], [3.0]])
    """
    options = Options(
        cost,
        gamma_f,
        q,
        p,
        gamma_i,
        projector,
        backend,
        warm_start,
        multiscale,
        time_limit,
        progress,
    )
    problem = make_problem(x, y, r, c, cost, as_printed=not multiscale)
    inputs, monitor = Inputs.of(x=x, y=y, r=r, c=c), None
    for chosen in backends_for(backend, problem):
        monitor = monitor or Monitor(progress, time_limit)
        try:
            return run(problem, options, chosen, monitor, inputs)
        except DeviceError as error:
            if backend != "auto" or chosen.device == "cpu":
                raise
            logging.getLogger("colorot").warning(
                "the solve failed on %s, and goes on without it: %s", chosen.place, error
            )
    raise AssertionError("the last back end runs on the CPU")
