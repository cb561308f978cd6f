"""colorot's nodes for ComfyUI. docs/frames.md says how to install and use them."""

from .looks import LoadLook, SaveLook
from .matching import ApplyLook, FitLook, MatchColors

_NODES = {
    "Match Colors": MatchColors,
    "Fit Look": FitLook,
    "Apply Look": ApplyLook,
    "Save Look": SaveLook,
    "Load Look": LoadLook,
}
NODE_CLASS_MAPPINGS = {f"Colorot{node.__name__}": node for node in _NODES.values()}
NODE_DISPLAY_NAME_MAPPINGS = {
    f"Colorot{node.__name__}": f"{title} (colorot)" for title, node in _NODES.items()
}
