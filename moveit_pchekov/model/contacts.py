"""Which pairs may touch: the SRDF, the scene's allowed collision matrix and the touch links."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .arrays import Mask


@dataclass(frozen=True, eq=False)
class Allowances:
    """An allowed collision matrix, held sparsely.

    As in MoveIt, a pair's entry decides. Without one, the defaults of its two names do, and
    "never" wins among them. Without those, a pair of listed names may not touch, and any other
    pair is left undecided.

    Attributes:
        entries: By one name, then by the other; symmetric.
    """

    entries: Mapping[str, Mapping[str, bool]] = field(default_factory=dict)
    defaults: Mapping[str, bool] = field(default_factory=dict)
    listed: frozenset[str] = frozenset()

    def with_pairs(self, pairs: Iterable[tuple[str, str]], allowed: bool = True) -> Allowances:
        """These allowances, with an entry for each of the pairs."""
        added: dict[str, dict[str, bool]] = {}
        for first, second in pairs:
            added.setdefault(first, {})[second] = added.setdefault(second, {})[first] = allowed
        merged = {name: {**self.entries.get(name, {}), **row} for name, row in added.items()}
        return replace(self, entries={**self.entries, **merged})

    def without(self, names: Collection[str]) -> Allowances:
        """These allowances, less the entries of the names. Their defaults stay, as in MoveIt."""
        entries = {
            first: {second: allowed for second, allowed in row.items() if second not in names}
            for first, row in self.entries.items()
            if first not in names
        }
        return Allowances(entries, self.defaults, self.listed.difference(names))

    def overwrite(self, matrix: Mask, rows: Mapping[str, int], columns: Mapping[str, int]) -> None:
        """Write what these allowances decide into a matrix with the given rows and columns."""
        if self.listed:
            listed_rows = np.array([name in self.listed for name in rows], bool)
            listed_columns = np.array([name in self.listed for name in columns], bool)
            matrix[listed_rows[:, None] & listed_columns] = False
        for wanted in (True, False) if self.defaults else ():
            matrix[[i for name, i in rows.items() if self.defaults.get(name) == wanted]] = wanted
            chosen = [j for name, j in columns.items() if self.defaults.get(name) == wanted]
            matrix[:, chosen] = wanted
        cells = matrix.data
        for first, i in rows.items():
            if row := self.entries.get(first):
                for second, allowed in row.items():
                    if second in columns:
                        cells[i, columns[second]] = allowed


@dataclass(frozen=True, eq=False)
class Contacts:
    """Layers of allowances, of which the later ones override the earlier.

    Attributes:
        twins: Names that two different bodies bear. Any other name may touch itself.
    """

    layers: tuple[Allowances, ...]
    twins: Collection[str] = ()

    def matrix(self, rows: Sequence[str], columns: Sequence[str]) -> Mask:
        """True where the row may touch the column, (len(rows), len(columns))."""
        row_of = {name: i for i, name in enumerate(dict.fromkeys(rows))}
        column_of = {name: j for j, name in enumerate(dict.fromkeys(columns))}
        matrix = np.zeros((len(row_of), len(column_of)), bool)
        for layer in self.layers:
            layer.overwrite(matrix, row_of, column_of)
        for name, i in row_of.items():
            if name in column_of and name not in self.twins:
                matrix[i, column_of[name]] = True
        if matrix.shape == (len(rows), len(columns)):
            return matrix
        return matrix[[row_of[name] for name in rows]][:, [column_of[name] for name in columns]]
