"""Color tables: as people save them, and as other programs read ours."""

import shutil
import subprocess

import numpy as np
import PyOpenColorIO
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from skimage import data

from colorot.color.tables.table import Table
from colorot.files.errors import FileError
from colorot.files.luts import read_table, write_table
from colorot.files.luts.cube import encode_cube
from colorot.files.luts.hald import is_table

ROWS = "0 0 0\n1 0 0\n0 1 0\n1 1 0\n0 0 1\n1 0 1\n0 1 1\n1 1 1\n"
CUBE = 'TITLE "Dusk #2"\nLUT_3D_SIZE 2\n' + ROWS
COLORS = np.random.default_rng(0).integers(0, 256, (16, 16, 3), np.uint8)
QUICK = settings(derandomize=True, deadline=None, max_examples=40, database=None)


def lattice(size):
    axis = np.linspace(0, 1, size, dtype=np.float32)
    return np.stack(np.meshgrid(axis, axis, axis, indexing="ij"), axis=-1)


def grade(colors):
    """Linear, so that interpolation is exact, and unlike in every channel."""
    mix = np.array([[0.1, 0.7, 0.0], [0.2, 0.1, 0.8], [0.6, 0.0, 0.1]], np.float32)
    return colors @ mix + np.float32(0.05)


@pytest.mark.parametrize(
    "content",
    [
        CUBE.encode(),
        CUBE.encode("utf-8-sig"),
        CUBE.encode("utf-16"),
        CUBE.replace("\n", "\r\n").encode(),
        CUBE.replace("\n", "\r").encode(),
        CUBE.replace("0 ", "+0.0e0\t").replace("LUT_3D_SIZE", "  lut_3d_size").encode(),
        ("# é\n\n" + CUBE.replace("\n", " # note\n\n")).encode("cp1252"),
        CUBE.rstrip().encode(),
    ],
    ids=range(8),
)
def test_cube_as_people_save_it(tmp_path, content):
    (tmp_path / "look.png").write_bytes(content)
    table = read_table(tmp_path / "look.png")
    assert np.array_equal(table.values, lattice(2))


@pytest.mark.parametrize(
    "lines", ["LUT_3D_INPUT_RANGE -1 2", "DOMAIN_MIN -1 -1 -1\nDOMAIN_MAX 2 2 2"]
)
def test_domains_are_read_and_written_back(tmp_path, lines):
    (tmp_path / "in.cube").write_text(f"{lines}\n{CUBE}")
    write_table(read_table(tmp_path / "in.cube"), tmp_path / "out.cube")
    header = "LUT_3D_SIZE 2\nDOMAIN_MIN -1.0 -1.0 -1.0\nDOMAIN_MAX 2.0 2.0 2.0\n"
    assert header in (tmp_path / "out.cube").read_text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ROWS, "line 1: expected LUT_3D_SIZE"),
        ("# nothing\n", "line 1: .* without a LUT_3D_SIZE"),
        ("LUT_1D_SIZE 2\n", "line 1: .*LUT_1D_SIZE 2 calls for 2 rows"),
        ("LUT_3D_SIZE 130\n", "line 1: .* 2 to 129"),
        ("LUT_3D_SIZE 2.5\n", "line 1: .* whole number"),
        ("LUT_3D_SIZE 3\n" + CUBE, "line 3: a second"),
        ("LUT_IN_VIDEO_RANGE\n" + CUBE, "line 1: .* keyword"),
        ("DOMAIN_MAX 1 0 1\n" + CUBE, "line 1: the domain"),
        (CUBE.removesuffix("1 1 1\n"), "line 9: .* 8 rows, and there are 7"),
        (CUBE + "1 1 1\n", "line 11: more rows"),
        (CUBE.replace("1 0 0", "1 0"), "line 4: expected 3 numbers"),
        (CUBE.replace("1 0 0", "nan 0 0"), "line 4: .* not finite"),
        (CUBE.replace("1 0 0", "1e39 0 0"), "line 4: .* out of range"),
        (CUBE.replace("1 0 0", "0,5 0 0"), "line 4: .* decimal points"),
    ],
    ids=range(14),
)
def test_cube_refusals_give_the_line_and_cause(tmp_path, text, cause):
    (tmp_path / "look.cube").write_text(text)
    with pytest.raises(FileError, match=f"^upload: {cause}"):
        read_table(tmp_path / "look.cube", name="upload")


