"""Read a recording from CSV, as PlotJuggler or a spreadsheet saves it."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...model.arrays import Array
from ...model.files import read_text
from .columns import Column, find_columns, is_header
from .recording import Recording

_DELIMITERS = ",;\t|"
_LINES_ABOVE_HEADER = 50
_MISSING = ("", "na", "n/a", "#n/a", "null", "none", "-")


def read_table(path: Path, topic: str | None, joints: Sequence[str] | None) -> Recording:
    """The recording in a table with a header, one row for each time."""
    text = io.StringIO(read_text(path), newline=None)
    delimiter, above = _find_header(list(islice(text, _LINES_ABOVE_HEADER)))
    text.seek(0)
    rows = csv.reader(islice(text, above, None), delimiter=delimiter, skipinitialspace=True)
    try:
        header = next(rows)
        columns = find_columns(header, topic, joints)
        wanted = [columns.time, *columns.desired, *columns.measured]
        values = [
            _numbers(row, wanted, len(header), above + rows.line_num)
            for row in rows
            if row and row != header and not row[0].startswith("#")
        ]
    except csv.Error as error:
        raise InputError(str(error), field=f"line {above + rows.line_num}") from error
    table = np.array(values).reshape(-1, len(wanted))
    table = table[np.isfinite(table[:, 0])]
    for column, present in zip(wanted, np.isfinite(table).sum(axis=0), strict=True):
        if present < 2:
            raise InputError(f"the column {column.heading!r} holds fewer than two numbers")
    if np.median(np.diff(table[:, 0])) < 0:
        table = table[::-1]
    table[:, 0] -= table[0, 0]
    table = _align(table * [column.factor for column in wanted])
    desired, measured = np.hsplit(table[:, 1:], 2)
    return Recording(columns.joints, table[:, 0], desired, measured)


def _find_header(lines: Sequence[str]) -> tuple[str, int]:
    """The delimiter, and how many lines stand above the header."""
    for above, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            try:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            except csv.Error:
                continue
            if is_header(cells):
                return delimiter, above
    raise InputError(
        "found no header with a time and positions. Name the columns time, JOINT_desired and "
        "JOINT_measured, or export a trajectory controller's state from PlotJuggler"
    )


def _numbers(row: list[str], wanted: Sequence[Column], width: int, line: int) -> list[float]:
    if any(cell.strip() for cell in row[width:]):
        raise InputError(
            f"has {len(row)} cells, but the header has {width}; a decimal comma needs "
            "semicolons between the cells",
            field=f"line {line}",
        )
    cells = row + [""] * (width - len(row))
    return [_number(cells[column.index], column, line) for column in wanted]


def _number(cell: str, column: Column, line: int) -> float:
    try:
        return float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        if cell.strip().lower() in _MISSING:
            return math.nan
        raise InputError(
            f"{cell!r} is not a plain number", field=f"line {line}, column {column.heading!r}"
        ) from None


def _align(table: Array) -> Array:
    """The rows that hold every column. Columns with times of their own are interpolated."""
    present = np.isfinite(table)
    complete = present.all(axis=1)
    if 2 * complete.sum() >= present.sum(axis=0).min():
        return np.asarray(table[complete])
    aligned = table[present[:, 1]]
    for i in range(2, table.shape[1]):
        times, values = table[present[:, i]][:, [0, i]].T
        gaps = np.diff(times)
        if (gaps < 0).any():
            raise InputError("the columns are on different rows, so the times must rise")
        before = np.clip(np.searchsorted(times, aligned[:, 0]) - 1, 0, len(gaps) - 1)
        aligned[:, i] = np.interp(aligned[:, 0], times, values, math.nan, math.nan)
        aligned[gaps[before] > 2.5 * np.median(gaps), i] = math.nan
    return np.asarray(aligned)
