"""Names and captions arrive as they were written, and a RAW file's sidecar gives its credits."""

import struct

import pytest
import tifffile
from file_checks import tag, tags_of
from PIL import Image
from PIL.ExifTags import Base
from skimage import data

from benchmarks.dng import write_dng
from colorot import Picture
from colorot.files.text import decode_text
from colorot.picture import load_picture

SCENE = data.coffee()[100:228, 200:392].copy()
NAME, RIGHTS = "山田 Zoë", "© Estúdio São João"
PACKET = """<x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description xmlns:dc="http://purl.org/dc/elements/1.1/"
 xmlns:photoshop="http://ns.adobe.com/photoshop/1.0/" xmlns:exif="http://ns.adobe.com/exif/1.0/"
 xmlns:crs="http://ns.adobe.com/camera-raw-settings/1.0/"
 crs:Exposure2012="+0.65" photoshop:City="Oslo" exif:GPSLatitude="48,30N">
<dc:rights><rdf:Alt><rdf:li xml:lang="x-default">© Estúdio São João</rdf:li></rdf:Alt></dc:rights>
<dc:description><rdf:Alt><rdf:li xml:lang="x-default">Um café</rdf:li></rdf:Alt></dc:description>
</rdf:Description></rdf:RDF></x:xmpmeta>"""


def result_of(path, suffix=".jpg", **options):
    Picture.load(path).save(out := path.with_name(f"out{suffix}"), force=True, **options)
    return tags_of(out)


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".webp", ".tif", ".dng"])
def test_exif_text_of_the_utf8_type(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    write_dng(path, SCENE, SCENE) if suffix == ".dng" else Picture(SCENE).save(path)
    tag(path, f"EXIF:Artist={NAME}", f"EXIF:LensModel={RIGHTS}")
    content = path.read_bytes()
    for code in Base.Artist, Base.LensModel:
        stored = [(order, struct.pack(f"{order}HH", code, 2)) for order in "<>"]
        ((order, entry),) = [each for each in stored if each[1] in content]
        content = content.replace(entry, struct.pack(f"{order}HH", code, 129))
    path.write_bytes(content)
    for result in ".jpg", ".tif":
        found = result_of(path, result)
        assert (found["EXIF:Artist"], found["EXIF:LensModel"]) == (NAME, RIGHTS)


def test_the_utf8_type_in_a_bigtiff(tmp_path):
    artist = (Base.Artist, "s", 0, NAME.encode(), True)
    tifffile.imwrite(path := tmp_path / "a.tif", SCENE, bigtiff=True, extratags=[artist])
    path.write_bytes(path.read_bytes().replace(b"\x3b\x01\x02\0", b"\x3b\x01\x81\0", 1))
    assert result_of(path)["EXIF:Artist"] == NAME


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        ("Zoë".encode(), "Zoë"),
        ("„Gruß“ aus Köln".encode("cp1252"), "„Gruß“ aus Köln"),
        ("café".encode("latin-1"), "café"),
        ("São José".encode()[:-1], "São Jos"),
        ("山田太郎".encode()[:-1], "山田太"),
        ("São João".encode() + b"\xff.", "São João\ufffd."),
    ],
)
def test_text_of_unknown_encoding(stored, expected):
    assert decode_text(stored) == expected


@pytest.mark.parametrize("ending", [b"\xc3", b"\xe9", b"\x01", b"\0"])
def test_a_wrong_byte_in_one_xmp_value_spares_the_others(tmp_path, ending):
    packet = PACKET.encode().replace("café".encode(), b"caf" + ending)
    Image.fromarray(SCENE).save(path := tmp_path / "a.jpg", xmp=packet)
    found = result_of(path)
    assert found["XMP:Rights"] == RIGHTS and found["XMP:Description"].startswith("Um caf")


@pytest.mark.parametrize("line_end", ["\r", "\r\n", "\n"])
def test_an_iptc_caption_keeps_its_lines_in_xmp(tmp_path, line_end):
    Picture(SCENE).save(path := tmp_path / "a.jpg")
    tag(path, f"IPTC:Caption-Abstract=One{line_end}Two", f"IPTC:Headline=Three{line_end}Four")
    found = result_of(path, ".webp")
    assert found["XMP:Description"] == f"One{line_end}Two"
    assert found["XMP:Headline"] == f"Three{line_end}Four"


@pytest.fixture
def raw(tmp_path):
    write_dng(tmp_path / "shot.dng", SCENE, SCENE)
    return tmp_path / "shot.dng"


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("shot.xmp", "utf-8"), ("shot.dng.xmp", "utf-16"), ("shot.XMP", "cp1252")],
)
def test_a_sidecar_gives_its_credits_under_the_usual_rules(raw, name, encoding):
    tag(raw, "XMP:Rights=Older", "XMP:Creator=Embedded")
    raw.with_name(name).write_text(PACKET, encoding)
    found = result_of(raw)
    names = "XMP:Rights", "XMP:Creator", "XMP:City", "XMP:GPSLatitude", "XMP:Exposure2012"
    assert [found.get(each) for each in names] == [RIGHTS, "Embedded", "Oslo", 48.5, None]
    found = result_of(raw, location=False)
    assert [found.get(each) for each in names] == [RIGHTS, "Embedded", None, None, None]


def test_of_two_sidecars_the_one_with_the_full_name_wins(raw):
    raw.with_name("shot.xmp").write_text(PACKET, "utf-8")
    raw.with_name("shot.dng.xmp").write_text(PACKET.replace("Oslo", "Bergen"), "utf-8")
    assert result_of(raw)["XMP:City"] == "Bergen"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PACKET[:400], "are dropped: line"),
        ("", "are dropped: the file is empty"),
        ("<html/>", "are dropped: it is not XMP"),
        (PACKET.replace("crs:Exp", 'photoshop:SidecarForExtension="JPG" crs:Exp'), "for shot.JPG"),
    ],
)
def test_a_sidecar_that_cannot_be_used_gets_a_note(raw, text, cause):
    raw.with_name("shot.xmp").write_text(text, "utf-8")
    (note,) = Picture.load(raw).notes
    assert "sidecar shot.xmp" in note and cause in note
    assert "XMP:Rights" not in result_of(raw)


def test_neither_an_upload_nor_a_jpeg_takes_the_sidecar_next_to_it(raw):
    raw.with_name("shot.xmp").write_text(PACKET, "utf-8")
    load_picture(raw, name="mine.dng").save(jpeg := raw.with_name("shot.jpg"))
    assert "XMP:Rights" not in tags_of(jpeg) | result_of(jpeg)
