"""The options of a solve, with their defaults and their validation."""

from collections.abc import Callable
from dataclasses import dataclass

from colorot.checks import check_choice, check_number
from colorot.ot.solution import Step

COSTS = ("l1", "l2sq")
PROJECTORS = ("pncg", "sinkhorn")
WARM_STARTS = ("taylor", "scaling")
BACKENDS = ("auto", "cpu", "keops", "torch")


@dataclass(frozen=True)
class Options:
    """See `colorot.solve` for what each one means."""

    cost: str = "l2sq"
    gamma_f: float = 2**12
    q: float = 2.0
    p: float = 1.5
    gamma_i: float = 2**4
    projector: str = "pncg"
    backend: str = "auto"
    warm_start: str = "taylor"
    multiscale: bool = True
    time_limit: float | None = None
    progress: Callable[[Step], object] | None = None

    def __post_init__(self) -> None:
        check_choice("cost", self.cost, COSTS)
        check_choice("projector", self.projector, PROJECTORS)
        check_choice("backend", self.backend, BACKENDS)
        check_choice("warm_start", self.warm_start, WARM_STARTS)
        check_number("gamma_f", self.gamma_f, above=0)
        check_number("gamma_i", self.gamma_i, above=0)
        check_number("q", self.q, above=1)
        check_number("p", self.p, least=1)
        # A NumPy float32 would round every gamma computed from it to single precision.
        for name in "gamma_f", "gamma_i", "q", "p":
            object.__setattr__(self, name, float(getattr(self, name)))
        if self.multiscale not in (True, False):
            raise TypeError(f"multiscale must be True or False, got {self.multiscale!r}")
        if self.time_limit is not None:
            check_number("time_limit", self.time_limit, above=0)
        if self.progress is not None and not callable(self.progress):
            raise TypeError(f"progress must be a function of one step, got {self.progress!r}")
