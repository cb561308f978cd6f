"""The NumPy forward pass, against Hugging Face's own implementation."""

import numpy as np
import pytest
from skimage import data

from colorot.vision.dinov2 import embed_patches
from colorot.vision.model import loader

pytestmark = pytest.mark.model


@pytest.mark.filterwarnings("ignore")  # those of torch and transformers
def test_it_agrees_with_transformers():
    torch, transformers = (pytest.importorskip(name) for name in ("torch", "transformers"))
    config = transformers.Dinov2Config(hidden_size=384, num_attention_heads=6, image_size=518)
    reference = transformers.Dinov2Model.from_pretrained(
        loader.status.path.parent, config=config, use_kernels=False, attn_implementation="eager"
    )
    image = ((data.chelsea()[: 14 * 9, 100 : 100 + 14 * 13] - 110.0) / 50).astype(np.float32)
    with torch.no_grad():
        answer = reference(torch.from_numpy(image).permute(2, 0, 1)[None], output_attentions=True)
    expected = answer.last_hidden_state[0, 1:].numpy().reshape(9, 13, -1)
    found, attention = embed_patches(loader.weights(), image)
    paid = answer.attentions[-1][0, :, 0, 1:].numpy().T
    assert abs(attention.reshape(paid.shape) - paid / paid.sum(axis=0)).sum(axis=0).max() < 0.05
    assert (
        np.linalg.norm(found - expected, axis=2) < 0.02 * np.linalg.norm(expected, axis=2)
    ).all()
