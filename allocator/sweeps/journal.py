"""A sweep's CSV file: added to as rows finish, read back to resume, and sorted at the end."""

import csv
import os
from pathlib import Path
from typing import IO, Self

from allocator.exports.save import csv_cell, csv_text
from allocator.files import cannot_write, write_atomically
from allocator.sweeps.grid import SweepGrid
from allocator.sweeps.rows import DIED, FIGURES, Row
from problems.errors import ProblemError
from problems.readers.sheets import unguarded


class Journal:
    def __init__(self, path: str | os.PathLike[str] | None, grid: SweepGrid) -> None:
        self._path, self._grid = None if path is None else Path(path), grid
        self._file: IO[bytes] | None = None
        self.rows: dict[str, Row] = {}

    def __enter__(self) -> Self:
        if self._path:
            if self._path.suffix.lower() != ".csv":
                raise ProblemError(f"{self._path}: a sweep is written as .csv")
            if self._path.exists():
                self._resume(self._path)
            self._rewrite()
            try:
                self._file = self._path.open("ab", buffering=0)
            except OSError as error:
                raise cannot_write(self._path, error) from None
        return self

    def __exit__(self, *_: object) -> None:
        if self._file:
            self._file.close()

    def add(self, row: Row) -> None:
        self.rows[row["point"]] = row = {column: row.get(column) for column in self._grid.columns}
        if self._path and self._file:
            try:
                self._file.write(csv_text([list(row.values())]).encode())
            except OSError as error:
                raise cannot_write(self._path, error) from None

    def complete(self) -> list[Row]:
        self.__exit__()
        self._rewrite()
        return [self.rows[key] for key in self._grid.points]

    def _rewrite(self) -> None:
        if self._path:
            rows = (list(self.rows[key].values()) for key in self._grid.points if key in self.rows)
            write_atomically(self._path, csv_text([self._grid.columns, *rows]).encode("utf-8-sig"))

    def _resume(self, path: Path) -> None:
        refusal = ProblemError(
            f"{path}: holds something other than rows of this sweep (are there fewer values, or is "
            "the problem, the solver or the time limit different?); move it, or choose another file"
        )
        try:
            *whole, torn = path.read_bytes().split(b"\n")  # a last line without its end was cut off
            header, *lines = csv.reader(line.decode("utf-8-sig") for line in whole or [torn])
            if (whole or torn) and header != list(map(csv_cell, self._grid.columns)):
                raise refusal
            for cells in (each for each in lines if each and each[-1] not in self._grid.outdated):
                row = dict(
                    zip(self._grid.columns, map(_parsed, self._grid.columns, cells), strict=True)
                )
                row |= self._grid.labels(cells[-1])
                if row["error"] != DIED:  # that was no answer, so it is tried again
                    self.rows[cells[-1]] = row
        except OSError as error:
            raise ProblemError(f"{path}: cannot be read: {error.strerror}") from None
        except (ValueError, KeyError, csv.Error):
            raise refusal from None


def _parsed(column: str, cell: str) -> object:
    if column == "capacity" or column.startswith("units."):
        return int(cell) if cell.isdigit() else unguarded(cell) or None
    if column in FIGURES or column.startswith("used."):
        return float(cell) if cell else None
    return unguarded(cell) or None
