"""The pictures on keys."""

import io
import warnings

MOST_BYTES = 16 * 2**20
_MOST_PIXELS = 5000 * 5000
#: Other formats may start an outside program when they are read.
FORMATS = ("PNG", "JPEG", "GIF", "BMP", "WEBP")


def is_picture(content: bytes) -> bool:
    """Tell by its header whether a file is a picture that a key can show."""
    from PIL import Image

    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(io.BytesIO(content), formats=FORMATS) as image,
        ):
            return image.width * image.height <= _MOST_PIXELS
    except (OSError, ValueError, Image.DecompressionBombError):
        return False
