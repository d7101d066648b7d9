"""The paper's learned estimator: a network that knows one robot in one scene."""

from __future__ import annotations

from os import PathLike
from weakref import WeakKeyDictionary

from ...model.arrays import Array
from ...model.problem import Problem
from ...model.validation import warn_once
from ..forecast import Forecast
from ..learning.features import features
from ..learning.network import Network
from .linearized import linearized


class Learned:
    """Anywhere but in the model's own scene, it warns and gives the default estimate."""

    def __init__(self, path: str | PathLike[str]) -> None:
        self._path, self._network = path, Network.load(path)
        self._mismatches: WeakKeyDictionary[Problem, str] = WeakKeyDictionary()

    def __call__(self, forecast: Forecast) -> Array:
        problem = forecast.problem
        if problem not in self._mismatches:
            self._mismatches[problem] = self._network.mismatch(problem)
        if mismatch := self._mismatches[problem]:
            warn_once(
                f"The model {self._path} was trained for another {mismatch}, so the linearized"
                " estimator is used. Train one for this with `pchekov learn`."
            )
            return linearized(forecast)
        inputs = features(problem, forecast.world, forecast.means, forecast.covariances)
        return self._network.predict(inputs)
