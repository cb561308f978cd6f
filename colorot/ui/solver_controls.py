"""The one set of solver controls. The page moves it to whichever tab is open."""

import math

from colorot.ot.devices.faults import has_driver
from colorot.ot.options import Options
from colorot.settings import POINTS
from colorot.ui.hosting.limits import Limits
from colorot.ui.widgets import choice, control_sliders, slider, static

_COSTS = {"l2sq": "L2²", "l1": "L1"}
_DEVICES = {"auto": "Automatic", "cpu": "CPU", "keops": "KeOps", "torch": "torch"}


def solver_controls(limits: Limits) -> str:
    """The sliders for γ_f and Points move the base-2 logarithm of their value."""
    main = (
        slider(
            "gamma",
            "Precision γ_f",
            "Higher is more exact, and slower.",
            (0, 20, 1),
            Options.gamma_f,
        ),
        slider("q", "Growth q", "γ grows q times from stage to stage.", (1.05, 4, 0.01), Options.q),
        slider(
            "p", "Tightening p", "A stage's tolerance falls as 1 / γᵖ.", (1, 2, 0.05), Options.p
        ),
    )
    sizes = 8, math.log2(limits.points), 1
    more = [
        slider("points", "Points", "This many colors stand for a photo.", sizes, POINTS),
        choice("cost", "Cost", "Squared or city-block distance in RGB.", _COSTS, Options.cost),
        control_sliders("solver"),
    ]
    if has_driver():  # asking whether the GPU works would import torch before the page can open
        more.append(
            choice("device", "Device", "KeOps and torch use the GPU.", _DEVICES, Options.backend)
        )
    return static("solver.html").format(main="".join(main), more="".join(more))
