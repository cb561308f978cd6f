"""Each person's skin, by the color of their own face. No fixed range of colors is involved."""

import cv2
import numpy as np
from scipy import ndimage

from colorot.arrays import Floats, Pixels, Singles
from colorot.seeing.faces import Face
from colorot.seeing.smoothing import Smoother, as_lab, resize

FACE_PIXELS = 90  # each person is looked at where their face is about this high
BODY = 3.0, 1.5, 5.0  # how far skin may lie beside, above and below a face, in face heights
LARGEST_LIMB, SMALLEST_LIMB = 2.5, 0.02  # in face heights squared
LEAST_SPREADS = 0.11, 0.2  # of hue in radians, and of the log of saturation
THROAT_TOLERANCE, CHEST_TOLERANCE = 4.0, 6.0
# In standard deviations: for any pixel of skin, and for the median of a patch on and off the neck.
TOLERANCE, NECK_TOLERANCE, HAND_TOLERANCE = 3.2, 2.6, 2.0
ROUGHEST = 0.07, 0.11  # the span of texture above which a patch is hair, as a face's own allows
OUTLINE = 0.16  # the contrast that most of a hand's outline has, and a blurred backdrop's lacks


def skin_weights(picture: Singles, faces: list[Face]) -> Singles:
    """(h, w) in 0..1, for a picture (h, w, 4)."""
    weights = np.zeros(picture.shape[:2], np.float32)
    for box, marks in faces:
        size, middle = box[3] - box[1], (box[:2] + box[2:]) / 2
        reach = size * np.array([[-BODY[0], -BODY[1]], [BODY[0], BODY[2]]])
        (left, top), (right, bottom) = (middle + reach).clip(0, picture.shape[1::-1]).astype(int)
        if min(right - left, bottom - top, size) < 4:
            continue
        window, scale = picture[top:bottom, left:right], min(FACE_PIXELS / size, 1)
        small = resize(window, tuple(max(round(side * scale), 2) for side in window.shape[:2]))
        corner = np.array([left, top])
        face = Face((box - np.tile(corner, 2)) * scale, (marks - corner) * scale)
        own = resize(_one_person(small, face), window.shape)
        np.maximum(weights[top:bottom, left:right], own, out=weights[top:bottom, left:right])
    return weights


def _one_person(picture: Singles, face: Face) -> Singles:
    size, lab = face.box[3] - face.box[1], as_lab(picture)
    across, down, turn = _face_axes(picture.shape, face)
    oval = np.hypot(across, down)  # 1 at the face's outline
    rows, columns = np.indices(oval.shape)
    features = np.min(
        [np.hypot(columns - x, rows - y) for x, y in face.marks[[0, 1, 3, 4]]], axis=0
    )
    is_sample = (oval < 0.7) & (down < 0.35) & (features > 0.08 * size) & (picture[..., 3] > 0)
    if is_sample.sum() < 6:
        return np.zeros(oval.shape, np.float32)
    colors = cv2.GaussianBlur(picture[..., :3].copy(), (0, 0), 0.7)
    unlike = _unlikeness(colors, is_sample)
    # The chin shades the throat, and make-up ends above it, so it is learned too if it is bare.
    is_throat = np.hypot(across / 0.35, (down - 1.2) / 0.2) < 1
    if is_throat.sum() >= 6 and _is_bare(lab, unlike, is_throat, is_sample):
        unlike = np.minimum(unlike, _unlikeness(colors, is_throat) + 1 + 3 * (1 - down).clip(0))
    like = 1 / (1 + (unlike / NECK_TOLERANCE) ** 6)
    neck = np.hypot(across / 0.8, (down - 1.1) / 0.75)
    near = np.interp(np.minimum(oval / 1.1, neck), [0.9, 1.2], [1, 0])
    limbs = _limbs(lab, unlike, is_sample, across, down, turn, size)
    # Eyes, lips and glints belong to a face whatever their color.
    evidence = np.max([like * near, limbs, np.interp(oval, [0.6, 0.85], [1, 0])], axis=0)
    smooth = Smoother(lab, 0.25 * size / max(oval.shape), 1.5)
    spread = smooth(evidence[..., None].astype(np.float32))[..., 0]
    return np.interp(spread, [0.25, 0.65], [0, 1]).astype(np.float32)


