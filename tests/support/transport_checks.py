"""Problems, and answers to them from POT and dense NumPy."""

import sys

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import entropy

from colorot import solve

COSTS = ["l2sq", "l1"]
# KeOps leaves the files and the processes of its compiler probes unclosed.
KEOPS = [
    pytest.mark.skipif(sys.platform == "win32", reason="KeOps does not run on Windows"),
    pytest.mark.filterwarnings("ignore::ResourceWarning"),
    pytest.mark.tools,
]
TENSOR_BACKENDS = [
    pytest.param(("torch", "cpu"), id="torch"),
    pytest.param(("keops", "cpu"), id="keops", marks=KEOPS),
]
BACKENDS = [pytest.param(("cpu", "cpu"), id="cpu"), *TENSOR_BACKENDS]
# Each KeOps formula takes ten seconds to compile for the CPU, so there L1 gets one of its three.
BACKENDS_AND_COSTS = [
    pytest.param(*backend.values, cost, id=f"{backend.id}-{cost}", marks=backend.marks)
    for backend in BACKENDS
    for cost in COSTS
    if (backend.id, cost) != ("keops", "l1")
]


def problem(n, m, d=3, uneven=True, seed=0):
    """(x, y, r, c). Uneven weights hold scattered zeros, and in r a whole region of them."""
    rng = np.random.default_rng(seed)
    x, y = rng.random((n, d)) ** 2, rng.normal(0.6, 0.2, (m, d))
    r, c = np.ones(n), np.ones(m)
    if uneven:
        r, c = rng.random(n) ** 3 * (x[:, 0] < 0.7), rng.random(m) ** 3
        r[2::5] = c[2::3] = 0
        r[0] = c[0] = 0.5
    return x, y, r / r.sum(), c / c.sum()


def solve_on(backend, x, y, r=None, c=None, **options):
    """`backend` is a name and a device."""
    name, device = backend
    if name != "cpu":
        import torch

        x, y = (torch.tensor(points, device=device) for points in (x, y))
    return solve(x, y, r, c, backend=name, **options)


def cost_matrix(x, y, cost):
    return cdist(x, y, "sqeuclidean" if cost == "l2sq" else "cityblock")


def on_host(values):
    return values if isinstance(values, np.ndarray) else values.cpu().numpy()


def weights_of(x, y, r=None, c=None):
    return [np.full(len(p), 1 / len(p)) if w is None else w for p, w in ((x, r), (y, c))]


def check_plan(solution, x, y, r=None, c=None, cost="l2sq"):
    """The plan and the potentials are feasible, and the solution's numbers are theirs."""
    r, c = weights_of(x, y, r, c)
    matrix, plan = cost_matrix(x, y, cost), on_host(solution.plan())
    largest = matrix.max() or 1.0
    assert plan.min() >= 0
    assert abs(plan.sum(axis=1) - r).sum() < 1e-12
    assert abs(plan.sum(axis=0) - c).sum() < 1e-12
    assert solution.cost == pytest.approx((plan * matrix).sum(), rel=0, abs=1e-8 * largest)
    assert 0 <= solution.gap <= 1
    barycentric = on_host(solution.barycentric)
    assert np.isfinite(barycentric).all()
    assert abs(barycentric * r[:, None] - plan @ y).sum() <= 1e-7 * abs(y).max()
    f, g = map(on_host, solution.potentials)
    assert (f[:, None] + g - matrix).max() <= 1e-14 * largest
    assert r @ f + c @ g <= solution.lower_bound + 1e-11 * largest


def check_feasible(solution, x, y, r=None, c=None, cost="l2sq"):
    """What holds however a solve ended. Gives the optimal cost and the largest entry of C."""
    import ot  # the CUDA tests use this module without POT

    check_plan(solution, x, y, r, c, cost)
    matrix = cost_matrix(x, y, cost)
    largest = matrix.max() or 1.0
    exact = ot.emd2(*weights_of(x, y, r, c), matrix / largest, numItermax=10**7) * largest
    assert 0 <= solution.lower_bound <= exact + 1e-12 * largest
    assert exact <= solution.cost + 1e-10 * largest
    return exact, largest


def plan_gradients(plan, x, y, cost):
    """The gradients in x and in y of the cost of a fixed plan."""
    steps = x[:, None] - y
    pulls = plan[:, :, None] * (2 * steps if cost == "l2sq" else np.sign(steps))
    return pulls.sum(axis=1), -pulls.sum(axis=0)


def check_solved(solution, x, y, r, c, cost="l2sq", gamma_f=2**12, p=1.5):
    """Feasible, converged, and within the paper's bound of entropy plus marginal error."""
    exact, largest = check_feasible(solution, x, y, r, c, cost)
    assert solution.converged
    h_min = min(entropy(r), entropy(c))
    assert solution.cost - exact <= (h_min / gamma_f + 4 * h_min / gamma_f**p + 1e-10) * largest
    return exact
