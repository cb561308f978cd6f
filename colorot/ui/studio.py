"""What all pages and API callers of one server share."""

import copy
import gc
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from colorot.arrays import Pixels
from colorot.files.clips.formats import container_of, refuse_unread_clip
from colorot.files.luts.hald import is_table
from colorot.look import load_look
from colorot.matches import check_match
from colorot.matches.summary import Summary
from colorot.media import open_clip
from colorot.native import one_blas_thread
from colorot.picture import Picture, load_picture
from colorot.settings import check_settings
from colorot.ui.examples import example_path
from colorot.ui.hosting.decoders import Decoders
from colorot.ui.hosting.limits import MEGABYTE, NO_CLIPS, Limits
from colorot.ui.hosting.memory import Memory
from colorot.ui.hosting.storage import MissingError, Storage
from colorot.ui.hosting.workers import Job, Workers
from colorot.ui.picks import CachedLook, CachedPicture, OpenedPhoto, PickedFile
from colorot.ui.recipe import Recipe
from colorot.ui.warm_up import warm_first_picture, warm_the_rest
from colorot.vision.cache import forget
from colorot.vision.feathering import feathered
from colorot.vision.model import loader
from colorot.vision.selection import select

if TYPE_CHECKING:
    from colorot.video import Clip

_LOOK_SUFFIXES = (".colorot", ".cube", ".xmp")  # a Hald table is told from a photo by its pixels


