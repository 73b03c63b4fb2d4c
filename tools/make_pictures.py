"""Draw the speller's flash pictures into stimuli/pictures."""

from pathlib import Path

from PIL import Image
from PIL.ImageDraw import ImageDraw

FOLDER = Path(__file__).parents[1] / "stimuli" / "pictures"
#: Each is drawn on 1000 × 1000 pixels and shrunk to this, which smooths the edges.
SIZE = 256


def blob(draw: ImageDraw, x: float, y: float, width: float, height: float, colour: str) -> None:
    draw.ellipse([x - width / 2, y - height / 2, x + width / 2, y + height / 2], colour)


def desk(draw: ImageDraw) -> None:
    draw.rectangle([0, 0, 1000, 1000], "#e4dfd3")
    draw.rectangle([0, 780, 1000, 1000], "#b5ada0")
    draw.polygon([(190, 260), (810, 260), (940, 400), (60, 400)], "#c28a4e")
    draw.rectangle([60, 400, 940, 455], "#8d5a2b")
    draw.rectangle([100, 455, 165, 880], "#74471f")
    draw.rectangle([570, 455, 900, 880], "#74471f")
    for top in (480, 612, 744):
        draw.rectangle([595, top, 875, top + 110], "#b07a42")
        blob(draw, 735, top + 55, 70, 28, "#3a2410")


def seal(draw: ImageDraw) -> None:
    draw.rectangle([0, 0, 1000, 1000], "#62b4e8")
    draw.rectangle([0, 740, 1000, 1000], "#cfe7f5")
    draw.polygon([(780, 680), (900, 440), (930, 540), (990, 520), (920, 740)], "#dcdcd6")
    blob(draw, 560, 680, 740, 380, "#eeeee8")
    blob(draw, 180, 840, 280, 110, "#bfc2c2")
    blob(draw, 600, 860, 280, 110, "#bfc2c2")
    blob(draw, 370, 450, 560, 500, "#ffffff")
    for side in (-1, 1):
        blob(draw, 370 + 120 * side, 410, 105, 115, "#14141a")
        blob(draw, 350 + 120 * side, 388, 30, 30, "#ffffff")
        blob(draw, 370 + 58 * side, 565, 130, 100, "#d5d5d2")
        for slope in (-35, 10, 55):
            draw.line([370 + 80 * side, 565, 370 + 270 * side, 565 + slope], "#555555", 8)
    blob(draw, 370, 515, 90, 60, "#14141a")


def spider(draw: ImageDraw) -> None:
    draw.rectangle([0, 0, 1000, 1000], "#d6c79a")
    legs = [((130, 190), (70, 40)), ((290, 280), (430, 170)), ((320, 480), (450, 680))]
    for side in (-1, 1):
        for knee, foot in [*legs, ((270, 660), (310, 950))]:
            points = [(500, 430), *((500 + side * x, y) for x, y in (knee, foot))]
            draw.line(points, "#1c120c", 38, "curve")
        draw.line([500 + 35 * side, 330, 500 + 45 * side, 235], "#5b1208", 30)
    blob(draw, 500, 670, 330, 400, "#1c120c")
    blob(draw, 500, 410, 230, 240, "#2b1b12")
    draw.polygon([(440, 580), (560, 580), (440, 770), (560, 770)], "#d81e10")
    for x, y in ((465, 345), (535, 345), (435, 385), (565, 385)):
        blob(draw, x, y, 36, 36, "#ff5030")


def face(draw: ImageDraw) -> None:
    draw.rectangle([0, 0, 1000, 1000], "#dbe6ee")
    blob(draw, 500, 1080, 860, 360, "#2f6f9f")
    blob(draw, 500, 400, 740, 740, "#3a2416")
    for side in (-1, 1):
        blob(draw, 500 + 315 * side, 540, 100, 170, "#d49a6e")
    blob(draw, 500, 550, 630, 760, "#e6b08a")
    draw.chord([190, 110, 810, 520], 180, 360, "#3a2416")
    for side in (-1, 1):
        x = 500 + 135 * side
        draw.arc([x - 95, 385, x + 95, 490], 205, 335, "#3a2416", 24)
        blob(draw, x, 490, 145, 80, "#ffffff")
        blob(draw, x, 490, 72, 72, "#4a2f1a")
        blob(draw, x, 490, 32, 32, "#000000")
    draw.line([(495, 520), (460, 650), (535, 655)], "#b57a52", 16, "curve")
    draw.chord([360, 630, 640, 830], 0, 180, "#9c3030")
    draw.chord([385, 695, 615, 775], 0, 180, "#ffffff")


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    for paint in (desk, seal, spider, face):
        image = Image.new("RGB", (1000, 1000))
        paint(ImageDraw(image))
        small = image.resize((SIZE, SIZE), Image.Resampling.LANCZOS)
        small.save(FOLDER / f"{paint.__name__}.png", optimize=True)


if __name__ == "__main__":
    main()
