"""One piece of work for each input: where results go, progress, and failures."""

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from tqdm import tqdm

from colorot.files.errors import FileError, blaming, one_line
from colorot.files.paths import check_output, check_output_folder, expand_inputs, output_paths
from colorot.picture import Picture

# Gets a picture, and a function to tell the share of it that is done. Gives a result and a remark.
Work = Callable[[Picture, Callable[[float], None]], tuple[Picture, str]]

_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"


@dataclass(frozen=True)
class Batch:
    sources: list[Path]
    outputs: list[Path]
    protected: list[Path]  # every file that the command reads
    force: bool

    @classmethod
    def plan(
        cls, inputs: Sequence[str], output: str, others: Iterable[str | None], force: bool
    ) -> "Batch":
        if len(inputs) == 1:  # or a mistyped folder would be blamed on the output's name
            with blaming(inputs[0]):
                Path(inputs[0]).stat()
        sources = expand_inputs(inputs)
        protected = [*sources, *(Path(other) for other in others if other is not None)]
        folder = Path(output)
        several = len(inputs) > 1 or Path(inputs[0]).is_dir()
        if not (several or folder.is_dir() or output.endswith(("/", os.sep))):
            check_output(output, inputs=protected, force=force)
            return cls(sources, [Path(output)], protected, force)
        check_output_folder(folder)
        return cls(sources, output_paths(sources, folder), protected, force)

    def run(self, work: Work) -> int:
        """Go through every input, past any that fail. Gives the exit status."""
        failed = []
        self.outputs[0].parent.mkdir(parents=True, exist_ok=True)
        with tqdm(total=len(self.sources), bar_format=_BAR, leave=False, disable=None) as bar:
            for done, (source, output) in enumerate(zip(self.sources, self.outputs, strict=True)):

                def advance(share: float, done: int = done) -> None:
                    bar.update(done + share - bar.n)

                advance(0)
                bar.set_description_str(one_line(f"{source.name} ({done + 1}/{len(self.sources)})"))
                try:
                    self._run_one(work, source, output, advance)
                except (ValueError, MemoryError) as error:
                    cause = "not enough memory" if isinstance(error, MemoryError) else error
                    warn([f"{error}" if isinstance(error, FileError) else f"{source}: {cause}"])
                    failed.append(str(source))
        if failed and len(self.sources) > 1:
            warn([f"{len(failed)} of {len(self.sources)} failed: {', '.join(failed)}"])
        return 1 if failed else 0

    def _run_one(
        self, work: Work, source: Path, output: Path, advance: Callable[[float], None]
    ) -> None:
        check_output(output, inputs=self.protected, force=self.force)
        picture = Picture.load(source)
        warn(picture.notes)
        picture, remark = work(picture, advance)  # one name, so that the source is freed
        warn(picture.save(output, force=self.force))
        tqdm.write(one_line(f"{output}: {remark}" if remark else str(output)))


def warn(lines: Iterable[str]) -> None:
    for line in lines:
        tqdm.write(one_line(f"colorot: {line}"), file=sys.stderr)
