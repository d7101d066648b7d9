"""Checks of single values, shared by the readers and by the builders in code."""

from __future__ import annotations

import logging
import math
import reprlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np

from ..errors import InputError
from .arrays import Array
from .limits import MAX_MAGNITUDE, MIN_RISK

logger = logging.getLogger("moveit_pchekov")


@lru_cache(maxsize=1024)
def warn_once(message: str) -> None:
    """Log a warning, unless the same one has been logged before."""
    logger.warning(message)


@contextmanager
def located(source: str, field: str = "") -> Iterator[None]:
    """Name the source and the enclosing field in any InputError that has no source yet."""
    try:
        yield
    except InputError as error:
        raise error.within(source, field) from None


def number(
    value: Any, field: str = "", minimum: float = -MAX_MAGNITUDE, maximum: float = MAX_MAGNITUDE
) -> float:
    """The value as a float between the bounds. Never NaN."""
    try:
        result = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if math.isnan(result):
        raise InputError(f"{reprlib.repr(value)} is not a number", field=field)
    if result < minimum:
        bound = "negative" if minimum == 0 else f"less than {minimum:g}"
        raise InputError(f"{result:g} must not be {bound}", field=field)
    if result > maximum:
        raise InputError(f"{result:g} must not be more than {maximum:g}", field=field)
    return result


def positive(value: Any, field: str = "", maximum: float = MAX_MAGNITUDE) -> float:
    """The value as a float above zero."""
    result = number(value, field, 0.0, maximum)
    if result == 0:
        raise InputError("0 must be more than zero", field=field)
    return result


def tolerance(value: Any, field: str = "") -> float:
    """A finite tolerance. Infinity and the largest double are common ways to say "any"."""
    return min(number(value, field, 0.0, math.inf), MAX_MAGNITUDE)


def vector(
    values: Any, size: int | None, field: str = "", minimum: float = -MAX_MAGNITUDE
) -> tuple[float, ...]:
    """A short list of numbers, of the given size unless that is None."""
    try:
        count = None if isinstance(values, str | dict) else len(values)
    except TypeError:
        count = None
    if count is None or size not in (None, count):
        wanted = "a list of numbers" if size is None else f"{size} numbers"
        raise InputError(f"expected {wanted}, not {reprlib.repr(values)}", field=field)
    return tuple([number(value, field, minimum) for value in values])


def table(values: Any, columns: int, field: str = "") -> Array:
    """Rows of numbers as an array, (rows, columns)."""
    try:
        result = np.asarray(values, float)
    except (TypeError, ValueError, OverflowError):
        result = None
    if result is not None and result.shape == (0,):
        return result.reshape(0, columns)
    if result is None or result.ndim != 2 or result.shape[1] != columns:
        raise InputError(f"expected rows of {columns} numbers each", field=field)
    bad = ~(np.abs(result) <= MAX_MAGNITUDE)
    if bad.any():
        row, column = np.argwhere(bad)[0]
        number(float(result[row, column]), f"{field}[{row}]")
    return result


def risk_limit(value: Any) -> float | None:
    """A limit on the chance of collision: a fraction, a text such as "5%", or None for none."""
    if value is None:
        return None
    percent = isinstance(value, str) and value.strip().endswith("%")
    risk = number(value.strip()[:-1] if percent else value, "risk", -math.inf, math.inf)
    if percent:
        risk /= 100
    if MIN_RISK <= risk < 1:
        return risk
    reason = f"{risk:g} is not a probability of at least {MIN_RISK:g} and less than 1"
    if 1 <= risk < 100 and not percent:
        reason += f"; if you meant {risk:g}%, give {risk / 100:g}"
    elif 0 <= risk < MIN_RISK:
        reason += "; no feasible number of simulated executions certifies a smaller risk"
    raise InputError(reason, field="risk")
