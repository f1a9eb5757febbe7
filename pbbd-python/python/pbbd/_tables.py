"""The files of a run, as they were when it ended."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import RunError

Table = dict[str, NDArray[Any]]

# Files up to this many bytes are kept in memory, so that a loop may reuse one folder.
_LARGEST_KEPT = 4 << 20


class Snapshot:
    """A file's text, and never that of a later run in the same folder."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._stamp = self._present_stamp()
        self._kept = path.read_bytes() if self._stamp[0] <= _LARGEST_KEPT else None

    def _present_stamp(self) -> tuple[int, int]:
        status = self._path.stat()
        return status.st_size, status.st_mtime_ns

    def text(self) -> str:
        if self._kept is not None:
            return self._kept.decode()
        if self._present_stamp() != self._stamp:
            raise RunError(
                f"{self._path} has changed since this run; give each its own `output`"
            )
        return self._path.read_text(encoding="utf-8")


class Tables(Mapping[str, Table]):
    """CSV files by their names without ``.csv``. Each is a dict of its columns."""

    def __init__(self, folder: Path, files: Iterable[str]) -> None:
        self._files = {
            name.removesuffix(".csv"): Snapshot(folder / name)
            for name in files
            if name.endswith(".csv") and (folder / name).is_file()
        }
        self._read: dict[str, Table] = {}

    def __getitem__(self, name: str) -> Table:
        if name not in self._files:
            raise KeyError(f"there is no table {name!r}; there are {list(self)}")
        if name not in self._read:
            header, *rows = csv.reader(io.StringIO(self._files[name].text()))
            self._read[name] = {
                title: _column([row[index] for row in rows])
                for index, title in enumerate(header)
            }
        return self._read[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)

    def __repr__(self) -> str:
        return f"<tables {list(self)}>"


def _column(cells: list[str]) -> NDArray[Any]:
    try:
        return np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return np.array(cells)
