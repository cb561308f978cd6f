"""What KeOps needs in order to build its GPU code, and its own words when that fails.

KeOps looks for a CUDA toolkit. NVIDIA's wheels hold the same compiler and headers, but not in a
toolkit's layout, so a folder of links gives them that layout.
"""

import io
import os
import platform
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

_printed = io.StringIO()  # KeOps prints a compiler's errors, and raises only later and vaguely


def cache_folder() -> Path:
    """Return the folder in which KeOps keeps what it builds, without its slow import."""
    default = Path.home() / ".cache" / f"keops{metadata.version('keopscore')}"
    return Path(os.environ.get("KEOPS_CACHE_FOLDER", default))


def is_built() -> bool:
    """Return whether KeOps has built its GPU binder for this system and this Python."""
    system = f"{'_'.join(platform.uname()[:3])}_p{platform.python_version()}"
    return bool(find_spec("pykeops")) and any((cache_folder() / system).glob("pykeops_nvrtc*.so"))


def unquotable_path() -> str | None:
    """Return a path that KeOps would break, since it puts paths into shell commands unquoted."""
    package = find_spec("pykeops")
    for path in str(cache_folder()), sys.executable, (package and package.origin) or "":
        if re.search(r"""[\s'"`$&;|<>()\\]""", path):
            return path
    return None


def complaint() -> str | None:
    """Return the first compiler error that KeOps printed, or else its last warning."""
    text = _printed.getvalue()
    errors = re.findall(r"(?:fatal )?error: .*|cannot find -l.*", text)
    warnings = re.findall(r"Warning : (?!There were)(.*)", text)
    return next(iter(errors + warnings[::-1]), None)


@contextmanager
def building() -> Iterator[None]:
    """Point KeOps at NVIDIA's wheels, and keep what it prints.

    The environment is restored afterwards, because other libraries read CUDA_PATH too.
    """
    with TemporaryDirectory() as folder:
        settings = {"KEOPS_VERBOSE": "1", "PYKEOPS_VERBOSE": "1"} | _toolkit(Path(folder))
        before = {name: os.environ.pop(name) for name in settings if name in os.environ}
        os.environ.update(settings)
        try:
            with redirect_stdout(_printed):
                yield
        finally:
            for name in settings:
                del os.environ[name]
            os.environ.update(before)


def _toolkit(folder: Path) -> dict[str, str]:
    """Fill the folder with links, and return the environment variables that lead KeOps to it.

    Without a driver or the wheels there are none, and KeOps itself says what it misses.
    """
    if sys.platform != "linux":
        return {}
    from cuda import pathfinder

    (folder / "lib").mkdir()
    (folder / "include").mkdir()
    try:
        # KeOps loads these by their bare names, which works because they are then loaded already.
        for name in "cuda", "nvrtc", "cudart":
            library = pathfinder.load_nvidia_dynamic_lib(name)
            (folder / "lib" / f"lib{name}.so").symlink_to(str(library.abs_path))
    except pathfinder.DynamicLibNotFoundError:
        return {}
    # CUDA 12 has one folder of headers for each wheel. CUDA 13 has one for all, around `cccl`.
    nvrtc, runtime, cccl = map(pathfinder.find_nvidia_header_directory, ("nvrtc", "cudart", "cccl"))
    for headers in filter(None, (nvrtc, runtime, cccl and Path(cccl).parent)):
        for header in Path(headers).iterdir():
            with suppress(FileExistsError):
                (folder / "include" / header.name).symlink_to(header)
    searched = filter(None, [str(folder / "lib"), os.environ.get("LIBRARY_PATH")])
    return {"CUDA_PATH": str(folder), "LIBRARY_PATH": os.pathsep.join(searched)}
