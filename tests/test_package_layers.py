"""What imports what."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
from PIL import Image

import colorot
from colorot import matches
from colorot.cli import main
from colorot.ui.recolor.tab import match_buttons

PACKAGE = Path(colorot.__file__).parent
LAYERS = [
    {"__main__", "__init__"},
    {"cli"},
    {"ui"},
    {"api", "selecting"},
    {"request"},
    {"road"},
    {"media"},
    {"video"},
    {"following"},
    {"pipeline"},
    {"matches"},
    {"look"},
    {"batches", "preparing", "report"},
    {"correcting", "picture"},
    {"files"},
    {"vision"},
    {"color"},
    {"saving", "settings", "swatches"},
    {"color_codes", "ot"},
    {"native"},
    {"arrays", "checks", "import_errors", "tensors"},
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}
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


def test_the_map_of_the_code_lists_the_layers_in_their_order():
    manual = (Path(__file__).parents[1] / "docs/code.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (`.*?) \|", manual, re.M)
    assert [set(re.findall(r"`(\w+)", row)) for row in rows] == LAYERS[1:]


def test_no_modules_import_each_other_even_for_types():
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(MODULES)


def test_only_the_pipeline_makes_summaries_and_runs_matches():
    steps = re.compile(r"Summary\.of\(|\bpool\(|\bSolver\(|\bmatches\.base\b")
    users = {name for name, path in MODULES.items() if steps.search(path.read_text("utf-8"))}
    assert {name for name in users if not name.startswith("matches.")} == {"pipeline"}


def test_the_fronts_do_no_work_on_colors_themselves():
    fronts = {name for name in MODULES if name.split(".")[0] in ("cli", "ui")}
    used = set().union(*(IMPORTS[name] for name in fronts))
    assert "pipeline" in used
    assert {name for name in used if name.startswith(("color.", "matches."))} == {"matches.summary"}


def test_a_new_match_is_a_file_and_a_line(tmp_path, monkeypatch, capsys):
    (tmp_path / "negative.py").write_text(
        "from colorot.color.tables.color_map import ColorMap\n"
        "from colorot.color.tables.table import as_table, node_colors\n"
        "from colorot.matches.base import Match\n"
        "class NegativeMatch(Match):\n"
        "    def preview(self, solution):\n"
        "        return self.make_look(ColorMap.of(as_table(1 - node_colors(2))), solution)\n"
    )
    monkeypatch.setattr(matches, "__path__", [*matches.__path__, str(tmp_path)])
    monkeypatch.setitem(matches.MATCHES, "negative", matches.Kind("Negative", "all turned over"))
    monkeypatch.chdir(tmp_path)
    Image.new("RGB", (8, 8), (10, 20, 30)).save("a.png")
    line = "transfer a.png --target a.png --match negative --points 4 -o b.png"
    assert main(line.split()) == 0
    assert colorot.Picture.load("b.png").pixels[0, 0].tolist() == [245, 235, 225]
    assert "all turned over" in match_buttons()


def test_the_public_names():
    names = ["Look", "Picture", "Solution", "fit", "select", "solve", "transfer"]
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
