"""The form of the picture track: as near to the source's as a container's players allow."""

from dataclasses import dataclass
from fractions import Fraction

import av
from av import VideoFrame
from av.container import OutputContainer
from av.video.stream import VideoStream

from colorot.files.clips.frames import turned
from colorot.files.clips.layout import BT709, UNSPECIFIED, Layout, Turn, assumed_matrix
from colorot.files.clips.reading import Facts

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
    facts: Facts
    encoder: str
    layout: Layout
    cropped: tuple[int, int]  # the part of a source frame that is used
    scaled: tuple[int, int]  # that part's size in the result, before any turn
    turn: Turn  # done to the pixels, where players would not do it
    pixel_shape: Fraction

    @classmethod
    def of(cls, facts: Facts, codec: str, container: str) -> "Encoding":
        """Matroska is for keeping, so only there does finer chroma than 4:2:0 stay."""
        layout, size, shape = facts.layout, facts.size, facts.pixel_shape
        is_mov = container in ("mp4", "mov")
        turn = Turn() if is_mov else facts.turn
        is_deep = codec == "hevc" or layout.bits > 8
        encoder = "libx265" if is_deep and min(size) >= SMALLEST_HEVC else "libx264"
        encoder = "prores_ks" if codec == "prores" and container != "mp4" else encoder
        encoder = "libvpx-vp9" if container == "webm" else encoder
        is_h26x = encoder in ("libx264", "libx265")
        if container != "matroska" and encoder != "prores_ks":
            layout = layout._replace(chroma="420", bits=min(layout.bits, PLAYED_BITS))
        elif (is_h26x and (size[0] % 2 or size[1] % 2)) or (turn.swaps and layout.chroma == "422"):
            layout = layout._replace(chroma="444")
        layout = _deepest(layout._replace(matrix=BT709) if facts.is_hdr else layout, encoder)
        cropped = scaled = size
        if is_h26x and layout.chroma == "420":  # they take no half blocks of chroma
            cropped = max(size[0] & ~1, 1), max(size[1] & ~1, 1)
            scaled = max(cropped[0], 2), max(cropped[1], 2)
        if not (is_mov or is_h26x):  # PyAV cannot put a pixel's shape in Matroska's header
            scaled, shape = with_square_pixels(size, shape), Fraction(1)
        return cls(
            facts, encoder, layout, cropped, scaled, turn, 1 / shape if turn.swaps else shape
        )

    @property
    def notes(self) -> list[str]:
        old, new, (width, height) = self.facts.layout, self.layout, self.turn.sized(self.scaled)
        is_squared = self.pixel_shape == 1 != self.facts.pixel_shape
        reason = "so that its pixels are square" if is_squared else "as players need even sides"
        crop = "the frames are cropped to {} x {}, the part that the source tells players to show"
        found = {
            crop.format(*self.facts.turn.sized(self.facts.size)): bool(self.facts.crop),
            f"the depth is reduced to {new.bits} bits": new.bits < old.bits,
            "chroma is reduced to 4:2:0, which players need": new.chroma < old.chroma,
            f"the size is now {width} x {height}, {reason}": self.scaled != self.facts.size,
        }
        return [note for note, applies in found.items() if applies]

    def add_to(self, output: OutputContainer, source: VideoStream) -> VideoStream:
        facts, timeline = self.facts, self.facts.timeline
        options = dict(ENCODERS[self.encoder])
        if timeline.has_pauses:  # reordered frames would put a pause into the wrong duration
            options["bf"] = "0"
        stream = output.add_stream(self.encoder, timeline.rate, options)
        assert isinstance(stream, VideoStream)
        context = stream.codec_context
        context.width, context.height = self.turn.sized(self.scaled)
        context.pix_fmt, context.thread_type = self.layout.format, "AUTO"
        context.time_base = stream.time_base = timeline.tick
        if source.sample_aspect_ratio:
            context.sample_aspect_ratio = self.pixel_shape
        self._tag(context)
        if self.encoder == "libx265" and output.format.name != "matroska":
            context.codec_tag = "hvc1"  # Apple's players take no other
        if self.turn == Turn():
            stream.set_display_matrix(facts.display_matrix)
        return stream

    def finished(self, frame: VideoFrame) -> VideoFrame:
        """From a frame in the layout, at the cropped size."""
        if self.scaled != self.cropped:
            frame = frame.reformat(*self.scaled, interpolation="LANCZOS")
        if self.turn != Turn():
            frame = turned(frame, self.layout, self.turn)
        self._tag(frame)  # ProRes takes its tags from each frame
        return frame

    def _tag(self, holder: "VideoFrame | av.VideoCodecContext") -> None:
        """A matrix that players guess stays unnamed, so each shows the result as the source."""
        facts, layout = self.facts, self.layout
        guess = assumed_matrix(*self.turn.sized(self.scaled))
        is_unnamed = layout.is_guessed and layout.matrix == guess and not facts.is_hdr
        holder.colorspace = UNSPECIFIED if is_unnamed else layout.matrix
        holder.color_range = layout.range
        # 0 and 3 are reserved, and encoders refuse them.
        holder.color_primaries, holder.color_trc = (
            BT709 if facts.is_hdr else UNSPECIFIED if code in (0, 3) else code
            for code in (facts.primaries, facts.curve)
        )


def with_square_pixels(size: tuple[int, int], shape: Fraction) -> tuple[int, int]:
    """One side grows, so that no detail is lost."""
    width, height = size
    return (round(width * shape), height) if shape >= 1 else (width, round(height / shape))


def _deepest(layout: Layout, encoder: str) -> Layout:
    """The layout nearest to this one that the encoder was built for."""
    taken = {each.name for each in av.Codec(encoder, "w").video_formats or ()}
    depths = sorted((8, 10, 12), key=lambda bits: abs(bits - layout.bits))
    options = (
        layout._replace(chroma=chroma, bits=bits)
        for chroma in (layout.chroma, "444")
        for bits in depths
    )
    return next(each for each in options if each.format in taken)
