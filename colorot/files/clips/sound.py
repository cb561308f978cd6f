"""Converting audio to a codec that players accept in the result's container."""

from collections.abc import Iterator
from fractions import Fraction

import av
from av import AudioFrame, AudioResampler
from av.audio.stream import AudioStream
from av.container import OutputContainer

from colorot.files.clips.packets import Packet
from colorot.files.clips.tracks import Track, codec_of

_ENCODERS = {"mp4": "aac", "mov": "aac", "webm": "libopus", "matroska": "flac"}
_TITLES = {"aac": "AAC", "libopus": "Opus", "flac": "FLAC"}
# The channel layout for each number of channels, among those that players know. 5.0 is avoided,
# because FFmpeg mixes up its channels in Opus.
_LAYOUTS = {1: "mono", 2: "stereo", 3: "5.1", 4: "5.1", 5: "5.1", 6: "5.1", 7: "7.1", 8: "7.1"}
BITS_A_CHANNEL = 128_000  # per second; with much less, FFmpeg's AAC encoder has audible artifacts
USUAL_RATE, PLAYED_RATES = 48_000, (44_100, 48_000)


class ConvertedAudio(Track):
    def __init__(self, output: OutputContainer, source: AudioStream, origin: Fraction) -> None:
        super().__init__(origin)
        encoder, channels = _ENCODERS[output.format.name], source.codec_context.channels
        rate, taken = source.codec_context.sample_rate, av.Codec(encoder, "w").audio_rates
        rate = rate if taken is None or (rate in PLAYED_RATES and rate in taken) else USUAL_RATE
        self.stream = output.add_stream(encoder, rate, layout=_LAYOUTS.get(channels, "stereo"))
        self.stream.time_base = self.stream.codec_context.time_base = Fraction(1, rate)
        if encoder == "flac":
            self.stream.format = "s16" if source.codec_context.format.bits <= 16 else "s32"
        else:
            self.stream.bit_rate = BITS_A_CHANNEL * self.stream.channels
        self.notes.append(f"the sound ({codec_of(source)}) is converted to {_TITLES[encoder]}")
        if channels not in _LAYOUTS:
            self.notes.append(f"only the first two of {channels} channels of sound are kept")
        self._resampler = AudioResampler()
        self._form: tuple[str, str, int] | None = None
        self._next: int | None = None  # in the output's samples

    def packets(self, packet: Packet) -> Iterator[Packet]:
        try:
            frames = packet.decode()
        except av.FFmpegError:  # as where a recording starts in the middle of a packet
            frames = []
            self.notes.append("sound that cannot be decoded is left silent")
        for frame in frames:
            assert isinstance(frame, AudioFrame)
            frame = frame if frame.layout.nb_channels in _LAYOUTS else _first_two(frame)
            if (form := (frame.format.name, frame.layout.name, frame.rate)) != self._form:
                # Flush, since a broadcast can change its channels midway.
                yield from self._encode(None)
                self._form, self._resampler = form, self._new_resampler()
            if frame.pts is not None:
                frame.pts = self._from_origin(frame.pts, packet.time_base)
            yield from self._encode(frame)
        if not packet.size:
            yield from self._encode(None)
            yield from self.stream.encode(None)

    def _new_resampler(self) -> AudioResampler:
        """A resampler that fills gaps with silence, so that the sound stays in sync."""
        options = {"async": "1", "min_hard_comp": "0.02"}
        if self._next is not None:
            options["first_pts"] = str(self._next)
        stream = self.stream
        # Without a frame size, sound that is already in this form would bypass the options.
        return AudioResampler(stream.format, stream.layout, stream.rate, stream.frame_size, options)

    def _encode(self, frame: AudioFrame | None) -> Iterator[Packet]:
        for each in self._resampler.resample(frame):
            if self._next is None:
                self._next = round((each.time or 0) * self.stream.rate)
            each.pts, each.time_base = self._next, Fraction(1, self.stream.rate)
            self._next += each.samples
            yield from self.stream.encode(each)


def _first_two(frame: AudioFrame) -> AudioFrame:
    """The first two channels. In a track with more than eight, those hold the stereo mix."""
    channels = frame.layout.nb_channels
    if frame.format.is_planar:
        samples = frame.to_ndarray()[:2].copy()
    else:
        samples = frame.to_ndarray().reshape(-1, channels)[:, :2].reshape(1, -1)
    pair = AudioFrame.from_ndarray(samples, frame.format.name, "stereo")
    pair.pts, pair.time_base, pair.rate = frame.pts, frame.time_base, frame.rate
    return pair
