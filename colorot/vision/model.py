"""Getting the vision model: from a folder that the user names, the hub's cache, or the hub.

A process tries once. If that fails, it logs one note, and whatever needs the model falls back on
something simpler.
"""

import hashlib
import logging
import os
import shutil
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from colorot.vision.dinov2 import Weights

REPOSITORY, FILE = "facebook/dinov2-small", "model.safetensors"
REVISION = "ed25f3a31f01632728cabb09d1542f84ab7b0056"
SHA256 = "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"
BYTES = 88_249_960

_CONSEQUENCE = (
    "Without it, photos count as unrelated, the content match is the palette match, and skin and"
    " selections are found by color alone. To get it, run `colorot check` while online, or set"
    f" COLOROT_MODEL to a folder that holds {FILE} of huggingface.co/{REPOSITORY}."
)


class ModelError(Exception):
    """The model cannot be had. The message is the cause, as part of a sentence."""


class Status(NamedTuple):
    """If none of these is set, the model has not been asked for yet, or is being read."""

    path: Path | None = None  # where the model lies, once it is loaded
    downloaded: float | None = None  # the share that has arrived, while a download runs
    note: str | None = None  # what is missing and how to get it, after a failure


class Loader:
    """Holds the process's one copy of the weights. Any thread may use it."""

    def __init__(self) -> None:
        self.status = Status()
        self._weights: Weights | None = None
        self._lock = threading.Lock()
        self._is_in_background = False

    def weights(self) -> Weights | None:
        """Load the model at first need, and download it if necessary. None if it is missing."""
        if not self._is_in_background:
            self._load()
        return self._weights

    def load_in_background(self) -> None:
        """For a server: load a copy that is here now, or else download one on another thread.

        From then on, `weights` waits for no download, and gives None until that has ended.
        """
        self._is_in_background = True
        thread = threading.Thread(target=self._load, daemon=True)
        thread.start()
        while thread.is_alive() and self.status.downloaded is None:
            thread.join(0.01)

    def _load(self) -> None:
        with self._lock:
            if self.status.path or self.status.note:
                return
            try:
                path = _verified_path(self._on_progress)
                from safetensors.numpy import load_file

                self._weights = load_file(path)
                self.status = Status(path)
            except (ModelError, OSError) as error:
                cause = str(error)
                if isinstance(error, OSError):
                    cause = f"{error.filename or FILE} cannot be read ({error.strerror or error})"
                # The cause may name paths, which a server's visitors should not see.
                self.status = Status(note=f"The vision model is missing. {_CONSEQUENCE}")
                log = logging.getLogger("colorot")
                log.warning("The vision model is missing: %s. %s", cause, _CONSEQUENCE)

    def _on_progress(self, share: float) -> None:
        self.status = Status(downloaded=share)


loader = Loader()


def _verified_path(on_progress: Callable[[float], None]) -> Path:
    if folder := _named_folder():
        if not (path := Path(folder, FILE).expanduser()).is_file():
            raise ModelError(f"COLOROT_MODEL names {folder}, which holds no {FILE}")
        if not _is_intact(path):
            raise ModelError(f"{path} is damaged, or is another model")
        return path
    if not ((path := _cached_path()).is_file() and _is_intact(path)):
        on_progress(0.0)
        if not _is_intact(path := _download(on_progress, replaces=path.exists())):
            raise ModelError("the download arrived damaged")
    # The hub's client never takes up or removes the download of a process that was ended.
    with suppress(OSError):
        for unfinished in path.parents[2].glob(f"blobs/{SHA256}*.incomplete"):
            unfinished.unlink()
    return path


def _named_folder() -> str:
    return os.environ.get("COLOROT_MODEL", "")


def _cached_path() -> Path:
    """By the cache's documented layout, since the hub's own look-up is slow to import."""
    from huggingface_hub.constants import HF_HUB_CACHE

    folder = f"models--{REPOSITORY.replace('/', '--')}"
    return Path(HF_HUB_CACHE, folder, "snapshots", REVISION, FILE)


def _is_intact(path: Path) -> bool:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == SHA256


def _download(on_progress: Callable[[float], None], replaces: bool) -> Path:
    import huggingface_hub as hub

    cache = next(folder for folder in _cached_path().absolute().parents if folder.exists())
    if shutil.disk_usage(cache).free < BYTES:
        raise ModelError(f"the disk that holds {cache} has no room for its {BYTES // 10**6} MB")
    # Windows allows ordinary accounts no symbolic links. For one file that costs nothing, but the
    # hub's client would print a long warning.
    warnings.filterwarnings("ignore", ".*cache-system uses symlinks", UserWarning)
    # The hub's client would log each retry, and the one note says all that matters.
    verbosity = hub.logging.get_verbosity()
    hub.logging.set_verbosity_error()  # type: ignore[no-untyped-call]
    try:
        _require_hub()
        with _showing_progress(on_progress) as counter:
            options: dict[str, Any] = {"revision": REVISION, "force_download": replaces}
            # Beside transformers 4, as often in ComfyUI, the hub's client is too old to take a bar.
            options |= {} if hub.__version__.startswith("0.") else {"tqdm_class": counter}
            return Path(hub.hf_hub_download(REPOSITORY, FILE, **options))
    except ModelError:
        raise
    except Exception as error:  # their types depend on the hub's version and its HTTP client
        cause = getattr(error, "strerror", None) or "the connection broke off"
        raise ModelError(f"the download to {cache} failed ({cause})") from error
    finally:
        hub.logging.set_verbosity(verbosity)


def _require_hub() -> None:
    """Fail after one request where the download itself would retry for minutes."""
    import huggingface_hub as hub
    from huggingface_hub.constants import HF_HUB_ETAG_TIMEOUT

    url, answer = hub.hf_hub_url(REPOSITORY, FILE, revision=REVISION), Future[object]()

    def ask() -> None:
        try:
            answer.set_result(hub.get_hf_file_metadata(url, timeout=HF_HUB_ETAG_TIMEOUT))
        except Exception as error:
            answer.set_exception(error)

    # The request's own timeout does not cover a name server that never answers.
    threading.Thread(target=ask, daemon=True).start()
    try:
        answer.result(HF_HUB_ETAG_TIMEOUT)
    except Exception as error:
        raise ModelError("the Hugging Face Hub cannot be reached") from error


@contextmanager
def _showing_progress(on_progress: Callable[[float], None]) -> Iterator[Any]:
    """Draw a bar on a terminal, and give the class through which the hub reports its bytes."""
    from tqdm import tqdm

    title = "colorot: fetching the vision model, once"
    with tqdm(desc=title, total=BYTES, unit="B", unit_scale=True, leave=False, disable=None) as bar:

        class Counter(tqdm):  # type: ignore[misc]
            """The hub may count the same bytes twice, as they arrive and as they are written."""

            most = 0

            def __init__(self, *_: Any, initial: int = 0, **__: Any) -> None:
                super().__init__(total=BYTES, disable=True)
                self.count = initial

            def update(self, n: int = 1) -> None:
                self.count += n
                Counter.most = min(max(Counter.most, self.count), BYTES)
                on_progress(Counter.most / BYTES)
                bar.update(Counter.most - bar.n)

        yield Counter
