"""Running text as images: the prompt and the typed text, messages, cautions and labels."""

import bisect
import textwrap
from collections.abc import Sequence

from PIL import Image, ImageDraw, ImageFont

from bci.display.fonts import font_for
from bci.display.painting import LINE_HEIGHT, YELLOW, Size, stroke_width, write_line
from bci.display.wrapping import LEADING, MOST_LINES, wrap_largest, wrap_running
from bci.paradigms.steps import CURSOR

OFFER_COLOUR = "#5f87a8"
ALARM_COLOUR = "#c2410c"
_MEASURING_SIZE = 64

# These are shares of the height of the header, which holds the prompt and the typed text.
#: The size of the prompt's type.
_PROMPT_SHARE = 0.155
#: Where the middle of the prompt is.
_PROMPT_MIDDLE = 0.15
#: The margin at the left and at the right.
_MARGIN_SHARE = 0.11
#: Where the typed text begins.
_TEXT_TOP = 0.27
#: Where it ends.
_TEXT_BOTTOM = 0.98
#: The size of the typed text on one, two and three lines.
_TEXT_SHARES = (0.3, 0.27, 0.2)

#: Only this many characters at the end of a prompt are drawn.
_LONGEST_PROMPT = 200
#: A prompt that is too wide is shrunk to fill this share of its room.
_PROMPT_FILL = 0.97
#: It keeps at least this share of its size, and then loses its start instead.
_SMALLEST_PROMPT = 0.7
#: The start of a long typed text is dropped in steps of this many characters.
_CUT_STEP = 500
#: The size of a caution's type, as a share of its tile's height.
_CAUTION_TYPE = 0.52
#: A message fills at most this share of its room, each way.
_MESSAGE_FILL = 0.9
#: The width of an average character, as a share of the type's size.
_CHARACTER_WIDTH = 0.56
#: A label is cut after this many characters.
_LONGEST_LABEL = 120
#: The shares of its box that a label may fill.
_LABEL_WIDTH = 0.84
_LABEL_HEIGHT = 0.88
#: A single word of this many characters can't wrap, and may fill more of the width.
_LONG_WORD = 10
_LONG_WORD_WIDTH = 0.92


def paint_lines(
    prompt: str, typed: str, size: Size, reserved: int = 0, centred: bool = False
) -> Image.Image:
    """Draw the prompt above the typed text, which wraps, and whose end stays in view.

    The prompt leaves `reserved` pixels free at its right.
    """
    width, height = size
    image = Image.new("RGB", size)
    draw = ImageDraw.Draw(image)
    margin = _MARGIN_SHARE * height

    def write(text: str, y: float, colour: str, font: ImageFont.FreeTypeFont) -> None:
        plain = text.removesuffix(CURSOR)
        length = font.getlength(plain)
        left = (width - length) / 2 if centred else margin
        draw.text((left, y), plain, colour, font, "lm")
        if plain != text:
            draw.text((left + length, y), CURSOR, YELLOW, font, "lm")

    prompt = prompt[-_LONGEST_PROMPT:].replace("\n", " ")
    room = width - reserved - 2 * margin
    font = font_for(prompt, _PROMPT_SHARE * height)
    if (length := font.getlength(prompt)) > max(room, 0):
        font = font_for(prompt, font.size * max(_SMALLEST_PROMPT, _PROMPT_FILL * room / length))
    write(_end_that_fits(prompt, font, room), _PROMPT_MIDDLE * height, "#b0b0b0", font)
    lines, font = _typed_lines(typed.replace("\n", " "), width - 2 * margin, height)
    pitch = (_TEXT_BOTTOM - _TEXT_TOP) * height / len(lines)
    for number, line in enumerate(lines):
        write(line, _TEXT_TOP * height + (number + 0.5) * pitch, "white", font)
    return image


def prompt_width(prompt: str, size: Size) -> float:
    """Return how many pixels `paint_lines` needs for a whole prompt."""
    length = font_for(prompt, _PROMPT_SHARE * size[1]).getlength(prompt[-_LONGEST_PROMPT:])
    return length + 2 * _MARGIN_SHARE * size[1]


