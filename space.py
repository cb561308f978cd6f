"""Builds a folder that is ready for a Hugging Face Space: python space.py FOLDER."""

import re
import shutil
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parent
PYTHON = "3.12.12"  # of ZeroGPU's two, the one that colorot runs on
# The Space brings its own Gradio, ZeroGPU takes only some releases of torch, and KeOps is not used.
FOR_KEOPS = "pykeops", "cuda-pathfinder", "nvidia-cuda-cccl", "nvidia-cuda-crt"
REPLACED = {"gradio": "", "torch": "torch"} | dict.fromkeys(FOR_KEOPS, "")


def build(folder: Path) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = dict(
        line.split("==")
        for line in (ROOT / "constraints.txt").read_text().split("\n")
        if "==" in line
    )
    folder.mkdir(parents=True)
    shutil.copytree(
        ROOT / "colorot", folder / "colorot", ignore=shutil.ignore_patterns("__pycache__")
    )
    shutil.copy(ROOT / "app.py", folder)
    wanted = (REPLACED.get(re.split("[<>=;]", line)[0], line) for line in project["dependencies"])
    (folder / "requirements.txt").write_text("".join(f"{line}\n" for line in wanted if line))
    (folder / "README.md").write_text(
        f"---\ntitle: colorot\nsdk: gradio\nsdk_version: {pins['gradio']}\n"
        f'python_version: "{PYTHON}"\napp_file: app.py\n---\n\n{project["description"]}.\n'
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        build(Path(sys.argv[1]))
    except FileExistsError:
        sys.exit(f"{sys.argv[1]} already exists; name a new folder")
    print(f"hf upload YOUR_NAME/colorot {sys.argv[1]} . --repo-type space")
