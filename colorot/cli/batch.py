"""Running one job for each input: where its result goes, and how a failure is reported."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TypeAlias

from colorot.cli.jobs import Job, Result, in_order
from colorot.cli.progress import OnProgress, Progress, print_line, warn
from colorot.files.clips.formats import container_of
from colorot.files.errors import FileError, StrPath, message, naming_file
from colorot.files.paths import (
    Identity,
    check_output,
    check_output_folder,
    expand_inputs,
    identities,
    kind_of,
    output_paths,
    sidecars_among,
    skipped_subfolders,
)
from colorot.files.pictures.formats import BY_SUFFIX

# Reads one input, and returns the job that works on it.
StartJob: TypeAlias = Callable[[Path, Path | None, OnProgress], Job[Result]]


@dataclass(frozen=True)
class Batch:
    outputs: list[tuple[Path, Path | None]]  # each source, with its result's path or None
    protected: set[Identity]  # all files that the command reads, which no result may replace
    force: bool
    resumes: bool = False  # a result that is there already counts as done, and is not refused
    failed: list[Path] = field(default_factory=list)

    @classmethod
    def plan(
        cls,
        inputs: Sequence[str],
        output: str | None,
        others: Iterable[StrPath | None],
        force: bool,
        file_format: str | None = None,
    ) -> "Batch":
        """`others` are the further files that the command reads. `file_format` is `--format`."""
        if len(inputs) == 1:  # report a mistyped folder as missing, not as a wrong output name
            with naming_file(inputs[0]):
                Path(inputs[0]).stat()
        sources = expand_inputs(inputs)
        read = [*sources, *(Path(other) for other in others if other is not None)]
        protected = identities([*read, *sidecars_among(read)])
        suffix = file_format and f".{file_format}"
        if suffix:
            _check_format(suffix, sources, output)
        warn(skipped_subfolders(inputs, output))
        if output is None:
            return cls([(source, None) for source in sources], protected, force)
        folder = Path(output)
        several = len(inputs) > 1 or Path(inputs[0]).is_dir()
        is_folder = folder.is_dir() or output.endswith(("/", os.sep))
        if several or is_folder or (suffix and not folder.suffix):
            check_output_folder(folder)
            results = output_paths(sources, folder, suffix)
            outputs = zip(sources, results, strict=True)
            return cls(list(outputs), protected, force, resumes=several and not force)
        if suffix and BY_SUFFIX.get(folder.suffix.lower()) is not BY_SUFFIX[suffix]:
            problem = (
                f"--format {file_format} contradicts this name; give -o a folder, or end it in"
            )
            raise FileError(message(output, f"{problem} {suffix}"))
        batch = cls([(sources[0], folder)], protected, force)
        batch.check(sources[0], output)
        return batch

    @property
    def sources(self) -> list[Path]:
        return [source for source, _ in self.outputs]

    def in_order_of(self, sources: Iterable[Path]) -> "Batch":
        places = {source: place for place, source in enumerate(sources)}
        return replace(self, outputs=sorted(self.outputs, key=lambda each: places[each[0]]))

    def check(self, source: Path, output: StrPath, is_done: bool = False) -> None:
        may_exist = self.force or is_done
        check_output(output, inputs=self.protected, force=may_exist, kind=kind_of(source))

    def each(self, start_job: StartJob[Result]) -> Iterator[tuple[Path | None, Result]]:
        """Run the jobs under a progress bar, and yield each one's output path and result, in order.

        An input that fails is reported, added to `failed`, and skipped.
        """
        left = [each for each in self.outputs if each[0] not in self.failed]
        with Progress(len(left)) as progress:

            def job(source: Path, output: Path | None) -> Job[Result]:
                return start_job(source, output, progress.follow(source))

            with closing(in_order([partial(job, *each) for each in left], progress.stop)) as ended:
                for (source, output), outcome in zip(left, ended, strict=True):
                    progress.update(source, 1)
                    error = outcome.exception()
                    if isinstance(error, ValueError | MemoryError):
                        cause = "not enough memory" if isinstance(error, MemoryError) else error
                        warn([f"{error}" if isinstance(error, FileError) else f"{source}: {cause}"])
                        self.failed.append(source)
                    else:
                        yield output, outcome.result()

    def run(self, start_job: StartJob[str]) -> int:
        """Run the jobs, print each output with its job's remark, and return the exit status.

        The job of a result that is done already is started without an output.
        """
        done: set[Path] = set()

        def checked(source: Path, output: Path | None, on_progress: OnProgress) -> Job[str]:
            if output is not None:
                with naming_file(output.parent):
                    output.parent.mkdir(parents=True, exist_ok=True)
                with naming_file(output):
                    is_done = self.resumes and output.is_file() and output.stat().st_size > 0
                self.check(source, output, is_done)
                if is_done:
                    done.add(output)
            return start_job(source, None if output in done else output, on_progress)

        for output, remark in self.each(checked):
            if output is not None and output not in done:
                print_line(f"{output}: {remark}" if remark else str(output), sys.stdout)
        if done:
            kept = f"{len(done)} of {len(self.outputs)} results were there already, and are kept"
            warn([f"{kept}; if they have another look, add --force to make all anew"])
        if self.failed and len(self.outputs) > 1:
            names = ", ".join(map(str, self.failed))
            warn([f"{len(self.failed)} of {len(self.outputs)} failed: {names}"])
        return 1 if self.failed else 0


def _check_format(suffix: str, sources: list[Path], output: str | None) -> None:
    if output is None:
        raise ValueError("--format needs -o, a folder for the results")
    for clip in filter(container_of, sources):
        raise FileError(message(clip, f"--format is for photos, and a clip cannot be a {suffix}"))
