"""Reading a PyTorch checkpoint without PyTorch, which is slow to import and may be missing."""

import io
import mmap
import pickle
from collections import OrderedDict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

from colorot.arrays import Pixels


class _Index(pickle.Unpickler):
    """Gives each tensor as its storage's key, offset, shape and strides, and runs no code."""

    def __init__(self, file: Any) -> None:
        super().__init__(file)
        self.dtypes: dict[str, np.dtype[Any]] = {}

    def find_class(self, module: str, name: str) -> Any:
        return {
            "OrderedDict": OrderedDict,
            "_rebuild_tensor_v2": lambda *parts: parts[:4],
            "FloatStorage": np.dtype("<f4"),
            "LongStorage": np.dtype("<i8"),
        }[name]

    def persistent_load(self, storage: Any) -> Any:
        _, dtype, key, *_ = storage
        self.dtypes[key] = dtype
        return key


def read_weights(path: Path) -> dict[str, Pixels]:
    """The format before PyTorch 1.6: five pickles, then each storage after its length."""
    with path.open("rb") as file:
        content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)  # much is never used
        for _ in range(3):  # a mark, a version, and the writer's sizes of types
            _Index(file).load()
        tensors, storages = (index := _Index(file)).load(), {}
        for key in _Index(file).load():
            length, dtype = int.from_bytes(file.read(8), "little"), index.dtypes[key]
            storages[key] = np.frombuffer(content, dtype, length, file.tell())
            file.seek(length * dtype.itemsize, io.SEEK_CUR)
    return {
        name: as_strided(storages[key][at:], shape, [storages[key].itemsize * k for k in steps])
        for name, (key, at, shape, steps) in tensors.items()
    }
