"""All that a result is made from. A page sends it with every request."""

import hashlib
import re
from dataclasses import dataclass, field, replace
from typing import Any

from colorot.checks import check_choice
from colorot.files.errors import one_line
from colorot.saving import Saving
from colorot.settings import Controls
from colorot.swatches import PALETTES
from colorot.ui.picks import MIDDLE, PickedFile

FORMATS = {".jpg": "JPEG", ".png": "PNG", ".tif": "TIFF", ".webp": "WebP"}


@dataclass(frozen=True)
class Recipe:
    # Keeps a solve that one visitor stopped early from being served to others.
    visitor: str = field(repr=False)
    source: PickedFile
    target: PickedFile | None  # a photo or a saved look
    palette: str | None
    together: tuple[PickedFile, ...]  # the sources that share one look, if any do
    match: str
    points: int
    solver: tuple[tuple[str, Any], ...]
    controls: Controls = field(default_factory=Controls)
    saving: Saving = field(default_factory=Saving)
    look_name: str = field(default="", repr=False, compare=False)  # as typed; it changes no pixel

    @classmethod
    def parse(cls, sent: dict[str, Any]) -> "Recipe":
        palette, solver = sent.get("palette"), sent["solver"]
        if palette is not None and not re.fullmatch("[0-9a-f]{6}", palette):  # or an exact color
            check_choice("palette", palette, list(PALETTES))
        saving = Saving(**sent.get("saving", {}), force=False)
        if saving.suffix is not None:
            check_choice("format", saving.suffix, list(FORMATS))
        return cls(
            str(sent["visitor"])[:64],
            PickedFile.parse(sent["source"]).at(sent.get("moment", MIDDLE)),
            PickedFile.parse(sent["target"]) if sent.get("target") and not palette else None,
            palette,
            tuple(map(PickedFile.parse, sent.get("together", ()))),
            sent["match"],
            solver["points"],
            tuple((name, solver[name]) for name in ("cost", "gamma_f", "q", "p", "backend")),
            Controls(**sent["controls"]),
            saving,
            one_line(str(sent.get("lookName", ""))[:200]).strip(),
        )

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.solver)

    @property
    def picks(self) -> list[PickedFile]:
        return [self.source, *([self.target] if self.target else []), *self.together]

    @property
    def look_key(self) -> "Recipe":
        """The look's cache key: this recipe without the parts that do not change the look."""
        return replace(self.of_whole_set, controls=Controls(), saving=Saving())

    @property
    def of_whole_set(self) -> "Recipe":
        """Equal for all photos that share one look, and for all frames of a clip."""
        return replace(self, source=(self.together[0] if self.together else self.source).at())

    def name(self, stem: str, suffix: str, variant: object = None) -> str:
        """A download's file name, with a hash of the recipe so that different results differ."""
        tag = hashlib.sha256(
            repr((replace(self, source=self.source.at()), variant)).encode()
        ).hexdigest()[:6]
        reference = self.palette or (self.target and self.target.stem)
        return f"{stem}-{reference}-{tag}{suffix}"
