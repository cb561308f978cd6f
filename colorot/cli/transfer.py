"""`colorot transfer`."""

import math
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from colorot.checks import ArgumentError
from colorot.cli.batch import Batch
from colorot.cli.flags import naming_flags, refuse_for_clips, saving_from
from colorot.cli.jobs import Job, job_for, photo_bytes
from colorot.cli.lut import check_lut, report_lut
from colorot.cli.progress import OnProgress, Progress, warn
from colorot.cli.sequences import FrameLooks, frames_from, sequences_among
from colorot.files.clips.formats import container_of
from colorot.files.paths import by_stem
from colorot.files.pictures.masks import read_mask
from colorot.look import Look, file_ready
from colorot.matches import MATCHES, check_match
from colorot.matches.summary import Summary
from colorot.media import Media, Photo, open_media
from colorot.native import concurrently
from colorot.ot.solution import Step
from colorot.report import Report, outcome
from colorot.road import Fitting, Item, Items, Mode, Unread, looks_for, summarize_side
from colorot.settings import Controls, check_settings
from colorot.swatches import from_text
from colorot.vision.model import loader

_SOLVER_FLAGS = ("cost", "gamma_f", "q", "p", "backend")
# With --together, photos up to this many bytes stay in memory between the fit and their recoloring.
# The rest are read twice.
HELD_BYTES = 2**29
_SOLVER_SHARE = 0.8  # the solver's share of a photo's progress; a clip's counts only frames


