"""Which pairs may touch: the SRDF, the scene's allowed collision matrix and the touch links."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .arrays import Indices, Mask

# In rising order of priority among defaults.
_ONLY_LISTED, _ALWAYS, _NEVER = 1, 2, 3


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

    @cached_property
    def table(self) -> tuple[Mapping[str, int], Indices]:
        """Each name's index, and the verdict on each pair. Index 0 stands for any other name."""
        names = dict.fromkeys((*self.listed, *self.entries))
        index = {name: i for i, name in enumerate(names, 1)}
        verdicts = np.zeros((len(index) + 1, len(index) + 1), np.int8)
        verdicts[1 : len(self.listed) + 1, 1 : len(self.listed) + 1] = _ONLY_LISTED
        for first, row in self.entries.items():
            values = [_ALWAYS if allowed else _NEVER for allowed in row.values()]
            verdicts[index[first], [index[second] for second in row]] = values
        return index, verdicts

    def verdicts(self, rows: Sequence[str], columns: Sequence[str]) -> Indices:
        """The verdict on each pair, (len(rows), len(columns)): 0 where it is undecided."""
        index, table = self.table
        verdicts = table.take([index.get(name, 0) for name in rows], 0).take(
            [index.get(name, 0) for name in columns], 1
        )
        if self.defaults:
            codes = {None: 0, True: _ALWAYS, False: _NEVER}
            of_rows = np.array([codes[self.defaults.get(name)] for name in rows], np.int8)
            of_columns = np.array([codes[self.defaults.get(name)] for name in columns], np.int8)
            defaults = np.maximum(of_rows[:, None], of_columns)
            return np.where(verdicts > _ONLY_LISTED, verdicts, np.maximum(verdicts, defaults))
        return verdicts


@dataclass(frozen=True, eq=False)
class Contacts:
    """Layers of allowances, of which the later ones override the earlier.

    Attributes:
        twins: Names that two different bodies bear. Any other name may touch itself.
        carriers: The link of each attached object. Objects on one link may touch each other.
    """

    layers: tuple[Allowances, ...]
    twins: Collection[str] = ()
    carriers: Mapping[str, str] = field(default_factory=dict)

    def matrix(self, rows: Sequence[str], columns: Sequence[str]) -> Mask:
        """True where the row may touch the column, (len(rows), len(columns))."""
        verdicts = self.layers[0].verdicts(rows, columns)
        for layer in self.layers[1:]:
            if layer.entries or layer.defaults or layer.listed:
                newer = layer.verdicts(rows, columns)
                verdicts = np.where(newer, newer, verdicts)
        index = {name: i for i, name in enumerate(rows) if name not in self.twins}
        for name, link in self.carriers.items():
            if name not in self.twins:
                index[name] = index.setdefault(f"on {link}", len(rows) + len(index))
        same = np.equal.outer(
            [index.get(name, -1) for name in rows], [index.get(name, -2) for name in columns]
        )
        allowed: Mask = (verdicts == _ALWAYS) | same
        return allowed
