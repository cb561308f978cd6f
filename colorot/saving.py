"""How a result is written, for the command and the page alike."""

from dataclasses import dataclass

from colorot.checks import check_number


@dataclass(frozen=True)
class Saving:
    """See `Picture.save` for the last four."""

    suffix: str | None = None  # the format of results that the user does not name; None keeps it
    quality: int | None = None
    size: int | None = None
    location: bool = True
    force: bool = False

    def __post_init__(self) -> None:
        if self.quality is not None:
            check_number("quality", self.quality, least=1, most=100, whole=True)
        if self.size is not None:
            check_number("size", self.size, least=1, whole=True)