def _is_bare(lab: Singles, unlike: Floats, is_throat: Pixels, is_face: Pixels) -> bool:
    """A throat is no redder than its face, so what is redder is a scarf."""
    throat, face = (np.median(lab[where], axis=0) for where in (is_throat, is_face))
    return bool(np.quantile(unlike[is_throat], 0.7) < THROAT_TOLERANCE and throat[1] < face[1] + 8)


def _face_axes(shape: tuple[int, ...], face: Face) -> tuple[Floats, Floats, float]:
    """Coordinates that tilt with the head, and reach 1 at its box; and the head's turn."""
    box, marks = face
    tilt = marks[3:].mean(axis=0) - marks[:2].mean(axis=0)
    angle = np.arctan2(*tilt) / 2  # a neck leans less than its head
    x, y = np.sin(angle), np.cos(angle)
    rows, columns = np.indices(shape[:2]) + 0.5 - (box[1::-1] + box[:1:-1])[:, None, None] / 2
    width, height = np.maximum(box[2:] - box[:2], 1) / 2
    across, down = (columns * y - rows * x) / width, (columns * x + rows * y) / height
    # The neck of a turned head lies on the side away from its nose.
    turn = np.clip((marks[2, 0] - (box[0] + box[2]) / 2) / width, -0.8, 0.8)
    return across + turn * (down - 0.3).clip(0, 0.8), down, float(turn)


def _unlikeness(colors: Pixels, is_sample: Pixels) -> Floats:
    """Standard deviations from the samples' hue and saturation, which shading hardly changes."""
    logs = np.log(colors.clip(0) + 0.02)
    red, green, blue = logs.transpose(2, 0, 1)
    light, tint = logs.mean(axis=2), (2 * red - green - blue) / np.sqrt(3) + 1j * (green - blue)
    hue = np.angle(tint * np.conj(tint[is_sample].mean()))
    traits = np.dstack([hue, np.log(abs(tint) + 0.05)])
    darkest, lightest = np.quantile(light[is_sample], [0.05, 0.97])
    off = traits - np.median(traits[is_sample], axis=0)
    spreads = np.hypot(1.5 * np.median(abs(off[is_sample]), axis=0), LEAST_SPREADS)
    # Skin is more saturated in shadow, and paler in a glint.
    shade = np.median(light[is_sample]) - light
    off[..., 1] -= off[..., 1].clip(np.minimum(shade, 0) * 0.7, np.maximum(shade, 0) * 0.9)
    beyond = np.maximum((darkest - light) / 0.45, (light - lightest) / 0.2).clip(0)
    return np.asarray(np.sqrt(((off / spreads) ** 2).sum(axis=2) + beyond**2))


