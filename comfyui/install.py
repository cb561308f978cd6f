"""Install what the nodes need into the Python that runs this, and leave its torch alone.

A plain `pip install` of colorot would bring the web page's packages, and may replace torch.
"""

import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

PACK = Path(__file__).resolve().parent
OPENCV = "opencv-python-headless>=4.10.0.84"


def main() -> None:
    has_source = (PACK.parent / "colorot" / "api.py").is_file()
    if not has_source and find_spec("colorot") is None:
        sys.exit("Run install.py where it lies in colorot's own folder, before you copy the nodes.")
    # Each kind of OpenCV's package overwrites the others, so one that is there already is kept.
    _install("-r", PACK / "requirements.txt", *([] if find_spec("cv2") else [OPENCV]))
    if has_source:
        _install("--no-deps", PACK.parent)


def _install(*arguments: str | Path) -> None:
    if status := subprocess.call([sys.executable, "-m", "pip", "install", *arguments]):
        sys.exit(status)


if __name__ == "__main__":
    main()