def test_an_oversized_cube_is_refused(tmp_path):
    with (tmp_path / "look.cube").open("wb") as file:
        file.truncate(128_000_001)
    with pytest.raises(FileError, match="128 MB"):
        read_table(tmp_path / "look.cube")


@QUICK
@given(st.integers(2, 6), st.text(), st.integers(0, 99))
def test_cube_round_trip_with_any_title(tmp_path_factory, size, title, seed):
    values = np.random.default_rng(seed).uniform(-1, 2, (size, size, size, 3)).astype(np.float32)
    path = tmp_path_factory.mktemp("cube") / "look.CUBE"
    path.write_bytes(b"".join(encode_cube(Table(values), title)))
    assert np.abs(read_table(path).values - values).max() < 1e-6
    assert len(path.read_text("ascii").splitlines()) - size**3 in (1, 2)


def test_hald_is_written_in_16_bits(tmp_path):
    values = grade(lattice(9))
    write_table(Table(values), tmp_path / "look.png")
    assert np.abs(read_table(tmp_path / "look.png").values - values).max() < 1e-5


def test_an_8_bit_hald(tmp_path):
    nodes = [(r, g, b) for b in range(4) for g in range(4) for r in range(4)]
    Image.fromarray(np.uint8(nodes).reshape(8, 8, 3) * 85).save(tmp_path / "look.png")
    assert np.allclose(read_table(tmp_path / "look.png").values, lattice(4))


@pytest.mark.parametrize("size", [16, 32])
@pytest.mark.parametrize("rows", [1, -1], ids=["green downward", "green upward"])
@pytest.mark.parametrize("look", [grade, lambda colors: 1 - colors], ids=["grade", "negative"])
def test_the_strip_of_a_game(tmp_path, size, rows, look):
    green, across = np.indices((size, size**2))
    colors = np.dstack([across % size, green, across // size]) / (size - 1)
    strip = np.rint(255 * look(colors)).astype(np.uint8)[::rows]
    Image.fromarray(strip).save(tmp_path / "look.png")
    assert np.abs(read_table(tmp_path / "look.png").values - look(lattice(size))).max() < 0.002
    assert is_table(strip) and not is_table(np.hstack([data.astronaut()] * 2)[:size, : size**2])


@pytest.mark.parametrize(("height", "width"), [(100, 100), (512, 512), (22, 484)])
def test_a_photo_is_not_a_hald(tmp_path, height, width):
    Image.fromarray(data.astronaut()[-height:, :width]).save(tmp_path / "look.png")
    with pytest.raises(FileError, match="not a Hald"):
        read_table(tmp_path / "look.png")


@pytest.mark.parametrize(
    ("table", "name", "cause"),
    [
        (Table(lattice(5)), "look.png", "square number"),
        (Table(lattice(4), high=(2, 2, 2)), "look.png", "domain"),
        (Table(lattice(1)), "look.cube", "2 to 129"),
        (Table(lattice(2)), "look.3dl", "unknown format"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(tmp_path, table, name, cause):
    with pytest.raises(FileError, match=cause):
        write_table(table, tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("top", [1, 2])
def test_opencolorio_reads_our_cube(tmp_path, top):
    path = tmp_path / "look.cube"
    write_table(Table(grade(lattice(5) * top), high=(top,) * 3), path)
    transform = PyOpenColorIO.FileTransform(str(path), interpolation=PyOpenColorIO.INTERP_LINEAR)
    colors = (COLORS / 255).astype(np.float32)
    PyOpenColorIO.Config.CreateRaw().getProcessor(transform).getDefaultCPUProcessor().applyRGB(
        colors
    )
    assert np.abs(colors - grade(COLORS / 255)).max() < 1e-5


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")
@pytest.mark.parametrize(
    ("name", "arguments"),
    [("look.cube", "-vf lut3d=look.cube"), ("look.png", "-i look.png -filter_complex haldclut")],
)
def test_ffmpeg_reads_our_tables(tmp_path, name, arguments):
    write_table(Table(grade(lattice(16))), tmp_path / name)
    Image.fromarray(COLORS).save(tmp_path / "in.png")
    command = f"ffmpeg -nostdin -v error -i in.png {arguments} -pix_fmt rgb24 out.png"
    subprocess.run(command.split(), cwd=tmp_path, check=True)
    with Image.open(tmp_path / "out.png") as result:
        assert np.abs(np.asarray(result) - np.rint(grade(COLORS / 255) * 255)).max() <= 1
