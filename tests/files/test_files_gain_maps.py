"""HDR stays HDR, as libultrahdr decodes it."""

import io
import struct
from dataclasses import replace

import imagecodecs
import numpy as np
import pillow_heif
import pytest
from clip_tools import write_cube
from file_checks import exiftool
from PIL import Image, ImageOps
from PIL.ExifTags import IFD, Base
from skimage import data

from colorot import Look, Picture
from colorot.picture import suffix_for

GRAY = np.full((96, 128, 3), 170, np.uint8)
WHITE = ((170 / 255 + 0.055) / 1.055) ** 2.4
LEVELS = np.add.outer(np.linspace(0, 80, 48), np.linspace(0, 175, 64)).astype(np.uint8)
SHARES = np.asarray(Image.fromarray(LEVELS).resize((128, 96), Image.BILINEAR))[..., None] / 255
ISO = b"urn:iso:std:iso:ts:21496:-1\0"
# One channel, from 0 to 2 stops, with a gamma of 1 and no offsets.
ISO_NUMBERS = bytes(4) + b"\x40" + b"".join(struct.pack(">II", n, 1) for n in (0, 2, 0, 2, 1, 0, 0))
APPLE = "urn:com:apple:photo:2020:aux:hdrgainmap"


def xmp(namespace, body):
    return (
        '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF'
        ' xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        f"<rdf:Description xmlns:{namespace}>{body}</rdf:Description></rdf:RDF></x:xmpmeta>"
    ).encode()


def adobe(most):
    body = "".join(
        f"<hdrgm:{name}>{value}</hdrgm:{name}>"
        for name, value in {
            "GainMapMax": most,
            "OffsetSDR": 0,
            "OffsetHDR": 0,
            "HDRCapacityMax": 2,
        }.items()
    )
    return {"xmp": xmp('hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/"', body)}


def apple(body=""):
    body += "<HDRGainMap:HDRGainMapVersion>65536</HDRGainMap:HDRGainMapVersion>"
    return {"xmp": xmp('HDRGainMap="http://ns.apple.com/HDRGainMap/1.0/"', body)}


def apple_stops(stops):
    light = np.where(SHARES < 0.081, SHARES / 4.5, ((SHARES + 0.099) / 1.099) ** (1 / 0.45))
    return np.log2(1 + (2**stops - 1) * light)


def iphone_exif(orientation=1):
    """Its maker note stands for 2 stops."""
    entries = struct.pack(">HHHIIHHII4x", 2, 33, 10, 1, 44, 48, 10, 1, 52)
    note = b"Apple iOS\0\0\1MM" + entries + struct.pack(">4i", 3, 2, 1, 1)
    (tags := Image.Exif()).update({Base.Orientation: orientation, IFD.Exif: {Base.MakerNote: note}})
    return tags.tobytes()


def write_jpeg(path, described, orientation=1, mode="L"):
    second = Image.fromarray(LEVELS).convert(mode)
    second.encoderinfo = described | {"quality": 98}
    options = {"save_all": True, "append_images": [second], "exif": iphone_exif(orientation)}
    Image.fromarray(GRAY).save(path, "MPO", **options)
    return Picture.load(path)


def boost(path):
    return np.log2(imagecodecs.ultrahdr_decode(path.read_bytes())[..., :3].astype(float) / WHITE)


def assert_boost(path, expected):
    error = abs(boost(path) - expected)
    assert error.mean() < 0.025
    assert np.percentile(error, 99) < 0.07


@pytest.mark.parametrize(
    ("described", "mode", "expected"),
    [
        (adobe(2), "L", 2 * SHARES),
        (
            adobe("<rdf:Seq><rdf:li>2</rdf:li><rdf:li>1.5</rdf:li><rdf:li>1</rdf:li></rdf:Seq>"),
            "RGB",
            SHARES * (2, 1.5, 1),
        ),
        (
            {"extra": b"\xff\xe2" + (2 + len(ISO + ISO_NUMBERS)).to_bytes(2) + ISO + ISO_NUMBERS},
            "L",
            2 * SHARES,
        ),
        (apple(), "L", apple_stops(2)),
        (
            apple("<HDRGainMap:HDRGainMapHeadroom>2.0</HDRGainMap:HDRGainMapHeadroom>"),
            "L",
            apple_stops(1),
        ),
    ],
    ids=["Ultra HDR", "Camera Raw", "ISO", "Apple's maker note", "Apple's XMP"],
)
def test_each_kind_of_jpeg_keeps_its_boost(tmp_path, described, mode, expected):
    picture = write_jpeg(tmp_path / "in.jpg", described, mode=mode)
    assert (picture.notes, picture.save(tmp_path / "out.jpg", location=False)) == ((), ())
    assert_boost(tmp_path / "out.jpg", expected)
    Picture.load(tmp_path / "out.jpg").save(tmp_path / "again.jpg")
    assert_boost(tmp_path / "again.jpg", expected)


