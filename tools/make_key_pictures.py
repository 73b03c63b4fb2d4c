"""Draw the pictures of the shipped keyboards' keys into stimuli/pictures/keys."""

from pathlib import Path

from PIL import Image
from PIL.ImageDraw import ImageDraw

FOLDER = Path(__file__).parents[1] / "stimuli" / "pictures" / "keys"
#: Each is drawn on 1000 × 1000 pixels and shrunk to this, which smooths the edges.
SIZE = 320
RED = "#e5484d"
GREEN = "#30a85a"
BLUE = "#4aa8f0"
SKIN = "#f2c294"
INK = "#30241c"


def disc(draw: ImageDraw, x: float, y: float, radius: float, colour: str) -> None:
    draw.ellipse([x - radius, y - radius, x + radius, y + radius], colour)


def stroke(draw: ImageDraw, points: list[tuple[int, int]], colour: str, width: int) -> None:
    draw.line(points, colour, width)
    for x, y in points:
        disc(draw, x, y, width / 2 - 1, colour)


def yes(draw: ImageDraw) -> None:
    disc(draw, 500, 500, 470, GREEN)
    stroke(draw, [(270, 520), (430, 680), (730, 340)], "white", 120)


def no(draw: ImageDraw) -> None:
    disc(draw, 500, 500, 470, RED)
    stroke(draw, [(320, 320), (680, 680)], "white", 120)
    stroke(draw, [(680, 320), (320, 680)], "white", 120)


def pain(draw: ImageDraw) -> None:
    disc(draw, 440, 560, 410, SKIN)
    for side in (-1, 1):
        eye = [(440 + 240 * side, 410), (440 + 100 * side, 480), (440 + 240 * side, 550)]
        stroke(draw, eye, INK, 44)
    draw.chord([270, 660, 610, 960], 180, 360, INK)
    draw.polygon([(830, 10), (660, 260), (780, 270), (700, 450), (990, 180), (860, 170)], RED)


def position(draw: ImageDraw) -> None:
    stroke(draw, [(50, 480), (50, 940)], "#b07a42", 60)
    stroke(draw, [(950, 640), (950, 940)], "#b07a42", 60)
    stroke(draw, [(50, 820), (950, 820)], "#b07a42", 70)
    disc(draw, 210, 600, 105, SKIN)
    stroke(draw, [(380, 690), (830, 700)], BLUE, 160)
    draw.arc([250, 130, 800, 680], 195, 325, GREEN, 80)
    draw.polygon([(840, 170), (620, 350), (860, 430)], GREEN)


def drink(draw: ImageDraw) -> None:
    draw.polygon([(250, 470), (750, 470), (690, 950), (310, 950)], BLUE)
    stroke(draw, [(480, 850), (600, 130), (820, 50)], RED, 50)
    stroke(draw, [(220, 260), (310, 950), (690, 950), (780, 260)], "#c9d6e0", 44)


def suction(draw: ImageDraw) -> None:
    disc(draw, 330, 380, 310, SKIN)
    for x in (220, 430):
        disc(draw, x, 300, 34, INK)
    disc(draw, 330, 520, 90, INK)
    draw.rounded_rectangle([680, 620, 980, 980], 50, "#c9d6e0")
    draw.rounded_rectangle([715, 790, 945, 945], 30, BLUE)
    stroke(draw, [(340, 520), (600, 520), (700, 400), (830, 430), (830, 680)], BLUE, 56)


def thanks(draw: ImageDraw) -> None:
    for x in (290, 710):
        disc(draw, x, 340, 250, "#f06595")
    draw.polygon([(104, 508), (500, 300), (896, 508), (500, 940)], "#f06595")


def call(draw: ImageDraw) -> None:
    disc(draw, 500, 110, 70, "#f59f2a")
    disc(draw, 500, 850, 110, "#c97a12")
    disc(draw, 500, 420, 290, "#f59f2a")
    draw.polygon([(210, 420), (790, 420), (810, 660), (920, 810), (80, 810), (190, 660)], "#f59f2a")


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    for paint in (yes, no, pain, position, drink, suction, thanks, call):
        image = Image.new("RGBA", (1000, 1000))
        paint(ImageDraw(image))
        small = image.resize((SIZE, SIZE), Image.Resampling.LANCZOS)
        small.save(FOLDER / f"{paint.__name__}.png", optimize=True)


if __name__ == "__main__":
    main()
