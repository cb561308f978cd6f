"""The report that `colorot check` prints."""

from collections.abc import Iterator

from colorot.ot.devices import faults
from colorot.ot.devices.trial import run_trial
from colorot.ot.kernels import CPU, Backend
from colorot.ot.options import Options


def check_backends(points: int) -> Iterator[str]:
    """Try each back end on clouds of this size, and yield a line about it as soon as it is done."""
    on_gpu = [Backend(name, faults.GPU) for name in ("keops", "torch")]
    on_cpu = [] if faults.has_gpu() else [Backend(name) for name in ("keops", "torch")]
    for backend in CPU, *on_gpu, *on_cpu:
        trial = run_trial(backend, points, Options.cost)
        label = (
            "cpu"
            if backend == CPU
            else f"{backend.name} on the {'G' if backend in on_gpu else 'C'}PU"
        )
        if trial.fault:
            yield f"{label}: does not work: {trial.fault}"
        else:
            speed = f"{trial.seconds:.2f} s" if trial.finished else f"over {trial.seconds:g} s"
            agrees = "" if backend == CPU else ", agrees with cpu"
            yield f"{label}: works{agrees}; {points:,} points take {speed}"