def _limbs(
    lab: Singles,
    unlike: Floats,
    is_sample: Pixels,
    across: Floats,
    down: Floats,
    turn: float,
    size: float,
) -> Pixels:
    """Patches of that color that are smooth, of a limb's size, and not part of a backdrop."""
    light = cv2.GaussianBlur(lab[..., 0], (0, 0), 0.5)
    span = cv2.morphologyEx(light, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)) / (light + 10)
    texture = cv2.medianBlur(span.astype(np.float32), 5)
    roughest = np.clip(1.5 * np.median(texture[is_sample]), *ROUGHEST) * np.sqrt(FACE_PIXELS / size)
    roughest = roughest * np.interp(
        down, [1.5, 2.5], [1, 2]
    )  # fingers are rough, and hair is above
    is_smooth = (texture < roughest) & (span < 2 * roughest)
    tolerance = np.where((down < 2) & (abs(across) < 2), TOLERANCE, NECK_TOLERANCE)
    is_like = ndimage.binary_opening(is_smooth & (unlike < tolerance))
    is_chest = (
        (down > 1.1) & (abs(across) < 2) & (span < 0.6 * roughest) & (unlike < CHEST_TOLERANCE)
    )
    # Patches are parted at the chin, so that hair which touches the face does not spoil the neck.
    (upper, count), (lower, more) = (
        ndimage.label(is_like & part) for part in (down < 0.9, down >= 0.9)
    )
    labels, count = upper + (lower + count) * (lower > 0), count + more
    patches = np.arange(count + 1)

    def area(where: Pixels) -> Floats:
        return np.bincount(labels[where], minlength=count + 1) / size**2

    def mean(values: Pixels, of: Pixels = labels) -> Floats:
        sums, counts = (np.bincount(of.ravel(), each, count + 1) for each in (values.ravel(), None))
        return np.asarray(sums / np.maximum(counts, 1))

    areas, tone = area(labels > 0), mean(unlike)
    at_head = np.hypot(across / np.where(down < 0.9, 1.45, 1), (down - 0.5) / 1.3) < 1
    on_neck = area(at_head & (down > -0.2)) > np.minimum(0.02, 0.5 * areas)
    # A chest may leave the picture below or at the side, but wood and sand also run past the head.
    edge = np.ones_like(is_like)
    edge[2:, 2:-2] = False
    beside = area(
        np.where(down < 0.5, np.hypot(across, down) > 1.5, (down < 1.4) & (abs(across) > 2))
    )
    on_body = on_neck | ((mean(down) > 1.2) & (mean(abs(across)) < 2.5))
    runs_on = np.where(on_body, beside > 0.15, area(edge) * size > 0.5)
    is_backdrop = (runs_on | (areas > LARGEST_LIMB * (1 + on_neck))) & (patches > 0)
    grown = ndimage.grey_dilation(labels, 2 * max(round(0.025 * size), 1) + 1)
    outline = mean(ndimage.maximum_filter(span, 3) > OUTLINE, np.where(labels, 0, grown))
    is_hand = (
        (tone < HAND_TOLERANCE)
        & (areas > SMALLEST_LIMB)
        & (outline > np.interp(mean(down), [1.5, 2.5], [0.85, 0.6]))
    )
    is_hand &= (mean(down) > 1) | ((mean(texture / roughest) < 0.5) & (tone < 1))  # not hair
    is_hand |= (
        on_body & (abs(mean(down) - 2.3) < 0.8) & (tone < HAND_TOLERANCE) & (areas > 0.1)
    )  # a shoulder
    # Scraps of a backdrop that is very like skin cannot be told from hands by their size.
    if areas[is_backdrop & (tone < HAND_TOLERANCE)].sum() > 1:
        colors = np.transpose([mean(lab[..., k]) for k in range(3)])
        own, behind = (np.median(lab[where], axis=0) for where in (is_sample, is_backdrop[labels]))
        to_own, to_behind = (np.linalg.norm(colors - each, axis=1) for each in (own, behind))
        is_hand &= to_own < 0.7 * to_behind
    chosen = ~is_backdrop & (patches > 0) & (is_hand | (on_neck & (tone < NECK_TOLERANCE)))
    # Down the chest, color may drift far if it does so smoothly. Then creases and rims come along.
    skin, is_free = chosen[labels], ~is_backdrop[labels]
    # A turned head shows an ear outside the face's box.
    is_ear = (abs(down) < 0.6) & (abs(across + 2 * turn) < 1) & (unlike < HAND_TOLERANCE)
    for reach, passable in (0.7, is_chest), (0.25, is_ear), (0.07, unlike < TOLERANCE):
        skin = ndimage.binary_dilation(skin, None, max(round(reach * size), 1), passable & is_free)
    return np.asarray(skin)
