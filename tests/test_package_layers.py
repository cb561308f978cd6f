"""What imports what."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import colorot

PACKAGE = Path(colorot.__file__).parent
LAYERS = [
    {"__main__", "__init__"},
    {"cli"},
    {"ui"},
    {"path", "summary", "ahead"},
    {"scene", "content", "clip", "selection"},
    {"look", "palette"},
    {"picture", "skin"},
    {"files", "match"},
    {"color"},
    {"settings", "swatches"},
    {"ot"},
    {"native"},
    {"arrays", "checks"},
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}
# The path, its nouns and settings; and no step of it.
FOR_THE_FRONTS = {
    "path", "picture", "palette", "look", "settings", "summary", "checks", "arrays",
    "clip", "selection", "swatches", "ot.kernels.base", "files.clips.formats",
    "files.errors", "files.paths", "files.pictures.masks", "files.pictures.decoded",
    "ot.options", "ot.solution", "ot.devices.faults", "ot.devices.report", "ahead",
}  # fmt: skip
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                package, _, name = (prefix + alias.name).partition(".")
                if package == "colorot":
                    yield name if name in MODULES else name.rpartition(".")[0] or "__init__"


IMPORTS = {name: set(imported_by(path)) for name, path in MODULES.items()}


def test_imports_point_one_way():
    edges = {(a.split(".")[0], b.split(".")[0]) for a, used in IMPORTS.items() for b in used}
    assert ("color", "ot") in edges
    assert not [(a, b) for a, b in edges if a != b and DEPTH[a] >= DEPTH[b]]


def test_no_modules_import_each_other_even_for_types():
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(MODULES)


def test_the_fronts_use_only_the_path():
    fronts = {name for name in MODULES if name.split(".")[0] in ("cli", "ui")}
    assert set().union(*(IMPORTS[name] for name in fronts)) - fronts == FOR_THE_FRONTS


def test_the_public_names():
    names = ["Look", "Picture", "Solution", "fit", "solve", "transfer"]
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