class Studio:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.storage = Storage(limits)
        self.memory = Memory(limits)
        self.solvers = Workers(limits)
        # A separate pool, so that a slider or a zoom does not wait behind solves.
        self.renderers = Workers(limits)
        self.jobs: dict[str, Job] = {}  # by their tickets
        self.warm = threading.Event()
        self.model = loader.status  # the vision model's status when the latest job began
        self._decoders = Decoders(limits)
        self._lock = threading.Lock()
        self._stopping = threading.Event()
        self._running = ExitStack()
        # Not a daemon: one that the exit finds inside OpenCV aborts the process.
        self._warming = threading.Thread(target=self._warm_up, daemon=False)

    def start(self, sweep_sessions: Callable[[], None]) -> None:
        """Get the vision model, and begin the background work. A second call does nothing."""
        if self._warming.ident is not None:
            return
        self._running.enter_context(one_blas_thread())
        loader.load_in_background()
        for task in self._decoders.start, lambda: self._tidy(sweep_sessions):
            threading.Thread(target=task, daemon=True).start()
        self._warming.start()

    def stop(self, seconds: float) -> bool:
        """End the jobs and the warm-up. Returns whether they all ended in that time."""

        def wait() -> None:
            self.solvers.shut_down()
            self.renderers.shut_down()
            if self._warming.is_alive():
                self._warming.join()
            self._running.close()

        self._stopping.set()
        self.abandon_jobs()
        waiting = threading.Thread(target=wait, daemon=True)
        waiting.start()
        waiting.join(seconds)
        return not waiting.is_alive()

    @contextmanager
    def for_one_job(self, owner: object = None) -> Iterator["Studio"]:
        """A copy of the studio that keeps the same cache for the length of a job.

        When the vision model arrives, the cache is replaced, since it holds results made without
        the model. A job that is running then still writes to the old one, which nobody else reads.
        """
        with self._lock:
            earlier, self.model = self.model, loader.status
            if self.model.path != earlier.path:
                self.memory = Memory(self.limits)
            snapshot = copy.copy(self)
        snapshot.storage = self.storage.owned_by(owner)
        yield snapshot

    def clear(self, owner: object) -> None:
        """Delete one browser's files, and what the caches hold of them."""
        deleted = self.storage.owned_by(owner).delete_owned()

        def is_from_deleted(key: object) -> bool:
            if isinstance(key, PickedFile):
                return key.upload in deleted
            parts = key.picks if isinstance(key, Recipe) else key if isinstance(key, tuple) else ()
            return any(map(is_from_deleted, parts))

        if deleted:
            self.memory.drop(is_from_deleted)
            forget()

    def check(self, points: int, options: dict[str, Any], match: str) -> None:
        check_match(match)
        check_settings(points, options)
        if points > self.limits.points:
            raise ValueError(f"Sorry, this server takes up to {self.limits.points:,} points.")

    def require(self, picks: Sequence[PickedFile]) -> None:
        """Refuse more than a shoot may hold, and name the uploads that are gone."""
        sizes, missing, limits = [], list[object](), self.limits
        for upload in {pick.upload for pick in picks} - {None}:
            try:
                sizes.append(self.storage.upload(upload).stat().st_size)
            except (MissingError, OSError):
                missing.append(upload)
        is_too_much = sum(sizes) > limits.shoot_bytes + limits.upload_bytes  # with its reference
        if len(set(picks)) > limits.shoot_photos + 1 or is_too_much:
            raise ValueError(
                f"Sorry, this server takes shoots of up to {limits.shoot_photos} photos"
                f" and {limits.shoot_bytes // MEGABYTE} MB."
            )
        if missing:
            raise MissingError(missing)

    def wait_until_warm(self, job: Job) -> None:
        while not self.warm.is_set():
            job.update(status="Preparing. The very first start takes a few seconds more…")
            job.check_stop()
            self.warm.wait(0.1)

    def path(self, pick: PickedFile) -> Path:
        if pick.is_lost:
            raise ValueError(
                f"{pick.name}: the browser cannot read this file. It may have been moved,"
                " changed or deleted; please add it again."
            )
        return example_path(pick.name) if pick.upload is None else self.storage.upload(pick.upload)

    def clip(self, pick: PickedFile) -> "Clip | None":
        """The file as a clip, or None if it is not one."""
        refuse_unread_clip(path := self.path(pick), pick.name)
        if not container_of(path):
            return None
        if not self.limits.takes_clips:
            raise ValueError(f"{pick.name}: {NO_CLIPS}")
        return self.memory.keep(("clip", pick.at()), partial(open_clip, path, pick.name))

    def _clip_summary(self, clip: "Clip", pick: PickedFile, role: str) -> Summary:
        """It is the same for all of the clip's frames."""

        def make() -> Summary:
            summary = clip.summary(self.limits.points, role, finds_faces=role == "source")
            return replace(summary, notes=(*clip.notes, *summary.notes))

        return self.memory.keep(("summary", role, pick.at()), make)

    def picture(self, pick: PickedFile, keep: bool = True) -> Picture:
        """The picture at full size.

        Pass `keep=False` for one that is needed only once, or a shoot's photos would push
        everything else out of the cache.
        """

        def read() -> CachedPicture:
            if clip := self.clip(pick):
                return CachedPicture(clip.frame_at(pick.moment))
            path = self.path(pick)
            if pick.upload is None:
                return CachedPicture(load_picture(path, name=pick.name))
            reader = partial(load_picture, path, self.limits.pixels, pick.name)
            return CachedPicture(self._decoders.read(pick.name, reader))

        return self.memory.keep(("whole", pick.unmasked), read, store=keep).picture

    def mask(self, pick: PickedFile) -> Pixels | None:
        if not pick.strokes:
            return None

        def make() -> Pixels:
            if not pick.feather:
                return select(self.picture(pick).pixels, pick.strokes, pick.is_inverted)
            sharp = self.mask(replace(pick, feather=0.0))
            assert sharp is not None
            return feathered(self.picture(pick).pixels, sharp, pick.feather)

        return self.memory.keep(("mask", pick), make)

    def open(self, pick: PickedFile, role: str, keep: bool = True) -> OpenedPhoto:
        def make() -> OpenedPhoto:
            if clip := self.clip(pick):
                summary = self._clip_summary(clip, pick, role)
                return OpenedPhoto.of_frame(clip.frame_at(pick.moment), summary, clip.seconds)
            mask = self.mask(pick)
            if mask is not None and not mask.any():
                raise ValueError(f"The mask of {pick.name} selects nothing. Paint or clear it.")
            return OpenedPhoto.of(self.picture(pick, keep), mask, self.limits.points, role)

        return self.memory.keep((role, pick), make)

    def open_in_shoot(self, pick: PickedFile) -> OpenedPhoto:
        if self.clip(pick):
            raise ValueError(f"{pick.name}: a clip cannot be part of a shoot.")
        return self.open(pick, "source", keep=False)

    def open_reference(self, pick: PickedFile) -> OpenedPhoto | CachedLook:
        def load() -> CachedLook:
            reader = partial(load_look, self.path(pick), pick.name)
            return CachedLook(self._decoders.read(pick.name, reader))

        kept: OpenedPhoto | CachedLook | None = self.memory.get(("target", pick))
        if (
            kept is None
            and not self.clip(pick)
            and (pick.name.lower().endswith(_LOOK_SUFFIXES) or is_table(self.picture(pick).pixels))
        ):
            return self.memory.keep(("target", pick), load)
        return kept or self.open(pick, "target")

    def abandon_jobs(self) -> None:
        for job in list(self.jobs.values()):
            job.is_abandoned = True

    def _warm_up(self) -> None:
        with suppress(RuntimeError):  # the server is shutting down
            try:
                warm_first_picture()
            finally:
                self.warm.set()
            warm_the_rest(self._wait_for_a_pause)

    def _wait_for_a_pause(self) -> None:
        while threading.main_thread().is_alive() and not self._stopping.wait(0.2):
            if not self.jobs:
                return
        raise RuntimeError("the server is shutting down")

    def _tidy(self, sweep_sessions: Callable[[], None]) -> None:
        while True:
            time.sleep(min(30, 6 * self.limits.keep_minutes))
            self.storage.sweep()
            self.memory.sweep()
            forget()
            sweep_sessions()
            # Finished jobs are in reference cycles, which keep their pictures in memory.
            gc.collect()
