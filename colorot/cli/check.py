"""`colorot check`: fetch the vision model, and try each of the solver's back ends."""

from colorot.ot.devices.report import check_backends
from colorot.settings import POINTS
from colorot.vision.model import loader


def check() -> int:
    loader.weights()  # a failure logs its own note
    for line in check_backends(POINTS):
        print(line, flush=True)
    print(f"vision model: {loader.status.path or 'missing'}")
    return 0 if loader.status.path else 1