def test_isos_headroom_and_gamma_have_no_sign(tmp_path):
    most = 2**32 - 2
    pairs = (0, 1), (most, most // 2), (0, 1), (2, 1), (most, most), (0, 1), (0, 1)
    body = ISO + ISO_NUMBERS[:5] + b"".join(struct.pack(">II", *pair) for pair in pairs)
    described = {"extra": b"\xff\xe2" + (2 + len(body)).to_bytes(2) + body}
    write_jpeg(tmp_path / "in.jpg", described).save(tmp_path / "out.jpg")
    assert_boost(tmp_path / "out.jpg", 2 * SHARES)


def test_a_reader_of_xmp_alone_and_exiftool_find_the_map(tmp_path):
    write_jpeg(tmp_path / "in.jpg", adobe(2)).save(path := tmp_path / "out.jpg")
    second = exiftool("-b", "-MPImage2", path)
    assert int(exiftool("-s3", "-DirectoryItemLength", path)) == len(second)
    assert abs(np.asarray(Image.open(io.BytesIO(second)), int) - LEVELS).max() <= 2
    path.write_bytes(path.read_bytes().replace(ISO, ISO.upper()))
    assert_boost(path, 2 * SHARES)


def test_libultrahdrs_own_file(tmp_path):
    light = np.dstack([(2 ** (2 * SHARES) * WHITE).repeat(3, 2), np.ones_like(SHARES)])
    (tmp_path / "in.jpg").write_bytes(imagecodecs.ultrahdr_encode(light.astype(np.float16)))
    Picture.load(tmp_path / "in.jpg").save(tmp_path / "out.jpg")
    assert_boost(tmp_path / "out.jpg", boost(tmp_path / "in.jpg"))


@pytest.mark.parametrize("orientation", range(1, 9))
def test_the_map_is_turned_and_scaled_with_the_picture(tmp_path, orientation):
    write_jpeg(tmp_path / "in.jpg", adobe(2), orientation).save(tmp_path / "out.jpg", size=96)
    expected = Image.fromarray(LEVELS).resize((96, 72), Image.BILINEAR)
    expected.getexif()[Base.Orientation] = orientation
    assert_boost(tmp_path / "out.jpg", np.atleast_3d(ImageOps.exif_transpose(expected)) / 255 * 2)


def test_a_map_that_cannot_be_kept_gets_a_note(tmp_path):
    picture = write_jpeg(path := tmp_path / "in.jpg", adobe(2))
    assert "gain map is dropped" in picture.save(tmp_path / "out.png")[0]
    path.write_bytes(path.read_bytes()[:-200])
    for damaged in Picture.load(path), write_jpeg(path, adobe("nan")):
        assert ["gain map is dropped" in note for note in damaged.notes] == [True]


def test_a_map_is_found_past_a_stale_index(tmp_path):
    write_jpeg(tmp_path / "in.jpg", adobe(2)).save(path := tmp_path / "edited.jpg")
    path.write_bytes(path.read_bytes().replace(b"\xff\xdb", b"\xff\xfe\0\6note\xff\xdb", 1))
    path.write_bytes(path.read_bytes() + b"a clip \xff\xd8\xff")
    Picture.load(path).save(tmp_path / "out.jpg")
    assert_boost(tmp_path / "out.jpg", 2 * SHARES)


def box(kind, *parts):
    return (8 + sum(map(len, parts))).to_bytes(4) + kind + b"".join(parts)


def coded_item(pixels, is_avif):
    """The brands, type, properties and content of a picture that is encoded alone."""
    image = Image.fromarray(pixels)
    if is_avif:
        image.save(file := io.BytesIO(), "AVIF", quality=95)
    else:
        pillow_heif.from_pillow(image).save(file := io.BytesIO(), quality=90)

    def whole(kind):
        start = file.getvalue().index(kind) - 4
        return file.getvalue()[start:][: int.from_bytes(file.getvalue()[start : start + 4])]

    kind, settings = (b"av01", b"av1C") if is_avif else (b"hvc1", b"hvcC")
    properties = [whole(each) for each in (settings, b"ispe", b"pixi", b"colr")]
    return whole(b"ftyp"), kind, properties, whole(b"mdat")[8:]


def heif_with_map(is_avif, is_apple):
    """Item 1 is the picture, 2 the map, and 3 either EXIF or what joins them."""
    levels = np.rint(255 * SHARES[..., 0]).astype(np.uint8)
    brands, kind, own, base = coded_item(GRAY, is_avif)
    _, _, other, gain = coded_item(levels, is_avif)
    if is_apple:
        other[2:] = [box(b"auxC", bytes(4), APPLE.encode(), b"\0")]
        third, content = b"Exif", (6).to_bytes(4) + iphone_exif()
        links = box(b"auxl", struct.pack(">3H", 2, 1, 1)), box(b"cdsc", struct.pack(">3H", 3, 1, 1))
    else:
        third, content = b"tmap", b"\0" + ISO_NUMBERS
        links = (box(b"dimg", struct.pack(">4H", 3, 2, 1, 2)),)
    items, start, places = (
        {1: (kind, base), 2: (kind, gain), 3: (third, content)},
        len(brands) + 8,
        b"",
    )
    for number, (_, body) in items.items():
        places += struct.pack(">3HII", number, 0, 1, start, len(body))
        start += len(body)
    entries = (
        box(b"infe", struct.pack(">B2xBHH4sx", 2, n == 2, n, 0, k)) for n, (k, _) in items.items()
    )
    owners = bytes([0, 1, 4, 0x81, 2, 3, 4, 0, 2, len(other), 0x85, *range(6, 5 + len(other))])
    meta = box(
        b"meta",
        bytes(4),
        box(b"hdlr", bytes(8), b"pict", bytes(13)),
        box(b"pitm", bytes(5), b"\1"),
        box(b"iloc", bytes(4), b"\x44\0\0\3", places),
        box(b"iinf", bytes(5), b"\3", *entries),
        box(b"iref", bytes(4), *links),
        box(b"iprp", box(b"ipco", *own, *other), box(b"ipma", bytes(7), b"\2", owners)),
    )
    moved = b"".join(
        struct.pack(">3HII", *row[:3], row[3] + len(meta), row[4])
        for row in struct.iter_unpack(">3HII", places)
    )
    return brands + meta.replace(places, moved) + box(b"mdat", base, gain, content)


@pytest.mark.parametrize(
    ("is_avif", "is_apple"),
    [(True, False), (False, False), (False, True)],
    ids=["AVIF", "HEIC", "Apple"],
)
def test_a_map_in_heif_goes_into_a_jpeg(tmp_path, is_avif, is_apple):
    (tmp_path / "in").write_bytes(heif_with_map(is_avif, is_apple))
    picture = Picture.load(tmp_path / "in")
    assert (picture.notes, suffix_for(picture)) == ((), ".jpg")
    picture.save(tmp_path / "out.jpg")
    assert_boost(tmp_path / "out.jpg", apple_stops(2) if is_apple else 2 * SHARES)


@pytest.mark.parametrize(
    ("mixing", "stays_colored"),
    [("1 0 0 0 1 0 0 0 .8", True), (".3 .6 .1 " * 3, False), (".3 .6 .1 .3 .5 .1 .2 .4 .1", False)],
    ids=["color", "black and white", "sepia"],
)
def test_the_map_loses_its_color_when_the_picture_does(tmp_path, mixing, stays_colored):
    gains = "<rdf:Seq><rdf:li>2</rdf:li><rdf:li>1.5</rdf:li><rdf:li>1</rdf:li></rdf:Seq>"
    picture = write_jpeg(tmp_path / "in.jpg", adobe(gains), mode="RGB")
    picture = replace(picture, pixels=data.astronaut()[:384:4, ::4].copy())
    write_cube(
        tmp_path / "a.cube", lambda *rgb: np.array(mixing.split(), float).reshape(3, 3) @ rgb
    )
    result = Look.load(tmp_path / "a.cube").apply(picture)
    replace(result, pixels=GRAY).save(tmp_path / "out.jpg")  # on gray, the boost shows by itself
    luminance = np.dot((2, 1.5, 1), (0.2126, 0.7152, 0.0722))
    assert_boost(tmp_path / "out.jpg", SHARES * ((2, 1.5, 1) if stays_colored else luminance))
