"""The app for a host, such as a Hugging Face Space. On your own computer, run `colorot`."""

import os

from colorot.ui.hosting.limits import PUBLIC
from colorot.ui.page import Page

if os.environ.get("SPACES_ZERO_GPU"):
    import spaces

    # ZeroGPU starts no app without a marked function. Solves stay on the CPU, and use no quota.
    spaces.GPU(lambda: None)

demo = Page(PUBLIC)

if __name__ == "__main__":
    demo.launch()
