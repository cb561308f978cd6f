"""Choosing the result's codec, chroma, depth and size: the closest to the source's that plays."""

from dataclasses import dataclass
from fractions import Fraction

import av
from av import VideoFrame
from av.container import OutputContainer
from av.video.stream import VideoStream

from colorot.files.clips.frames import oriented
from colorot.files.clips.layout import BT709, UNSPECIFIED, Layout, Orientation, assumed_matrix
from colorot.files.clips.reading import ClipInfo

ENCODERS: dict[str, dict[str, str]] = {
    "libx264": {"crf": "17", "preset": "fast"},
    "libx265": {"crf": "18", "preset": "fast", "x265-params": "log-level=none"},
    "libvpx-vp9": {"crf": "22", "b": "0", "cpu-used": "4", "row-mt": "1"},
    "prores_ks": {"profile": "auto"},
}
SMALLEST_HEVC = 32  # pixels a side; x265 refuses or garbles less
PLAYED_BITS = 10  # phones decode no more


@dataclass(frozen=True)
class Encoding:
    info: ClipInfo
    encoder: str
    layout: Layout
    cropped: tuple[int, int]  # the part of a source frame that is used
    scaled: tuple[int, int]  # that part's size in the result, before any turn
    orientation: Orientation  # applied to the pixels, where players would ignore a rotation tag
    pixel_aspect: Fraction

    @classmethod
    def of(cls, info: ClipInfo, codec: str, container: str) -> "Encoding":
        """Only ProRes and Matroska, which serve as archives, keep chroma finer than 4:2:0."""
        layout, size, shape = info.layout, info.size, info.pixel_aspect
        is_mov = container in ("mp4", "mov")
        orientation = Orientation() if is_mov else info.orientation
        is_deep = codec == "hevc" or layout.bits > 8
        encoder = "libx265" if is_deep and min(size) >= SMALLEST_HEVC else "libx264"
        encoder = "prores_ks" if codec == "prores" and container != "mp4" else encoder
        encoder = "libvpx-vp9" if container == "webm" else encoder
        is_h26x = encoder in ("libx264", "libx265")
        if container != "matroska" and encoder != "prores_ks":
            layout = layout._replace(chroma="420", bits=min(layout.bits, PLAYED_BITS))
        elif (is_h26x and (size[0] % 2 or size[1] % 2)) or (
            orientation.transposes and layout.chroma == "422"
        ):
            layout = layout._replace(chroma="444")
        layout = _supported_layout(
            layout._replace(matrix=BT709) if info.is_hdr else layout, encoder
        )
        cropped = scaled = size
        if is_h26x and layout.chroma == "420":  # H.264 and HEVC need even sides in 4:2:0
            cropped = max(size[0] & ~1, 1), max(size[1] & ~1, 1)
            scaled = max(cropped[0], 2), max(cropped[1], 2)
        if not (is_mov or is_h26x):  # PyAV cannot put a pixel's shape in Matroska's header
            scaled, shape = with_square_pixels(size, shape), Fraction(1)
        shape = 1 / shape if orientation.transposes else shape
        return cls(info, encoder, layout, cropped, scaled, orientation, shape)

    @property
    def notes(self) -> list[str]:
        old, new = self.info.layout, self.layout
        width, height = self.orientation.sized(self.scaled)
        is_squared = self.pixel_aspect == 1 != self.info.pixel_aspect
        reason = "so that its pixels are square" if is_squared else "as players need even sides"
        crop = "the frames are cropped to {} x {}, the part that the source tells players to show"
        found = {
            crop.format(*self.info.orientation.sized(self.info.size)): bool(self.info.crop),
            f"the depth is reduced to {new.bits} bits": new.bits < old.bits,
            "chroma is reduced to 4:2:0, which players need": new.chroma < old.chroma,
            f"the size is now {width} x {height}, {reason}": self.scaled != self.info.size,
        }
        return [note for note, applies in found.items() if applies]

    def add_to(self, output: OutputContainer, source: VideoStream) -> VideoStream:
        info, timeline = self.info, self.info.timeline
        options = dict(ENCODERS[self.encoder])
        # With B-frames, a pause would be added to the wrong frame's duration.
        if timeline.has_pauses:
            options["bf"] = "0"
        stream = output.add_stream(self.encoder, timeline.rate, options)
        assert isinstance(stream, VideoStream)
        context = stream.codec_context
        context.width, context.height = self.orientation.sized(self.scaled)
        context.pix_fmt, context.thread_type = self.layout.format, "AUTO"
        context.time_base = stream.time_base = timeline.time_base
        if source.sample_aspect_ratio:
            context.sample_aspect_ratio = self.pixel_aspect
        self._tag(context)
        if self.encoder == "libx265" and output.format.name != "matroska":
            context.codec_tag = "hvc1"  # Apple's players accept no other tag for HEVC
        if self.orientation == Orientation():
            stream.set_display_matrix(info.display_matrix)
        return stream

    def finished(self, frame: VideoFrame) -> VideoFrame:
        """Scale, rotate and tag a recolored frame, which has `layout` and the size `cropped`."""
        if self.scaled != self.cropped:
            frame = frame.reformat(*self.scaled, interpolation="LANCZOS")
        if self.orientation != Orientation():
            frame = oriented(frame, self.layout, self.orientation)
        self._tag(frame)  # ProRes takes its tags from each frame
        return frame

    def _tag(self, holder: "VideoFrame | av.VideoCodecContext") -> None:
        """Set the color tags.

        If the source names no matrix, the result names none either. Then each player makes the same
        guess for both.
        """
        info, layout = self.info, self.layout
        guess = assumed_matrix(*self.orientation.sized(self.scaled))
        is_unnamed = layout.is_guessed and layout.matrix == guess and not info.is_hdr
        holder.colorspace = UNSPECIFIED if is_unnamed else layout.matrix
        holder.color_range = layout.range
        # 0 and 3 are reserved, and encoders refuse them.
        holder.color_primaries, holder.color_trc = (
            BT709 if info.is_hdr else UNSPECIFIED if code in (0, 3) else code
            for code in (info.primaries, info.curve)
        )


def with_square_pixels(size: tuple[int, int], shape: Fraction) -> tuple[int, int]:
    """The size with square pixels. One side grows, so that no detail is lost."""
    width, height = size
    return (round(width * shape), height) if shape >= 1 else (width, round(height / shape))


def _supported_layout(layout: Layout, encoder: str) -> Layout:
    """The layout nearest to this one that the encoder was built for."""
    taken = {each.name for each in av.Codec(encoder, "w").video_formats or ()}
    depths = sorted((8, 10, 12), key=lambda bits: abs(bits - layout.bits))
    options = (
        layout._replace(chroma=chroma, bits=bits)
        for chroma in (layout.chroma, "444")
        for bits in depths
    )
    return next(each for each in options if each.format in taken)
