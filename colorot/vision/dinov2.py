"""The forward pass of DINOv2's small vision transformer, in NumPy.

The model is by Oquab and others, "DINOv2: Learning Robust Visual Features without Supervision"
(2023). Loading it through `transformers` would take several times as long as a whole transfer.
"""

from collections.abc import Mapping

import cv2
import numpy as np

from colorot.arrays import Floats32
from colorot.native import run_in_parallel

PATCH = 14  # the side of a patch, in pixels
CHANNELS = 384
_LAYERS, _HEADS = 12, 6
_TRAINED_GRID = 37  # the position embeddings are for this many patches on each side
# The most tokens in a block, which is one core's task. Smaller blocks make the matrix products
# slower, and larger ones leave cores idle. Their number must not depend on the cores, since it
# changes how sums are rounded.
_BLOCK = 160

Weights = Mapping[str, Floats32]  # by their names in the published file


def embed_patches(weights: Weights, image: Floats32) -> tuple[Floats32, Floats32]:
    """The last layer's embedding (rows, columns, 384) of each patch, and the attention
    (rows, columns, heads) that the class token pays to it there.

    The image (14 * rows, 14 * columns, 3) has about zero mean and unit variance.
    """
    rows, columns = len(image) // PATCH, image.shape[1] // PATCH
    patches = image.reshape(rows, PATCH, columns, PATCH, 3).transpose(0, 2, 4, 1, 3)
    x = _linear(
        weights, "embeddings.patch_embeddings.projection", patches.reshape(rows * columns, -1)
    )
    x = np.vstack([weights["embeddings.cls_token"][0], x]) + _positions(weights, rows, columns)
    for number in range(_LAYERS):
        attention = _run_layer(weights, f"encoder.layer.{number}.", x)
    features = _norm(weights, "layernorm", x[1:]).reshape(rows, columns, CHANNELS)
    return features, attention.reshape(rows, columns, _HEADS)


def _run_layer(weights: Weights, layer: str, tokens: Floats32) -> Floats32:
    """Update the tokens in place, and return the class token's attention (patches, heads).

    BLAS runs on one thread, so the cores share the tokens in blocks.
    """
    blocks = np.array_split(tokens, -(-len(tokens) // _BLOCK))

    def project(block: int, _: int) -> list[Floats32]:
        x = _norm(weights, f"{layer}norm1", blocks[block])
        return [
            _linear(weights, f"{layer}attention.attention.{part}", x).reshape(len(x), _HEADS, -1)
            for part in ("query", "key", "value")
        ]

    queries, key_blocks, value_blocks = zip(*run_in_parallel(project, len(blocks)), strict=True)
    keys, values = np.vstack(key_blocks), np.vstack(value_blocks)

    def update(block: int, _: int) -> None:
        x, attended = blocks[block], _attention(queries[block], keys, values)
        attended = _linear(weights, f"{layer}attention.output.dense", attended)
        x += weights[f"{layer}layer_scale1.lambda1"] * attended
        hidden = _gelu(_linear(weights, f"{layer}mlp.fc1", _norm(weights, f"{layer}norm2", x)))
        x += weights[f"{layer}layer_scale2.lambda1"] * _linear(weights, f"{layer}mlp.fc2", hidden)

    run_in_parallel(update, len(blocks))
    scores = np.einsum("hc,nhc->nh", queries[0][0], keys[1:]) * (CHANNELS // _HEADS) ** -0.5
    attention: Floats32 = np.exp(scores - scores.max(axis=0))
    attention /= attention.sum(axis=0)
    return attention


def _positions(weights: Weights, rows: int, columns: int) -> Floats32:
    """The class token's position embedding, and the patches' resized bicubically to this grid."""
    trained = weights["embeddings.position_embeddings"][0]
    identity = np.eye(_TRAINED_GRID, dtype=np.float32)
    down, across = (
        cv2.resize(identity, (_TRAINED_GRID, count), interpolation=cv2.INTER_CUBIC)
        for count in (rows, columns)
    )
    grid = (down @ trained[1:].reshape(_TRAINED_GRID, -1)).reshape(rows, _TRAINED_GRID, CHANNELS)
    return np.vstack([trained[:1], (across @ grid).reshape(-1, CHANNELS)])


def _attention(queries: Floats32, keys: Floats32, values: Floats32) -> Floats32:
    """What each query attends to, as (queries, 384). The arguments are (tokens, heads, 64)."""
    attended = np.empty_like(queries)
    queries = queries * (CHANNELS // _HEADS) ** -0.5
    for head in range(_HEADS):  # one at a time, so that the scores stay in the processor's cache
        scores = queries[:, head] @ keys[:, head].T
        scores -= scores.max(axis=1, keepdims=True)
        np.exp(scores, out=scores)
        attended[:, head] = scores @ values[:, head] / scores.sum(axis=1, keepdims=True)
    return attended.reshape(len(queries), -1)


def _linear(weights: Weights, name: str, x: Floats32) -> Floats32:
    matrix = weights[f"{name}.weight"]
    result: Floats32 = x @ matrix.reshape(len(matrix), -1).T
    result += weights[f"{name}.bias"]
    return result


def _norm(weights: Weights, name: str, given: Floats32) -> Floats32:
    x: Floats32 = given - given.mean(axis=1, keepdims=True)
    x /= np.sqrt(np.einsum("nc,nc->n", x, x) / CHANNELS + 1e-6)[:, None]
    x *= weights[f"{name}.weight"]
    x += weights[f"{name}.bias"]
    return x


def _gelu(x: Floats32) -> Floats32:
    """Its usual tanh approximation, in place, since NumPy has no vectorized error function."""
    gate = x * x
    gate *= 0.0356774
    gate += 0.7978846
    gate *= x
    np.tanh(gate, out=gate)
    gate += 1
    x *= gate
    x *= 0.5
    return x
