"""One piece of work for each input: where results go, progress, and failures."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from tqdm import tqdm

from colorot.files.clips.formats import container_of
from colorot.files.errors import FileError, StrPath, blaming, one_line
from colorot.files.paths import check_output, check_output_folder, expand_inputs, output_paths

Advance = Callable[[float], None]  # tells the share of one input's work that is done

_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}, {remaining} left"


@dataclass(frozen=True)
class Batch:
    outputs: list[tuple[Path, Path | None]]  # each source with its result, if it is to have one
    protected: list[Path]  # every file that the command reads
    force: bool
    failed: list[Path] = field(default_factory=list)

    @classmethod
    def plan(
        cls,
        inputs: Sequence[str],
        output: str | None,
        others: Iterable[StrPath | None],
        force: bool,
    ) -> "Batch":
        if len(inputs) == 1:  # or a mistyped folder would be blamed on the output's name
            with blaming(inputs[0]):
                Path(inputs[0]).stat()
        sources = expand_inputs(inputs)
        protected = [*sources, *(Path(other) for other in others if other is not None)]
        if output is None:
            return cls([(source, None) for source in sources], protected, force)
        folder = Path(output)
        several = len(inputs) > 1 or Path(inputs[0]).is_dir()
        if several or folder.is_dir() or output.endswith(("/", os.sep)):
            check_output_folder(folder)
            return cls(
                list(zip(sources, output_paths(sources, folder), strict=True)), protected, force
            )
        batch = cls([(sources[0], folder)], protected, force)
        batch.check(sources[0], output)
        return batch

    @property
    def sources(self) -> list[Path]:
        return [source for source, _ in self.outputs]

    def check(self, source: Path, output: StrPath) -> None:
        is_clip = container_of(source) is not None
        kind: Literal["clip", "picture"] = "clip" if is_clip else "picture"
        check_output(output, inputs=self.protected, force=self.force, kind=kind)

    def each(self) -> Iterator[tuple[Path, Path | None, Advance]]:
        """The inputs that have not failed, under a progress bar."""
        with tqdm(
            total=len(self.outputs), bar_format=_BAR, leave=False, disable=None, miniters=0
        ) as bar:
            for done, (source, output) in enumerate(self.outputs):

                def advance(share: float, done: int = done) -> None:
                    bar.update(done + share - bar.n)

                if source not in self.failed:
                    advance(0)
                    count = f"{done + 1}/{len(self.outputs)}"
                    bar.set_description_str(one_line(f"{source.name} ({count})"))
                    yield source, output, advance

    @contextmanager
    def going_on_past(self, source: Path) -> Iterator[None]:
        try:
            yield
        except (ValueError, MemoryError) as error:
            cause = "not enough memory" if isinstance(error, MemoryError) else error
            warn([f"{error}" if isinstance(error, FileError) else f"{source}: {cause}"])
            self.failed.append(source)

    def run(self, work: Callable[[Path, Path | None, Advance], str]) -> int:
        """`work` gives a remark on its result. Gives the exit status."""
        for source, output, advance in self.each():
            with self.going_on_past(source):
                if output is not None:
                    with blaming(output.parent):
                        output.parent.mkdir(parents=True, exist_ok=True)
                    self.check(source, output)
                remark = work(source, output, advance)
                if output is not None:
                    tqdm.write(one_line(f"{output}: {remark}" if remark else str(output)))
        if self.failed and len(self.outputs) > 1:
            names = ", ".join(map(str, self.failed))
            warn([f"{len(self.failed)} of {len(self.outputs)} failed: {names}"])
        return 1 if self.failed else 0


def warn(lines: Iterable[str]) -> None:
    for line in lines:
        tqdm.write(one_line(f"colorot: {line}"), file=sys.stderr)
