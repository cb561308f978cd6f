"""COLOROT_NO_SKIPS=1 lets only the `cuda` tests skip."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = """
import pytest

@pytest.mark.cuda
def test_gpu(): pytest.skip("no GPU")

@pytest.mark.skipif(True, reason="no program")
def test_marked(): pass

def test_inside(): pytest.skip("no program")
"""


@pytest.mark.parametrize(
    ("value", "outcome"), [("", "4 skipped"), ("1", "1 failed, 1 skipped, 2 errors")]
)
def test_skips(tmp_path, value, outcome):
    shutil.copy(Path(__file__).with_name("conftest.py"), tmp_path)
    shutil.copy(Path(__file__).parent / "support" / "shortcuts.py", tmp_path)
    (tmp_path / "pytest.ini").write_text("[pytest]\nmarkers = cuda\n  xdist_group")
    (tmp_path / "test_some.py").write_text(TESTS)
    (tmp_path / "test_module.py").write_text("import pytest; pytest.importorskip('not_a_module')")
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "--continue-on-collection-errors"],
        cwd=tmp_path,
        env=os.environ | {"COLOROT_NO_SKIPS": value, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
    )
    assert run.stdout.splitlines()[-1].lstrip("= ").startswith(outcome)
