"""How a visitor wants a picture written."""

from dataclasses import dataclass
from typing import Any

from colorot.checks import check_choice
from colorot.picture import check_saving

FORMATS = {".jpg": "JPEG", ".png": "PNG", ".tif": "TIFF", ".webp": "WebP"}


@dataclass(frozen=True)
class Saving:
    suffix: str | None = None  # None keeps the photo's format
    quality: int | None = None
    size: int | None = None
    location: bool = True

    @classmethod
    def parse(cls, sent: dict[str, Any]) -> "Saving":
        saving = cls(**sent)
        if saving.suffix is not None:
            check_choice("format", saving.suffix, list(FORMATS))
        check_saving(saving.quality, saving.size)
        return saving

    @property
    def flags(self) -> list[str]:
        numbers = {"--quality": self.quality, "--size": self.size}
        words = [word for flag, value in numbers.items() if value for word in (flag, str(value))]
        return words + ["--no-location"] * (not self.location)
