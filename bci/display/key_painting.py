"""A key as an image: its label, its picture and its tile."""

import io
import warnings
from functools import lru_cache

from PIL import Image, ImageDraw, ImageOps, ImageStat

from bci.base import limits
from bci.display.painting import YELLOW, Size, write_line
from bci.display.text_painting import OFFER_COLOUR, write_wrapped
from bci.paradigms.key_pictures import FORMATS
from bci.paradigms.steps import BRIGHT, CHOSEN, CUED

RESTING = "resting"
#: The colour of a key's face, and of the tile behind it.
LOOKS = {
    RESTING: ("#707070", None),
    BRIGHT: ("white", None),
    CUED: ("black", YELLOW),
    CHOSEN: ("white", "#1b7f3b"),
}
#: The share of a key's height that is for its picture, and of a picture's light that shows at rest.
_PICTURE_SHARE, _RESTING_LIGHT = 0.7, 0.4
#: A picture that is darker than this, of 255, was drawn for white paper.
_DARK = 100


def paint_key(
    face: str,
    size: Size,
    look: str,
    word: bool = False,
    picture: Image.Image | None = None,
    outlined: bool = False,
    behind: Image.Image | None = None,
) -> Image.Image:
    """Draw a key in one of `LOOKS`. A `word` is a completion; with no `face` a key is dark."""
    image, (width, height) = Image.new("RGB", size), size
    if not face or min(size) < 12:
        return image
    if behind:
        image = Image.blend(image, behind, 0.55)
    (colour, tile), bold, draw = LOOKS[look], look == BRIGHT, ImageDraw.Draw(image)
    if outlined:
        edge = "#c0c0c0" if bold else "#282828"
        draw.rounded_rectangle([4, 4, width - 5, height - 5], 10, outline=edge, width=2)
    if tile:
        draw.rounded_rectangle([2, 2, width - 3, height - 3], 8, tile)
    colour = OFFER_COLOUR if word and look == RESTING else colour
    if picture:
        split = round(_PICTURE_SHARE * height)
        light = _RESTING_LIGHT if look == RESTING else 1.0
        shown = picture.convert("RGB").point(lambda value: round(light * value))
        corner = ((width - picture.width) // 2, (round(1.06 * split) - picture.height) // 2)
        image.paste(shown, corner, picture)
        box = (0, split, width, round(0.96 * height))
        write_wrapped(image, face, box, min(0.18 * height, 0.19 * width), colour, bold)
    elif word or len(face) > 2:
        write_wrapped(image, face, (0, 0, *size), min(0.33 * height, 0.19 * width), colour, bold)
    else:
        write_line(image, face, min(0.62 * height, 0.8 * width), colour, bold)
    return image


@lru_cache(limits.KEYS)
def open_key_picture(content: bytes, key: Size) -> Image.Image | None:
    """Return a picture at the size for a key, or None if it is damaged: the label stands in.

    Keys and pages that share a picture share the result, so it must not be drawn on.
    """
    room = (max(1, round(0.86 * key[0])), max(1, round(0.86 * _PICTURE_SHARE * key[1])))
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(io.BytesIO(content), formats=FORMATS) as file,
        ):
            file.draft(None, room)
            picture = ImageOps.contain(ImageOps.exif_transpose(file).convert("RGBA"), room)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None
    if not (opacity := picture.getchannel("A")).getbbox():
        return None
    if ImageStat.Stat(picture.convert("L"), opacity).mean[0] < _DARK:
        return Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture)
    return picture
