"""The container of a `.colorot` file: a zip of one JSON document and the arrays that it names.

A file may come from anyone, so nothing in it is trusted: sizes are checked before anything is
unpacked, and no pickle is ever read.
"""

import io
import json
import zipfile
from typing import Any, BinaryIO

import numpy as np

from colorot.arrays import Floats32
from colorot.files.errors import UnusableError

SIGNATURE = b"PK\x03\x04"
DOCUMENT = "look.json"
MAX_BYTES = 256 * 10**6  # unpacked; the largest table that colorot reads takes 201 MB
MAX_DOCUMENT_BYTES = 10**6  # parsed JSON takes many times the memory of its text
_DTYPE = np.dtype("<f4")


class ArchiveWriter:
    def __init__(self) -> None:
        self._members: dict[str, bytes] = {}

    def add(self, name: str, content: bytes) -> str:
        """Add a member, and return its name for the document."""
        self._members[name] = content
        return name

    def add_array(self, stem: str, values: Floats32) -> str:
        np.save(file := io.BytesIO(), np.ascontiguousarray(values, _DTYPE), allow_pickle=False)
        return self.add(f"{stem}.npy", file.getvalue())

    def finish(self, document: dict[str, Any]) -> bytes:
        """The zip. It carries no date, so one look always gives the same bytes."""
        text = json.dumps(document, indent=1, allow_nan=False).encode()
        with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
            for name, content in {DOCUMENT: text, **self._members}.items():
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        return file.getvalue()


class ArchiveReader:
    def __init__(self, file: BinaryIO) -> None:
        self._archive, self._bytes_left = zipfile.ZipFile(file), MAX_BYTES
        if DOCUMENT not in self._archive.namelist():
            raise UnusableError(f"this zip holds no {DOCUMENT}, so it is not a .colorot look")

    def document(self) -> Any:
        return json.loads(self.read(DOCUMENT, MAX_DOCUMENT_BYTES))

    def read(self, name: str, most_bytes: int = MAX_BYTES) -> bytes:
        """Each read counts against the limit, since a document may name one member many times."""
        if name not in self._archive.namelist():
            raise UnusableError(f"the look is damaged: {name!s:.60} is missing")
        member = self._archive.getinfo(name)
        if member.file_size > min(most_bytes, self._bytes_left):
            raise UnusableError("the look is too large when unpacked")
        # Python puts no limit on what the other methods unpack in one step.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise UnusableError("the look is compressed by another method than Deflate")
        self._bytes_left -= member.file_size
        with self._archive.open(member) as content:
            return content.read(member.file_size)

    def array(self, name: str, shape: tuple[int | None, ...]) -> Floats32:
        """An array of finite numbers and of this shape, in which None stands for any length."""
        # `np.load` would allocate whatever the header claims, before it looks at the data.
        file = io.BytesIO(self.read(name))
        np.lib.format.read_magic(file)
        found, is_transposed, dtype = np.lib.format.read_array_header_1_0(file)
        if dtype != _DTYPE:
            raise UnusableError(f"the look is damaged: {name} does not hold 32-bit floats")
        if len(found) != len(shape) or any(
            wanted not in (None, length) for wanted, length in zip(shape, found, strict=True)
        ):
            raise UnusableError(f"the look is damaged: {name} has the shape {found}")
        values = np.frombuffer(file.getvalue(), _DTYPE, offset=file.tell())
        if not np.isfinite(values).all():
            raise UnusableError(f"the look is damaged: {name} holds NaN or infinity")
        return np.array(
            values.reshape(found, order="F" if is_transposed else "C"), np.float32, order="C"
        )