class Transfer:
    """One run of the command. The constructor refuses all that can be checked before any work."""

    def __init__(self, arguments: Namespace, controls: Controls) -> None:
        self._arguments, self._controls = arguments, controls
        options = {name: getattr(arguments, name) for name in _SOLVER_FLAGS}
        check_settings(arguments.points, options)
        self._fitting = Fitting(arguments.match, arguments.points, options, controls)
        self._targets = [Path(target) for target in arguments.target or ()]
        self._swatches = None if self._targets else from_text(arguments.palette)
        folders = [target for target in self._targets if target.is_dir()]
        if folders and len(self._targets) > 1:
            raise ArgumentError("target", "takes one folder, which pairs by name, or else files")
        self._find_target = by_stem(folders[0]) if folders else None
        self._mode = Mode(arguments.together, bool(folders), arguments.follow)
        masks = arguments.source_mask, arguments.target_mask
        read = [*self._targets, *masks, *(folders[0].iterdir() if folders else ())]
        self._batch = Batch.plan(
            arguments.inputs, arguments.output, read, arguments.force, arguments.format
        )
        self._sequences = sequences_among(self._batch.sources) if arguments.follow else []
        if self._sequences:
            self._batch = self._batch.in_order_of(chain(*self._sequences))
        self._saving = saving_from(arguments, self._batch.sources)
        self._check_flags()
        check_lut(arguments, self._batch)
        self._source_mask, self._target_mask = (
            None if path is None else read_mask(path) for path in masks
        )
        self._target: Summary | None = None  # if all sources meet the same
        self._frame_looks: dict[Path, FrameLooks] = {}  # with --follow, for each picture
        self._original: Item | None = None  # in its place, a clip that is followed along
        self._shared: Look | None = None  # with --together
        self._save_look: Callable[[str, int | None, bool], tuple[str, ...]] | None = None  # --lut
        self._read_ahead: dict[Path, Media] = {}

    def run(self) -> int:
        arguments = self._arguments
        # The model is loaded on the main thread, where Ctrl-C can end a download.
        compares = MATCHES[arguments.match].compares and self._targets
        load_model = loader.weights if self._fitting.may_keep_skin or compares else lambda: None
        # A followed source looks for each of its shots in a target clip, which a summary lacks.
        if arguments.follow and len(self._targets) == 1 and container_of(self._targets[0]):
            (self._original,) = self._opened(self._targets)
        if self._find_target or self._original:
            load_model()
        else:
            _, self._target, _ = concurrently(load_model, self._common_target, self._read_first)
        if arguments.together:
            self._shared = self._fit_together()
        for paths in self._sequences:
            self._frame_looks |= dict.fromkeys(paths, self._follow(paths))
        status = self._batch.run(self._start_job)
        if self._save_look is not None and (status == 0 or self._shared):
            notes = self._save_look(arguments.lut, arguments.lut_size, arguments.force)
            report_lut(arguments.lut, notes, self._source_mask is not None)
        return status

    def _common_target(self) -> Summary:
        given = [self._swatches] if self._swatches else self._opened(self._targets)
        summary = summarize_side(given, "target", self._fitting)
        warn(summary.notes)
        return summary

    def _targets_for(self, sources: list[Path]) -> Items:
        if self._target is not None:
            return [self._target]
        if self._original is not None:
            return [self._original]
        assert self._find_target
        return self._opened([self._find_target(source) for source in sources])

    def _opened(self, targets: list[Path]) -> Unread:
        def opened(path: Path) -> Media:
            target = open_media(path, self._target_mask)
            warn(target.notes)
            return target

        return Unread(map(opened, targets), len(targets))

    def _read_first(self) -> None:
        """Read the first source while the target is summarized.

        A failure is ignored here, since the source is then read again, and reported in its turn.
        """
        if not container_of(first := self._batch.sources[0]):
            with suppress(ValueError, MemoryError):
                self._read_ahead[first] = open_media(first, self._source_mask)

    def _read(self, path: Path) -> Media:
        source = self._read_ahead.pop(path, None) or open_media(path, self._source_mask)
        if not self._shared:  # with --together, the notes were printed during the fit
            warn(source.notes)
        return source

    def _start_job(self, path: Path, output: Path | None, on_progress: OnProgress) -> Job[str]:
        saves_look = self._arguments.lut is not None and self._save_look is None
        if output is None and not saves_look:
            return Job(str)
        source = self._read(path)
        # A frame's look comes from those before it, so it is taken here, in the frames' order.
        known = self._frame_looks[path].of(path) if self._sequences else self._shared

        def work() -> str:
            reports: list[Report] = []
            with naming_flags(self._arguments):
                looks = iter([known]) if known else self._looks(source, path, on_progress)
                looks = self._noted(looks, reports, known)
                if saves_look:
                    look = next(looks)
                    looks = chain([look], looks)
                    ready = file_ready(look, source.picture, source.mask, self._arguments.lut)
                    self._save_look = partial(source.save_look, ready)
                if output is not None:
                    warn(source.save(output, looks, self._saving, on_progress))
            last = outcome(reports[-1], self._arguments.match, self._controls)
            if not self._arguments.names_match and path == self._batch.sources[0]:
                last += "; --match auto gives the app's result"
            return last if len(reports) == 1 else f"{len(reports)} looks; the last: {last}"

        return Job(work) if saves_look else job_for(source, work)

    def _looks(self, source: Media, path: Path, on_progress: OnProgress) -> Iterator[Look]:
        def on_step(step: Step, *_: object) -> None:
            share = math.log1p(step.gamma) / math.log1p(self._arguments.gamma_f)
            on_progress(_SOLVER_SHARE * share)

        progress = on_step if isinstance(source, Photo) else None
        fitting = replace(
            self._fitting,
            progress=progress,
            on_tracking=on_progress,
            shows_solve=len(self._batch.sources) == 1,
        )
        return looks_for([source], self._targets_for([path]), self._mode, fitting)

    def _noted(
        self, looks: Iterator[Look], reports: list[Report], known: Look | None = None
    ) -> Iterator[Look]:
        """Pass the looks on. Each fit's report is added to `reports`, and its new notes printed.

        The notes of `known` have been printed already.
        """
        said = set(self._target.notes if self._target else ())
        if known:
            said.update(known._report.notes)
        for look in looks:
            if look._report not in reports[-1:]:
                reports.append(look._report)
                warn(note for note in look._report.notes if note not in said)
                said.update(look._report.notes)
            yield look

    def _follow(self, paths: list[Path]) -> FrameLooks:
        """Track the pictures' drift, so that a bad frame is refused before any is written."""
        source = frames_from(paths, self._source_mask)
        if self._find_target:
            originals = [self._find_target(path) for path in paths]
            targets: Items = [frames_from(originals, self._target_mask)]
        else:
            targets = self._targets_for(paths)
        with Progress(1) as progress, naming_flags(self._arguments):
            fitting = replace(self._fitting, on_tracking=progress.follow(paths[0].parent))
            looks = self._noted(looks_for([source], targets, self._mode, fitting), [])
            return FrameLooks(paths, chain([next(looks)], looks))

    def _fit_together(self) -> Look:
        batch = self._batch

        def start_job(path: Path, *_: object) -> Job[Summary]:
            self._targets_for([path])  # refuses a source that has no target of its name
            source = self._read(path)
            sizes = [photo_bytes(each) or 0 for each in (source, *self._read_ahead.values())]
            if isinstance(source, Photo) and sum(sizes) <= HELD_BYTES:
                self._read_ahead[path] = source

            def work() -> Summary:
                with naming_flags(self._arguments):
                    return summarize_side([source], "source", self._fitting)

            return job_for(source, work)

        summaries = Unread((summary for _, summary in batch.each(start_job)), len(batch.sources))
        sources = summarize_side(summaries, "source", self._fitting)
        targets = self._targets_for([path for path in batch.sources if path not in batch.failed])
        return next(self._noted(looks_for([sources], targets, self._mode, self._fitting), []))

    def _check_flags(self) -> None:
        arguments, sources = self._arguments, self._batch.sources
        if arguments.follow and (arguments.lut or arguments.together):
            other = "--lut" if arguments.lut else "--together"
            cause = "its table changes from frame to frame, so there is no single look"
            raise ValueError(f"--follow cannot be used with {other}: {cause}")
        if arguments.follow and not (self._sequences or any(map(container_of, sources))):
            raise ValueError("--follow is for clips and folders of frames, and no source is one")
        of_both = {f"--match {arguments.match}": not MATCHES[arguments.match].takes_sets}
        refuse_for_clips(sources, {"--source-mask": arguments.source_mask} | of_both)
        refuse_for_clips(self._targets, {"--target-mask": arguments.target_mask} | of_both)
        is_pooled = (
            len(self._targets) > 1
            or (arguments.together and len(sources) > 1)
            or bool(self._sequences)
        )
        check_match(arguments.match, bool(self._swatches), is_pooled)
        if self._swatches and arguments.target_mask:
            raise ValueError("--target-mask needs a --target, not a --palette")
        if arguments.lut and len(sources) > 1 and not arguments.together:
            raise ValueError(
                "--lut needs one source, since each gets its own match; or add --together"
            )
