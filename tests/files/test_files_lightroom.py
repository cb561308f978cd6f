"""Lightroom profiles, against a second reader and writer that go digit by digit."""

import hashlib
import re
import struct
import zlib
from itertools import product
from xml.dom import minidom

import imagecodecs
import numpy as np
import pytest
from file_checks import tags_of
from hypothesis import given, settings
from hypothesis import strategies as st

from colorot.color.tables.table import Table, as_table, look_up, node_colors
from colorot.files.errors import FileError
from colorot.files.luts import read_look, sized_for, table_size, write_table
from colorot.files.luts.spaces import convert_table, is_same_space
from colorot.files.pictures.profiles import convert_pixels

DIGITS = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?`'|()[]{}@%$#"
D65, P3 = (0.3127, 0.329), (0.68, 0.32, 0.265, 0.69, 0.15, 0.06)
CODES = np.linspace(0, 1, 256)
SRGB_CURVE = np.where(CODES <= 0.04045, CODES / 12.92, ((CODES + 0.055) / 1.055) ** 2.4)
DISPLAY_P3 = imagecodecs.cms_profile(
    "rgb", whitepoint=D65, primaries=P3, transferfunction=np.rint(65535 * SRGB_CURVE).astype("u2")
)
PROPHOTO = imagecodecs.cms_profile(
    "rgb",
    whitepoint=(0.3457, 0.3585),
    primaries=(0.7347, 0.2653, 0.1596, 0.8404, 0.0366, 1e-4),
    gamma=1.8,
)
COLORS = np.random.default_rng(0).uniform(0.2, 0.8, (500, 3)).astype(np.float32)


def grade(colors):
    return 0.05 + 0.9 * colors[..., [1, 2, 0]] ** (1.2, 1, 1.1)


def identity(index, size):
    return (index * 65535 + size // 2) // (size - 1)


def block_of(size=4, head=(1, 1, 3), tail=(0, 1, 0, 0, 2), mapping=lambda r, g, b: (b, g, r)):
    block = struct.pack("<4I", *head, size)
    for node in product(range(size), repeat=head[2]):
        before = [identity(index, size) for index in (node * 3)[:3]]
        block += struct.pack(
            "<3H", *((b - a) % 65536 for a, b in zip(before, mapping(*before), strict=True))
        )
    return block + struct.pack("<3I2d", *tail)


def text_of(block, length=None):
    packed = struct.pack("<I", len(block) if length is None else length) + zlib.compress(block)
    groups = (packed[at : at + 4] for at in range(0, len(packed), 4))
    return "".join(
        DIGITS[int.from_bytes(group, "little") // 85**power % 85]
        for group in groups
        for power in range(len(group) + 1)
    )


def block_in(path):
    description = minidom.parse(str(path)).getElementsByTagName("rdf:Description")[0]
    fingerprint = description.getAttribute("crs:RGBTable")
    packed = b"".join(
        sum(DIGITS.index(digit) * 85**k for k, digit in enumerate(group)).to_bytes(
            len(group) - 1, "little"
        )
        for group in re.findall(".{1,5}", description.getAttribute(f"crs:Table_{fingerprint}"))
    )
    block = zlib.decompress(packed[4:])
    assert struct.unpack("<I", packed[:4]) == (len(block),)
    assert hashlib.md5(block).hexdigest().upper() == fingerprint
    return block


def document(attributes="", children=""):
    return (
        '<x:xmpmeta xmlns:x="adobe:ns:meta/">\n<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        f'<rdf:Description xmlns:crs="http://ns.adobe.com/camera-raw-settings/1.0/" {attributes}>'
        f"{children}</rdf:Description></rdf:RDF></x:xmpmeta>"
    )


def profile(text, more="", children=""):
    return document(f'crs:PresetType="Look" crs:RGBTable="A" crs:Table_A="{text}" {more}', children)


SWAP = text_of(block_of())


def read(folder, content):
    (folder / "a.xmp").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_look(folder / "a.xmp")


@settings(max_examples=25)
@given(st.integers(2, 9), st.integers(0, 99))
def test_any_table_is_written_node_for_node_and_comes_back(tmp_path_factory, size, seed):
    values = np.random.default_rng(seed).uniform(-0.2, 1.2, (size, size, size, 3)).astype("f4")
    write_table(Table(values), path := tmp_path_factory.mktemp("profile") / "a.xmp")
    block = block_in(path)
    assert struct.unpack("<4I", block[:16]) == (1, 1, 3, size)
    assert struct.unpack("<3I2d", block[16 + 6 * size**3 :]) == (0, 1, 0, 0, 2)
    before = identity(np.array(list(product(range(size), repeat=3))), size)
    after = (np.frombuffer(block[16:-28], "<u2").reshape(-1, 3) + before) % 65536
    assert abs(after / 65535 - values.reshape(-1, 3).clip(0, 1)).max() < 2e-5
    assert abs(read_look(path).transform.color_map.plain.values - values.clip(0, 1)).max() < 2e-5


def test_the_name_and_the_slider(tmp_path):
    found = []
    for name in "Crépuscule & Co", "other":
        path = tmp_path / f"{name}.XMP"
        write_table(sized_for(as_table(grade(node_colors(33))), path, 32), path)
        found.append(tags_of(path))
    assert len(block_in(path)) == 44 + 6 * 32**3
    assert (found[0]["XMP:Name"], found[0]["XMP:PresetType"]) == ("Crépuscule & Co", "Look")
    assert found[0]["XMP:SupportsAmount"] is True
    assert found[0]["XMP:UUID"] != found[1]["XMP:UUID"]
    with pytest.raises(ValueError, match="size must be from 2 to 32"):
        table_size(path, 33)


@pytest.mark.parametrize(
    ("icc", "numbers", "is_named"),
    [
        (imagecodecs.cms_profile("srgb"), (0, 1), True),
        (DISPLAY_P3, (3, 1), True),
        (imagecodecs.cms_profile("adobergb"), (1, 3), True),
        (PROPHOTO, (2, 2), True),
        (imagecodecs.cms_profile("rgb", whitepoint=D65, primaries=P3, gamma=2.6), (3, 1), False),
    ],
    ids=range(5),
)
def test_the_color_space_is_named_or_converted(tmp_path, icc, numbers, is_named):
    write_table(as_table(grade(node_colors(32))), tmp_path / "a.xmp", profile=icc)
    assert struct.unpack("<2I", block_in(tmp_path / "a.xmp")[-28:-20]) == numbers
    saved = read_look(tmp_path / "a.xmp")
    assert is_same_space(saved.transform.space.profile, icc) == is_named
    found = look_up(
        saved.transform.color_map.plain, convert_pixels(COLORS, icc, saved.transform.space.profile)
    )
    assert (
        abs(convert_pixels(found, saved.transform.space.profile, icc) - grade(COLORS)).max()
        < 1 / 255
    )


def test_colors_outside_the_gamut_are_clipped_or_added_back(tmp_path):
    red = np.float32([[1, 0, 0]])
    for gamut, expected in (0, (0.917, 0.2, 0.139)), (1, (1, 0, 0)):
        saved = read(
            tmp_path, profile(text_of(block_of(tail=(0, 1, gamut, 0, 2), mapping=lambda *c: c)))
        )
        table = convert_table(
            saved.transform.color_map.plain,
            saved.transform.space.profile,
            DISPLAY_P3,
            saved.transform.space.keeps_outside,
        )
        assert look_up(table, red)[0] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (profile(SWAP), COLORS[:, ::-1]),
        (("\r\n" + profile(SWAP)).encode("utf-16"), COLORS[:, ::-1]),
        (profile(SWAP, 'crs:Name="é"').encode("cp1252"), COLORS[:, ::-1]),
        (profile(text_of(block_of() + b"\1\0\0\0")).encode("utf-8-sig"), COLORS[:, ::-1]),
        (
            document('crs:RGBTable="A"', f"<crs:Table_A>\n{SWAP[:9]}\n {SWAP[9:]}</crs:Table_A>"),
            COLORS[:, ::-1],
        ),
        (profile(SWAP, 'crs:RGBTableAmount="0.5"'), (COLORS + COLORS[:, ::-1]) / 2),
        (
            profile(
                text_of(block_of(99, (1, 1, 1), mapping=lambda r, g, b: (r // 2, g, 65535 - b)))
            ),
            COLORS * (0.5, 1, -1) + (0, 0, 1),
        ),
    ],
    ids=["plain", "UTF-16", "code page", "flags", "element", "amount", "curves"],
)
def test_profiles_as_others_write_them(tmp_path, content, expected):
    saved = read(tmp_path, content)
    assert saved.notes == ()
    assert abs(look_up(saved.transform.color_map.plain, COLORS) - expected).max() < 1e-4


def test_what_lies_beside_the_table_gets_a_note(tmp_path):
    def curve(middle):
        points = "".join(f"<rdf:li>{each}</rdf:li>" for each in ("0, 0", middle, "255, 255"))
        return f"<crs:ToneCurvePV2012><rdf:Seq>{points}</rdf:Seq></crs:ToneCurvePV2012>"

    assert read(tmp_path, profile(SWAP, 'crs:Exposure2012="0.00"', curve("9, 9"))).notes == ()
    (note,) = read(tmp_path, profile(SWAP, 'crs:Exposure2012="+0.05"', curve("9, 20"))).notes
    assert note.endswith("a.xmp: only the table is used, without its sliders, tone curves")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            document('crs:PresetType="Normal"', '<crs:Look crs:RGBTable="A"/>'),
            "is a Lightroom preset",
        ),
        (document('crs:Exposure2012="1"'), "sidecar"),
        (document('crs:PresetType="Look" crs:RGBTable="A"'), "built into Lightroom"),
        (document('crs:PresetType="Look" crs:LookTable="A"'), "no RGB table"),
        ("<html/>", "not a Lightroom profile"),
        (profile(SWAP)[:-30], "line 2: the XML is cut short"),
        ('<!DOCTYPE x [<!ENTITY a "b">]>' + profile(SWAP, 'crs:Name="&a;"'), "no entities"),
        (profile(SWAP[:-7]), "cut short"),
        (profile(text_of(bytes(10**7))), "larger than the format allows"),
        (profile(text_of(bytes(10**7), length=500)), "damaged"),
        (profile(text_of(block_of()[:-1])), "damaged"),
        (profile(text_of(block_of(head=(0, 1, 3)))), "unknown kind"),
        (profile(text_of(struct.pack("<4I", 1, 1, 3, 33))), "33 nodes"),
        (profile(text_of(block_of(tail=(5, 1, 0, 0, 2)))), "unknown color space"),
        (profile(text_of(block_of(tail=(0, 1, 0, 0, np.nan)))), "range of amounts"),
        (profile(SWAP, 'crs:RGBTableAmount="0,5"'), "not a number"),
    ],
    ids=range(16),
)
def test_refusals_name_their_cause(tmp_path, content, cause):
    with pytest.raises(FileError, match=cause):
        read(tmp_path, content)


@settings(max_examples=200)
@given(st.integers(0, len(profile(SWAP))), st.integers(0, 9), st.binary(max_size=3))
def test_damage_is_refused_or_harmless(tmp_path_factory, at, lost, added):
    whole = profile(SWAP).encode()
    try:
        saved = read(tmp_path_factory.getbasetemp(), whole[:at] + added + whole[at + lost :])
    except FileError:
        return
    assert abs(look_up(saved.transform.color_map.plain, COLORS) - COLORS[:, ::-1]).max() < 1e-4
