"""A clip's size, color tags and timing, and access to its frames."""

from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
from av import VideoFrame
from av.video.stream import VideoStream

from colorot.arrays import Floats32, Pixels
from colorot.color.tables.table import as_table, node_colors
from colorot.files.clips.cropping import Crop, read_crop
from colorot.files.clips.decoding import all_frames, frames_at
from colorot.files.clips.formats import container_of
from colorot.files.clips.frames import cropped, map_frame
from colorot.files.clips.layout import Layout, Orientation
from colorot.files.clips.packets import DAMAGED, opened
from colorot.files.clips.structure import is_whole
from colorot.files.clips.timeline import Timeline, read_timeline
from colorot.files.errors import StrPath, UnusableError
from colorot.files.pictures.color_tags import apply_code_points
from colorot.files.pictures.decoded import MAX_PIXELS, Decoded, check_size
from colorot.files.pictures.hdr.tone_map import HDR_CURVES
from colorot.files.pictures.profiles import convert_pixels
from colorot.files.pictures.samples import rescale


@dataclass(frozen=True)
class ClipInfo:
    path: Path
    stored_size: tuple[int, int]
    crop: Crop | None  # the part of each stored frame that players show
    layout: Layout
    primaries: int
    curve: int
    display_matrix: list[int] | None
    pixel_aspect: Fraction  # width over height
    timeline: Timeline
    losses: tuple[str, ...]  # a note for each property of the video that a result cannot keep

    @property
    def size(self) -> tuple[int, int]:
        """The width and height after the crop, and before any rotation."""
        return self.crop[2:] if self.crop else self.stored_size

    @property
    def is_hdr(self) -> bool:
        return self.curve in HDR_CURVES

    @property
    def orientation(self) -> Orientation:
        return Orientation.of(self.display_matrix)

    def shown(self, colors: Floats32 | Pixels) -> Decoded:
        """Interpret stored colors (H, W, 3) by the clip's color tags, as those of a photo would be.

        HDR is tone-mapped, and converted to sRGB's primaries, since few players handle wide ones
        without HDR.
        """
        decoded = Decoded(rescale(colors, np.uint16))
        apply_code_points(decoded, self.primaries, self.curve)
        if self.is_hdr:
            decoded.pixels = convert_pixels(decoded.pixels, decoded.profile, None)
            decoded.profile = None
        return decoded

    def normalized(self, frame: VideoFrame) -> VideoFrame:
        """A decoded frame in the clip's layout and size, with the container's crop applied.

        In clips that were joined, the matrix and the range may change from one frame to the next.
        """
        own = Layout.of(frame)._replace(chroma=self.layout.chroma, bits=self.layout.bits)
        frame, time = own.convert(frame, self.stored_size), frame.pts
        if not np.array_equal(own.to_levels(), self.layout.to_levels()):
            # FFmpeg's scaler would be off by two levels on average.
            unchanged = as_table(node_colors(2))
            frame = map_frame(frame, own, unchanged, None, self.layout, self.stored_size)
            frame.pts = time
        return cropped(frame, self.layout, self.crop) if self.crop else frame

    def frames(self, numbers: Iterable[int]) -> Generator[VideoFrame]:
        """The frames with these rising numbers, in the clip's layout and size."""
        times = (int(self.timeline.times[number]) for number in numbers)
        with closing(frames_at(self.path, self.timeline, times)) as frames:
            yield from map(self.normalized, frames)

    def every_frame(self, skip_deblocking: bool = False) -> Generator[VideoFrame]:
        """All frames in order. This raises on damage that only decoding reveals."""
        with closing(all_frames(self.path, skip_deblocking)) as frames:
            yield from map(self.normalized, frames)


def read_clip_info(path: StrPath) -> ClipInfo:
    """Goes through every packet, so that a clip that is cut short is refused before any work."""
    with opened(path) as (container, video):
        check_size(video.codec_context.width, video.codec_context.height, MAX_PIXELS)
        with Path(path).open("rb") as file:
            is_valid = is_whole(file, container_of(path) or "", bool(container.duration))
        with closing(all_frames(path)) as frames:
            first = next(frames, None) if is_valid else None
        if first is None:
            raise UnusableError(DAMAGED)
        timeline = read_timeline(container, video, first)
        size = first.width, first.height
        with Path(path).open("rb") as file:
            crop = read_crop(file, container_of(path) or "", video.id, size)
        matrix = first.side_data.get("DISPLAYMATRIX")
        return ClipInfo(
            Path(path),
            size,
            crop,
            Layout.of(first),
            first.color_primaries,
            first.color_trc,
            matrix and np.frombuffer(bytes(matrix), np.int32).tolist(),
            video.sample_aspect_ratio or Fraction(1),
            timeline,
            _losses(video, first, timeline),
        )


def _losses(video: VideoStream, first: VideoFrame, timeline: Timeline) -> tuple[str, ...]:
    extras, tags = first.side_data, {key.lower(): value for key, value in video.metadata.items()}
    # WebM keeps alpha beside the frames, where FFmpeg's own decoders do not look.
    has_alpha = any(part.is_alpha for part in first.format.components) or (
        tags.get("alpha_mode", "0") != "0"
    )
    # The first field is the type, and 0 is 2D.
    is_stereo = any(bytes(extras.get("STEREO3D") or b"")[:4])
    found = {
        "transparency (alpha) is dropped": has_alpha,
        "interlaced frames are written as whole frames": first.interlaced_frame,
        "the 360-degree projection is dropped, so players will show it flat": "SPHERICAL" in extras,
        "the 3D (stereo) tag is dropped, so players will show both views": is_stereo,
        "closed captions are dropped": "A53_CC" in extras,
        "the clip starts between keyframes, and the frames that cannot be shown are dropped": (
            timeline.undecodable
        ),
    }
    return tuple(note for note, applies in found.items() if applies)