def paint_offers(offers: Sequence[str], size: Size) -> Image.Image:
    """Draw offers in two small rows."""
    image = Image.new("RGB", size)
    columns = max(1, (len(offers) + 1) // 2)
    wide = size[0] // max(3, columns)
    tall = size[1] // 2
    for number, offer in enumerate(offers):
        left = (size[0] - wide * columns) // 2 + wide * (number % columns)
        top = tall * (number // columns)
        write_wrapped(image, offer, (left, top, left + wide, top + tall), 0.5 * tall, OFFER_COLOUR)
    return image


def paint_caution(text: str, most: Size, alarm: bool = False) -> Image.Image:
    """Draw a line on a dim tile of at most this size. An alarm's is bright, and fills it."""
    text = f"⚠ {text}"
    width, height = most
    size = _CAUTION_TYPE * height
    if alarm:
        tile = ALARM_COLOUR
        colour = "white"
    else:
        tile = "#33230c"
        colour = "#e0a04a"
        width = min(width, round(font_for(text, size).getlength(text)) + height)
    image = Image.new("RGB", (width, height))
    ImageDraw.Draw(image).rounded_rectangle([0, 0, width - 1, height - 1], 8, tile)
    write_line(image, text, size, colour)
    return image


def paint_message(message: str, room: Size, alarm: bool = False) -> Image.Image:
    """Draw a message in the middle of `room`. An alarm's first line can be read across a room."""
    image = Image.new("RGB", room, ALARM_COLOUR if alarm else "black")
    width, height = room
    top = 0
    colour = "white" if alarm else "#e0e0e0"
    size = min(height / 18, width / 28, max(height / 20, width / 36))
    if alarm:
        headline, _, message = message.partition("\n")
        top = height // 2
        message = message.strip("\n")
        write_wrapped(image, headline, (0, height // 8, width, top), height / 7, colour, True)
    columns = int(_MESSAGE_FILL * width / (_CHARACTER_WIDTH * size))
    lines = [part for line in message.split("\n") for part in textwrap.wrap(line, columns) or [""]]
    # The top is left free for a caution.
    size = min(size, _MESSAGE_FILL * (height - top) / (LINE_HEIGHT * (len(lines) + 1)))
    pitch = LINE_HEIGHT * size
    first = top + pitch if alarm else (height - pitch * (len(lines) - 1)) / 2
    for row, line in enumerate(lines):
        place = (width / 2, first + pitch * row)
        ImageDraw.Draw(image).text(place, line, colour, font_for(line, size), "mm")
    return image


def write_wrapped(
    image: Image.Image,
    text: str,
    box: tuple[int, int, int, int],
    largest: float,
    colour: str,
    bold: bool = False,
) -> None:
    """Write words on up to three lines, with a margin that parts them from the next box's."""
    if len(text) > _LONGEST_LABEL:
        text = f"{text[:_LONGEST_LABEL]}…"
    is_long_word = " " not in text and len(text) >= _LONG_WORD
    width_share = _LONG_WORD_WIDTH if is_long_word else _LABEL_WIDTH
    left, top, right, bottom = box
    measuring = font_for(text, _MEASURING_SIZE)
    lines, size = wrap_largest(
        text,
        width_share * (right - left),
        _LABEL_HEIGHT * (bottom - top),
        largest,
        lambda line: measuring.getlength(line) / _MEASURING_SIZE,
    )
    draw = ImageDraw.Draw(image)
    font = font_for(text, size)
    stroke = stroke_width(size, bold)
    for number, line in enumerate(lines):
        y = (top + bottom) / 2 + (number - (len(lines) - 1) / 2) * LEADING * size
        draw.text(((left + right) / 2, y), line, colour, font, "mm", stroke_width=stroke)


def _typed_lines(typed: str, width: float, height: int) -> tuple[list[str], ImageFont.FreeTypeFont]:
    """Return the last lines of the typed text, in the largest type in which all of it fits."""
    # Cutting in large steps keeps the lines' breaks where they were as the text grows.
    typed = typed[max(0, len(typed) // _CUT_STEP - 1) * _CUT_STEP :]
    for count, share in enumerate(_TEXT_SHARES, 1):
        font = font_for(typed, share * height)
        if count == MOST_LINES or font.getlength(typed) <= count * width:
            lines = wrap_running(typed, width - font.size, font.getlength)
            if len(lines) <= count:
                return lines, font
    return [f"…{lines[-MOST_LINES]}", *lines[1 - MOST_LINES :]], font


def _end_that_fits(text: str, font: ImageFont.FreeTypeFont, width: float) -> str:
    if len(text) <= 2 or font.getlength(text) <= width:
        return text
    starts = range(len(text) - 1)
    start = bisect.bisect(starts, False, key=lambda at: font.getlength(f"…{text[at:]}") <= width)
    return f"…{text[start:]}"
