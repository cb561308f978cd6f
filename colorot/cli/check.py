"""`colorot check`."""

from colorot.ot.devices.report import check_backends
from colorot.settings import POINTS


def check() -> int:
    for line in check_backends(POINTS):
        print(line, flush=True)
    return 0
