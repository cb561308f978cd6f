"""Pictures as any browser can show them."""

import base64
import io

from PIL import Image

from colorot.picture import Picture, in_srgb, profile_of

PREVIEW_SIDE = 1024
_SMALL_PROFILE_BYTES = 4096  # these go along: browsers apply them, and can show their gamut


def data_url(picture: Picture) -> str:
    """The picture inside its own address, so that no file of it lies on the server."""
    if len(profile_of(picture) or b"") > _SMALL_PROFILE_BYTES:
        picture = in_srgb(picture)
    image, buffer = Image.fromarray(picture.pixels), io.BytesIO()
    kind = "webp" if image.mode == "RGBA" else "jpeg"
    image.save(buffer, kind, quality=90, subsampling=0, method=0, icc_profile=profile_of(picture))
    return f"data:image/{kind};base64,{base64.b64encode(buffer.getvalue()).decode()}"
