"""What imports what."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import colorot

PACKAGE = Path(colorot.__file__).parent
LAYERS = [
    {"__main__", "__init__"},
    {"cli"},
    {"ui"},
    {"photo", "summary"},
    {"look"},
    {"files", "color"},
    {"ot"},
    {"native"},
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}


def parts_imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                package, part, *_ = [*(prefix + alias.name).split("."), "__init__"]
                if package == "colorot":
                    yield part if part in DEPTH else "__init__"


def test_imports_point_one_way():
    edges = {
        (path.relative_to(PACKAGE).parts[0].removesuffix(".py"), imported)
        for path in PACKAGE.rglob("*.py")
        for imported in parts_imported_by(path)
    }
    assert ("color", "ot") in edges
    assert not [(a, b) for a, b in edges if a != b and DEPTH[a] >= DEPTH[b]]


def test_the_public_names():
    names = ["Look", "Solution", "fit", "solve", "transfer"]
    assert [getattr(colorot, name).__name__ for name in dir(colorot)] == names
    with pytest.raises(AttributeError, match="recolor"):
        _ = colorot.recolor


@pytest.mark.parametrize(
    "arguments",
    [["-c", "import colorot"], ["-m", "colorot", "--help"], ["-m", "colorot", "transfer", "-h"]],
    ids=" ".join,
)
def test_importing_and_help_load_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "colorot" in loaded
    assert not loaded & {"torch", "gradio", "numba", "pykeops", "scipy"}
