"""Letterbox bars and plain frames.

A border is plain, ends in a straight step, and has a partner: an equal bar on the opposite side,
or the rest of a frame. A black sky has no partner, and a white backdrop has no straight step.
"""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats32, Pixels, white

PLAIN = 6 / 255  # a border's pixels are this close to its color
RINGING = 18  # lines of a border that a JPEG block across its step may spoil
CLEAR_STEP, FAINT_STEP = 0.45, 0.1  # shares of the border's length
THINNEST, THICKEST = 0.008, 0.4  # of the picture's side
LARGEST_FRAME = 0.55  # of the area; around anything smaller, it is a backdrop
_PROBES = 256  # along each line; fewer would miss thin detail that crosses it

Box = tuple[slice, slice]


class _Side(NamedTuple):
    color: Floats32
    offness: Floats32  # (lines from the outside in, probes): the distance from that color
    plain_lines: int


def find_content(pixels: Pixels) -> Box:
    """The rows and columns inside any borders."""
    top, bottom, left, right = 0, pixels.shape[0], 0, pixels.shape[1]
    for _ in range(2):  # a framed picture may be letterboxed too
        depths = _border_depths(pixels[top:bottom, left:right])
        if not any(depths):
            break
        top = top + depths[0]
        bottom = bottom - depths[1]
        left = left + depths[2]
        right = right - depths[3]
    return slice(top, bottom), slice(left, right)


def describe_borders(pixels: Pixels, content: Box) -> str | None:
    rows, columns = (
        part.stop - part.start < side for part, side in zip(content, pixels.shape, strict=False)
    )
    if rows and columns:
        return "the plain frame is left out of the match"
    where = "above and below" if rows else "at the sides"
    return f"the bars {where} are left out of the match" if rows or columns else None


def _border_depths(pixels: Pixels) -> list[int]:
    """Top, bottom, left and right."""
    height, width, _ = pixels.shape
    turned, none = pixels.swapaxes(0, 1), [0, 0, 0, 0]
    if min(height, width) < 16:
        return none
    views = pixels, pixels[::-1], turned, turned[::-1]
    outer = [_side(small_copy, 0, 0) for small_copy in views]
    plain = [side.plain_lines if side else 0 for side in outer]
    # A step is measured between the neighboring sides' borders.
    margins = plain[2:], plain[2:], plain[:2], plain[:2]
    sides = [
        found and _side(small_copy, *ends)
        for found, small_copy, ends in zip(outer, views, margins, strict=True)
    ]
    top, bottom, left, right = depths = _frame(sides, height, width) or [
        *_bars(sides[0], sides[1], height),
        *_bars(sides[2], sides[3], width),
    ]
    inside = pixels[top : height - bottom, left : width - right, :3]
    is_backdrop = top and left and inside.size < (1 - LARGEST_FRAME) * 3 * height * width
    span = np.ptp(inside[:: height // 64 + 1, :: width // 64 + 1], axis=(0, 1)).max()
    is_drawing = span <= PLAIN * white(pixels.dtype)  # stripes around a flat field
    return none if is_backdrop or is_drawing else depths


def _side(small_copy: Pixels, before: int, after: int) -> _Side | None:
    """None unless the outermost line is opaque and nearly plain."""
    probes = np.linspace(before, small_copy.shape[1] - 1 - after, _PROBES).astype(np.intp)
    full = np.float32(white(small_copy.dtype))
    line = small_copy[0, probes] / full
    color = np.median(line[:, :3], axis=0)
    off = abs(line[:, :3] - color).max(axis=1)
    if (line[:, 3:] < 1).any() or np.median(off) > 2 * PLAIN:
        return None
    # JPEG's ringing reaches all through a thin border.
    depth = (
        round(THICKEST * len(small_copy))
        if (off < PLAIN).mean() >= 0.97
        else min(RINGING, len(small_copy) // 4)
    )
    lines = small_copy[: depth + 2, probes, :3] / full
    offness = abs(lines - color).max(axis=2)
    is_plain = (offness < PLAIN).mean(axis=1) >= 0.97
    return _Side(color, offness, int(np.append(is_plain, False).argmin()))


def _step(side: _Side, first: int, last: int) -> tuple[float, int]:
    """The clearest step between these depths: the share of its length that shows, and its depth."""
    first, last = max(first, 2), min(last, len(side.offness) - 2)
    if first > last:
        return 0.0, 0
    # Scaling leaves one line that is neither border nor picture.
    outside, inside = side.offness[first - 2 : last - 1], side.offness[first : last + 1]
    shares = (inside > 2 * outside + PLAIN).mean(axis=1)
    rises = np.diff(side.offness[first - 1 : last + 1].mean(axis=1))
    best = int(np.argmax(rises * (shares >= 0.8 * shares.max())))
    return float(shares[best]), first + best


def _own_step(side: _Side) -> tuple[float, int]:
    return _step(side, side.plain_lines, side.plain_lines + RINGING)


def _bars(first: _Side | None, second: _Side | None, size: int) -> tuple[int, int]:
    if first is None or second is None or abs(first.color - second.color).max() > PLAIN:
        return 0, 0
    for clear, other in (first, second), (second, first):
        share, depth = _own_step(clear)
        slack = 2 + round(0.01 * size)
        other_share, other_depth = _step(other, depth - slack, depth + slack)
        # The other bar may hold subtitles, or border on a dark part of the picture.
        is_bar = (
            other_share >= FAINT_STEP and (other.offness[:other_depth] < 2 * PLAIN).mean() > 0.75
        )
        if share >= CLEAR_STEP and depth >= THINNEST * size and is_bar:
            return (depth, other_depth) if clear is first else (other_depth, depth)
    return 0, 0


def _frame(sides: list[_Side | None], height: int, width: int) -> list[int] | None:
    """Its sides may differ in width, as an instant print's do."""
    found = [side for side in sides if side is not None]
    if len(found) < 4 or np.ptp([side.color for side in found], axis=0).max() > 2 * PLAIN:
        return None
    shares, depths = zip(*map(_own_step, found), strict=True)
    is_clear = sorted(shares)[1] >= CLEAR_STEP and min(shares) >= FAINT_STEP
    return list(depths) if is_clear and min(depths) >= THINNEST * min(height, width) else None
