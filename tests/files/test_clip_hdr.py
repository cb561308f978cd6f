"""PQ and HLG, and the tables that are saved from them. OpenColorIO makes the clips' values."""

import numpy as np
import PyOpenColorIO
import pytest
from clip_tools import InClipFolder, ffmpeg, shown
from PIL import Image
from skimage import color, data

from colorot import Look
from colorot.video import Clip

PERSON, FACE = data.astronaut()[:256:2, 100:356:2], np.s_[50:70, 50:75]
CURVES = {
    "PQ": ("smpte2084", "DISPLAY - CIE-XYZ-D65_to_REC.2100-PQ"),
    "HLG": ("arib-std-b67", "DISPLAY - CIE-XYZ-D65_to_REC.2100-HLG-1000nit"),
}


def film(kind, white_nits):
    """Write PERSON as a clip in which white is that bright, and return the clip's name."""
    curve, encoding = CURVES[kind]
    values = np.ascontiguousarray(color.rgb2xyz(PERSON) * white_nits / 100, np.float32)
    processor = PyOpenColorIO.Config.CreateRaw().getProcessor(
        PyOpenColorIO.BuiltinTransform(encoding)
    )
    processor.getDefaultCPUProcessor().applyRGB(values)
    ffmpeg(
        "-f rawvideo -pix_fmt rgb48le -s 128x128 -i - -vf scale=out_color_matrix=bt2020"
        ",format=yuv444p10le"
        f",setparams=colorspace=bt2020nc:color_primaries=bt2020:color_trc={curve}"
        f" -c:v prores_ks -q:v 1 {kind}.mkv",
        np.rint(values.clip(0, 1) * 65535).astype("<u2").tobytes(),
    )
    return f"{kind}.mkv"


def lab(pixels):
    return color.rgb2lab(pixels / (65535 if pixels.dtype == np.uint16 else 255))


def delta_e(first, second):
    return color.deltaE_ciede2000(lab(first), lab(second)).mean()


class TestHdr(InClipFolder):
    @pytest.mark.parametrize("white_nits", [100, 203, 600])
    def test_the_same_light_looks_the_same_and_skin_keeps_its_color(self, white_nits):
        pq, hlg = (Clip(film(kind, white_nits)).frame_at(0).pixels for kind in CURVES)
        assert delta_e(pq, hlg) < 1
        true, found = (lab(each[FACE]).mean(axis=(0, 1)) @ [0, 1, 1j] for each in (PERSON, pq))
        assert abs(np.angle(found / true, deg=True)) < 2
        if white_nits == 203:
            assert abs(found / true) == pytest.approx(1, abs=0.07)

    @pytest.mark.parametrize(
        ("kind", "table", "filters"),
        [
            ("HLG", "a.cube", "lut3d=a.cube"),
            ("PQ", "a.png", "null[a];movie=a.png[b];[a][b]haldclut"),
        ],
    )
    def test_a_saved_table_takes_the_clips_own_values(self, kind, table, filters):
        Image.fromarray(np.uint8(PERSON * [0.6, 0.75, 0.9])).save("night.png")
        clip, size = film(kind, 300), (128, 128)
        line = f"transfer {clip} --target night.png --points 64"
        status, notes = self.run(f"{line} -o out.mkv --lut {table}")
        assert status == 0 and f"the clip's own {kind} values" in notes[-1]
        ours = shown("out.mkv", size)
        assert delta_e(shown(clip, size, f"'format=rgb48le,{filters}'"), ours) < 1.5
        self.apply(clip, "again.mkv", table)
        assert delta_e(shown("again.mkv", size), ours) < 1.5
        still = Look.load(table).apply(Clip(clip).frame_at(0).pixels, smooth=0)
        assert delta_e(still, ours[0]) < 1.5
