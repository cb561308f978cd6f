"""The table in a Lightroom profile: a binary block, deflated and written in base 85."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.table import Shaper, Table, as_table, node_colors
from colorot.color.transform import TableSpace, Transform
from colorot.files.errors import UnusableError, codec_failure_means
from colorot.files.luts.saved import SavedLook
from colorot.files.luts.spaces import CURVES, PRIMARIES, NamedSpace

MAX_NODES = 32
_MAX_CURVE = 4096
_HEAD, _TAIL, _FLAGS_BYTES = struct.Struct("<4I"), struct.Struct("<3I2d"), 4
_MAX_BYTES = _HEAD.size + 6 * MAX_NODES**3 + _TAIL.size + _FLAGS_BYTES
_RGB_KIND, _VERSION = 1, 1
_AMOUNTS = 0.0, 2.0  # the ends of the Amount slider
_DIGITS = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?`'|()[]{}@%$#"
_POWERS = 85 ** np.arange(5, dtype=np.int64)  # the lowest digit comes first
_DAMAGED = "the profile's table is cut short or damaged"


def encode_block(table: Table, space: NamedSpace, keeps_outside: bool) -> bytes:
    size = len(table.values)
    outputs = np.rint(table.values.reshape(-1, 3).clip(0, 1) * 65535.0).astype(np.int64)
    deltas = ((outputs - _identity(size, 3)) % 65536).astype("<u2")
    head = _HEAD.pack(_RGB_KIND, _VERSION, 3, size)
    return head + bytes(deltas.tobytes()) + _TAIL.pack(*space, keeps_outside, *_AMOUNTS)


def decode_block(block: bytes, amount: float) -> SavedLook:
    if len(block) < _HEAD.size:
        raise UnusableError(_DAMAGED)
    kind, version, dimensions, size = _HEAD.unpack_from(block)
    if (kind, version) != (_RGB_KIND, _VERSION) or dimensions not in (1, 3):
        raise UnusableError("the profile's table is of an unknown kind or version")
    if not 2 <= size <= (most := MAX_NODES if dimensions == 3 else _MAX_CURVE):
        raise UnusableError(f"the profile's table has {size} nodes an axis, and not 2 to {most}")
    end = _HEAD.size + 6 * size**dimensions
    if len(block) - end - _TAIL.size not in (0, _FLAGS_BYTES):
        raise UnusableError(_DAMAGED)
    primaries, curve, gamut, least, greatest = _TAIL.unpack_from(block, end)
    if primaries >= len(PRIMARIES) or curve >= len(CURVES) or gamut > 1:
        raise UnusableError("the profile's table is in an unknown color space")
    if not 0 <= least <= 1 <= greatest < np.inf:
        raise UnusableError("the profile's table has an impossible range of amounts")
    before = _identity(size, dimensions)
    after = (before + np.frombuffer(block[_HEAD.size : end], "<u2").reshape(-1, 3)) % 65536
    values = (before + min(max(amount, least), greatest) * (after - before)) / 65535
    if dimensions == 3:
        table = as_table(values)
    else:
        curves = Shaper(values.clip(0, 1).astype(np.float32), (0, 0, 0), (1, 1, 1))
        table = as_table(node_colors(2))._replace(shaper=curves)
    space = TableSpace(NamedSpace(primaries, curve).profile, keeps_outside=bool(gamut))
    return SavedLook(Transform(ColorMap.of(table), space))


def as_text(block: bytes) -> str:
    packed = len(block).to_bytes(4, "little") + zlib.compress(block)
    padding = -len(packed) % 4
    numbers = np.frombuffer(packed + bytes(padding), "<u4")
    text: bytes = np.frombuffer(_DIGITS, np.uint8)[numbers[:, None] // _POWERS % 85].tobytes()
    return text[: len(text) - padding].decode()


def from_text(text: str) -> bytes:
    others = bytes(set(range(256)) - set(_DIGITS))
    digits = text.encode().translate(bytes.maketrans(_DIGITS, bytes(range(85))), others)
    if len(digits) > 2 * _MAX_BYTES:
        raise UnusableError("the profile's table is larger than the format allows")
    padding = -len(digits) % 5
    numbers = (np.frombuffer(digits + bytes(padding), np.uint8).reshape(-1, 5) * _POWERS).sum(1)
    packed = numbers.astype("<u4").tobytes()[: 4 * len(numbers) - padding]
    if (length := int.from_bytes(packed[:4], "little")) > _MAX_BYTES:
        raise UnusableError("the profile's table is damaged, or larger than the format allows")
    with codec_failure_means(_DAMAGED):
        block = (stream := zlib.decompressobj()).decompress(packed[4:], length + 1)
    if len(block) != length or not stream.eof:
        raise UnusableError(_DAMAGED)
    return block


def _identity(size: int, dimensions: int) -> NDArray[np.int64]:
    """The identity table in 16-bit levels, as (nodes, 3) with blue changing fastest."""
    levels = (np.arange(size, dtype=np.int64) * 65535 + size // 2) // (size - 1)
    indices = np.indices((size,) * dimensions).reshape(dimensions, -1).T
    return np.broadcast_to(levels[indices], (len(indices), 3))
