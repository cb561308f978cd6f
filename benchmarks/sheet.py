"""A labeled grid of pictures."""

from collections.abc import Sequence
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont, ImageOps

from benchmarks.datasets import Rgb

WIDTH, HEIGHT, LABEL, GAP = 360, 240, 26, 6


def save_sheet(rows: Sequence[dict[str, Rgb]], path: Path) -> None:
    across, down = WIDTH + GAP, LABEL + HEIGHT + GAP
    sheet = Image.new("RGB", (GAP + across * len(rows[0]), down * len(rows)), "white")
    draw, font = ImageDraw.Draw(sheet), ImageFont.load_default(16)
    for row, pictures in enumerate(rows):
        for column, (label, pixels) in enumerate(pictures.items()):
            left, top = GAP + column * across, row * down
            draw.text((left, top + 4), label, "black", font)
            small = ImageOps.contain(Image.fromarray(pixels), (WIDTH, HEIGHT))
            sheet.paste(small, (left, top + LABEL))
    sheet.save(path, quality=88)
