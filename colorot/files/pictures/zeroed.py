"""Noticing a file whose end has become zeros, as an interrupted copy leaves it.

The decoders of HEIC, AVIF and most RAW formats take zeros for data, and report nothing.
"""

# A shorter run of zeros may be padding: both in bytes, and as a share of the file.
_MOST_PADDING, _MOST_PADDING_SHARE = 4096, 0.01

ZEROED = "the file ends in a long run of zeros, so it is probably damaged; check the picture"


def ends_in_zeros(data: bytes, end: int | None = None, padding: int = 0) -> bool:
    """`end` is where the picture's data ends. `padding` is how many more zeros are harmless."""
    end = min(end or len(data), len(data))
    count = padding + max(_MOST_PADDING, int(_MOST_PADDING_SHARE * end))
    return data.endswith(bytes(count), 0, end)
