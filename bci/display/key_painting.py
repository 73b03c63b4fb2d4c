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
#: The share of a key's height that is for its picture.
_PICTURE_SHARE = 0.7
#: The share of that room, each way, that the picture may fill.
_PICTURE_FILL = 0.86
#: The share of a picture's light that shows at rest.
_RESTING_LIGHT = 0.4
#: The share of an overlay's light that shows behind a serial key.
_OVERLAY_LIGHT = 0.55
#: A key with fewer pixels than this, either way, is left dark.
_SMALLEST_KEY = 12
#: A face with more characters than this is written as words.
_LONGEST_LETTER = 2
#: The largest type, as shares of a key's height and width.
_CAPTION_TYPE = (0.18, 0.19)
_WORD_TYPE = (0.33, 0.19)
_LETTER_TYPE = (0.62, 0.8)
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
    image = Image.new("RGB", size)
    width, height = size
    if not face or min(size) < _SMALLEST_KEY:
        return image
    if behind:
        image = Image.blend(image, behind, _OVERLAY_LIGHT)
    colour, tile = LOOKS[look]
    bold = look == BRIGHT
    draw = ImageDraw.Draw(image)
    if outlined:
        edge = "#c0c0c0" if bold else "#282828"
        draw.rounded_rectangle([4, 4, width - 5, height - 5], 10, outline=edge, width=2)
    if tile:
        draw.rounded_rectangle([2, 2, width - 3, height - 3], 8, tile)
    if word and look == RESTING:
        colour = OFFER_COLOUR
    if picture:
        split = round(_PICTURE_SHARE * height)
        light = _RESTING_LIGHT if look == RESTING else 1.0
        shown = picture.convert("RGB").point(lambda value: round(light * value))
        corner = ((width - picture.width) // 2, (round(1.06 * split) - picture.height) // 2)
        image.paste(shown, corner, picture)
        box = (0, split, width, round(0.96 * height))
        write_wrapped(image, face, box, _type_size(_CAPTION_TYPE, size), colour, bold)
    elif word or len(face) > _LONGEST_LETTER:
        write_wrapped(image, face, (0, 0, *size), _type_size(_WORD_TYPE, size), colour, bold)
    else:
        write_line(image, face, _type_size(_LETTER_TYPE, size), colour, bold)
    return image


def _type_size(shares: tuple[float, float], key: Size) -> float:
    of_height, of_width = shares
    width, height = key
    return min(of_height * height, of_width * width)


@lru_cache(limits.KEYS)
def open_key_picture(content: bytes, key: Size) -> Image.Image | None:
    """Return a picture at the size for a key, or None if it is damaged: the label stands in.

    Keys and pages that share a picture share the result, so it must not be drawn on.
    """
    room = (
        max(1, round(_PICTURE_FILL * key[0])),
        max(1, round(_PICTURE_FILL * _PICTURE_SHARE * key[1])),
    )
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
