"""The promise: an upper bound on the risk, from executions that shaped nothing.

The doubt (one less the confidence) is shared out. The i-th trajectory that is examined gets
1 / (i (i + 1)) of it, and each look at that trajectory gets half of what the earlier looks left.
So the chance that any bound of a request is wrong stays below the doubt, however long it goes on.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from ..stopping import Deadline
from .bounds import lower_bound, trials_needed, upper_bound
from .executions import Collisions, Executions, whole_blocks
from .forecast import Forecast
from .importance import NearMisses, near_misses

_RARE = 0.002
"""Below this limit, importance sampling is tried."""
_LOOKS = 4
_GROWTH = 3
_HOPELESS = 0.05
"""Looking stops when the rate is above the limit, or too near it, with less doubt than this."""
_NEAREST = 0.85
"""A risk above this share of the limit would take too many executions to certify."""


@dataclass(frozen=True, eq=False)
class Verdict:
    """What the executions of one trajectory showed, with the collisions among them."""

    estimate: float
    upper_bound: float
    lower_bound: float
    executions: int
    collisions: Collisions


class Certifier:
    """Examines the trajectories of one request."""

    def __init__(self, confidence: float, seed: int, deadline: Deadline) -> None:
        self._doubt, self._seed, self._deadline = 1 - confidence, seed, deadline
        self._examined = 0

    def examine(
        self,
        forecast: Forecast,
        limit: float,
        expected: float,
        least: int = 0,
        trials: Executions | NearMisses | None = None,
    ) -> Verdict:
        """Simulate until the bound is under the limit, or is unlikely to get there.

        `expected` is a guess at the risk, and `least` a number of executions. Both only set the
        size of the first look. `trials` stand in for those of the forecast.
        """
        self._examined += 1
        doubt = self._doubt / (self._examined * (self._examined + 1))
        seeds = self._seeds(forecast)
        trials = trials or (limit < _RARE and near_misses(forecast, limit)) or Executions(forecast)
        # From here on, chances are those of a trial.
        allowed = min((limit - trials.rest) / trials.weight, 1.0)
        guess = allowed * min(0.12 + 0.6 * expected / limit, 0.45)
        wanted = whole_blocks(max(trials_needed(guess, allowed, doubt / 2), least))
        batches: list[Collisions] = []
        done = 0
        for _ in range(_LOOKS):
            doubt /= 2
            while done < wanted:
                self._deadline.check()
                size = min(trials.batch, wanted - done)
                batches.append(trials.run(size, next(seeds)))
                done += size
            hits = sum(len(batch.times) for batch in batches)
            bound = upper_bound(hits, done, doubt)
            if bound <= allowed or lower_bound(hits, done, _HOPELESS) > _NEAREST * allowed:
                break
            wanted *= _GROWTH
        return Verdict(
            estimate=trials.weight * hits / done,
            upper_bound=trials.weight * bound + trials.rest,
            lower_bound=max(trials.weight * lower_bound(hits, done, doubt) - trials.rest, 0.0),
            executions=done,
            collisions=Collisions(*map(np.concatenate, zip(*batches, strict=True))),
        )

    def _seeds(self, forecast: Forecast) -> Iterator[int]:
        """Fresh for each trajectory, so that no two plans rest on the same draw."""
        digest = hashlib.blake2b(forecast.trajectory.positions.tobytes(), digest_size=8)
        digest.update(repr((self._seed, self._examined)).encode())
        for _ in count():
            digest.update(b"next")
            yield int.from_bytes(digest.digest(), "little")
