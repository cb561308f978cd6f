"""The CUDA tests, through KeOps' real GPU route and NVIDIA's compiler, on a stand-in card."""

import os
import platform
import subprocess
import sys
from pathlib import Path

import pytest

from colorot.ot.devices.faults import has_driver

ROOT = Path(__file__).parents[2]
# A machine that lends a card may have none of these, and the CUDA tests must not need them.
ABSENT = (
    "PIL av cachetools coloraide cv2 gradio huggingface_hub hypothesis imagecodecs ot platformdirs"
    " psutil safetensors skimage tifffile tqdm xdist"
)
RUN = f"""
import sys
import pytest

sys.modules.update(dict.fromkeys({ABSENT.split()}))
status = pytest.main(["-q", "-o", "addopts=", "--confcutdir=tests/gpu", "tests/gpu"])
print(*{{line.split()[-1] for line in open("/proc/self/maps") if "libnvrtc.so" in line}})
sys.exit(status)
"""


@pytest.mark.tools
@pytest.mark.skipif(platform.system() != "Linux", reason="NVIDIA's wheels are for Linux")
def test_the_cuda_tests_pass_with_only_a_driver_and_nvidias_wheels():
    settings = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    if not has_driver():
        settings["COLOROT_STAND_IN_GPU"] = "1"
    run = subprocess.run(
        [sys.executable, "-c", RUN],
        cwd=ROOT,
        env=os.environ | settings,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    *_, outcome, compiler = run.stdout.splitlines()
    assert " passed" in outcome and "skipped" not in outcome
    assert "site-packages/nvidia/" in compiler
